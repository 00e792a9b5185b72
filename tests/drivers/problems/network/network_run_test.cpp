// Networks as a user meets them: any graph, the shared ends, restarts and mistakes.
#include <fmt/format.h>

#include <random>

#include "support/networks.h"

namespace intima::test {
namespace {

const std::string heartbeat =
    "inlet.0 = {type = 'flow', period = 0.8, fourier = [[0, 3e-5, 0], [1, 4e-5, 0], [2, 2e-5, "
    "-1]]}\n";
const std::string three_vessels =
    heartbeat + R"(vessel.a = {from = 0, to = 1, length = 0.3, radius = 0.008}
  vessel.b = {from = 1, to = 2, length = 0.2, radius = 0.005}
  vessel.c = {from = 1, to = 3, length = 0.25, radius = 0.004}
)";
const std::string resisted = three_vessels + "outlet = {type = 'resistance', resistance = 6e8}\n";

/// A tree with some further links, of vessels of all kinds.
std::string random_network(std::mt19937& random) {
  const auto between = [&](double low, double high) {
    return low * std::pow(high / low, std::uniform_real_distribution<>()(random));
  };
  const std::array<const char*, 6> walls = {"law = 'linear'",      "law = 'olufsen'",
                                            "law = 'exponential'", "model = 'rigid'",
                                            "damping = 1e5",       "young_modulus = 1e9"};
  std::string text =
      heartbeat +
      "inlet.7 = {type = 'flow', value = 2e-6}\noutlet = {type = 'windkessel', proximal_resistance "
      "= 2e8, compliance = 1e-10, distal_resistance = 2e9, 5 = {}}\n";
  for (unsigned v = 1; v <= 24; ++v) {
    const unsigned to = v <= 20 ? v : 1 + random() % 20;
    text += fmt::format("vessel.v{} = {{from = {}, to = {}, length = {}, radius = [{}, {}], {}}}\n",
                        v, random() % to, to, between(1e-3, 0.4), between(4e-3, 8e-3),
                        between(4e-3, 8e-3), walls[random() % walls.size()]);
  }
  return text;
}

TEST(Network, ConservesMassOnAnyGraph) {
  std::mt19937 random(15);
  for (int round = 0; round < 6; ++round) {
    const std::string text = random_network(random);
    const Results run =
        run_network(text, {"wall.reference_pressure=1e4", "time.periodic_tolerance=1e-7",
                           "time.max_cycles=60", "output.fields_every=0"});
    ASSERT_EQ(run.summary["periodic"], true) << run.exit.errors << text;
    auto balance = run.csv("balance");
    const std::size_t steps = run.figure("steps") / run.figure("cycles");
    double kept = 0;
    for (std::size_t n = balance["time"].size() - steps; n < balance["time"].size(); ++n) {
      kept += (balance["inflow"][n] - balance["outflow"][n]) / (3e-5 * static_cast<double>(steps));
      ASSERT_NEAR(balance["inflow"][n] - balance["outflow"][n], balance["volume_rate"][n], 1e-14);
    }
    EXPECT_LT(measured("kept over a cycle", std::abs(kept)), 1e-6) << text;
  }
}

TEST(Network, AShortStiffVesselChangesNeitherTheStepNorTheResult) {
  for (const std::string size : {"auto", "0.005"}) {
    const Results plain =
        run_network(resisted, {"mesh.cell_size=" + size, "fluid.junction=static"});
    const Results with = run_network(
        resisted +
            "vessel.stub = {from = 9, to = 3, length = 1e-5, radius = 0.004, young_modulus = 1e12}",
        {"mesh.cell_size=" + size, "fluid.junction=static", "vessel.c.to=9"});
    EXPECT_EQ(with.summary["substeps"], plain.summary["substeps"]);
    EXPECT_EQ(with.summary["time_step"], plain.summary["time_step"]);
    EXPECT_LT(relative_error(with.csv("faces")["3.flow"], plain.csv("faces")["3.flow"]), 1e-4);
  }
}

TEST(Network, AddsSubstepsWhenItsWavesOutrunTheCells) {
  const Results tight =
      run_network(resisted, {"mesh.headroom=1", "time.end=0.8", "time.substeps=1"});
  EXPECT_GT(tight.summary["substeps"], 1);
  EXPECT_LT(relative_error(tight.csv("faces")["0.pressure"],
                           run_network(resisted, {"time.end=0.8"}).csv("faces")["0.pressure"]),
            1e-3);
}

TEST(Network, TakesAVelocityOverTheAreaThatTheVesselHas) {
  auto probes =
      run_network(resisted + "probe = [{name = 'in', vessel = 'a', at = 0}]",
                  {"inlet.0.type=velocity", "inlet.0.scale=5e3", "time.end=0.8", "time.start=rest"})
          .csv("probes");
  EXPECT_GT(probes["in.area"].back(), 1.1 * probes["in.area"][0]);
  EXPECT_NEAR(probes["in.velocity"].back(), 0.15 - 0.1 * std::sin(1), 1e-8);
}

TEST(Network, TakesAVesselsOwnCellsAndATableOfItsRadius) {
  const Words short_run = {"time.start=rest", "time.end=0.2", "vessel.a.cells=150"};
  const Results pair = run_network(resisted, short_run + Words{"vessel.a.radius=[8e-3, 6e-3]"});
  const Results table = run_network(
      resisted, short_run + Words{"vessel.a.radius=[[0, 8e-3], [0.15, 7e-3], [0.3, 6e-3]]"});
  EXPECT_LT(relative_error(table.csv("faces")["2.flow"], pair.csv("faces")["2.flow"]), 1e-10);
  EXPECT_EQ(table.csv("vessel_statistics")["cells"][0], 150);
  EXPECT_EQ(table.summary["implicit_vessels"], 0);
}

TEST(Network, AProbeFollowsACurveBetweenThePointsAndOvershootsNoJump) {
  const auto read = [](const std::string& pressure) {
    return run_network(resisted + "probe = [{name = 'p', vessel = 'a', at = 0.42}]",
                       {"time.end=1e-3", "time.step=1e-4", "vessel.a.cells=10",
                        "vessel.a.initial_pressure=" + pressure})
        .csv("probes")["p.pressure"][0];
  };
  EXPECT_NEAR(read("1e3 * x^2"), 1e3 * 0.126 * 0.126, 1e-9);
  EXPECT_NEAR(read("x < 0.15 ? 10 : 0"), 10, 1e-9);
}

TEST(Network, FindsTheFootWhereverTheCycleBeginsAndOnlyIfThereIsOne) {
  const std::string line = R"(outlet.type = "absorbing"
    inlet = {type = "flow", period = 0.5}
    vessel.a = {from = 0, to = 1, length = 1, radius = 0.01})";
  for (const double peak : {0.25, 0.02, 0.035, 0.42}) {
    const Results run = run_network(
        line,
        {"fluid.viscosity=0", fmt::format("inlet.value=1e-7 * cos(pi * (t - {}) / 0.5)^40", peak)});
    EXPECT_NEAR(run.figure("foot_to_foot_velocity") / blood::wave_speed, 1, 0.01) << peak;
  }
  EXPECT_FALSE(run_network(line, {"inlet.value=1e-7 * sin(4 * pi * t)", "outlet.reflection=0.9",
                                  "vessel.a.length=0.2"})
                   .summary.contains("foot_to_foot_velocity"));
}

