#include "intima/drivers/problems/vessel/vessel.h"

namespace intima {
namespace {

Wall make_wall(const VesselCase& description, const Settings& settings) {
  const WallSettings& wall = description.model.wall;
  // A steady wall takes no step, so any length serves.
  const double step = description.model.steady() ? 1 : description.timeline.step;
  if (!description.solid) return {wall, description.wall_curve(), step};
  const int degree = description.wall_degree;
  Space space = make_whole_space(*description.solid, degree, degree + 1);
  return {wall,
          settings.at_key("wall.ends",
                          [&] {
                            return std::make_shared<const Solid>(*description.solid,
                                                                 std::move(space), wall);
                          }),
          step};
}

void start_periodic(const VesselCase& description, const Interface& interface, Fluid& fluid,
                    Wall& wall) {
  const VesselModel& model = description.model;
  const PeriodicTheory theory(model);
  const auto displacement = [&](double time) {
    return wall.static_displacement(wall.load_of([&](const Point& point) {
      return theory.pressure(point.x(), time) - model.fluid.reference_pressure;
    }));
  };
  const double step = description.timeline.step;
  const Vector before = displacement(-step);
  const Vector now = displacement(0);
  const Vector after = displacement(step);
  wall.start_from({now, (after - before) / (2 * step), (after - 2 * now + before) / (step * step)});

  std::function<Eigen::Vector3d(const Point&, double)> field =
      [&](const Point& point, double time) { return theory.field(point, time); };
  std::vector<double> x;
  std::vector<double> widening;
  if (interface.moves_domain()) {
    // The theory's flow, stretched over the wider section.
    const Matrix moved = wall.in_plane(wall.displacement());
    for (const Point& point : wall.interface().points()) {
      widening.push_back(1 + moved(1, std::ssize(x)) / point.y());
      x.push_back(std::max(point.x(), x.empty() ? point.x() : std::nextafter(x.back(), INFINITY)));
    }
    field = [&](const Point& point, double time) {
      const double ratio = interpolate(x, widening, point.x());
      Eigen::Vector3d value =
          theory.field({point.x(), std::min(point.y() / ratio, model.radius(point.x()))}, time);
      value.head<2>() /= model.geometry.shape.axisymmetric ? ratio : 1;
      value[0] /= ratio;
      return value;
    };
  }
  const double outlet = model.geometry.end();
  fluid.start_from({field,
                    [&](double time) {
                      return theory.pressure(outlet, time) -
                             model.fluid.outlet.proximal_resistance * theory.flow(outlet, time);
                    },
                    [&](double time) { return theory.flow(outlet, time); },
                    [&](double time) -> Vector {
                      return interface.mapping() * (wall.displacement() + time * wall.velocity());
                    }});
}

}  // namespace

Vessel::Vessel(const VesselCase& description, const Settings& settings, SolverCache* cache)
    : fluid(description.mesh, description.model.fluid, description.timeline.step, cache),
      wall(make_wall(description, settings)),
      own(settings, fluid, wall,
          [&] {
            const FluidSettings& flow = description.model.fluid;
            return SolverSetup(settings, description.timeline.step, wall.interface(),
                               flow.wall_components, {flow.inlet}, {flow.outlet});
          }),
      coupler(settings, own.fluid(), own.wall(), description.timeline.step,
              description.scales.displacement) {
  if (!own.has_wall()) settings.at_key("time.step", [&] { wall.stepper().check_step(); });
  if (description.periodic_start)
    start_or_refuse(settings,
                    [&] { start_periodic(description, coupler.interface(), fluid, wall); });
}

void Vessel::settle() {
  const Interface& interface = coupler.interface();
  const auto rest_under = [&](const Vector& load) {
    const Vector displacement = wall.static_displacement(interface.mapping().transpose() * load);
    Motion motion = Motion::rest(displacement.size());
    motion.displacement = displacement;
    wall.start_from(motion);
  };
  if (!interface.moves_domain())
    return fluid.settle([&](const Vector& load) {
      rest_under(load);
      fluid.use_transpiration(interface.transpiration(), interface.mapping() * wall.displacement());
    });
  Vector load;
  const auto settle_fluid = [&] { fluid.settle([&](const Vector& latest) { load = latest; }); };
  if (!fluid.steady()->done()) settle_fluid();
  if (!fluid.steady()->done()) return;
  coupler.settle([&](const Vector& shape) -> Vector {
    fluid.move_wall(interface.mapping() * shape);
    settle_fluid();
    rest_under(load);
    return wall.displacement();
  });
}

}  // namespace intima
