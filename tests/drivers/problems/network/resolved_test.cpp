// Vessels in 2D and 3D inside a network.
#include <fmt/format.h>

#include <numeric>

#include "support/networks.h"
#include "support/tubes.h"

namespace intima::test {
namespace {

/// In other units than the network's.
const std::string tube_case = R"(units = "cgs"
  geometry = {shape = "tube", length = 4, radius = 0.4}
  fluid = {model = "navier-stokes", density = 1, viscosity = 0.04}
  wall = {density = 1, thickness = "0.1 * r", young_modulus = 375e4}
)";

const std::string pulse_line =
    R"(inlet = {type = "flow", value = '1e-6 * exp(-((t - 0.05) / 0.015)^2)'}
  outlet.type = "absorbing"
  vessel.a = {from = 0, to = 1, length = 0.6, radius = 4e-3}
  vessel.b = {from = 1, to = 2, length = 0.04, radius = 4e-3}
  vessel.c = {from = 2, to = 3, length = 0.2, radius = 4e-3}
  probe = [{name = "before", vessel = "a"}, {name = "inside", vessel = "b", at = 0.25}, {name = "after", vessel = "c"}]
  time = {end = 0.27, step = 1e-3, substeps = 2}
  output.fields_every = 0
)";

double largest_gap(const Numbers& a, const Numbers& b) {
  Numbers gaps = a;
  for (std::size_t n = 0; n < a.size(); ++n) gaps[n] -= b.at(n);
  return largest(gaps);
}

/// Of the flows in and out and the volume, over the peak inflow.
double mass_error(const Results& run) {
  auto balance = run.csv("balance");
  for (std::size_t n = 0; n < balance["time"].size(); ++n)
    balance["outflow"][n] += balance["volume_rate"][n];
  return largest_gap(balance["inflow"], balance["outflow"]) / largest(balance["inflow"]);
}

/// What differs before the segment from the line in 1D is its reflection.
void expect_no_reflection(const std::string& segment, const Words& assignments, int ranks = 1) {
  const Scratch scratch;
  const Results run = run_network(
      pulse_line,
      assignments + Words{"vessel.b.case=" + scratch.write("tube.toml", segment).string()}, ranks);
  ASSERT_EQ(run.exit.code, 0) << run.exit.errors;
  EXPECT_THAT(contents(run.scratch / "out/b_case.toml"), HasSubstr("ends = \"free\""));
  auto ours = run.csv("probes");
  auto plain = run_network(pulse_line).csv("probes");
  for (const std::string column : {"before.pressure", "inside.pressure", "after.flow"})
    EXPECT_LT(measured(column, largest_gap(ours[column], plain[column]) / largest(plain[column])),
              0.015);
  EXPECT_LT(measured("mass", mass_error(run)), 2e-5);
  EXPECT_LT(measured("solves a step", run.figure("fluid_solves_per_step")), 3);
}

TEST(ResolvedVessel, ReflectsNoPulseAndConservesMassUnderEachRelaxation) {
  for (const std::string relaxation : {"iqn-ils", "aitken", "none"})
    expect_no_reflection(tube_case, {"coupling.relaxation=" + relaxation});
}

TEST(SlowResolvedVessel, DoesSoInThreeDimensionsOnAFixedDomainAndOnTwoRanks) {
  std::string volume = tube_case;
  expect_no_reflection(volume.replace(volume.find("shape"), 5, "dimension = 3, shape"), {}, 2);
  std::string fixed = tube_case;
  expect_no_reflection(fixed.replace(fixed.find("model"), 5, "domain = 'fixed', model"), {});
  expect_no_reflection(tube_case + "coupling.scheme = 'dirichlet-neumann'", {}, 2);
}

TEST(ResolvedVessel, LetsOutAllThatAPulseHasBroughtIn) {
  const Scratch scratch;
  auto balance =
      run_network(pulse_line, {"vessel.b.case=" + scratch.write("tube.toml", tube_case).string(),
                               "fluid.friction=2", "vessel.a.length=0.05", "vessel.c.length=0.05",
                               "time.end=0.6", "time.step=2e-3",
                               "inlet.value=1e-6 * exp(-((t - 0.1) / 0.02)^2)"})
          .csv("balance");
  const auto total = [&](const char* name) {
    return std::accumulate(balance[name].begin(), balance[name].end(), 0.0);
  };
  EXPECT_LT(measured("volume lost", std::abs(total("outflow") / total("inflow") - 1)), 1e-4);
}

TEST(ResolvedVessel, HasPoiseuillesDropInASteadyNetwork) {
  const Scratch scratch;
  const Words steady = {"time.steady=true", "inlet.value=2e-6", "fluid.model=stokes",
                        "outlet.type=pressure"};
  const Results run = run_network(
      pulse_line,
      steady + Words{"vessel.b.case=" + scratch.write("tube.toml", tube_case).string()});
  EXPECT_NEAR(run.figure("pressure_drop") / run_network(pulse_line, steady).figure("pressure_drop"),
              1, 1e-3);
  EXPECT_NEAR(run.csv("faces")["3.flow"].at(0), 2e-6, 1e-10);
}

