// The schemes in 1D against exact solutions.
#include <Eigen/Core>
#include <fmt/format.h>

#include <complex>
#include <numbers>

#include "intima/reduced/womersley.h"
#include "support/networks.h"

namespace intima::test {
namespace {

using std::numbers::pi;

/// A wave that runs one way keeps u = 4 (c - c0), and each value moves at u + c.
double simple_wave_error(const std::string& scheme, int cells, double height) {
  const std::string gain = fmt::format("{} * exp(-((x - 0.4) / 0.1)^2)", height);
  const Results run = run_network(fmt::format(R"(inlet = {{type = "flow", value = 0}}
        outlet.type = "absorbing"
        time = {{end = 0.06, step = 0.06, substeps = {1}}}
        mesh = {{cell_size = {2}, headroom = 1}}
        [vessel.tube]
        from = 0
        to = 1
        length = 1.2
        radius = 0.01
        initial_pressure = '5e4 * ((1 + {0})^2 - 1)'
        initial_flow = "pi * 1e-4 * (1 + {0})^4 * 20 * {0}")",
                                              gain, cells * 2 / 5, 1.2 / cells),
                                  {"fluid.viscosity=0", "fluid.scheme=" + scheme});
  auto wall = run.csv("wall");
  double error = 0;
  for (std::size_t i = 0; i < wall["x"].size(); ++i) {
    double share = 0;
    for (int round = 0; round < 200; ++round)
      share =
          height * std::exp(-std::pow((wall["x"][i] - 0.06 * 5 * (1 + 5 * share) - 0.4) / 0.1, 2));
    error += std::abs(wall["pressure"][i] - 5e4 * share * (2 + share)) / (1e5 * height * cells);
  }
  return error;
}

TEST(NetworkScheme, HasItsOrderOnASmoothWave) {
  for (const auto& [scheme, height, order] :
       {std::tuple("upwind", 0.02, 1), std::tuple("lax-wendroff", 0.02, 2),
        std::tuple("high-order", 0.02, 2), std::tuple("high-order", 1e-6, 3)}) {
    const double fine = measured(scheme, simple_wave_error(scheme, 1600, height));
    EXPECT_NEAR(measured("its order", std::log2(simple_wave_error(scheme, 800, height) / fine)),
                order + 0.1, 0.3);
  }
}

TEST(NetworkScheme, IsOfSecondOrderThroughTapersJunctionsAndOutlets) {
  for (const std::string damping : {"0", "2e4"}) {
    std::vector<Numbers> traces;
    for (const int refinement : {2, 4, 8})
      traces.push_back(
          run_network(R"(inlet = {type = "flow", value = "2e-4 * sin(pi * t / 0.25)^4"}
            vessel.a = {from = 0, to = 1, length = 0.4, radius = [0.012, 0.007]}
            vessel.b = {from = 1, to = 2, length = 0.2, radius = [0.005, 0.002]}
            vessel.c = {from = 1, to = 3, length = 0.3, radius = 0.006, law = "olufsen"}
            outlet = {type = "windkessel", proximal_resistance = 1e8, compliance = 1e-10, distal_resistance = 2e8}
            time = {end = 0.25, step = 1e-3})",
                      {"fluid.friction=2", "wall.damping=" + damping,
                       fmt::format("time.substeps={}", refinement),
                       fmt::format("mesh.cell_size={}", 0.01 / refinement), "mesh.headroom=1"})
              .csv("faces")["2.pressure"]);
    EXPECT_GT(measured("order", std::log2(relative_error(traces[0], traces[1]) /
                                          relative_error(traces[1], traces[2]))),
              1.85);
  }
}

/// Where the line through the middle of a wave meets the states on its two sides, over the time.
std::array<double, 2> wave_edges(const Numbers& x, const Numbers& values, double left,
                                 double right) {
  std::array<double, 2> crossings{};
  for (const int k : {0, 1}) {
    const double level = std::lerp(left, right, k == 0 ? 0.3 : 0.7);
    for (std::size_t i = 1; i < x.size() && crossings[k] == 0; ++i)
      if ((values[i - 1] - level) * (values[i] - level) <= 0)
        crossings[k] =
            std::lerp(x[i - 1], x[i], (level - values[i - 1]) / (values[i] - values[i - 1]));
  }
  return {std::lerp(crossings[0], crossings[1], -0.75),
          std::lerp(crossings[0], crossings[1], 1.75)};
}

