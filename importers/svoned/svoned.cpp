// svOneDSolver's input. Its joints, and not its nodes, say what is connected.
#include "intima/importers/svoned/svoned.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "intima/core/error.h"
#include "intima/core/text.h"
#include "intima/importers/network_text.h"
#include "intima/importers/svoned/svoned_cards.h"

namespace intima {
namespace {

/// The words of a SEGMENT.
enum SegmentWord {
  segment_id = 2,
  segment_length,
  segment_cells,
  first_node,
  last_node,
  first_area,
  last_area,
  first_flow,
  segment_material,
  loss_kind,
  branch_angle,
  upstream_id,
  branch_id,
  end_kind,
  end_table
};

class SvOneDImporter {
 public:
  SvOneDImporter(const std::string& text, const std::string& file)
      : file_(file),
        cards_(text, file),
        text_(file, "cgs"),
        segments_(cards_.all("segment")),
        nodes_(segments_.size()) {}

  ImportedCase run() {
    if (segments_.empty() || cards_.all("solveroptions").empty())
      throw InputError(file_ + ": it needs a SEGMENT and SOLVEROPTIONS. Add what is missing.");
    for (const Card& segment : segments_)
      if (!numbers_.emplace(segment.number(segment_id, "its number"), numbers_.size()).second)
        segment.refuse("another segment has this number. Correct one.");
    for (const Card& joint : cards_.all("joint")) add_joint(joint);
    add_fluid(cards_.named("material", segments_[0], segment_material));
    for (std::size_t s = 0; s < segments_.size(); ++s) add_segment(s);
    if (cards_.all("solveroptions").size() > 1)
      cards_.all("solveroptions")[1].refuse("it is given twice. Remove one.");
    add_options(cards_.all("solveroptions")[0]);
    for (const Card& model : cards_.all("model")) model.used = true;
    if (text_.nodes.size() < node_names_.size()) text_.nodes.clear();
    text_.note(segments_[0].origin,
               "the segments' counts of elements, and the solver's quadrature, tolerance, form and "
               "stabilisation are unused.");
    return text_.finish(cards_.unused());
  }

 private:
  using Entries = NetworkText::Entries;

  std::size_t segment_at(const Card& card, std::size_t index) const {
    const auto found = numbers_.find(card.number(index, "a segment's number"));
    if (found == numbers_.end())
      card.refuse(
          fmt::format("there is no segment {}. Correct the number.", in_quotes(card.words[index])));
    return found->second;
  }

  void add_joint(const Card& joint) {
    joint.used = true;
    const std::string name = NetworkText::free_name(joint.word(1, "its name"), node_names_);
    for (const int end : {1, 0}) {
      const Card& list =
          cards_.named(end == 1 ? "jointinlet" : "jointoutlet", joint, end == 1 ? 3 : 4);
      if (list.positive(2, "the count of its segments") !=
          static_cast<double>(list.words.size() - 3))
        list.refuse("it lists another count of segments than it says. Correct one.");
      for (std::size_t i = 3; i < list.words.size(); ++i) {
        std::string& node = nodes_[segment_at(list, i)][end];
        if (!node.empty())
          list.refuse(fmt::format("that end of segment {} is in the joint {} already. Keep one.",
                                  printable(list.words[i]), in_quotes(node)));
        node = name;
      }
    }
  }

  void add_fluid(const Card& material) {
    first_material_ = &material;
    text_.fluid = {{"density", material.positive(3, "the density")},
                   {"viscosity", material.number(4, "the viscosity")},
                   {"junction", "static"},
                   {"momentum_factor", 1 + 1 / (1 + material.positive(6, "the profile's order"))}};
  }

  /// Only the product of thickness and modulus counts, so the wall is given a tenth of the radius.
  void add_wall(const Card& material, Entries& entries) {
    for (const std::size_t index : {3, 4})
      if (material.number(index, "the density and the viscosity") !=
          first_material_->number(index, ""))
        material.refuse(
            "a network has one fluid. Give all materials the same density and viscosity.");
    const double order = material.positive(6, "the profile's order");
    if (order != first_material_->number(6, ""))
      text_.note(material.origin,
                 "each material has its own friction, but all have the first one's factor on the "
                 "flux of momentum.");
    const std::string law = material.choice(2, "its law");
    if (law != "linear" && law != "olufsen")
      material.refuse("this law is not known. Write LINEAR or OLUFSEN.");
    const Value modulus =
        law == "linear" ? Value(7.5 * material.positive(7, "k1"))
                        : Value(fmt::format("10 * ({:.12g} * exp({:.12g} * r) + {:.12g})",
                                            material.number(7, "k1"), material.number(8, "k2"),
                                            material.number(9, "k3")));
    entries.insert(entries.end(),
                   {{"law", law},
                    {"thickness", "0.1 * r"},
                    {"young_modulus", modulus},
                    {"reference_pressure", material.number(5, "the reference pressure")},
                    {"friction", order}});
  }

