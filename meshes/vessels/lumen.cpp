#include "intima/meshes/vessels/lumen.h"

#include <fmt/format.h>

#include <algorithm>

#include "intima/core/text.h"
#include "intima/meshes/formats/gmsh_names.h"
#include "intima/meshes/vessel_mesh.h"

namespace intima {
namespace {

using Edge = Lumen::Edge;
constexpr int wall = static_cast<int>(Boundary::wall);
constexpr int axis = static_cast<int>(Boundary::axis);
constexpr int unknown = 4;

bool has_any(const std::string& name, const std::vector<const char*>& parts) {
  return std::any_of(parts.begin(), parts.end(), [plain = plain_name(name)](const char* part) {
    return plain.find(part) != std::string::npos;
  });
}

bool says_solid(const std::string& name) {
  return has_any(name, {"solid", "wall", "struct", "tissue", "plaque", "stent", "thromb", "clot",
                        "intima", "media", "adventitia", "valve", "obstacle", unlisted_mark});
}

int role_of(const GmshFile::Edge& line) {
  return static_cast<int>(
      std::find(vessel_curves.begin(), vessel_curves.end(), plain_name(line.name)) -
      vessel_curves.begin());
}

std::string quoted_list(const std::set<std::string>& names) {
  std::vector<std::string> list;
  list.reserve(names.size());
  for (const auto& name : names) list.push_back(name.empty() ? "without a name" : in_quotes(name));
  return join_some(list);
}

class LumenFinder {
 public:
  LumenFinder(const GmshFile& source, std::vector<std::string>& warnings, bool has_solid)
      : source_(source), warnings_(warnings), has_solid_(has_solid) {}

  Lumen find() {
    choose_cells();
    name_edges();
    check_boundary();
    tell_of_idle_curves();
    return std::move(lumen_);
  }

 private:
  std::string near(const Edge& edge) const {
    const Point point = (source_.points[edge.first] + source_.points[edge.second]) / 2;
    return fmt::format("({:g}, {:g})", point.x(), point.y());
  }

  int cells_at(const Edge& edge) const { return cells_at_.contains(edge) ? cells_at_.at(edge) : 0; }

  /// Beside a surface whose name says that it is blood, another one is blood only if it lies on the
  /// axis, and so is a stretch of the vessel and not a coat around it.
  std::set<std::string> blood_surfaces(const std::set<std::string>& all) const {
    std::set<int> axis_points;
    for (const auto& line : source_.edges)
      if (role_of(line) == axis) axis_points.insert(line.ends.begin(), line.ends.end());
    std::map<std::string, bool> is_blood;
    for (const auto& name : all) is_blood[name] = says_blood(name);
    // A cell on the axis that is blood already says nothing about its other groups, such as "all".
    std::set<std::vector<int>> known;
    for (const auto& cell : source_.cells)
      if (is_blood[cell.name]) known.insert(cell.corners);
    std::set<std::string> on_axis;
    for (const auto& cell : source_.cells)
      for (const int corner : cell.corners)
        if (axis_points.contains(corner) && !known.contains(cell.corners))
          on_axis.insert(cell.name);
    const bool named = !known.empty();
    std::set<std::string> chosen;
    for (const auto& name : all)
      if (plain_name(name) == "fluid" || all.size() == 1 ||
          (!says_solid(name) && (is_blood[name] || !named || on_axis.contains(name))))
        chosen.insert(name);
    return chosen;
  }

  void choose_cells() {
    std::set<std::string> all;
    for (const auto& cell : source_.cells) all.insert(cell.name);
    const std::set<std::string> chosen = blood_surfaces(all);
    std::set<std::set<int>> seen;
    std::set<std::string> assumed;
    for (const auto& cell : source_.cells) {
      if (!chosen.contains(cell.name) ||
          !seen.emplace(cell.corners.begin(), cell.corners.end()).second)
        continue;
      lumen_.cells.push_back(&cell);
      for (std::size_t i = 0, n = cell.corners.size(); i < n; ++i)
        ++cells_at_[std::minmax(cell.corners[i], cell.corners[(i + 1) % n])];
    }
    for (const auto& name : all) {
      if (!chosen.contains(name))
        left_out_.insert(name);
      else if (!says_blood(name) && all.size() > 1)
        assumed.insert(name);
    }
    if (chosen.empty())
      source_.refuse(fmt::format("no surface is the fluid. {} Name it in geometry.names.fluid.",
                                 list_surfaces(source_)));
    if (!assumed.empty())
      warnings_.push_back(fmt::format(
          "the surface {} is taken for blood. geometry.names.fluid says which surfaces are.",
          quoted_list(assumed)));
    if (!left_out_.empty() && !has_solid_)
      warnings_.push_back(fmt::format(
          "the surface {} is unused: only the fluid is meshed, and the wall is a thin "
          "one on its boundary. If the surface holds "
          "blood, add it to geometry.names.fluid. If it is the wall, set wall.model = \"solid\".",
          quoted_list(left_out_)));
  }

