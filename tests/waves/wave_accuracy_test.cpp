#include <Eigen/Eigenvalues>
#include <fmt/format.h>

#include <numbers>

#include "support/waves.h"

namespace intima::test {
namespace {

const Words quiet = {"output.fields_every=0", "output.report=false"};

class WaveScheme : public ::testing::TestWithParam<std::string> {
 protected:
  const Words scheme = {"coupling.scheme=" + GetParam()};
};
INSTANTIATE_TEST_SUITE_P(All, WaveScheme,
                         ::testing::Values("explicit", "interface-implicit",
                                           "local-time-stepping"));

TEST_P(WaveScheme, MatchesTheExactTracesOnAnyMeshes) {
  for (const Words& meshes : {Words{"mesh.cell_size=auto"},
                              {"mesh.cell_size=6.25e-4", "mesh.degree=8"},
                              {"mesh.cell_size=[4.3e-4,7e-4]", "mesh.degree=[5,6]"}})
    expect_no_regression(
        meshes[0], trace_error(Results(half_spaces, quiet + scheme + meshes), "half-spaces-2d"),
        GetParam() != "local-time-stepping"
            ? 0.0045
            : (meshes.back() == "mesh.degree=[5,6]" ? 0.0041 : 0.0035));
}

TEST_P(WaveScheme, KeepsItsEnergyInAClosedBoxJustUnderTheLimit) {
  for (const Words& mesh : {Words{"mesh.cell_size=[0.45,0.7]", "mesh.degree=[4,5]"},
                            {"mesh.cell_size=[0.11,0.17]", "coupling.formulation=dual"}}) {
    const Words box =
        small_layers + scheme + mesh + Words{"geometry.boundary=['free','rigid','rigid','free']"};
    double limit = checked(half_spaces, box, "step_limit");
    if (GetParam() != "explicit")
      limit = std::min(checked(half_spaces, box, "fluid_step_limit"),
                       checked(half_spaces, box, "solid_step_limit") *
                           (GetParam() == "local-time-stepping" ? 2 : 1));
    const Results run(half_spaces, box + Words{fmt::format("time.step={}", 0.99 * limit),
                                               fmt::format("time.end={}", 0.99 * limit * 10500)});
    const Numbers energy = run.csv("energy")["energy"];
    ASSERT_GT(energy.size(), 400);
    const auto [low, high] = std::minmax_element(energy.end() - 400, energy.end());
    EXPECT_GT(*low, 0);
    expect_no_regression(mesh[1], *high / *low - 1, 2e-15);

    const Exit over =
        intima(run.scratch, Words{"run", half_spaces} +
                                sets(box + Words{fmt::format("time.step={}", 1.02 * limit)}));
    EXPECT_EQ(over.code, 2);
    EXPECT_THAT(over.errors, HasSubstr(fmt::format("{:.4g}", limit)));
  }
}

TEST_P(WaveScheme, IsOfSecondOrderInTime) {
  const auto traces = [&](double step) {
    return Results(half_spaces,
                   small_layers + scheme +
                       Words{"mesh.cell_size=[0.45,0.7]", "mesh.degree=5",
                             "geometry.boundary=rigid", "source.delay=1.5",
                             "probe[0].position=[0.5,-0.01]", fmt::format("time.step={}", step)})
        .csv("probes");
  };
  const Columns middle = traces(0.002);
  EXPECT_NEAR(measured("order", std::log2(trace_error(middle, traces(0.004)) /
                                          trace_error(traces(0.001), middle))),
              2, 0.02);
}

TEST(SlowWaves, TheDualFormulationConvergesAtSecondOrder) {
  const auto error = [](double cell, double figure) {
    const Words grid = {"coupling.formulation=dual", fmt::format("mesh.cell_size={}", cell),
                        fmt::format("time.step={}", cell / 2500)};
    const double found = trace_error(Results(half_spaces, quiet + grid), "half-spaces-2d");
    expect_no_regression(grid[1], found, figure);
    return found;
  };
  EXPECT_NEAR(std::log2(error(5e-5, 0.082) / error(2.5e-5, 0.02)), 2, 0.05);
}

TEST(SlowWaves, TheRingMatchesItsSeries) {
  expect_no_regression("bone", trace_error(Results(case_file("bone-2d"), quiet), "bone-2d"),
                       0.0034);
}

TEST(SlowWaves, HalfSpacesInThreeDimensionsMatch) {
  expect_no_regression(
      "traces", trace_error(Results(case_file("half-spaces-3d"), quiet), "half-spaces-3d"), 0.0023);
}

TEST(Waves, TheBenchmarkCaseReachesItsAccuracy) {
  EXPECT_LT(
      measured("traces", trace_error(Results(case_file("waves-benchmark")), "half-spaces-2d")),
      0.005);
}

/// A force spread over a line or a plane, along an eigenvector of Christoffel's matrix, sends out
/// one plane wave. Its velocity is the force per area over 2 density speed.
void expect_plane_waves(const Eigen::MatrixXd& stiffness, double degrees) {
  const int dimension = stiffness.rows() == 3 ? 2 : 3;
  const double angle = degrees * std::numbers::pi / 180;
  const double x = -std::sin(angle);
  const double y = std::cos(angle);
  Eigen::MatrixXd strain(stiffness.rows(), dimension);
  if (dimension == 2) strain << x, 0, 0, y, y, x;
  if (dimension == 3) strain << x, 0, 0, 0, y, 0, 0, 0, 0, 0, 0, y, 0, 0, x, y, x, 0;
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> modes(strain.transpose() * stiffness *
                                                             strain);
  const Eigen::IOFormat rows(17, 0, ",", ",", "[", "]", "[", "]");
  const auto toml = [&](const Eigen::MatrixXd& matrix) {
    const std::string text = (std::ostringstream() << matrix.format(rows)).str();
    return matrix.rows() == 1 ? text.substr(1, text.size() - 2) : text;
  };
  // The centre is 4 below the fluid, and the run ends before the source's edges are heard.
  const auto place = [&](double along) {
    return dimension == 2 ? fmt::format("[{},{}]", along * x, along * y - 4)
                          : fmt::format("[{},{},-4]", along * x, along * y);
  };
  const Words box =
      dimension == 2 ? Words{"geometry.min=[-4,-8]", "geometry.max=[4,0.5]", "source.size=[7.6,0]"}
                     : Words{"geometry.min=[-4,-3.5,-8]", "geometry.max=[4,3.5,0.5]",
                             "source.size=[7.6,0,7.6]"};
  for (int mode = 0; mode < dimension; ++mode) {
    const double speed = std::sqrt(modes.eigenvalues()[mode]);
    const Eigen::VectorXd polarisation = modes.eigenvectors().col(mode);
    const Results run(
        case_file("half-spaces-3d"),
        quiet + box +
            Words{"geometry.boundary=free", "solid.stiffness=" + toml(stiffness),
                  "source.position=" + place(0), "probe[0].position=" + place(0.8),
                  "probe[1].position=" + place(0.9), fmt::format("source.angle={}", degrees),
                  "source.direction=" + toml(polarisation.transpose()), "time.end=2.4",
                  "mesh.cell_size=" +
                      (dimension == 2 ? "auto" : std::to_string(0.65 * std::min(speed, 1.0)))});
    Columns exact = {{"time", run.csv("probes")["time"]}};
    for (const double time : exact["time"]) {
      const double phase = std::numbers::pi * (time - 1 - 0.9 / speed);
      const double force = -2 * phase * std::exp(0.5 - 2 * phase * phase);
      for (int axis = 0; axis < dimension; ++axis)
        exact[std::string("solid.velocity_") + "xyz"[axis]].push_back(
            polarisation[axis] * force / std::pow(7.6, dimension - 1) / (2 * speed));
    }
    expect_no_regression(fmt::format("speed {:.3f}", speed), trace_error(run.csv("probes"), exact),
                         dimension == 2 ? 0.002 : 0.004);
  }
}

TEST(Waves, PlaneWavesHaveTheSpeedsOfTheTensor) {
  Eigen::Matrix3d stiffness;
  stiffness << 2.9, 1.1, 0.3, 1.1, 2.1, -0.2, 0.3, -0.2, 1.2;
  for (const double degrees : {0, 30, 75}) expect_plane_waves(stiffness, degrees);
}

TEST(SlowWaves, PlaneWavesHaveTheSpeedsOfATensorWithoutSymmetry) {
  Eigen::MatrixXd stiffness(6, 6);
  stiffness << 2.9, 1.1, 0.9, 0.1, -0.2, 0.3,  //
      1.1, 2.1, 0.8, 0.25, 0.1, -0.2,          //
      0.9, 0.8, 2.5, -0.1, 0.2, 0.1,           //
      0.1, 0.25, -0.1, 1.0, 0.15, -0.1,        //
      -0.2, 0.1, 0.2, 0.15, 1.3, 0.2,          //
      0.3, -0.2, 0.1, -0.1, 0.2, 1.2;
  expect_plane_waves(stiffness, 25);
}

}  // namespace
}  // namespace intima::test
