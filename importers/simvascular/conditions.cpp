#include "intima/importers/simvascular/conditions.h"

#include <fmt/format.h>

#include <algorithm>

#include "intima/core/text.h"
#include "intima/importers/simvascular/data_files.h"

namespace intima {
namespace {

namespace fs = std::filesystem;

class Conditions {
 public:
  Conditions(bool has_wall, VesselText& vessel) : has_wall_(has_wall), vessel_(vessel) {}

  void add(const DeckEntry& condition) {
    const auto face =
        std::find_if(vessel_.faces.begin(), vessel_.faces.end(),
                     [&](const auto& known) { return known.name == condition.value; });
    if (face == vessel_.faces.end())
      condition.refuse(
          fmt::format("{} is no face of the mesh. Correct the name.", in_quotes(condition.value)));
    const DeckEntry& type = condition.need("type");
    const std::string kind = type.choice(
        {"Dirichlet|Dir", "Neumann|Neu", "CMM|Coupled Momentum", "Robin|Rbn", "Traction|Trac"});
    // With all three components, the direction is the normal again.
    if (const DeckEntry* direction = condition.find("effective direction")) {
      const std::vector<double> axes = direction->numbers();
      if (const auto free = std::count(axes.begin(), axes.end(), 0.0);
          axes.size() != 3 || free == 1 || free == 2)
        direction->refuse(
            "Intima has no equivalent of a condition on some components of the velocity. Remove "
            "it, "
            "for a wall without slip or a flow along the normal.");
    }
    if (kind == "Robin") return add_support(condition, *face);
    if (!face->role.empty()) condition.refuse("this face has a condition already. Remove one.");
    if (kind != "CMM" && !face->entries.empty()) refuse_support(type);
    if (kind == "Dirichlet") return add_velocity(condition, *face);
    if (kind == "Neumann") return add_outlet(condition, *face);
    if (kind == "Traction") return add_traction(condition, *face);
    if (!has_wall_) type.refuse("this needs the equation CMM. Correct one of them.");
    face->role = "wall";
  }

  void finish(const DeckEntry& equation) {
    for (const VesselText::Face& face : vessel_.faces)
      if (face.role.empty() && !face.entries.empty()) refuse_support(face.source);
    if (stored_ && !stored_->empty())
      vessel_.note(equation.origin, fmt::format("{} outlets of rcrt.dat are left over, and unused.",
                                                stored_->size()));
  }

 private:
  using Entries = VesselText::Entries;

  [[noreturn]] static void refuse_support(const DeckEntry& entry) {
    entry.refuse(
        "Robin has an equivalent only as a steady support of a CMM face, without a load. Remove "
        "it.");
  }

  static std::string course_of(const DeckEntry& condition, const std::vector<std::string>& known) {
    const DeckEntry* course = condition.find("time dependence");
    return course == nullptr ? "Steady" : course->choice(known);
  }

  static bool says(const DeckEntry& condition, const std::string& key) {
    const DeckEntry* entry = condition.find(key);
    return entry != nullptr && entry->flag();
  }

  /// `scale` turns its values into ours.
  void add_signal(const DeckEntry& condition, bool steady, double scale, Entries& entries) {
    if (steady) {
      entries.emplace_back("value", scale * condition.number_or("value", 0) + 0.0);
      return;
    }
    const DeckEntry* samples = condition.find("temporal values file path");
    const DeckEntry& named =
        samples != nullptr ? *samples : condition.need("fourier coefficients file path");
    const fs::path file = vessel_.file_of(named, named.value);
    if (!is_file(file))
      entries.emplace_back("file", vessel_.path_of(file));
    else if (samples != nullptr)
      add_temporal_values(file, says(condition, "ramp function"), entries);
    else
      add_fourier_coefficients(file, entries);
    if (scale != 1) entries.emplace_back("scale", scale);
  }

  void add_map(const DeckEntry& condition, VesselText::Face& face) {
    const DeckEntry* map = condition.find("bct file path");
    const DeckEntry& named =
        map != nullptr ? *map : condition.need("temporal and spatial values file path");
    const fs::path file = vessel_.file_of(named, named.value);
    const std::string path =
        map != nullptr
            ? vessel_.path_of(file)
            : vessel_.add_file(
                  fmt::format("-inflow-{}.vtu", ++maps_),
                  nodal_velocities(file, vessel_.file_of(vessel_.mesh, vessel_.mesh.value)));
    face.entries = vessel_.velocity_map(path);
  }