  /// That of Young and Tsai, "Flow characteristics in models of arterial stenoses", whose term for
  /// the viscosity is the vessel's own friction.
  void add_loss(const Card& segment, Entries& entries) {
    const std::string kind =
        DeckEntry{segment.words[0], segment.word(loss_kind, "its kind of loss"), segment.origin}
            .choice({"NONE", "STENOSIS", "BRANCH_THROUGH_DIVIDING", "BRANCH_SIDE_DIVIDING",
                     "BRANCH_THROUGH_CONVERGING", "BRANCH_SIDE_CONVERGING", "BIFURCATION_BRANCH"});
    if (kind == "NONE") return;
    if (kind != "STENOSIS")
      return text_.note(
          segment.origin,
          fmt::format("the loss {} is left out, since svOneDSolver has no law for it. "
                      "Give the case's vessel a `loss`.",
                      in_quotes(segment.words[loss_kind])));
    const double ratio =
        std::min(segment.number(first_area, ""), segment.number(last_area, "")) /
        segments_[segment_at(segment, upstream_id)].positive(last_area, "its last area");
    entries.emplace_back("loss", 1.52 * std::pow(1 - std::min(ratio, 1.0), 2));
    text_.note(segment.origin,
               "a stenosis has Young and Tsai's loss beside its own friction. svOneDSolver takes "
               "that friction over 0.83 of the length and 1.64 diameters.");
  }

  void add_segment(std::size_t s) {
    const Card& segment = segments_[s];
    segment.used = true;
    const std::string name = NetworkText::free_name(segment.word(1, "its name"), vessel_names_);
    auto& [from, to] = nodes_[s];
    if (from.empty() && s > 0)
      segment.refuse(
          "no joint leads to it, and only the first segment has the inlet. Add it to a "
          "JOINTOUTLET.");
    if (!from.empty() && s == 0)
      segment.refuse(
          "the first segment has the inlet, but a joint leads to this one. Put another first.");
    if (from == to && s > 0)
      segment.refuse("both of its ends are in one joint. Correct the joint.");
    if (s == 0) from = NetworkText::free_name("inlet", node_names_);
    if (to.empty())
      add_outlet(segment, to = NetworkText::free_name(name, node_names_));
    else if (segment.choice(end_kind, "its condition") != "nobound")
      segment.refuse(
          "it has an outlet, and ends in a joint as well. Write NOBOUND, or correct the joint.");
    const double first =
        std::sqrt(segment.positive(first_area, "its first area") / std::numbers::pi);
    const double last = std::sqrt(segment.positive(last_area, "its last area") / std::numbers::pi);
    Entries entries = {{"from", from},
                       {"to", to},
                       {"length", segment.positive(segment_length, "its length")},
                       {"radius", first == last ? Value(first) : Value(Value::List{first, last})}};
    add_wall(cards_.named("material", segment, segment_material), entries);
    add_loss(segment, entries);
    if (const double flow = segment.number(first_flow, "its first flow"); flow != 0)
      entries.emplace_back("initial_flow", flow);
    text_.vessels.emplace_back(name, entries);
    for (const auto& [node, index] : {std::pair(from, first_node), std::pair(to, last_node)})
      if (const Card* place = cards_.find("node", segment.words[index]);
          place != nullptr && placed_.insert(node).second)
        text_.nodes.push_back(
            {node,
             {{"position",
               Value::List{place->number(2, "x"), place->number(3, "y"), place->number(4, "z")}}}});
  }

  /// The rows from `first` on, which repeat.
  static void add_rows(const Card& table, std::size_t first, Entries& entries) {
    std::vector<std::array<double, 2>> rows;
    for (std::size_t i = first; i < table.rows.size(); ++i) {
      const auto& [time, value, origin] = table.rows[i];
      if (i > first && time <= table.rows[i - 1].time)
        throw InputError(
            fmt::format("{}: the time {:g} follows {:g}. Sort the rows, or correct it.", origin,
                        time, table.rows[i - 1].time));
      rows.push_back({time, value});
    }
    add_course(rows, entries);
  }

  static void expect_rows(const Card& table, std::size_t least, std::size_t most,
                          const char* meaning) {
    if (table.rows.size() < least || table.rows.size() > most)
      table.refuse(fmt::format("it has {} rows. Give {}.", table.rows.size(), meaning));
  }

