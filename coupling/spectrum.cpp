#include "intima/coupling/spectrum.h"

#include <Eigen/Eigenvalues>
#include <boost/math/tools/minima.hpp>

#include <algorithm>

namespace intima {

Spectrum iteration_spectrum(const LinearMap& derivative, Index size, int budget) {
  Matrix matrix;
  if (size <= budget) {
    matrix.resize(size, size);
    for (Index j = 0; j < size; ++j) matrix.col(j) = derivative(Vector::Unit(size, j));
  } else {
    const Vector start = scattered_vector(size);
    matrix = gmres(derivative, start, {1e-13 * start.norm(), budget, budget}).hessenberg;
  }
  const Eigen::VectorXcd values = Eigen::EigenSolver<Matrix>(matrix, false).eigenvalues();
  Spectrum spectrum;
  for (const auto& value : values) spectrum.push_back(value + 1.0);
  std::sort(spectrum.begin(), spectrum.end(),
            [](const auto& a, const auto& b) { return std::abs(a) > std::abs(b); });
  return spectrum;
}

double contraction(const Spectrum& spectrum, double omega) {
  double slowest = 0;
  for (const auto& value : spectrum)
    slowest = std::max(slowest, std::abs(1.0 + omega * (value - 1.0)));
  return slowest;
}

double largest_stable_omega(const Spectrum& spectrum) {
  double omega = std::numeric_limits<double>::infinity();
  for (const auto& value : spectrum)
    omega = std::min(omega, 2 * (1 - value.real()) / std::norm(1.0 - value));
  return std::max(omega, 0.0);
}

double best_omega(const Spectrum& spectrum) {
  const double limit = largest_stable_omega(spectrum);
  const auto rate = [&](double fraction) { return contraction(spectrum, fraction * limit); };
  return limit * boost::math::tools::brent_find_minima(rate, 0.0, 1.0, 26).first;
}

}  // namespace intima
