#include "intima/drivers/problems/vessel/sides/precice_case.h"

#include <fmt/format.h>

#include <cmath>

#include "intima/core/text.h"
#include "intima/coupling/precice/session.h"

namespace intima {
namespace {

/// A case as it is being completed, and what its user should know of that.
struct Completion {
  const Settings& written;
  const precice::Part& part;
  Document document;
  std::vector<std::pair<std::string, std::string>> notes;

  void take(const std::string& key, double value, const char* reason) {
    const bool has = written.has(key) && written.value(key).is_number();
    if (has && std::abs(written.number(key) - value) <= 1e-9 * value) return;
    if (has)
      notes.emplace_back(
          key, fmt::format("it is {:g} in place of {:g}, {}.", value, written.number(key), reason));
    document.set(fmt::format("{}={}", key, value), "preCICE's configuration");
  }

  void take_times() {
    if (written.has("coupling.participant") && part.end > 0)
      take("time.end", part.end, "as preCICE's configuration says");
    else if (part.end > 0 && !(written.has("time.end") &&
                               std::abs(written.number("time.end") - part.end) <= 1e-9 * part.end))
      notes.emplace_back("coupling.config",
                         fmt::format("its end, {:g} s, is not used. The case says when a run of "
                                     "both sides ends.",
                                     part.end));
    if (part.window == 0) return;
    const double steps = written.is_auto("time.step")
                             ? 1
                             : std::ceil(part.window / written.number("time.step") - 1e-6);
    take("time.step", part.window / std::max(steps, 1.0),
         "so that whole steps fill preCICE's window");
  }

  void take_tolerance() {
    if (written.has("coupling.tolerance"))
      notes.emplace_back("coupling.tolerance",
                         "preCICE's configuration says when a step has converged. This only sets "
                         "how exactly the fluid is solved.");
    else if (part.tolerance > 0 && part.tolerance < 1e-6 && (part.is_fluid || !plays_one()))
      take("coupling.tolerance", part.tolerance, "");
  }

  bool plays_one() const { return written.has("coupling.participant"); }

  void add_partner_placeholders() {
    const char* role =
        part.is_fluid
            ? "is the wall. So wall.density, wall.thickness, wall.young_modulus and the wall's "
              "other properties serve only for estimates: an automatic mesh, an absorbing outlet, "
              "a periodic start and the speed of waves."
            : "is the fluid. So [fluid], [inlet] and [outlet] serve only for estimates: an "
              "automatic mesh and a periodic start.";
    const std::string added = add_placeholders(written, part.is_fluid ? "wall" : "fluid", document);
    notes.emplace_back("coupling.participant",
                       fmt::format("the partner, {}, {}{}{}", printable(join(part.partners)), role,
                                   added.empty() ? "" : " ", added));
  }
};

}  // namespace

bool is_coupled_by_precice(const Settings& settings) {
  if (!settings.given("coupling.scheme").is("precice")) return false;
  const auto [key, fix] = why_nothing_couples(settings);
  if (!key.empty() && settings.has("coupling.participant")) settings.refuse(key, fix);
  return key.empty();
}

Settings settings_with_precice(const Document& document, const Keys& keys, bool of_vessel) {
  if (lower_case(document.value("coupling.scheme").toml()).find("precice") == std::string::npos)
    return {document, keys};
  const Settings written = as_written(document, keys);
  if (written.has("coupling.participant") && !written.has("coupling.config"))
    written.refuse("coupling.participant", "it needs preCICE's file. Add coupling.config.");
  if ((of_vessel && !is_coupled_by_precice(written)) || !written.has("coupling.config"))
    return {document, keys};
  const precice::Part part = precice::read_parts(written)[0];
  Completion completion{written, part, document};
  completion.take_times();
  completion.take_tolerance();
  if (of_vessel && completion.plays_one()) completion.add_partner_placeholders();
  Settings settings(completion.document, keys);
  for (const auto& [key, note] : completion.notes) settings.warn(key, note);
  return settings;
}

}  // namespace intima
