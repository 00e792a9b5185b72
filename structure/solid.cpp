#include "intima/structure/solid.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace intima {
namespace {

using Eigen::ArrayXd;

/// Those of total degree below `degree`, at the Gauss points of the reference cell.
Matrix polynomials_below(int degree) {
  const ArrayXd line = 2 * gauss_quadrature(degree + 1).points.array() - 1;
  Matrix table(line.size() * line.size(), degree * (degree + 1) / 2);
  for (int i = 0, column = 0; i < degree; ++i)
    for (int j = 0; i + j < degree; ++j)
      table.col(column++) = (line.pow(i).matrix() * line.pow(j).matrix().transpose()).reshaped();
  return table;
}

Matrix at_nodes(const Eigen::VectorXi& entries, const Vector& vector) {
  return Matrix::NullaryExpr(entries.size(), 2,
                             [&](Index node, Index d) { return vector[entries[node] + d]; });
}

}  // namespace

/// At the quadrature points of a cell.
struct Solid::Strain {
  /// The deformation gradient: rows as those of Cell::slopes, and columns for x and y.
  Matrix stretch;
  Eigen::ArrayX4d green;   ///< xx, yy, hoop and xy.
  Eigen::ArrayX4d stress;  ///< The same of the second Piola-Kirchhoff stress, times the weight.

  auto f(Index i, Index j) const {
    return stretch.col(i).segment(j * green.rows(), green.rows()).array();
  }
  auto hoop() const { return f(1, 2); }
};

Solid::Solid(const SolidMesh& mesh, Space space, const WallSettings& settings)
    : space_(std::move(space)),
      interface_(mesh.interface(space_.degree)),
      large_(settings.law != WallLaw::linear),
      entry_of_node_(space_.velocity.size(), -1) {
  int size = 0;
  for (const int node : find_nodes(interface_, space_.velocity))
    entry_of_node_.at(node) = std::exchange(size, size + 2);
  for (int& entry : entry_of_node_)
    if (entry < 0) entry = std::exchange(size, size + 2);
  const Matrix polynomials = polynomials_below(space_.degree);
  Triplets mass;
  for (int cell = 0; cell < space_.n_cells(); ++cell) {
    layer_of_cell_.push_back(mesh.layer_of_cell[space_.cells[cell]]);
    add_cell(cell, settings.material(layer_of_cell_.back()), polynomials, mass);
  }
  system_.mass = sparse_matrix(size, size, mass);
  if (settings.newmark.lumped) system_.mass = lumped(system_.mass);
  add_boundaries(mesh, settings);
  system_.stiffness = Solid::tangent(Vector::Zero(size), Vector::Zero(size));
}

void Solid::add_cell(int cell, const WallMaterial& material, const Matrix& polynomials,
                     Triplets& mass) {
  const Matrix& values = space_.velocity.values;
  const auto nodes = space_.velocity.of_cell.col(cell);
  const Vector weights = space_.weights.col(cell);
  const Vector x =
      values * nodes.unaryExpr([&](int node) { return space_.velocity.points[node].x(); });
  const auto at_points = [&](const Profile& profile) -> ArrayXd { return x.unaryExpr(profile); };
  const ArrayXd ratio = at_points(material.poisson_ratio).min(most_poisson_ratio);
  const ArrayXd shear = weights.array() * at_points(material.young_modulus) / (1 + ratio);
  const Matrix tests = polynomials.transpose() * weights.asDiagonal();
  const Matrix projection = polynomials * symmetric_inverse(tests * polynomials) * tests;

  Cell& added = cells_.emplace_back();
  added.entries = nodes.unaryExpr([&](int node) { return entry_of_node_[node]; });
  added.slopes.resize(3 * values.rows(), values.cols());
  added.slopes << derivatives(space_, cell, 0), derivatives(space_, cell, 1),
      space_.inverse_radius.col(cell).asDiagonal() * values;
  added.shear = shear;
  added.bulk =
      projection.transpose() * (shear * ratio / (1 - 2 * ratio)).matrix().asDiagonal() * projection;
  const Matrix inertia = values.transpose() *
                         (weights.array() * at_points(material.density)).matrix().asDiagonal() *
                         values;
  for (Index i = 0; i < inertia.rows(); ++i)
    for (Index j = 0; j < inertia.cols(); ++j)
      for (int d = 0; d < 2; ++d)
        mass.emplace_back(added.entries[i] + d, added.entries[j] + d, inertia(i, j));
}

