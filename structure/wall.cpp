#include "intima/structure/wall.h"

#include <cmath>

namespace intima {
namespace {

NewmarkWall::Parts string_parts(const WallSettings& settings, const Curve& curve) {
  const auto pointwise = [&](const Curve::Coefficient& coefficient) {
    const SparseMatrix matrix = curve.mass_matrix(coefficient);
    return settings.newmark.lumped ? lumped(matrix) : matrix;
  };
  const auto along = [](const Profile& profile) {
    return [&profile](const Point& point) { return profile(point.x()); };
  };
  const SparseMatrix hoop =
      pointwise([&](const Point& point) { return settings.hoop(point.x(), point.y()); });
  const SparseMatrix damping = pointwise(along(settings.damping));

  Vector mobility = Vector::Constant(curve.size(), settings.rigid ? 0 : 1);
  Vector dashpots = Vector::Zero(curve.size());
  for (int end = 0; end < 2; ++end) {
    const int node = end * (curve.size() - 1);
    const Point& point = curve.points()[node];
    if (settings.ends[end] == WallEnd::clamped) mobility[node] = 0;
    // The string's impedance: eta_t + sqrt(tension / mass) d(eta)/dn = 0.
    if (settings.ends[end] == WallEnd::absorbing)
      dashpots[node] = curve.circumference(point) *
                       std::sqrt(settings.tension(point.x()) * settings.mass(point.x()));
  }
  return {{pointwise([&](const Point& point) { return settings.mass(point.x()); }),
           damping + curve.stiffness_matrix(along(settings.viscoelasticity)) +
               diagonal_matrix(dashpots),
           hoop + curve.stiffness_matrix(along(settings.tension)), mobility},
          damping,
          hoop};
}

}  // namespace

Wall::Wall(const WallSettings& settings, Curve curve, double step)
    : NewmarkWall(string_parts(settings, curve), settings.newmark, step),
      curve_(std::move(curve)) {}

}  // namespace intima
