#include "intima/waves/schemes/wave_limits.h"

#include <Eigen/Eigenvalues>

#include "intima/linalg/gmres.h"

namespace intima {
namespace {

/// Lanczos's method comes from below, and is within this factor after its iterations.
constexpr int iterations = 70;
constexpr double margin = 1.002;

double largest_eigenvalue(const LinearMap& map,
                          const std::function<double(const Vector&, const Vector&)>& inner,
                          Vector vector) {
  std::vector<double> diagonal;
  std::vector<double> beside;
  Vector previous = Vector::Zero(vector.size());
  for (int k = 0; k < iterations; ++k) {
    const double length = std::sqrt(inner(vector, vector));
    if (!(length > (k == 0 ? 0 : 1e-12 * std::abs(diagonal[0])))) break;
    if (k > 0) beside.push_back(length);
    vector /= length;
    previous = map(vector) - length * previous;
    diagonal.push_back(inner(previous, vector));
    previous -= diagonal.back() * vector;
    vector.swap(previous);
  }
  if (diagonal.empty()) return 0;
  const double scale = to_vector(diagonal).cwiseAbs().maxCoeff();
  Eigen::SelfAdjointEigenSolver<Matrix> solver;
  solver.computeFromTridiagonal(to_vector(diagonal) / scale, to_vector(beside) / scale,
                                Eigen::EigenvaluesOnly);
  return margin * scale * solver.eigenvalues().maxCoeff();
}

}  // namespace

double step_limit(const WaveParticipant& medium) {
  return 2 /
         std::sqrt(largest_eigenvalue(
             [&](const Vector& v) { return medium.acceleration(v); },
             [&](const Vector& a, const Vector& b) { return medium.inner(a, b); }, medium.noise()));
}

/// The energy is positive while  step^2 / 4 * K + step / 2 * [0 B; B^T 0]  stays below M.
double explicit_step_limit(const WaveParticipant& fluid, const WaveParticipant& solid,
                           const WaveInterface& interface, double uncoupled) {
  const auto unit = [](const WaveParticipant& medium) -> Vector {
    const Vector noise = medium.noise();
    return noise / std::sqrt(std::max(medium.inner(noise, noise), 1e-300));
  };
  Vector start = unit(fluid);
  const Index n = start.size();
  const Vector rest = unit(solid);
  start = (Vector(n + rest.size()) << start, rest).finished();
  const auto inner = [&](const Vector& a, const Vector& b) {
    return fluid.inner(a.head(n), b.head(n)) +
           solid.inner(a.tail(rest.size()), b.tail(rest.size()));
  };
  double step = uncoupled;
  const auto map = [&](const Vector& both) -> Vector {
    const Vector f = both.head(n);
    const Vector s = both.tail(rest.size());
    Vector on_fluid = step * step / 4 * fluid.acceleration(f);
    Vector on_solid = step * step / 4 * solid.acceleration(s);
    fluid.add_impulse(step / 2 * interface.force_on_fluid(solid.trace(s)), on_fluid);
    solid.add_impulse(-step / 2 * interface.force_on_solid(fluid.trace(f)), on_solid);
    return (Vector(both.size()) << on_fluid, on_solid).finished();
  };
  // The eigenvalue grows as a power of the step between 1 and 2.
  for (int round = 0;; ++round) {
    const double excess = largest_eigenvalue(map, inner, start);
    if (excess < 1.004 || round == 8) return step / std::max(excess, 1.0);
    step /= std::sqrt(excess);
  }
}

}  // namespace intima
