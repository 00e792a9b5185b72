// Which parts of a surface are ends, and what is repaired on the way.
#include <fmt/format.h>

#include <numbers>
#include <random>

#include "intima/meshes/formats/format.h"
#include "intima/meshes/formats/mesh_file.h"
#include "intima/meshes/mesher/mesher.h"
#include "intima/meshes/mesher/quality.h"
#include "intima/meshes/surfaces/ends/capping.h"
#include "support/program.h"
#include "support/tubes.h"

namespace intima::test {
namespace {

using std::numbers::pi;
using ::testing::ElementsAre;

VesselSurface capped(const Polygons& polygons, const EndChoices& choices = {}) {
  return close_surface(read_mesh_file(Scratch().write("tube.obj", polygons.obj())), choices);
}

/// Calls `check` with each file, and its number of ends.
void for_segmentations(int first, int last,
                       const std::function<void(const fs::path&, int)>& check) {
  const Scratch scratch;
  const Exit exit =
      Process(scratch, {"/usr/bin/python3", source_file("tests/support/write_segmentations.py"),
                        std::to_string(first), std::to_string(last)})
          .wait();
  ASSERT_EQ(exit.errors, "");
  const std::vector<fs::path> files = files_in(scratch.path(), {".stl"});
  ASSERT_EQ(files.size(), last - first + 1);
  for (const fs::path& file : files) {
    SCOPED_TRACE(file.filename());
    check(file, file.stem().string().back() - '0');
  }
}

void expect_ends(const fs::path& file, int ends) {
  EXPECT_EQ(close_surface(read_mesh_file(file)).caps.size(), ends);
}

TEST(Ends, AreFoundInSegmentedArchesAndBranches) {
  for_segmentations(0, 20, expect_ends);
}

TEST(SlowEnds, AreFoundInManySegmentations) {
  for_segmentations(21, 420, expect_ends);
}

TEST(SlowEnds, LeaveSegmentationsThatCanBeMeshed) {
  for_segmentations(0, 41, [](const fs::path& file, int /*ends*/) {
    const Exit exit = intima(Scratch(), {"mesh", file, "-o", "a.vtu", "--json"});
    ASSERT_EQ(exit.code, 0) << exit.errors;
    const auto facts = nlohmann::json::parse(exit.out);
    EXPECT_NEAR(facts["volume"].get<double>() / facts["surface_volume"].get<double>(), 1, 0.02);
  });
}

TEST(Ends, AreNotTheFlatTopOfAnArchAndMayBeRoundedBesideFlatOnes) {
  const fs::path faults = outside_reference("../faults/surfaces");
  if (faults.empty()) GTEST_SKIP() << "the faults do not lie beside INTIMA_REFERENCE_DIR";
  const Scratch scratch;
  for (const char* fault : {"plateau", "rounded-branches"})
    Process(scratch, {"/usr/bin/python3", faults / fault / "make.py"}).wait();
  expect_ends(scratch / "arch.stl", 2);
  expect_ends(scratch / "cropped.stl", 4);
  expect_ends(scratch / "free.stl", 4);
}

/// A tube of radius 1 that is open at z = 0, and whose other end has this outline from z = 4.
Polygons tube_ending_in(double length, const std::function<Eigen::Vector2d(double)>& outline) {
  return Polygons::tube(32, 80, 4 + length, [&](double angle, double s) {
    const Eigen::Vector2d at = s <= 4 ? Eigen::Vector2d(1, s - 4) : outline((s - 4) / length);
    const double r = at.x() > 1e-9 ? at.x() : 0;
    return Point3(r * std::cos(angle), r * std::sin(angle), 4 + at.y());
  });
}

Polygons tube_ending_in_a_sac() {
  return tube_ending_in(7, [](double share) {
    const double turn = std::lerp(std::asin(1 / 2.5), pi, share);
    return Eigen::Vector2d(2.5 * std::sin(turn), std::sqrt(2.5 * 2.5 - 1) - 2.5 * std::cos(turn));
  });
}

TEST(Ends, HaveTheirTubesWidthWhetherRoundedPointedOrFlatWithARoundedRim) {
  const auto rounded = [](double s) {
    return Eigen::Vector2d(std::cos(s * pi / 2), std::sin(s * pi / 2));
  };
  const auto pointed = [](double s) { return Eigen::Vector2d(1 - s, 1.5 * s); };
  const auto soft = [&](double s) -> Eigen::Vector2d {
    return 0.2 * rounded(std::min(3 * s, 1.0)) + Eigen::Vector2d(std::min(1.2 * (1 - s), 0.8), 0);
  };
  for (const auto& [tube, beyond] : {std::pair(tube_ending_in(1.6, rounded), 2.0 / 3),
                                     {tube_ending_in(1.8, pointed), 0.5},
                                     {tube_ending_in(1.2, soft), 0.184}}) {
    const VesselSurface surface = capped(tube);
    ASSERT_EQ(surface.caps.size(), 2) << beyond;
    EXPECT_NEAR(surface.caps[1].radius(), 0.98, 0.02) << beyond;
    EXPECT_GT(surface.caps[1].normal.z(), 0.999) << beyond;
    EXPECT_NEAR(surface.volume() / surface.caps[0].area, 4 + beyond, 0.02);
    EXPECT_THAT(surface.walls.warnings, ElementsAre(HasSubstr("its ends are rounded")));
  }
}

TEST(Ends, AreNoSacsUnlessTheUserSaysSo) {
  const Polygons sac = tube_ending_in_a_sac();
  const VesselSurface found = capped(sac);
  EXPECT_EQ(found.caps.size(), 1);
  EXPECT_THAT(found.walls.warnings, ElementsAre(HasSubstr("stays closed")));
  const VesselSurface opened = capped(sac, {.open = {Point3(0, 0, 8.8)}});
  ASSERT_EQ(opened.caps.size(), 2);
  // It is the wider, but the first keeps its name.
  EXPECT_EQ(opened.caps[0].name, "cap_2");
  EXPECT_NEAR(opened.volume() / found.volume(), 1, 1e-3);
  EXPECT_THAT(refusal([&] { capped(sac, {.open = {Point3(0, 0, 88)}}); }),
              HasSubstr("finds nothing to cut off"));
}

TEST(Ends, ThatTheUserClosesKeepTheirShape) {
  const Polygons tube =
      tube_ending_in(1.8, [](double s) { return Eigen::Vector2d(1 - s, 1.5 * s); });
  for (const auto& [closed, top] : {std::pair("cap_2", 5.5), std::pair("cap_1", 4.5)}) {
    const VesselSurface surface = capped(tube, {.closed = {closed}});
    ASSERT_EQ(surface.caps.size(), 1);
    EXPECT_NE(surface.caps[0].name, closed);
    const Surface wall(surface.walls.mesh.points, surface.wall_triangles());
    EXPECT_NEAR(wall.points.row(2).maxCoeff(), top, 0.05);
    EXPECT_EQ((wall.inside().array() == 0).count(), surface.caps[0].rim.size());
  }
  EXPECT_THAT(refusal([&] { capped(tube, {.closed = {"cap_3"}}); }),
              HasSubstr("none of its ends. Those are: cap_1, cap_2."));
}

TEST(Ends, FollowTheirVesselsAxisHoweverTheyAreCut) {
  for (const double degrees : {0, 3, 20, 45}) {
    // A bend of five radii, whose start is cut on a slant across the plane of the bend.
    VesselSurface surface = capped(Polygons::tube(48, 60, 6, [&](double angle, double s) {
      const double turn = (s + (1 - s / 6) * std::tan(degrees * pi / 180) * std::sin(angle)) / 5;
      return Point3((5 + std::cos(angle)) * std::cos(turn), std::sin(angle),
                    (5 + std::cos(angle)) * std::sin(turn));
    }));
    const std::size_t start = surface.caps[0].centre.z() < 1 ? 0 : 1;
    const VesselSurface::Cap& cap = surface.caps[start];
    EXPECT_LT(cap.axis.cross(Point3::UnitZ()).norm(), 0.04) << degrees;
    EXPECT_NEAR(cap.bore(), 1, 0.02) << degrees;
    surface.extend({2, 2});
    EXPECT_LT(cap.normal.cross(Point3::UnitZ()).norm(), 0.04) << degrees;
    EXPECT_NEAR(VesselSurface::Cap(surface.walls.mesh.points, cap.rim).radius(), 1, 0.02)
        << degrees;
  }
}

TEST(Repair, FillsPinholesDropsFlapsAndClosesGaps) {
  std::mt19937 random(21);
  std::uniform_real_distribution<double> noise(-1, 1);
  const Polygons sound = Polygons::tube(32, 40, 8).in_triangles();
  const double volume = capped(sound).volume();
  for (int trial = 0; trial < 12; ++trial) {
    Polygons tube = sound;
    const auto inner = [&] { return 192 + random() % (tube.corners.size() - 500); };
    Words expected;
    if (trial % 2 == 1) {
      for (const bool folded : {false, true}) {
        const std::vector<int> at = tube.corners[inner()];
        const int tip = static_cast<int>(tube.points.size());
        tube.points.emplace_back(tube.points[at[0]].cwiseProduct(Point3(1.1, 1.1, 1)));
        tube.corners.push_back({at[0], at[1], tip});
        if (folded) tube.corners.push_back({at[1], at[0], tip});
      }
      expected.emplace_back("2 triangles are removed");
    }
    // Each second pair of gaps meets in a point.
    for (int gap = 0; gap < trial; ++gap) {
      const auto first = tube.corners.begin() + static_cast<long>(inner());
      tube.corners.erase(gap % 2 == 0 ? first : tube.corners.erase(first) + 1);
    }
    if (trial > 0) expected.emplace_back("small holes are filled");
    if (trial % 3 == 0) {
      for (std::vector<int>& triangle : tube.corners) {
        for (int& corner : triangle) {
          const Point3 moved =
              tube.points[corner] + 1e-4 * Point3(noise(random), noise(random), noise(random));
          corner = static_cast<int>(tube.points.size());
          tube.points.push_back(moved);
        }
      }
      expected.emplace_back("leave gaps");
    }
    const VesselSurface surface = capped(tube);
    ASSERT_EQ(surface.caps.size(), 2) << trial;
    EXPECT_NEAR(surface.volume() / volume, 1, 1e-3) << trial;
    EXPECT_EQ(surface.walls.warnings.size(), expected.size()) << trial;
    for (const std::string& words : expected)
      EXPECT_THAT(surface.walls.warnings, ::testing::Contains(HasSubstr(words))) << trial;
    EXPECT_NEAR(MeshQuality(mesh_surface(surface, {0.5, 1})).volume / volume, 1, 1e-3) << trial;
  }
}

TEST(Repair, TakesTheInnerSideOfAHollowWall) {
  const VesselSurface surface = capped(Polygons::tube(32, 22, 22, [](double angle, double s) {
    const double r = s > 10.5 && s < 21.5 ? 3 : 4;
    return Point3(r * std::cos(angle), r * std::sin(angle),
                  3 * (s < 10.5 ? s : std::max(21 - s, 0.0)));
  }));
  ASSERT_EQ(surface.caps.size(), 2);
  EXPECT_NEAR(surface.volume(), 16 * std::sin(pi / 16) * 9 * 30, 1e-4);  // In single precision.
  EXPECT_THAT(surface.walls.warnings, ElementsAre(HasSubstr("hollow wall")));
}

TEST(Repair, LeavesALargeHoleAndASecondPieceToTheUser) {
  const Polygons whole = Polygons::tube(24, 20, 5);
  Polygons tube = whole;
  std::erase_if(tube.corners, [&](const auto& quad) {
    return (whole.points[quad[0]] - Point3(1, 0, 2.5)).norm() < 0.55;
  });
  EXPECT_THAT(
      refusal([&] { capped(tube); }),
      AllOf(HasSubstr("hole of radius 0.5"), HasSubstr("\"hole_1\""), HasSubstr(", 2.625)")));
  EXPECT_NEAR(capped(tube, {.closed = {"hole_1"}}).volume() / capped(whole).volume(), 1, 0.01);
  EXPECT_EQ(capped(tube, {.open = {Point3(0.9, 0.1, 2.6)}}).caps.size(), 3);
  tube = whole;
  tube.corners.erase(tube.corners.begin() + 288, tube.corners.begin() + 312);
  EXPECT_THAT(refusal([&] { capped(tube); }), HasSubstr("geometry.largest_piece"));
  EXPECT_NEAR(capped(tube, {.largest_piece = true}).volume() / capped(whole).volume(), 0.6, 1e-9);
}

}  // namespace
}  // namespace intima::test
