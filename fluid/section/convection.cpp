#include "intima/fluid/section/convection.h"

#include <fmt/format.h>

#include "intima/core/numerics/communicator.h"
#include "intima/fluid/taylor_hood/flow_forms.h"

namespace intima {

Vector backflow_friction(const VesselEnd& end, const FluidSettings& settings,
                         const Vector& velocity) {
  return settings.density * settings.backflow / 2 *
         end.areas().cwiseMax(0).cwiseProduct(velocity.cwiseMax(0));
}

double courant_number(const Space<2>& space, const TimeRule& rule, const Vector& flow) {
  // The derivative's largest eigenvalue is 4.24 / h for quadratic elements, and grows as degree^2.
  return rule.step() * 1.06 * space.degree * space.degree *
         ranks::max(FlowForms{space}.crossing_rate(flow));
}

SparseMatrix oseen_matrix(const Space<2>& space, const FluidSettings& settings, const Vector& flow,
                          const std::vector<const VesselEnd*>& open_ends) {
  SparseMatrix matrix = FlowForms{space}.convection_matrix(flow);
  matrix.coeffs() *= settings.density;
  for (const VesselEnd* end : open_ends)
    end->add_diagonal(matrix, backflow_friction(*end, settings, end->velocity(flow)));
  return matrix;
}

bool needs_implicit_convection(const Space<2>& space, const FluidSettings& settings,
                               const TimeRule& rule, const Vector& carrier) {
  using Convection = FluidSettings::Convection;
  const double courant = courant_number(space, rule, carrier);
  if (settings.convection == Convection::always_explicit && courant > 2 * explicit_courant_limit)
    throw SimulationFailure(
        SimulationFailure::Kind::diverged,
        fmt::format("explicit convection is unstable: its Courant number is {:.2g}, and the limit "
                    "{}. Set fluid.convection = \"auto\", or shorten time.step.",
                    courant, explicit_courant_limit));
  return settings.convection == Convection::always_implicit ||
         (settings.convection != Convection::always_explicit && courant > explicit_courant_limit);
}

ConvectionPlan plan_convection(const FluidSettings& settings, const TimeRule& rule,
                               const History<Vector>& past, bool implicit,
                               const std::vector<const VesselEnd*>& open_ends) {
  const auto ahead = [&](const History<Vector>& history) {
    return implicit ? rule.extrapolate(history) : rule.extrapolate_stably(history);
  };
  ConvectionPlan plan{ahead(past), Vector::Zero(past.latest().size())};
  for (const VesselEnd* end : open_ends) {
    const Vector velocity = end->velocity(plan.flow);
    Vector pull = ahead(end->developed().past());
    if (!implicit) pull -= velocity;
    end->add_force(plan.end_force, backflow_friction(*end, settings, velocity).cwiseProduct(pull));
  }
  return plan;
}

ConvectionTerms convection_terms(const Space<2>& space, const FluidSettings& settings,
                                 const TimeRule& rule, const History<Vector>& past,
                                 const std::vector<const VesselEnd*>& open_ends) {
  const bool implicit = needs_implicit_convection(space, settings, rule, past.latest());
  ConvectionPlan plan = plan_convection(settings, rule, past, implicit, open_ends);
  ConvectionTerms terms{std::move(plan.end_force)};
  if (implicit)
    oseen_matrix(space, settings, plan.flow, open_ends).swap(terms.matrix.emplace());
  else
    terms.force -= settings.density * FlowForms{space}.convection_force(plan.flow);
  return terms;
}

}  // namespace intima