  void add_velocity(const DeckEntry& condition, VesselText::Face& face) {
    const std::string course = course_of(condition, {"Steady", "Unsteady", "General"});
    if (course == "Steady" && condition.number_or("value", 0) == 0) {
      if (has_wall_)
        condition.refuse(
            "Intima has no equivalent of a rigid part in a wall that moves. Make this face CMM, "
            "and "
            "give it a large young_modulus in the case.");
      face.role = "wall";
      return;
    }
    face.role = "inlet";
    if (course == "General") return add_map(condition, face);
    const bool by_flow = says(condition, "impose flux");
    const DeckEntry* profile = condition.find("profile");
    const bool flat = profile == nullptr || profile->choice({"Flat", "Parabolic"}) == "Flat";
    face.entries = {{"type", by_flow ? "flow" : "velocity"},
                    {"profile", flat ? "plug" : "parabolic"}};
    // SimVascular counts outwards, and a velocity is that at the profile's peak.
    add_signal(condition, course == "Steady",
               by_flow ? -vessel_.factor(dimension::flow(true))
                       : -vessel_.factor(dimension::velocity) / (flat ? 1 : 2),
               face.entries);
  }

  /// That of the face's name in rcrt.dat, or else the next one without a name.
  StoredWindkessel stored_windkessel(const DeckEntry& condition, const VesselText::Face& face) {
    const fs::path file = vessel_.file_of(condition, "rcrt.dat");
    if (!stored_ && is_file(file)) stored_ = parse_rcrt(read_data(file), file.string());
    for (const std::string& name : {face.name, face.file.stem().string(), std::string()}) {
      if (!stored_) break;
      const auto found = std::find_if(stored_->begin(), stored_->end(),
                                      [&](const auto& outlet) { return outlet.name == name; });
      if (found == stored_->end()) continue;
      StoredWindkessel outlet = *found;
      stored_->erase(found);
      return outlet;
    }
    condition.refuse(
        "neither the deck nor an rcrt.dat beside it has this outlet's RCR values. Add them.");
  }

  void add_windkessel(const DeckEntry& condition, VesselText::Face& face) {
    const DeckEntry* given = condition.find("rcr values");
    const DeckEntry& home = given == nullptr || given->inside.empty() ? condition : *given;
    StoredWindkessel outlet{"", {}, {{0, home.number_or("distal pressure", 0)}}};
    if (given == nullptr) {
      outlet = stored_windkessel(condition, face);
    } else if (!given->inside.empty()) {
      outlet.values = {home.need("proximal resistance").number(), home.need("capacitance").number(),
                       home.need("distal resistance").number()};
    } else if (const std::vector<double> values = given->numbers(); values.size() == 3) {
      outlet.values = {values[0], values[1], values[2]};
    } else {
      given->refuse("give (Rp, C, Rd).");
    }
    const double pressure = vessel_.factor(dimension::pressure);
    face.entries = vessel_.windkessel(outlet.values);
    for (auto& row : outlet.distal) row[1] *= pressure;
    add_course(outlet.distal, face.entries);
    if (const double start = home.number_or("initial pressure", 0); start != 0)
      face.entries.emplace_back("initial_pressure", pressure * start);
  }

  void add_outlet(const DeckEntry& condition, VesselText::Face& face) {
    face.role = "outlet";
    const std::string course =
        course_of(condition, {"Steady", "Unsteady", "Resistance", "RCR|Windkessel"});
    if (const DeckEntry* profile = condition.find("profile")) profile->choice({"Flat"});
    for (const char* key : {"impose flux", "zero out perimeter"})
      if (says(condition, key))
        condition.need(key).refuse("Intima has no equivalent of this for a pressure. Remove it.");
    if (course == "RCR") return add_windkessel(condition, face);
    if (course == "Resistance") {
      face.entries = {
          {"type", "resistance"},
          {"resistance", vessel_.resistance_factor() * condition.number_or("value", 0)}};
      return;
    }
    face.entries = {{"type", "pressure"}};
    add_signal(condition, course == "Steady", vessel_.factor(dimension::pressure), face.entries);
  }

  static void add_traction(const DeckEntry& condition, VesselText::Face& face) {
    course_of(condition, {"Steady"});
    if (const DeckEntry* value = condition.find("value"))
      for (const double component : value->numbers())
        if (component != 0)
          value->refuse(
              "Intima has no equivalent of a traction other than 0. Give a pressure, as Neu.");
    face.role = "outlet";
    face.entries = {{"type", "pressure"}, {"value", 0}};
  }

  void add_support(const DeckEntry& condition, VesselText::Face& face) const {
    if (!has_wall_ || (!face.role.empty() && face.role != "wall") || !face.entries.empty())
      refuse_support(condition.need("type"));
    course_of(condition, {"Steady"});
    if (condition.number_or("value", 0) != 0) refuse_support(condition.need("type"));
    const double factor = vessel_.factor(dimension::pressure / dimension::length);
    face.entries = {{"support", factor * condition.number_or("stiffness", 1)},
                    {"damping", factor * condition.number_or("damping", 1)}};
  }

  bool has_wall_;
  VesselText& vessel_;
  std::optional<std::vector<StoredWindkessel>> stored_;
  int maps_ = 0;
};

}  // namespace

void add_conditions(const DeckEntry& equation, bool has_wall, VesselText& vessel) {
  Conditions conditions(has_wall, vessel);
  for (const DeckEntry* condition : equation.find_all("add bc")) conditions.add(*condition);
  conditions.finish(equation);
}

}  // namespace intima
