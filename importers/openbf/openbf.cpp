#include "intima/importers/openbf/openbf.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "intima/core/settings/expression.h"
#include "intima/core/signals/waveform.h"
#include "intima/core/text.h"
#include "intima/importers/network_text.h"

namespace intima {
namespace {

namespace fs = std::filesystem;

/// Of the ADAN model of Blanco and others, in metres.
constexpr const char* adan_thickness = "r * (0.2802 * exp(-505.3 * r) + 0.1324 * exp(-11.14 * r))";

double not_negative(const DeckEntry& entry) {
  if (entry.number() < 0) entry.refuse("it must not be below 0. Correct it.");
  return entry.number();
}

class OpenBfImporter {
 public:
  OpenBfImporter(const DeckEntry& deck, fs::path folder, fs::path target)
      : deck_(deck),
        folder_(std::move(folder)),
        target_(std::move(target)),
        text_(deck.origin, "si"),
        vessels_(deck.need("network").find_all("item")),
        density_(deck.need("blood").need("rho").positive()) {}

  ImportedCase run() {
    if (vessels_.empty())
      deck_.need("network").refuse("it has no vessels. List them, each after a dash.");
    for (const DeckEntry* vessel : vessels_)
      first_version_ = first_version_ || vessel->find("inlet") != nullptr;
    openbf_keywords(first_version_).check(deck_);
    for (const DeckEntry* vessel : vessels_) {
      ++starts_[node(*vessel, "sn")];
      ++ends_[node(*vessel, "tn")];
    }
    text_.fluid = {{"density", density_},
                   {"viscosity", not_negative(deck_.need("blood").need("mu"))}};
    for (const DeckEntry* vessel : vessels_) add_vessel(*vessel);
    if (text_.inlets.empty())
      deck_.need("network").refuse(
          "a vessel leads to every node, so there is no inlet. Correct sn and tn.");
    for (const char* name : {"project name", "proj name"}) deck_.find(name);
    if (const DeckEntry* solver = deck_.find("solver"))
      if (const DeckEntry* cycles = solver->find("cycles"))
        text_.time = {{"max_cycles", std::clamp(std::round(cycles->number()), 20.0, 1e4)}};
    return text_.finish(deck_.unused());
  }

 private:
  static double node(const DeckEntry& vessel, const char* key) {
    const DeckEntry& entry = vessel.need(key);
    if (entry.number() != std::round(entry.number()) || std::abs(entry.number()) >= 1e9)
      entry.refuse("a node is a whole number of up to nine digits. Correct it.");
    return entry.number() + 0.0;
  }

  /// In openBF 1, R0 wins. In openBF 2 it is the default of Rp, and that of Rd.
  std::array<double, 2> radii_of(const DeckEntry& vessel) const {
    const DeckEntry* uniform = first_version_ ? vessel.find("r0") : nullptr;
    if (uniform != nullptr) return {uniform->positive(), uniform->positive()};
    const DeckEntry* proximal = vessel.find("rp");
    const double first = (proximal != nullptr ? *proximal : vessel.need("r0")).positive();
    const DeckEntry* distal = vessel.find("rd");
    return {first, distal != nullptr ? distal->positive() : first};
  }

  /// Both give the pressure  Gamma / (A0 sqrt(A)) dA/dt,  which is a damping of 2 Gamma / (sqrt(pi)
  /// r^2).
  static void add_damping(const DeckEntry& vessel, const Value& thickness,
                          NetworkText::Entries& entries) {
    if (const DeckEntry* viscosity = vessel.find("phi");
        viscosity != nullptr && not_negative(*viscosity) > 0)
      entries.emplace_back("damping", fmt::format("{:.12g} / r^2", 4 * viscosity->number() *
                                                                       thickness.number() / 3));
    if (const DeckEntry* viscous = vessel.find("visco elastic");
        viscous != nullptr && viscous->flag())
      entries.emplace_back("damping", "2 * (0.6 + 0.00075 / r) / (sqrt(pi) * r^2)");
  }

