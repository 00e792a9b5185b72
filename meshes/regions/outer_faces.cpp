#include "intima/meshes/regions/outer_faces.h"

#include <fmt/format.h>

#include <set>

#include "intima/core/error.h"
#include "intima/core/text.h"
#include "intima/meshes/surfaces/triangle_search.h"

namespace intima {
namespace {

using FaceKey = std::array<int, 4>;

FaceKey key_of(const Eigen::VectorXi& corners) {
  FaceKey key = {-1, -1, -1, -1};
  std::copy(corners.begin(), corners.end(), key.begin());
  std::sort(key.begin(), key.end());
  return key;
}

/// The corners of each side, among those of a cell. A quadrilateral's are in lexicographic order.
template <int dim>
std::vector<std::vector<int>> sides_of_cells(const Mesh<dim>& mesh) {
  std::vector<std::vector<int>> sides(mesh.has_simplices() ? dim + 1 : 2 * dim);
  for (int side = 0; side < std::ssize(sides); ++side)
    for (int corner = 0; corner < mesh.cells.rows(); ++corner)
      if (mesh.has_simplices() ? corner != side : (corner >> side / 2 & 1) == side % 2)
        sides[side].push_back(corner);
  return sides;
}

template <int dim>
Point3 mean_of(const Mesh<dim>& mesh, const Eigen::VectorXi& corners) {
  PointIn<dim> sum = PointIn<dim>::Zero();
  for (const int corner : corners) sum += mesh.vertices.col(corner);
  return in_space(sum) / corners.size();
}

template <int dim>
PointSearch::Box box_round(const Mesh<dim>& mesh, const Eigen::VectorXi& corners, double margin) {
  PointSearch::Box box;
  for (const int corner : corners) box.extend(in_space(mesh.vertices.col(corner)));
  return {box.min().array() - margin, box.max().array() + margin};
}

template <int dim>
typename OuterFaces<dim>::Face face_of(const Mesh<dim>& mesh, int cell,
                                       const std::vector<int>& side) {
  typename OuterFaces<dim>::Face face{mesh.cells(side, cell), cell};
  const auto at = [&](Index i) { return in_space(mesh.vertices.col(face.corners[i])); };
  const Index last = face.corners.size() - 1;
  face.centre = mean_of(mesh, face.corners);
  face.normal = (at(last) - at(0)).cross(dim == 2 ? Point3::UnitZ() : Point3(at(2) - at(1)));
  face.normal.normalize();
  if (face.normal.dot(face.centre - mean_of(mesh, mesh.cells.col(cell))) < 0) face.normal *= -1;
  for (Index i = 0; i <= last; ++i)
    face.size = std::max(face.size, 2 * (at(i) - face.centre).norm());
  return face;
}

template <int dim>
[[noreturn]] void refuse_overlap(const std::string& first, const std::string& second,
                                 const Point3& place) {
  throw InputError(fmt::format(
      "{} at {}. Cut one part out of the other before meshing, as Gmsh's BooleanFragments does.",
      first == second
          ? fmt::format("the region {} overlaps itself", in_quotes(first))
          : fmt::format("the regions {} and {} overlap", in_quotes(first), in_quotes(second)),
      place_text(place.head(dim))));
}

template <int dim>
const std::string& region_name(const Mesh<dim>& mesh, int cell) {
  return mesh.regions.at(mesh.region_of_cell.empty() ? 0 : mesh.region_of_cell[cell]);
}

template <int dim>
std::vector<typename OuterFaces<dim>::Face> find_outer(const Mesh<dim>& mesh,
                                                       std::vector<std::string>& inner_boundaries) {
  const auto sides = sides_of_cells(mesh);
  std::vector<std::pair<FaceKey, std::array<int, 2>>> all;
  for (int cell = 0; cell < mesh.cells.cols(); ++cell)
    for (int side = 0; side < std::ssize(sides); ++side)
      all.push_back({key_of(mesh.cells(sides[side], cell)), {cell, side}});
  std::sort(all.begin(), all.end());
  std::vector<typename OuterFaces<dim>::Face> faces;
  std::map<FaceKey, std::size_t> numbers;
  for (std::size_t i = 0; i < all.size(); ++i) {
    const auto [cell, side] = all[i].second;
    const auto face = face_of(mesh, cell, sides[side]);
    if (i + 1 < all.size() && all[i].first == all[i + 1].first) {
      const int other = all[i + 1].second[0];
      if (face.normal.dot(mean_of(mesh, mesh.cells.col(other)) - face.centre) < 0 ||
          (i > 0 && all[i].first == all[i - 1].first))
        refuse_overlap<dim>(region_name(mesh, cell), region_name(mesh, other), face.centre);
    } else if (i == 0 || all[i].first != all[i - 1].first) {
      numbers[all[i].first] = faces.size();
      faces.push_back(face);
    }
  }
  for (const auto& [name, named] : mesh.boundaries) {
    bool inner = false;
    for (Index k = 0; k < named.cols(); ++k) {
      const FaceKey key = key_of(named.col(k));
      if (const auto found = numbers.find(key); found != numbers.end())
        faces[found->second].names.push_back(name);
      else
        inner = inner || std::ranges::binary_search(all, key, {}, [](auto& a) { return a.first; });
    }
    if (inner) inner_boundaries.push_back(name);
  }
  return faces;
}

/// How far a point lies from a face, within the face's plane.
template <int dim>
double distance_beside(const Mesh<dim>& mesh, const typename OuterFaces<dim>::Face& face,
                       const Point3& point) {
  const Point3 foot = point - face.normal.dot(point - face.centre) * face.normal;
  const Index n = face.corners.size();
  const auto at = [&](Index i) {
    i %= n;
    return in_space(mesh.vertices.col(face.corners[n == 4 && i > 1 ? 5 - i : i]));
  };
  double least = INFINITY;
  bool inside = dim == 3;
  for (Index i = 0; i < n; ++i) {
    const Point3 edge = at(i + 1) - at(i);
    least = std::min(least, (at(i) + share_along(at(i), at(i + 1), foot) * edge - foot).norm());
    inside = inside && edge.cross(foot - at(i)).dot(edge.cross(face.centre - at(i))) >= 0;
  }
  return inside ? 0 : least;
}

}  // namespace

template <int dim>
OuterFaces<dim>::OuterFaces(const Mesh<dim>& mesh)
    : mesh_(mesh),
      faces_(find_outer(mesh, inner_boundaries_)),
      face_tree_(std::ssize(faces_),
                 [&](int i) { return box_round(mesh, faces_[i].corners, 0.2 * faces_[i].size); }),
      cell_tree_(mesh.cells.cols(), [&](int i) { return box_round(mesh, mesh.cells.col(i), 0); }) {}

template <int dim>
int OuterFaces<dim>::opposite_of(const Face& face) const {
  int best = -1;
  double least = INFINITY;
  face_tree_.search(face.centre, 0.3 * face.size, [&](int i) {
    const Face& other = faces_[i];
    const double across = std::abs(other.normal.dot(face.centre - other.centre));
    const double beside = distance_beside(mesh_, other, face.centre);
    const double reach = 0.2 * std::max(face.size, other.size);
    if (other.normal.dot(face.normal) > -0.7 || across > reach ||
        beside > 0.03 * face.size + 0.5 * across || across + beside >= least)
      return;
    least = across + beside;
    best = i;
  });
  return best;
}

template <int dim>
int OuterFaces<dim>::cell_at(const Point3& point, int besides) const {
  const auto sides = sides_of_cells(mesh_);
  int found = -1;
  cell_tree_.search(point, 0, [&](int cell) {
    const auto is_behind = [&](const std::vector<int>& side) {
      const Face face = face_of(mesh_, cell, side);
      return face.normal.dot(point - face.centre) <= 1e-9 * face.size;
    };
    if (cell != besides && std::ranges::all_of(sides, is_behind)) found = cell;
  });
  return found;
}

template <int dim>
Point3 OuterFaces<dim>::centre_of(int cell) const {
  return mean_of(mesh_, mesh_.cells.col(cell));
}

/// Where two parts overlap, a cell at the outside of one lies within the other.
template <int dim>
void check_apart(const OuterFaces<dim>& first, const OuterFaces<dim>& second) {
  const bool same = &first == &second;
  for (const auto& face : first.faces()) {
    if (!same && second.opposite_of(face) >= 0) continue;
    const Point3 centre = first.centre_of(face.cell);
    const int cell = second.cell_at(centre, same ? face.cell : -1);
    if (cell >= 0)
      refuse_overlap<dim>(region_name(first.mesh(), face.cell), region_name(second.mesh(), cell),
                          centre);
  }
}

template class OuterFaces<2>;
template class OuterFaces<3>;
template void check_apart(const OuterFaces<2>&, const OuterFaces<2>&);
template void check_apart(const OuterFaces<3>&, const OuterFaces<3>&);

}  // namespace intima
