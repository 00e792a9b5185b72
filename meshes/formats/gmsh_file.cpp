#include "intima/meshes/formats/gmsh_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <unordered_map>

#include "intima/core/error.h"
#include "intima/core/text.h"
#include "intima/meshes/formats/format.h"

namespace intima {
namespace {

constexpr std::uintmax_t largest_gmsh_file = 1000000000;

constexpr std::size_t npos = std::string_view::npos;

/// Where the line that starts with the title is.
std::size_t find_section(std::string_view bytes, const std::string& title) {
  if (bytes.starts_with(title)) return 0;
  const std::size_t before = bytes.find('\n' + title);
  return before == npos ? npos : before + 1;
}

/// The words of the line after $MeshFormat: the version, and 1 for binary.
std::vector<std::string_view> format_words(std::string_view bytes) {
  const std::size_t start = find_section(bytes, "$MeshFormat");
  auto words = split_on_blanks(start == npos ? "" : bytes.substr(start + 11, 30));
  words.resize(2);
  return words;
}

class GmshParser {
 public:
  GmshParser(const std::string& bytes, const std::string& file)
      : binary_(format_words(bytes)[1] == "1"),
        bytes_(binary_ ? bytes : without_code_fences(decode_text(bytes, file))) {
    mesh_.file = file;
  }

  GmshFile parse() {
    add_elements(load_checked());
    if (mesh_.cells.empty())
      refuse(
          1,
          "there are no triangles or quadrilaterals. Mesh with gmsh -2, and put the surface in a "
          "Physical Surface.");
    warn_of_fields();
    return std::move(mesh_);
  }

  GmshModel parse_model(std::vector<std::string>& warnings) {
    GmshModel model = load_checked();
    warn_of_fields();
    warnings = mesh_.warnings;
    return model;
  }

 private:
  GmshModel load_checked() {
    start_ = std::min(find_section(bytes_, "$MeshFormat"), find_section(bytes_, "$NOD"));
    if (start_ == npos)
      refuse(1, "this is not a Gmsh mesh. Mesh a .geo file first: gmsh -2 vessel.geo.");
    const std::size_t names = find_section(bytes_, "$PhysicalNames");
    if (names != npos) mesh_.names_line = line_at(names);
    if (!binary_) check_text();
    const bool by_element = parse_number(format_words(bytes_)[0]).value_or(1) < 3;
    GmshModel model = load(by_element);
    mesh_.has_groups = !model.names.empty();
    if (!mesh_.has_groups && names != npos && by_element && !model.blocks.empty())
      mesh_.refuse(
          "it names physical groups, but no element is in one. Gmsh drops them when it saves "
          "format "
          "2.2 with -save_all (Mesh.SaveAll). Mesh again without that option, or in format 4.1.");
    if (!mesh_.has_groups && by_element) model = load(false);
    return model;
  }

  void warn_of_fields() {
    for (const std::string title : {"$NodeData", "$ElementData", "$ElementNodeData"})
      if (find_section(bytes_, title) != npos)
        mesh_.warnings.push_back(fmt::format("the fields under {} are unused.", title));
  }

  [[noreturn]] void refuse(int line, const std::string& message) const {
    throw InputError(fmt::format("{}:{}: {}", mesh_.file, line, message));
  }

  int line_at(std::size_t offset) const {
    const std::string_view before = std::string_view(bytes_).substr(0, offset);
    return 1 + static_cast<int>(std::count(before.begin(), before.end(), '\n'));
  }

