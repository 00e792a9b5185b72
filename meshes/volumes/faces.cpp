#include "intima/meshes/volumes/faces.h"

#include <fmt/format.h>

#include <utility>

#include "intima/core/text.h"

namespace intima {
namespace {

std::vector<Triangle> triangles_of(const Shell& shell, const Shell::Patch& patch) {
  std::vector<Triangle> triangles;
  triangles.reserve(patch.triangles.size());
  for (const int t : patch.triangles) triangles.push_back(shell.triangles[t]);
  return triangles;
}

bool is_flat(const Shell::Patch& patch) {
  return patch.unevenness <= cap_flatness;
}

void part_caps(VolumeFile& read) {
  std::vector<VolumeMesh::Face> faces;
  for (VolumeMesh::Face& face : read.mesh.faces) {
    const Surface own(read.mesh.points,
                      is_called_wall(face.name) ? std::vector<Triangle>() : face.triangles);
    Shell shell(own.points, own.triangles);
    const std::vector<Shell::Patch> patches = shell.patches(std::vector<int>(shell.size()));
    shell.triangles = face.triangles;
    if (patches.size() < 2 || !std::all_of(patches.begin(), patches.end(), is_flat)) {
      faces.push_back(std::move(face));
      continue;
    }
    for (std::size_t i = 0; i < patches.size(); ++i)
      faces.push_back({fmt::format("{}_{}", face.name, i + 1), 0, triangles_of(shell, patches[i])});
    read.warnings.push_back(fmt::format(
        "the face {0} is {1} caps. From the largest down, their names end in _1 to _{1}.",
        in_quotes(face.name), patches.size()));
  }
  read.mesh.faces = std::move(faces);
}

}  // namespace

bool is_called_wall(const std::string& name) {
  return lower_case(name).find("wall") != std::string::npos;
}

bool is_called_end(const std::string& name) {
  for (const char* word : {"cap", "inlet", "outlet", "inflow", "outflow"})
    if (lower_case(name).find(word) != std::string::npos) return !is_called_wall(name);
  return false;
}

std::string unused_name(std::string name, const std::vector<VolumeMesh::Face>& faces) {
  while (std::any_of(faces.begin(), faces.end(), [&](auto& face) { return face.name == name; }))
    name += "_untagged";
  return name;
}

void complete_faces(VolumeFile& read, std::vector<Triangle> untagged) {
  auto& faces = read.mesh.faces;
  // One tag for the whole boundary tells nothing.
  if (faces.size() == 1 && untagged.empty()) untagged = std::exchange(faces, {})[0].triangles;
  part_caps(read);
  if (untagged.empty()) return;
  const Shell shell(read.mesh.points, untagged);
  std::vector<int> groups(shell.size());
  const std::vector<Shell::Patch> caps = shell.take_flat_ends(groups);
  for (std::size_t i = 0; i < caps.size(); ++i)
    faces.push_back(
        {unused_name(fmt::format("cap_{}", i + 1), faces), 0, triangles_of(shell, caps[i])});
  std::vector<Triangle> wall;
  for (const Shell::Patch& patch : shell.patches(groups))
    for (const int t : patch.triangles) wall.push_back(untagged[t]);
  if (!wall.empty()) faces.push_back({unused_name("wall", faces), 0, wall});
  read.warnings.push_back(
      fmt::format("{} triangles of the boundary have no tag. {}", untagged.size(),
                  caps.empty() ? "They are taken as wall."
                               : fmt::format("Their {0} flat parts are named cap_1 to cap_{0}, "
                                             "from the largest down, and any others are wall.",
                                             caps.size())));
}

}  // namespace intima
