#include "intima/drivers/problems/vessel/plane/analysis.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "intima/drivers/problems/vessel/plane/plane_vessel.h"
#include "intima/meshes/volumes/volume_geometry.h"

namespace intima {
namespace {

Settings with_scheme(Document document, const std::string& scheme) {
  document.set("coupling.scheme=" + scheme, "analyze");
  return validate_case(document);
}

/// The factor by which a disturbance of the wall at rest grows in one step. Stability over many
/// steps depends on the time schemes as well as on one step's spectrum, so it is measured.
double disturbance_growth(const Document& document, const std::string& scheme) {
  const Settings settings = with_scheme(document, scheme);
  PlaneCase quiet = read_plane_case(settings);
  tune_outlet(settings, quiet);
  FluidSettings& fluid = quiet.model.fluid;
  fluid.reference_pressure = 0;
  fluid.inlet = {fluid.inlet.type};
  fluid.outlet.signal = {};
  fluid.convection = FluidSettings::Convection::none;
  quiet.periodic_start = false;
  PlaneVessel vessel(quiet, {}, settings, {});
  const double step = quiet.timeline.step;
  Motion motion = Motion::rest(vessel.wall().velocity().size());
  motion.velocity = 1e-9 * quiet.model.radius(quiet.model.geometry.start) / step *
                    (scattered_vector(motion.velocity.size()).array() + 0.5);
  vessel.wall().start_from(motion);
  std::vector<double> energies;
  try {
    for (int n = 1; n <= 400; ++n) {
      vessel.coupler().advance(n * step);
      energies.push_back(vessel.observer->balance().energy.value_or(0));
    }
  } catch (const SimulationFailure&) {
    if (energies.size() < 2) return INFINITY;
    return std::sqrt(energies.back() / energies[energies.size() - 2]);
  }
  // The peaks of two windows, because an explicit scheme's energy ripples even as it decays.
  const auto peak = [&](int from) { return to_vector(energies).segment(from, 100).maxCoeff(); };
  return peak(100) > 0 ? std::pow(peak(300) / peak(100), 0.5 / 200) : 0;
}

}  // namespace

Json analyse_case(const Document& document) {
  const Settings given = validate_case(document);
  if (given.text("problem") != "vessel")
    given.refuse("problem", "`analyze` studies the coupling of a vessel. Use `intima check` here.");
  if (given.flag("time.steady") || given.text("wall.model") == "rigid")
    given.refuse(
        given.flag("time.steady") ? "time.steady" : "wall.model",
        "`analyze` studies how a moving wall couples to the fluid, and this one stands still. "
        "Use `intima check` here.");
  if (has_own_solver(document))
    given.refuse(own_solver_key(document),
                 "`analyze` disturbs the built-in solvers. Leave it out, or use `intima compare`.");
  if (is_line(given))
    given.refuse("geometry.dimension",
                 "in 1D the wall is part of the flow's equations, and there is no coupling to "
                 "analyze. Use 2.");
  if (dimension_of(given) == 3)
    given.refuse("geometry.dimension",
                 "`analyze` needs hundreds of exact fluid solves, which take too long in 3D. Use "
                 "`intima compare`, or analyze a tube with geometry.dimension = 2.");
  const std::string& chosen = given.text("coupling.scheme");
  const Scheme::Traits& traits = scheme_traits(given);
  // A monolithic step has no iteration to analyze.
  const bool iterated = !traits.explicit_step && !traits.external && chosen != "monolithic";
  const Settings settings = with_scheme(document, iterated ? chosen : "dirichlet-neumann");
  PlaneCase description = read_plane_case(settings);
  tune_outlet(settings, description);
  const Spectrum spectrum =
      PlaneVessel(description, {}, settings, {}).coupler().spectrum(description.timeline.step, 300);
  const double best = best_omega(spectrum);
  Json analysis = {{"format", 1},
                   {"units", settings.text("units")},
                   {"scheme", settings.text("coupling.scheme")},
                   {"time_step", description.timeline.step},
                   {"spectral_radius", std::abs(spectrum.front())},
                   {"largest_stable_omega", largest_stable_omega(spectrum)},
                   {"best_omega", best},
                   {"best_contraction", contraction(spectrum, best)},
                   {"tolerance", settings.number("coupling.tolerance")},
                   {"pulse_wave_velocity", description.model.tube().mean_wave_speed()}};
  analysis["warnings"] = settings.warnings();
  for (const auto& warning : description.warnings) analysis["warnings"].push_back(warning);
  for (const char* scheme : {"explicit-dirichlet-neumann", "explicit-robin-neumann"}) {
    const double growth = disturbance_growth(document, scheme);
    analysis[scheme] = {{"stable", growth < 1.0005}, {"growth_per_step", std::min(growth, 1e300)}};
  }
  for (const auto& value : spectrum)
    analysis["eigenvalues"].push_back({value.real(), value.imag()});
  return analysis;
}

std::string analysis_text(const Json& analysis) {
  const auto number = [&](const char* name) {
    return analysis[name].is_number() ? analysis[name].get<double>() : NAN;
  };
  std::string largest;
  int outside = 0;
  int count = 0;
  for (const Json& pair : analysis["eigenvalues"]) {
    const std::complex<double> value(pair[0], pair[1]);
    outside += std::abs(value) > 1 ? 1 : 0;
    if (++count > 6) continue;
    largest += fmt::format("{:.4g}", value.real());
    if (std::abs(value.imag()) > 1e-4 * std::abs(value))
      largest += fmt::format("{:+.4g}i", value.imag());
    largest += "  ";
  }
  const double rate = number("best_contraction");
  const double iterations =
      std::ceil(std::log(std::max(number("tolerance"), 1e-16)) / std::log(rate));
  std::string text = fmt::format(
      "The coupling operator of {}, at a step of {:g} s\n"
      "  largest eigenvalues   {}...\n"
      "  spectral radius       {:.4g} ({} of {} eigenvalues lie outside the unit circle)\n"
      "Constant relaxation\n"
      "  largest stable omega  {:.4g}\n"
      "  best omega            {:.4g} (the error shrinks by {:.4g} an iteration: up to {:g} a "
      "step)\n"
      "Explicit coupling\n",
      analysis["scheme"].get<std::string>(), number("time_step"), largest,
      number("spectral_radius"), outside, count, number("largest_stable_omega"),
      number("best_omega"), rate, std::max(iterations, 1.0));
  for (const char* scheme : {"explicit-dirichlet-neumann", "explicit-robin-neumann"})
    text += fmt::format("  {:<27} {} (a disturbance changes by a factor of {:.4g} a step)\n",
                        scheme, analysis[scheme]["stable"] ? "stable" : "unstable",
                        analysis[scheme]["growth_per_step"].get<double>());
  return text + fmt::format("Pulse wave speed        {:.4g} {} (long waves, without friction)\n",
                            number("pulse_wave_velocity"),
                            analysis["units"] == "cgs" ? "cm/s" : "m/s");
}

}  // namespace intima
