#include "intima/importers/svsolver/svsolver.h"

#include <fmt/format.h>

#include <utility>

#include "intima/core/text.h"
#include "intima/importers/svsolver/svsolver_deck.h"

namespace intima {
namespace {

void add_stored_state(SvSolverDeck& deck) {
  for (const DeckEntry& command : deck.commands.inside) {
    if (!command.name.starts_with("read_") || command.name.starts_with("read_varwall")) continue;
    command.used = true;
    deck.vessel.skip_start_up(command);
  }
  // SimVascular itself starts from 1e-4, only to keep clear of 0.
  if (const DeckEntry* velocity = deck.commands.find("initial velocity"))
    for (const double component : velocity->numbers())
      if (std::abs(component) > 1e-3) deck.vessel.skip_start_up(*velocity);
}

/// svPre spreads values from faces over the wall by Laplace's equation, and can write the result.
void add_varying_wall(SvSolverDeck& deck, bool supported) {
  VesselText& vessel = deck.vessel;
  const DeckEntry* written = deck.commands.find("varwallprop write vtp");
  const std::filesystem::path file =
      written != nullptr ? vessel.file_of(*written, argument_of(*written, 0).value) : "";
  if (!is_file(file))
    deck.solver.need("variable wall thickness and young mod")
        .refuse("this needs the file that svPre's varwallprop_write_vtp writes. Run svPre first.");
  if (const DeckEntry* outside = deck.commands.find("solve varwall p0");
      supported && outside != nullptr)
    for (const DeckEntry* given : deck.commands.find_all("set surface p0 vtp"))
      if (argument_of(*given, 1).number() != 0)
        given->refuse("Intima has no equivalent of an outer pressure that varies. Give 0.");
  const auto add = [&](const char* key, Dimension dimension, const char* field) {
    vessel.wall.emplace_back(key, fmt::format("{} * {}", vessel.factor(dimension), field));
  };
  vessel.wall.emplace_back("fields_file", vessel.path_of(file));
  add("thickness", dimension::length, "Thickness");
  add("young_modulus", dimension::pressure, "YoungsModulus");
  if (!supported) return;
  add("support", dimension::pressure / dimension::length, "SpringConstant");
  add("damping", dimension::pressure / dimension::velocity, "DampingConstant");
}

/// Returns the pressure at which the wall is at rest, in the deck's unit.
double add_membrane(SvSolverDeck& deck) {
  VesselText& vessel = deck.vessel;
  const DeckEntry& solver = deck.solver;
  const auto add = [&](const char* key, Dimension dimension, const char* theirs) {
    vessel.wall.emplace_back(key, vessel.factor(dimension) * solver.need(theirs).number());
  };
  vessel.fluid.emplace_back("domain", "fixed");
  vessel.wall = {{"ends", "clamped"},
                 {"poisson_ratio", solver.number_or("poisson ratio of vessel wall", 0.5)}};
  add("density", dimension::density, "density of vessel wall");
  const bool supported = deck.says("external tissue support", false);
  if (!supported) vessel.wall.emplace_back("support", 0);
  double rest_pressure = 0;
  if (deck.says("variable wall thickness and young mod", false)) {
    add_varying_wall(deck, supported);
  } else {
    add("thickness", dimension::length, "thickness of vessel wall");
    add("young_modulus", dimension::pressure, "young mod of vessel wall");
    if (supported) {
      add("support", dimension::pressure / dimension::length,
          "spring constant of external support");
      add("damping", dimension::pressure / dimension::velocity,
          "damping constant of external support");
      rest_pressure = solver.need("external pressure").number();
    }
  }
  // The wall is linear, so a first displacement in balance with a pressure only shifts its origin.
  for (const char* way : {"solve", "direct solve", "solve varwall"})
    if (deck.commands.find(fmt::format("deformable {} displacements", way)) != nullptr)
      rest_pressure = deck.commands.number_or("deformable pressure", 0);
  return rest_pressure;
}

double add_walls(SvSolverDeck& deck) {
  const DeckEntry& commands = deck.commands;
  const std::vector<const DeckEntry*> rigid = commands.find_all("noslip vtp");
  std::vector<const DeckEntry*> moving = commands.find_all("deformable wall vtp");
  for (const DeckEntry* simple : commands.find_all("deformable wall vtp simple")) {
    if (commands.find_all("fix free edge nodes vtp").empty())
      simple->refuse(
          "Intima has no equivalent of a wall with loose edges. Add fix_free_edge_nodes_vtp.");
    moving.push_back(simple);
  }
  for (const auto* list : {&rigid, &std::as_const(moving)})
    for (const DeckEntry* command : *list) deck.face_of(*command).role = "wall";
  const bool deformable = deck.says("deformable wall", false);
  if (!moving.empty() && !deformable)
    moving[0]->refuse(
        "svSolver leaves this wall open. Write Deformable Wall: True, or noslip_vtp.");
  if (!moving.empty() && !rigid.empty())
    rigid[0]->refuse(
        "Intima has no equivalent of a rigid part in a wall that moves. Make this face deformable, "
        "and give it a large young_modulus in the case.");
  if (moving.empty() && deformable)
    deck.vessel.note(deck.solver.need("deformable wall").origin,
                     "the wall is rigid, as in svSolver, since no face is a deformable_wall_vtp.");
  if (moving.empty()) deck.vessel.wall = {{"model", "rigid"}};
  const double rest_pressure = moving.empty() ? 0 : add_membrane(deck);
  deck.vessel.wall.emplace_back("reference_pressure",
                                deck.vessel.factor(dimension::pressure) * rest_pressure);
  return rest_pressure;
}

}  // namespace

bool is_svsolver(const std::string& text) {
  const std::string lower = lower_case(text);
  return lower.find("add equation") == std::string::npos &&
         (lower.find("number of timesteps") != std::string::npos ||
          lower.find("default input file") != std::string::npos);
}

ImportedCase import_svsolver(const std::string& text, const std::filesystem::path& source,
                             const std::filesystem::path& target) {
  SvSolverDeck deck(text, source, target);
  VesselText& vessel = deck.vessel;
  const auto property = [&](const std::string& name) -> const DeckEntry& {
    if (const DeckEntry* given = deck.solver.find(name)) return *given;
    const DeckEntry* other = deck.commands.find("fluid " + name);
    if (other == nullptr) return deck.solver.need(name);
    vessel.note(other->origin, fmt::format("solver.inp has no {}, so this one is taken.", name));
    return *other;
  };
  const DeckEntry& density = property("density");
  vessel.choose_units(density.origin, density.number());
  vessel.fluid = {
      {"model", "navier-stokes"},
      {"density", vessel.factor(dimension::density) * density.number()},
      {"viscosity", vessel.factor(dimension::viscosity) * property("viscosity").number()}};
  const DeckEntry* mesh = deck.commands.find("mesh vtu");
  vessel.mesh = argument_of(mesh != nullptr ? *mesh : deck.commands.need("mesh and adjncy vtu"), 0);
  add_stored_state(deck);
  const double rest_pressure = add_walls(deck);
  add_inflows(deck);
  add_outlets(deck, rest_pressure);
  const double step = deck.solver.need("time step size").number();
  vessel.time = {{"step", step}, {"end", step * deck.solver.need("number of timesteps").number()}};
  std::vector<std::string> unused = deck.solver.unused();
  for (const std::string& command : deck.commands.unused()) unused.push_back(command);
  return vessel.finish(std::move(unused));
}

}  // namespace intima
