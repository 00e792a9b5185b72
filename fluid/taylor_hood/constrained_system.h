#pragma once

#include <optional>

#include "intima/fluid/fluid_settings.h"
#include "intima/fluid/taylor_hood/flow_boundaries.h"
#include "intima/linalg/gmres.h"
#include "intima/linalg/linear_solver.h"

namespace intima {

/// coefficient * v - mapping^T * load = data, for a velocity v on the nodes of the wall's own mesh.
struct RobinCondition {
  SparseMatrix mapping;
  SparseMatrix coefficient;
};

/// A factorisation costs about this many back-substitutions. Factors that precondition a changing
/// matrix are renewed by what their age costs against that.
constexpr int factorisation_cost = 120;

/// What the solves of a run have cost.
struct SolveCounts {
  double setup = 0;   ///< Solves made before any step.
  double linear = 0;  ///< Back-substitutions, or Krylov solves.
  double krylov_iterations = 0;
  double factorisations = 0;
};

/// The matrix of a flow in any dimension with its boundary conditions, ready to solve. A solution
/// is a local vector followed by the Robin condition's velocity, if there is one.
class ConstrainedSystem {
 public:
  enum class Part {
    whole,
    momentum,   ///< The velocity alone, under a known pressure.
    projection  ///< Inertia and pressure alone. The grad-div term counts as pressure.
  };

  /// What the Krylov solver's preconditioner is built on; see LinearSystem.
  struct Approximations {
    SparseMatrix velocity;  ///< For one component.
    SparseMatrix pressure_laplacian;
    Vector pressure_mass;
  };

  template <int dim>
  struct Definition {
    const Space<dim>& space;
    const FlowBoundaries& boundaries;
    const FluidSettings& settings;
    const std::optional<RobinCondition>& robin;
    double inertia = 0;  ///< The factor of the velocity's mass matrix.
    std::vector<Resistance> resistances;
    /// Without it, the system is factored.
    std::function<Approximations(const Definition&)> approximate;
    SolverCache* cache = nullptr;
    const SparseMatrix* convection = nullptr;
    const SparseMatrix* jacobian = nullptr;  ///< A further term, on local vectors.
    Part part = Part::whole;
    bool rough = false;  ///< See LinearSystem.
  };

  struct Data {
    Vector force;       ///< This rank's part.
    Vector prescribed;  ///< The velocity on the boundaries, and zero elsewhere.
    Vector robin;
  };

  template <int dim>
  ConstrainedSystem(const Definition<dim>& definition, SolveCounts& counts);

  Vector solve(const Data& data) const;
  /// The guess, changed to meet the conditions on the boundaries.
  Vector admissible(const Vector& guess, const Vector& prescribed) const;
  /// The force on each wall node: what the momentum equation there leaves over.
  Vector traction(const Vector& solution, const Vector& force) const;
  /// The same along the wall.
  Vector friction(const Vector& solution, const Vector& force) const;

 private:
  /// What a resistance adds to a solution, for each unit of that solution's flow through it.
  struct Response {
    Vector flux;
    Vector solution;
  };

  template <int dim>
  LinearSystem choose_unknowns(const Definition<dim>& definition);

  SolveCounts& counts_;
  SparseMatrix expansion_;  ///< From the unknowns to a local vector.
  int robin_start_ = 0;
  int robin_size_ = 0;
  SparseMatrix boundary_columns_;
  SparseMatrix wall_rows_;
  SparseMatrix wall_restriction_;
  SparseMatrix sliding_rows_;
  SparseMatrix sliding_restriction_;
  std::shared_ptr<const LinearSolver> solver_;
  std::vector<Response> responses_;
};

/// Solves  x = system.solve(data + feedback(x))  by GMRES from `guess`, where `image` is the right
/// side at the guess. The tolerance is relative to the image, in a norm with the given weights on a
/// local vector. The result's residual is relative too. `owned` is the space's.
GmresResult solve_with_feedback(
    const ConstrainedSystem& system, const Vector& owned,
    const std::function<ConstrainedSystem::Data(const Vector&)>& feedback, const Vector& guess,
    const Vector& image, const Vector& weights, GmresSettings settings);
/// The same for  x = image + (x - guess) - map(x - guess),  where the map is near the identity.
GmresResult solve_preconditioned(const LinearMap& map, const Vector& owned, const Vector& guess,
                                 const Vector& image, const Vector& weights,
                                 GmresSettings settings);
/// Throws SimulationFailure for an iteration that has not converged.
void check_converged(const GmresResult& result, const char* further_advice = "");

}  // namespace intima
