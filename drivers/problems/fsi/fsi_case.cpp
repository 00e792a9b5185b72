#include "intima/drivers/problems/fsi/fsi_case.h"

#include <fmt/format.h>

#include "intima/core/text.h"
#include "intima/coupling/precice/session.h"
#include "intima/coupling/scheme.h"
#include "intima/drivers/problem.h"
#include "intima/drivers/problems/fsi/refinement.h"
#include "intima/drivers/problems/plan/start_up.h"

namespace intima {
namespace {

template <int dim>
bool has_boundary(const std::optional<Mesh<dim>>& mesh, const std::string& name) {
  return mesh && mesh->boundaries.contains(name);
}

template <int dim>
std::vector<std::string> names_for(const Regions<dim>& regions, const Mesh<dim>& mesh,
                                   const std::string& section) {
  std::vector<std::string> names;
  for (const auto& [name, own] : regions.sections)
    if (own == section && mesh.boundaries.contains(name)) names.push_back(name);
  return names;
}

/// Holds the signals of a steady run, and checks that the steps resolve those of any other.
class Signals {
 public:
  Signals(const Settings& settings, const Timeline& timeline)
      : settings_(settings), timeline_(timeline) {}

  void take(Signal& signal) const {
    for (const std::string& warning : signal.warnings) settings_.warn(signal.key, warning);
    const Vector times = times_for(signal);
    if (times.size() > 0) signal = Signal::constant(times.unaryExpr(signal.function).mean());
  }

  /// For a function whose last argument is the time. `sample` gives its value at one place.
  template <typename... Places>
  void take(const std::string& key, double period, const std::function<Point3(double)>& sample,
            std::function<Point3(Places...)>& value) const {
    if (!value || !depends_on(settings_, key, "t")) return;
    const Vector times =
        times_for({.function = [&](double t) { return sample(t).dot(Point3(1, 0.7, 0.4)); },
                   .period = period,
                   .key = key});
    if (times.size() == 0) return;
    value = [times, own = value](Places... arguments) -> Point3 {
      std::tuple<Places...> all(arguments...);
      Point3 sum = Point3::Zero();
      for (const double time : times) {
        std::get<sizeof...(Places) - 1>(all) = time;
        sum += std::apply(own, all);
      }
      return sum / times.size();
    };
  }

 private:
  Vector times_for(const Signal& signal) const {
    if (timeline_.steady()) return times_to_hold(settings_, signal);
    if (!signal.steady && !signal.key.empty())
      check_resolution(settings_, signal.key, signal.function, timeline_.step,
                       timeline_.time(timeline_.steps));
    return {};
  }

