#include "intima/drivers/problems/vessel/volume/volume_vessel.h"

#include "intima/drivers/problems/vessel/volume/lumped_vessel.h"

namespace intima {

VolumeVessel::VolumeVessel(const VolumeCase& description, const Settings& settings)
    : fluid(description.part, description.boundary, description.flow, description.timeline.step),
      // A steady wall takes no step, so any length serves.
      wall(description.membrane, description.boundary.wall,
           description.model.steady() ? 1 : description.timeline.step),
      own(settings, fluid, wall,
          [&] {
            const VolumeBoundary& boundary = description.boundary;
            return SolverSetup(settings, description.timeline.step, boundary.wall, boundary.inlets,
                               boundary.outlets);
          }),
      coupler(settings, own.fluid(), own.wall(), description.timeline.step,
              description.scales.displacement) {
  if (!own.has_wall()) settings.at_key("time.step", [&] { wall.stepper().check_step(); });
}

std::pair<double, Vector> VolumeVessel::inflation(const VolumeCase& description) const {
  const Vector unit_load =
      wall.axes().transpose() * Vector(description.boundary.wall.fluxes.reshaped());
  const Vector shape = description.model.wall.rigid ? Vector::Zero(unit_load.size())
                                                    : wall.static_displacement(unit_load);
  return {unit_load.dot(shape), shape};
}

void VolumeVessel::start_periodic(const VolumeCase& description) {
  const auto [compliance, shape] = inflation(description);
  const LumpedVessel circuit(description, compliance);
  for (std::size_t cap = 0; cap < fluid.caps().size(); ++cap)
    fluid.caps()[cap].start_from([&](double time) { return circuit.outflow(cap, time); },
                                 description.model.fluid.inlet.signal.period,
                                 [&](double time) { return circuit.pressure(cap, time); });
  if (description.has_port()) fluid.start_from_caps();
  const double step = description.timeline.step;
  const double before = circuit.middle_pressure(-step);
  const double now = circuit.middle_pressure(0);
  const double after = circuit.middle_pressure(step);
  wall.start_from({(now - description.flow.fluid.reference_pressure) * shape,
                   (after - before) / (2 * step) * shape,
                   (after - 2 * now + before) / (step * step) * shape});
}

void VolumeVessel::settle_wall() {
  if (!coupler.interface().wall_moves()) return;
  Motion motion = Motion::rest(wall.displacement().size());
  motion.displacement = wall.static_displacement(wall.axes().transpose() * fluid.wall_load());
  wall.start_from(motion);
}

}  // namespace intima
