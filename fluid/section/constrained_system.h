#pragma once

#include <optional>

#include "intima/fluid/fluid_settings.h"
#include "intima/fluid/section/trace.h"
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

/// The fluid's matrix with its boundary conditions, ready to solve. A solution is a local vector
/// followed by the Robin condition's velocity, if there is one.
class ConstrainedSystem {
 public:
  enum class Part {
    whole,
    momentum,   ///< The velocity alone, under a known pressure.
    projection  ///< Inertia and pressure alone. The grad-div term counts as pressure.
  };

  struct Definition {
    const Space<2>& space;
    const Boundaries& boundaries;
    const FluidSettings& settings;
    const std::optional<RobinCondition>& robin;
    double inertia = 0;  ///< The factor of the velocity's mass matrix.
    double outlet_resistance = 0;
    const SparseMatrix* convection = nullptr;
    SolverCache* cache = nullptr;
    const SparseMatrix* jacobian = nullptr;  ///< A further term, on local vectors.
    const Space<2>* rest = nullptr;  ///< Where `space` moves: as the boundaries' curves know it.
    Part part = Part::whole;
    bool rough = false;  ///< See LinearSystem.
  };

  struct Data {
    Vector force;       ///< This rank's part.
    Vector prescribed;  ///< The velocity on the boundaries, and zero elsewhere.
    Vector robin;
  };

  ConstrainedSystem(const Definition& definition, SolveCounts& counts);

  Vector solve(const Data& data) const;
  /// The guess, changed to meet the conditions on the boundaries.
  Vector admissible(const Vector& guess, const Vector& prescribed) const;
  /// The force on each wall node: what the momentum equation there leaves over.
  Vector traction(const Vector& solution, const Vector& force) const;
  /// The same along the wall.
  Vector friction(const Vector& solution, const Vector& force) const;

 private:
  LinearSystem choose_unknowns(const Definition& definition);
  void add_preconditioner(const Definition& definition, LinearSystem& system) const;
  Vector solve_without_resistance(const Data& data) const;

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
  Vector outlet_flux_;
  bool has_resistance_;
  Vector outlet_response_;  ///< What the resistance adds to a solution with unit outflow.
};

/// Weights on a local vector, under which a pressure counts as the velocity that it gives the whole
/// vessel's fluid in one step.
Vector norm_weights(const ConstrainedSystem::Definition& definition);

/// Solves  x = system.solve(data + feedback(x))  by GMRES from `guess`, where `image` is the right
/// side at the guess. The tolerance is relative to the image, in a norm with the given weights on a
/// local vector. The result's residual is relative too.
GmresResult solve_with_feedback(
    const ConstrainedSystem& system, const Space<2>& space,
    const std::function<ConstrainedSystem::Data(const Vector&)>& feedback, const Vector& guess,
    const Vector& image, const Vector& weights, GmresSettings settings);
/// The same for  x = image + (x - guess) - map(x - guess),  where the map is near the identity.
GmresResult solve_preconditioned(const LinearMap& map, const Space<2>& space, const Vector& guess,
                                 const Vector& image, const Vector& weights,
                                 GmresSettings settings);
/// Throws SimulationFailure for an iteration that has not converged.
void check_converged(const GmresResult& result, const char* further_advice = "");

}  // namespace intima