  /// Gmsh does not say where a file is damaged, and misreads "0,5" and Fortran's "1D-3".
  void check_text() {
    const std::set<std::string_view> numeric = {"$Nodes", "$Elements", "$Entities",
                                                "$NOD",   "$ELM",      "$ParametricNodes"};
    bool in_numbers = false;
    bool in_section = false;
    int line = line_at(start_) - 1;
    for (const auto content : split(std::string_view(bytes_).substr(start_), '\n')) {
      if (++line; content.starts_with('$')) {
        in_numbers = numeric.contains(trim(content));
        in_section = !lower_case(content).starts_with("$end");
      } else if (in_numbers) {
        char* start = bytes_.data() + (content.data() - bytes_.data());
        std::replace_if(
            start, start + content.size(), [](char c) { return c == 'd' || c == 'D'; }, 'e');
        expect_numbers(content, mesh_.file, line);
      }
    }
    if (in_section) refuse(line, "the file ends early. Save the mesh again.");
  }

  GmshModel load(bool by_element) const {
    try {
      GmshModel model =
          load_with_gmsh(std::string_view(bytes_).substr(start_), {.by_element = by_element});
      if (model.nodes.empty() && binary_) throw InputError("No node is found");
      return model;
    } catch (const InputError& error) {
      const std::string reason = error.what();
      refuse(line_at(start_) + 1,
             fmt::format("the mesh is {}damaged, and Gmsh cannot read it: {}. Save the mesh again.",
                         binary_ ? "binary and " : "",
                         reason.starts_with("Wrong node index")
                             ? "an element names the unknown node" + reason.substr(16)
                             : in_quotes(reason)));
    }
  }

  void add_points(const GmshModel& model) {
    const Eigen::Map<const Eigen::Matrix3Xd> points(model.coordinates.data(), 3,
                                                    std::ssize(model.nodes));
    if (!(points.array().abs() < 1e15).all())
      refuse(1, "a node's coordinate is not a number below 1e15. Save the mesh again.");
    for (Index i = 0; i < points.cols(); ++i) {
      index_[model.nodes[i]] = static_cast<int>(i);
      mesh_.points.emplace_back(points.col(i).head<2>());
    }
  }

  void check_plane(const GmshModel& model) const {
    Eigen::Vector3d low = Eigen::Vector3d::Constant(INFINITY);
    Eigen::Vector3d high = -low;
    for (const auto& cell : mesh_.cells) {
      for (const int corner : cell.corners) {
        const Eigen::Vector3d point(&model.coordinates[3L * corner]);
        low = low.cwiseMin(point);
        high = high.cwiseMax(point);
      }
    }
    if (high.z() - low.z() > 1e-7 * (high - low).norm())
      refuse(1, fmt::format("the mesh reaches from z = {:g} to {:g}. Mesh a section in x and y.",
                            low.z(), high.z()));
  }

  void add_element(const GmshModel& model, const GmshModel::Block& block, std::size_t element) {
    const auto& shape = block.shape;
    std::size_t at = element * shape.nodes;
    const auto nodes = [&](int count) {
      std::vector<int> read(count);
      for (int& node : read) {
        const auto found = index_.find(block.nodes.at(at++));
        if (found == index_.end())
          refuse(1, "an element names an unknown node. Save the mesh again.");
        node = found->second;
      }
      return read;
    };
    const std::vector<int> corners = nodes(shape.corners);
    std::vector<std::vector<int>> edge_nodes(shape.dimension == 2 ? shape.corners : 1);
    for (auto& between : edge_nodes) between = nodes(shape.order - 1);
    for (const int number : mesh_.has_groups ? block.groups : std::vector{shape.entity}) {
      const auto found = model.names.find({shape.dimension, number});
      const bool named = found != model.names.end() && !found->second.empty();
      const std::string name = named ? found->second : std::to_string(number);
      if (shape.dimension == 2)
        mesh_.cells.push_back({corners, 0, name, edge_nodes, number});
      else
        mesh_.edges.push_back({{corners[0], corners[1]}, name, edge_nodes[0], number});
    }
    if (shape.dimension == 2 && mesh_.has_groups && block.groups.empty())
      mesh_.cells.push_back({corners, 0, "", edge_nodes});
  }

