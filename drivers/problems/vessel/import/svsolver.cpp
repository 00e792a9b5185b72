// Reads svSolver's two files as a deck of svFSI.
#include <fmt/format.h>

#include <map>

#include "intima/core/text.h"
#include "intima/drivers/problems/vessel/import/simvascular.h"
#include "intima/meshes/formats/volume_file.h"

namespace intima {
namespace {

/// Each line is a command and its arguments.
DeckEntry read_svpre(const std::filesystem::path& file) {
  DeckEntry commands{"", "", file.string()};
  const std::string text = read_text(file, largest_deck);
  for (int number = 1; std::string_view line : split(text, '\n')) {
    line = trim(line.substr(0, line.find('#')));
    const std::string_view command = line.substr(0, line.find_first_of(" \t"));
    const std::string origin = fmt::format("{}:{}", file.string(), number++);
    if (!line.empty())
      commands.inside.push_back(
          {std::string(command), std::string(trim(line.substr(command.size()))), origin});
  }
  return commands;
}

std::string argument(const DeckEntry& command, std::size_t index) {
  const std::vector<std::string_view> words = split_on_blanks(command.value);
  if (index >= words.size()) command.refuse("an argument is missing. Add it.");
  return std::string(words[index]);
}

DeckEntry renamed(const DeckEntry& entry, const std::string& name) {
  return {name, entry.value, entry.origin};
}

class SolverDeck {
 public:
  SolverDeck(const DeckEntry& solver, const DeckEntry& commands)
      : solver_(solver), commands_(commands) {}

  DeckEntry translate() {
    mesh_.inside = {renamed(commands_.need("mesh and adjncy vtu"), "Mesh file path")};
    equation_.inside = {renamed(solver_.need("density"), "Density"),
                        renamed(solver_.need("viscosity"), "Viscosity")};
    if (const DeckEntry* backflow = solver_.find("backflow stabilization coefficient"))
      equation_.inside.push_back(*backflow);
    for (const DeckEntry* wall : commands_.find_all("noslip vtp"))
      add_condition(*wall, {{"Type", "Dir"}, {"Value", "0"}});
    for (const DeckEntry* inflow : commands_.find_all("bct create")) {
      const DeckEntry* shape = commands_.find_all("bct analytical shape").empty()
                                   ? nullptr
                                   : commands_.find_all("bct analytical shape").back();
      add_condition(*inflow, {{"Type", "Dir"},
                              {"Time dependence", "Unsteady"},
                              {"Impose flux", "t"},
                              {"Temporal values file path", argument(*inflow, 1)},
                              {"Profile", shape != nullptr ? shape->value : "parabolic"}});
    }
    commands_.find_all("prescribed velocities vtp");
    add_outlets("resistance");
    add_outlets("rcr");
    for (const DeckEntry* open : commands_.find_all("pressure vtp"))
      if (!has_face(*open)) add_condition(*open, {{"Type", "Neu"}, {"Value", argument(*open, 1)}});
    return {"",
            "",
            solver_.origin,
            {renamed(solver_.need("number of timesteps"), "Number of time steps"),
             renamed(solver_.need("time step size"), "Time step size"), mesh_, equation_}};
  }

 private:
  static std::string face_of(const DeckEntry& command) {
    return std::filesystem::path(argument(command, 0)).stem().string();
  }
  bool has_face(const DeckEntry& command) const {
    return std::any_of(mesh_.inside.begin(), mesh_.inside.end(),
                       [&](const DeckEntry& face) { return face.value == face_of(command); });
  }

  void add_condition(const DeckEntry& command, std::vector<DeckEntry> entries) {
    for (DeckEntry& entry : entries) entry.origin = command.origin;
    mesh_.inside.push_back({"Add face",
                            face_of(command),
                            command.origin,
                            {{"Face file path", argument(command, 0), command.origin}}});
    equation_.inside.push_back({"Add BC", face_of(command), command.origin, std::move(entries)});
  }

  void add_outlets(const std::string& kind) {
    const DeckEntry* list = solver_.find(fmt::format("list of {} surfaces", kind));
    if (list == nullptr) return;
    solver_.find(fmt::format("number of {} surfaces", kind));
    solver_.find(kind + " values from file");
    const std::vector<double> numbers = list->numbers();
    const std::vector<double> values =
        kind == "rcr" ? numbers : solver_.need("resistance values").numbers();
    if (values.size() != numbers.size()) list->refuse("give as many surfaces as values.");
    std::map<double, const DeckEntry*> faces;
    for (const DeckEntry* face : commands_.find_all("set surface id vtp"))
      faces[parse_number(argument(*face, 1)).value_or(0)] = face;
    for (std::size_t i = 0; i < numbers.size(); ++i) {
      if (!faces.contains(numbers[i]))
        list->refuse(
            fmt::format("no set_surface_id_vtp gives the number {:g}. Correct it.", numbers[i]));
      std::vector<DeckEntry> entries = {{"Type", "Neu"}, {"Time dependence", kind}};
      if (kind != "rcr") entries.push_back({"Value", fmt::format("{}", values[i])});
      add_condition(*faces[numbers[i]], entries);
    }
  }

  const DeckEntry& solver_;
  const DeckEntry& commands_;
  DeckEntry mesh_{"Add mesh", "", commands_.origin};
  DeckEntry equation_{"Add equation", "fluid", solver_.origin};
};

}  // namespace

DeckEntry from_svsolver(const DeckEntry& solver, const std::filesystem::path& folder) {
  const std::vector<std::filesystem::path> files =
      files_in(folder.empty() ? "." : folder, {".svpre"});
  if (files.size() != 1)
    solver.refuse(
        "this is svSolver's, whose mesh and faces are in a .svpre file. Put that one file beside "
        "it.");
  const DeckEntry commands = read_svpre(files[0]);
  DeckEntry deck = SolverDeck(solver, commands).translate();
  for (const DeckEntry* source : {&solver, &commands})
    for (const DeckEntry& entry : source->inside)
      if (!entry.used) deck.inside.push_back(entry);
  return deck;
}

}  // namespace intima
