#include "intima/drivers/problems/vessel/precice/through_precice.h"

namespace intima {

precice::Vessel vessel_for_precice(const VesselPlan& plan, FluidParticipant& fluid,
                                   NewmarkWall& wall, precice::Skin skin, Vector first_load) {
  const VesselModel& model = plan.model;
  const double middle = (model.geometry.start + model.geometry.end()) / 2;
  return {.fluid = fluid,
          .wall = wall,
          .skin = std::move(skin),
          .step = plan.timeline.step,
          .displacement_scale = plan.scales.displacement,
          .starts_at_rest = !plan.periodic_start,
          .needs_odd_substeps = model.fluid.scheme == TimeScheme::crank_nicolson,
          .theta = wall.stepper().parameters().theta,
          .zeta = wall.stepper().parameters().zeta,
          .acceleration = wall.stepper().motion().acceleration.head(wall.velocity().size()),
          .ring_frequency =
              std::sqrt(model.wall.hoop(middle, model.radius(middle)) / model.wall.mass(middle)),
          .balance = [&wall](const Vector& load) { wall.balance_acceleration(load); },
          .first_load = std::move(first_load)};
}

precice::Session::Host host_for_precice(const Settings& settings, const Context& context) {
  if (!context.stem.empty())
    settings.refuse("coupling.scheme",
                    "a network tries each step of a resolved vessel again, which preCICE does not "
                    "allow. Use another scheme.");
  return {context.folder / "precice", context.say, context.should_stop};
}

}  // namespace intima