  /// A line for the case, with a guess at each curve that lacks our name.
  std::string suggestion() const {
    const std::array<std::vector<const char*>, 4> hints = {
        {{"inlet", "inflow", "entr", "left"},
         {"out", "exit", "right"},
         {"wall", "slip", "top", "interface", "fsi"},
         {"sym", "axi", "cent", "bottom"}}};
    std::vector<std::string> pairs;
    for (int which = 0; which < 4; ++which) {
      if (!lumen_.boundaries[which].empty()) continue;
      std::string guess = "\"NAME\"";
      for (const auto& [edge, name] : strangers_)
        if (has_any(name, hints[which])) guess = in_quotes(name);
      pairs.push_back(fmt::format("{} = {}", vessel_curves[which], guess));
    }
    return fmt::format("geometry.names = {{ {} }}",
                       pairs.empty() ? R"(wall = ["wall", "NAME"])" : join(pairs));
  }

  [[noreturn]] void refuse_names(const std::string& problem) const {
    const std::string aside =
        left_out_.empty()
            ? ""
            : fmt::format(
                  " The surface {} is left out, because it is not named as the fluid, so "
                  "the curves must bound the rest. If it does hold blood, list it in "
                  "geometry.names.fluid.",
                  quoted_list(left_out_));
    source_.refuse(
        fmt::format("{}{} {} Name the boundary's curves inlet, outlet, wall and axis, or say which "
                    "is which, by "
                    "name or number: {}.",
                    problem, aside, list_curves(source_), suggestion()));
  }

  void name_edges() {
    for (const auto& line : source_.edges) {
      const Edge edge = std::minmax(line.ends[0], line.ends[1]);
      const int which = role_of(line);
      if (which == wall && cells_at(edge) > 1)
        source_.refuse(fmt::format(
            "the curve \"wall\" runs through the fluid at {}. {} Name the one that holds the blood "
            "in geometry.names.fluid, or take that piece out of the wall.",
            near(edge), list_surfaces(source_)));
      if (cells_at(edge) != 1) continue;
      if (which == unknown)
        strangers_[edge] = line.name;
      else if (lumen_.boundaries[which].insert(edge).second && !named_.insert(edge).second)
        refuse_names(fmt::format("the edge at {} has two names.", near(edge)));
    }
  }

  void check_boundary() const {
    for (const auto& [edge, name] : strangers_)
      if (!named_.contains(edge))
        refuse_names(fmt::format("the physical curve {} is unknown.", in_quotes(name)));
    const auto bare = std::find_if(cells_at_.begin(), cells_at_.end(), [&](const auto& entry) {
      return entry.second != 2 && !named_.contains(entry.first);
    });
    for (int which = 0; which < 4; ++which) {
      if (!lumen_.boundaries[which].empty()) continue;
      if (which == axis && bare == cells_at_.end())
        source_.refuse(
            "no boundary curve is named \"axis\": the fluid lies between two walls. Intima models "
            "one half of a symmetric vessel, so mesh the half between the centre line, named axis, "
            "and one wall. For a channel whose straight lower wall is rigid, name that wall axis "
            "instead, and set fluid.axis = \"no-slip\".");
      refuse_names(fmt::format("no boundary curve is named \"{}\".", vessel_curves[which]));
    }
    if (bare != cells_at_.end())
      refuse_names(fmt::format("the boundary at {} has no name.", near(bare->first)));
  }

  void tell_of_idle_curves() {
    std::array<std::set<std::string>, 2> idle;
    for (const auto& line : source_.edges)
      if (role_of(line) == unknown || cells_at(std::minmax(line.ends[0], line.ends[1])) != 1)
        idle[role_of(line) == unknown ? 0 : 1].insert(line.name);
    if (!idle[0].empty() && source_.has_groups)
      warnings_.push_back(fmt::format(
          "the physical curve {} is unused. Only inlet, outlet, wall and axis set conditions, and "
          "geometry.names says which curves those are.",
          quoted_list(idle[0])));
    if (!idle[1].empty() && !has_solid_)
      warnings_.push_back(
          fmt::format("part of the curve {} is not on the fluid's boundary, and is unused.",
                      quoted_list(idle[1])));
  }

  const GmshFile& source_;
  std::vector<std::string>& warnings_;
  bool has_solid_;
  Lumen lumen_;
  std::map<Edge, int> cells_at_;
  std::set<std::string> left_out_;
  std::set<Edge> named_;
  std::map<Edge, std::string> strangers_;  ///< Boundary edges, by names that are not ours.
};

}  // namespace

bool says_blood(const std::string& name) {
  return has_any(name, {"fluid", "blood", "lumen", "liquid", "water"}) &&
         !has_any(name, {unlisted_mark});
}

Lumen find_lumen(const GmshFile& source, std::vector<std::string>& warnings, bool has_solid) {
  return LumenFinder(source, warnings, has_solid).find();
}

Lumen find_lumen(const GmshFile& source, std::vector<std::string>& warnings) {
  return find_lumen(source, warnings, false);
}

}  // namespace intima
