// The fluid's ways into deal.II and Trilinos.
#include "intima/core/backend.h"
#include "intima/fluid/section/space.h"
#include "intima/fluid/solvers/linear_solver.h"
#include "intima/fluid/solvers/multigrid.h"
#include "intima/fluid/volume/mesh_part.h"

namespace intima {

Space make_space(const VesselMesh& mesh, int degree, int quadrature_points) {
  return from_backend<make_space>("fluid_deal_ii", "intima_space")(mesh, degree, quadrature_points);
}

Space make_whole_space(const VesselMesh& mesh, int degree, int quadrature_points) {
  return from_backend<make_whole_space>("fluid_deal_ii", "intima_whole_space")(mesh, degree,
                                                                               quadrature_points);
}

std::unique_ptr<LinearSolver> make_amesos_solver(const LinearSystem& system) {
  return from_backend<make_amesos_solver>("fluid_trilinos", "intima_amesos")(system);
}

std::unique_ptr<LinearSolver> make_krylov_solver(LinearSystem& system, double tolerance) {
  return from_backend<make_krylov_solver>("fluid_trilinos", "intima_krylov")(system, tolerance);
}

std::unique_ptr<Multigrid> make_multigrid(const SparseMatrix& matrix, const std::vector<int>& ids,
                                          const Vector& owned, const Multigrid::Tuning& tuning) {
  return from_backend<make_multigrid>("fluid_trilinos", "intima_multigrid")(matrix, ids, owned,
                                                                            tuning);
}

MeshPart distribute(const VolumeMesh& mesh) {
  return from_backend<distribute>("fluid_deal_ii", "intima_distribute")(mesh);
}

}  // namespace intima
