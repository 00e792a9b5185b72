#include "intima/waves/media/elasticity.h"

#include <Eigen/Eigenvalues>
#include <fmt/format.h>

#include <numbers>

#include "intima/linalg/cholesky.h"

namespace intima {
namespace {

/// The strain of the displacement  u exp(i direction . x),  as a matrix on u.
Matrix strain_matrix(const Vector& direction) {
  const int dimension = static_cast<int>(direction.size());
  Matrix strain = Matrix::Zero(dimension == 2 ? 3 : 6, dimension);
  for (int row = 0; row < strain.rows(); ++row) {
    const auto [a, b] = voigt_pair(dimension, row);
    strain(row, a) = direction[b];
    strain(row, b) = direction[a];
  }
  return strain;
}

/// Calls `visit` with the direction, the speed and the polarisation of plane waves all around.
template <typename Visit>
void for_each_wave(const ElasticSolid& solid, Visit visit) {
  constexpr int count = 90;
  const int dimension = solid.dimension();
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j < (dimension == 3 ? count : 1); ++j) {
      const double around = std::numbers::pi * i / count;
      const double up = std::numbers::pi * j / count;
      const Vector direction =
          Position(std::cos(around) * std::cos(up), std::sin(around) * std::cos(up), std::sin(up))
              .head(dimension);
      const Matrix strain = strain_matrix(direction);
      // In the plane a third row of zeros adds a speed of 0, which is sorted first.
      Eigen::Matrix3d christoffel = Eigen::Matrix3d::Zero();
      christoffel.topLeftCorner(dimension, dimension) =
          strain.transpose().lazyProduct(Matrix(solid.stiffness.lazyProduct(strain))) /
          solid.density;
      const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> waves(christoffel);
      for (int k = 3 - dimension; k < 3; ++k)
        visit(direction, std::sqrt(waves.eigenvalues()[k]),
              waves.eigenvectors().col(k).head(dimension));
    }
  }
}

Matrix read_stiffness(const Settings& settings, int dimension) {
  const std::string key = "solid.stiffness";
  const Value::List& rows = settings.value(key).list();
  const Index size = std::ssize(rows);
  Matrix stiffness(size, size);
  for (Index i = 0; i < size; ++i) {
    if (std::ssize(rows[i].list()) != size || (size != 6 && (size != 3 || dimension == 3)))
      settings.refuse(key, "give 6 rows of 6 numbers, or in two dimensions 3 rows of 3.");
    for (Index j = 0; j < size; ++j) stiffness(i, j) = rows[i].list()[j].number();
  }
  if (!stiffness.isApprox(stiffness.transpose(), 1e-9))
    settings.refuse(key, "it is not symmetric. Fill in both triangles alike.");
  if (!is_positive_definite(stiffness.sparseView()))
    settings.refuse(
        key,
        "it is not positive definite, so some strain would release energy. Check its entries.");
  if (size == 6 && dimension == 2) {
    const std::array<int, 3> plane = {0, 1, 5};
    if (!stiffness(plane, std::array<int, 2>{3, 4}).isZero(0))
      settings.refuse(key,
                      "it links strains in the plane to shears out of it. Run in three dimensions, "
                      "or give the plane's 3 rows.");
    return stiffness(plane, plane);
  }
  return stiffness;
}

}  // namespace

ElasticSolid ElasticSolid::isotropic(int dimension, double density, double p_speed,
                                     double s_speed) {
  const int size = dimension == 2 ? 3 : 6;
  const double shear = density * s_speed * s_speed;
  Matrix stiffness = shear * Matrix::Identity(size, size);
  stiffness.topLeftCorner(dimension, dimension) *= 2;
  stiffness.topLeftCorner(dimension, dimension).array() += density * p_speed * p_speed - 2 * shear;
  return {density, stiffness};
}

ElasticSolid ElasticSolid::with_y_and_z_exchanged() const {
  const std::array<int, 6> order = {0, 2, 1, 3, 5, 4};
  return {density, stiffness(order, order)};
}

std::array<double, 2> ElasticSolid::speed_range() const {
  std::array<double, 2> range = {INFINITY, 0};
  for_each_wave(*this,
                [&](const Vector& /*direction*/, double speed, const Vector& /*polarisation*/) {
                  range = {std::min(range[0], speed), std::max(range[1], speed)};
                });
  return range;
}

double ElasticSolid::backwardness(int axis) const {
  double worst = 0;
  for_each_wave(*this, [&](const Vector& direction, double speed, const Vector& polarisation) {
    const Vector across = strain_matrix(Vector::Unit(dimension(), axis)) * polarisation;
    const Vector along = strain_matrix(direction) * polarisation;
    const double group = across.dot(Vector(stiffness * along)) / (density * speed);
    worst = std::max(worst, -group * direction[axis] / speed);
  });
  return worst;
}

Keys elastic_keys() {
  return {
      Key("solid.density", "The solid's density.").number(dimension::density).above(0).required(),
      Key("solid.p_speed", "The speed of pressure waves in an isotropic solid.")
          .number(dimension::velocity)
          .above(0),
      Key("solid.s_speed", "The speed of its shear waves.").number(dimension::velocity).above(0),
      Key("solid.stiffness",
          "In place of the speeds, the rows of the elastic tensor in Voigt's order: xx, yy, zz, "
          "yz, xz, xy, or in the plane xx, yy, xy.")
          .matrix(dimension::pressure)};
}

ElasticSolid read_elastic_solid(const Settings& settings, int dimension) {
  const double density = settings.number("solid.density");
  if (settings.one_of({"solid.p_speed", "solid.stiffness"}) == "solid.stiffness")
    return {density, read_stiffness(settings, dimension)};
  const double p_speed = settings.number("solid.p_speed");
  const double s_speed = settings.number("solid.s_speed");
  if (3 * p_speed * p_speed <= 4 * s_speed * s_speed)
    settings.refuse("solid.s_speed",
                    fmt::format("no solid has {:g} with a p_speed of {:g}. Keep it below {:.4g}.",
                                s_speed, p_speed, p_speed * std::sqrt(0.75)));
  return ElasticSolid::isotropic(dimension, density, p_speed, s_speed);
}

std::unique_ptr<WaveParticipant> make_primal_solid(const ElasticSolid& solid,
                                                   const MediumSetup& setup) {
  const int dimension = solid.dimension();
  Matrix others = solid.stiffness;
  others.topLeftCorner(dimension, dimension).setZero();
  others.diagonal().setZero();
  Matrix from_rate = Matrix::Zero(4, dimension);
  from_rate.diagonal(-1).setOnes();
  Matrix from_gradient = Matrix::Zero(4, dimension * dimension);
  for (int row = 0; row < solid.stiffness.rows(); ++row) {
    const auto [a, b] = voigt_pair(dimension, row);
    from_gradient(0, a * dimension + b) = from_gradient(0, b * dimension + a) =
        -solid.stiffness.col(row).head(dimension).mean();
  }
  return make_spectral_medium(setup, {"solid", dimension, solid.density, WaveBoundary::rigid,
                                      elastic_kernel(dimension, others.isZero(0), setup.vectorised),
                                      to_list(solid.stiffness.reshaped()), from_rate, from_gradient,
                                      solid.speed_range()[0]});
}

}  // namespace intima
