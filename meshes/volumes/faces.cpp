#include "intima/meshes/volumes/faces.h"

#include <fmt/format.h>

#include "intima/core/numerics/graph.h"
#include "intima/core/text.h"

namespace intima {
namespace {

constexpr double corner_cosine = 0.77;

struct Patch {
  std::vector<Triangle> triangles;
  Surface surface;
  double sharp_share = 0;  ///< Of the edges round it, those at which the boundary turns a corner.
};

bool is_larger(const Patch& a, const Patch& b) {
  return a.surface.area() > (1 + 1e-9) * b.surface.area();
}

/// The parts that hang together by edges whose normals have a cosine above `smooth`, largest first.
std::vector<Patch> patches_of(const Points& points, const std::vector<Triangle>& triangles,
                              double smooth) {
  const Surface all(points, triangles);
  const Graph around = Graph::around(all.size(), all.triangles);
  std::vector<Point3> normals;
  for (const Triangle& triangle : all.triangles)
    normals.push_back(all.area_vector(triangle).normalized());
  const auto across = [&](int triangle, int edge) {
    const Triangle& corners = all.triangles[triangle];
    for (const int other : around[corners[edge]])
      for (const int corner : all.triangles[other])
        if (other != triangle && corner == corners[(edge + 1) % 3]) return other;
    return -1;
  };
  Graph links;
  for (int t = 0; t < std::ssize(triangles); ++t) {
    for (int edge = 0; edge < 3; ++edge)
      if (const int other = across(t, edge); other >= 0 && normals[t].dot(normals[other]) > smooth)
        links.items.push_back(other);
    links.start.push_back(static_cast<int>(links.items.size()));
  }
  const std::vector<int> pieces = pieces_of(links);
  std::vector<Patch> patches(*std::max_element(pieces.begin(), pieces.end()) + 1);
  std::vector<double> edges(patches.size());
  for (int t = 0; t < std::ssize(triangles); ++t) {
    patches[pieces[t]].triangles.push_back(triangles[t]);
    for (int edge = 0; edge < 3; ++edge) {
      const int other = across(t, edge);
      if (other >= 0 && pieces[other] == pieces[t]) continue;
      ++edges[pieces[t]];
      if (other < 0 || normals[t].dot(normals[other]) < corner_cosine)
        ++patches[pieces[t]].sharp_share;
    }
  }
  for (std::size_t i = 0; i < patches.size(); ++i) {
    patches[i].surface = Surface(points, patches[i].triangles);
    patches[i].sharp_share /= std::max(edges[i], 1.0);
  }
  std::stable_sort(patches.begin(), patches.end(), is_larger);
  return patches;
}

bool is_flat(const Patch& patch) {
  return patch.surface.unevenness() <= cap_flatness;
}

void part_caps(VolumeFile& read) {
  std::vector<VolumeMesh::Face> faces;
  for (VolumeMesh::Face& face : read.mesh.faces) {
    std::vector<Patch> patches;
    if (!is_called_wall(face.name)) patches = patches_of(read.mesh.points, face.triangles, -2);
    if (patches.size() < 2 || !std::all_of(patches.begin(), patches.end(), is_flat)) {
      faces.push_back(std::move(face));
      continue;
    }
    for (std::size_t i = 0; i < patches.size(); ++i)
      faces.push_back({fmt::format("{}_{}", face.name, i + 1), 0, patches[i].triangles});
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

void complete_faces(VolumeFile& read, std::vector<Triangle> untagged) {
  auto& faces = read.mesh.faces;
  // One tag for the whole boundary tells nothing.
  if (faces.size() == 1 && untagged.empty()) untagged = std::exchange(faces, {})[0].triangles;
  part_caps(read);
  if (untagged.empty()) return;
  const auto unused = [&](std::string name) {
    while (std::any_of(faces.begin(), faces.end(), [&](auto& face) { return face.name == name; }))
      name += "_untagged";
    return name;
  };
  std::vector<Patch> caps;
  std::vector<Triangle> wall = untagged;
  // The second pass finds the ends that smoothing has bent.
  for (const auto& [smooth, flatness] :
       {std::pair(0.97, cap_flatness), std::pair(corner_cosine, end_flatness)}) {
    if (wall.empty()) break;
    for (Patch& patch : patches_of(read.mesh.points, std::exchange(wall, {}), smooth)) {
      if (patch.sharp_share > 0.8 && patch.triangles.size() > 3 &&
          patch.surface.unevenness() <= flatness)
        caps.push_back(std::move(patch));
      else
        wall.insert(wall.end(), patch.triangles.begin(), patch.triangles.end());
    }
  }
  std::stable_sort(caps.begin(), caps.end(), is_larger);
  for (std::size_t i = 0; i < caps.size(); ++i)
    faces.push_back({unused(fmt::format("cap_{}", i + 1)), 0, caps[i].triangles});
  if (!wall.empty()) faces.push_back({unused("wall"), 0, wall});
  read.warnings.push_back(
      fmt::format("{} triangles of the boundary have no tag. {}", untagged.size(),
                  caps.empty() ? "They are taken as wall."
                               : fmt::format("Their {0} flat parts are named cap_1 to cap_{0}, "
                                             "from the largest down, and any others are wall.",
                                             caps.size())));
}

}  // namespace intima
