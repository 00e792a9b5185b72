#pragma once

#include <optional>

#include "intima/fluid/section/vessel_end.h"

namespace intima {

/// The convective term of one step, with the damping of backflow at the open ends.
///
/// Where fluid enters by an open end, a traction of density * backflow * |u.n| / 2 times the
/// departure from developed flow opposes it. That takes away the energy that disturbances carry
/// in, and leaves the prescribed pressure true for developed flow.
struct ConvectionTerms {
  Vector force;  ///< This rank's part of what goes on the right side.
  /// Acts on each component of the stage velocity. Absent where the step is explicit.
  std::optional<SparseMatrix> matrix;
};

/// The force per velocity at each node of an end, under the given inward velocity.
Vector backflow_friction(const VesselEnd& end, const FluidSettings& settings,
                         const Vector& velocity);

/// The step times the largest eigenvalue of convection by the flow. Explicit steps are stable up
/// to explicit_courant_limit.
double courant_number(const Space<2>& space, const TimeRule& rule, const Vector& flow);
constexpr double explicit_courant_limit = 0.55;

/// How a step takes its convection, before any of it is assembled.
struct ConvectionPlan {
  Vector flow;       ///< Extrapolated to the stage.
  Vector end_force;  ///< The known part of the damping of backflow.
};
/// For the latest velocity against the mesh. Throws SimulationFailure if the settings insist on a
/// step that would be unstable.
bool needs_implicit_convection(const Space<2>& space, const FluidSettings& settings,
                               const TimeRule& rule, const Vector& carrier);
ConvectionPlan plan_convection(const FluidSettings& settings, const TimeRule& rule,
                               const History<Vector>& past, bool implicit,
                               const std::vector<const VesselEnd*>& open_ends);

ConvectionTerms convection_terms(const Space<2>& space, const FluidSettings& settings,
                                 const TimeRule& rule, const History<Vector>& past,
                                 const std::vector<const VesselEnd*>& open_ends);

/// The matrix of an implicit step in which the given flow carries the fluid. Its pattern is the
/// same for every flow.
SparseMatrix oseen_matrix(const Space<2>& space, const FluidSettings& settings, const Vector& flow,
                          const std::vector<const VesselEnd*>& open_ends);

}  // namespace intima
