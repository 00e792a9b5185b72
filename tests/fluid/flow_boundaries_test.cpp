#include <Eigen/Geometry>
#include <gmock/gmock.h>

#include "intima/core/numerics/communicator.h"
#include "intima/fem/integrals.h"
#include "intima/fluid/taylor_hood/constrained_system.h"
#include "support/boxes.h"
#include "support/program.h"

namespace intima::test {
namespace {

using enum FlowBoundaries::Condition;

/// Blood enters the box through y0 and leaves through x0 and x1, which have the resistances 1
/// and 3. The flow (x - a, -y + 1, 0) and a uniform pressure solve Stokes's equations, and both
/// outlets then have one pressure, so that they share the flow as 3 to 1: a = 3/4. The box is
/// turned, and its other sides are planes of symmetry.
template <int dim>
void expect_flow_split_by_resistances(bool simplices) {
  Eigen::Matrix3d turn(Eigen::AngleAxisd(0.7, Eigen::Vector3d(dim - 2, dim - 2, 1).normalized()));
  const Eigen::Matrix<double, dim, dim> axes = turn.topLeftCorner<dim, dim>();
  Mesh<dim> mesh = unit_box<dim>(2, simplices);
  mesh.vertices = axes * mesh.vertices;
  const Space<dim> space(mesh, {2, 3});
  std::map<std::string, FlowBoundaries::Condition> conditions = {{"y0", velocity}, {"y1", slip}};
  if (dim == 3) conditions["z0"] = conditions["z1"] = slip;
  const FlowBoundaries boundaries(space, conditions);

  Vector exact = Vector::Zero(space.size());
  for (int node = 0; node < space.nodes.size(); ++node) {
    const PointIn<dim> at = axes.transpose() * space.nodes.points[node];
    const PointIn<dim> flow = (at[0] - 0.75) * axes.col(0) + (1 - at[1]) * axes.col(1);
    for (int d = 0; d < dim; ++d) exact[d * space.nodes.size() + node] = flow[d];
  }
  // The outlets' traction, 3/4, is the pressure less the viscous stress of 2 viscosity du/dx.
  exact.tail(space.pressure.size()).setConstant(0.75 + 2);

  const FluidSettings settings;
  const std::optional<RobinCondition> no_robin;
  const std::array fluxes = {boundary_flux(space, "x0"), boundary_flux(space, "x1")};
  SolveCounts counts;
  const ConstrainedSystem system(
      ConstrainedSystem::Definition<dim>{
          space, boundaries, settings, no_robin, 0, {{&fluxes.front(), 1}, {&fluxes.back(), 3}}},
      counts);
  const Vector found =
      system.solve({Vector::Zero(space.size()), boundaries.given.cwiseProduct(exact), {}});
  EXPECT_NEAR(ranks::sum(fluxes[0].dot(found)), 0.75, 1e-10);
  EXPECT_LT(ranks::max((found - exact).template lpNorm<Eigen::Infinity>()), 1e-9);
}

TEST(FlowBoundaries, SplitAFlowBetweenOutletsInBothDimensions) {
  ranks::start_if_launched();
  for (const bool simplices : {false, true}) {
    expect_flow_split_by_resistances<2>(simplices);
    expect_flow_split_by_resistances<3>(simplices);
  }
  if (ranks::size() > 1) ranks::stop();
}

TEST(FlowBoundaries, DoSoOnThreeRanks) {
  const Exit exit = Process(Scratch(), on_ranks(built_file("tests/intima_tests"), 3) +
                                           Words{"--gtest_filter=FlowBoundaries.Split*"})
                        .wait();
  EXPECT_EQ(exit.code, 0) << exit.out << exit.errors;
  EXPECT_THAT(exit.out, HasSubstr("1 test from FlowBoundaries"));
}

TEST(FlowBoundaries, RefuseWhatTheyCannotHold) {
  Mesh<2> mesh = unit_box<2>(2, false);
  mesh.vertices(1, 1) = -0.1;
  const Space<2> space(mesh, {});
  EXPECT_THROW(FlowBoundaries(space, {{"lid", velocity}}), InputError);
  EXPECT_THROW(FlowBoundaries(space, {{"y0", slip}}), InputError);
  EXPECT_EQ(FlowBoundaries(space, {{"x0", normal_flow}, {"y0", velocity}}).freedoms.cols(),
            2 * 25 - 2 * 5 - 4);
}

}  // namespace

}  // namespace intima::test