TEST(Network, IsTheSameOnTwoRanksAndSaysSo) {
  const Results two = run_network(resisted, {"time.end=0.1"}, 2);
  EXPECT_THAT(two.warnings(), HasSubstr("as fast without mpirun"));
  EXPECT_EQ(two.csv("faces"), run_network(resisted, {"time.end=0.1"}).csv("faces"));
}

TEST(Network, TunesItsOutlets) {
  const Results run = run_network(three_vessels +
                                      "outlet = {type = 'windkessel', systolic = '130 mmHg', "
                                      "diastolic = '80 mmHg', 3.flow_share = 0.6}",
                                  {"wall.reference_pressure=1e4", "wall.young_modulus=2e6"});
  EXPECT_EQ(run.summary["tuning"]["reached"], true);
  EXPECT_NEAR(run.figure("systolic_pressure_mmHg"), 130, 1);
  EXPECT_NEAR(run.figure("diastolic_pressure_mmHg"), 80, 1);
  EXPECT_NEAR(run.csv("face_statistics")["flow_share"][2], 0.6, 0.01);
  const Results steady = run_network(
      three_vessels +
          "outlet = {type = 'windkessel', systolic = '130 mmHg', diastolic = '70 mmHg'}",
      {"time.steady=true"});
  EXPECT_NEAR(steady.figure("mean_pressure_mmHg"), 90, 0.1);
}

