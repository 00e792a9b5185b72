#include "intima/importers/svsolver/svsolver_deck.h"

#include <fmt/format.h>

#include <algorithm>

#include "intima/core/text.h"
#include "intima/importers/svsolver/svsolver.h"
#include "intima/meshes/formats/format.h"

namespace intima {
namespace {

namespace fs = std::filesystem;

/// Each line is a name, one of the `marks`, and its value. Of two alike, the later counts.
DeckEntry entries_of(const std::string& text, const fs::path& file, const std::string& marks) {
  DeckEntry deck{"", "", file.string()};
  for (int number = 0; std::string_view line : split(text, '\n')) {
    ++number;
    line = trim(line.substr(0, line.find('#')));
    // svSolver's own file of defaults groups its lines under titles and in braces.
    if (line.empty() || line == "{" || line == "}") continue;
    const std::string_view name = line.substr(0, line.find_first_of(marks));
    if (marks == ":" && name == line && std::none_of(line.begin(), line.end(), ::islower)) continue;
    DeckEntry& entry = deck.inside.emplace_back(
        DeckEntry{std::string(trim(name)),
                  std::string(trim(line.substr(std::min(name.size() + 1, line.size())))),
                  fmt::format("{}:{}", file.string(), number)});
    entry.replaces = true;
    if (marks == ":" && name == line)
      entry.refuse("this is not NAME: VALUE. Correct it, or start it with #.");
    if (marks == ":" && (entry.value.empty() || entry.value == "NODEFAULT")) deck.inside.pop_back();
  }
  return deck;
}

DeckEntry read_solver(const std::string& text, const fs::path& source) {
  DeckEntry solver = entries_of(text, source, ":");
  if (const DeckEntry* named = solver.find("default input file")) {
    const fs::path file = Includes().open(*named, source.parent_path(), named->value);
    const DeckEntry defaults = entries_of(read_data(file), file, ":");
    solver.inside.insert(solver.inside.begin(), defaults.inside.begin(), defaults.inside.end());
  }
  svsolver_keywords().check(solver);
  return solver;
}

DeckEntry read_commands(const DeckEntry& solver, const fs::path& folder) {
  const std::vector<fs::path> files = files_in(folder.empty() ? "." : folder, {".svpre"});
  if (files.size() != 1)
    solver.refuse(
        "this is svSolver's, whose mesh and faces are in a .svpre file. Put that one file beside "
        "it.");
  DeckEntry commands = entries_of(read_data(files[0]), files[0], " \t");
  svpre_keywords().check(commands);
  return commands;
}

}  // namespace

SvSolverDeck::SvSolverDeck(const std::string& text, const fs::path& source, const fs::path& target)
    : solver(read_solver(text, source)),
      commands(read_commands(solver, source.parent_path())),
      vessel(source, target) {}

bool SvSolverDeck::says(const std::string& key, bool otherwise) const {
  const DeckEntry* entry = solver.find(key);
  if (entry != nullptr && entry->value != "True" && entry->value != "False")
    entry->refuse(
        fmt::format("svSolver takes {} for False. Write True or False.", in_quotes(entry->value)));
  return entry != nullptr ? entry->value == "True" : otherwise;
}

VesselText::Face& SvSolverDeck::face_of(const DeckEntry& command) {
  const fs::path file = vessel.file_of(command, argument_of(command, 0).value);
  for (VesselText::Face& face : vessel.faces)
    if (face.file == file) return face;
  return vessel.add_face(command, file.stem().string(), file);
}

DeckEntry argument_of(const DeckEntry& command, std::size_t index) {
  const std::vector<std::string_view> words = split_on_blanks(command.value);
  if (index >= words.size()) command.refuse("an argument is missing. Add it.");
  return {command.name, std::string(words[index]), command.origin};
}

}  // namespace intima
