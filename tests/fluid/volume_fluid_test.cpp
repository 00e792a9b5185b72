#include "intima/fluid/volume/volume_fluid.h"

#include "intima/meshes/volumes/built_in.h"
#include "intima/meshes/volumes/mesh_check.h"
#include "support/program.h"

namespace intima::test {
namespace {

/// A swirling flow without divergence. At x = 1 it leaves, with no stress. If it is `linear` in
/// space, the elements hold it exactly, and all error is in time.
struct Swirl {
  bool linear;
  static constexpr double viscosity = 0.05;

  Point3 velocity(const Point3& at, double t) const {
    const double y = at.y(), z = at.z(), s = 1 - at.x();
    const Point3 shape =
        linear ? Point3(2 + y - z, z, -y)
               : Point3(2 + s * s * s * std::cos(2 * y) * std::cos(z) + std::sin(y + z),
                        1.5 * s * s * std::sin(2 * y) * std::cos(z) + std::sin(2 * z),
                        std::cos(3 * y));
    return (2 + std::sin(3 * t)) / 4 * shape;
  }

  double pressure(const Point3& at, double t) const {
    return std::cos(2 * t) *
           (linear ? 1 - at.x() : std::sin(1 - at.x()) * std::cos(2 * at.y() + at.z()));
  }

  /// What the momentum equation leaves over, by differences.
  Point3 force(const Point3& at, double t) const {
    constexpr double h = 1e-4;
    const Point3 u = velocity(at, t);
    Point3 force = (velocity(at, t + h) - velocity(at, t - h)) / (2 * h);
    for (int d = 0; d < 3; ++d) {
      const Point3 e = h * Point3::Unit(d);
      const Point3 ahead = velocity(at + e, t), behind = velocity(at - e, t);
      force += u[d] * (ahead - behind) / (2 * h) - viscosity * (ahead + behind - 2 * u) / (h * h);
      force[d] += (pressure(at + e, t) - pressure(at - e, t)) / (2 * h);
    }
    return force;
  }
};

/// The root mean square errors of velocity and pressure at the nodes, in a tube whose whole
/// boundary but the outlet has the exact velocity.
Eigen::Array2d swirl_errors(const Swirl& exact, int rings, int steps, TimeScheme scheme) {
  constexpr double end = 0.5;
  VolumeFile made;
  made.mesh = tube_mesh(1, 0.5, {0.5 / rings, 0.5 / rings, 0.5});
  check_and_mend(made);
  VolumeBoundary boundary;
  std::vector<Triangle> held;
  for (const auto& face : made.mesh.faces) {
    if (face.name == "outlet")
      boundary.caps.emplace_back(made.mesh.points, face.triangles);
    else
      held.insert(held.end(), face.triangles.begin(), face.triangles.end());
  }
  boundary.wall = Surface(made.mesh.points, held);
  boundary.outlets.resize(1);
  VolumeSettings settings;
  settings.fluid.viscosity = Swirl::viscosity;
  settings.fluid.convection = FluidSettings::Convection::automatic;
  settings.fluid.scheme = scheme;
  settings.fluid.solver.tolerance = exact.linear ? 1e-12 : 1e-7;
  settings.body_force = [&](const Point3& at, double t) { return exact.force(at, t); };
  const auto state = [&](const Point3& at, double t) {
    return (Eigen::Vector4d() << exact.velocity(at, t), exact.pressure(at, t)).finished();
  };
  const MeshPart part = distribute(made.mesh);
  VolumeFluid fluid(part, boundary, settings, end / steps);
  fluid.start_from(state);
  for (int n = 1; n <= steps; ++n) {
    Points wall(3, boundary.wall.size());
    for (Index i = 0; i < wall.cols(); ++i)
      wall.col(i) = exact.velocity(boundary.wall.points.col(i), end * n / steps);
    fluid.begin_step(end * n / steps);
    fluid.solve(wall.reshaped());
    fluid.accept_step();
  }
  NodeValues error = fluid.at_nodes();
  for (Index i = 0; i < error.cols(); ++i) error.col(i) -= state(part.points.col(i), end);
  return Eigen::Array2d(error.topRows<3>().norm(), error.row(3).norm()) / std::sqrt(error.cols());
}

TEST(VolumeFluid, IsOfSecondOrderInSpace) {
  const Eigen::Array2d orders = (swirl_errors({false}, 6, 24, TimeScheme::bdf2) /
                                 swirl_errors({false}, 12, 48, TimeScheme::bdf2))
                                    .log2();
  EXPECT_GT(measured("velocity", orders[0]), 1.85);
  // Theory gives linear elements only 1 in the pressure.
  EXPECT_GT(measured("pressure", orders[1]), 1.4);
}

TEST(VolumeFluid, HasTheOrderOfItsSchemeInTime) {
  for (const auto& [scheme, order] :
       {std::pair(TimeScheme::bdf2, 2), std::pair(TimeScheme::backward_euler, 1)}) {
    const Eigen::Array2d orders =
        (swirl_errors({true}, 3, 160, scheme) / swirl_errors({true}, 3, 320, scheme)).log2();
    EXPECT_NEAR(measured("velocity", orders[0]), order, 0.1);
    EXPECT_NEAR(measured("pressure", orders[1]), order, 0.1);
  }
}

}  // namespace
}  // namespace intima::test
