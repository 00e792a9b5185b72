#include "intima/fluid/section/section_values.h"

#include <Eigen/LU>

#include <algorithm>
#include <map>
#include <optional>

#include "intima/core/numerics/communicator.h"

namespace intima {
namespace {

/// The fractions of the wall's height at which a section crosses the edges of cells.
std::vector<double> crossings(const VesselMesh& mesh, double x, double height) {
  std::vector<double> fractions = {0, 1};
  const auto fraction = [&](const Point& vertex) {
    return vertex.y() / (mesh.radius ? mesh.radius(vertex.x()) : height);
  };
  for (const auto& cell : mesh.cells) {
    for (int i = 0; i < 4; ++i) {
      const Point& a = mesh.vertices[cell[i]];
      const Point& b = mesh.vertices[cell[(i + 1) % 4]];
      if (a.x() == b.x() || (a.x() - x) * (b.x() - x) > 0) continue;
      const double s = (x - a.x()) / (b.x() - a.x());
      double found = (1 - s) * fraction(a) + s * fraction(b);
      if (mesh.is_bent(cell[i], cell[(i + 1) % 4])) {
        const Arc arc = mesh.edge(cell[i], cell[(i + 1) % 4]);
        double t = s;
        for (int iteration = 0; iteration < 20; ++iteration)
          t = std::clamp(t + (x - arc.point(t).x()) / (b.x() - a.x()), 0.0, 1.0);
        found = fraction(arc.point(t));
      }
      fractions.push_back(std::clamp(found, 0.0, 1.0));
    }
  }
  std::sort(fractions.begin(), fractions.end());
  const auto same = [](double a, double b) { return b - a < 1e-10; };
  fractions.erase(std::unique(fractions.begin(), fractions.end(), same), fractions.end());
  return fractions;
}

/// Points, and a row of weights for each section.
std::pair<std::vector<Point>, SparseMatrix> section_quadrature(
    const VesselMesh& mesh, const Space<2>& space, const std::vector<double>& positions) {
  const Curve wall = mesh.curve(Boundary::wall, space.degree);
  const Quadrature rule = gauss_quadrature(space.degree + 1);
  std::vector<Point> points;
  Triplets weights;
  for (int section = 0; section < std::ssize(positions); ++section) {
    const Point top = wall.at(wall.parameter_at(positions[section])).point;
    const auto fractions = crossings(mesh, top.x(), top.y());
    for (std::size_t piece = 1; piece < fractions.size(); ++piece) {
      const double width = top.y() * (fractions[piece] - fractions[piece - 1]);
      for (Index q = 0; q < rule.points.size(); ++q) {
        points.emplace_back(top.x(), top.y() * fractions[piece - 1] + rule.points[q] * width);
        weights.emplace_back(section, points.size() - 1,
                             rule.weights[q] * width * wall.circumference(points.back()));
      }
    }
  }
  return {points, sparse_matrix(std::ssize(positions), std::ssize(points), weights)};
}

}  // namespace

SparseMatrix section_values(const VesselMesh& mesh, const Space<2>& space,
                            const std::vector<double>& positions) {
  const auto [points, integral] = section_quadrature(mesh, space, positions);
  const PointValues<2> values = PointValues(space, points);
  const Vector areas = (integral * values.found).cwiseMax(1e-300);
  SparseMatrix rows(2 * integral.rows(), space.size());
  rows.topRows(integral.rows()) =
      diagonal_matrix(areas.cwiseInverse()) * integral * values.pressure;
  rows.bottomRows(integral.rows()) = integral * values.components[0];
  return rows;
}

MovingSections::MovingSections(const VesselMesh& mesh, const Space<2>& space,
                               const std::vector<double>& positions)
    : axisymmetric_(space.axisymmetric) {
  const auto [points, integral] = section_quadrature(mesh, space, positions);
  at_ = PointValues(space, points);
  integral_ = integral;
  heights_ = component_matrix(points, 1).diagonal();
}

Vector MovingSections::values(const Vector& solution, const Vector& displacement) const {
  // The moved section's normal, times its area over that at rest.
  Vector along = evaluate(at_.gradient[1][1], displacement) + at_.found;
  Vector across = -evaluate(at_.gradient[0][1], displacement);
  if (axisymmetric_) {
    const Eigen::ArrayXd widening =
        1 + evaluate(at_.components[1], displacement).array() / heights_.array();
    along.array() *= widening;
    across.array() *= widening;
  }
  Vector values(2 * integral_.rows());
  values << (integral_ * along.cwiseProduct(evaluate(at_.pressure, solution)))
                .cwiseQuotient((integral_ * along).cwiseMax(1e-300)),
      integral_ * (along.cwiseProduct(evaluate(at_.components[0], solution)) +
                   across.cwiseProduct(evaluate(at_.components[1], solution)));
  return values;
}

SparseMatrix component_matrix(const std::vector<Point>& points, int coordinate) {
  Vector diagonal(points.size());
  for (Index i = 0; i < diagonal.size(); ++i) diagonal[i] = points[i][coordinate];
  return diagonal_matrix(diagonal);
}

SparseMatrix wall_shear(const PointValues<2>& at_wall, const Curve& wall, double viscosity) {
  const std::vector<Point> normals = wall.normals();
  const SparseMatrix nx = component_matrix(normals, 0);
  const SparseMatrix ny = component_matrix(normals, 1);
  const auto& g = at_wall.gradient;
  // -2 mu t.D(u).n, with the tangent t = (n_y, -n_x).
  const SparseMatrix stretching = 2 * SparseMatrix(nx * ny) * SparseMatrix(g[0][0] - g[1][1]);
  const SparseMatrix shearing =
      SparseMatrix(ny.cwiseAbs2() - nx.cwiseAbs2()) * SparseMatrix(g[0][1] + g[1][0]);
  return -viscosity * (stretching + shearing);
}

}  // namespace intima
