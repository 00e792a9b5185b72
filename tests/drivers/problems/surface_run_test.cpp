// From a surface to a report.
#include <fmt/format.h>

#include "support/program.h"
#include "support/tubes.h"

namespace intima::test {
namespace {

using Summary = nlohmann::json;

const Words coarse_arch =
    sets({"mesh.cell_size=1.6 mm", "mesh.layers=1", "time.step=0.025", "output.fields_every=0"});

Summary summary_in(const fs::path& folder) {
  return Summary::parse(contents(folder / "summary.json"));
}

TEST(FromASurface, ThreeCommandsGiveATunedRun) {
  const Scratch scratch;
  EXPECT_THAT(intima(scratch, {"init", source_file("meshes/arch.stl")}).out,
              HasSubstr("guessed to be mm"));
  const Words given = coarse_arch + sets({"outlet.cap_3.flow_share=0.4"});
  EXPECT_THAT(intima(scratch, Words{"check", "arch.toml"} + given).out,
              HasSubstr("mesh reused           false"));
  const Exit exit = intima(scratch, Words{"run", "arch.toml", "-o", "out"} + given);
  ASSERT_EQ(exit.code, 0) << exit.errors;
  const Summary summary = summary_in(scratch / "out");
  EXPECT_TRUE(summary["mesh_reused"] && summary["periodic"] && summary["tuning"]["reached"]);
  EXPECT_NEAR(summary["systolic_pressure_mmHg"], 120, 0.5);
  EXPECT_NEAR(summary["diastolic_pressure_mmHg"], 80, 0.5);
  auto faces = read_csv(scratch / "out/face_statistics.csv");
  EXPECT_THAT(faces["flow_share"],
              ::testing::Pointwise(::testing::DoubleNear(2e-3), Numbers{1, 0.6, 0.4}));
  const Numbers pressures = read_csv(scratch / "out/section_statistics.csv")["mean_pressure_mmHg"];
  EXPECT_NEAR(faces["mean_pressure_drop_mmHg"][1], pressures[0] - pressures[1], 1e-9);
  EXPECT_NEAR(faces["pressure_ratio"][1], pressures[1] / pressures[0], 1e-12);

  // Its mesh overlays the other results, and says what it is in.
  const auto on_mesh =
      Summary::parse(intima(scratch, Words{"check", "arch.toml", "--json"} + given +
                                         sets({"geometry.file=out/mesh.vtu"}))
                         .out);
  EXPECT_THAT(on_mesh["warnings"].dump(), HasSubstr("the mesh says that it is in m."));
  EXPECT_NEAR(on_mesh["faces"]["cap_1"]["area"].get<double>() /
                  Summary::parse(intima(scratch, Words{"check", "arch.toml", "--json"} + given)
                                     .out)["faces"]["cap_1"]["area"]
                      .get<double>(),
              1, 1e-12);

  // A resumed run has its mesh among its results, and needs no cache.
  const Words again = Words{"run", "arch.toml", "-o", "again"} + given;
  intima(scratch, again + sets({"time.max_cycles=1"}));
  fs::remove_all(scratch / "cache");
  EXPECT_EQ(intima(scratch, again + Words{"--resume"}).code, 0);
  EXPECT_FALSE(fs::exists(scratch / "cache"));
  EXPECT_EQ(contents(scratch / "again/faces.csv"), contents(scratch / "out/faces.csv"));
}

TEST(FromASurface, AKeptMeshIsNeverAStaleOrADamagedOne) {
  const Scratch scratch;
  scratch.write("a.obj", Polygons::tube(12, 4, 4).obj());
  const auto cells = [&](const Words& more = {}) {
    const Exit exit = intima(scratch, Words{"mesh", "a.obj", "-o", "a.vtu", "--json"} +
                                          sets(Words{"mesh.cell_size=0.6"} + more));
    return Summary::parse(exit.out).at("cells").get<int>();
  };
  const int first = cells();
  const fs::path kept = fs::directory_iterator(scratch / "cache/meshes")->path();
  fs::resize_file(kept, 1000);
  EXPECT_EQ(cells(), first);
  EXPECT_LT(cells({"mesh.layers=1"}), first);
  EXPECT_GT(cells({"mesh.extension=1"}), 1.7 * first);
  scratch.write("a.obj", Polygons::tube(12, 4, 8).obj());
  EXPECT_GT(cells(), 1.7 * first);
  scratch.write("mine.vtu", "mine");
  EXPECT_THAT(intima(scratch, {"mesh", "a.obj", "-o", "mine.vtu"}).errors,
              HasSubstr("this file exists"));
}

TEST(FromASurface, APictureNamesTheEndsThatTheKeysChoose) {
  const Scratch scratch;
  const std::string arch = source_file("meshes/arch.stl");
  EXPECT_THAT(intima(scratch, {"mesh", arch}).out, HasSubstr("Check its ends in arch-ends.svg"));
  EXPECT_THAT(contents(scratch / "arch-ends.svg"),
              AllOf(HasSubstr(">cap_2<"), HasSubstr(">cap_3<")));
  ASSERT_EQ(intima(scratch, Words{"init", arch} + sets({"geometry.closed_ends=cap_2"})).code, 0);
  EXPECT_THAT(contents(scratch / "arch-ends.svg"),
              AllOf(Not(HasSubstr(">cap_2<")), HasSubstr(">cap_3<")));
  const Exit checked = intima(scratch, Words{"check", "arch.toml", "--json"} + coarse_arch);
  EXPECT_EQ(Summary::parse(checked.out)["faces"].size(), 2) << checked.errors;
  EXPECT_EQ(intima(scratch, Words{"init", arch, "-o", "b.toml"} + sets({"mesh.layers=2"})).code, 2);

  // A name stays text, and a file of the user's stays as it is.
  Polygons tube = Polygons::tube(12, 4, 4).capped(12);
  std::string text = tube.obj();
  scratch.write("a.obj", text.replace(text.find("g 2"), 3, "g <b>&"));
  intima(scratch, {"mesh", "a.obj"});
  EXPECT_THAT(contents(scratch / "a-ends.svg"), HasSubstr(">&lt;b&gt;&amp;<"));
  scratch.write("a-ends.svg", "mine");
  EXPECT_THAT(intima(scratch, {"mesh", "a.obj"}).errors, HasSubstr("a-ends.svg exists"));
  EXPECT_EQ(contents(scratch / "a-ends.svg"), "mine");
}

struct RealVessel {
  std::string file;
  std::string unit;
  int caps = 0;
  double least_angle = 5;       ///< Five layers are thinner than that allows.
  double volume_error = 0.002;  ///< Rounding the ridges of coarse facets loses more.
};
class SlowRealVessel : public ::testing::TestWithParam<RealVessel> {};
INSTANTIATE_TEST_SUITE_P(
    SlowVessels, SlowRealVessel,
    ::testing::Values(RealVessel{"pipe", "cm", 2}, RealVessel{"pipe-small", "cm", 2},
                      RealVessel{"carotid", "cm", 3}, RealVessel{"aorta", "cm", 8},
                      RealVessel{"cerebral", "mm", 3}, RealVessel{"siphon", "cm", 3},
                      RealVessel{"aortoiliac/model_surface.vtp", "cm", 3, 3},
                      RealVessel{"aortoiliac/demo.vtp", "cm", 3, 5, 0.005},
                      RealVessel{"coarctation", "mm", 5},
                      RealVessel{"coarctation/wall_aorta.stl", "mm", 5},
                      RealVessel{"pulmonary", "mm", 6},
                      RealVessel{"pulmonary/SU201_2005_RPA1_wallprop.vtp", "mm", 6},
                      RealVessel{"abdominal/aorta-surface.stl", "mm", 3},
                      RealVessel{"abdominal/aorta-surface-open-ends.stl", "mm", 3},
                      RealVessel{"aneurysm", "mm", 3}));

TEST_P(SlowRealVessel, HasItsCapsAndRunsTenSteps) {
  const fs::path file = outside_reference("vessels/" + GetParam().file);
  if (file.empty()) GTEST_SKIP() << "INTIMA_REFERENCE_DIR does not hold the vessel";
  const Scratch scratch;
  const Summary mesh = Summary::parse(intima(scratch, {"mesh", file, "-o", "a.vtu", "--json"}).out);
  EXPECT_EQ(mesh["unit"], GetParam().unit);
  EXPECT_GT(mesh["least_angle"], GetParam().least_angle);
  EXPECT_NEAR(
      mesh["volume"].get<double>() / mesh.value("surface_volume", mesh["volume"].get<double>()), 1,
      GetParam().volume_error);
  intima(scratch, {"init", file, "-o", "case.toml"});
  const Exit exit =
      intima(scratch, Words{"run", "case.toml", "-o", "out"} +
                          sets({"time.step=0.002", "time.end=0.02", "time.start=periodic"}));
  ASSERT_EQ(exit.code, 0) << exit.errors;
  EXPECT_EQ(read_csv(scratch / "out/faces.csv").size(), 1 + 2 * GetParam().caps);
  // The wall is a tenth of the radius thick everywhere, so its waves have one speed.
  EXPECT_THAT(read_csv(scratch / "out/section_statistics.csv")["pulse_wave_velocity"],
              ::testing::Each(::testing::DoubleNear(7.1, 0.7)));
}

TEST(SlowCoarctation, ReachesItsCuffPressureInSixCycles) {
  const fs::path file = outside_reference("../cases/coarctation.toml");
  if (file.empty()) GTEST_SKIP() << "the case does not lie beside INTIMA_REFERENCE_DIR";
  const Results run(file);
  ASSERT_TRUE(run.summary["periodic"]) << run.exit.errors;
  EXPECT_LE(measured("cycles", run.figure("cycles")), 6);
  measured("change", run.figure("cycle_change"));
  EXPECT_NEAR(measured("drop", run.csv("face_statistics")["systolic_pressure_drop_mmHg"].at(4)), 36,
              3.6);
  EXPECT_NEAR(measured("systolic", run.figure("systolic_pressure_mmHg")), 110, 2);
  EXPECT_NEAR(measured("diastolic", run.figure("diastolic_pressure_mmHg")), 60, 2);
  const Numbers shares = read_csv(run.scratch / "out/face_statistics.csv")["flow_share"];
  const Eigen::Array4d cubes = Eigen::Array4d(3.028, 1.862, 2.412, 3.550).cube();
  EXPECT_LT(measured("shares",
                     (Eigen::Array4d::Map(&shares.at(1)) - cubes / cubes.sum()).abs().maxCoeff()),
            0.02);
  EXPECT_NEAR(measured("outflow", Eigen::Array4d::Map(&shares.at(1)).sum()), 1, 0.005);
  EXPECT_LT(fs::file_size(run.scratch / "out/report.html"), 1e7);
}

TEST(SlowAneurysm, ChangesLittleWhenItsCellsAreHalved) {
  const fs::path file = outside_reference("vessels/aneurysm");
  if (file.empty()) GTEST_SKIP() << "INTIMA_REFERENCE_DIR does not hold the vessel";
  const Scratch scratch;
  intima(scratch, {"init", file, "-o", "case.toml"});
  const Results usual(scratch / "case.toml");
  const double size =
      Summary::parse(intima(scratch, {"check", "case.toml", "--json"}).out)["mesh"]["cell_size"];
  const Results fine(scratch / "case.toml", {fmt::format("mesh.cell_size={}", size / 2)});
  const auto drop = [](const Results& run) {
    return run.csv("face_statistics")["mean_pressure_drop_mmHg"];
  };
  for (const int outlet : {1, 2})
    EXPECT_LT(measured("drop", std::abs(drop(usual)[outlet] / drop(fine)[outlet] - 1)), 0.05);
  EXPECT_LT(measured("tawss", std::abs(usual.figure("tawss") / fine.figure("tawss") - 1)), 0.1);
}

}  // namespace
}  // namespace intima::test
