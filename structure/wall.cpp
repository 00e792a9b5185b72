#include "intima/structure/wall.h"

#include <cmath>

#include "intima/structure/hoop_law.h"
#include "intima/structure/thick_wall.h"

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
  const SparseMatrix stiffness = hoop + curve.stiffness_matrix(along(settings.tension));
  return {{pointwise([&](const Point& point) { return settings.mass(point.x()); }),
           damping + curve.stiffness_matrix(along(settings.viscoelasticity)) +
               diagonal_matrix(dashpots),
           stiffness, mobility, 1, make_hoop_law(settings, curve, stiffness)},
          damping,
          hoop};
}

NewmarkWall::Parts solid_parts(const WallSettings& settings, const ThickWall& thick) {
  const Curve& curve = thick.interface;
  const InterfaceLayout layout(curve, 2);
  const auto on_both = [&](const Curve::Coefficient& coefficient) {
    return layout.for_each_component(curve.mass_matrix(coefficient));
  };
  return {thick.system, on_both([&](const Point& point) { return settings.damping(point.x()); }),
          on_both([&](const Point& point) { return settings.hoop(point.x(), point.y()); }),
          on_both([&](const Point& point) { return settings.mass(point.x()); })};
}

Matrix normals_of(const Curve& curve) {
  const std::vector<Point> normals = curve.normals();
  return Matrix::NullaryExpr(2, curve.size(),
                             [&](Index d, Index node) { return normals[node][d]; });
}

}  // namespace

Wall::Wall(const WallSettings& settings, Curve curve, double step)
    : NewmarkWall(string_parts(settings, curve), settings.newmark, step),
      curve_(std::move(curve)),
      normals_(normals_of(curve_)) {}

Wall::Wall(const WallSettings& settings, const SolidMesh& mesh, int degree, double step)
    : Wall(settings, ThickWall(mesh, degree, settings), step) {}

Wall::Wall(const WallSettings& settings, ThickWall thick, double step)
    : NewmarkWall(solid_parts(settings, thick), settings.newmark, step),
      curve_(std::move(thick.interface)),
      normals_(normals_of(curve_)),
      solid_(std::move(thick.solid)) {}

Matrix Wall::in_plane(const Vector& motion) const {
  if (solid_) return motion.reshaped(2, curve_.size());
  return normals_ * motion.asDiagonal();
}

Vector Wall::normal_part(const Vector& motion) const {
  if (!solid_) return motion;
  return in_plane(motion).cwiseProduct(normals_).colwise().sum();
}

Vector Wall::load_of(const Curve::Coefficient& pressure) const {
  if (!solid_) return curve_.areas(pressure);
  return (normals_ * curve_.areas(pressure).asDiagonal()).reshaped();
}

}  // namespace intima
