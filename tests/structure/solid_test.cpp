#include "intima/structure/solid.h"

#include <Eigen/LU>

#include "intima/fem/integrals.h"
#include "intima/meshes/vessels/graded_mesh.h"
#include "intima/meshes/vessels/solid_mesh.h"
#include "intima/structure/wall.h"
#include "support/boxes.h"
#include "support/program.h"

namespace intima::test {
namespace {

WallSettings material(double ratio, WallLaw law = WallLaw::linear) {
  WallSettings settings;
  settings.poisson_ratio = ratio;
  settings.law = law;
  return settings;
}

SolidMesh solid_round(const VesselShape& shape, double thickness, int along, int across) {
  const VesselMesh lumen = graded_mesh(shape, {along, 1});
  return thickened(lumen, lumen.curve(Boundary::wall, 2), thickness, across);
}

TEST(ElasticLaws, TheForceIsTheEnergysSlopeAndTheTangentTheForces) {
  const VesselShape bulge{3, Profile([](double x) { return 1 + 0.2 * std::sin(2 * x); }), true};
  std::vector<Wall> walls;
  for (const bool tube : {false, true}) {
    const WallSettings settings = material(0.45, WallLaw::st_venant_kirchhoff);
    walls.emplace_back(settings, solid_round({3, bulge.radius, tube}, 0.3, 6, 2), 2, 1);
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

/// Has the default tangent and dilatation.
class NeoHookean : public Material {
 public:
  using Material::Material;
  double energy(const Tensor& strain) const override {
    return shear_modulus() *
           (strain.trace() - std::log((Tensor::Identity() + 2 * strain).determinant()) / 2);
  }
  Tensor stress(const Tensor& strain) const override {
    return shear_modulus() * (Tensor::Identity() - (Tensor::Identity() + 2 * strain).inverse());
  }
};

/// On rollers, a box that is stretched to 1.3 times its length keeps a uniform strain. The material
/// has mu = lambda = 1, so its principal Cauchy stresses are (stretch^2 - 1) / J + J - 1.
template <int dim>
void expect_uniform_stretch(bool simplices) {
  const auto solid = std::make_shared<Solid<dim>>(
      Space<dim>(unit_box<dim>(2, simplices), {2, 3, false}),
      [](int, const PointIn<dim>&) -> typename Solid<dim>::Properties {
        return {std::make_unique<NeoHookean>(MaterialParameters{2.5, 0.25}), 3};
      });
  const Space<dim>& space = solid->space();
  EXPECT_NEAR(solid->mass().sum(), 3 * dim, 1e-12);
  const Index size = space.vector_size();
  Vector free = Vector::Ones(size);
  Vector pulled = Vector::Zero(size);
  for (int node = 0; node < space.nodes.size(); ++node)
    pulled[solid->entry_of(node)] = 0.3 * space.nodes.points[node].x();
  for (int d = 0; d < dim; ++d)
    for (const int node : boundary_nodes(space, std::string{"xyz"[d], '0'}))
      free[solid->entry_of(node) + d] = 0;
  for (const int node : boundary_nodes(space, "x1")) free[solid->entry_of(node)] = 0;
  ElasticBalance balance(solid, SparseMatrix(size, size), free);
  balance.begin(pulled, 0 * pulled, pulled);
  const Vector displacement = pulled + balance.solve(0 * pulled);

  const auto volume = [](double across) { return 1.3 * std::pow(across, dim - 1); };
  const auto stress = [&](double stretch, double across) {
    return (stretch * stretch - 1) / volume(across) + volume(across) - 1;
  };
  double across = 1;
  for (int round = 0; round < 200; ++round) across -= 0.2 * stress(across, across);
  const Matrix found = solid->stresses(displacement, true);
  EXPECT_LT((found.row(0).array() - stress(1.3, across)).abs().maxCoeff(), 1e-8);
  EXPECT_LT(found.middleRows(1, 4).cwiseAbs().maxCoeff(), 1e-8);

  const Vector at = 0.01 * scattered_vector(size);
  const Vector way = 1e-4 * at.reverse();
  const double slope = (solid->energy(at + way) - solid->energy(at - way)) / 2;
  EXPECT_NEAR(solid->force(at).dot(way), slope, 1e-6 * std::abs(slope));
  const Vector change = (solid->force(at + way) - solid->force(at - way)) / 2;
  EXPECT_LT((solid->tangent(at, 0 * at) * way - change).norm(), 1e-7 * change.norm());
}

TEST(Solid, AnyMaterialIsStretchedExactlyInBothDimensionsOnEachKindOfCell) {
  for (const bool simplices : {false, true}) {
    expect_uniform_stretch<2>(simplices);
    expect_uniform_stretch<3>(simplices);
  }
}

/// A plate that is clamped at both ends sags by  p L^4 / (384 D),  and a little more by shear.
TEST(Solid, ANearlyIncompressiblePlateBendsWithoutLocking) {
  for (const double ratio : {0.3, 0.5}) {
    const WallSettings settings = material(ratio);
    const Wall wall(settings, solid_round({1, 1.0, false}, 0.01, 400, 2), 2, 1);
    const double rigidity = 1e-6 / (12 * (1 - ratio * ratio));
    const double sag =
        wall.static_displacement(wall.load_of([](const Point&) { return 1.0; }))[801];
    expect_no_regression("plate", std::abs(sag * 384 * rigidity - 1), 2.9e-3);
  }
}

TEST(Solid, ItsDampedStepIsOfSecondOrder) {
  WallSettings settings = material(0.3);
  settings.ends = {WallEnd::free, WallEnd::free};
  const auto displacement = [&](int steps, const NewmarkParameters& parameters) {
    settings.newmark = parameters;
    Wall wall(settings, solid_round({1, 1.0, true}, 0.2, 1, 2), 2, 6.0 / steps);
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
  Wall wall(settings, solid_round({3, 1.0, true}, 0.2, 8, 2), 2, 0.1);
  const Vector load = wall.mobility().cwiseProduct(scattered_vector(wall.velocity().size()));
  wall.begin_step(0.1);
  const Vector velocity = wall.solve(load);
  const Vector force = wall.robin_operator(WallOperators::Operator::step) * velocity;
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
