#include "intima/meshes/formats/gmsh_cells.h"

#include <fmt/format.h>

#include <set>
#include <unordered_map>

#include "intima/core/error.h"
#include "intima/core/text.h"
#include "intima/meshes/formats/gmsh_file.h"
#include "intima/meshes/formats/medit_rows.h"

namespace intima {
namespace {

/// The group that holds the blood, or 0 for all.
int blood_group(const GmshModel& model, std::vector<std::string>& warnings) {
  int blood = 0;
  std::vector<std::string> others;
  for (const auto& [group, name] : model.names) {
    const std::string word = lower_case(trim(name));
    const std::string shown = in_quotes(name.empty() ? std::to_string(group.second) : name);
    if (group.first < 2)
      warnings.push_back(fmt::format("the physical {} {} is unused.",
                                     group.first == 0 ? "point" : "curve", shown));
    if (group.first != 3) continue;
    if (blood == 0 && (word == "fluid" || word == "blood" || word == "lumen"))
      blood = group.second;
    else
      others.push_back(shown);
  }
  if (blood != 0 && !others.empty())
    warnings.push_back(fmt::format("the physical volume {} is unused.", join_some(others)));
  if (blood == 0 && others.size() > 1)
    warnings.push_back(fmt::format(
        "the physical volumes {} are all taken as blood. To take one alone, call it \"fluid\".",
        join_some(others)));
  return blood;
}

/// The block of each element, and its place there.
using ElementOrder = std::vector<std::pair<const GmshModel::Block*, std::size_t>>;

/// A checkpoint counts on this order: Gmsh's own for its own format, and else the file's.
ElementOrder order_of(GmshModel& model, bool as_in_file) {
  ElementOrder order;
  for (const GmshModel::Block& block : model.blocks)
    for (std::size_t e = 0; block.shape.dimension >= 2 && e < block.elements.size(); ++e)
      order.emplace_back(&block, e);
  if (!as_in_file) return order;
  std::sort(order.begin(), order.end(), [](const auto& a, const auto& b) {
    return a.first->elements[a.second] < b.first->elements[b.second];
  });
  std::vector<int> nodes(model.nodes.size());
  std::iota(nodes.begin(), nodes.end(), 0);
  std::sort(nodes.begin(), nodes.end(),
            [&](int a, int b) { return model.nodes[a] < model.nodes[b]; });
  Eigen::Map<Points> points(model.coordinates.data(), 3, std::ssize(nodes));
  points = points(Eigen::all, nodes).eval();
  std::sort(model.nodes.begin(), model.nodes.end());
  return order;
}

void add_cells(GmshModel model, bool as_in_file, CellFile& read) {
  const ElementOrder order = order_of(model, as_in_file);
  read.points = Eigen::Map<const Points>(model.coordinates.data(), 3, std::ssize(model.nodes));
  std::unordered_map<std::size_t, int> index;
  for (int i = 0; i < std::ssize(model.nodes); ++i) index[model.nodes[i]] = i;
  const int blood = blood_group(model, read.warnings);
  const bool has_volume = std::any_of(model.blocks.begin(), model.blocks.end(),
                                      [](const auto& block) { return block.shape.dimension == 3; });
  std::vector<double> tags;
  std::vector<int> corners;
  const std::vector<int> untagged = {0};
  for (const auto& [block, e] : order) {
    const auto& [shape, groups, elements, nodes] = *block;
    const bool solid = shape.dimension == 3;
    if (solid && blood != 0 && std::count(groups.begin(), groups.end(), blood) == 0) continue;
    if (solid && (shape.corners < 4 || shape.corners == 7 || shape.corners > 8))
      throw InputError(read.file + ": it has polyhedra, which are not read. Mesh without them.");
    const std::size_t* own = &nodes.at((e + 1) * shape.nodes - 1) + 1 - shape.nodes;
    const auto point_of = [&](int i) {
      const auto found = index.find(own[i]);
      if (found == index.end())
        throw InputError(read.file + ": an element names an unknown node. Save the mesh again.");
      return found->second;
    };
    corners.clear();
    for (int i = 0; i < shape.corners; ++i) corners.push_back(point_of(i));
    read.curved = read.curved || shape.order > 1;
    if (solid && shape.corners == 4 && shape.nodes == 10)
      for (const int i : {0, 1, 4, 1, 2, 5, 2, 0, 6, 3, 0, 7, 3, 2, 8, 3, 1, 9})
        read.edge_nodes.push_back(point_of(i));
    for (const int group : solid || (groups.empty() && !has_volume) ? untagged : groups) {
      read.add_cell(shape.dimension, corners);
      read.numbers.push_back(elements[e]);
      tags.push_back(group);
    }
  }
  read.cell_data[CellFile::tags] = {to_vector(tags), true};
  for (const auto& [group, name] : model.names)
    if (group.first == 2 && name != "unnamed") read.face_names[group.second] = name;
}

/// In a format without groups, each element has a number that serves as one.
void group_by_entity(GmshModel& model, std::vector<std::string>& warnings) {
  std::set<int> regions;
  for (GmshModel::Block& block : model.blocks) {
    block.groups = {block.shape.entity};
    if (block.shape.dimension == 3) regions.insert(block.shape.entity);
  }
  if (regions.size() > 1)
    warnings.push_back(
        fmt::format("its cells are in {} regions, and all are taken as blood.", regions.size()));
}

/// Gmsh stops at a damaged row of nodes or elements, and keeps what came before it.
void check_unv(std::string text, const std::string& file) {
  std::replace_if(
      text.begin(), text.end(), [](char letter) { return letter == 'D' || letter == 'd'; }, 'e');
  std::string_view before;
  bool in_numbers = false;
  for (int line = 0; const std::string_view row : split(text, '\n')) {
    const std::string_view word = trim(row);
    if (++line; in_numbers) expect_numbers(row, file, line);
    if (std::exchange(before, word) == "-1") in_numbers = word == "2411" || word == "2412";
  }
}

std::string checked_text(const std::filesystem::path& path, const MeshFormat& format,
                         CellFile& read) {
  std::string text = without_code_fences(read_text(path, largest_mesh_file));
  if (format.reader == MeshFormat::Reader::medit) return medit_rows(text, read.file, read.warnings);
  const std::string_view whole = trim(text);
  const std::string_view last = whole.substr(whole.rfind('\n') + 1);
  if (!lower_case(trim(last)).starts_with(format.last_word))
    throw InputError(fmt::format("{}:{}: the file ends early. Save it again.", read.file,
                                 std::count(whole.begin(), whole.end(), '\n') + 1));
  if (format.endings[0] == ".unv") check_unv(text, read.file);
  return text;
}

}  // namespace

CellFile read_with_gmsh(const std::filesystem::path& path, const MeshFormat& format) {
  using enum MeshFormat::Reader;
  CellFile read{path.string()};
  if (format.reader == gmsh) {
    add_cells(parse_gmsh_model(read_bytes(path, largest_mesh_file), read.file, read.warnings),
              false, read);
    return read;
  }
  const std::string text = checked_text(path, format, read);
  GmshModel model;
  try {
    model = load_with_gmsh(text, {format.endings[0], false, format.reader == cad});
  } catch (const InputError& error) {
    throw InputError(
        fmt::format("{}: this {} file is damaged, and Gmsh cannot read it: {}. Save it again.",
                    read.file, format.name, in_quotes(error.what())));
  }
  if (model.names.empty() && format.reader != cad) group_by_entity(model, read.warnings);
  add_cells(std::move(model), true, read);
  if (format.reader == medit) read.numbers.clear();
  read.centimetres_are_usual = format.reader == medit;
  return read;
}

}  // namespace intima
