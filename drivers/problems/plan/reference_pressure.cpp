#include "intima/drivers/problems/plan/reference_pressure.h"

#include <fmt/format.h>

#include <numbers>

#include "intima/core/text.h"

namespace intima {
namespace {

constexpr int samples_of_a_cycle = 256;

/// One for each table that the case has, before it is known which ends they are for.
std::vector<OutletSettings> outlet_tables(const Settings& settings, double horizon) {
  std::vector<std::string> names;
  for (const auto& [name, origin] : settings.named_tables("outlet")) names.push_back(name);
  const bool tube = !settings.given("geometry.shape").is("channel");
  if (names.empty() || settings.has("outlet.type")) {
    try {
      names.emplace_back();
      return read_outlets(settings, names, tube, 0, horizon);
    } catch (const InputError&) {
      names.pop_back();  // It may only hold what the named ones share.
    }
  }
  return read_outlets(settings, names, tube, 0, horizon);
}

double least_of(const std::function<double(double)>& pressure, double period) {
  double least = pressure(0);
  for (int n = 1; n < samples_of_a_cycle && period > 0; ++n)
    least = std::min(least, pressure(period * n / samples_of_a_cycle));
  return least;
}

double own_pressure(const Settings& settings, const VesselPlan& plan,
                    const OutletSettings& outlet) {
  if (settings.flag("time.steady")) {
    FluidSettings held;
    held.outlet = outlet;
    hold_signals(settings, held);
    return held.outlet.signal.mean;
  }
  if (outlet.is_coronary()) return outlet.venous_pressure;
  return least_of(outlet.signal.function, plan.periodic_start ? outlet.signal.period : 0);
}

void prefer_reference(const Settings& settings, double pressure) {
  settings.prefer("wall.reference_pressure", pressure);
  for (const auto& [name, entry] : settings.document().entries())
    if (name.ends_with(".reference_pressure")) settings.prefer(name, pressure);
}

/// The theory depends a little on the guess, through the wall's size and stiffness.
double by_theory(const Settings& settings,
                 const std::function<OutletTheory(const Settings&)>& theory) {
  const bool exponential =
      std::ranges::any_of(settings.document().entries(), [&](const auto& entry) {
        return entry.first.ends_with(".law") && settings.given(entry.first).is("exponential");
      });
  double pressure =
      exponential ? parse_quantity("80 mmHg", dimension::pressure, settings.units()) : 0;
  for (int round = 0; round < 2; ++round) {
    // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): it notes what is read.
    const Settings trial = settings;
    prefer_reference(trial, pressure);
    const auto [period, at] = theory(trial);
    pressure = least_of(at, period);
    if (!std::isfinite(pressure)) return 0;
  }
  // Rounded, so that it does not depend on round-off.
  return parse_number(fmt::format("{:.5g}", pressure)).value_or(pressure);
}

double outlets_pressure(const Settings& settings, const VesselPlan& plan,
                        const std::function<OutletTheory(const Settings&)>& theory) {
  const bool steady = settings.flag("time.steady");
  // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): it notes what is read.
  const Settings unnoted = settings;
  bool resists = false;
  bool follows = false;
  std::vector<double> given;
  for (const OutletSettings& outlet : outlet_tables(unnoted, plan.horizon)) {
    if (const auto& target = outlet.target)
      return target->diastolic + (steady ? (target->systolic - target->diastolic) / 3 : 0);
    const bool has_resistance = outlet.absorbing || outlet.response(0).impedance != 0.0;
    resists = resists || has_resistance;
    if (!outlet.signal.key.empty() || outlet.is_coronary())
      given.push_back(own_pressure(unnoted, plan, outlet));
    else if (outlet.absorbing || !has_resistance)
      follows = true;  // Its pressure is the reference, and so cannot set that.
  }
  if (resists && !follows && (steady || plan.periodic_start)) return by_theory(settings, theory);
  return given.empty() ? 0 : to_vector(given).mean();
}

}  // namespace

void choose_reference_pressure(const Settings& settings, VesselPlan& plan,
                               const std::function<OutletTheory(const Settings&)>& theory) {
  if (settings.given("wall.reference_pressure").is_number()) return;
  const bool from_rest = !plan.periodic_start && !settings.flag("time.steady");
  // A solid is an unloaded specimen, and so is a vessel that is given its first pressure.
  const bool unloaded = settings.given("wall.model").is("solid") ||
                        (from_rest && has_key_ending(settings, ".initial_pressure"));
  prefer_reference(settings, unloaded ? 0 : outlets_pressure(settings, plan, theory));
  plan.at_first_pressure = from_rest && !unloaded;
}

OutletTheory outlet_theory(const Harmonics& pressures, Index outlets) {
  const Harmonics mean{pressures.omega, pressures.values.bottomRows(outlets).colwise().mean()};
  return {2 * std::numbers::pi / mean.omega, [mean](double time) { return mean(0, time); }};
}

}  // namespace intima
