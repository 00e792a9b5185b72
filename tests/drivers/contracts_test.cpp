// The commands on the model of chamber.cpp, of which they know nothing.
#include <complex>
#include <numbers>

#include "support/program.h"

namespace intima::test {
namespace {

class Chamber : public ::testing::Test {
 protected:
  Chamber() {
    scratch.write("case.toml", R"toml(problem = "chamber"
      time = { step = 0.01, periodic_tolerance = 1e-7, max_cycles = 80 }
      coupling.tolerance = 1e-11
      [inlet]
      type = "flow"
      period = 1
      value = "3 + sin(2 * pi * t)"
      7.fourier = [[0, 1, 0], [1, 2, 0]]
      [outlet]
      type = "windkessel"
      proximal_resistance = 1
      compliance = 0.05
      left.distal_resistance = 4
      right = { distal_resistance = 9, compliance = 0.02 }
      "a.b c" = { type = "resistance", resistance = 8 })toml");
  }

  Exit chamber(const Words& arguments, int ranks = 1) const {
    return Process(scratch, on_ranks(built_file("tests/chamber"), ranks) + arguments).wait();
  }

  std::map<std::string, Numbers> run(const std::string& folder, const Words& more, int ranks = 1) {
    const Exit exit = chamber(Words{"run", "case.toml", "-o", folder} + more, ranks);
    EXPECT_EQ(exit.code, 0) << exit.errors;
    return read_csv(scratch / (folder + "/faces.csv"));
  }

