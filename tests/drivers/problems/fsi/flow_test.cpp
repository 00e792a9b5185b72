#include <fmt/format.h>

#include <numbers>

#include "support/fsi_case.h"

namespace intima::test {
namespace {

constexpr double pi = std::numbers::pi;

const std::string channel_flow = R"(
  fluid = {density = 2, viscosity = 0.5}
  inlet.x0 = {type = "flow", value = 3}
  outlet.x1 = {type = "resistance", resistance = 7}
  boundary.y1.type = "no-slip"
  time.steady = true
  probe = [{name = "p", position = [0.7, 0.3]}]
  force = [{name = "top", on = "y1"}])";

TEST(AnyFlow, IsPoiseuillesExactlyInAChannelAndATubeOnEachKindOfCell) {
  for (const bool cubes : {false, true}) {
    const FsiFiles files(box_geo({2, 1}, 0.5, cubes), channel_flow);
    auto found = files.probes({"boundary.y0.type=no-slip"});
    EXPECT_NEAR(found["p.velocity_x"], 6 * 3 * 0.3 * 0.7, 1e-6);
    EXPECT_NEAR(found["p.pressure"], 21 + 18 * 1.3, 1e-5);
    EXPECT_NEAR(found["top.force_x"], 18, 1e-5);
    EXPECT_NEAR(found["top.force_y"], 2 * (21 + 18), 1e-5);

    found =
        files.probes({"geometry.axisymmetric=true", cubes ? "fluid.degree=3" : "fluid.degree=2"});
    EXPECT_NEAR(found["p.velocity_x"], 2 * 3 / pi * (1 - 0.09), 1e-6);
    EXPECT_NEAR(found["p.pressure"], 21 + 8 * 0.5 * 3 / pi * 1.3, 1e-5);
    EXPECT_NEAR(found["top.force_x"], 8 * 0.5 * 3 * 2, 1e-5);
  }
}

TEST(AnyFlow, APressureDrivesItAndASlipWallIsAPlaneOfSymmetry) {
  const FsiFiles files(box_geo({2, 1}, 0.5), channel_flow);
  auto found =
      files.probes({"boundary.y0.type=slip", "inlet.x0.type=pressure", "outlet.x1.resistance=0"});
  EXPECT_NEAR(found["p.velocity_x"], 1.5 * (1 - 0.09), 1e-6);
}

/// Kovasznay's flow at a Reynolds number of 40, in a domain that is closed.
TEST(AnyFlow, ConvergesAtThirdOrderToKovasznaysFlow) {
  const double decay = 20 - std::sqrt(400 + 4 * pi * pi);
  std::string toml = "fluid = {density = 1, viscosity = 0.025}\ntime.steady = true\n";
  for (const char* side : {"x0", "x1", "y0", "y1"})
    toml += fmt::format(
        "boundary.{0} = {{type = 'no-slip', value = ['1 - exp({1} * x) * cos(2 * pi * y)', '{1} / "
        "(2 * pi) * exp({1} * x) * sin(2 * pi * y)']}}\n",
        side, decay);
  const auto place = [](int k) {
    return Point(std::fmod(0.13 + 0.618 * k, 1), std::fmod(0.41 * k + 0.07, 1));
  };
  for (int k = 0; k < 60; ++k)
    toml += fmt::format("[[probe]]\nname = 'p{}'\nposition = [{}, {}]\n", k, place(k).x(),
                        place(k).y());
  const auto error = [&](double size) {
    auto found = FsiFiles(box_geo({1, 1}, size, true), toml).probes();
    double sum = 0;
    for (int k = 0; k < 60; ++k)
      sum += std::pow(found[fmt::format("p{}.velocity_x", k)] - 1 +
                          std::exp(decay * place(k).x()) * std::cos(2 * pi * place(k).y()),
                      2);
    // The mean pressure is zero.
    EXPECT_NEAR(found["p0.pressure"],
                (std::expm1(2 * decay) / (2 * decay) - std::exp(2 * decay * place(0).x())) / 2,
                0.5 * size * size);
    return std::sqrt(sum / 60);
  };
  EXPECT_NEAR(measured("order", std::log2(error(0.125) / error(0.0625))), 3, 0.35);
}

/// A plug between slip walls has the pressure  density * length * du/dt,  on top of a Windkessel's.
TEST(AnyFlow, EachTimeSchemeHasItsOrderWithAWindkessel) {
  const FsiFiles files(box_geo({2, 1}, 1), R"toml(
    fluid = {density = 3, viscosity = 0.1}
    inlet.x0 = {type = "velocity", value = "t^3"}
    outlet.x1 = {type = "windkessel", proximal_resistance = 1, compliance = 0.5, distal_resistance = 2}
    boundary = {y0.type = "slip", y1.type = "slip"}
    time.end = 1
    probe = [{name = "p", position = [0.5, 0.5]}])toml");
  const double exact = 3 * 1.5 * 3 + 1 + 2 * (1 - 3 + 6 - 6 + 6 / std::numbers::e);
  for (const auto& [scheme, order] :
       std::map<std::string, int>{{"backward-euler", 1}, {"bdf2", 2}, {"crank-nicolson", 2}}) {
    const auto error = [&, own = scheme](double step) {
      return files.probes({"time.scheme=" + own, fmt::format("time.step={}", step),
                           "solver.tolerance=1e-10"})["p.pressure"] -
             exact;
    };
    EXPECT_NEAR(std::log2(error(0.05) / error(0.025)), order, 0.1) << scheme;
  }
}

const std::string round_pipe = R"(
  SetFactory("OpenCASCADE");
  Cylinder(1) = {0, 0, 0, 1, 2, 2, 1};
  Physical Surface("wall") = {1}; Physical Surface("outlet") = {2}; Physical Surface("inlet") = {3};
  Physical Volume("fluid") = {1};
  Mesh.MeshSizeMax = 0.5;)";

