#include <fmt/format.h>

#include "intima/importers/simvascular/data_files.h"
#include "intima/importers/svsolver/svsolver_deck.h"

namespace intima {
namespace {

/// A face keeps the pressure that svPre gave it, and a coupled outlet's own is added to that.
class SvSolverOutlets {
 public:
  SvSolverOutlets(SvSolverDeck& deck, double rest_pressure)
      : deck_(deck),
        solver_(deck.solver),
        vessel_(deck.vessel),
        pressure_(vessel_.factor(dimension::pressure)),
        rest_pressure_(rest_pressure) {}

  void add() {
    for (const DeckEntry& command : deck_.commands.inside) {
      if (command.name != "pressure_vtp" && command.name != "zero_pressure_vtp") continue;
      command.used = true;
      Face& face = outlet(command);
      offsets_[&face] = command.name == "pressure_vtp" ? argument_of(command, 1).number() : 0;
      face.entries = {{"type", "pressure"}, {"value", pressure_ * offsets_[&face]}};
    }
    const bool counted = solver_.number_or("number of coupled surfaces", 0) > 0;
    const DeckEntry* coupling = solver_.find("pressure coupling");
    coupled_ = counted && (coupling == nullptr || coupling->choice({"None", "Explicit", "Implicit",
                                                                    "P-Implicit"}) != "None");
    // Ours is of half the density.
    vessel_.fluid.emplace_back(
        "backflow", counted ? 2 * solver_.number_or("backflow stabilization coefficient", 0.2) : 0);
    add_resistances(faces_of("Resistance"));
    add_windkessels(faces_of("RCR"));
    add_coronaries(faces_of("COR"));
  }

 private:
  using Face = VesselText::Face;

  Face& outlet(const DeckEntry& command) {
    Face& face = deck_.face_of(command);
    if (!face.role.empty() && face.role != "outlet")
      command.refuse("this face is a wall or an inlet too. Give it one condition.");
    face.role = "outlet";
    return face;
  }

  std::vector<Face*> faces_of(const std::string& kind) {
    const std::string count_name = fmt::format("Number of {} Surfaces", kind);
    const DeckEntry* counted = solver_.find(key_of(count_name));
    const int count = counted != nullptr && coupled_ ? counted->whole(0, 1000) : 0;
    const std::string list_key = key_of(fmt::format("list of {} surfaces", kind));
    const DeckEntry* list = count > 0 ? &solver_.need(list_key) : solver_.find(list_key);
    std::vector<double> numbers = list != nullptr ? list->numbers() : std::vector<double>();
    if (std::ssize(numbers) < count) list->refuse(fmt::format("give {} surfaces.", count));
    if (std::ssize(numbers) > count && numbers[count] != 0)
      vessel_.note(
          list->origin,
          fmt::format("svSolver couples only {} of these {} surfaces, and so does the case. "
                      "Check {}, Number of Coupled Surfaces and Pressure Coupling.",
                      count, numbers.size(), count_name));
    numbers.resize(count);
    std::vector<Face*> faces;
    for (const double number : numbers) {
      std::vector<const DeckEntry*> named = deck_.commands.find_all("set surface id vtp");
      std::erase_if(named,
                    [&](auto* command) { return argument_of(*command, 1).number() != number; });
      if (named.size() != 1)
        list->refuse(
            fmt::format("{} set_surface_id_vtp gives the number {:g}. Give it to one face.",
                        named.empty() ? "no" : "more than one", number));
      if (!taken_.insert(faces.emplace_back(&outlet(*named[0]))).second)
        list->refuse(fmt::format("the surface {:g} is listed twice. Keep one.", number));
    }
    return faces;
  }

  /// Of rcrt.dat or cort.dat.
  std::filesystem::path values_file(const std::string& kind) {
    const DeckEntry& list = solver_.need(fmt::format("list of {} surfaces", kind));
    if (!deck_.says(kind + " values from file", false))
      list.refuse(
          "svSolver reads no values for these unless their Values From File is True. Set that.");
    return vessel_.file_of(list, kind + "t.dat");
  }

  void add_start(Face& face) {
    const double start = deck_.commands.number_or("initial pressure", 0) + offsets_[&face];
    if (start != rest_pressure_ && vessel_.starts_from_rest())
      face.entries.emplace_back("initial_pressure", pressure_ * start);
  }