/// The surroundings act on the outside. An end stays in its plane, so that the fluid's does.
void Solid::add_boundaries(const SolidMesh& mesh, const WallSettings& settings) {
  const Index size = system_.mass.rows();
  const auto resistance =
      [&](Boundary side, const std::function<double(const WallMaterial&, double)>& coefficient) {
        const Curve curve = mesh.curve(side, space_.degree);
        const std::vector<int> nodes = find_nodes(curve, space_.velocity);
        const std::vector<int> layers = mesh.layers_along(side);
        Triplets entries;
        for (const Curve::Sample& sample : curve.quadrature()) {
          const double weight =
              sample.measure *
              coefficient(settings.material(layers[sample.first_node / space_.degree]),
                          sample.point.x());
          const auto entry = [&](int i) { return entry_of_node_.at(nodes[sample.first_node + i]); };
          for (int i = 0; i <= space_.degree; ++i)
            for (int j = 0; j <= space_.degree; ++j)
              for (int d = 0; d < 2; ++d)
                entries.emplace_back(entry(i) + d, entry(j) + d,
                                     weight * sample.values[i] * sample.values[j]);
        }
        const SparseMatrix matrix = sparse_matrix(size, size, entries);
        return settings.newmark.lumped ? lumped(matrix) : matrix;
      };
  support_ =
      resistance(SolidMesh::outside, [](auto& material, double x) { return material.support(x); });
  system_.damping =
      resistance(SolidMesh::outside, [](auto& material, double x) { return material.damping(x); });
  system_.mobility = Vector::Ones(size);
  for (const Boundary side : {Boundary::inlet, Boundary::outlet}) {
    const WallEnd end = settings.ends[side == Boundary::inlet ? 0 : 1];
    const Curve face = mesh.curve(side, space_.degree);
    const Point span = face.points().back() - face.points().front();
    if (end != WallEnd::clamped && std::abs(span.x()) > 1e-4 * span.norm())
      throw InputError(
          "a solid's end can slide only if it is square to the axis. Use \"clamped\".");
    for (const int node : find_nodes(face, space_.velocity))
      system_.mobility.segment(entry_of_node_.at(node), end == WallEnd::clamped ? 2 : 1).setZero();
    // The impedance of shear waves.
    if (end == WallEnd::absorbing)
      system_.damping += resistance(side, [](auto& material, double x) {
        return std::sqrt(material.density(x) * material.young_modulus(x) /
                         (2 + 2 * material.poisson_ratio(x)));
      });
  }
  if (!space_.axisymmetric && !(support_.sum() > 0) && settings.ends[0] != WallEnd::clamped &&
      settings.ends[1] != WallEnd::clamped)
    throw InputError(
        "nothing holds this wall, since a channel's solid has no hoop stress. Clamp an end, or set "
        "wall.support.");
}

Solid::Strain Solid::strain_of(const Cell& cell, const Vector& displacement, bool large) {
  const Index n = cell.shear.size();
  Strain s{cell.slopes.lazyProduct(at_nodes(cell.entries, displacement)), Eigen::ArrayX4d(n, 4),
           Eigen::ArrayX4d(n, 4)};
  const double half = large ? 0.5 : 0;
  s.green.col(0) = s.f(0, 0) + half * (s.f(0, 0).square() + s.f(1, 0).square());
  s.green.col(1) = s.f(1, 1) + half * (s.f(0, 1).square() + s.f(1, 1).square());
  s.green.col(2) = s.hoop() + half * s.hoop().square();
  s.green.col(3) =
      (s.f(0, 1) + s.f(1, 0)) / 2 + half * (s.f(0, 0) * s.f(0, 1) + s.f(1, 0) * s.f(1, 1));
  s.stress = s.green.colwise() * cell.shear.array();
  s.stress.leftCols(3).colwise() +=
      (cell.bulk * s.green.leftCols(3).rowwise().sum().matrix()).array();
  if (!large) s.stretch.setZero();
  s.stretch.col(0).head(n).array() += 1;
  s.stretch.col(1).tail(2 * n).array() += 1;
  return s;
}

Vector Solid::force(const Vector& displacement) const {
  Vector force = support_ * displacement;
  for (const Cell& cell : cells_) {
    const Strain s = strain_of(cell, displacement, true);
    const Index n = cell.shear.size();
    Matrix piola = Matrix::Zero(3 * n, 2);
    for (int i = 0; i < 2; ++i)
      for (int j = 0; j < 2; ++j)
        piola.col(i).segment(j * n, n) =
            s.f(i, j) * s.stress.col(j) + s.f(i, 1 - j) * s.stress.col(3);
    piola.col(1).tail(n) = s.hoop() * s.stress.col(2);
    const Matrix nodal = cell.slopes.transpose().lazyProduct(piola);
    for (Index i = 0; i < nodal.rows(); ++i) force.segment<2>(cell.entries[i]) += nodal.row(i);
  }
  return force;
}