  Entries resistance_of(const Card& table, bool through_time) {
    const std::vector<Card::Row>& rows = table.rows;
    const bool level = std::all_of(rows.begin(), rows.end(), [&](const Card::Row& row) {
      return std::abs(row.value - rows[0].value) <= 1e-6 * rows[0].value;
    });
    if (through_time && !level)
      table.refuse("a resistance cannot vary in time here. Give one value.");
    Entries entries = {{"type", "resistance"}, {"resistance", rows[0].value}};
    if (through_time || rows.size() == 1) return entries;
    if (level && rows[1].time > rows[0].time) {
      text_.note(table.origin,
                 "a resistance that a table gives at two times is constant here. svOneDSolver "
                 "takes its second value for the pressure beyond the outlet.");
      return entries;
    }
    expect_rows(table, 1, 2, "the resistance, and perhaps the pressure beyond it");
    entries.emplace_back("value", rows[1].value);
    return entries;
  }

  void add_outlet(const Card& segment, const std::string& node) {
    const std::string kind = segment.choice(end_kind, "its condition");
    if (kind == "nobound")
      segment.refuse("it ends in no joint, and has no outlet. Give it one of the two.");
    const Card& table = cards_.named("datatable", segment, end_table);
    const auto value = [&](std::size_t row) { return table.rows[row].value; };
    Entries entries = {{"type", "pressure"}};
    if (kind == "pressure") {
      entries.emplace_back("value", value(0));
      if (std::any_of(table.rows.begin(), table.rows.end(),
                      [&](auto& row) { return row.value != value(0); }))
        text_.note(table.origin,
                   "a PRESSURE keeps its table's first value, as in svOneDSolver. PRESSURE_WAVE "
                   "follows the table.");
    } else if (kind == "pressure_wave") {
      add_rows(table, 0, entries);
    } else if (kind == "flow") {
      entries = {{"type", "flow"}, {"scale", -1}};
      add_rows(table, 0, entries);
    } else if (kind == "resistance" || kind == "resistance_time") {
      entries = resistance_of(table, kind == "resistance_time");
    } else if (kind == "rcr") {
      expect_rows(table, 3, 4, "Rp, C, Rd, and perhaps the pressure beyond them");
      entries = {{"type", "windkessel"},
                 {"proximal_resistance", value(0)},
                 {"compliance", value(1)},
                 {"distal_resistance", value(2)}};
      if (table.rows.size() == 4) entries.emplace_back("value", value(3));
    } else if (kind == "coronary") {
      expect_rows(table, 7, table.rows.size(),
                  "Ra, Ra-micro, Ca, Cim, Rv and Pv, and then the pressure in the heart's wall");
      entries = {{"type", "coronary"},
                 {"proximal_resistance", value(0)},
                 {"micro_resistance", value(1)},
                 {"compliance", value(2)},
                 {"myocardial_compliance", value(3)},
                 {"distal_resistance", value(4)},
                 {"venous_pressure", value(5)}};
      add_rows(table, 6, entries);
    } else {
      segment.refuse(fmt::format(
          "the condition {} has no equivalent. Write PRESSURE, FLOW, RESISTANCE, RCR or CORONARY.",
          in_quotes(segment.words[end_kind])));
    }
    (kind == "flow" ? text_.inlets : text_.outlets).emplace_back(node, entries);
  }

  void add_options(const Card& options) {
    options.used = true;
    const double step = options.positive(1, "the time step");
    text_.time = {{"start", "rest"},
                  {"step", step},
                  {"end", step * options.positive(3, "the count of steps")}};
    text_.output = {{"fields_every", std::ceil(options.positive(2, "the steps between results"))}};
    const std::string kind = options.choice(6, "the kind of inlet");
    if (kind != "flow" && kind != "pressure_wave" && kind != "pressure")
      options.refuse("this kind of inlet has no equivalent. Write FLOW or PRESSURE_WAVE.");
    Entries entries = {{"type", kind == "flow" ? "flow" : "pressure"}};
    add_rows(cards_.named("datatable", options, 5), 0, entries);
    text_.inlets.insert(text_.inlets.begin(), {nodes_[0][0], entries});
  }

  std::string file_;
  Cards cards_;
  NetworkText text_;
  const std::vector<Card>& segments_;
  std::vector<std::array<std::string, 2>> nodes_;  ///< Of each segment.
  std::map<double, std::size_t> numbers_;
  std::set<std::string> node_names_;
  std::set<std::string> vessel_names_;
  std::set<std::string> placed_;
  const Card* first_material_ = nullptr;
};

}  // namespace

bool is_svoned(const std::string& text) {
  const auto lines = split(text, '\n');
  return std::any_of(lines.begin(), lines.end(), [](std::string_view line) {
    const std::vector<std::string> words = card_words(line);
    const std::string kind = words.size() > 2 ? lower_case(words[0]) : "";
    return line.find(": ") == std::string::npos &&
           (kind == "segment" || kind == "solveroptions" || kind == "include");
  });
}

ImportedCase import_svoned(const std::string& text, const std::filesystem::path& file) {
  return SvOneDImporter(text, file.string()).run();
}

}  // namespace intima