  void add_resistances(const std::vector<Face*>& faces) {
    if (faces.empty()) return;
    const DeckEntry& given = solver_.need("resistance values");
    const std::vector<double> values = given.numbers();
    if (values.size() < faces.size()) given.refuse("give as many values as surfaces.");
    for (std::size_t i = 0; i < faces.size(); ++i)
      faces[i]->entries = {{"type", "resistance"},
                           {"resistance", vessel_.resistance_factor() * values[i]},
                           {"value", pressure_ * offsets_[faces[i]]}};
  }

  void add_windkessels(const std::vector<Face*>& faces) {
    if (faces.empty()) return;
    const std::string file = values_file("rcr").string();
    std::vector<StoredWindkessel> stored = parse_rcrt(read_data(file), file);
    if (stored.size() < faces.size())
      solver_.need("list of rcr surfaces")
          .refuse(fmt::format("rcrt.dat has only {} outlets. Add the others.", stored.size()));
    if (stored.size() > faces.size())
      vessel_.note(file, fmt::format("{} outlets of rcrt.dat are left over, and unused.",
                                     stored.size() - faces.size()));
    for (std::size_t i = 0; i < faces.size(); ++i) {
      faces[i]->entries = vessel_.windkessel(stored[i].values);
      for (auto& row : stored[i].distal) row[1] = pressure_ * (row[1] + offsets_[faces[i]]);
      add_course(stored[i].distal, faces[i]->entries);
      add_start(*faces[i]);
    }
  }

  /// cort.dat has the coefficients of  p(D) P = q(D) Q + b(D) Pim,  in rising powers of D = d/dt.
  /// For the bed of fluid/ends/, with tau = Rv Cim:
  ///   p = 1 + (tau + Ca (Rm + Rv)) D + Ca tau Rm D^2,  q = Ra p + Rm + Rv + tau Rm D,  b = tau D.
  void add_coronary(WordReader& reader, Face& face) {
    const int count = reader.whole(1, 1e6, "a count of rows");
    std::array<std::array<double, 3>, 3> terms{};
    for (auto& polynomial : terms)
      for (double& term : polynomial) term = reader.number("a coefficient");
    for (const double unit = terms[1][0]; auto& polynomial : terms)
      for (double& term : polynomial) term /= unit;
    const auto& [q, p, b] = terms;
    const double proximal = q[2] / p[2];
    const double compliance = p[2] / (q[1] - proximal * p[1]);
    const double tau = p[1] - compliance * (q[0] - proximal);
    const double micro = p[2] / (compliance * tau);
    const double venous = q[0] - proximal - micro;
    if (!(proximal >= 0 && compliance > 0 && tau > 0 && venous > 0 && b[0] == 0))
      reader.refuse(
          "the nine coefficients up to here, for one of the COR Surfaces, are not those of three "
          "positive resistances and two compliances. Give them with more digits, or correct them.");
    for (int rate = 0; rate < 2; ++rate)
      if (reader.number("a first rate") != 0)
        vessel_.note(solver_.need("list of cor surfaces").origin,
                     "the first rates of flow and pressure in cort.dat are unused. They fade with "
                     "the start-up.");
    std::vector<std::array<double, 2>> squeeze = read_course(reader, count);
    for (auto& row : squeeze) row[1] *= pressure_ * b[1] / tau;
    const double resistance = vessel_.resistance_factor();
    face.entries = vessel_.windkessel({proximal, compliance, venous});
    face.entries[0].second = "coronary";
    face.entries.insert(face.entries.end(), {{"micro_resistance", resistance * micro},
                                             {"myocardial_compliance", tau / venous / resistance},
                                             {"venous_pressure", pressure_ * offsets_[&face]}});
    add_course(squeeze, face.entries);
    add_start(face);
  }

  void add_coronaries(const std::vector<Face*>& faces) {
    if (faces.empty()) return;
    const std::string file = values_file("cor").string();
    const std::string text = read_data(file);
    WordReader reader(text, file);
    reader.whole(0, 1e6, "a count of rows");
    for (Face* face : faces) add_coronary(reader, *face);
    if (!reader.ahead().empty()) vessel_.note(file, "cort.dat has more outlets, which are unused.");
  }

  SvSolverDeck& deck_;
  const DeckEntry& solver_;
  VesselText& vessel_;
  double pressure_;
  double rest_pressure_;
  bool coupled_ = false;
  std::map<const Face*, double> offsets_;
  std::set<const Face*> taken_;
};

}  // namespace

void add_outlets(SvSolverDeck& deck, double rest_pressure) {
  SvSolverOutlets(deck, rest_pressure).add();
}

}  // namespace intima
