#pragma once

#include "intima/meshes/mesh.h"
#include "intima/meshes/volumes/point_search.h"

namespace intima {

/// The faces of a mesh that have a cell on one side only, taken as flat.
template <int dim>
class OuterFaces {
 public:
  struct Face {
    Eigen::VectorXi corners;
    int cell = 0;
    Point3 centre;
    Point3 normal;                   ///< Outwards.
    double size = 0;                 ///< From its centre to its furthest corner, twice.
    std::vector<std::string> names;  ///< Of the boundaries that it is on.
  };

  /// The mesh must outlive it. Throws InputError, without a place, where cells overlap at a face.
  explicit OuterFaces(const Mesh<dim>& mesh);

  const Mesh<dim>& mesh() const { return mesh_; }
  const std::vector<Face>& faces() const { return faces_; }
  /// The mesh's boundaries that have faces between two cells.
  const std::vector<std::string>& inner_boundaries() const { return inner_boundaries_; }

  /// The face that this one, of any mesh, lies against, or -1. Two meshes of one curved surface
  /// have gaps, so those of up to a fifth of the larger face's size count.
  int opposite_of(const Face& face) const;
  /// A cell that holds the point, other than `besides`, or -1.
  int cell_at(const Point3& point, int besides = -1) const;
  Point3 centre_of(int cell) const;

 private:
  const Mesh<dim>& mesh_;
  std::vector<std::string> inner_boundaries_;
  std::vector<Face> faces_;
  PointSearch face_tree_;
  PointSearch cell_tree_;
};

/// The corners of the faces for which `is_meant` holds, as for Mesh::boundaries.
template <int dim>
Eigen::MatrixXi corners_of(const OuterFaces<dim>& outer, const std::function<bool(int)>& is_meant) {
  const auto& faces = outer.faces();
  Eigen::MatrixXi corners(faces.empty() ? 0 : faces[0].corners.size(), faces.size());
  Index count = 0;
  for (int face = 0; face < std::ssize(faces); ++face)
    if (is_meant(face)) corners.col(count++) = faces[face].corners;
  return corners.leftCols(count);
}

/// Throws InputError, without a place, if a cell of the first mesh lies in a cell of the second.
/// They may be the same.
template <int dim>
void check_apart(const OuterFaces<dim>& first, const OuterFaces<dim>& second);

}  // namespace intima
