#pragma once

#include <functional>
#include <vector>

#include "intima/core/numerics/algebra.h"
#include "intima/core/numerics/lagrange.h"

namespace intima {

/// A finite element mesh of a plane curve: the interface as one participant sees it. Its nodes are
/// the Gauss-Lobatto points of each cell, in order. Two meshes of the same curve share a parameter,
/// which is close to the arc length.
class Curve {
 public:
  /// The shape functions and the geometry at one parameter.
  struct Sample {
    int first_node = 0;
    Vector values;
    Vector slopes;  ///< With respect to arc length.
    Point point;
    Point tangent;
    double parameter = 0;
    double measure = 0;  ///< Area per unit parameter; in a quadrature, times the weight.
  };
  using Coefficient = std::function<double(const Point&)>;

  /// One without nodes.
  Curve() : breaks_(1), degree_(1), axisymmetric_(false), basis_(1) {}
  /// An axisymmetric curve stands for its surface of revolution about y = 0.
  Curve(std::vector<double> breaks, int degree, std::vector<Point> points, bool axisymmetric);
  /// A straight line of equal cells.
  static Curve line(const Point& from, const Point& to, int cells, int degree,
                    bool axisymmetric = false);

  int degree() const { return degree_; }
  int cells() const { return static_cast<int>(breaks_.size()) - 1; }
  int size() const { return static_cast<int>(points_.size()); }
  bool axisymmetric() const { return axisymmetric_; }
  const std::vector<double>& breaks() const { return breaks_; }
  const std::vector<Point>& points() const { return points_; }
  std::vector<double> parameters() const;
  /// 2 pi y on an axisymmetric curve, else 1.
  double circumference(const Point& point) const;

  Sample at(double parameter) const;
  /// The parameter at which the curve first reaches x, or that of the nearer end.
  double parameter_at(double x) const;
  std::vector<Sample> quadrature() const;

  /// The same curve with another degree, on these cells or on `cells` equal ones.
  Curve remeshed(int degree, int cells = 0) const;

  /// Integrals of c phi_i, c phi_i phi_j and c phi_i' phi_j' over the surface.
  Vector areas(const Coefficient& coefficient = {}) const;
  SparseMatrix mass_matrix(const Coefficient& coefficient = {}) const;
  SparseMatrix stiffness_matrix(const Coefficient& coefficient = {}) const;
  /// A row for each parameter, that takes nodal values to the value there.
  SparseMatrix interpolation(const std::vector<double>& parameters) const;
  /// The unit normal at each node, to the left of the curve: outwards on a vessel's wall.
  std::vector<Point> normals() const;
  /// The integral of phi_i times that normal over the surface.
  std::vector<Point> vector_areas() const;

 private:
  Sample in_cell(int cell, double local) const;
  SparseMatrix assemble(const Coefficient& coefficient, Vector Sample::*functions) const;

  std::vector<double> breaks_;
  int degree_;
  std::vector<Point> points_;
  bool axisymmetric_;
  LagrangeBasis basis_;
};

inline Point left_of(const Point& tangent) {
  return {-tangent.y(), tangent.x()};
}

inline double cross(const Point& a, const Point& b) {
  return a.x() * b.y() - a.y() * b.x();
}

}  // namespace intima