  /// In the order of their numbers, which a checkpoint counts on.
  void add_elements(const GmshModel& model) {
    add_points(model);
    for (const GmshModel::Block& block : model.blocks)
      if (block.shape.dimension == 3)
        throw InputError(
            fmt::format("{}:1: it has elements other than lines, triangles and "
                        "quadrilaterals. Mesh a plane section, with gmsh -2.",
                        mesh_.file));
    std::vector<std::array<std::size_t, 3>> order;
    for (std::size_t b = 0; b < model.blocks.size(); ++b) {
      const auto& [shape, groups, elements, nodes] = model.blocks[b];
      if (shape.dimension == 0) continue;
      if (shape.order < 1 || shape.corners > 4 || shape.corners <= shape.dimension)
        refuse(1, "it has elements other than lines, triangles and quadrilaterals. Mesh it again.");
      for (std::size_t i = 0; i < elements.size(); ++i) order.push_back({elements[i], b, i});
    }
    std::sort(order.begin(), order.end());
    for (const auto& [number, block, i] : order) add_element(model, model.blocks[block], i);
    check_plane(model);
    std::vector<std::string> points;
    for (const auto& [group, name] : model.names)
      if (group.first == 0)
        points.push_back(in_quotes(name.empty() ? std::to_string(group.second) : name));
    if (!points.empty())
      mesh_.warnings.push_back(fmt::format(
          "the physical point {} is unused. A probe is placed by its coordinates, in [[probe]].",
          join_some(points)));
  }

  bool binary_;
  std::string bytes_;
  std::size_t start_ = 0;
  std::unordered_map<std::size_t, int> index_;
  GmshFile mesh_;
};

}  // namespace

Arc GmshFile::arc(int from, const std::vector<int>& between, int to) const {
  std::vector<Point> nodes = {points[from]};
  for (const int node : between) nodes.push_back(points[node]);
  nodes.push_back(points[to]);
  return arc_through(std::move(nodes));
}

CellEdges GmshFile::edges_of(const Cell& cell) const {
  CellEdges arcs;
  for (std::size_t i = 0, n = cell.corners.size(); i < n; ++i)
    arcs.push_back(arc(cell.corners[i], cell.edge_nodes[i], cell.corners[(i + 1) % n]));
  return arcs;
}

void GmshFile::refuse(const std::string& message) const {
  throw InputError(fmt::format("{}:{}: {}", file, names_line, message));
}

GmshFile parse_gmsh(const std::string& text, const std::string& file) {
  return GmshParser(text, file).parse();
}

GmshModel parse_gmsh_model(const std::string& text, const std::string& file,
                           std::vector<std::string>& warnings) {
  return GmshParser(text, file).parse_model(warnings);
}

double mesh_scale(const Settings& settings) {
  if (!settings.has("geometry.unit")) return 1;
  return settings.at_key("geometry.unit", [&] {
    return unit_factor(settings.text("geometry.unit"), dimension::length, settings.units());
  });
}

Keys gmsh_keys(const std::string& help) {
  return {
      Key("geometry.file", help).path(),
      Key("geometry.unit", "The unit of the mesh, such as \"mm\". By default the case's.").text()};
}

GmshFile read_gmsh(const Settings& settings, const std::string& key) {
  GmshFile mesh = settings.at_key(key, [&] {
    const auto file = settings.path(key);
    return parse_gmsh(read_bytes(file, largest_gmsh_file), file.string());
  });
  for (const std::string& warning : mesh.warnings) settings.warn(key, warning);
  const double scale = mesh_scale(settings);
  for (Point& point : mesh.points) point *= scale;
  return mesh;
}

bool has_volume_cells(const Settings& settings) {
  const auto file = settings.path("geometry.file");
  std::vector<std::string> warnings;
  const GmshModel model = settings.at_key("geometry.file", [&] {
    return parse_gmsh_model(read_bytes(file, largest_gmsh_file), file.string(), warnings);
  });
  return std::ranges::any_of(model.blocks, [](auto& block) { return block.shape.dimension == 3; });
}

}  // namespace intima