TEST(Network, AgreesWithTwoDimensionsOnEachOutletLawAndBlood) {
  const Words stiff = {"wall.young_modulus=7e6", "fluid.model=stokes", "time.step=0.005",
                       "time.periodic_tolerance=0.01", "coupling.scheme=monolithic"};
  for (const Words& variant :
       {Words{"outlet.type=coronary", "outlet.micro_resistance=1e9",
              "outlet.myocardial_compliance=1e-10", "outlet.value=8000 * sin(pi * t / 1.1)^2",
              "outlet.period=1.1"},
        Words{"wall.law=exponential", "wall.stiffness_index=30", "wall.support=1e8",
              "wall.damping=1e7"},
        Words{"outlet.type=absorbing", "outlet.reflection=0.5"},
        Words{"geometry.shape=channel", "fluid.axis=no-slip", "inlet.unit=cm^2/s",
              "outlet.type=absorbing"},
        Words{"wall.model=rigid", "fluid.rheology=carreau-yasuda", "outlet.type=pressure",
              "time.steady=true"}}) {
    const Scratch scratch;
    intima(scratch,
           Words{"compare", case_file("carotid"), "-o", "out", "--vary", "geometry.dimension=1,2"} +
               sets(stiff + variant));
    auto table = read_csv(scratch / "out/comparison.csv");
    EXPECT_EQ(table["difference"].at(1), 0);
    EXPECT_GT(table["difference"][0], 0);
    EXPECT_LT(measured(variant[0], table["pressure_difference"][0]), 3e-3);
    EXPECT_LT(measured(variant[0], table["flow_difference"][0]), 1e-3);
  }
}

/// case.toml has the vessels in another order, and gives the default that most of them take.
TEST(Network, GoesOnFromACheckpointAndFromItsOwnCaseExactly) {
  const Scratch scratch;
  scratch.write("net.toml",
                network_text("vessel.d = {from = 1, to = 10, length = 0.002, radius = 0.002, "
                             "damping = 1e4, reference_pressure = 3e3}\ntime.step = 2e-3\n" +
                             resisted));
  const auto run = [&](const std::string& file, const std::string& folder, const Words& more) {
    EXPECT_EQ(intima(scratch, Words{"run", file, "-o", folder} + more).code, 0);
    return contents(scratch / (folder + "/faces.csv"));
  };
  const std::string whole = run("net.toml", "whole", {});
  EXPECT_THAT(whole, HasSubstr("3.pressure,10.flow"));
  for (const std::string file : {"net.toml", "whole/case.toml"}) {
    run("net.toml", "parts", {"--set", "time.max_cycles=1"});
    EXPECT_TRUE(run(file, "parts", {"--resume"}) == whole) << file;
  }
  EXPECT_TRUE(run("whole/case.toml", "again", {}) == whole);
  const Words rest = sets({"time.end=0.1", "vessel.a.reference_pressure=2e3"});
  const std::string from_rest = run("net.toml", "rest", rest);
  EXPECT_TRUE(run("rest/case.toml", "again", {}) == from_rest);
}