  const Settings& settings_;
  const Timeline& timeline_;
};

/// Reads a velocity that depends on the place, or is a vector. Returns false for any other inlet.
bool read_inlet_field(const Settings& settings, int dimension, const Signals& signals,
                      const Point3& sample, InletSettings& inlet) {
  const std::string key = inlet.section + ".value";
  const bool is_vector = settings.given(key).is_list();
  if (!is_vector && !depends_on(settings, key, "x") && !depends_on(settings, key, "y") &&
      !depends_on(settings, key, "z"))
    return false;
  if (settings.text(inlet.section + ".type") != "velocity")
    settings.refuse(
        key, "only a velocity may be a vector, or depend on the place. Set type = \"velocity\".");
  inlet.type = InletSettings::Type::velocity;
  const BoundaryValue value =
      read_boundary_value(settings, key, is_vector ? dimension : 1, dimension::velocity);
  const double factor = signal_factor(settings, inlet.section, dimension::velocity);
  const std::string period_key = inlet.section + ".period";
  const double period = settings.has(period_key) ? settings.number(period_key) : 0;
  inlet.at_point = [=](const Point3& place, const Point3& inward, double t) -> Point3 {
    const Point3 given =
        factor * value(place, period > 0 ? t - period * std::floor(t / period) : t);
    return is_vector ? given : given[0] * inward;
  };
  signals.take(
      key, period, [&](double t) { return inlet.at_point(sample, Point3::UnitX(), t); },
      inlet.at_point);
  return true;
}

/// A point on the boundary, away from its rim.
template <int dim>
Point3 sample_on(const Mesh<dim>& mesh, const std::string& name) {
  const Eigen::MatrixXi& faces = mesh.boundaries.at(name);
  return in_space(mesh.vertices(Eigen::all, faces.col(faces.cols() / 2)).rowwise().mean().eval());
}

template <int dim>
std::vector<BoundarySettings> read_boundaries(const Settings& settings, const Regions<dim>& regions,
                                              bool of_fluid, const Signals& signals) {
  const Mesh<dim>& mesh = of_fluid ? *regions.fluid : *regions.solid;
  std::vector<BoundarySettings> boundaries;
  for (const std::string& name : names_for(regions, mesh, "boundary")) {
    BoundaryValue& value =
        boundaries.emplace_back(read_boundary(settings, name, dim, of_fluid)).value;
    signals.take(
        "boundary." + name + ".value", 0, [&](double t) { return value(sample_on(mesh, name), t); },
        value);
  }
  if (mesh.boundaries.contains(regions.axis))
    boundaries.push_back({regions.axis, BoundarySettings::Type::sliding});
  if (mesh.boundaries.contains(regions.rigid)) boundaries.push_back({regions.rigid});
  return boundaries;
}

template <int dim>
void check_degree(const Settings& settings, const std::string& key, const Mesh<dim>& mesh) {
  const int degree = settings.integer(key);
  if (degree > 2 && mesh.has_simplices())
    settings.refuse(key,
                    "on triangles and tetrahedra the degree is 2. Leave it out, or mesh with "
                    "quadrilaterals or hexahedra alone.");
  // The factors take more, which is checked once their size is known.
  check_size(settings, "geometry.file",
             dim * std::pow(degree, dim) * static_cast<double>(mesh.vertices.cols()), 1000);
}

template <int dim>
FlowCase read_flow(const Settings& settings, const FsiCase<dim>& whole, const Signals& signals) {
  const Mesh<dim>& mesh = *whole.regions.fluid;
  check_degree(settings, "fluid.degree", mesh);
  if (settings.number("fluid.viscosity") == 0)
    settings.refuse("fluid.viscosity", "0 is out of range in 2D and 3D. Give a value above 0.");
  FlowCase flow{read_blood(settings, 0), whole.timeline.step};
  FluidSettings& fluid = flow.fluid;
  fluid.degree = settings.integer("fluid.degree");
  fluid.grad_div = settings.number("fluid.grad_div");
  fluid.moving = whole.coupled && settings.text("fluid.domain") == "moving";
  if (fluid.convects()) fluid.backflow = settings.number("fluid.backflow");
  if (flow.step > 0) fluid.scheme = read_time_scheme(settings);

  const bool volumes = dim == 3 || mesh.axisymmetric;
  const double end = whole.timeline.time(whole.timeline.steps);
  for (const std::string section : {"inlet", "outlet"})
    for (const auto& [name, origin] : settings.named_tables(section))
      if (!mesh.boundaries.contains(name))
        throw InputError(
            fmt::format("{}: [{}.{}]: this is no free boundary of the fluid. Name one that is.",
                        origin, section, printable(name)));
  flow.inlets = read_inlets(settings, names_for(whole.regions, mesh, "inlet"), volumes, end, true,
                            [&](InletSettings& inlet, std::size_t /*number*/) {
                              return read_inlet_field(settings, dim, signals,
                                                      sample_on(mesh, inlet.name), inlet);
                            });
  flow.outlets = read_outlets(settings, names_for(whole.regions, mesh, "outlet"), volumes, 0, end);
  for (InletSettings& inlet : flow.inlets) signals.take(inlet.signal);
  for (OutletSettings& outlet : flow.outlets) signals.take(outlet.signal);
  flow.boundaries = read_boundaries(settings, whole.regions, true, signals);

  for (int i = 0; i < settings.count("force"); ++i) {
    const std::string key = fmt::format("force[{}].on", i);
    auto& surfaces = flow.forces.emplace_back();
    for (const std::string& name : names_in(settings, key)) {
      if (!whole.regions.surfaces.contains(name))
        settings.refuse(
            key,
            fmt::format("the fluid touches no boundary or solid called {}. Name one that it does.",
                        in_quotes(name)));
      surfaces.push_back(whole.regions.surfaces.at(name));
    }
  }
  return flow;
}

Timeline read_fsi_timeline(const Settings& settings, int stages, double fixed_step) {
  if (settings.flag("time.steady")) return {0, stages};
  for (const char* key : {"time.end", "time.step"})
    if (!settings.has(key))
      settings.refuse(key, "missing. Give time.end and time.step, or set time.steady = true.");
  return make_timeline(settings, settings.number("time.step"), settings.number("time.end"), 0,
                       fixed_step);
}

/// A fluid that is shut in cannot take the solid's velocity, since that may change its volume.
void choose_scheme(const Settings& settings, const FlowCase& flow) {
  if (!flow.is_closed()) return;
  if (flow.step == 0)
    settings.refuse("time.steady",
                    "the fluid is shut in, so its pressure depends on how it was filled. Give it "
                    "an outlet, or set time.steady = false.");
  settings.prefer("coupling.scheme", "monolithic");
  if (!scheme_traits(settings).robin)
    settings.refuse("coupling.scheme",
                    "the fluid is shut in, so only the solid can set its pressure. Use "
                    "\"monolithic\" or \"robin-neumann\".");
}

}  // namespace

template <int dim>
FsiCase<dim>::FsiCase(const Settings& settings, const RegionFile& file, double fixed_step)
    : regions(settings, file) {
  const bool wet_fluid = has_boundary(regions.fluid, regions.interface);
  const bool wet_solid = has_boundary(regions.solid, regions.interface);
  bool plays_fluid = regions.fluid.has_value();
  bool plays_solid = regions.solid.has_value();
  coupled = wet_fluid && wet_solid;
  if (settings.has("coupling.participant")) {
    const bool is_fluid = precice::read_parts(settings)[0].is_fluid;
    (is_fluid ? plays_solid : plays_fluid) = false;
    coupled = is_fluid ? wet_fluid : wet_solid;
    if (!coupled || settings.flag("time.steady"))
      settings.refuse("coupling.participant",
                      fmt::format("it plays a {} through time, whose boundary with the partner has "
                                  "type = \"coupled\". The case has none.",
                                  is_fluid ? "fluid" : "solid"));
  } else if (wet_fluid != wet_solid) {
    settings.refuse("geometry.file",
                    "a boundary is `coupled`, but the other side is missing. Mesh that too, or "
                    "couple to a partner with `intima precice`.");
  } else if (plays_fluid && plays_solid && !coupled) {
    settings.warn("geometry.file", "the fluid touches no solid, so they are not coupled.");
  }
  for (const auto& [name, section] : regions.sections)
    if (section == "boundary" && !has_boundary(regions.fluid, name) &&
        !has_boundary(regions.solid, name) &&
        settings.text("boundary." + name + ".type") != "coupled")
      settings.warn("boundary." + name + ".type",
                    "it has no effect: this boundary is on no region in use, or where fluid and "
                    "solid are coupled.");
  timeline = read_fsi_timeline(settings, coupled ? 2 : 1, fixed_step);

  const Signals signals(settings, timeline);
  if (plays_fluid) {
    flow = read_flow(settings, *this, signals);
    refine_fluid(settings, *flow, timeline, *regions.fluid);
  }
  for (int i = 0; i < settings.count("force") && flow; ++i)
    force_names.push_back(probe_name(settings, i, "force"));
  if (coupled && flow) choose_scheme(settings, *flow);
  const Scheme::Traits traits =
      coupled && !timeline.steady() ? scheme_traits(settings) : Scheme::Traits();
  by_precice = traits.external;

  double tolerance = timeline.steady() ? 1e-8 : 1e-6;
  if (timeline.steady()) settings.prefer("coupling.tolerance", 1e-6);
  if (coupled && !traits.explicit_step)
    tolerance = std::clamp(settings.number("coupling.tolerance") * (timeline.steady() ? 1e-2 : 10),
                           1e-13, tolerance);
  tolerance = settings.number_or("solver.tolerance", tolerance);
  if (flow) flow->fluid.solver.tolerance = tolerance;
  if (plays_solid) {
    check_degree(settings, "solid.degree", *regions.solid);
    body = read_body(settings, regions.solid->regions, dim, timeline.step, traits.dissipative_wall);
    body->boundaries = read_boundaries(settings, regions, false, signals);
    body->tolerance = std::max(tolerance / (timeline.steady() ? 10 : 100), 1e-13);
  }
}

template struct FsiCase<2>;
template struct FsiCase<3>;

}  // namespace intima
