#include "intima/fluid/section/space.h"
#include "intima/meshes/vessels/graded_mesh.h"
#include "intima/meshes/vessels/solid_mesh.h"
#include "intima/structure/wall.h"
#include "support/program.h"

namespace intima::test {
namespace {

WallSettings material(double ratio, WallLaw law = WallLaw::linear) {
  WallSettings settings;
  settings.poisson_ratio = ratio;
  settings.law = law;
  return settings;
}

std::shared_ptr<const Solid> solid_round(const VesselShape& shape, double thickness,
                                         const WallSettings& settings, int along, int across) {
  const VesselMesh lumen = graded_mesh(shape, {along, 1});
  const SolidMesh mesh = thickened(lumen, lumen.curve(Boundary::wall, 2), thickness, across);
  return std::make_shared<Solid>(mesh, make_whole_space(mesh, 2, 3), settings);
}

TEST(ElasticLaws, TheForceIsTheEnergysSlopeAndTheTangentTheForces) {
  const VesselShape bulge{3, Profile([](double x) { return 1 + 0.2 * std::sin(2 * x); }), true};
  std::vector<Wall> walls;
  for (const bool tube : {false, true}) {
    const WallSettings settings = material(0.45, WallLaw::st_venant_kirchhoff);
    walls.emplace_back(settings, solid_round({3, bulge.radius, tube}, 0.3, settings, 6, 2), 1);
  }
  for (const WallLaw law : {WallLaw::exponential, WallLaw::olufsen}) {
    WallSettings settings = material(0.3, law);
    settings.stiffness_index = 4.0;
    settings.tension = settings.support = 0.1;
    walls.emplace_back(settings, graded_mesh(bulge, {6, 1}).curve(Boundary::wall, 2), 1);
  }
  for (const Wall& wall : walls) {
    const Oscillator& system = wall.stepper().system();
    const ElasticLaw& law = *system.law;
    const Vector at = 0.05 * scattered_vector(system.mobility.size());
    const Vector way = 1e-5 * at.reverse();
    const double slope = (law.energy(at + way) - law.energy(at - way)) / 2;
    EXPECT_NEAR(law.force(at).dot(way), slope, 1e-6 * std::abs(slope));
    const Vector change = (law.force(at + way) - law.force(at - way)) / 2;
    EXPECT_LT((law.tangent(at, 0 * at) * way - change).norm(), 1e-8 * change.norm());
    EXPECT_LT((law.force(way) - system.stiffness * way).norm(), 1e-4 * law.force(way).norm());
  }
}

/// A plate that is clamped at both ends sags by  p L^4 / (384 D),  and a little more by shear.
TEST(Solid, ANearlyIncompressiblePlateBendsWithoutLocking) {
  for (const double ratio : {0.3, 0.5}) {
    const WallSettings settings = material(ratio);
    const Wall wall(settings, solid_round({1, 1.0, false}, 0.01, settings, 400, 2), 1);
    const double rigidity = 1e-6 / (12 * (1 - ratio * ratio));
    const double sag =
        wall.static_displacement(wall.load_of([](const Point&) { return 1.0; }))[801];
    expect_as_published("plate", std::abs(sag * 384 * rigidity - 1), 2.9e-3);
  }
}

TEST(Solid, ItsDampedStepIsOfSecondOrder) {
  WallSettings settings = material(0.3);
  settings.ends = {WallEnd::free, WallEnd::free};
  const auto displacement = [&](int steps, const NewmarkParameters& parameters) {
    settings.newmark = parameters;
    Wall wall(settings, solid_round({1, 1.0, true}, 0.2, settings, 1, 2), 6.0 / steps);
    for (int n = 1; n <= steps; ++n) {
      wall.begin_step(6.0 * n / steps);
      wall.accept_step(wall.solve(
          wall.load_of([&](const Point&) { return std::pow(std::sin(3.0 * n / steps), 4); })));
    }
    return wall.displacement()[1];
  };
  const double exact = displacement(10000, {});
  const NewmarkParameters damped{0.75, 0.390625, false, 0.25};
  EXPECT_NEAR(measured("order", std::log2((displacement(200, damped) - exact) /
                                          (displacement(400, damped) - exact))),
              2, 0.05);
}

TEST(Solid, KeepsItsEnergyAndItsCondensedOperatorIsExact) {
  const WallSettings settings = material(0.499);
  Wall wall(settings, solid_round({3, 1.0, true}, 0.2, settings, 8, 2), 0.1);
  const Vector load = wall.mobility().cwiseProduct(scattered_vector(wall.velocity().size()));
  wall.begin_step(0.1);
  const Vector velocity = wall.solve(load);
  const Vector force = wall.robin_operator(WallParticipant::Operator::step) * velocity;
  EXPECT_LT((wall.mobility().cwiseProduct(force) - load).norm(), 1e-10 * load.norm());
  double energy = 0;
  for (int n = 1; n <= 200; ++n) {
    wall.begin_step(0.1 * n);
    wall.accept_step(wall.solve(n == 1 ? load : 0 * load));
    if (n == 2) energy = wall.stepper().energy();
  }
  EXPECT_NEAR(wall.stepper().energy() / energy, 1, 1e-10);
}

}  // namespace
}  // namespace intima::test