TEST(AnyFlow, CurvedCellsGivePoiseuillesFlowInASlantedPipe) {
  const std::string toml = R"(
    fluid = {density = 1, viscosity = 0.1}
    inlet = {type = "flow", value = 1}
    outlet.type = "pressure"
    boundary.wall.type = "no-slip"
    time.steady = true
    force = [{name = "wall", on = "wall"}])";
  const auto error = [&](const char* order, int ranks) {
    return std::abs(
        FsiFiles(round_pipe, toml, {"-order", order}).probes({}, ranks)["wall.force_z"] /
            (8 * 0.1 * 2) -
        1);
  };
  const double curved = measured("curved", error("2", 1));
  EXPECT_LT(curved, 3e-3);
  EXPECT_LT(error("3", 2), 3e-3);
  EXPECT_GT(measured("straight", error("1", 1)), 5 * curved);
}

TEST(AnyFlow, AVesselTakesThoseElementsAsItsDegree2) {
  const FsiFiles files(round_pipe, "", {"-order", "2"});
  const std::string file = files.scratch.write("vessel.toml", R"(
    geometry = {file = "mesh.msh", unit = "mm"}
    fluid = {density = 1060, viscosity = 4e-3, degree = 2}
    wall = {density = 1000, thickness = 1e-4, young_modulus = 7e5}
    inlet = {type = "flow", value = 1e-7}
    outlet = {type = "resistance", resistance = 1e10}
    probe = [{name = "middle", position = [5e-4, 1e-3, 1e-3]}])");
  const Results rigid(file, {"wall.model=rigid", "time.steady=true"});
  ASSERT_EQ(rigid.exit.code, 0) << rigid.exit.errors;
  EXPECT_THAT(rigid.warnings(), Not(HasSubstr("curved")));
  EXPECT_NEAR(rigid.figure("pressure_drop") / (8 * 4e-3 * 3e-3 * 1e-7 / (pi * 1e-12)), 1, 5e-3);
  EXPECT_NEAR(rigid.figure("tawss") / (4 * 4e-3 * 1e-7 / (pi * 1e-9)), 1, 5e-3);
  EXPECT_NEAR(rigid.csv("probes")["middle.flow"].back() / 1e-7, 1, 1e-6);

  // With a wall that moves, every coupling and partition finds the same flow, and loses none of it.
  const Words pulse = {"inlet.value=1e-7*sin(30*t)^2", "time.end=0.03", "time.step=0.005",
                       "wall.reference_pressure=0"};
  const Results whole(file, pulse);
  ASSERT_EQ(whole.exit.code, 0) << whole.exit.errors;
  auto balance = whole.csv("balance");
  EXPECT_GT(balance["volume_rate"].back(), 1e-3 * balance["inflow"].back());
  EXPECT_NEAR(balance["inflow"].back() - balance["outflow"].back(), balance["volume_rate"].back(),
              1e-5 * balance["inflow"].back());
  const Numbers expected = whole.csv("probes")["middle.displacement"];
  EXPECT_LT(relative_error(Results(file, pulse + Words{"coupling.scheme=dirichlet-neumann"})
                               .csv("probes")["middle.displacement"],
                           expected),
            1e-4);
  EXPECT_LT(relative_error(Results(file, pulse, 2).csv("probes")["middle.displacement"], expected),
            1e-4);
}

TEST(AnyFlow, CassonsFluidHasItsViscosityInASimpleShear) {
  const FsiFiles files(box_geo({1, 1}, 0.5), R"(
    fluid = {model = "stokes", density = 1, viscosity = 1, rheology = "casson", yield_stress = 100}
    boundary = {y0.type = "no-slip", y1 = {type = "no-slip", value = [400, 0]}}
    outlet = {x0.type = "pressure", x1.type = "pressure"}
    time.steady = true
    force = [{name = "floor", on = "y0"}])");
  EXPECT_NEAR(files.probes()["floor.force_x"], (20 + 10) * (20 + 10), 1e-4);
}

}  // namespace

}  // namespace intima::test
