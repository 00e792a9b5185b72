#include <fmt/format.h>

#include "support/waves.h"

namespace intima::test {
namespace {

TEST(AbsorbingLayers, ReturnUnderATenthOfAPercent) {
  for (const Words& mesh :
       {Words{"mesh.cell_size=0.5", "mesh.degree=6", "time.step=0.004"},
        {"mesh.cell_size=0.05", "coupling.formulation=dual", "time.step=0.01"}}) {
    // Nothing comes back from the edges of the large box before the end.
    const Words large = {"geometry.min=[-12,-12]", "geometry.max=[12,6]", "geometry.boundary=free"};
    const Words run = small_layers + mesh + Words{"time.end=5.5"};
    expect_no_regression(mesh[1],
                         trace_error(Results(half_spaces, run).csv("probes"),
                                     Results(half_spaces, run + large).csv("probes")),
                         mesh[1] == "mesh.degree=6" ? 6e-4 : 3e-4);
  }
}

void expect_no_growth(const Words& settings, double most_left = 1e-3) {
  Words box = small_layers +
              Words{"geometry.min=[-1,-1]", "geometry.max=[1,1]", "probe[0].position=[0,-1]",
                    "probe[1].position=[1,1]", "output.energy_every=1000"} +
              settings;
  if (settings[0].starts_with("solid.stiffness"))
    std::erase_if(box, [](const std::string& word) {
      return word.find("solid.") == 0 && word.find("_speed") != word.npos;
    });
  const double step = 0.95 * checked(half_spaces, box, "step_limit");
  const Results run(half_spaces, box + Words{fmt::format("time.step={}", step),
                                             fmt::format("time.end={}", 1e5 * step)});
  ASSERT_EQ(run.exit.code, 0) << run.exit.errors;
  for (auto [name, values] : run.csv("probes")) {
    if (name == "time") continue;
    const double third = largest({values.end() - 50000, values.end() - 25000}) / largest(values);
    const double last = largest({values.end() - 25000, values.end()}) / largest(values);
    EXPECT_LT(measured(name, last), most_left);
    EXPECT_LE(last, std::max(1.02 * third, 1e-12)) << name;
  }
}

TEST(SlowLayers, LetNothingGrowOverAHundredThousandSteps) {
  expect_no_growth({"mesh.cell_size=[0.5,0.7]", "mesh.degree=5"}, 2e-10);
}

class SlowAbsorbingLayers : public ::testing::TestWithParam<Words> {};
INSTANTIATE_TEST_SUITE_P(
    Slow, SlowAbsorbingLayers,
    ::testing::Values(Words{"coupling.scheme=interface-implicit"},
                      Words{"coupling.scheme=explicit"},
                      Words{"coupling.scheme=local-time-stepping"}, Words{"mesh.degree=3"},
                      Words{"solid.s_speed=0.8"},
                      Words{"geometry.boundary=['pml','pml','free','pml']", "mesh.cell_size=1"},
                      Words{"solid.stiffness=[[4,3.8,0],[3.8,20,0],[0,0,2]]"},
                      Words{"coupling.formulation=dual", "mesh.cell_size=0.07"}));

TEST_P(SlowAbsorbingLayers, LetNothingGrow) {
  expect_no_growth(GetParam());
}

}  // namespace
}  // namespace intima::test
