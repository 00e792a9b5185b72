#include "intima/structure/membrane.h"

#include <numbers>

#include "support/program.h"

namespace intima::test {
namespace {

/// A wall round the x axis, through these points (x, radius), and a fan across each end.
struct Revolved {
  /// `bulge` moves the middle of the last fan along x.
  Revolved(const std::vector<Point>& outline, int round, double bulge = 0) {
    const int rings = static_cast<int>(outline.size());
    Points points(3, rings * round + 2);
    const auto node = [&](int ring, int k) { return ring * round + k % round; };
    std::vector<Triangle> sides;
    std::array<std::vector<Triangle>, 2> fans;
    for (int k = 0; k < round; ++k) {
      for (int ring = 0; ring < rings; ++ring) {
        const double angle = 2 * std::numbers::pi * (k + ring / 2.0) / round;
        points.col(node(ring, k)) << outline[ring].x(), outline[ring].y() * std::cos(angle),
            outline[ring].y() * std::sin(angle);
        if (ring == 0) continue;
        sides.push_back({node(ring - 1, k), node(ring - 1, k + 1), node(ring, k)});
        sides.push_back({node(ring - 1, k + 1), node(ring, k + 1), node(ring, k)});
      }
      fans[0].push_back({rings * round, node(0, k + 1), node(0, k)});
      fans[1].push_back({rings * round + 1, node(rings - 1, k), node(rings - 1, k + 1)});
    }
    points.rightCols(2) << outline.front().x(), outline.back().x() + bulge, 0, 0, 0, 0;
    wall = Surface(points, sides);
    caps = {Surface(points, fans[0]), Surface(points, fans[1])};
    // An end that is no cap is closed by its fan.
    sides.insert(sides.end(), fans[1].begin(), fans[1].end());
    closed = Surface(points, sides);
  }

