#include "intima/drivers/commands/analysis.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <complex>

#include "intima/drivers/problem.h"

namespace intima {

Json analyse_case(const Document& document) {
  const Settings given = validate_case(document);
  const Problem& problem = problem_of(document);
  if (!problem.analyse)
    given.refuse("problem",
                 "`analyze` studies the coupling of a vessel, or of problem = \"fsi\". Use `intima "
                 "check` here.");
  return problem.analyse(given);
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
  if (!analysis.contains("pulse_wave_velocity")) return text;
  return text + fmt::format("Pulse wave speed        {:.4g} {} (long waves, without friction)\n",
                            number("pulse_wave_velocity"),
                            analysis["units"] == "cgs" ? "cm/s" : "m/s");
}

}  // namespace intima
