#include <Eigen/LU>

#include <numbers>

#include "intima/core/numerics/curve.h"
#include "intima/linalg/gmres.h"
#include "intima/reduced/womersley.h"
#include "support/exact_pulse.h"

namespace intima::test {
namespace {

TEST(Quadrature, IsExactUpToItsDegree) {
  for (int n = 2; n <= 10; ++n) {
    const auto [x, w] = gauss_quadrature(n);
    EXPECT_NEAR(w.dot(x.array().pow(2 * n - 1).matrix()), 1.0 / (2 * n), 1e-14);
    const auto [y, v] = lobatto_quadrature(n);
    EXPECT_NEAR(v.dot(y.array().pow(2 * n - 3).matrix()), 1.0 / (2 * n - 2), 1e-14);
  }
}

TEST(Curve, MeasuresACone) {
  const Curve cone = Curve::line({0, 1}, {4, 4}, 5, 3, true);
  EXPECT_NEAR(cone.areas().sum(), std::numbers::pi * (1 + 4) * 5, 1e-11);
  EXPECT_NEAR((cone.normals()[4] - Point(-0.6, 0.8)).norm(), 0, 1e-12);
  EXPECT_NEAR(cone.at(cone.parameter_at(1)).point.y(), 1.75, 1e-12);
}

TEST(Gmres, AgreesWithEliminationAlsoWhenRestarted) {
  const Matrix matrix = 6 * Matrix::Identity(40, 40) + scattered_vector(1600).reshaped(40, 40);
  const Vector right_side = Vector::LinSpaced(40, -1, 2);
  for (const int restart : {40, 7}) {
    const auto result = gmres([&](const Vector& x) -> Vector { return matrix * x; }, right_side,
                              {1e-12, 500, restart});
    EXPECT_TRUE(result.converged);
    EXPECT_LT((result.solution - matrix.lu().solve(right_side)).norm(), 1e-11);
  }
}

TEST(OscillatingFlow, HasUnitMeanAndMatchesAContinuedFraction) {
  const auto [r, w] = gauss_quadrature(60);
  for (const double alpha : {0.0, 0.5, 4.0, 21.0, 23.0, 50.0}) {
    const std::complex<double> z = std::polar(alpha, std::numbers::pi / 4);
    for (const bool tube : {false, true}) {
      const OscillatingFlow flow(z, tube);
      std::complex<double> mean = 0;
      for (Index q = 0; q < r.size(); ++q)
        mean += w[q] * (tube ? 2 * r[q] : 1) * flow.profile(r[q]);
      EXPECT_NEAR(std::abs(mean - 1.0), 0, 1e-8) << alpha;
    }
    if (alpha == 0) continue;
    EXPECT_NEAR(std::abs(OscillatingFlow(z, true).mobility() - (1.0 - 2.0 * bessel_ratio(z) / z)),
                0, 1e-10);
  }
}

}  // namespace
}  // namespace intima::test
