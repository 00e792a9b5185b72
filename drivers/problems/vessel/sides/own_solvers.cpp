#include "intima/drivers/problems/vessel/sides/own_solvers.h"

#include <fmt/format.h>

#include "intima/core/text.h"
#include "intima/drivers/problems/plan/solver_roles.h"
#include "intima/drivers/problems/vessel/sides/placeholders.h"

namespace intima {
namespace {

template <typename Solvers>
Keys solver_keys(const Solvers& solvers, const std::string& side) {
  Keys keys = solvers.keys(
      side + ".solver", "In 2D and 3D, the name under which your own " + side + " is registered.",
      built_in_solver);
  std::vector<std::string> words = keys[0].words();
  words.insert(words.begin(), built_in_solver);
  keys[0] = Key(keys[0].name(), keys[0].help()).choice(words).by_default(built_in_solver);
  return keys;
}

}  // namespace

Registry<WallParticipant, const SolverSetup&>& wall_solvers() {
  static Registry<WallParticipant, const SolverSetup&> registry;
  return registry;
}

Registry<OwnFluid, const SolverSetup&>& fluid_solvers() {
  static Registry<OwnFluid, const SolverSetup&> registry;
  return registry;
}

std::set<std::string>& moving_fluids() {
  static std::set<std::string> names;
  return names;
}

Keys own_solver_keys() {
  Keys keys = solver_keys(wall_solvers(), "wall");
  append(keys, solver_keys(fluid_solvers(), "fluid"));
  return keys;
}

Settings settings_with_own_solvers(const Document& document, const Keys& keys) {
  const Settings written = as_written(document, keys);
  if (const auto [key, fix] = why_nothing_couples(written); !key.empty()) written.refuse(key, fix);
  if (written.given("coupling.scheme").is("precice"))
    written.refuse("coupling.scheme",
                   "preCICE couples only the built-in solvers. Use \"dirichlet-neumann\".");
  if (written.given("time.start").is("periodic"))
    written.refuse("time.start", "an own solver starts from its own state. Use \"rest\".");
  Document completed = document;
  std::map<std::string, std::string> added;
  for (const std::string side : {"wall", "fluid"})
    if (names_own_solver(written.given(side + ".solver")))
      added[side + ".solver"] = add_placeholders(written, side, completed);
  Settings settings(completed, keys);
  settings.prefer("time.start", "rest");
  if (const Value fluid = written.given("fluid.solver");
      names_own_solver(fluid) && !moving_fluids().contains(fluid.text()))
    settings.prefer("fluid.domain", "fixed");
  for (const auto& [key, note] : added)
    if (!note.empty()) settings.warn(key, "the built-in one serves for estimates. " + note);
  return settings;
}

}  // namespace intima