  void add_vessel(const DeckEntry& vessel) {
    const double from = node(vessel, "sn");
    const double to = node(vessel, "tn");
    if (from == to) vessel.need("tn").refuse("the vessel ends where it starts. Correct sn or tn.");
    const auto [first, last] = radii_of(vessel);
    const DeckEntry* given = vessel.find("h0");
    // openBF 1 takes the usual thickness at the mean radius, and openBF 2 at each.
    Value thickness = first_version_ ? Value(adan_({(first + last) / 2})) : Value(adan_thickness);
    if (given != nullptr && !(first_version_ && given->number() == 0))
      thickness = given->positive();
    const DeckEntry* reference = vessel.find("pext");
    const DeckEntry* order = vessel.find("gamma profile");
    const double modulus = vessel.need("e").positive();
    const double pressure = reference != nullptr ? reference->number() : 0;
    text_.vessels.push_back(
        {NetworkText::free_name(vessel.need("label").value, names_),
         {{"from", from},
          {"to", to},
          {"length", vessel.need("l").positive()},
          {"radius", first == last ? Value(first) : Value(Value::List{first, last})},
          {"thickness", thickness},
          {"young_modulus", modulus},
          {"reference_pressure", pressure},
          {"friction", order != nullptr ? order->positive()
                       : first_version_ ? 9
                                        : 2}}});
    add_damping(vessel, thickness, text_.vessels.back().second);
    tell_differences(vessel, first != last);
    if (first_version_ ? vessel.find("inlet") != nullptr : !ends_.contains(from))
      add_inlet(vessel, from);
    else if (!ends_.contains(from))
      vessel.need("sn").refuse(
          "no vessel ends at this node, and this one has no inlet. Add one, or correct the node.");
    if (starts_.contains(to)) return;
    if (ends_[to] > 1)
      vessel.need("tn").refuse(
          "several vessels end here, and none goes on. Give each its own node, or add one.");
    const double wall = thickness.is_number() ? thickness.number() : adan_({last});
    add_outlet(
        vessel, to,
        std::sqrt(2 * density_ * modulus * wall / (3 * last)) / (std::numbers::pi * last * last),
        pressure);
  }

  void tell_differences(const DeckEntry& vessel, bool tapers) {
    if (const DeckEntry* cells = vessel.find("m"))
      text_.note(cells->origin,
                 "M is unused in every vessel, since the cells are chosen here. mesh.cell_size "
                 "sets them.");
    if (starts_.at(node(vessel, "sn")) > 1)
      text_.note(vessel.origin,
                 "the total pressures match at a bifurcation here. For the static ones, as in "
                 "openBF, set fluid.junction = \"static\".");
    if (tapers && !first_version_)
      text_.note(vessel.need("rd").origin,
                 "the vessels taper here, as the file says. openBF 2 loses their taper.");
    for (const char* spelling : {"gamma_profile", "inlet_impedance_matching", "visco-elastic"})
      if (const DeckEntry* given = vessel.find(key_of(spelling));
          given != nullptr && given->name != spelling)
        text_.note(given->origin,
                   fmt::format("`{}` counts here. openBF ignores it unless it is spelt `{}`.",
                               printable(given->name), spelling));
  }

  /// Beside the model, where the path is from some other folder.
  fs::path inflow_file(const DeckEntry& entry, std::string name) {
    name = with_forward_slashes(std::move(name));
    for (const fs::path& file : {folder_ / name, folder_ / fs::path(name).filename()})
      if (is_file(file)) return file.lexically_normal();
    entry.refuse(
        fmt::format("there is no inflow {} beside the model. Put it there, or correct the name.",
                    in_quotes(name)));
  }

  void add_inlet(const DeckEntry& vessel, double from) {
    const DeckEntry* type = first_version_ ? &vessel.need("inlet") : nullptr;
    const bool by_pressure =
        type != nullptr && (lower_case(type->value) == "p" || type->value == "2");
    if (type != nullptr && !by_pressure && lower_case(type->value) != "q" && type->value != "1")
      type->refuse("this kind of inlet is not known. Write Q or P.");
    vessel.find("inlet number");
    if (!fed_.insert(from).second) return;
    const DeckEntry* named = first_version_ ? &vessel.need("inlet file") : deck_.find("inlet file");
    const fs::path file = named != nullptr
                              ? inflow_file(*named, named->value)
                              : inflow_file(deck_.need("project name"),
                                            deck_.need("project name").value + "_inlet.dat");
    if (starts_[from] > 1)
      text_.note(
          vessel.origin,
          "vessels that start at one inlet share its flow here. openBF gives each all of it.");
    const std::string text = plain_typography(read_text(file, largest_deck));
    const std::vector<double> values =
        parse_waveform(text, file.string(),
                       {"inlet", by_pressure ? dimension::pressure : dimension::flow(true)})
            .values;
    tell_of_lost_exponents(text, file);
    NetworkText::Entries entries = {{"type", by_pressure ? "pressure" : "flow"}};
    const bool level = !values.empty() &&
                       std::count(values.begin(), values.end(), values[0]) == std::ssize(values);
    if (level && !text_.inlets.empty())
      entries.emplace_back("value", values[0]);
    else
      entries.insert(entries.end(),
                     {{"file", path_from(target_, file)}, {"interpolation", "linear"}});
    text_.inlets.emplace_back(fmt::format("{:.0f}", from), entries);
  }

