#include "intima/meshes/gmsh_file.h"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <unordered_map>

#include "intima/core/error.h"
#include "intima/core/text.h"

namespace intima {
namespace {

/// The corners and the order of an element of this Gmsh type. One that is not plane has neither.
std::pair<int, int> shape_of(long type) {
  static const std::map<long, std::pair<int, int>> shapes = {
      {15, {1, 1}}, {1, {2, 1}},  {8, {2, 2}},  {26, {2, 3}}, {27, {2, 4}},
      {2, {3, 1}},  {9, {3, 2}},  {21, {3, 3}}, {23, {3, 4}}, {3, {4, 1}},
      {10, {4, 2}}, {16, {4, 2}}, {36, {4, 3}}, {37, {4, 4}}};
  return shapes.contains(type) ? shapes.at(type) : std::pair(0, 0);
}

class GmshParser {
 public:
  GmshParser(const std::string& text, const std::string& file) : lines_(split(text, '\n')) {
    mesh_.file = file;
  }

  GmshFile parse() {
    while (line_ < lines_.size()) {
      const auto title = trim(lines_[line_++]);
      if (title == "$MeshFormat") read_format();
      if (version_ == 0) continue;
      if (title == "$PhysicalNames") read_names();
      if (title == "$Entities") read_entities();
      if (title == "$Nodes") version_ == 2 ? read_nodes_2() : read_nodes_4();
      if (title == "$Elements") version_ == 2 ? read_elements_2() : read_elements_4();
    }
    line_ = 1;
    if (version_ == 0)
      refuse("this is not a Gmsh mesh. Mesh a .geo file first: gmsh -2 vessel.geo.");
    if (mesh_.cells.empty())
      refuse(
          "there are no triangles or quadrilaterals. Mesh with gmsh -2, and put the surface in a "
          "Physical Surface.");
    return std::move(mesh_);
  }

 private:
  [[noreturn]] void refuse(const std::string& message) const {
    throw InputError(fmt::format("{}:{}: {}", mesh_.file, line_, message));
  }

  void next() {
    do {
      if (line_ == lines_.size()) refuse("the file ends early. Save the mesh again.");
      words_ = split_on_blanks(lines_[line_++]);
    } while (words_.empty());
  }

  double real(std::size_t word) const {
    const auto number = word < words_.size() ? parse_number(words_[word]) : std::nullopt;
    if (!number || std::abs(*number) > 1e15)
      refuse(fmt::format("expected a number as word {} of {}. Save the mesh again.", word + 1,
                         in_quotes(lines_[line_ - 1])));
    return *number;
  }

  long whole(std::size_t word) const { return std::lround(real(word)); }

  long next_count() {
    next();
    return whole(0);
  }

  void read_format() {
    next();
    if ((real(0) < 2 || real(0) > 2.2) && real(0) != 4.1)
      refuse(fmt::format("format {} is not read. Save as 4.1: gmsh -2 -format msh41.", real(0)));
    if (whole(1) != 0) refuse("the mesh is binary. Save it as text, without -bin.");
    version_ = static_cast<int>(real(0));
  }

  void read_names() {
    mesh_.names_line = static_cast<int>(line_);
    for (long n = next_count(); n > 0; --n) {
      next();
      const auto parts = split(lines_[line_ - 1], '"');
      if (parts.size() > 1) names_[{whole(0), whole(1)}] = parts[1];
    }
  }

  void read_entities() {
    const long points = next_count();
    const long curves = whole(1);
    const long surfaces = whole(2);
    for (long n = 0; n < points; ++n) next();
    for (long n = 0; n < curves + surfaces; ++n) {
      next();
      for (long i = 0; i < whole(7); ++i)
        groups_[{n < curves ? 1 : 2, whole(0)}].push_back(std::abs(whole(8 + i)));
    }
  }

