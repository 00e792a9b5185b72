#include <numbers>

#include "intima/core/settings/document.h"
#include "support/boileau.h"
#include "support/exact_pulse.h"

namespace intima::test {
namespace {

using Complex = std::complex<double>;
using std::numbers::pi;

TEST(Carotid, WithStokesFollowsWomersleysTheory) {
  const double radius = 3e-3, length = 0.126, viscosity = 4e-3, area = pi * radius * radius;
  Numbers pressure(1100), flow(1100);
  const Value series = Document::read(case_file("carotid")).value("inlet.fourier");
  for (const Value& term : series.list()) {
    // A transmission line. The mean is the limit of a slow harmonic.
    const double k = term.list()[0].number();
    const Complex s(0, 2 * pi / 1.1 * std::max(k, 1e-7));
    const Complex z = radius * std::sqrt(s * 1060.0 / viscosity);
    const Complex resistance = s * 1060.0 / area / (1.0 - 2.0 * bessel_ratio(z) / z);
    const Complex leak =
        s * 2.0 * pi * radius / (700e3 * 3e-4 / (0.75 * radius * radius) + 0.3 * s * s);
    const Complex gamma = std::sqrt(resistance * leak), line = resistance / gamma;
    const Complex load = 2.4875e8 + 1.8697e9 / (1.0 + s * 1.8697e9 * 1.7529e-10);
    const auto flow_at = [&](double back) {
      return std::cosh(gamma * back) + load / line * std::sinh(gamma * back);
    };
    const Complex middle =
        load * std::cosh(gamma * length / 2.0) + line * std::sinh(gamma * length / 2.0);
    for (int n = 0; n < 1100; ++n) {
      const double phase = k == 0 ? pi / 2 : s.imag() * n * 1e-3 + term.list()[2].number();
      const Complex outflow =
          1e-6 * term.list()[1].number() * std::polar(1.0, phase) / flow_at(length);
      pressure[n] += (outflow * middle).imag();
      flow[n] += (outflow * flow_at(length / 2)).imag();
    }
  }
  const Results run(case_file("carotid"), {"fluid.model=stokes", "fluid.domain=fixed"});
  auto cycle = last_cycle(run, 1100);
  expect_no_regression("pressure", relative_error(cycle["middle.pressure"], pressure), 3e-6);
  expect_no_regression("flow", relative_error(cycle["middle.flow"], flow), 6e-5);
  const double poiseuille = 4 * viscosity * 6.5e-6 / (area * radius);
  EXPECT_NEAR(measured("shear", run.summary["sections"][1]["tawss"]), poiseuille,
              4e-4 * poiseuille);
  EXPECT_NEAR(run.figure("womersley"), radius * std::sqrt(2 * pi / 1.1 * 1060 / viscosity), 1e-9);
  EXPECT_TRUE(run.summary["periodic"]);
}

TEST(Carotid, AClampedWallBendsAsItsStaticSolutionDoes) {
  // At rest under the pressure p: eta = p / k (1 - cosh((x - L/2) / l) / cosh(L / 2l)).
  const double hoop = 700e3 * 3e-4 / (0.75 * 3e-3 * 3e-3), bending = std::sqrt(70 / hoop);
  const Scratch scratch;
  const auto file = scratch.write("case.toml", R"(
    geometry = {shape = "tube", length = 0.126, radius = 3e-3}
    fluid = {density = 1060, viscosity = 0.1}
    wall = {density = 1000, thickness = 3e-4, young_modulus = 700e3}
    inlet = {type = "pressure", value = "1000 * sin(pi / 2 * min(t, 1))^2"}
    outlet = {value = "1000 * sin(pi / 2 * min(t, 1))^2"}
    time = {end = 2})");
  for (const Words& mesh : {Words{}, Words{"mesh.cells=[30,4]", "mesh.end_refinement=12"}}) {
    auto wall = Results(file, mesh).csv("wall");
    ASSERT_LT(wall["x"].size(), 100);
    EXPECT_LT(wall["x"][1], bending / 2);
    Numbers exact;
    for (const double x : wall["x"])
      exact.push_back(1000 / hoop *
                      (1 - std::cosh((x - 0.063) / bending) / std::cosh(0.063 / bending)));
    expect_no_regression("wall", relative_error(wall["displacement"], exact), 1.7e-5);
  }
}

TEST(Carotid, FirstOrderTranspirationKeepsItsFlow) {
  // A low reference pressure keeps the wall far from the fixed boundary.
  const Results run(case_file("carotid"),
                    {"fluid.model=stokes", "time.step=0.01", "coupling.transpiration=first-order",
                     "wall.reference_pressure=5e3", "time.periodic_tolerance=1e-5"});
  const auto& sections = run.summary["sections"];
  const double inflow = sections[sections.size() - 2]["mean_flow"];
  EXPECT_NEAR(measured("leak", 1 - sections.back()["mean_flow"].get<double>() / inflow), 0, 1e-4);
  EXPECT_NEAR(inflow / Results(case_file("carotid"), {"time.step=0.01"})
                           .summary["sections"]
                           .back()["mean_flow"]
                           .get<double>(),
              1, 1e-3);
  auto balance = run.csv("balance");
  for (std::size_t i = 1; i < balance["time"].size(); ++i)
    ASSERT_NEAR(balance["inflow"][i] - balance["outflow"][i], balance["volume_rate"][i],
                1e-3 * inflow);
}

TEST(Aorta, TheAutomaticMeshGivesWomersleysWallShear) {
  const double radius = 12e-3, viscosity = 4e-3, flow = 1e-4;
  const Scratch scratch;
  const auto file = scratch.write("case.toml", R"(
    geometry = {shape = "tube", length = 0.12, radius = 12e-3}
    fluid = {density = 1060, viscosity = 4e-3}
    wall = {density = 1000, thickness = 1e-3, young_modulus = 1e12, ends = "free"}
    inlet = {type = "flow", period = 0.4, fourier = [[1, 1e-4, 0], [5, 2e-5, 0]]}
    time = {end = 1.2, start = "periodic"}
    probe = [{name = "middle", x = 0.06}])");
  auto probes = Results(file, {}).csv("probes");
  Numbers exact;
  for (const double time : probes["time"]) {
    exact.push_back(0);
    for (const int k : {1, 5}) {
      const Complex s(0, 2 * pi * k / 0.4), z = radius * std::sqrt(s * 1060.0 / viscosity);
      const Complex slope = z * bessel_ratio(z) / radius / (1.0 - 2.0 * bessel_ratio(z) / z);
      exact.back() +=
          (viscosity * slope * std::exp(s * time)).imag() * flow / k / (pi * radius * radius);
    }
  }
  expect_no_regression("shear", relative_error(probes["middle.shear_stress"], exact), 0.001);
}

struct Published {
  std::string name;
  std::string file;
  int shift;        ///< The milliseconds into the inflow's cycle at which the published one starts.
  Numbers best_1d;  ///< Pressure, flow and radius, in percent.
  Numbers stokes;   ///< The same and the pressure drop, as in docs/explanation/verification.md.
  Numbers navier_stokes;
};

class Boileau : public ::testing::TestWithParam<std::tuple<int, std::string>> {};
INSTANTIATE_TEST_SUITE_P(Arteries, Boileau,
                         ::testing::Combine(::testing::Values(0, 1),
                                            ::testing::Values("stokes", "navier-stokes")));

TEST_P(Boileau, IsCloserToThreeDimensionsThanTheBestOneDimensionalScheme) {
  const Published artery =
      std::array<Published, 2>{{{"carotid",
                                 "B3D_commoncarotid.txt",
                                 56,
                                 {0.20, 0.26, 0.96},
                                 {0.07, 0.17, 0.42, 6.7},
                                 {0.09, 0.17, 0.56, 1.8}},
                                {"aorta",
                                 "B3D_aortic.txt",
                                 2,
                                 {1.08, 2.17, 2.32},
                                 {0.75, 1.43, 1.20, 5.6},
                                 {0.64, 1.30, 1.48, 3.1}}}}[std::get<0>(GetParam())];
  const fs::path file = outside_reference("boileau2015/" + artery.file);
  if (file.empty()) GTEST_SKIP() << "INTIMA_REFERENCE_DIR does not hold the published results";
  const Numbers errors =
      boileau_errors(Results(case_file(artery.name),
                             {"fluid.domain=fixed", "fluid.model=" + std::get<1>(GetParam())}),
                     "middle", file, artery.shift);
  const Words names = {"pressure", "flow", "radius", "pressure drop"};
  for (int q = 0; q < 4; ++q) {
    const double percent = errors.at(q);
    expect_no_regression(
        names[q], percent,
        (std::get<1>(GetParam()) == "stokes" ? artery.stokes : artery.navier_stokes)[q]);
    if (q < 3) {
      EXPECT_LT(percent, artery.best_1d[q]);
    }
  }
}

TEST(Outlet, AbsorbsALongPulse) {
  const auto pressure = [](const std::string& length, const std::string& type) {
    return Results(case_file("pulse-tube"),
                   {"geometry.length=" + length, "mesh.cells=[" + length + ",6]",
                    "outlet.type=" + type, "wall.ends=free", "time.end=0.2", "time.step=4e-4",
                    "inlet.value=t < 0.05 ? 1e3 * sin(pi * t / 0.05)^2 : 0", "probe[0].x=15"})
        .csv("probes")["middle.pressure"];
  };
  const Numbers endless = pressure("100", "pressure");
  expect_no_regression("reflected", relative_error(pressure("30", "absorbing"), endless), 0.028);
  EXPECT_GT(relative_error(pressure("30", "pressure"), endless), 0.5);
}

TEST(Outlet, AWindkesselIsStableAtAnyStep) {
  const Results run(case_file("carotid"),
                    {"fluid.model=stokes", "outlet.compliance=1e-16", "time.step=0.025"});
  EXPECT_NEAR(run.summary["sections"][2]["mean_pressure"], 6.5e-6 * (2.4875e8 + 1.8697e9), 10);
}

TEST(Units, SiAndCgsGiveTheSameRun) {
  const Words with_units = {"geometry.length=126 mm",
                            "geometry.radius=3 mm",
                            "fluid.density=1.06 g/cm^3",
                            "fluid.viscosity=4 cP",
                            "wall.density=1000 kg/m^3",
                            "wall.thickness=0.3 mm",
                            "wall.young_modulus=700 kPa",
                            "wall.reference_pressure=82 mmHg",
                            "outlet.proximal_resistance=2.4875e8 Pa s/m^3",
                            "outlet.compliance=1.7529e-10 m^3/Pa",
                            "outlet.distal_resistance=1.8697e9 Pa s/m^3",
                            "probe[1].x=63 mm",
                            "probe[2].x=126 mm",
                            "time.end=1.5"};
  const Results si(case_file("carotid"), with_units);
  const Results cgs(case_file("carotid"), with_units + Words{"units=cgs"});
  Numbers metres = cgs.displacement();
  for (double& value : metres) value /= 100;
  expect_no_regression("difference", relative_error(metres, si.displacement()), 1e-12);
  EXPECT_EQ(cgs.csv("iterations")["iteration"], si.csv("iterations")["iteration"]);
}

TEST(PeriodicRun, SaysWhenTheCyclesRanOut) {
  const Results run(case_file("carotid"),
                    {"time.max_cycles=2", "time.start=rest", "time.step=5e-3"});
  EXPECT_FALSE(run.summary["periodic"]);
  EXPECT_THAT(run.warnings(), HasSubstr("max_cycles"));
}

class SlowArteries : public ::testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(Slow, SlowArteries, ::testing::Values("stenosis", "aneurysm", "stent"));

TEST_P(SlowArteries, BecomePeriodicAndPassOnTheirInflow) {
  const Results run(case_file(GetParam()));
  EXPECT_TRUE(run.summary["periodic"]);
  for (const auto& section : run.summary["sections"])
    EXPECT_NEAR(section["mean_flow"], 6.5e-6, 0.01 * 6.5e-6);
}

TEST(Stenosis, PassesPeakSystoleWithAJetAndReversedShear) {
  const Results run(case_file("stenosis"), {"time.end=0.25", "mesh.cells=[48,8]"});
  ASSERT_EQ(run.exit.code, 0);
  const Numbers shear = run.csv("wall")["shear_stress"];
  EXPECT_LT(*std::min_element(shear.begin(), shear.end()), 0);
  // Bernoulli's law at the throat, which friction only adds to.
  auto probes = run.csv("probes");
  const double speed = probes["throat.flow"].back() / (pi * 1.8e-3 * 1.8e-3);
  const double bernoulli = 1060 * speed * speed * (1 - 0.36 * 0.36) / 2;
  EXPECT_NEAR((probes["upstream.pressure"].back() - probes["throat.pressure"].back()) / bernoulli,
              1.2, 0.4);
}

}  // namespace
}  // namespace intima::test