TEST(ResolvedVessel, GoesOnFromACheckpoint) {
  const Scratch scratch;
  scratch.write("tube.toml", tube_case);
  scratch.write("net.toml", network_text(pulse_line));
  const auto run = [&](const std::string& folder, const Words& more) {
    const Exit exit = intima(
        scratch, Words{"run", "net.toml", "-o", folder} +
                     sets({"vessel.b.case=tube.toml", "vessel.a.length=0.05", "time.end=0.08"}) +
                     more);
    EXPECT_EQ(exit.code, 0) << exit.errors;
    return read_csv(scratch / (folder + "/probes.csv"))["inside.flow"];
  };
  run("parts", {"--set", "time.end=0.06"});
  EXPECT_LT(relative_error(run("parts", {"--resume"}), run("whole", {})), 1e-3);
  EXPECT_EQ(read_csv(scratch / "parts/b_balance.csv")["time"].size(), 81);
}

/// The peak velocity, from which the stabilisation is chosen, comes after the checkpoint.
TEST(ResolvedVessel, KeepsWhatAutoChoseWhetherItWasWrittenOrLeftOut) {
  const auto resumed = [](const std::string& tube) {
    const Scratch scratch;
    scratch.write("tube.toml", tube);
    scratch.write("net.toml", network_text(pulse_line));
    for (const std::string end : {"0.03", "0.05"}) {
      const Exit exit =
          intima(scratch,
                 Words{"run", "net.toml", "-o", "out", "--resume"} +
                     sets({"vessel.b.case=tube.toml", "vessel.a.length=0.05", "time.end=" + end}));
      EXPECT_EQ(exit.code, 0) << exit.errors;
    }
    return read_csv(scratch / "out/probes.csv")["inside.flow"];
  };
  std::string written = tube_case;
  written.insert(written.find("model"), "grad_div = 'auto', ");
  EXPECT_EQ(resumed(written), resumed(tube_case));
}

TEST(ResolvedVessel, GoesOnWithTheMeshThatItBeganWithAndNoOther) {
  const Scratch scratch;
  scratch.write("tube.obj", Polygons::tube(12, 4, 16, 4, 4).obj());
  scratch.write("tube.toml", R"(geometry = {file = "tube.obj", unit = "mm"}
    mesh = {cell_size = "3 mm", layers = 0}
    fluid = {model = "navier-stokes", density = 1000, viscosity = 4e-3}
    wall.model = "rigid"
    inlet.face = "cap_1")");
  scratch.write("net.toml", network_text(pulse_line));
  const auto run_until = [&](const std::string& end) {
    return intima(scratch, Words{"run", "net.toml", "-o", "out", "--resume"} +
                               sets({"vessel.b.case=tube.toml", "probe=[]", "time.end=" + end}));
  };
  const Exit first = run_until("2e-3");
  ASSERT_EQ(first.code, 0) << first.errors;
  std::filesystem::remove_all(scratch / "cache");
  EXPECT_EQ(run_until("4e-3").code, 0);
  EXPECT_FALSE(std::filesystem::exists(scratch / "cache"));
  scratch.write("tube.obj", Polygons::tube(12, 4, 16.01, 4, 4).obj());
  EXPECT_THAT(run_until("6e-3").errors, HasSubstr("geometry.file: this file has changed"));
}

TEST(ResolvedVessel, WarnsOfAStartAtAnotherPressureThanTheNetworks) {
  const Scratch scratch;
  const auto errors = [&](const std::string& text) {
    return check_network(pulse_line, {"vessel.b.case=" + scratch.write("tube.toml", text).string(),
                                      "wall.reference_pressure=1e4"})
        .errors;
  };
  EXPECT_THAT(errors(tube_case), Not(HasSubstr("it starts at")));
  std::string unloaded = tube_case;
  EXPECT_THAT(errors(unloaded.insert(unloaded.find("thickness"), "reference_pressure = 0, ")),
              HasSubstr("it starts at its wall.reference_pressure of 0, and the network at 10000"));
}

TEST(ResolvedVessel, IsRefusedWhereItCannotJoin) {
  for (const auto& [file, told] :
       {std::pair("pulse-channel", "per unit depth"), std::pair("adan56", "no vessel"),
        std::pair("fork", "has the outlets left, right")})
    EXPECT_THAT(check_network(pulse_line, {"probe=[]", "vessel.b.case=" + case_file(file)}).errors,
                HasSubstr(told));
  EXPECT_THAT(check_network(pulse_line, {"probe=[]", "vessel.b.case=" + case_file("fork"),
                                         "vessel.b.outlets=[7]"})
                  .errors,
              HasSubstr("[outlet.7]: the mesh has no face"));
}

TEST(SlowResolvedVessel, MayForkInThreeDimensions) {
  const Results run = run_network(
      fmt::format(R"(inlet = {{type = "flow", period = 1, fourier = [[0, 6e-6, 0], [1, 3e-6, 0]]}}
      vessel.a = {{from = 0, to = 1, length = 0.1, radius = 3e-3}}
      vessel.fork = {{from = 1, to = [2, 3], outlets = ["right", "left"], case = "{}"}}
      vessel.c = {{from = 3, to = 4, length = 0.1, radius = 2e-3}}
      outlet = {{type = "resistance", 2.resistance = 3e9, 4.resistance = 6e9}}
      time = {{step = 0.01, periodic_tolerance = 0.01}})",
                  case_file("fork")),
      {"wall.reference_pressure=1e4", "fluid.density=1060"});
  ASSERT_EQ(run.exit.code, 0) << run.exit.errors;
  EXPECT_NEAR(run.csv("face_statistics")["flow_share"][1], 2.0 / 3, 0.02);
  EXPECT_NEAR(run.csv("fork_faces")["right.flow"].back() / run.csv("faces")["2.flow"].back(), 1,
              1e-4);
}

}  // namespace
}  // namespace intima::test
