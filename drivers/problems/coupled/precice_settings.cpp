#include "intima/drivers/problems/coupled/precice_settings.h"

#include <fmt/format.h>

#include "intima/core/text.h"
#include "intima/coupling/precice/session.h"

namespace intima {
namespace {

/// A case as it is being completed, and what its user should know of that.
struct Completion {
  const Settings& written;
  const precice::Part& part;
  Document document;
  Notes notes;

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
};

}  // namespace

Settings as_written(const Document& document, Keys keys) {
  for (Key& key : keys) key.optional();
  return {document, keys};
}

Settings settings_under_precice(
    const Document& document, const Keys& keys,
    const std::function<bool(const Settings&)>& is_coupled,
    const std::function<void(const Settings&, const precice::Part&, Document&, Notes&)>& complete) {
  if (lower_case(document.value("coupling.scheme").toml()).find("precice") == std::string::npos)
    return {document, keys};
  const Settings written = as_written(document, keys);
  if (written.has("coupling.participant") && !written.has("coupling.config"))
    written.refuse("coupling.participant", "it needs preCICE's file. Add coupling.config.");
  if ((is_coupled && !is_coupled(written)) || !written.has("coupling.config"))
    return {document, keys};
  const precice::Part part = precice::read_parts(written)[0];
  Completion completion{written, part, document};
  completion.take_times();
  completion.take_tolerance();
  if (complete && completion.plays_one())
    complete(written, part, completion.document, completion.notes);
  Settings settings(completion.document, keys);
  for (const auto& [key, note] : completion.notes) settings.warn(key, note);
  return settings;
}

}  // namespace intima
