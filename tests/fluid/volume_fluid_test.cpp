#include "intima/fluid/volume/volume_fluid.h"

#include <random>

#include "intima/meshes/volumes/built_in.h"
#include "intima/meshes/volumes/mesh_check.h"
#include "support/program.h"
#include "support/similarity.h"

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

/// A tube along x whose whole boundary but the outlet has a given velocity.
struct HeldTube {
  using Field = std::function<Eigen::Vector4d(const Point3&, double time)>;
  using Motion = std::function<Point3(const Point3& at_rest, double time)>;

  HeldTube(double length, double radius, const CellSizes& sizes) {
    VolumeFile made;
    made.mesh = tube_mesh(length, radius, sizes);
    check_and_mend(made);
    std::vector<Triangle> held;
    for (const auto& face : made.mesh.faces) {
      if (face.name == "outlet")
        boundary.caps.emplace_back(made.mesh.points, face.triangles);
      else
        held.insert(held.end(), face.triangles.begin(), face.triangles.end());
    }
    boundary.wall = Surface(made.mesh.points, held);
    boundary.outlets.resize(1);
    part = distribute(made.mesh);
    settings.fluid.convection = FluidSettings::Convection::automatic;
  }

  Vector displacement(const Motion& motion, double time) const {
    Points moved(3, boundary.wall.size());
    for (Index i = 0; i < moved.cols(); ++i)
      moved.col(i) = motion(boundary.wall.points.col(i), time);
    return moved.reshaped();
  }

  /// The last velocity and pressure less the exact ones, at the nodes. The mesh is fixed if there
  /// is no motion.
  NodeValues errors(const Field& exact, const Motion& motion, double end, int steps) {
    settings.fluid.moving = motion != nullptr;
    const double step = end / steps;
    VolumeFluid fluid(part, boundary, settings, step);
    if (motion) fluid.start_wall(displacement(motion, 0), displacement(motion, -step));
    fluid.start_from(exact);
    for (int n = 1; n <= steps; ++n) {
      Points wall = boundary.wall.points;
      if (motion) {
        fluid.move_wall(displacement(motion, n * step));
        wall.reshaped() += displacement(motion, n * step);
      }
      for (auto node : wall.colwise()) node = exact(node, n * step).head<3>();
      fluid.begin_step(n * step);
      fluid.solve(wall.reshaped());
      fluid.accept_step();
    }
    Points points = part.points;
    if (motion) points += fluid.moving_mesh()->accepted().nodes.topRows<3>();
    NodeValues error = fluid.at_nodes();
    for (Index i = 0; i < error.cols(); ++i) error.col(i) -= exact(points.col(i), end);
    return error;
  }

  VolumeBoundary boundary;
  MeshPart part;
  VolumeSettings settings;
};