TEST(Network, ItsOwnCaseKeepsAnEndWhoseTableIsEmpty) {
  const Results run = run_network(R"(inlet = {type = "flow", value = 1e-6, 0 = {}, 3 = {}}
    outlet = {type = "resistance", resistance = 1e9}
    vessel.a = {from = 0, to = 1, length = 0.3, radius = 0.004}
    vessel.b = {from = 1, to = 2, length = 0.2, radius = 0.005}
    vessel.c = {from = 3, to = 1, length = 0.2, radius = 0.006}
    time.steady = true)");
  EXPECT_THAT(contents(run.scratch / "out/faces.csv"), HasSubstr("time,3.flow,3.pressure,0.flow"));
  EXPECT_NEAR(Results(run.scratch / "out/case.toml").csv("faces")["2.flow"].at(0), 2e-6, 1e-12);
}

TEST(Network, DoesNotGoOnWithItsInletAtAnotherNode) {
  const Scratch scratch;
  const auto run_from = [&](const std::string& node, const std::string& end) {
    scratch.write("net.toml", network_text("[inlet." + node + R"(]
      [inlet]
      type = "flow"
      value = "1e-5 * t"
      [vessel]
      a = {from = 0, to = 1, length = 0.3, radius = 0.004}
      [outlet]
      type = "absorbing")"));
    return intima(scratch,
                  {"run", "net.toml", "-o", "out", "--resume", "--set", "time.end=" + end});
  };
  EXPECT_EQ(run_from("0", "0.1").code, 0);
  const Exit moved = run_from("1", "0.2");
  EXPECT_EQ(moved.code, 2);
  EXPECT_THAT(moved.errors, HasSubstr("net.toml:5: [inlet.1]: the inlets, such as \"1\", are not"));
  EXPECT_EQ(run_from("0", "0.2").code, 0);
}

TEST(Network, CheckNamesTheVesselOrTheNodeAndTheMend) {
  for (const auto& [lines, assignment, told] : std::vector<std::array<std::string, 3>>{
           {resisted + "vessel.lost = {from = 'p', to = 'q', length = 1, radius = 1}", "format=1",
            "net.toml:10: vessel.lost.from: the vessel \"lost\" is not connected"},
           {three_vessels, "outlet.2.type=pressure",
            "net.toml:8: vessel.c.to: the node \"3\" is an end with no condition. Add [outlet.3]"},
           {resisted, "outlet.22.resistance=1", "[outlet.22]: no vessel starts or ends"},
           {resisted, "outlet.0.resistance=1", "\"0\" is an inlet as well"},
           {resisted, "vessel.b.to=1", "ends at the node where it starts"},
           {resisted, "probe=[{name='p', vessel='bb'}]", "there is no vessel \"bb\""},
           {resisted + "vessel.d = {from = 1, to = 4, length = 1}", "format=1",
            "net.toml:10: vessel.d.radius: missing"},
           {three_vessels + "outlet = {type = 'pressure', 3.value = -6e4}",
            "wall.reference_pressure=0", "collapses the vessel \"c\" at the node \"3\""},
           {resisted + "time = {start = 'rest', end = 1}", "vessel.a.law=exponential",
            "reference_pressure"},
           {resisted + "vessel.d = {from = 1, to = 4, length = 0.1, radius = 1e-3, law = "
                       "'olufsen', young_modulus = 1e4}",
            "wall.reference_pressure=0", "the vessel \"d\" swells without bound"},
           {heartbeat + "inlet.1 = {type = 'flow', value = 0}\nvessel.a = {from = 0, to = 1, "
                        "length = 1, radius = 0.01}",
            "time.steady=true", "Make one of them an outlet"},
           {resisted +
                "vessel.d = {from = 2, to = 3, length = 1, radius = 0.01}\ntime.steady = true",
            "fluid.viscosity=0", "may circle a loop"},
           {resisted, "mesh.cell_size=1e-9", "mesh.cell_size: this makes"}}) {
    const Exit exit = check_network(lines, {assignment});
    EXPECT_EQ(exit.code, 2) << told;
    EXPECT_THAT(exit.errors, HasSubstr(told));
  }
}

TEST(Network, CheckAsksForTheProblemWhereItIsLeftOut) {
  const Scratch scratch;
  const std::string text = network_text(resisted);
  scratch.write("net.toml", text.substr(text.find('\n')));
  EXPECT_THAT(intima(scratch, {"check", "net.toml"}).errors,
              AllOf(HasSubstr("net.toml:6: vessel.a."), HasSubstr("Add problem = \"network\"")));
}

TEST(Network, CheckTellsWhatIsUnusedOrInAnotherUnit) {
  EXPECT_EQ(check_network(resisted, {"wall.support=[[0, 1e4], [0.26, 0], [0.3, 0]]"}).errors, "");
  for (const auto& [assignment, told] :
       {std::pair("vessel.b.support=[[0, 1e4], [0.26, 0], [0.3, 0]]", "to 0.2, so 1 of them"),
        std::pair("wall.support=[[0, 1e4], [100, 0], [300, 0]]", "to 0.3, so 1 of them"),
        std::pair("vessel.c.radius=4", "vessel.c.radius: 4 m is wider than any artery"),
        std::pair("inlet.0.profile=plug", "no effect: inlet.0.profile")})
    EXPECT_THAT(check_network(resisted, {assignment}).errors, HasSubstr(told));
}

/// A narrowing that gets all of its pressure back has no steady flow under so large a drop.
TEST(Network, AnIterationThatDoesNotConvergeNamesItsVesselAndAMendThatWorks) {
  const std::string widening = R"(inlet = {type = "pressure", value = 1e4}
    outlet.type = "pressure"
    vessel.narrow = {from = 0, to = 1, length = 0.1, radius = 2e-3, model = "rigid"}
    vessel.wide = {from = 1, to = 2, length = 0.1, radius = 8e-3, model = "rigid"}
    time.steady = true)";
  const Exit exit = run_network(widening).exit;
  EXPECT_EQ(exit.code, 3);
  EXPECT_THAT(exit.errors, AllOf(HasSubstr("does not converge in the vessel \"narrow\""),
                                 HasSubstr("`loss`"), Not(HasSubstr("time.step"))));
  EXPECT_EQ(run_network(widening, {"vessel.narrow.loss=1"}).exit.code, 0);
}

TEST(Network, AFailureNamesItsPlaceAndKeepsTheStepsBefore) {
  for (const auto& [model, told] :
       {std::pair("stokes", "collapses"), std::pair("navier-stokes", "")}) {
    const Results run = run_network(R"(inlet.0 = {type = "pressure", value = 0}
      inlet.2 = {type = "flow", value = "-1e-3 * t"}
      vessel.wide = {from = 0, to = 1, length = 0.2, radius = 0.01}
      vessel.thin = {from = 1, to = 2, length = 0.2, radius = 0.002}
      time = {end = 1, step = 1e-3})",
                                    {std::string("fluid.model=") + model});
    EXPECT_EQ(run.exit.code, 3);
    EXPECT_THAT(run.exit.errors, AllOf(HasSubstr("the vessel \"thin\""),
                                       HasSubstr("at the node \"2\""), HasSubstr(told)));
    EXPECT_GT(run.csv("faces")["time"].size(), 10);
    EXPECT_TRUE(std::isfinite(run.figure("tawss")));
  }
}

}  // namespace
}  // namespace intima::test
