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

TEST(Report, OfANetworkDrawsItAndKeepsNamesAsText) {
  const Results run(case_file("adan56"), {"time.max_cycles=1", "probe[0].name='<img src=x>'"});
  const std::string page = rendered(run.scratch);
  EXPECT_THAT(page, AllOf(HasSubstr("data-drawn=\"5\""), HasSubstr("<option>pulse pressure (mmHg)"),
                          HasSubstr("pulse wave velocity"), HasSubstr("&lt;img src=x"),
                          Not(HasSubstr("<img"))));
  EXPECT_LT(page.find("Probes: pressure"), page.find("Probes: displacement"));
}

TEST(Report, OfAComparisonShowsHowTheVariantsDiffer) {
  const Scratch scratch;
  intima(scratch, {"compare", case_file("pulse-channel"), "-o", "out", "--set", "time.end=0.002",
                   "--vary", "coupling.scheme=dirichlet-neumann,explicit-dirichlet-neumann",
                   "--vary", "wall.density=1.1,2.5"});
  EXPECT_THAT(rendered(scratch), AllOf(HasSubstr("data-drawn=\"5\""), HasSubstr("wall.density"),
                                       HasSubstr("diverged")));
}

TEST(Report, OfAVesselInSpaceTurnsAndShowsEachQuantity) {
  const Scratch scratch;
  intima(scratch, {"init", source_file("meshes/arch.stl")});
  const Results run(scratch / "arch.toml",
                    {"mesh.cell_size=2 mm", "mesh.layers=1", "time.step=0.05", "time.end=1",
                     "inlet.cap_1.fourier=[[0,1,0],[1,4,0]]"});
  // Counts the different pictures that a drag, a zoom and each quantity give.
  run.scratch.write("out/report.html", contents(run.scratch / "out/report.html") + R"(<script>
    window.requestAnimationFrame = (draw) => draw();
    const view = document.querySelector("canvas.turned");
    const pictures = new Set([view.toDataURL()]);
    const act = (target, event) => pictures.add(target.dispatchEvent(event) && view.toDataURL());
    act(view, new PointerEvent("pointermove", { buttons: 1, movementX: 60, movementY: 20 }));
    act(Object.assign(document.querySelector("input"), { value: 1 }), new Event("input"));
    const choice = document.querySelector("select");
    while (++choice.selectedIndex < choice.length) act(choice, new Event("change"));
    document.body.dataset.pictures = pictures.size;</script>)");
  EXPECT_THAT(
      rendered(run.scratch),
      AllOf(HasSubstr("data-pictures=\"7\""), HasSubstr(">oscillatory shear index</option>"),
            HasSubstr(">displacement range (m)</option>"), HasSubstr("Inlets and outlets: flow"),
            HasSubstr("<th>pressure ratio</th>"), HasSubstr("The tuned Windkessels")));
}

TEST(Report, StaysSmallOnALongRun) {
  const Results run(case_file("pulse-channel"),
                    {"mesh.cells=[8,3]", "time.end=1", "output.fields_every=0"});
  EXPECT_EQ(run.summary["steps"], 20000);
  EXPECT_LT(fs::file_size(run.scratch / "out/report.html"), 2e6);
}

}  // namespace
}  // namespace intima::test
