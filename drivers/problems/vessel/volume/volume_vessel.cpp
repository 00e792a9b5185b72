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

Vector VolumeVessel::unit_load(const VolumeCase& description) const {
  return wall.axes().transpose() * Vector(description.boundary.wall.fluxes.reshaped());
}

std::pair<double, Vector> VolumeVessel::inflation(const VolumeCase& description) const {
  const Vector load = unit_load(description);
  // Small enough for any law to be linear.
  const double pressure = 1e-4 * description.model.hoop(0) * description.model.radius(0);
  const Vector shape = description.model.wall.rigid
                           ? Vector::Zero(load.size())
                           : Vector(wall.static_displacement(pressure * load) / pressure);
  return {load.dot(shape), shape};
}

void VolumeVessel::start_periodic(const VolumeCase& description) {
  const auto [compliance, shape] = inflation(description);
  const LumpedVessel circuit(description, compliance);
  const double step = description.timeline.step;
  const LinearMap response = wall.is_linear() ? LinearMap() : wall.static_response();
  const auto displacement = [&, &shape = shape](double time) -> Vector {
    const double pressure =
        circuit.middle_pressure(time) - description.flow.fluid.reference_pressure;
    return response ? response(pressure * unit_load(description)) : pressure * shape;
  };
  const Vector before = displacement(-step);
  const Vector now = displacement(0);
  const Vector after = displacement(step);
  wall.start_from({now, (after - before) / (2 * step), (after - 2 * now + before) / (step * step)});
  const Vector shown = wall.axes() * wall.displacement();
  fluid.start_wall(shown, shown);
  for (std::size_t cap = 0; cap < fluid.caps().size(); ++cap)
    fluid.caps()[cap].start_from([&](double time) { return circuit.outflow(cap, time); },
                                 description.model.fluid.inlet.signal.period,
                                 [&](double time) { return circuit.pressure(cap, time); });
  if (description.has_port()) fluid.start_from_caps();
  fluid.start_wall(shown, shown - step * (wall.axes() * wall.velocity()));
}

bool VolumeVessel::settle(int most, std::vector<double>& changes,
                          const std::function<bool()>& stops) {
  if (!coupler.interface().wall_moves()) return fluid.settle(most, changes, {}, stops);
  const LinearMap response = wall.static_response();
  const SparseMatrix axes = wall.axes();
  const bool done = fluid.settle(
      most, changes,
      [&](const Vector& load) -> Vector { return axes * response(axes.transpose() * load); },
      stops);
  Motion motion = Motion::rest(wall.displacement().size());
  motion.displacement = response(axes.transpose() * fluid.wall_load());
  wall.start_from(motion);
  return done;
}

}  // namespace intima
