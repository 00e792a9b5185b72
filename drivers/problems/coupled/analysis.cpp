#include "intima/drivers/problems/coupled/analysis.h"

#include "intima/core/error.h"
#include "intima/drivers/problem.h"

namespace intima {
namespace {

Settings with_scheme(Document document, const AnalysisPlan& plan, const std::string& scheme) {
  for (const std::string& assignment : plan.assignments) document.set(assignment, "analyze");
  document.set("coupling.scheme=" + scheme, "analyze");
  return validate_case(document);
}

/// The factor by which a disturbance of the wall at rest grows in one step. Stability over many
/// steps depends on the time schemes as well as on one step's spectrum, so it is measured.
double disturbance_growth(const Settings& settings, const AnalysisPlan& plan) {
  const Specimen quiet = plan.make(settings, true);
  std::vector<double> energies;
  try {
    for (int n = 1; n <= plan.steps; ++n) {
      quiet.coupler->advance(n * quiet.step);
      energies.push_back(quiet.energy());
    }
  } catch (const SimulationFailure&) {
    if (energies.size() < 2) return INFINITY;
    return std::sqrt(energies.back() / energies[energies.size() - 2]);
  }
  // The peaks of two windows, because an explicit scheme's energy ripples even as it decays.
  const Index quarter = plan.steps / 4;
  const auto peak = [&](Index k) {
    return to_vector(energies).segment(k * quarter, quarter).maxCoeff();
  };
  return peak(1) > 0 ? std::pow(peak(3) / peak(1), 0.25 / static_cast<double>(quarter)) : 0;
}

}  // namespace

void silence_ends(std::vector<InletSettings>& inlets, std::vector<OutletSettings>& outlets) {
  for (InletSettings& inlet : inlets) inlet = {.type = inlet.type, .name = inlet.name};
  for (OutletSettings& outlet : outlets) {
    outlet.signal = {};
    outlet.venous_pressure = 0;
    outlet.initial_pressure.reset();
  }
}

Json analyse_coupling(const Settings& given, const AnalysisPlan& plan) {
  const std::string& chosen = given.text("coupling.scheme");
  const Scheme::Traits& traits = scheme_traits(given);
  // A monolithic step has no iteration to analyze.
  const bool iterated = !traits.explicit_step && !traits.external && chosen != "monolithic";
  const Settings settings =
      with_scheme(given.document(), plan, iterated ? chosen : "dirichlet-neumann");
  Specimen specimen = plan.make(settings, false);
  const Spectrum spectrum = specimen.coupler->spectrum(specimen.step, plan.fluid_solves);
  specimen.owner.reset();
  const double best = best_omega(spectrum);
  Json analysis = {{"format", 1},
                   {"units", settings.text("units")},
                   {"scheme", settings.text("coupling.scheme")},
                   {"time_step", specimen.step},
                   {"spectral_radius", std::abs(spectrum.front())},
                   {"largest_stable_omega", largest_stable_omega(spectrum)},
                   {"best_omega", best},
                   {"best_contraction", contraction(spectrum, best)},
                   {"tolerance", settings.number("coupling.tolerance")}};
  Json warnings = settings.warnings();
  for (const Json& warning : specimen.facts.value("warnings", Json::array()))
    warnings.push_back(warning);
  analysis.update(specimen.facts);
  analysis["warnings"] = warnings;
  for (const char* scheme : {"explicit-dirichlet-neumann", "explicit-robin-neumann"}) {
    const double growth = disturbance_growth(with_scheme(given.document(), plan, scheme), plan);
    analysis[scheme] = {{"stable", growth < 1.0005}, {"growth_per_step", std::min(growth, 1e300)}};
  }
  for (const auto& value : spectrum)
    analysis["eigenvalues"].push_back({value.real(), value.imag()});
  return analysis;
}

}  // namespace intima