  void tell_of_lost_exponents(const std::string& text, const fs::path& file) {
    for (int line = 0; const auto row : split(text, '\n')) {
      ++line;
      const auto words = split_on_blanks(row);
      const double value = words.size() == 2 ? std::abs(parse_number(words[1]).value_or(0)) : 0;
      if (value > 0 && value < 1e-40)
        text_.note(fmt::format("{}:{}", file.string(), line),
                   fmt::format("the inflow's {} is as good as 0, and its exponent may be mistyped. "
                               "It is used as it stands.",
                               printable(words[1])));
    }
  }

  void add_outlet(const DeckEntry& vessel, double to, double impedance, double at_rest) {
    const DeckEntry* given = vessel.find("outlet");
    std::string kind = given != nullptr               ? lower_case(given->value)
                       : vessel.find("r1") != nullptr ? "wk3"
                                                      : "reflection";
    if (kind == "1" || kind == "2" || kind == "3") kind = kind == "1" ? "reflection" : "wk" + kind;
    NetworkText::Entries& entries =
        text_.outlets.emplace_back(fmt::format("{:.0f}", to), NetworkText::Entries()).second;
    if (kind == "reflection") {
      const DeckEntry* share = vessel.find("rt");
      if (share == nullptr && (given != nullptr || first_version_))
        vessel.need("tn").refuse(
            "no vessel starts at this node, and this one has no whole outlet. Add `outlet` with "
            "its values, or correct the node.");
      if (share == nullptr)
        text_.note(vessel.origin, "an end without an outlet absorbs its waves, as in openBF 2.");
      if (share != nullptr && std::abs(share->number()) > 1)
        share->refuse("a reflection is from -1 to 1. Correct it.");
      entries = {{"type", "absorbing"},
                 {"reflection", share != nullptr ? share->number() : 0},
                 {"value", at_rest}};
      return;
    }
    if (kind != "wk2" && kind != "wk3")
      vessel.need("outlet").refuse(
          "this kind of outlet is not known. Write wk2, wk3 or reflection.");
    const DeckEntry* second = kind == "wk3" || !first_version_ ? vessel.find("r2") : nullptr;
    if (second != nullptr && second->number() == 0) second = nullptr;
    const DeckEntry* matches = vessel.find("inlet impedance matching");
    double proximal = second != nullptr ? not_negative(vessel.need("r1")) : 0;
    const double total =
        second != nullptr ? proximal + second->positive() : vessel.need("r1").positive();
    if (second == nullptr && !first_version_)
      text_.note(vessel.need("r1").origin,
                 "without R2, R1 is the whole resistance, of which the vessel's impedance comes "
                 "first. openBF 2 makes the whole 2 R1 less that impedance.");
    // So a wk2 has three elements too, as in openBF.
    if (second == nullptr || (matches != nullptr && matches->flag())) {
      proximal = std::min(impedance, 0.9 * total);
      if (proximal < impedance)
        text_.note(vessel.need("r1").origin,
                   "where the vessel's impedance is over nine tenths of an outlet's whole "
                   "resistance, the first resistance is that share.");
    }
    entries = {{"type", "windkessel"},
               {"proximal_resistance", proximal},
               {"compliance", not_negative(vessel.need("cc"))},
               {"distal_resistance", total - proximal}};
    if (const DeckEntry* beyond = vessel.find("pout"))
      entries.emplace_back("value", beyond->number());
  }

  const DeckEntry& deck_;
  fs::path folder_;
  fs::path target_;
  NetworkText text_;
  std::vector<const DeckEntry*> vessels_;
  double density_;
  Expression adan_{adan_thickness, {"r"}};
  bool first_version_ = false;
  std::map<double, int> starts_;  ///< How many vessels, by node.
  std::map<double, int> ends_;
  std::set<double> fed_;
  std::set<std::string> names_;
};

}  // namespace

ImportedCase import_openbf(const DeckEntry& deck, const fs::path& folder, const fs::path& target) {
  return OpenBfImporter(deck, folder, target).run();
}

}  // namespace intima
