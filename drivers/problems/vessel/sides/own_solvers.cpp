#include "intima/drivers/problems/vessel/sides/own_solvers.h"

#include <fmt/format.h>

#include "intima/core/text.h"
#include "intima/drivers/problems/vessel/sides/stand_ins.h"
#include "intima/drivers/problems/vessel/vessel_record.h"
#include "intima/drivers/results/checkpoints.h"

namespace intima {
namespace {

constexpr const char* built_in = "built-in";

bool is_own(const Value& solver) {
  if (!solver.is_text() || solver.text().empty()) return false;
  return !Key("", "").choice({built_in}).text().checked(solver, {}).is(built_in);
}

template <typename Solvers>
Keys solver_keys(const Solvers& solvers, const std::string& side) {
  Keys keys = solvers.keys(
      side + ".solver", "In 2D and 3D, the name under which your own " + side + " is registered.",
      built_in);
  std::vector<std::string> words = keys[0].words();
  words.insert(words.begin(), built_in);
  keys[0] = Key(keys[0].name(), keys[0].help()).choice(words).by_default(built_in);
  return keys;
}

/// Whether the key describes this side's physics, and not the interface or the other side.
bool describes(const std::string& side, const std::string& key) {
  for (const char* shared :
       {"wall.solver", "wall.model", "wall.cells", "wall.degree", "wall.reference_pressure",
        "fluid.solver", "fluid.degree", "fluid.domain"})
    if (key == shared) return false;
  if (side == "wall") return key.starts_with("wall.");
  return key.starts_with("fluid.") || key.starts_with("inlet.") || key.starts_with("outlet.") ||
         key.starts_with("solver.") || key == "time.scheme" || key == "coupling.load";
}

/// The idle side has read these, so they do not count as unused.
void warn_of_unread_keys(const SolverSetup& setup, const std::string& side) {
  std::vector<std::string> unread;
  for (const auto& [key, entry] : setup.settings.document().entries())
    if (describes(side, key) && entry.origin != stand_in && entry.origin != from_checkpoint &&
        !setup.read.contains(key))
      unread.push_back(key);
  if (unread.empty()) return;
  setup.settings.warn(
      side + ".solver",
      fmt::format("{} does not read {}. Such keys serve only for estimates, as of the mesh.",
                  in_quotes(setup.settings.text(side + ".solver")), printable(join(unread))));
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

std::string own_solver_key(const Document& document) {
  for (const char* key : {"wall.solver", "fluid.solver"})
    if (is_own(document.value(key))) return key;
  return {};
}

bool has_own_solver(const Document& document) {
  return !own_solver_key(document).empty();
}

Settings settings_with_own_solvers(const Document& document, const Keys& keys) {
  const Settings written = as_written(document, keys);
  if (const auto [key, mend] = why_nothing_couples(written); !key.empty())
    written.refuse(key, mend);
  if (written.given("coupling.scheme").is("precice"))
    written.refuse("coupling.scheme",
                   "preCICE couples only the built-in solvers. Use \"dirichlet-neumann\".");
  if (written.given("time.start").is("periodic"))
    written.refuse("time.start", "an own solver starts from its own state. Use \"rest\".");
  Document completed = document;
  std::map<std::string, std::string> added;
  for (const std::string side : {"wall", "fluid"})
    if (is_own(written.given(side + ".solver")))
      added[side + ".solver"] = add_stand_ins(written, side, completed);
  Settings settings(completed, keys);
  settings.prefer("time.start", "rest");
  if (const Value fluid = written.given("fluid.solver");
      is_own(fluid) && !moving_fluids().contains(fluid.text()))
    settings.prefer("fluid.domain", "fixed");
  for (const auto& [key, note] : added)
    if (!note.empty()) settings.warn(key, "the built-in one serves for estimates. " + note);
  return settings;
}

OwnSolvers::OwnSolvers(const Settings& settings, FluidParticipant& fluid, NewmarkWall& wall,
                       const std::function<SolverSetup()>& make_setup)
    : fluid_(fluid), wall_(wall) {
  const auto chooses = [&](const std::string& key) {
    return settings.has(key) && is_own(settings.value(key));
  };
  const bool own_wall = chooses("wall.solver");
  const bool own_fluid = chooses("fluid.solver");
  if (!own_wall && !own_fluid) return;
  setup_ = std::make_unique<SolverSetup>(make_setup());
  if (own_wall) own_wall_ = wall_solvers().make(settings.text("wall.solver"), *setup_);
  if (own_fluid) own_fluid_ = fluid_solvers().make(settings.text("fluid.solver"), *setup_);
  if (own_wall) warn_of_unread_keys(*setup_, "wall");
  if (own_fluid) warn_of_unread_keys(*setup_, "fluid");
}

void OwnSolvers::show(VesselRecord& monitor) {
  if (own_wall_) {
    const SparseMatrix from = own_wall_->axes();
    const SparseMatrix to = wall_.axes();
    const auto entries = [&](const Vector& own) -> Vector { return to.transpose() * (from * own); };
    wall_.show(entries(own_wall_->displacement()), entries(own_wall_->velocity()));
  }
  if (own_fluid_)
    monitor.take_tractions(setup_->skin.tractions(setup_->skin.axes() * own_fluid_->wall_load()));
}

void OwnSolvers::checkpoint(State& state) {
  if (own_wall_) own_wall_->checkpoint(state);
  if (own_fluid_) own_fluid_->checkpoint(state);
}

}  // namespace intima
