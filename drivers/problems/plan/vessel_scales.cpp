#include "intima/drivers/problems/plan/vessel_scales.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace intima {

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
  const Tube tube = model.tube();
  for (Index i = 0; i < x.size() && model.moves(); i += 20)
    flow.wavelength = std::min(flow.wavelength, tube.wavelength(x[i], omega));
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

std::vector<std::string> plausibility_warnings(const VesselModel& model, const VesselScales& scales,
                                               const Settings& settings) {
  const UnitSystem units = settings.units();
  const InletSettings& inlet = model.fluid.inlet;
  std::vector<std::string> warnings;
  const bool by_pressure = inlet.type == InletSettings::Type::pressure;
  const double speed = scales.velocity / unit_factor("m/s", dimension::velocity, units);
  const double pressure = scales.pressure / unit_factor("mmHg", dimension::pressure, units);
  const bool from_file = inlet.signal.key == inlet.section + ".file";
  if (!by_pressure && inlet.signal.mean * (inlet.type == InletSettings::Type::flow
                                               ? 1 / model.tube().area(model.geometry.start)
                                               : 1) <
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