TEST(NetworkScheme, SolvesTorosRiemannProblems) {
  auto exact = read_csv(source_file("tests/reference/riemann.csv"));
  ASSERT_EQ(exact["AL_m2"].size(), 4);
  for (std::size_t n = 0; n < 4; ++n) {
    const auto of = [&](const char* name) { return exact.at(name)[n]; };
    const double stiffness = 3 * blood::density * std::sqrt(pi) * of("kappa_SI");
    const auto pressure = [&](const char* area) {
      return stiffness * (std::sqrt(of(area) / pi) - 0.01);
    };
    const double left_flow = of("AL_m2") * of("uL_m_s");
    const Results run = run_network(
        fmt::format(R"(inlet = {{type = "flow", value = {}}}
          outlet = {{type = "pressure", value = {}}}
          time.end = {}
          mesh.cell_size = 2.5e-4
          output.fields_every = 0
          vessel.tube = {{from = 0, to = 1, length = 0.5, radius = 0.01, young_modulus = {}, initial_pressure = "x < 0.25 ? {} : {}", initial_flow = "x < 0.25 ? {} : {}"}})",
                    left_flow, pressure("AR_m2"), of("t_end_s"), 7.5e-2 * stiffness,
                    pressure("AL_m2"), pressure("AR_m2"), left_flow, of("AR_m2") * of("uR_m_s")),
        {"fluid.viscosity=0"});
    ASSERT_EQ(run.exit.code, 0) << run.exit.errors;
    auto wall = run.csv("wall");
    // On each side of the star state: x / t, and the speed of waves at rest, which is linear in a
    // fan.
    std::array<Numbers, 2> rays;
    std::array<Numbers, 2> speeds;
    const auto speed = [&](double area) {
      return std::sqrt(1.5 * of("kappa_SI") * std::sqrt(area));
    };
    double area = 0;
    double velocity = 0;
    for (std::size_t i = 0; i < wall["x"].size(); ++i) {
      const double ray = (wall["x"][i] - 0.25) / of("t_end_s");
      const double here = pi * std::pow(0.01 + wall["displacement"][i], 2);
      const int side = ray < (of("S_left_tail") + of("S_right_tail")) / 2 ? 0 : 1;
      if (side == 0) std::tie(area, velocity) = std::pair(here, wall["flow"][i] / here);
      rays[side].push_back(ray);
      speeds[side].push_back(speed(here));
    }
    EXPECT_LT(measured("star area", std::abs(area / of("A_star") - 1)), 2e-3);
    EXPECT_LT(
        measured("star velocity", std::abs(velocity - of("u_star")) / std::max(of("u_star"), 0.2)),
        2e-3);
    for (const auto& [edges, first, last] :
         {std::tuple(wave_edges(rays[0], speeds[0], speed(of("AL_m2")), speed(area)),
                     of("S_left_head"), of("S_left_tail")),
          std::tuple(wave_edges(rays[1], speeds[1], speed(area), speed(of("AR_m2"))),
                     of("S_right_tail"), of("S_right_head"))}) {
      const double middle = (edges[0] + edges[1]) / 2;
      for (const auto& [found, right] : {std::pair(edges[0], first), std::pair(edges[1], last)})
        EXPECT_LT(
            measured("wave speed", std::abs(((first == last ? middle : found) - right) / right)),
            0.01)
            << n;
    }
    // No overshoot behind the right wave.
    EXPECT_LT(measured("overshoot",
                       largest(speeds[1]) / std::max(speed(of("A_star")), speed(of("AR_m2"))) - 1),
              2e-3);
  }
}

TEST(NetworkScheme, KeepsATaperedNetworkAtRestUnderAnyPressure) {
  for (const std::string scheme : {"high-order", "lax-wendroff", "upwind"}) {
    const Results run = run_network(R"(inlet = {type = "pressure", value = 16000}
      outlet = {type = "resistance", resistance = 1e8, value = 16000}
      time = {end = 1, step = 1e-3}
      [vessel]
      initial_pressure = 16000
      a = {from = 0, to = 1, length = 0.4, radius = [0.015, 0.006], young_modulus = '3e5 * (1 + 4 * x)'}
      b = {from = 1, to = 2, length = 0.3, radius = [0.002, 0.005], law = "olufsen"}
      c = {from = 1, to = 3, length = 0.3, radius = [0.004, 0.003], law = "exponential"}
      d = {from = 1, to = 4, length = 0.003, radius = [0.004, 0.003]})",
                                    {"wall.reference_pressure=1e4", "fluid.scheme=" + scheme});
    EXPECT_EQ(run.summary["implicit_vessels"], 1);
    for (const auto& [name, values] : run.csv("faces"))
      if (name.ends_with(".flow")) {
        EXPECT_LT(measured("flow at rest", largest(values)), 1e-17) << name;
      }
  }
}

