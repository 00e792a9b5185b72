#include "intima/drivers/problems/vessel/vessel_scales.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace intima {
namespace {

using std::numbers::pi;

/// The root mean square frequency. A signal that starts away from `rest` jumps at time 0.
double rms_frequency(const Vector& samples, double rest, double duration) {
  const Index n = samples.size();
  const double spread = (samples.array() - samples.mean()).square().sum();
  const double size = (samples.array() - rest).square().sum();
  const double change =
      (samples.tail(n - 1) - samples.head(n - 1)).squaredNorm() + std::pow(samples[0] - rest, 2);
  if (!(change > 1e-24 * samples.squaredNorm())) return 0;
  return std::sqrt(change / std::max(spread, 0.05 * size)) * static_cast<double>(n) / duration;
}

}  // namespace

VesselScales estimate_scales(const VesselModel& model, double duration, double step) {
  const FluidSettings& fluid = model.fluid;
  const double inlet = model.geometry.start;
  const double period = fluid.inlet.signal.period;
  const bool cyclic = period > 0 && period < duration;
  if (cyclic) duration = period;
  const int count = static_cast<int>(std::clamp(step > 0 ? duration / step : 0, 4096.0, 1e6));
  const Vector given = to_vector(fluid.inlet.signal.sample(duration, count));
  const Vector beyond = to_vector(fluid.outlet.signal.sample(duration, count));
  const bool by_pressure = fluid.inlet.type == InletSettings::Type::pressure;
  const double reference = fluid.reference_pressure;

  VesselScales scales;
  const double rest = by_pressure ? reference : 0;
  // A pulse of the shape 1 - cos(omega t) has a root mean square frequency of 0.6 omega.
  scales.omega = std::max({rms_frequency(given, cyclic ? given[0] : rest, duration) / 0.6,
                           rms_frequency(beyond, beyond[0], duration) / 0.6, 2 * pi / duration});
  if (step > 0) scales.omega = std::min(scales.omega, 2 * pi / (10 * step));

  const double peak = (given.array() - rest).abs().maxCoeff();
  // Pressure per velocity, in a pulse wave.
  const double stiffness = model.moves() ? fluid.density * model.wave_speed(inlet) : 0;
  if (!by_pressure)
    scales.velocity =
        fluid.inlet.type == InletSettings::Type::flow ? peak / model.area(inlet) : peak;
  else if (model.moves())
    scales.velocity = peak / stiffness;
  scales.pressure = std::max(by_pressure && !model.moves() ? peak : stiffness * scales.velocity,
                             (beyond.array() - reference).abs().maxCoeff());
  if (by_pressure) {
    // A lasting difference of pressure speeds the flow up until friction or Bernoulli stops it.
    const double drop = model.moves() ? std::abs(given.mean() - beyond.mean())
                                      : (given - beyond).cwiseAbs().maxCoeff();
    const double length = model.geometry.shape.length;
    const double friction = 3 * fluid.viscosity * length / std::pow(model.radius(inlet), 2) +
                            model.area(inlet) * fluid.outlet.response(0).impedance.real();
    const double gathered = model.steady() ? INFINITY : drop * duration / (fluid.density * length);
    scales.velocity =
        std::max(scales.velocity,
                 std::min({std::sqrt(2 * drop / fluid.density), gathered, drop / friction}));
  }
  // The layer of a steady flow has grown for as long as the fluid takes to travel a few radii.
  if (model.steady())
    scales.omega = (fluid.convection == FluidSettings::Convection::none ? 0 : scales.velocity / 2) /
                       model.radius(inlet) +
                   fluid.viscosity / (fluid.density * std::pow(model.radius(inlet), 2));
  scales.displacement = scales.pressure / model.hoop(inlet);
  return scales;
}

