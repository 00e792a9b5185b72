#include "intima/meshes/volumes/mesh_check.h"

#include <fmt/format.h>

#include <set>

#include "intima/core/error.h"
#include "intima/core/text.h"
#include "intima/linalg/graph.h"
#include "intima/meshes/volumes/faces.h"

namespace intima {
namespace {

constexpr std::size_t most_cells = 30000000;

/// A side of a cell, with its corners sorted.
struct Side {
  Triangle corners;
  int cell = 0;
  bool reversed = false;  ///< Whether sorting has turned its normal into the cell.

  static Side of(Triangle corners, int cell) {
    bool reversed = false;
    for (const int i : {0, 1, 0}) {
      if (corners[i] < corners[i + 1]) continue;
      std::swap(corners[i], corners[i + 1]);
      reversed = !reversed;
    }
    return {corners, cell, reversed};
  }
  Triangle outwards() const {
    return reversed ? Triangle{corners[0], corners[2], corners[1]} : corners;
  }
  bool operator<(const Side& other) const { return corners < other.corners; }
};

std::string cell_text(const VolumeFile& read, std::size_t cell) {
  Point3 centre = Point3::Zero();
  for (const int corner : read.mesh.cells[cell]) centre += read.mesh.points.col(corner) / 4;
  return fmt::format("cell {}, at {}", read.cell_tags.empty() ? cell + 1 : read.cell_tags[cell],
                     point_text(centre));
}

[[noreturn]] void refuse_cell(const VolumeFile& read, std::size_t cell, const std::string& fault) {
  throw InputError(fmt::format("{}: {}, {}", read.file, cell_text(read, cell), fault));
}

void orient(VolumeFile& read) {
  VolumeMesh& mesh = read.mesh;
  for (std::size_t i = 0; i < mesh.cells.size(); ++i) {
    Tetrahedron& cell = mesh.cells[i];
    double longest = 0;
    for (int a = 0; a < 4; ++a)
      for (int b = 0; b < a; ++b)
        longest = std::max(longest, (mesh.points.col(cell[a]) - mesh.points.col(cell[b])).norm());
    const double volume = mesh.volume(cell);
    if (!(std::abs(volume) > 1e-9 * longest * longest * longest))
      refuse_cell(read, i,
                  "is flat: its four corners lie in one plane, so it has no volume. Mesh again, "
                  "with the mesher's optimisation on.");
    if (volume < 0) std::swap(cell[2], cell[3]);
  }
}

/// The sides that belong to one cell, in order. The cells must hang together by the others.
std::vector<Side> boundary_of(VolumeFile& read) {
  const VolumeMesh& mesh = read.mesh;
  const Graph around = Graph::around(mesh.points.cols(), mesh.cells);
  std::vector<Side> boundary;
  std::vector<Side> sides;
  std::vector<int> leader(mesh.cells.size());
  std::iota(leader.begin(), leader.end(), 0);
  const auto piece = [&](int cell) {
    while (leader[cell] != cell) cell = leader[cell] = leader[leader[cell]];
    return cell;
  };
  std::vector<int> folded;
  for (int node = 0; node < around.size(); ++node) {
    sides.clear();
    for (const int cell : around[node]) {
      const auto [a, b, c, d] = mesh.cells[cell];
      for (const Triangle& side : {Triangle{b, c, d}, {a, d, c}, {a, b, d}, {a, c, b}})
        if (std::min({side[0], side[1], side[2]}) == node) sides.push_back(Side::of(side, cell));
    }
    std::stable_sort(sides.begin(), sides.end());
    for (std::size_t i = 0; i < sides.size(); ++i) {
      if (i + 1 == sides.size() || sides[i] < sides[i + 1]) {
        boundary.push_back(sides[i]);
        continue;
      }
      if (i + 2 < sides.size() && !(sides[i] < sides[i + 2]))
        refuse_cell(read, sides[i + 2].cell,
                    "shares a side with two others. Remove the cells that are there twice.");
      if (sides[i].reversed == sides[i + 1].reversed) folded.push_back(sides[i].cell);
      leader[piece(sides[i].cell)] = piece(sides[i + 1].cell);
      ++i;
    }
  }
  std::map<int, int> sizes;
  for (int cell = 0; cell < std::ssize(leader); ++cell) ++sizes[piece(cell)];
  const auto smallest = std::min_element(sizes.begin(), sizes.end(),
                                         [](auto& a, auto& b) { return a.second < b.second; });
  if (sizes.size() > 1)
    throw InputError(fmt::format(
        "{}: the mesh is in {} pieces that share no side. The smallest has {} cells, such as {}. "
        "Remove all but one; or, where they touch, merge their points.",
        read.file, sizes.size(), smallest->second, cell_text(read, smallest->first)));
  if (!folded.empty())
    read.warnings.push_back(fmt::format(
        "at {} sides the cells fold over each other, first by {}. The flow is wrong near them; "
        "mesh again to fix it.",
        folded.size(), cell_text(read, folded[0])));
  return boundary;
}

/// Gives each side of the boundary to the smallest face that lists it. Returns the others.
std::vector<Triangle> share_out(const std::vector<Side>& boundary, VolumeFile& read) {
  auto& faces = read.mesh.faces;
  std::stable_sort(faces.begin(), faces.end(), [](const auto& a, const auto& b) {
    return a.triangles.size() < b.triangles.size();
  });
  std::vector<bool> taken(boundary.size());
  for (VolumeMesh::Face& face : faces) {
    std::vector<Triangle> kept;
    int astray = 0;
    for (const Triangle& triangle : face.triangles) {
      const auto [found, end] =
          std::equal_range(boundary.begin(), boundary.end(), Side::of(triangle, 0));
      if (found == end) ++astray;
      if (found == end || taken[found - boundary.begin()]) continue;
      taken[found - boundary.begin()] = true;
      kept.push_back(found->outwards());
    }
    if (astray > 0)
      read.warnings.push_back(
          fmt::format("{} triangles of the face {} are not on the boundary, and are unused.",
                      astray, in_quotes(face.name)));
    else if (kept.empty())
      read.warnings.push_back(fmt::format("the face {} is unused, since smaller faces cover it.",
                                          in_quotes(face.name)));
    face.triangles = std::move(kept);
  }
  std::erase_if(faces, [](const auto& face) { return face.triangles.empty(); });
  std::stable_sort(faces.begin(), faces.end(), [](const auto& a, const auto& b) {
    return std::tie(a.number, a.name) < std::tie(b.number, b.name);
  });
  std::vector<Triangle> rest;
  for (std::size_t i = 0; i < boundary.size(); ++i)
    if (!taken[i]) rest.push_back(boundary[i].outwards());
  return rest;
}

void check_names(const VolumeFile& read) {
  std::set<std::string> names;
  for (const auto& face : read.mesh.faces) {
    const auto is_control = [](unsigned char letter) { return letter < ' ' || letter == 0x7F; };
    if (face.name.size() > 200 || std::any_of(face.name.begin(), face.name.end(), is_control) ||
        !names.insert(face.name).second)
      throw InputError(
          fmt::format("{}: the face {} needs a name of its own, of one line and up to "
                      "200 characters. Rename it.",
                      read.file, in_quotes(face.name)));
  }
}

}  // namespace

void renumber(VolumeMesh& mesh, const std::vector<int>& order) {
  std::vector<int> number(mesh.points.cols());
  for (int i = 0; i < std::ssize(order); ++i) number[order[i]] = i;
  mesh.points = mesh.points(Eigen::all, order).eval();
  for (auto& [name, values] : mesh.fields) values = values(order).eval();
  for (const auto& [ends, bulge] : std::exchange(mesh.bulges, {}))
    mesh.bulges[std::minmax(number[ends.first], number[ends.second])] = bulge;
  for (Tetrahedron& cell : mesh.cells)
    for (int& corner : cell) corner = number[corner];
  for (VolumeMesh::Face& face : mesh.faces)
    for (Triangle& triangle : face.triangles)
      for (int& corner : triangle) corner = number[corner];
}

void check_and_mend(VolumeFile& read) {
  VolumeMesh& mesh = read.mesh;
  if (mesh.cells.empty())
    throw InputError(read.file +
                     ": it has no tetrahedra. `intima mesh FILE -o MESH` fills a surface.");
  if (mesh.cells.size() > most_cells)
    throw InputError(fmt::format("{}: it has {} cells, and the limit is {}. Take a coarser mesh.",
                                 read.file, mesh.cells.size(), most_cells));
  orient(read);
  complete_faces(read, share_out(boundary_of(read), read));
  check_names(read);
  const Graph around = Graph::around(mesh.points.cols(), mesh.cells);
  std::vector<int> used;
  for (int node = 0; node < around.size(); ++node)
    if (!around[node].empty()) used.push_back(node);
  renumber(mesh, used);
}

}  // namespace intima
