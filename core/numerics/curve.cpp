#include "intima/core/numerics/curve.h"

#include <algorithm>
#include <numbers>
#include <stdexcept>

namespace intima {
namespace {

std::vector<double> equal_breaks(double from, double to, int cells) {
  return to_list(Vector::LinSpaced(cells + 1, from, to));
}

std::vector<double> node_parameters(const std::vector<double>& breaks, int degree) {
  const Vector nodes = LagrangeBasis(degree).nodes();
  std::vector<double> parameters;
  for (std::size_t cell = 0; cell + 1 < breaks.size(); ++cell)
    for (int i = 0; i < degree; ++i)
      parameters.push_back(breaks[cell] + nodes[i] * (breaks[cell + 1] - breaks[cell]));
  parameters.push_back(breaks.back());
  return parameters;
}

}  // namespace

Curve::Curve(std::vector<double> breaks, int degree, std::vector<Point> points, bool axisymmetric)
    : breaks_(std::move(breaks)),
      degree_(degree),
      points_(std::move(points)),
      axisymmetric_(axisymmetric),
      basis_(degree) {
  if (cells() < 1 || size() != cells() * degree + 1)
    throw std::invalid_argument("a curve needs cells * degree + 1 points");
}

Curve Curve::line(const Point& from, const Point& to, int cells, int degree, bool axisymmetric) {
  return Curve({0, (to - from).norm()}, 1, {from, to}, axisymmetric).remeshed(degree, cells);
}

std::vector<double> Curve::parameters() const {
  return node_parameters(breaks_, degree_);
}

double Curve::circumference(const Point& point) const {
  return axisymmetric_ ? 2 * std::numbers::pi * point.y() : 1;
}

Curve::Sample Curve::in_cell(int cell, double local) const {
  const double width = breaks_[cell + 1] - breaks_[cell];
  Sample sample{cell * degree_, basis_.values(local), basis_.slopes(local),
                Point::Zero(),  Point::Zero(),        breaks_[cell] + local * width};
  for (int i = 0; i <= degree_; ++i) {
    sample.point += sample.values[i] * points_[sample.first_node + i];
    sample.tangent +=
        sample.slopes[i] * (points_[sample.first_node + i] - points_[sample.first_node]);
  }
  const double length = sample.tangent.norm();
  sample.tangent /= length;
  sample.slopes /= length;
  sample.measure = circumference(sample.point) * length / width;
  return sample;
}

Curve::Sample Curve::at(double parameter) const {
  const auto after = std::upper_bound(breaks_.begin() + 1, breaks_.end() - 1, parameter);
  const int cell = static_cast<int>(after - breaks_.begin()) - 1;
  return in_cell(cell, (parameter - breaks_[cell]) / (breaks_[cell + 1] - breaks_[cell]));
}

double Curve::parameter_at(double x) const {
  if (x <= points_.front().x()) return breaks_.front();
  for (int cell = 0, last = degree_; cell < cells(); ++cell, last += degree_) {
    if (points_[last].x() <= x) continue;
    double low = 0;
    double high = 1;
    for (int halving = 0; halving < 55; ++halving)
      (in_cell(cell, (low + high) / 2).point.x() < x ? low : high) = (low + high) / 2;
    return in_cell(cell, low).parameter;
  }
  return breaks_.back();
}

std::vector<Curve::Sample> Curve::quadrature() const {
  const Quadrature rule = gauss_quadrature(degree_ + 2);
  std::vector<Sample> samples;
  for (int cell = 0; cell < cells(); ++cell) {
    for (Index q = 0; q < rule.points.size(); ++q) {
      samples.push_back(in_cell(cell, rule.points[q]));
      samples.back().measure *= rule.weights[q] * (breaks_[cell + 1] - breaks_[cell]);
    }
  }
  return samples;
}

Curve Curve::remeshed(int degree, int cells) const {
  if (degree == degree_ && cells == 0) return *this;
  auto breaks = cells == 0 ? breaks_ : equal_breaks(breaks_.front(), breaks_.back(), cells);
  std::vector<Point> points;
  for (const double parameter : node_parameters(breaks, degree))
    points.push_back(at(parameter).point);
  return {std::move(breaks), degree, std::move(points), axisymmetric_};
}

Vector Curve::areas(const Coefficient& coefficient) const {
  return mass_matrix(coefficient) * Vector::Ones(size());
}

SparseMatrix Curve::assemble(const Coefficient& coefficient, Vector Sample::*functions) const {
  Triplets entries;
  for (const Sample& sample : quadrature()) {
    const double weight = sample.measure * (coefficient ? coefficient(sample.point) : 1);
    const Vector& f = sample.*functions;
    for (int i = 0; i <= degree_; ++i)
      for (int j = 0; j <= degree_; ++j)
        entries.emplace_back(sample.first_node + i, sample.first_node + j, weight * (f[i] * f[j]));
  }
  return sparse_matrix(size(), size(), entries);
}

SparseMatrix Curve::mass_matrix(const Coefficient& coefficient) const {
  return assemble(coefficient, &Sample::values);
}

SparseMatrix Curve::stiffness_matrix(const Coefficient& coefficient) const {
  return assemble(coefficient, &Sample::slopes);
}

SparseMatrix Curve::interpolation(const std::vector<double>& parameters) const {
  Triplets entries;
  for (int row = 0; row < std::ssize(parameters); ++row) {
    const Sample sample = at(parameters[row]);
    for (int i = 0; i <= degree_; ++i)
      if (std::abs(sample.values[i]) > 1e-12)
        entries.emplace_back(row, sample.first_node + i, sample.values[i]);
  }
  return sparse_matrix(std::ssize(parameters), size(), entries);
}

std::vector<Point> Curve::normals() const {
  std::vector<Point> normals(size(), Point::Zero());
  for (int cell = 0; cell < cells(); ++cell)
    for (int i = 0; i <= degree_; ++i)
      normals[cell * degree_ + i] += left_of(in_cell(cell, basis_.nodes()[i]).tangent);
  for (Point& normal : normals) normal.normalize();
  return normals;
}

std::vector<Point> Curve::vector_areas() const {
  std::vector<Point> areas(size(), Point::Zero());
  for (const Sample& sample : quadrature())
    for (int i = 0; i <= degree_; ++i)
      areas[sample.first_node + i] += sample.measure * sample.values[i] * left_of(sample.tangent);
  return areas;
}

}  // namespace intima
