#include <Amesos.h>
#include <Amesos_BaseSolver.h>
#include <Epetra_LinearProblem.h>
#include <Epetra_Vector.h>

#include "intima/core/backend.h"
#include "intima/core/numerics/communicator.h"
#include "intima/linalg/linear_solver.h"
#include "intima/linalg/trilinos/distribution.h"
#include "intima/linalg/trilinos/trilinos_errors.h"

namespace intima {
namespace {

class AmesosSolver : public LinearSolver {
 public:
  AmesosSolver(const LinearSystem& system, bool mumps)
      : distribution_(system.ids, system.owned),
        scale_(equilibration(
            system, [&](Vector& v) { v = distribution_.spread(distribution_.collect(v)); })),
        matrix_(distribution_.collect(
            SparseMatrix(scale_.asDiagonal() * system.matrix * scale_.asDiagonal()))),
        solution_(distribution_.map()),
        right_side_(distribution_.map()),
        problem_(matrix_.get(), &solution_, &right_side_),
        solver_(Amesos().Create(mumps ? "Amesos_Mumps" : "Amesos_Klu", problem_)) {
    if (!solver_) throw std::runtime_error("this Trilinos was built without MUMPS or KLU");
    Teuchos::ParameterList parameters;
    parameters.set("MaxProcs", -3);                     // Every rank takes part.
    parameters.sublist("mumps").set("ICNTL(14)", 200);  // Room for delayed pivots, in percent.
    check_trilinos(solver_->SetParameters(parameters), "Amesos's parameters");
    const bool failed =
        solver_->SymbolicFactorization() != 0 || solver_->NumericFactorization() != 0;
    if (ranks::max(failed ? 1 : 0) > 0)
      throw std::runtime_error(
          "the fluid's matrix could not be factored. It is singular on this mesh, or memory ran "
          "out: try more cells across, or solver.method = \"krylov\".");
  }

  Vector solve(const Vector& right_side, double& /*iterations*/) const override {
    const int size = solution_.MyLength();
    Eigen::Map<Vector>(right_side_.Values(), size) =
        distribution_.collect(Vector(scale_.cwiseProduct(right_side)));
    if (solver_->Solve() != 0) throw std::runtime_error("the direct solver failed");
    return scale_.cwiseProduct(distribution_.spread(Eigen::Map<Vector>(solution_.Values(), size)));
  }

 private:
  Distribution distribution_;
  Vector scale_;
  std::unique_ptr<Epetra_CrsMatrix> matrix_;
  mutable Epetra_Vector solution_;
  mutable Epetra_Vector right_side_;
  Epetra_LinearProblem problem_;
  std::unique_ptr<Amesos_BaseSolver> solver_;
};

std::unique_ptr<LinearSolver> factor_with_amesos(const LinearSystem& system) {
  // KLU solves small systems faster, and needs no MPI, but it factors large ones slowly.
  const bool mumps = ranks::size() > 1 || system.matrix.rows() > 25000;
  if (mumps) ranks::start();
  return with_trilinos("the direct solver",
                       [&] { return std::make_unique<AmesosSolver>(system, mumps); });
}

}  // namespace

extern "C" const Entry<make_amesos_solver> intima_amesos = factor_with_amesos;

}  // namespace intima