  Surface wall;
  Surface closed;
  std::array<Surface, 2> caps;
};

constexpr MembraneSettings::Material tissue{.mass = 0.3, .stiffness = 50, .poisson_ratio = 0.35};

MembraneSettings made_of(const MembraneSettings::Material& material, const Surface& wall,
                         std::vector<MembraneSettings::End> ends) {
  return {{wall.triangles.size(), material}, Vector::Constant(wall.size(), 2), std::move(ends), {}};
}

Vector unit_pressure(const Membrane& membrane, const Surface& wall) {
  return membrane.axes().transpose() * Vector(wall.fluxes.reshaped());
}

/// The largest error of the displacement under a pressure of 1, over the largest displacement.
double static_error(const MembraneSettings& settings, const Surface& wall, const Points& exact) {
  const Membrane membrane(settings, wall, 1);
  const Points found =
      membrane.in_space(membrane.static_displacement(unit_pressure(membrane, wall)));
  return (found - exact).colwise().norm().maxCoeff() / exact.colwise().norm().maxCoeff();
}

Revolved cylinder(int round) {
  std::vector<Point> outline;
  for (int i = 0; i <= round / 4; ++i) outline.emplace_back(12.0 * i / round, 2);
  return Revolved(outline, round);
}

TEST(Membrane, ACylinderWidensAsItsClosedFormSays) {
  for (const double support : {0.0, 9.0}) {
    const auto error = [&](int round) {
      const Revolved tube = cylinder(round);
      MembraneSettings::Material material = tissue;
      material.support = support;
      const double stiffness = 50 / ((1 - 0.35 * 0.35) * 2 * 2) + support;
      return static_error(
          made_of(material, tube.wall, {{&tube.caps[0], false}, {&tube.caps[1], false}}), tube.wall,
          Point3(0, 1, 1).asDiagonal() * tube.wall.points / (2 * stiffness));
    };
    expect_no_regression("cylinder", error(128), 2.6e-4);
    EXPECT_GT(measured("order", std::log2(error(64) / error(128))), 1.9);
  }
}

TEST(Membrane, ACylinderFollowsItsLaw) {
  const Revolved tube = cylinder(64);
  const double hoop = 50 / ((1 - 0.35 * 0.35) * 2 * 2);
  for (const auto& [law, index, strain] :
       {std::tuple(WallLaw::olufsen, 1.0, 0.25), {WallLaw::exponential, 5.0, std::log(2.0) / 5}}) {
    MembraneSettings::Material material = tissue;
    material.stiffness_index = index;
    MembraneSettings settings =
        made_of(material, tube.wall, {{&tube.caps[0], false}, {&tube.caps[1], false}});
    settings.law = law;
    const Membrane membrane(settings, tube.wall, 1);
    // This would widen a linear wall by a fifth.
    const Points moved = membrane.in_space(
        membrane.static_displacement(0.4 * hoop * unit_pressure(membrane, tube.wall)));
    expect_no_regression(
        "law", (moved.colwise().norm().array() / (2 * strain) - 1).abs().maxCoeff(), 1.2e-3);
  }
}

TEST(Membrane, TetheringHoldsASwayAndLeavesThePulseAlone) {
  const Revolved tube = cylinder(32);
  MembraneSettings::Material material = tissue;
  material.tethering = 10;
  MembraneSettings settings =
      made_of(material, tube.wall, {{&tube.caps[0], false}, {&tube.caps[1], false}});
  settings.fluid_density = 1;
  const Points widening = Point3(0, 1, 1).asDiagonal() * tube.wall.points / (2 * material.hoop(2));
  EXPECT_LT(static_error(settings, tube.wall, widening), 0.01);
  // A tube that is pushed sideways comes to rest, and an untethered one keeps its energy.
  for (const double tethering : {10.0, 0.0}) {
    for (auto& each : settings.materials) each.tethering = tethering;
    Membrane membrane(settings, tube.wall, 0.02);
    const Vector none = Vector::Zero(3 * tube.wall.size());
    membrane.start_from(
        {none, membrane.axes().transpose() * Vector(Point3::UnitY().replicate(tube.wall.size(), 1)),
         none});
    const double energy = membrane.stepper().energy();
    for (int n = 1; n <= 500; ++n) {
      membrane.begin_step(0.02 * n);
      membrane.accept_step(membrane.solve(none));
    }
    EXPECT_NEAR(membrane.stepper().energy() / energy, tethering > 0 ? 0 : 1, 0.02);
  }
}

TEST(Membrane, ASphereWidensAsItsClosedFormSays) {
  const auto error = [](int round) {
    std::vector<Point> outline;
    for (int i = 0; i < round / 4; ++i) {
      const double angle = 2 * std::numbers::pi * i / round;
      outline.emplace_back(2 * std::sin(angle), 2 * std::cos(angle));
    }
    const Revolved half(outline, round, 2 - outline.back().x());
    const Surface& wall = half.closed;
    return static_error(made_of(tissue, wall, {{&half.caps[0], false}}), wall,
                        wall.points * 2 * (1 - 0.35) / (2 * 50));
  };
  expect_no_regression("sphere", error(128), 3.3e-3);
  // The error is largest at the pole, where all meridians meet, and falls there as h^2 log h.
  EXPECT_GT(measured("order", std::log2(error(64) / error(128))), 1.6);
}

TEST(Membrane, ACylinderRingsAtItsOwnFrequencyAndKeepsItsEnergy) {
  const Revolved tube = cylinder(64);
  const double period = 2 * std::numbers::pi * std::sqrt(0.3 * (1 - 0.35 * 0.35) * 4 / 50);
  Membrane membrane(made_of(tissue, tube.wall, {{&tube.caps[0], false}, {&tube.caps[1], false}}),
                    tube.wall, period / 200);
  const Vector load = unit_pressure(membrane, tube.wall);
  const Vector none = Vector::Zero(load.size());
  const Vector start = membrane.static_displacement(load);
  membrane.start_from({none, start, none});
  const double energy = membrane.stepper().energy();
  for (int n = 1; n <= 200; ++n) {
    membrane.begin_step(n * period / 200);
    membrane.accept_step(membrane.solve(none));
    ASSERT_NEAR(load.dot(membrane.velocity()) / load.dot(start),
                std::cos(2 * std::numbers::pi * n / 200), 0.01);
  }
  EXPECT_NEAR(membrane.stepper().energy() / energy, 1, 1e-9);
}

}  // namespace
}  // namespace intima::test