TEST(NetworkScheme, ReflectsAtAJunctionAndAnOutletAsLinearTheorySays) {
  const Results run =
      run_network(R"(inlet = {type = "flow", value = '1e-9 * exp(-((t - 0.05) / 0.015)^2)'}
    outlet = {type = "absorbing", 2.reflection = -0.6}
    vessel.a = {from = 0, to = 1, length = 1, radius = 0.01}
    vessel.b = {from = 1, to = 2, length = 0.8, radius = 0.004}
    vessel.c = {from = 1, to = 3, length = 0.5, radius = 0.003, young_modulus = 1500e3}
    vessel.d = {from = 1, to = 4, length = 0.5, radius = 0.005}
    probe = [{name = "a", vessel = "a"}, {name = "b", vessel = "b"}]
    time.end = 0.54)",
                  {"fluid.viscosity=0"});
  auto probes = run.csv("probes");
  const auto peak = [&](const std::string& probe, double time) {
    double found = 0;
    for (std::size_t n = 0; n < probes["time"].size(); ++n)
      if (const double value = probes[probe + ".pressure"][n];
          std::abs(probes["time"][n] - time) < 0.04 && std::abs(value) > std::abs(found))
        found = value;
    return found / (blood::density * blood::wave_speed / (pi * 1e-4) * 1e-9);
  };
  const double beyond = 16 + 9 / 2.0 + 25;
  const double reflection = (100 - beyond) / (100 + beyond);
  expect_no_regression("reflection", std::abs(peak("a", 0.35) / reflection - 1), 3e-4);
  expect_no_regression("transmission", std::abs(peak("b", 0.33) / (1 + reflection) - 1), 3e-4);
  EXPECT_NEAR(peak("b", 0.49) / peak("b", 0.33), -0.6, 1e-3);
}

TEST(NetworkScheme, KeepsTheEnergyOfAPulseWithoutViscosity) {
  const Numbers energy =
      run_network(R"(inlet = {type = "flow", value = '1e-6 * exp(-((t - 0.1) / 0.03)^2)'}
    outlet = {type = "absorbing", reflection = 1}
    vessel.a = {from = 0, to = 1, length = 0.6, radius = [0.003, 0.002]}
    vessel.b = {from = 1, to = 2, length = 0.3, radius = 0.001, law = "olufsen"}
    vessel.c = {from = 1, to = 3, length = 0.2, radius = 0.0015}
    time.end = 1)",
                  {"fluid.viscosity=0"})
          .csv("balance")["energy"];
  EXPECT_LT(measured("energy lost", std::abs(1 - energy.back() / energy[energy.size() / 4])), 1e-3);
}

/// The error of the inlet's pressure, against the transmission line that ends at a pressure of 0.
double harmonic_error(double radius, double damping, const std::string& friction) {
  const double omega = 2 * pi / 0.25;
  const Results run =
      run_network(fmt::format(R"(inlet = {{type = "flow", period = 0.25, fourier = [[1, {}, 0]]}}
        outlet = {{type = "resistance", resistance = {}}}
        vessel.a = {{from = 0, to = 1, length = 0.4, radius = {}, damping = {}}}
        time = {{end = 1, step = 1e-3, start = "periodic"}})",
                              1e-4 * radius * radius, 1e3 / (radius * radius), radius, damping),
                  {"fluid.friction=" + friction});
  const std::complex<double> s(0, omega);
  const double area = pi * radius * radius;
  const double viscous = blood::viscosity / (blood::density * radius * radius);
  const auto impedance =
      blood::density / area *
      (friction == "womersley" ? s / OscillatingFlow(std::sqrt(s / viscous), true).mobility()
                               : s + 2 * (std::stod(friction) + 2) * viscous);
  const auto admittance = s * 2.0 * pi * radius / (blood::modulus / (7.5 * radius) + s * damping);
  const auto line = std::sqrt(impedance / admittance);
  const auto phase = std::tanh(0.4 * std::sqrt(impedance * admittance));
  const double load = 1e3 / (radius * radius);
  const auto amplitude =
      1e-4 * radius * radius * line * (load + line * phase) / (line + load * phase);
  auto faces = run.csv("faces");
  double error = 0;
  for (std::size_t n = 750; n < faces["time"].size(); ++n)
    error = std::max(error, std::abs(faces["0.pressure"][n] -
                                     (amplitude * std::exp(s * faces["time"][n])).imag()));
  return error / std::abs(amplitude);
}

