#include <unistd.h>

#include <regex>

#include "support/program.h"

namespace intima::test {
namespace {

/// The page's body after its scripts have run, without the scripts.
std::string rendered(const Scratch& scratch) {
  Words browser = {"chromium",
                   "--headless",
                   "--disable-gpu",
                   "--disable-quic",
                   "--no-first-run",
                   "--disable-background-networking",
                   "--disable-component-update",
                   "--disable-sync",
                   "--user-data-dir=" + (scratch / "profile").string(),
                   "--dump-dom"};
  if (geteuid() == 0) browser.emplace_back("--no-sandbox");
  const std::string page =
      Process(scratch, browser + Words{"file://" + (scratch / "out/report.html").string()})
          .wait()
          .out;
  const auto body = page.find("<body");
  return body == std::string::npos ? "" : page.substr(body, page.find("</main>") - body);
}

TEST(Report, OfARunDrawsEverythingAndKeepsNamesAsText) {
  const std::string name = "=1+1</script><img src=x onerror=alert(1)>";
  const Results run(case_file("stamm"), {"probe[0].name='" + name + "'"});
  const std::string page = rendered(run.scratch);
  EXPECT_THAT(page, AllOf(HasSubstr("data-drawn"), HasSubstr("type=\"range\""),
                          HasSubstr("tenth of the radius"), HasSubstr("&lt;img src=x"),
                          Not(HasSubstr("<img"))));
  const std::string source = contents(run.scratch / "out/report.html");
  EXPECT_FALSE(std::regex_search(source, std::regex("(src|href)=\"?(https?:)?//")));
  EXPECT_THAT(contents(run.scratch / "out/probes.csv"), Not(HasSubstr(",=1+1")));
}

TEST(Report, OfAComparisonShowsHowTheVariantsDiffer) {
  const Scratch scratch;
  intima(scratch, {"compare", case_file("pulse-channel"), "-o", "out", "--set", "time.end=0.002",
                   "--vary", "coupling.scheme=dirichlet-neumann,explicit-dirichlet-neumann",
                   "--vary", "wall.density=1.1,2.5"});
  EXPECT_THAT(rendered(scratch), AllOf(HasSubstr("data-drawn=\"5\""), HasSubstr("wall.density"),
                                       HasSubstr("diverged")));
}

TEST(Report, StaysSmallOnALongRun) {
  const Results run(case_file("pulse-channel"),
                    {"mesh.cells=[8,3]", "time.end=1", "output.fields_every=0"});
  EXPECT_EQ(run.summary["steps"], 20000);
  EXPECT_LT(fs::file_size(run.scratch / "out/report.html"), 2e6);
}

}  // namespace
}  // namespace intima::test
