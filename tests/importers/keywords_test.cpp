// What all importers share: the right values of tests/faults/imports, and their lists of keywords.
#include <set>

#include "intima/core/text.h"
#include "intima/importers/openbf/openbf.h"
#include "intima/importers/simvascular/simvascular.h"
#include "intima/importers/svoned/svoned.h"
#include "intima/importers/svsolver/svsolver.h"
#include "support/decks.h"

namespace intima::test {
namespace {

Words expected_rows() {
  Words names;
  for (const auto& row :
       nlohmann::json::parse(contents(source_file("tests/faults/imports/expected.json"))))
    names.push_back(row["name"]);
  return names;
}

class OtherProgramsFile : public ::testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(Imports, OtherProgramsFile, ::testing::ValuesIn(expected_rows()),
                         [](const auto& row) {
                           std::string name = row.param;
                           std::replace(name.begin(), name.end(), '-', '_');
                           return name;
                         });

TEST_P(OtherProgramsFile, GivesWhatThatProgramWould) {
  if (GetParam().starts_with("precice")) {
    SKIP_WITHOUT_PRECICE();
  }
  const Scratch scratch;
  const Exit exit =
      Process(scratch, {"/usr/bin/python3", source_file("tests/faults/check.py"),
                        source_file("tests/faults/imports"), built_file("intima"), GetParam()})
          .wait();
  EXPECT_EQ(exit.out, "ok   " + GetParam() + "\n") << exit.errors;
}

TEST(Keywords, ThatAreTranslatedOrRefusedAreInTheManual) {
  std::set<std::string> listed;
  const std::string page = contents(source_file("docs/reference/imports.md"));
  for (const std::string_view part : split(page, '`'))
    listed.insert(key_of(part.substr(0, part.find(':'))));
  for (const Vocabulary* vocabulary :
       {&simvascular_keywords(), &svsolver_keywords(), &svpre_keywords(), &svoned_keywords(),
        &openbf_keywords(true), &openbf_keywords(false)}) {
    for (const Keywords& block : vocabulary->blocks) {
      std::string names = block.translated;
      for (const Keywords::Refusal& refusal : block.refused) names += "|" + refusal.names;
      for (const std::string_view name : split(names, '|'))
        EXPECT_TRUE(name.empty() || name == "item" || listed.contains(key_of(name))) << name;
    }
  }
}

TEST(Keywords, ThatAreUnknownOrHaveNoEquivalentAreRefusedByNameAndLine) {
  const std::string xml = "svmp-default-backflow/solver.xml";
  const std::string inp = "svsolver-flip/solver.inp";
  for (const auto& [main, from, to, told] : std::vector<std::array<std::string, 4>>{
           {xml, "<Density>", "<Warp>9</Warp><Density>",
            "Warp: this is no keyword of svMultiPhysics"},
           {xml, "<Density>", "<Force_z>-981</Force_z><Density>",
            "Force_z: Intima has no equivalent"},
           {xml, "<Density>", "<Add_BF mesh='m'/><Density>", "Add_BF: Intima has no equivalent"},
           {xml, "<Density>", "<Include_xml>solver.xml</Include_xml><Density>", "includes itself"},
           {xml, "Resistance", "Coupled", "Time_dependence: \"Coupled\" has no equivalent"},
           {xml, "</Add_equation>", "</Add_equation><Add_equation type='heatF'/>",
            "a second equation"},
           {inp, "Density", "Solve Scalars: 1\nDensity",
            "solver.inp:1: Solve Scalars: Intima has no"},
           {inp, "Density", "deformable wall: True\nDensity", "Did you mean \"Deformable Wall\""},
           {inp, "Density", "Deformable Wall: true\nDensity", "svSolver takes \"true\" for False"},
           {"svoned-commas.in", "OUTPUT", "OUTPUTS",
            "svoned-commas.in:14: OUTPUTS: this is no keyword"},
           {"openbf2-rp/pipe.yaml",
            "    E:", "    phi: 1\n    E:", "phi: this is no keyword of openBF 2"},
           {"svoned-commas.in", "MODEL, pipe", "{\"boundary_conditions\": []}",
            "svZeroDSolver's JSON"}}) {
    const Decks decks(main);
    decks.change(fs::path(main).filename(), from, to);
    const Exit exit = decks.import();
    EXPECT_EQ(exit.code, 2) << to;
    EXPECT_THAT(exit.errors, HasSubstr(told));
  }
}

TEST(Keywords, ThatDoNothingWithTheirValueAreListed) {
  const Decks decks("svsolver-flip/solver.inp");
  decks.change("solver.inp", "Density",
               "Number of Impedance Surfaces: 0\nSolve Heat: False\nDensity");
  EXPECT_THAT(decks.import().out, AllOf(HasSubstr("solver.inp:2: Solve Heat = False"),
                                        HasSubstr("write_geombc"), Not(HasSubstr("bct_flip"))));
}

}  // namespace
}  // namespace intima::test
