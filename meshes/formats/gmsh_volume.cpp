#include "intima/meshes/formats/gmsh_volume.h"

#include <fmt/format.h>

#include <unordered_map>

#include "intima/core/error.h"
#include "intima/core/text.h"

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

}  // namespace

VolumeFile volume_of(const GmshModel& model, const std::string& file) {
  VolumeFile read;
  read.file = file;
  read.mesh.points = Eigen::Map<const Points>(model.coordinates.data(), 3, std::ssize(model.nodes));
  const auto expect = [&](bool holds, const char* message) {
    if (!holds) throw InputError(fmt::format("{}:1: {}", file, message));
  };
  expect((read.mesh.points.array().abs() < 1e15).all(),
         "a node's coordinate is not a number below 1e15. Save the mesh again.");
  std::unordered_map<std::size_t, int> index;
  for (int i = 0; i < std::ssize(model.nodes); ++i) index[model.nodes[i]] = i;
  const int blood = blood_group(model, read.warnings);
  bool curved = false;
  for (const auto& [shape, groups, elements, nodes] : model.blocks) {
    const bool taken = blood == 0 || std::count(groups.begin(), groups.end(), blood) > 0;
    if (shape.dimension < 2 || (shape.dimension == 3 ? !taken : shape.corners != 3)) continue;
    expect(shape.corners == shape.dimension + 1,
           "it has cells other than tetrahedra. Mesh without Recombine, or split them.");
    curved = curved || shape.order > 1;
    for (std::size_t e = 0; e < elements.size(); ++e) {
      Tetrahedron at{};
      for (int i = 0; i < shape.corners; ++i) {
        const auto found = index.find(nodes.at(e * shape.nodes + i));
        expect(found != index.end(), "an element names an unknown node. Save the mesh again.");
        at[i] = found->second;
      }
      if (shape.dimension == 3) {
        read.mesh.cells.push_back(at);
        read.cell_tags.push_back(elements[e]);
        continue;
      }
      for (const int group : groups)
        read.add_triangle(group, {at[0], at[1], at[2]}, model.names.at({2, group}));
    }
  }
  if (curved) read.warnings.emplace_back("its cells are curved, and only their corners are used.");
  return read;
}

}  // namespace intima
