#include "intima/drivers/problems/vessel/precice/precice_case.h"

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

  bool has_any(const std::string& start) const {
    const auto found = document.entries().lower_bound(start);
    return found != document.entries().end() && found->first.starts_with(start);
  }

  /// The partner's side still serves for estimates, so an artery's stands in for what is missing.
  void stand_in_for_partner() {
    std::vector<std::string> added;
    const auto add = [&](const std::string& key, const std::string& value) {
      if (written.has(key)) return;
      document.set(key + "=" + value, stand_in);
      added.push_back(key + " = " + value);
    };
    std::string note;
    if (part.is_fluid) {
      note =
          "is the wall. So wall.density, wall.thickness, wall.young_modulus and the wall's other "
          "properties serve only for estimates: an automatic mesh, an absorbing outlet, a periodic "
          "start and the speed of waves.";
      add("wall.density", "1000 kg/m^3");
      if (!written.given("wall.model").is("solid")) add("wall.thickness", "1 mm");
      if (!written.has("wall.stiffness_index")) add("wall.young_modulus", "1 MPa");
    } else {
      note =
          "is the fluid. So [fluid], [inlet] and [outlet] serve only for estimates: an automatic "
          "mesh and a periodic start.";
      add("fluid.density", "1060 kg/m^3");
      add("fluid.viscosity", "4 cP");
      if (!has_any("inlet.")) {
        add("inlet.type", "pressure");
        add("inlet.value", "0");
      }
      if (!has_any("outlet.")) add("outlet.type", "pressure");
    }
    if (!added.empty())
      note += fmt::format(" These stand in for what the case leaves out: {}. Check the mesh.",
                          join(added));
    notes.emplace_back("coupling.participant",
                       "the partner, " + printable(join(part.partners)) + ", " + note);
  }
};

}  // namespace

bool is_coupled_by_precice(const Settings& settings) {
  if (!settings.given("coupling.scheme").is("precice")) return false;
  const std::array<std::tuple<bool, const char*, const char*>, 3> obstacles = {
      {{settings.has("geometry.dimension") && settings.integer("geometry.dimension") == 1,
        "geometry.dimension", "in 1D the wall is part of the flow's equations. Use 2 or 3."},
       {settings.has("time.steady") && settings.flag("time.steady"), "time.steady",
        "preCICE couples through time. Leave it out."},
       {settings.given("wall.model").is("rigid"), "wall.model",
        "a rigid wall has nothing to couple. Leave it out, also where the partner is the wall."}}};
  for (const auto& [holds, key, mend] : obstacles) {
    if (holds && settings.has("coupling.participant")) settings.refuse(key, mend);
    if (holds) return false;
  }
  return true;
}

Settings settings_with_precice(const Document& document, const Keys& keys) {
  if (lower_case(document.value("coupling.scheme").toml()).find("precice") == std::string::npos)
    return {document, keys};
  Keys lenient = keys;
  for (Key& key : lenient) key.optional();
  const Settings written(document, lenient);
  if (written.has("coupling.participant") && !written.has("coupling.config"))
    written.refuse("coupling.participant", "it needs preCICE's file. Add coupling.config.");
  if (!is_coupled_by_precice(written) || !written.has("coupling.config")) return {document, keys};
  const precice::Part part = precice::read_parts(written)[0];
  Completion completion{written, part, document};
  completion.take_times();
  completion.take_tolerance();
  if (completion.plays_one()) completion.stand_in_for_partner();
  Settings settings(completion.document, keys);
  for (const auto& [key, note] : completion.notes) settings.warn(key, note);
  return settings;
}

}  // namespace intima
