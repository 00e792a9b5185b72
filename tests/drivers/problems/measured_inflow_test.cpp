// Velocities from a scan or another solver as the inflow.
#include <numbers>

#include "intima/meshes/formats/mesh_text.h"
#include "intima/meshes/formats/vtk/vtk_file.h"
#include "intima/meshes/volumes/built_in.h"
#include "support/program.h"

namespace intima::test {
namespace {

class MeasuredInflow : public ::testing::Test {
 protected:
  MeasuredInflow() {
    VolumeMesh mesh = tube_mesh(0.6, 0.5, {0.08, 0.3, 0.5, 0});
    mesh.points = mesh.points({1, 2, 0}, Eigen::all).eval();
    scratch.write("tube.vtu", vtu_bytes(mesh));
    EXPECT_EQ(Process(scratch, {"/usr/bin/python3", source_file("tests/support/write_maps.py")})
                  .wait()
                  .errors,
              "");
  }

  Results run(const std::string& file, const Words& more, int ranks = 1) const {
    const std::string text = R"(units = "cgs"
      geometry.file = "tube.vtu"
      fluid = { density = 1, viscosity = 0.1 }
      wall.model = "rigid"
      outlet.type = "pressure"
      output.report = false
      time = { start = "rest", step = 0.125, end = 1.25 }
      [inlet]
      type = "velocity"
      file = ")";
    return {scratch.write("case.toml", text + file + "\""), more, ranks};
  }

  /// The largest error of the last velocities on the inlet, over their peak.
  static double error_on_inlet(const Results& run, double flow, const std::string& step) {
    const fs::path file = run.scratch / ("out/fields/fluid-" + step + ".vtu");
    const CellFile field = parse_vtk(contents(file), file);
    const double mean = flow / (std::numbers::pi / 4);
    double worst = -1;
    for (Index i = 0; i < field.points.cols(); ++i) {
      const Point3 at = field.points.col(i);
      if (at.z() > 1e-9) continue;
      const Point3 exact = std::max(1 - 4 * at.squaredNorm(), 0.0) *
                           Point3(-8 * at.y(), 8 * at.x(), 2 * mean * (1 + 2 * at.x()));
      worst = std::max(worst, (field.vectors.at("velocity").col(i) - exact).norm() / (2 * mean));
    }
    return worst < 0 ? 1 : worst;
  }

  Scratch scratch;
};

TEST_F(MeasuredInflow, OfEveryKindGivesItsVelocitiesAndItsFlow) {
  for (const auto& [file, keys, slack] : std::vector<std::tuple<std::string, Words, double>>{
           {"bct.vtp", {}, 0.03},
           {"bct.dat", {}, 0.03},
           {"frames", {"inlet.period=1", "inlet.length_unit=mm"}, 0.03},
           {"masked.pvd", {"inlet.time_unit=ms"}, 0.03},
           {"whole.pvd", {"inlet.time_unit=ms"}, 0.03}}) {
    SCOPED_TRACE(file);
    const Results results = run(file, keys);
    ASSERT_EQ(results.exit.code, 0) << results.exit.errors;
    auto faces = results.csv("faces");
    for (std::size_t n = 1; n < faces["time"].size(); ++n)
      EXPECT_NEAR(
          faces["inlet.flow"][n] / (5 + 2 * std::sin(2 * std::numbers::pi * faces["time"][n])), 1,
          0.005);
    EXPECT_LT(measured(file, error_on_inlet(results, 7, "000010")), slack);
    EXPECT_EQ(results.warnings().find("the map") != std::string::npos,
              file == "frames" || file == "whole.pvd");
  }
}

TEST_F(MeasuredInflow, FollowsTheKeysOfASignalAndRefusesAMapOfAnotherPlace) {
  const Results faster =
      run("bct.vtp", {"inlet.heart_rate=120", "inlet.scale=2", "time.end=0.125"}, 2);
  EXPECT_NEAR(faster.csv("faces")["inlet.flow"].back(), 14, 0.05);
  const Results steady = run("bct.vtp", {"time={steady=true}"});
  EXPECT_NEAR(steady.csv("faces")["inlet.flow"].back(), 5, 0.02);
  const auto refusal_of = [&](const Words& keys) {
    return intima(scratch, Words{"check", "case.toml"} + sets(keys)).errors;
  };
  EXPECT_THAT(refusal_of({"inlet.length_unit=mm"}), HasSubstr("times the inlet's area"));
  EXPECT_THAT(refusal_of({"inlet.length_unit=mm", "inlet.file=frames"}),
              HasSubstr("inlet.period: missing"));
}

}  // namespace
}  // namespace intima::test
