#include <numbers>

#include "intima/core/settings/document.h"
#include "intima/core/settings/expression.h"
#include "support/networks.h"

namespace intima::test {
namespace {

const std::string openbf_model = R"(project_name: demo
blood: {rho: 1060.0, mu: 4.e-3}
solver: {Ccfl: 0.9}
network:
  - &first
    label: a.1
    sn: 1
    tn: 2
    L: 0.1
    E: 1e11
    Rp: 4e-3
    Rd: 2e-3
    gamma profile: 9
  - <<: *first
    label: a.1
    sn: 2
    tn: 3
    Rp: 2e-3
    R1: 1e9
    Cc: 1e-10
    Pout: 500
)";

/// The second segment's nodes are wrong, which counts for nothing beside the joint.
const std::string svoned_model = R"(MODEL demo
JOINT J 1 IN OUT
JOINTINLET IN 1 0
JOINTOUTLET OUT 1 1
SEGMENT first 0 10 5 0 1 1 1 0 M NONE 0 0 0 NOBOUND NONE
SEGMENT second 1 10 5 7 8 1 1 0 M NONE 0 0 0 RCR END
DATATABLE END LIST
0 100
0 1e-5
0 900
0 2000
ENDDATATABLE
DATATABLE FLOW LIST
0 10
1 10
ENDDATATABLE
MATERIAL M LINEAR 1.06 0.04 1000 2 1e6
SOLVEROPTIONS 0.01 10 100 2 FLOW FLOW 1e-6 1 1
)";

Exit import_network(const Scratch& scratch, const std::string& name, const std::string& text) {
  scratch.write("demo_inlet.dat", "0 1e-6\n0.5 3e-6\n1 1e-6\n");
  scratch.write(name, text);
  return intima(scratch, {"import", name, "-o", "case.toml"});
}

TEST(NetworkImport, TakesWhatAModelOfOpenBfMeans) {
  const Scratch scratch;
  const Exit exit = import_network(scratch, "demo.yaml", openbf_model);
  EXPECT_THAT(exit.errors,
              AllOf(HasSubstr("loses their taper"), HasSubstr("demo.yaml:13: `gamma profile`"),
                    HasSubstr("without R2")));
  EXPECT_THAT(exit.out, HasSubstr("demo.yaml:3: Ccfl"));
  const Results run(scratch / "case.toml", {"time.steady=true", "fluid.model=stokes"});
  const double per_length = 22 * 4e-3 / std::numbers::pi;
  const double vessels =
      per_length * 0.1 * (1 / std::pow(2e-3, 4) + 28e-6 / (3 * std::pow(8e-6, 3)));
  EXPECT_NEAR(run.csv("faces")["1.pressure"].at(0), 500 + 2e-6 * (1e9 + vessels), 0.1);
}

TEST(NetworkImport, TakesWhatAModelOfSvOneDSolverMeans) {
  const Scratch scratch;
  ASSERT_EQ(import_network(scratch, "demo.in", svoned_model).code, 0);
  auto probes = Results(scratch / "case.toml").csv("probes");
  const double pressure = probes["second.pressure"].back();
  const double area = std::pow(1 + (pressure - 1000) / 1e6, 2);
  EXPECT_NEAR(probes["second.area"].back(), area, 1e-6);
  EXPECT_NEAR(pressure, 2000 + 10 * (1000 + 8 * std::numbers::pi * 0.04 * 5 / (area * area)), 1);
}

TEST(NetworkImport, ReadsWhatSvOneDSolverIncludes) {
  const Scratch scratch;
  const std::size_t tables = svoned_model.find("DATATABLE");
  scratch.write("tables.in", svoned_model.substr(tables));
  ASSERT_EQ(import_network(
                scratch, "demo.in",
                svoned_model.substr(0, tables) + "INCLUDE tables.in TRUE\nINCLUDE none.in FALSE\n")
                .code,
            0);
  EXPECT_THAT(contents(scratch / "case.toml"), HasSubstr("distal_resistance = 900"));
}

TEST(NetworkImport, GivesAViscoelasticWallOpenBfsDiffusionOfTheFlow) {
  const Scratch scratch;
  std::string model = openbf_model;
  ASSERT_EQ(import_network(scratch, "demo.yaml",
                           model.insert(model.find("    L:"), "    visco-elastic: true\n"))
                .code,
            0);
  // A damping d diffuses the flow by d r / (2 rho), and openBF by Gamma / (rho sqrt(A)).
  const double r = 3e-3;
  const Expression damping(Document::read(scratch / "case.toml").value("wall.damping").text(),
                           {"r"});
  EXPECT_NEAR(damping({r}) * r / 2, (0.6 + 0.0015 / (2 * r)) / std::sqrt(std::numbers::pi * r * r),
              1e-9);
  EXPECT_EQ(intima(scratch, {"check", "case.toml"}).code, 0);
}

TEST(NetworkImport, RefusesAMistakeWithItsLine) {
  for (const auto& [name, right, wrong, told] : std::vector<std::array<std::string, 4>>{
           {"demo.yaml", "L: 0.1", "L: -0.1", "demo.yaml:9: L"},
           {"demo.yaml", "    E: 1e11", "   E: 1e11", "demo.yaml:10: its YAML is damaged"},
           {"demo.yaml", "name: demo", "name: other", "there is no inflow \"other_inlet.dat\""},
           {"demo.yaml", "solver: {Ccfl: 0.9}", "solver: &a [*a, *a]", "nests over"},
           {"demo.in", "RCR END", "RCR ENDS", "demo.in:6: SEGMENT: there is no datatable"},
           {"demo.in", "OUT 1 1", "OUT 2 1", "demo.in:4: JOINTOUTLET"},
           {"demo.in", "1 10\n", "1 10\n0.5 3\n", "demo.in:16: the time 0.5 follows 1"},
           {"demo.in", "0 2000\nENDDATATABLE", "0 2000",
            "demo.in:7: DATATABLE: it is not closed"}}) {
    std::string text = name == "demo.in" ? svoned_model : openbf_model;
    const Scratch scratch;
    const Exit exit =
        import_network(scratch, name, text.replace(text.find(right), right.size(), wrong));
    EXPECT_EQ(exit.code, 2);
    EXPECT_THAT(exit.errors, HasSubstr(told));
    EXPECT_FALSE(fs::exists(scratch / "case.toml"));
  }
}

TEST(NetworkImport, RunsEachPublishedModel) {
  const fs::path folder = outside_reference("networks");
  if (folder.empty()) GTEST_SKIP() << "INTIMA_REFERENCE_DIR does not hold the models";
  int count = 0;
  for (const auto& entry : fs::recursive_directory_iterator(folder)) {
    const fs::path& file = entry.path();
    if (file.extension() != ".in" && !file.extension().string().starts_with(".y")) continue;
    const Scratch scratch;
    const Exit exit = intima(scratch, {"import", file, "-o", "case.toml"});
    ++count;
    if (file.stem() == "circle_of_willis") {
      EXPECT_THAT(exit.errors, HasSubstr("circle_of_willis_inlet.dat:15: "));
      continue;
    }
    ASSERT_EQ(exit.code, 0) << exit.errors;
    const Results run(scratch / "case.toml", {"output.fields_every=0", "output.report=false"});
    EXPECT_EQ(run.exit.code, 0) << file << run.exit.errors;
    EXPECT_THAT(run.warnings(), Not(HasSubstr("no effect"))) << file;
  }
  EXPECT_GE(count, 27);
}

}  // namespace
}  // namespace intima::test
