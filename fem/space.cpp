#include "intima/fem/space.h"

#include <numbers>

#include "intima/core/backend.h"
#include "intima/core/error.h"
#include "intima/core/numerics/communicator.h"
#include "intima/fem/deal_ii/numbering.h"
#include "intima/linalg/shared_entries.h"

namespace intima {
namespace {

Space<2> numbered(const Mesh<2>& mesh, const SpaceSettings& settings) {
  return from_backend<number_plane>("fem_deal_ii", "intima_number_plane")(mesh, settings);
}

Space<3> numbered(const Mesh<3>& mesh, const SpaceSettings& settings) {
  return from_backend<number_volume>("fem_deal_ii", "intima_number_volume")(mesh, settings);
}

template <int dim>
using Jacobians = std::array<std::array<Matrix, dim>, dim>;

Eigen::ArrayXXd cofactor(const Jacobians<2>& a, int i, int j) {
  return (i == j ? 1 : -1) * a[1 - i][1 - j].array();
}

Eigen::ArrayXXd cofactor(const Jacobians<3>& a, int i, int j) {
  const auto at = [&](int row, int column) { return a[(i + row) % 3][(j + column) % 3].array(); };
  return at(1, 1) * at(2, 2) - at(1, 2) * at(2, 1);
}

/// The places of the nodes, with the bulge of each edge blended into its cells.
template <int dim>
Matrix curved_places(const Space<dim>& space, const Mesh<dim>& mesh) {
  Matrix places = space.places();
  const Matrix shapes = space.corner_shapes();
  for (int cell = 0; cell < space.n_cells() && !mesh.bulges.empty(); ++cell) {
    const auto corners = space.vertices.col(cell);
    Matrix offsets = Matrix::Zero(shapes.cols(), dim);
    for (Index a = 0; a < corners.size(); ++a) {
      for (Index b = 0; b < corners.size(); ++b) {
        const auto bulge = mesh.bulges.find({corners[a], corners[b]});
        for (Index i = 0; bulge != mesh.bulges.end() && i < shapes.cols(); ++i) {
          const double share = space.simplices ? 1 : std::max(shapes(a, i) + shapes(b, i), 1e-300);
          offsets.row(i) += 4 * shapes(a, i) * shapes(b, i) / share * bulge->second.transpose();
        }
      }
    }
    for (Index i = 0; const int node : space.nodes.of_cell.col(cell))
      places.row(node) = space.nodes.points[node].transpose() + offsets.row(i++);
  }
  return places;
}

template <int dim>
void split_pressure(Space<dim>& space, int regions) {
  const int first = space.vector_size();
  const int count = space.global_size;
  std::vector<int> ids(space.ids.begin(), space.ids.begin() + first);
  std::vector<PointIn<dim>> points;
  std::map<int, int> by_id;
  for (int cell = 0; cell < space.n_cells(); ++cell) {
    for (int& node : space.pressure.of_cell.col(cell)) {
      const int id = space.ids[first + node] + space.regions[cell] * count;
      const auto [found, fresh] = by_id.try_emplace(id, points.size());
      if (fresh) ids.push_back(id);
      if (fresh) points.push_back(space.pressure.points[node]);
      node = found->second;
    }
  }
  space.pressure.points = std::move(points);
  space.ids = std::move(ids);
  space.global_size = regions * count;
  space.owned = SharedEntries(space.ids).owned();
}

}  // namespace

template <int dim>
Space<dim>::Space(const Mesh<dim>& mesh, const SpaceSettings& settings)
    : Space(numbered(mesh, settings)) {
  if (settings.has_pressure && settings.pressure_by_region && mesh.regions.size() > 1)
    split_pressure(*this, static_cast<int>(mesh.regions.size()));
  move_to(curved_places(*this, mesh), [&](const Eigen::ArrayXXd& determinants) {
    ranks::together([&] {
      for (int cell = 0; cell < n_cells(); ++cell)
        if (!(determinants.col(cell) > 0).all())
          throw InputError(
              mesh.to_chart
                  ? "a cell is inside out: the radius changes too abruptly for the mesh. Smooth "
                    "the radius, or give more cells along the vessel."
                  : "a cell is inside out, at " + place_text(points_of(cell).rowwise().mean()) +
                        ". Refine the mesh where it is curved.");
    });
  });
}

template <int dim>
void Space<dim>::move_to(const Matrix& places,
                         const std::function<void(const Eigen::ArrayXXd&)>& check) {
  Jacobians<dim> jacobian;
  Matrix radii;
  for (int i = 0; i < dim; ++i) {
    const Matrix by_cell = nodes.of_cell.unaryExpr([&](int node) { return places(node, i); });
    for (int j = 0; j < dim; ++j) jacobian[i][j].noalias() = nodes.slopes[j] * by_cell;
    if (axisymmetric && i == 1) radii.noalias() = nodes.values * by_cell;
  }
  Eigen::ArrayXXd determinants = jacobian[0][0].array() * cofactor(jacobian, 0, 0);
  for (int j = 1; j < dim; ++j) determinants += jacobian[0][j].array() * cofactor(jacobian, 0, j);
  check(determinants);

  const Eigen::ArrayXXd inverses = determinants.inverse();
  for (int i = 0; i < dim; ++i)
    for (int j = 0; j < dim; ++j) inverse_jacobian[i][j] = cofactor(jacobian, j, i) * inverses;
  weights = determinants.colwise() * rule.weights.array();
  if (axisymmetric) {
    weights.array() *= 2 * std::numbers::pi * radii.array();
    inverse_radius = radii.cwiseInverse();
  } else if (inverse_radius.size() == 0) {
    inverse_radius.setZero(weights.rows(), weights.cols());
  }
  for (int node = 0; node < nodes.size(); ++node) nodes.points[node] = places.row(node);
}

template <int dim>
Matrix Space<dim>::places() const {
  return Matrix::NullaryExpr(nodes.size(), dim,
                             [&](Index node, Index d) { return nodes.points[node][d]; });
}

template <int dim>
double Space<dim>::extent() const {
  Vector bounds = Vector::Constant(2 * dim, INFINITY);
  for (const PointIn<dim>& point : nodes.points)
    bounds << bounds.head(dim).cwiseMin(point), bounds.tail(dim).cwiseMin(-point);
  ranks::min(bounds);
  return (bounds.head(dim) + bounds.tail(dim)).norm();
}

template <int dim>
Matrix Space<dim>::derivatives(int cell, int j) const {
  Matrix sum = inverse_jacobian[0][j].col(cell).asDiagonal() * nodes.slopes[0];
  for (int i = 1; i < dim; ++i)
    sum += inverse_jacobian[i][j].col(cell).asDiagonal() * nodes.slopes[i];
  return sum;
}

template <int dim>
Eigen::Matrix<double, dim, Eigen::Dynamic> Space<dim>::points_of(int cell) const {
  Eigen::Matrix<double, dim, Eigen::Dynamic> points(dim, nodes.of_cell.rows());
  for (Index i = 0; i < points.cols(); ++i) points.col(i) = nodes.points[nodes.of_cell(i, cell)];
  return points;
}

template <int dim>
Eigen::MatrixXi Space<dim>::entries(bool with_pressure) const {
  const Index n = nodes.of_cell.rows();
  const Index m = with_pressure ? pressure.of_cell.rows() : 0;
  Eigen::MatrixXi all(dim * n + m, n_cells());
  for (int d = 0; d < dim; ++d) all.middleRows(d * n, n) = nodes.of_cell.array() + d * nodes.size();
  if (m > 0) all.bottomRows(m) = pressure.of_cell.array() + vector_size();
  return all;
}

template <int dim>
void Space<dim>::keep(State& state, const std::string& name, Vector& field) const {
  keep_by_cells(state, name, cells, entries(true), field);
}

template <int dim>
Matrix Space<dim>::corner_shapes() const {
  return Matrix::NullaryExpr(vertices.rows(), std::ssize(nodes.units), [&](Index corner, Index i) {
    const PointIn<dim>& unit = nodes.units[i];
    if (simplices) return corner == 0 ? 1 - unit.sum() : unit[corner - 1];
    double product = 1;
    for (int d = 0; d < dim; ++d) product *= (corner >> d & 1) != 0 ? unit[d] : 1 - unit[d];
    return product;
  });
}

template <int dim>
Eigen::MatrixXi Space<dim>::corner_nodes() const {
  const Matrix shapes = corner_shapes();
  std::vector<Index> at_corners(shapes.rows());
  for (Index corner = 0; corner < shapes.rows(); ++corner)
    shapes.row(corner).maxCoeff(&at_corners[corner]);
  return nodes.of_cell(at_corners, Eigen::all);
}

std::string place_of_least(double value, Vector place) {
  if (ranks::max(-value) != -value) place.setConstant(INFINITY);
  ranks::min(place);
  return place_text(place);
}

void keep_by_cells(State& state, const std::string& name, const std::vector<int>& cells,
                   const Eigen::MatrixXi& entries, Vector& field) {
  Matrix records = entries.unaryExpr([&](int entry) { return field[entry]; });
  state.keep_by_cell(name, cells, records);
  for (Index k = 0; k < entries.size(); ++k) field[entries(k)] = records(k);
}

template struct Space<2>;
template struct Space<3>;

std::vector<int> find_nodes(const Curve& curve, const NodeSet<2>& set) {
  const std::vector<Point>& wanted = curve.points();
  const std::vector<Point>& points = set.points;
  double gap = std::numeric_limits<double>::infinity();
  for (std::size_t i = 1; i < wanted.size(); ++i)
    gap = std::min(gap, (wanted[i] - wanted[i - 1]).norm());
  const double slack = 1e-12 * (wanted.front().norm() + wanted.back().norm()) + 1e-8 * gap;
  const Point slant(0.8, 0.6);
  std::multimap<double, int> sorted;
  for (int i = 0; i < std::ssize(wanted); ++i) sorted.emplace(slant.dot(wanted[i]), i);
  std::vector<int> nodes(wanted.size(), -1);
  for (int node = 0; node < std::ssize(points); ++node) {
    const double key = slant.dot(points[node]);
    for (auto i = sorted.lower_bound(key - slack); i != sorted.end() && i->first < key + slack; ++i)
      if ((wanted[i->second] - points[node]).norm() < slack) nodes[i->second] = node;
  }
  return nodes;
}

}  // namespace intima
