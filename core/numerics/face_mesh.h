#pragma once

#include <vector>

#include "intima/core/numerics/algebra.h"

namespace intima {

/// Lagrange elements on a boundary of any shape: edges in the plane z = 0, or else triangles or
/// quadrilaterals in space.
class FaceMesh {
 public:
  enum class Shape { edge, triangle, quadrilateral };

  /// At one point of a face.
  struct Sample {
    int face = 0;
    Vector values;  ///< Of the face's shape functions.
    Points slopes;  ///< Their gradients along the face.
    Point3 point;
    Point3 normal;       ///< Outwards.
    double measure = 0;  ///< With 2 pi y if it is axisymmetric.
  };

  struct Parts {
    Shape shape = Shape::edge;
    bool axisymmetric = false;
    Points points;
    Eigen::MatrixXi faces;  ///< A column of nodes for each.
    /// The nodes on the reference face, row by row. The second coordinate of an edge is 0.
    Eigen::Matrix2Xd units;
    Vector signs;  ///< -1 for the faces whose axes give an inward normal, else 1.
  };

  FaceMesh() = default;
  explicit FaceMesh(Parts parts);

  int dimension() const { return parts_.shape == Shape::edge ? 2 : 3; }
  int degree() const { return degree_; }
  int size() const { return static_cast<int>(parts_.points.cols()); }
  int n_faces() const { return static_cast<int>(parts_.faces.cols()); }
  const Points& points() const { return parts_.points; }
  auto nodes_of(int face) const { return parts_.faces.col(face); }
  FaceMesh moved_by(const Points& displacement) const;

  Sample at(int face, const Point& unit) const;
  /// The face's point that is nearest to the target.
  Sample nearest(int face, const Point3& target) const;
  /// Gauss's rule, on so many pieces along each axis. The measures include its weights.
  std::vector<Sample> quadrature(int face, int pieces = 1) const;
  std::vector<Sample> quadrature() const;
  SparseMatrix mass_matrix() const;
  /// The integrals of phi_i n.
  Points fluxes() const;
  /// At each node, the mean of its faces'.
  Points normals() const;
  /// Straight edges or triangles between the nodes, each with its `dimension()` corners.
  std::vector<int> simplices() const;

 private:
  /// A row for each monomial: its value and its two derivatives.
  Matrix monomials(const Point& unit) const;

  Parts parts_;
  int degree_ = 1;
  Matrix coefficients_;  ///< From those to the shape functions.
};

}  // namespace intima
