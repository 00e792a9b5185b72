#pragma once

#include <memory>
#include <optional>

#include "intima/fluid/section/convection.h"
#include "intima/fluid/section/thinning.h"
#include "intima/fluid/section/wall_slip.h"
#include "intima/fluid/taylor_hood/constrained_system.h"

namespace intima {

/// Solves the linear problem of a step. The factored matrix leaves out what changes from step to
/// step: implicit convection, thinning by shear, first-order transpiration, and a pressure-only
/// load in a Robin condition. Where those are present, GMRES takes them in, with the factors as its
/// preconditioner.
class StepSolver {
 public:
  struct Result {
    Vector solution;
    Vector load;      ///< On the wall's nodes, at the stage.
    Vector friction;  ///< The same along the wall.
  };

  /// Keeps `boundaries` and the references in `definition`. Nothing is factored before the first
  /// solve.
  StepSolver(const ConstrainedSystem::Definition<2>& definition, const Boundaries& boundaries,
             std::vector<const VesselEnd*> open_ends, const SparseMatrix& wall_pressure);

  /// To be called when the space has moved, in a steady run.
  void take_geometry();
  void use_transpiration(Transpiration order, const Vector& displacement);
  /// `convection` is the step's implicit matrix, if any, made from `flow`.
  void begin_step(std::optional<SparseMatrix> convection, const Vector& flow);
  /// For a shear-thinning fluid: takes the step's viscosity from this flow.
  void thin_by(const Vector& flow) { thinning_weights_ = thinning_->weights(flow); }
  /// The factors are made again, when next they are needed.
  void change_resistance(double resistance);
  /// The same, but the last factors are kept, for steps that go back and forth between two kinds.
  void change_step(double inertia, double resistance);
  /// Whether this step has a term that the factors lack.
  bool iterates() const;
  /// `guess` is a solution to start from.
  Result solve(const ConstrainedSystem::Data& data, const Vector& guess);

  const ConstrainedSystem::Definition<2>& definition() const { return definition_; }
  const Boundaries& boundaries() const { return boundaries_; }
  /// Weights on a local vector, under which a pressure counts as the velocity that it gives the
  /// whole vessel's fluid in one step.
  Vector norm_weights() const;
  const std::optional<WallSlip>& slip() const { return slip_; }
  const std::optional<Thinning>& thinning() const { return thinning_; }
  SolveCounts& counts() { return counts_; }
  const SolveCounts& counts() const { return counts_; }
  /// The flow in the factored convection matrix; zero if there is none.
  Vector& lagged_flow() { return lagged_flow_; }
  void checkpoint(State& state);

 private:
  const ConstrainedSystem& system();
  Vector unfactored_force(const Vector& solution) const;
  Vector pressure_load(const Vector& solution) const;
  ConstrainedSystem::Data feedback(const Vector& solution, const ConstrainedSystem& system) const;
  Vector iterate(const ConstrainedSystem::Data& data, Vector guess);

  ConstrainedSystem::Definition<2> definition_;
  const Boundaries& boundaries_;
  std::vector<const VesselEnd*> open_ends_;
  SparseMatrix pressure_load_;
  Vector norm_weights_;
  SolveCounts counts_;
  std::optional<WallSlip> slip_;
  std::optional<Thinning> thinning_;
  Vector thinning_weights_;

  std::unique_ptr<ConstrainedSystem> stokes_;
  std::unique_ptr<ConstrainedSystem> oseen_;
  std::unique_ptr<ConstrainedSystem> spare_;
  double spare_inertia_ = 0;
  Vector lagged_flow_;
  SparseMatrix lagged_convection_;
  int has_lagged_flow_ = 0;
  int wasted_iterations_ = 0;
  int uncounted_systems_ = 0;
  std::optional<SparseMatrix> unfactored_convection_;
};

}  // namespace intima
