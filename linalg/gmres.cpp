#include "intima/linalg/gmres.h"

#include <Eigen/Jacobi>

#include <cmath>

namespace intima {
namespace {

double norm(const Vector& vector, const GmresSettings& settings) {
  Vector square = Vector::Constant(1, vector.squaredNorm());
  if (settings.reduce) settings.reduce(square);
  return std::sqrt(square[0]);
}

/// Classical Gram-Schmidt, repeated where it cancels much. Returns the Hessenberg column.
Vector orthogonalise(Vector& vector, const std::vector<Vector>& basis,
                     const GmresSettings& settings) {
  const Index n = std::ssize(basis);
  Vector column = Vector::Zero(n + 1);
  for (int pass = 0; pass < 2; ++pass) {
    Vector products(n);
    for (Index i = 0; i < n; ++i) products[i] = basis[i].dot(vector);
    if (settings.reduce) settings.reduce(products);
    for (Index i = 0; i < n; ++i) vector -= products[i] * basis[i];
    column.head(n) += products;
    column[n] = norm(vector, settings);
    if (column[n] > 0.1 * products.norm()) break;
  }
  return column;
}

void run_cycle(const LinearMap& map, const Vector& residual, const GmresSettings& settings,
               GmresResult& result) {
  const int most = std::min(settings.restart, settings.max_iterations - result.iterations);
  std::vector<Vector> basis = {residual / result.residual};
  std::vector<Eigen::JacobiRotation<double>> rotations(most);
  Matrix hessenberg = Matrix::Zero(most + 1, most);
  Matrix triangle = hessenberg;
  Vector target = result.residual * Vector::Unit(most + 1, 0);
  const double start = result.residual;
  double gain = settings.ends_with_substitution ? 0 : 1;
  int k = 0;
  while (k < most && result.residual > settings.tolerance) {
    Vector next = map(basis.back());
    hessenberg.col(k).head(k + 2) = orthogonalise(next, basis, settings);
    triangle.col(k) = hessenberg.col(k);
    auto column = triangle.col(k);
    for (int i = 0; i < k; ++i) column.applyOnTheLeft(i, i + 1, rotations[i].adjoint());
    rotations[k].makeGivens(column[k], column[k + 1]);
    column.applyOnTheLeft(k, k + 1, rotations[k].adjoint());
    target.applyOnTheLeft(k, k + 1, rotations[k].adjoint());
    basis.emplace_back(next / hessenberg(k + 1, k));
    gain = std::max(gain, (hessenberg.col(k) - Vector::Unit(most + 1, k)).norm());
    result.residual = std::abs(target[++k]) * std::min(gain, 1.0);
  }
  const Vector weights =
      triangle.topLeftCorner(k, k).triangularView<Eigen::Upper>().solve(target.head(k));
  for (int i = 0; i < k; ++i) result.solution += weights[i] * basis[i];
  if (gain < 1 && hessenberg(k, k - 1) > 0) {
    const Vector left =
        start * Vector::Unit(k + 1, 0) - hessenberg.topLeftCorner(k + 1, k) * weights;
    for (int i = 0; i <= k; ++i) result.solution += left[i] * basis[i];
  }
  result.iterations += k;
  result.hessenberg = hessenberg.topLeftCorner(k, k);
}

}  // namespace

GmresResult gmres(const LinearMap& map, const Vector& right_side, const GmresSettings& settings) {
  GmresResult result;
  result.solution = Vector::Zero(right_side.size());
  Vector residual = right_side;
  result.residual = norm(residual, settings);
  while (result.residual > settings.tolerance && result.iterations < settings.max_iterations) {
    run_cycle(map, residual, settings, result);
    if (!(result.residual > settings.tolerance) || result.iterations >= settings.max_iterations)
      break;
    residual = right_side - map(result.solution);
    result.residual = norm(residual, settings);
  }
  result.converged = result.residual <= settings.tolerance;
  return result;
}

}  // namespace intima