/// The root mean square errors of velocity and pressure.
Eigen::Array2d swirl_errors(const Swirl& exact, int rings, int steps, TimeScheme scheme,
                            const HeldTube::Motion& motion = {}) {
  HeldTube tube(1, 0.5, {0.5 / rings, 0.5 / rings, 0.5});
  tube.settings.fluid.viscosity = Swirl::viscosity;
  tube.settings.fluid.scheme = scheme;
  tube.settings.fluid.solver.tolerance = exact.linear ? 1e-12 : 1e-7;
  tube.settings.body_force = [&](const Point3& at, double t) { return exact.force(at, t); };
  const NodeValues error = tube.errors(
      [&](const Point3& at, double t) {
        return (Eigen::Vector4d() << exact.velocity(at, t), exact.pressure(at, t)).finished();
      },
      motion, 0.5, steps);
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

TEST(MovingVolume, KeepsThatOrderInTime) {
  const auto sway = [](const Point3& at, double t) -> Point3 {
    return 0.2 * std::sin(4 * t) *
           Point3(at.x() * (1 - at.x()), at.y() * at.x() + 0.3, at.z() - at.y());
  };
  for (const auto& [scheme, order] :
       {std::pair(TimeScheme::bdf2, 2), std::pair(TimeScheme::backward_euler, 1)}) {
    const Eigen::Array2d orders =
        (swirl_errors({true}, 3, 160, scheme, sway) / swirl_errors({true}, 3, 320, scheme, sway))
            .log2();
    EXPECT_NEAR(measured("velocity", orders[0]), order, 0.1);
    EXPECT_NEAR(measured("pressure", orders[1]), order, 0.1);
  }
}

TEST(MovingVolume, AUniformFlowStaysUniform) {
  std::mt19937 random(27);
  std::uniform_real_distribution<double> any(-1, 1);
  HeldTube tube(3, 1, {0.3, 0.5, 1, 3});
  tube.settings.fluid.viscosity = 0.01;
  tube.settings.fluid.solver.tolerance = 1e-13;
  double worst = 0;
  for (const auto scheme : {TimeScheme::backward_euler, TimeScheme::bdf2}) {
    for (const auto convection :
         {FluidSettings::Convection::none, FluidSettings::Convection::automatic}) {
      tube.settings.fluid.scheme = scheme;
      tube.settings.fluid.convection = convection;
      // The mesh jumps about, whatever the wall's velocity is.
      const Matrix jumps = Matrix::NullaryExpr(4, 10, [&] { return any(random); });
      const auto jump = [&](const Point3& at, double t) -> Point3 {
        const auto numbers = jumps.col(std::lround(t / 0.05) + 1);
        return 0.2 * std::sin(at.x() + 3 * numbers[3]) *
               (numbers.head<3>() + numbers[0] * Point3(0, at.y(), at.z()));
      };
      const auto uniform = [](const Point3&, double) { return Eigen::Vector4d(1, 0.3, -0.2, 0); };
      worst = std::max(worst, tube.errors(uniform, jump, 0.4, 8).lpNorm<Eigen::Infinity>());
    }
  }
  expect_no_regression("uniform flow", worst, 1e-14);
}

/// The errors of the velocity in a pipe that contracts, over its size. The outlet's condition is
/// not that of the exact flow, so the last two radii do not count.
Vector contraction_errors(int rings, int steps) {
  const Similar exact(2);
  HeldTube tube(3.5, 1, {1.0 / rings, 2.0 / rings, 1});
  tube.settings.fluid.solver.tolerance = 1e-8;
  const auto flow = [&](const Point3& at, double t) {
    const Point across = at.tail<2>();
    const Eigen::Vector3d plane = exact.at({at.x(), across.norm()}, t);
    const Point outward = plane[1] * across.normalized();
    return Eigen::Vector4d(plane[0], outward[0], outward[1], plane[2]);
  };
  const double end = 1 / (6 * std::abs(exact.alpha));
  const NodeValues errors = tube.errors(
      flow,
      [&](const Point3& at, double t) -> Point3 {
        return (exact.radius(t) - 1) * Point3(0, at.y(), at.z());
      },
      end, steps);
  std::vector<int> nodes;
  for (int node = 0; node < tube.part.size(); ++node)
    if (tube.part.points(0, node) < 1.51) nodes.push_back(node);
  return Points(errors(Eigen::seqN(0, 3), nodes)).reshaped() /
         (flow({1.5, 0, 0}, end)[0] * std::sqrt(nodes.size()));
}

TEST(MovingVolume, MatchesUchidaAndAokisPipeAtSecondOrder) {
  ASSERT_LT(Similar(2).alpha, 0);
  const double fine = contraction_errors(10, 40).norm();
  expect_no_regression("error", fine, 2.5e-3);
  EXPECT_GT(measured("space", std::log2(contraction_errors(5, 40).norm() / fine)), 1.8);
  const Vector middle = contraction_errors(4, 40);
  EXPECT_NEAR(measured("time", std::log2((contraction_errors(4, 20) - middle).norm() /
                                         (middle - contraction_errors(4, 80)).norm())),
              2, 0.2);
}

TEST(MovingVolume, KeepsThinLayersWholeAndRefusesToInvertACell) {
  HeldTube tube(4, 1, {0.2, 0.4, 1, 8});
  tube.settings.fluid.moving = true;
  VolumeFluid fluid(tube.part, tube.boundary, tube.settings, 0.1);
  const auto pinch = [&](double share) {
    return tube.displacement(
        [](const Point3& at, double by) -> Point3 {
          return -by * std::exp(-std::pow(at.x() - 2, 2)) * Point3(0, at.y(), at.z());
        },
        share);
  };
  for (const double share : {-1.0, 0.4}) {
    fluid.move_wall(pinch(share));
    fluid.begin_step(0.1);
    fluid.solve(Vector::Zero(3 * tube.boundary.wall.size()));
    fluid.accept_step();
  }
  // The sections keep 0.36 of their area.
  EXPECT_GT(measured("least volume", fluid.moving_mesh()->least_volume()), 0.15);
  try {
    fluid.move_wall(pinch(0.99));
    ADD_FAILURE() << "the mesh has moved";
  } catch (const SimulationFailure& failure) {
    EXPECT_THAT(failure.what(), AllOf(::testing::ContainsRegex("cell at \\((1\\.[3-9]|2\\.[0-7])"),
                                      HasSubstr("inside out")));
  }
  EXPECT_TRUE(fluid.moving_mesh()->shape().wall.reshaped() == pinch(0.4));
}

}  // namespace
}  // namespace intima::test