  void add_point(long tag, std::size_t first) {
    if (std::abs(real(first + 2)) > 1e-9 * (std::abs(real(first)) + std::abs(real(first + 1))))
      refuse("this node is off the plane z = 0. Mesh a section in x and y.");
    index_[tag] = static_cast<int>(mesh_.points.size());
    mesh_.points.emplace_back(real(first), real(first + 1));
  }

  void read_nodes_2() {
    for (long n = next_count(); n > 0; --n) {
      next();
      add_point(whole(0), 1);
    }
  }

  void read_nodes_4() {
    for (long block = next_count(); block > 0; --block) {
      next();
      std::vector<long> tags;
      for (long n = whole(3); n > 0; --n) tags.push_back(next_count());
      for (const long tag : tags) {
        next();
        add_point(tag, 0);
      }
    }
  }

  void add_element(long type, std::size_t first, const std::vector<long>& groups) {
    const int n_corners = shape_of(type).first;
    const int order = shape_of(type).second;
    if (n_corners == 0)
      refuse(fmt::format("elements of type {} are not read. Mesh a plane section, with gmsh -2.",
                         type));
    const auto nodes = [&](int count) {
      std::vector<int> read(count);
      for (int& node : read) {
        const auto found = index_.find(whole(first++));
        if (found == index_.end())
          refuse("this element names an unknown node. Save the mesh again.");
        node = found->second;
      }
      return read;
    };
    const std::vector<int> corners = nodes(n_corners);
    std::vector<std::vector<int>> edge_nodes(n_corners > 2 ? n_corners : 1);
    for (auto& between : edge_nodes) between = nodes(order - 1);
    const auto name_of = [&](long dimension, long group) {
      return names_.contains({dimension, group}) ? names_[{dimension, group}]
                                                 : std::to_string(group);
    };
    if (n_corners > 2)
      mesh_.cells.push_back({corners, static_cast<int>(line_),
                             groups.empty() || groups[0] == 0 ? "" : name_of(2, groups[0]),
                             edge_nodes});
    for (const long group : groups)
      if (n_corners == 2 && group != 0)
        mesh_.edges.push_back({{corners[0], corners[1]}, name_of(1, group), edge_nodes[0]});
  }

  void read_elements_2() {
    for (long n = next_count(); n > 0; --n) {
      next();
      add_element(whole(1), 3 + std::abs(whole(2)), {whole(2) > 0 ? std::abs(whole(3)) : 0});
    }
  }

  void read_elements_4() {
    for (long block = next_count(); block > 0; --block) {
      next();
      const std::vector<long> groups = groups_[{whole(0), whole(1)}];
      const long type = whole(2);
      for (long n = whole(3); n > 0; --n) {
        next();
        add_element(type, 1, groups);
      }
    }
  }

  std::vector<std::string_view> lines_;
  std::size_t line_ = 0;
  std::vector<std::string_view> words_;
  int version_ = 0;
  // By dimension and number.
  std::map<std::pair<long, long>, std::string> names_;
  std::map<std::pair<long, long>, std::vector<long>> groups_;
  std::unordered_map<long, int> index_;
  GmshFile mesh_;
};

}  // namespace

GmshFile parse_gmsh(const std::string& text, const std::string& file) {
  return GmshParser(text, file).parse();
}

Keys gmsh_keys(const std::string& help) {
  return {Key("geometry.file", help).path(),
          Key("geometry.unit", "The unit of the Gmsh mesh, such as \"mm\". By default the case's.")
              .text()};
}

GmshFile read_gmsh(const Settings& settings) {
  constexpr std::uintmax_t largest_mesh = 1000000000;
  GmshFile mesh = settings.at_key("geometry.file", [&] {
    const auto file = settings.path("geometry.file");
    return parse_gmsh(read_text(file, largest_mesh), file.string());
  });
  if (!settings.has("geometry.unit")) return mesh;
  const double scale = settings.at_key("geometry.unit", [&] {
    return unit_factor(settings.text("geometry.unit"), dimension::length, settings.units());
  });
  for (Point& point : mesh.points) point *= scale;
  return mesh;
}

}  // namespace intima
