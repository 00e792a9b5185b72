#include "intima/core/numerics/lagrange.h"

#include <boost/math/special_functions/legendre.hpp>

#include <cmath>
#include <numbers>

namespace intima {

using boost::math::legendre_p;
using boost::math::legendre_p_prime;

Quadrature gauss_quadrature(int n_points) {
  const auto zeros = boost::math::legendre_p_zeros<double>(n_points);  // Those from 0 upwards.
  Quadrature rule{Vector(n_points), Vector(n_points)};
  for (int i = 0; i < std::ssize(zeros); ++i) {
    const int upper = n_points / 2 + i;
    const int lower = n_points - 1 - upper;
    const double slope = legendre_p_prime(n_points, zeros[i]);
    rule.points[upper] = (1 + zeros[i]) / 2;
    rule.points[lower] = (1 - zeros[i]) / 2;
    rule.weights[upper] = rule.weights[lower] = 1 / ((1 - zeros[i] * zeros[i]) * slope * slope);
  }
  return rule;
}

Quadrature lobatto_quadrature(int n_points) {
  const int n = n_points - 1;
  Quadrature rule{Vector(n_points), Vector(n_points)};
  for (int i = 0; i <= n; ++i) {
    // Newton's method on (1 - x^2) P_n'(x), from the Chebyshev points.
    double x = -std::cos(std::numbers::pi * i / n);
    for (int iteration = 0; iteration < 12 && i > 0 && i < n; ++iteration)
      x += (1 - x * x) * legendre_p_prime(n, x) / (n * (n + 1) * legendre_p(n, x));
    rule.points[i] = (1 + x) / 2;
    rule.weights[i] = 1 / (n * (n + 1) * std::pow(legendre_p(n, x), 2));
  }
  return rule;
}

Vector LagrangeBasis::values(double x) const {
  Vector values = Vector::Ones(nodes_.size());
  for (Index i = 0; i < nodes_.size(); ++i)
    for (Index j = 0; j < nodes_.size(); ++j)
      if (j != i) values[i] *= (x - nodes_[j]) / (nodes_[i] - nodes_[j]);
  return values;
}

Vector LagrangeBasis::slopes(double x) const {
  Vector slopes = Vector::Zero(nodes_.size());
  for (Index i = 0; i < nodes_.size(); ++i) {
    double product = 1;
    for (Index j = 0; j < nodes_.size(); ++j) {
      if (j == i) continue;
      const double gap = nodes_[i] - nodes_[j];
      slopes[i] = (slopes[i] * (x - nodes_[j]) + product) / gap;
      product *= (x - nodes_[j]) / gap;
    }
  }
  return slopes;
}

}  // namespace intima
