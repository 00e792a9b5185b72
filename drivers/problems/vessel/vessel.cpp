#include "intima/drivers/problems/vessel/vessel.h"

namespace intima {
namespace {

void start_periodic(const VesselCase& description, Fluid& fluid, Wall& wall) {
  const VesselModel& model = description.model;
  const PeriodicTheory theory(model);
  const double outlet = model.geometry.end();
  fluid.start_from({[&](const Point& point, double time) { return theory.field(point, time); },
                    [&](double time) {
                      return theory.pressure(outlet, time) -
                             model.fluid.outlet.proximal_resistance * theory.flow(outlet, time);
                    },
                    [&](double time) { return theory.flow(outlet, time); }});
  const auto displacement = [&](double time) {
    return wall.static_displacement(wall.interface().areas([&](const Point& point) {
      return theory.pressure(point.x(), time) - model.fluid.reference_pressure;
    }));
  };
  const double step = description.timeline.step;
  const Vector before = displacement(-step);
  const Vector now = displacement(0);
  const Vector after = displacement(step);
  wall.start_from({now, (after - before) / (2 * step), (after - 2 * now + before) / (step * step)});
}

}  // namespace

Vessel::Vessel(const VesselCase& description, const Settings& settings, SolverCache* cache)
    : fluid(description.mesh, description.model.fluid, description.timeline.step, cache),
      // A steady wall takes no step, so any length serves.
      wall(description.model.wall, description.wall_curve(),
           description.model.steady() ? 1 : description.timeline.step),
      coupler(settings, fluid, wall, description.timeline.step, description.scales.displacement) {
  settings.at_key("time.step", [&] { wall.stepper().check_step(); });
  if (description.periodic_start) start_periodic(description, fluid, wall);
}

void Vessel::settle() {
  const Interface& interface = coupler.interface();
  fluid.settle([&](const Vector& load) {
    Motion motion = Motion::rest(wall.interface().size());
    motion.displacement = wall.static_displacement(interface.mapping().transpose() * load);
    wall.start_from(motion);
    fluid.use_transpiration(interface.transpiration(), interface.mapping() * motion.displacement);
  });
}

}  // namespace intima