FlowScales flow_scales(const VesselModel& model, const VesselScales& scales) {
  const double length = model.geometry.shape.length;
  const Vector x = model.stations(801);
  double omega = scales.omega;
  // A solid tube passes on little of what is faster than the ringing of its own section.
  if (model.wall.solid && model.moves())
    omega =
        std::min(omega, x.unaryExpr([&](double at) {
                           return std::sqrt(model.wall.young_modulus(at) / model.wall.density(at)) /
                                  model.radius(at);
                         }).maxCoeff());
  FlowScales flow{INFINITY, std::sqrt(2 * model.fluid.viscosity / (model.fluid.density * omega)),
                  length};
  for (Index i = 0; i < x.size() && model.moves(); i += 20)
    flow.wavelength = std::min(flow.wavelength, model.wavelength(x[i], omega));
  const auto bending_length = [&](double at) {
    if (model.wall.solid) return std::sqrt(model.wall.thickness(at) * model.radius(at));
    return std::sqrt(model.wall.tension(at) / model.hoop(at));
  };
  // A clamped end bends the wall over this length. A solid's stress there has a finer scale.
  for (int end = 0; end < 2; ++end) {
    const double at = x[end * (x.size() - 1)];
    if (!model.wall.rigid && model.wall.ends[end] == WallEnd::clamped)
      flow.end_feature[end] =
          std::max(0.4 * (model.wall.solid ? model.wall.thickness(at) / 2 : bending_length(at)),
                   length / 2000);
  }
  // Without a pulse wave, nothing else refines the stretch where a profile develops.
  const InletSettings& inlet = model.fluid.inlet;
  if (!model.moves() && (inlet.velocity || inlet.profile == InletSettings::Profile::plug))
    flow.end_feature[0] =
        std::min(flow.end_feature[0] > 0 ? flow.end_feature[0] : INFINITY, model.radius(x[0]) / 10);
  // No cell spans more than a twentieth in radius, or half in stiffness that the wall can follow.
  for (Index i = 1; i < x.size(); ++i) {
    const double width = x[i] - x[i - 1];
    const double radius = std::abs(std::log(model.radius(x[i]) / model.radius(x[i - 1])));
    const double hoop =
        model.wall.rigid ? 0 : std::abs(std::log(model.hoop(x[i]) / model.hoop(x[i - 1])));
    if (radius > 0) flow.feature = std::min(flow.feature, 0.08 * width / radius);
    if (hoop > 0)
      flow.feature = std::min(flow.feature, std::max(0.5 * width / hoop, bending_length(x[i])));
  }
  // Behind a change of radius the flow separates, and a shear layer crosses the core.
  const Vector radii = x.unaryExpr([&](double at) { return model.radius(at); });
  const double steepest = (radii.tail(800) - radii.head(800)).cwiseAbs().maxCoeff() / (x[1] - x[0]);
  flow.separates = model.fluid.convection != FluidSettings::Convection::none && steepest > 0.05;
  if (flow.separates) flow.feature = std::min(flow.feature, 0.35 * radii.mean());
  flow.feature = std::max(flow.feature, length / 400);
  return flow;
}

std::string sign_advice(const Settings& settings, const InletSettings& inlet) {
  const Value scale = settings.given(inlet.section + ".scale");
  return scale.is_number() && scale.number() < 0
             ? "Its negative inlet.scale reverses it: remove the sign."
             : "SimVascular counts inflow as negative; for its files set inlet.scale = -1.";
}

std::vector<std::string> plausibility_warnings(const VesselModel& model, const VesselScales& scales,
                                               const Settings& settings) {
  const UnitSystem units = settings.units();
  const InletSettings& inlet = model.fluid.inlet;
  std::vector<std::string> warnings;
  const bool by_pressure = inlet.type == InletSettings::Type::pressure;
  const double speed = scales.velocity / unit_factor("m/s", dimension::velocity, units);
  const double pressure = scales.pressure / unit_factor("mmHg", dimension::pressure, units);
  const bool from_file = inlet.signal.key == inlet.section + ".file";
  if (!by_pressure &&
      inlet.signal.mean *
              (inlet.type == InletSettings::Type::flow ? 1 / model.area(model.geometry.start) : 1) <
          -1e-3 * scales.velocity)
    warnings.push_back(
        fmt::format("The mean inflow is negative ({:.4g}), so the fluid runs from outlet to inlet. "
                    "{}",
                    inlet.signal.mean, sign_advice(settings, inlet)));
  if (!by_pressure && (speed > 10 || (from_file && speed < 1e-4)))
    warnings.push_back(
        fmt::format("The inlet's mean velocity peaks at {:.3g} m/s, which is absurd for an artery. "
                    "This is usually a wrong unit: check inlet.unit and units.",
                    speed));
  if (by_pressure && (pressure > 2000 || (from_file && pressure < 2)))
    warnings.push_back(fmt::format(
        "The pressure at the ends departs from wall.reference_pressure by {:.3g} mmHg at most, "
        "which is absurd for an artery. This is usually a wrong unit: check inlet.unit and units.",
        pressure));
  if (from_file && inlet.signal.heartbeat() > 100 && inlet.signal.warnings.empty() &&
      !settings.has(inlet.section + ".time_unit"))
    warnings.push_back(
        fmt::format("The inlet's period is {:g} s. If its times are milliseconds, set "
                    "inlet.time_unit = \"ms\".",
                    inlet.signal.period));
  return warnings;
}

}  // namespace intima
