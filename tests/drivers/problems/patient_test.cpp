// Vessels in three dimensions against a peer, published results and the axisymmetric model.
#include <cmath>

#include "intima/core/settings/document.h"
#include "support/boileau.h"

namespace intima::test {
namespace {

/// The root mean square of the difference, in percent of the reference's peak. Both end together.
double percent_of_peak(const Numbers& values, const Numbers& reference) {
  double squares = 0;
  for (std::size_t back = 1; back <= reference.size(); ++back)
    squares += std::pow(values.at(values.size() - back) - reference[reference.size() - back], 2);
  return 100 * std::sqrt(squares / static_cast<double>(reference.size())) / largest(reference);
}

using PeerRun = std::tuple<std::string, std::string, double>;
class Peer : public ::testing::TestWithParam<PeerRun> {};
INSTANTIATE_TEST_SUITE_P(SvMultiPhysics, Peer,
                         ::testing::Values(PeerRun{"carotid", "carotid", 0.44},
                                           PeerRun{"aorta", "aorta-rigid", 1.6}));
INSTANTIATE_TEST_SUITE_P(SlowSvMultiPhysics, Peer, ::testing::Values(PeerRun{"pipe", "pipe", 1.5}));

std::string peer_case(const std::string& name) {
  return source_file("benchmarks/peers/" + name + ".toml");
}

std::string peer_mesh(const std::string& name) {
  return outside_reference(Document::read(peer_case(name)).value("geometry.file").text());
}

Results run_peer(const std::string& name, const Words& assignments = {}) {
  return {peer_case(name),
          Words{"geometry.file=" + peer_mesh(name), "output.fields_every=0"} + assignments};
}

using Faces = std::map<std::string, Numbers>;

double worst_face(const Faces& faces, const Faces& reference) {
  double worst = 0;
  for (const auto& [column, values] : reference)
    worst = std::max(worst, percent_of_peak(faces.at(column), values));
  return worst;
}

TEST_P(Peer, AgreesAtEveryFace) {
  const auto& [name, file, published] = GetParam();
  const fs::path theirs = outside_reference("peer-3d/" + file + ".csv");
  if (theirs.empty()) GTEST_SKIP() << "INTIMA_REFERENCE_DIR does not hold the peer's results";
  const double worst = worst_face(run_peer(name).csv("faces"), read_csv(theirs));
  expect_no_regression("worst face", worst, published);
  EXPECT_LT(worst, 2);
}

class SlowRefined : public Peer {};
INSTANTIATE_TEST_SUITE_P(SlowSvMultiPhysics, SlowRefined,
                         ::testing::Values(PeerRun{"carotid", "carotid", 0.72},
                                           PeerRun{"aorta", "aorta-rigid", 1.6},
                                           PeerRun{"pipe", "pipe", 0.98}));

/// The pipe has a fine mesh and a long step. The others have each cell split in eight.
TEST_P(SlowRefined, ShowsWhoIsNearer) {
  const auto& [name, file, published] = GetParam();
  const fs::path theirs = outside_reference("peer-3d/" + file + ".csv");
  if (theirs.empty()) GTEST_SKIP() << "INTIMA_REFERENCE_DIR does not hold the peer's results";
  const Scratch scratch;
  Words finer = {"time.step=0.000625"};
  if (name != "pipe") {
    Process(scratch, {"gmsh", peer_mesh(name), "-refine", "-o", "fine.mesh"}).wait();
    finer = {"time.step=0.001", "geometry.file=" + (scratch / "fine.mesh").string()};
  }
  Faces fine;
  for (const auto& [column, values] : run_peer(name, finer).csv("faces"))
    for (std::size_t every = name == "pipe" ? 8 : 4, n = every; n < values.size(); n += every)
      fine[column].push_back(values[n]);
  measured("the peer", worst_face(read_csv(theirs), fine));
  expect_no_regression("ours", worst_face(run_peer(name).csv("faces"), fine), published);
}

TEST(SlowPeer, QuasiNewtonTakesAtMostThreeSolvesAStep) {
  if (outside_reference("vessels/carotid").empty()) GTEST_SKIP() << "the mesh is not there";
  const Results run = run_peer("carotid", {"coupling.relaxation=iqn-ils"});
  EXPECT_LT(measured("solves", run.figure("fluid_solves_per_step")), 3);
  EXPECT_LT(relative_error(run.csv("faces")["2.flow"], run_peer("carotid").csv("faces")["2.flow"]),
            1e-4);
}

TEST(SlowCarotid, InThreeDimensionsIsTheAxisymmetricOne) {
  const Results plane(case_file("carotid"));
  const Results space(case_file("carotid"), {"geometry.dimension=3"});
  ASSERT_TRUE(space.summary["periodic"]);
  auto ours = last_cycle(space, 1100);
  for (const auto& [name, values] : last_cycle(plane, 1100)) {
    if (!name.ends_with(".pressure") && !name.ends_with(".flow")) continue;
    expect_no_regression(name, percent_of_peak(ours[name], values),
                         name.ends_with("flow") ? 0.13 : 0.012);
  }
  expect_no_regression("tawss", 100 * std::abs(space.figure("tawss") / plane.figure("tawss") - 1),
                       0.65);
}

TEST(SlowBifurcation, IsCloserToThePublishedOneThanTheBestOneDimensionalScheme) {
  const fs::path folder = outside_reference("boileau2015/bifurcation");
  if (folder.empty()) GTEST_SKIP() << "INTIMA_REFERENCE_DIR does not hold the published results";
  const Results run(case_file("bifurcation"), {"fluid.domain=fixed", "wall.support=0"});
  using Site = std::tuple<std::string, std::string, Numbers, Numbers>;
  for (const auto& [probe, file, published, best_1d] :
       {Site{"aorta", "B3D_AortaMid.txt", {0.33, 0.49, 1.10}, {0.37, 0.71, 2.43}},
        Site{"iliac", "B3D_IliacMid.txt", {0.34, 0.37, 1.24}, {0.44, 0.65, 4.26}}}) {
    const Numbers errors = boileau_errors(run, probe, folder / file, 1);
    for (int q = 0; q < 3; ++q) {
      expect_no_regression(probe, errors[q], published[q]);
      EXPECT_LT(errors[q], best_1d[q]);
    }
  }
}

TEST(SlowCerebral, RunsAHeartbeatOnItsMeshOfInvertedCells) {
  const fs::path mesh = outside_reference("vessels/cerebral/Case_test_71.vtu");
  if (mesh.empty()) GTEST_SKIP() << "INTIMA_REFERENCE_DIR does not hold the mesh";
  const Scratch scratch;
  const auto file = scratch.write("case.toml", R"(
    geometry.unit = "mm"
    fluid = {model = "navier-stokes", density = 1060, viscosity = 3.5e-3}
    wall = {density = 1000, thickness = "0.1 * r", young_modulus = 2e6}
    inlet.2 = {type = "flow", period = 0.95, fourier = [[0, 4e-6, 0], [1, 1.5e-6, 0], [2, 8e-7, -1]]}
    outlet = {type = "resistance", resistance = 1e9}
    time = {end = 0.95, start = "periodic"})");
  const Results run(file, {"geometry.file=" + mesh.string()});
  ASSERT_EQ(run.exit.code, 0) << run.exit.errors;
  const Numbers flows = run.csv("section_statistics")["mean_flow"];
  EXPECT_NEAR(flows.at(1) + flows.at(2), 4e-6, 2e-8);
}

}  // namespace
}  // namespace intima::test
