#pragma once

#include <functional>
#include <map>
#include <string>

#include "intima/core/numerics/algebra.h"

namespace intima {

template <int dim>
using PointIn = Eigen::Matrix<double, dim, 1>;

/// In space, where a plane is that of z = 0.
template <typename Derived>
Point3 in_space(const Eigen::MatrixBase<Derived>& point) {
  return {point[0], point[1], point.size() > 2 ? point[point.size() - 1] : 0};
}

/// A point as a message shows it.
std::string place_text(const Vector& point);

/// Simplices, or else quadrilaterals or hexahedra, with named regions and boundaries.
template <int dim>
struct Mesh {
  using Map = std::function<PointIn<dim>(const PointIn<dim>&)>;

  bool has_simplices() const { return cells.rows() == dim + 1; }

  Eigen::Matrix<double, dim, Eigen::Dynamic> vertices;
  /// A column of corners for each. Those of a quadrilateral or a hexahedron are in lexicographic
  /// order.
  Eigen::MatrixXi cells;
  std::vector<std::string> regions;
  std::vector<int> region_of_cell;  ///< Empty if all are in the first.
  /// A column of corners for each face, in any order.
  std::map<std::string, Eigen::MatrixXi> boundaries;
  bool axisymmetric = false;  ///< In 2D, about y = 0.

  /// Optional, for cells of second order. By an edge's two vertices, the lower first: how far its
  /// middle lies from that of the straight edge.
  std::map<std::pair<int, int>, PointIn<dim>> bulges;
  // Optional, for curved quadrilaterals or hexahedra.
  /// To coordinates in which all cells are straight, and back.
  Map to_chart;
  Map from_chart;
  /// The map from the unit cube to the cell with these corners. Empty for one without curved edges.
  std::function<Map(const Eigen::VectorXi& corners)> cell_map;
};

}  // namespace intima
