#include "support/program.h"

namespace intima::test {
namespace {

TEST(Check, UnderstandsEveryShippedCase) {
  const Scratch scratch;
  for (const auto& entry : fs::directory_iterator(source_file("cases"))) {
    if (entry.path().stem() == "bone-3d") continue;  // Its stability limit takes a while.
    const Exit exit = intima(scratch, {"check", entry.path(), "--json"});
    ASSERT_EQ(exit.code, 0) << exit.errors;
    const auto description = nlohmann::json::parse(exit.out);
    EXPECT_GT(description["unknowns"], 0) << entry.path();
    // The strings' data, which are Stamm's, start with a kink.
    if (description["problem"] == "string") continue;
    EXPECT_THAT(description["warnings"], ::testing::IsEmpty()) << entry.path();
  }
}

TEST(Check, GivesThePeriodAndMeanOfAWaveformInTheUnitsOfTheCase) {
  const Scratch scratch;
  fs::create_directory(scratch / "données du patient");
  scratch.write("données du patient/débit 1.csv",
                "time (ms);flow [mL/min]\r\n100;90\r\n300;270,0\r\n900;90\r\n");
  std::string text = contents(case_file("pulse-tube"));
  text.replace(text.find("[inlet]"), text.find("[outlet]") - text.find("[inlet]"),
               "[inlet]\ntype = 'Flow'\nfile = 'débit 1.csv'\n");
  const auto file = scratch.write("données du patient/case.toml", text);
  const auto inlet = nlohmann::json::parse(intima(scratch, {"check", file, "--json"}).out)["inlet"];
  EXPECT_NEAR(inlet["period"], 0.8, 1e-12);
  EXPECT_NEAR(inlet["mean"], 3, 1e-12);
  EXPECT_THAT(intima(scratch, {"check", file}).out, HasSubstr("inlet mean"));
}

}  // namespace
}  // namespace intima::test