TEST(NetworkScheme, HasWomersleysFrictionAndAViscoelasticWall) {
  for (const double radius : {1e-4, 1e-3, 0.01}) {
    EXPECT_LT(measured("Womersley", harmonic_error(radius, 0, "womersley")), 2e-3) << radius;
    EXPECT_LT(measured("fixed profile", harmonic_error(radius, 0, "9")), 2e-3) << radius;
    EXPECT_LT(measured("viscoelastic", harmonic_error(radius, 500 / radius, "womersley")), 2e-3)
        << radius;
  }
}

const std::string bridge = R"(inlet.A = {type = "flow", value = 2e-6}
  inlet.B = {type = "pressure", value = 900}
  outlet.E = {type = "resistance", resistance = 1e8, value = 50}
  [vessel]
  young_modulus = 1e10
  a = {from = "A", to = "C", length = 0.2, radius = 2e-3}
  b = {from = "B", to = "D", length = 0.3, radius = 1.5e-3}
  c = {from = "C", to = "D", length = 0.1, radius = [1e-3, 2e-3]}
  d = {from = "E", to = "C", length = 0.25, radius = 1.8e-3}
  e = {from = "D", to = "E", length = 0.15, radius = 1.2e-3})";

TEST(NetworkScheme, FollowsKirchhoffsLawsInAStiffLoopWithTwoInlets) {
  const auto conductance = [](double length, double first, double last) {
    return 3 * pi * std::pow(first * last, 3) /
           (8 * blood::viscosity * length * (first * first + first * last + last * last));
  };
  Eigen::Matrix<double, 5, 5> matrix = Eigen::Matrix<double, 5, 5>::Zero();
  const std::array<std::tuple<int, int, double>, 5> vessels = {
      {{0, 2, conductance(0.2, 2e-3, 2e-3)},
       {1, 3, conductance(0.3, 1.5e-3, 1.5e-3)},
       {2, 3, conductance(0.1, 1e-3, 2e-3)},
       {4, 2, conductance(0.25, 1.8e-3, 1.8e-3)},
       {3, 4, conductance(0.15, 1.2e-3, 1.2e-3)}}};
  for (const auto& [from, to, value] : vessels)
    for (const int row : {from, to})
      for (const int column : {from, to}) matrix(row, column) += row == column ? value : -value;
  matrix(4, 4) += 1e-8;
  Eigen::Matrix<double, 5, 1> pressures = Eigen::Matrix<double, 5, 1>::Constant(900);
  const std::array<double, 5> sources = {2e-6, 0, 0, 0, 50e-8};
  for (int sweep = 0; sweep < 2000; ++sweep)
    for (const int node : {0, 2, 3, 4})
      pressures[node] += (sources[node] - matrix.row(node).dot(pressures)) / matrix(node, node);
  for (const Words& how : {Words{"time.steady=true"}, Words{"time.end=4", "time.step=0.01"}}) {
    const Results run = run_network(bridge, how + Words{"fluid.model=stokes"});
    const Numbers flows = run.csv("vessel_statistics")["mean_flow"];
    double error = std::abs(run.csv("faces")["A.pressure"].back() / pressures[0] - 1);
    for (std::size_t v = 0; const auto& [from, to, value] : vessels)
      error =
          std::max(error, std::abs(flows[v++] / (value * (pressures[from] - pressures[to])) - 1));
    EXPECT_LT(measured("Kirchhoff", error), 1e-3);
  }
}

TEST(NetworkScheme, HasBernoullisLawAndALossInASteadyFlowWithoutViscosity) {
  const Results run = run_network(R"(inlet = {type = "flow", value = 5e-5}
    outlet = {type = "resistance", resistance = 1e7}
    vessel.a = {from = 0, to = 1, length = 0.1, radius = [0.01, 0.006], model = "rigid"}
    vessel.b = {from = 1, to = 2, length = 0.1, radius = 0.004, model = "rigid", loss = 0.5}
    time.steady = true)",
                                  {"fluid.viscosity=0"});
  const auto head = [](double radius) {
    return blood::density / 2 * std::pow(5e-5 / (pi * radius * radius), 2);
  };
  EXPECT_NEAR(run.figure("pressure_drop") / (1.5 * head(0.004) - head(0.01)), 1, 1e-4);
}

}  // namespace
}  // namespace intima::test
