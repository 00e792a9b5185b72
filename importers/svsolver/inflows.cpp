#include <fmt/format.h>

#include "intima/core/settings/profile.h"
#include "intima/core/signals/time_signal.h"
#include "intima/core/signals/waveform.h"
#include "intima/importers/svsolver/svsolver_deck.h"

namespace intima {
namespace {

namespace fs = std::filesystem;

/// What the commands so far have set for the next bct_create.
struct InflowRecipe {
  std::string shape = "womersley";
  double period = 0;
  int points = 0;
  int modes = 0;
  bool flipped = false;
};

/// svPre takes the modes of 256 samples, and plays them at its points over its own period.
std::vector<std::array<double, 2>> played_flow(const fs::path& file, const InflowRecipe& recipe) {
  const std::string text = read_data(file);
  WordReader reader(text, file.string());
  std::vector<std::array<double, 2>> rows = read_course(reader, 0);
  if (rows.size() < 2) reader.refuse("give at least two rows of a time and a flow.");
  const double start = rows.front()[0];
  const double span = rows.back()[0] - start;
  const double period = recipe.period > 0 ? recipe.period : span;
  std::vector<double> times;
  std::vector<double> flows;
  for (auto& [time, flow] : rows) {
    times.push_back(time = (time - start) * period / span);
    flows.push_back(flow);
  }
  if (recipe.points == 0 || recipe.modes == 0) return rows;
  const std::vector<double> samples =
      Signal{[&](double time) { return interpolate(times, flows, time); }}.sample(period, 256);
  FourierSeries series{{}, period};
  for (int k = 0; k < recipe.modes; ++k) series.coefficients.push_back(harmonic_of(samples, k));
  rows.clear();
  for (int i = 0; i < recipe.points; ++i) {
    const double time = period * i / (recipe.points - 1);
    rows.push_back({time, series.value(time)});
  }
  return rows;
}

void create_inflow(SvSolverDeck& deck, const DeckEntry& command, const InflowRecipe& recipe) {
  VesselText& vessel = deck.vessel;
  VesselText::Face& face = deck.face_of(command);
  if (face.role.empty())
    vessel.note(command.origin,
                "svSolver would not apply this inflow, which lacks prescribed_velocities_vtp. The "
                "case has it.");
  face.role = "inlet";
  face.entries = {{"type", "flow"}, {"profile", recipe.shape}};
  const fs::path file = vessel.file_of(command, argument_of(command, 1).value);
  if (is_file(file)) {
    std::vector<std::array<double, 2>> rows = played_flow(file, recipe);
    const double pace = deck.solver.number_or("bct time scale factor", 1);
    if (!(pace > 0)) deck.solver.need("bct time scale factor").refuse("give a factor above 0.");
    for (auto& row : rows) row[0] *= pace;
    add_course(rows, face.entries);
  } else {
    face.entries.emplace_back("file", vessel.path_of(file));
  }
  face.entries.emplace_back("scale",
                            (recipe.flipped ? 1 : -1) * vessel.factor(dimension::flow(true)));
  for (const char* property : {"density", "viscosity"})
    if (const DeckEntry* own = deck.commands.find(fmt::format("fluid {}", property));
        own != nullptr && recipe.shape == "womersley" &&
        std::abs(own->number() / deck.solver.number_or(property, own->number()) - 1) > 1e-3)
      vessel.note(
          own->origin,
          fmt::format("Womersley's profile takes the {} of solver.inp, not this one.", property));
}

/// A face whose velocities are prescribed, but not made by svPre, has them in a file of the user's.
void add_stored_inflows(SvSolverDeck& deck) {
  const double files = deck.solver.number_or("number of bct files", 1);
  const DeckEntry* type = deck.solver.find("bct file type");
  const std::string ending =
      type != nullptr && type->choice({"DAT", "VTP"}) == "VTP" ? "vtp" : "dat";
  for (int number = 0; VesselText::Face & face : deck.vessel.faces) {
    if (face.role != "inlet") continue;
    ++number;
    if (!face.entries.empty()) continue;
    if (deck.solver.number_or("bct time scale factor", 1) != 1)
      deck.solver.need("bct time scale factor")
          .refuse("with stored velocities, remove it and give the case's inlet a heart_rate.");
    const std::string name =
        fmt::format("bct{}.{}", files > 1 ? std::to_string(number) : "", ending);
    face.entries =
        deck.vessel.velocity_map(deck.vessel.path_of(deck.vessel.file_of(face.source, name)));
  }
}

}  // namespace

void add_inflows(SvSolverDeck& deck) {
  const std::vector<const DeckEntry*> given = deck.commands.find_all("prescribed velocities vtp");
  for (const DeckEntry* command : given) deck.face_of(*command).role = "inlet";
  if (!given.empty() && !deck.says("time varying boundary conditions from file", true))
    deck.solver.need("time varying boundary conditions from file")
        .refuse(
            "Intima has no equivalent of an inlet that keeps its first velocities. Write True.");
  InflowRecipe recipe;
  for (const DeckEntry& command : deck.commands.inside) {
    if (command.name == "bct_analytical_shape")
      recipe.shape = command.choice({"womersley", "parabolic", "plug"});
    else if (command.name == "bct_period")
      recipe.period = command.positive();
    else if (command.name == "bct_point_number")
      recipe.points = command.whole(2, 100000);
    else if (command.name == "bct_fourier_mode_number")
      recipe.modes = command.whole(1, 256);
    else if (command.name == "bct_flip")
      recipe.flipped = true;
    else if (command.name == "bct_create")
      create_inflow(deck, command, recipe);
    else
      continue;
    command.used = true;
  }
  add_stored_inflows(deck);
}

}  // namespace intima