Matrix Solid::cell_tangent(const Cell& cell, const Vector& displacement, const Vector& change) {
  const Index n = cell.shear.size();
  const Index m = cell.entries.size();
  Strain s = strain_of(cell, displacement, true);
  // The pressure is an unknown of Newton's method, and so lacks what the last change added to tr E
  // in second order. With that, a nearly incompressible wall would converge only from very near.
  Matrix turn = cell.slopes * at_nodes(cell.entries, change);
  turn.col(0).tail(n).setZero();
  s.stress.leftCols(3).colwise() -=
      (cell.bulk * turn.reshaped(n, 6).rowwise().squaredNorm()).array() / 2;

  const auto slope = [&](Index j) { return cell.slopes.middleRows(j * n, n).array(); };
  Matrix rates = Matrix::Zero(4 * n, 2 * m);  // Of E, with its xy times sqrt(2).
  for (int i = 0; i < 2; ++i) {
    for (int j = 0; j < 2; ++j) {
      rates.block(j * n, i * m, n, m) = slope(j).colwise() * s.f(i, j);
      rates.block(3 * n, i * m, n, m).array() += slope(j).colwise() * s.f(i, 1 - j) / std::sqrt(2);
    }
  }
  rates.block(2 * n, m, n, m) = slope(2).colwise() * s.hoop();
  const Matrix trace = rates.topRows(n) + rates.middleRows(n, n) + rates.middleRows(2 * n, n);
  Matrix local = rates.transpose() * Matrix(cell.shear.replicate(4, 1).asDiagonal() * rates) +
                 trace.transpose() * Matrix(cell.bulk * trace);
  const auto pull = [&](int test, int component, int trial) -> Matrix {
    return slope(test).matrix().transpose() *
           Matrix(slope(trial).colwise() * s.stress.col(component));
  };
  const Matrix in_plane = pull(0, 0, 0) + pull(1, 1, 1) + pull(0, 3, 1) + pull(1, 3, 0);
  local.topLeftCorner(m, m) += in_plane;
  local.bottomRightCorner(m, m) += in_plane + pull(2, 2, 2);
  return local;
}

SparseMatrix Solid::tangent(const Vector& displacement, const Vector& change) const {
  Triplets entries;
  for (const Cell& cell : cells_) {
    const Matrix local = cell_tangent(cell, displacement, change);
    const Index m = cell.entries.size();
    for (Index j = 0; j < 2 * m; ++j)
      for (Index i = 0; i < 2 * m; ++i)
        entries.emplace_back(cell.entries[i % m] + i / m, cell.entries[j % m] + j / m,
                             (local(i, j) + local(j, i)) / 2);
  }
  return support_ + sparse_matrix(displacement.size(), displacement.size(), entries);
}

double Solid::energy(const Vector& displacement) const {
  double twice = displacement.dot(support_ * displacement);
  for (const Cell& cell : cells_) {
    const Strain s = strain_of(cell, displacement, true);
    twice += (s.green * s.stress).sum() + (s.green * s.stress).col(3).sum();
  }
  return twice / 2;
}

/// The energy does not tell a cell that is inside out from a sound one.
double Solid::safe_share(const Vector& displacement, const Vector& change) const {
  double steepest = 0;
  Matrix both(cells_[0].entries.size(), 4);
  for (const Cell& cell : cells_) {
    const Index n = cell.shear.size();
    both << at_nodes(cell.entries, displacement), at_nodes(cell.entries, change);
    const Eigen::ArrayXXd slopes = cell.slopes.lazyProduct(both);
    const auto h = [&](Index i, Index j) { return slopes.col(i).segment(j * n, n); };
    if (((1 + h(0, 0)) * (1 + h(1, 1)) <= h(0, 1) * h(1, 0)).any() || (h(1, 2) < -0.5).any())
      return 0;
    steepest = std::max(
        {steepest, slopes.col(2).head(2 * n).abs().maxCoeff(), slopes.col(3).abs().maxCoeff()});
  }
  return 1 / std::max(4 * steepest, 1.0);
}

Matrix Solid::by_cell(const Vector& motion) const {
  const auto& nodes = space_.velocity.of_cell;
  return Matrix::NullaryExpr(
      2, nodes.size(), [&](Index d, Index k) { return motion[entry_of_node_[nodes(k)] + d]; });
}

Matrix Solid::stresses(const Vector& displacement) const {
  const Matrix& values = space_.velocity.values;
  const Matrix to_nodes = symmetric_inverse(values.transpose() * values) * values.transpose();
  Matrix stresses(4, space_.velocity.of_cell.size());
  for (int cell = 0; cell < space_.n_cells(); ++cell) {
    const Strain s = strain_of(cells_[cell], displacement, large_);
    const auto pushed = [&](int i, int j) -> ArrayXd {
      return s.f(i, 0) * (s.stress.col(0) * s.f(j, 0) + s.stress.col(3) * s.f(j, 1)) +
             s.f(i, 1) * (s.stress.col(3) * s.f(j, 0) + s.stress.col(1) * s.f(j, 1));
    };
    Eigen::ArrayX4d cauchy(values.rows(), 4);
    cauchy << pushed(0, 0), pushed(1, 1), s.hoop().square() * s.stress.col(2), pushed(0, 1);
    cauchy.colwise() /= space_.weights.col(cell).array() * s.hoop() *
                        (s.f(0, 0) * s.f(1, 1) - s.f(0, 1) * s.f(1, 0));
    stresses.middleCols(cell * values.cols(), values.cols()) =
        (to_nodes * Matrix(cauchy)).transpose();
  }
  return stresses;
}

}  // namespace intima