  Scratch scratch;
};

TEST_F(Chamber, ConvergesToItsExactPeriodicStateAtEveryNamedEnd) {
  const std::complex<double> s(0, 2 * std::numbers::pi);
  std::complex<double> wall = 0;
  for (int i = 0; i < 15; ++i)
    wall += std::pow(-1 + 3 * i / 14.0, 2) / (0.1 * s + 3.0 + 59 * i / 14.0 + (20 + 5.0 * i) / s);
  const auto left = 1.0 + 4.0 / (1.0 + 0.2 * s);
  const auto right = 1.0 + 9.0 / (1.0 + 0.18 * s);
  const auto swing = 3.0 / (wall + 1.0 / left + 1.0 / right + 1 / 8.0);
  const double mean = 4 / (1 / 5.0 + 1 / 10.0 + 1 / 8.0);
  const auto error = [&](const std::string& step) {
    auto faces = run("out", sets({"time.step=" + step, "time.periodic_tolerance=1e-6"}));
    EXPECT_THAT(contents(scratch / "out/summary.json"),
                AllOf(HasSubstr("\"periodic\": true"), HasSubstr("\"warnings\": []")));
    double worst = 0;
    for (std::size_t row = faces["time"].size() - 50; row < faces["time"].size(); ++row) {
      const auto now = swing * std::exp(s * faces["time"][row]);
      for (const double miss : {faces["chamber.pressure"][row] - mean - now.imag(),
                                faces["left.flow"][row] - mean / 5 - (now / left).imag(),
                                faces["right.flow"][row] - mean / 10 - (now / right).imag(),
                                faces["a.b c.flow"][row] - (mean + now.imag()) / 8})
        worst = std::max(worst, std::abs(miss));
    }
    return worst / std::abs(swing);
  };
  const double fine = error("0.01");
  expect_no_regression("chamber's error", fine, 3.3e-4);
  EXPECT_NEAR(measured("chamber's order", std::log2(error("0.02") / fine)), 2, 0.15);
}

TEST_F(Chamber, EveryVariantIsTheSameOnAnyRanks) {
  std::vector<std::map<std::string, Numbers>> tables;
  for (const int ranks : {1, 3}) {
    const std::string folder = std::to_string(ranks);
    const Exit exit = chamber(Words{"compare", "case.toml", "-o", folder} +
                                  sets({"time.end=0.03", "coupling.tolerance=1e-9"}),
                              ranks);
    ASSERT_EQ(exit.code, 0) << exit.errors;
    EXPECT_THAT(exit.out, AllOf(HasSubstr("long-step"), Not(HasSubstr("not-converged"))));
    tables.push_back(read_csv(scratch / (folder + "/comparison.csv")));
  }
  const Numbers& differences = tables[1]["difference"];
  ASSERT_EQ(differences.size(), 18);
  for (std::size_t i = 0; i < 16; ++i) {
    EXPECT_LT(differences[i], 1e-6) << i;
    // A sum that missed a rank would cost iterations.
    const auto solves = [&](const std::string& ranks) -> double {
      const std::string number = (i < 9 ? "0" : "") + std::to_string(i + 1);
      return nlohmann::json::parse(
          contents(scratch / ranks / ("variant-" + number) / "summary.json"))["solves"];
    };
    EXPECT_NEAR(solves("3") / solves("1"), 1, 0.15) << i;
  }
  for (const std::size_t i : {16, 17})
    EXPECT_NEAR(differences[i] / tables[0]["difference"][i], 1, 1e-9);
}

TEST_F(Chamber, ResumesOnOtherRanksWithWhatItHasLearnt) {
  for (const std::string strategy : {"iqn-ils", "iqn-imvj", "ibqn-ls"}) {
    const auto until = [&](const std::string& end) {
      return sets(
          {"coupling.relaxation=" + strategy, "coupling.tolerance=1e-8", "time.end=" + end});
    };
    const auto solves = [&](const std::string& folder) -> double {
      return nlohmann::json::parse(contents(scratch / (folder + "/summary.json")))["solves"];
    };
    auto unbroken = run("whole", until("0.3"));
    run("parts", until("0.1"), 3);
    run("parts", until("0.2") + Words{"--resume"}, 2);
    auto resumed = run("parts", until("0.3") + Words{"--resume"});
    for (const char* column : {"chamber.pressure", "right.flow"})
      EXPECT_LT(relative_error(resumed[column], unbroken[column]), 1e-6) << strategy;
    EXPECT_NEAR(solves("parts"), solves("whole"), 5) << strategy;
  }
}

TEST_F(Chamber, TheCaseAsRunRepeatsTheRunAndACopyResumes) {
  auto first = run("first", sets({"time.end=0.2"}));
  EXPECT_THAT(contents(scratch / "first/report.html"),
              AllOf(HasSubstr("Faces: flow"), HasSubstr("\"movie\":null")));
  fs::copy_file(scratch / "first/case.toml", scratch / "case.toml",
                fs::copy_options::overwrite_existing);
  EXPECT_EQ(run("again", {}), first);
  fs::remove(scratch / "first/.intima-results");
  EXPECT_EQ(run("first", {"--resume", "--set", "time.end=0.3"})["time"].size(), 31);
}

TEST_F(Chamber, CheckNamesEachEndAndItsMistakes) {
  const auto check = [&](const std::string& assignment) {
    return chamber({"check", "case.toml", "--json", "--set", assignment});
  };
  const Exit valid = check("outlet.right.resistance=2");
  const auto json = nlohmann::json::parse(valid.out);
  EXPECT_EQ(json["outlet"]["a.b c"]["resistance"], 8);
  EXPECT_EQ(json["inlet"]["7"]["fourier"].size(), 2);
  EXPECT_THAT(valid.errors, HasSubstr("no effect: outlet.right.resistance"));
  EXPECT_THAT(check("outlet.middle.compliance=1").errors,
              AllOf(HasSubstr("[outlet.middle]: there is no outlet"), HasSubstr("left, right")));
  EXPECT_THAT(check("outlet.a.b c.type=windkessel").errors,
              HasSubstr("case.toml:15: outlet.a.b c.distal_resistance: missing"));
  EXPECT_THAT(check("outlet.left.complience=1").errors, HasSubstr("mean outlet.compliance?"));
  EXPECT_THAT(check("inlet.vein.unit=mmHg").errors, HasSubstr("--set: inlet.vein.unit: "));
}

TEST(NamedEnds, AVesselTakesTablesForItsInletAndOutlet) {
  const Words brief = {"time.end=0.02", "time.step=1e-3", "mesh.cells=[4,2]",
                       "output.fields_every=0"};
  const auto flow = [&](const Words& more) {
    return Results(case_file("carotid"), brief + more).csv("balance")["outflow"];
  };
  const Numbers named = flow({"outlet.outlet.proximal_resistance=1e8", "inlet.inlet.scale=2"});
  EXPECT_EQ(named, flow({"outlet.proximal_resistance=1e8", "inlet.scale=2"}));
  EXPECT_NE(named, flow({}));
}

}  // namespace
}  // namespace intima::test
