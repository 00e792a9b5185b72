// Surfaces: reading, capping and meshing.
#include <fmt/format.h>

#include <numbers>
#include <random>

#include "intima/meshes/formats/child_process.h"
#include "intima/meshes/formats/mesh_file.h"
#include "intima/meshes/formats/mesh_text.h"
#include "intima/meshes/mesher/limbs/limbs.h"
#include "intima/meshes/mesher/mesher.h"
#include "intima/meshes/mesher/quality.h"
#include "intima/meshes/mesher/remesh.h"
#include "intima/meshes/surfaces/ends/capping.h"
#include "intima/meshes/volumes/mesh_check.h"
#include "support/program.h"
#include "support/tubes.h"

namespace intima::test {
namespace {

using std::numbers::pi;
using ::testing::ElementsAre;

VesselSurface closed_from(const std::string& name, const std::string& bytes) {
  return close_surface(read_mesh_file(Scratch().write(name, bytes)));
}

VesselSurface closed_from(const Polygons& polygons) {
  return closed_from("tube.obj", polygons.obj());
}

Words cap_names(const VesselSurface& surface) {
  Words names;
  for (const auto& cap : surface.caps) names.push_back(cap.name);
  return names;
}

/// From a radius of 1 to one of 1/2, with 16 sides.
const Polygons cone = Polygons::tube(16, 6, 4, 1, 0.5);
const double cone_volume = 8 * std::sin(pi / 8) * 4 * (1 + 0.5 + 0.25) / 3;

TEST(Surfaces, OfEveryFormatGiveTheSameVessel) {
  Polygons untagged = cone.capped(16);
  untagged.tags.clear();
  for (const Polygons& given : {cone, cone.capped(16), untagged}) {
    for (const auto& [name, bytes] :
         std::map<std::string, std::string>{{"text.stl", given.stl_text()},
                                            {"binary.STL", given.stl_binary()},
                                            {"a.obj", given.obj()},
                                            {"a.vtp", given.vtp()},
                                            {"text.ply", given.ply("ascii")},
                                            {"little.ply", given.ply("binary_little_endian")},
                                            {"big.ply", given.ply("binary_big_endian")}}) {
      const VesselSurface surface = closed_from(name, bytes);
      const bool tagged = !given.tags.empty() && name != "binary.STL";
      EXPECT_EQ(cap_names(surface), tagged ? Words({"2", "3"}) : Words({"cap_1", "cap_2"})) << name;
      EXPECT_NEAR(surface.volume(), cone_volume, 1e-6) << name;
      EXPECT_NEAR(surface.caps.at(1).normal.z(), 1, 1e-9) << name;
      EXPECT_THAT(surface.walls.warnings, ::testing::IsEmpty()) << name;
    }
  }
}

TEST(Surfaces, InAFolderHaveAFaceForEachFileAndCapsNeedNotFit) {
  const Scratch folder;
  folder.write("wall.stl", cone.stl_binary());
  Polygons lid = cone.capped(16);
  lid.corners = {lid.corners[cone.corners.size()]};
  lid.tags.clear();
  folder.write("in.obj", lid.obj());
  lid = Polygons::tube(11, 1, 4, 1, 0.5).capped(11);
  lid.corners = {lid.corners.back()};
  lid.tags.clear();
  folder.write("out.ply", lid.ply("ascii"));
  const VesselSurface surface = close_surface(read_mesh_file(folder.path()));
  EXPECT_THAT(cap_names(surface), ElementsAre("in", "out"));
  EXPECT_NEAR(surface.volume(), cone_volume, 1e-6);
}

TEST(Surfaces, KeepTheirCapsAndNamesHoweverTheyAreStored) {
  std::mt19937 random(13);
  std::uniform_real_distribution<double> noise(-1e-6, 1e-6);
  for (int trial = 0; trial < 20; ++trial) {
    // Both caps have one area. Each triangle has points of its own, and some are there twice.
    const Polygons whole =
        (trial % 2 == 0 ? Polygons::tube(12, 5, 3) : Polygons::tube(12, 5, 3).capped(12))
            .in_triangles();
    auto triangles = whole.corners;
    Polygons soup;
    std::shuffle(triangles.begin(), triangles.end(), random);
    for (std::vector<int>& triangle : triangles) {
      std::shuffle(triangle.begin(), triangle.end(), random);
      soup.corners.emplace_back();
      for (const int corner : triangle) {
        soup.corners.back().push_back(static_cast<int>(soup.points.size()));
        soup.points.emplace_back(whole.points[corner] +
                                 Point3(noise(random), noise(random), noise(random)));
      }
    }
    soup.corners.insert(soup.corners.end(), {soup.corners[3], {0, 0, 1}});
    const VesselSurface surface = closed_from(soup);
    ASSERT_THAT(cap_names(surface), ElementsAre("cap_1", "cap_2")) << trial;
    EXPECT_NEAR(surface.caps[0].centre.z(), 0, 1e-5);
    EXPECT_NEAR(surface.volume(), 9, 1e-4);
  }
}

TEST(Surfaces, GetFlatCapsOnRaggedAndOnRoundedEnds) {
  const VesselSurface ragged = closed_from(Polygons::tube(24, 8, 4, [](double angle, double z) {
    return Point3(std::cos(angle), std::sin(angle), z + 0.1 * std::cos(12 * angle));
  }));
  ASSERT_EQ(ragged.caps.size(), 2);
  for (const auto& face : ragged.closed().faces)
    EXPECT_EQ(Surface(ragged.closed().points, face.triangles).unevenness() < 1e-9,
              face.name != "wall");

  // Half spheres close a tube of length 8.
  const VesselSurface capsule =
      closed_from(Polygons::tube(32, 60, 8 + pi, [](double angle, double s) {
        const double turn = std::min(s, pi / 2) + std::max(s - 8 - pi / 2, 0.0);
        const double r = turn > 1e-9 && turn < pi - 1e-9 ? std::sin(turn) : 0;
        return Point3(r * std::cos(angle), r * std::sin(angle), s - turn - std::cos(turn));
      }));
  EXPECT_EQ(capsule.caps.size(), 2);
  EXPECT_NEAR(capsule.volume() / (pi * (8 + 4.0 / 3)), 1, 0.015);
  EXPECT_THAT(capsule.walls.warnings, ElementsAre(HasSubstr("its ends are rounded")));
}

TEST(Surfaces, ThatAreBrokenAreRefusedWithThePlace) {
  const Polygons tube = Polygons::tube(24, 20, 5);
  const auto fault = [](const Polygons& given) {
    return refusal([&] { mesh_surface(closed_from(given), {0.5, 1}); });
  };
  Polygons broken = tube;
  broken.points[240] = {-1.5, 0.1, 2.6};
  EXPECT_THAT(fault(broken), AllOf(HasSubstr("passes through itself"), HasSubstr("at (-0.9")));
  broken = tube;
  broken.corners.emplace_back(24);
  std::iota(broken.corners.back().begin(), broken.corners.back().end(), 240);
  EXPECT_THAT(fault(broken), HasSubstr("three or more triangles"));
}

TEST(Surfaces, ThatAreDamagedOrTooLargeAreRefused) {
  const auto fault = [](const std::string& name, const std::string& bytes) {
    return refusal([&] { closed_from(name, bytes); });
  };
  EXPECT_THAT(fault("a.stl", "solid\nfacet normal 0 0 1\nouter loop\nvertex 0 x 0"),
              HasSubstr("a.stl:4: VTK cannot read this STL file"));
  EXPECT_THAT(fault("a.stl", cone.stl_binary().substr(0, 1000)), HasSubstr("counts 192 triangles"));
  EXPECT_THAT(fault("a.obj", "v 0 0 0\nv 0,5 1 1"), HasSubstr("a.obj:2: \"0,5 1 1\" is not a row"));
  EXPECT_THAT(fault("a.obj", "v 0 0 0\n\nf 1 2 3"), HasSubstr("names a point that is missing"));
  EXPECT_THAT(fault("a.ply", cone.ply("binary_little_endian").substr(0, 1000)),
              HasSubstr("ends early"));
  EXPECT_THAT(fault("a.ply", "ply\nformat ascii 1.0\nelement vertex 3\nelement face 10000001\n"),
              HasSubstr("limit"));
  EXPECT_THAT(fault("a.stl", "solid\nendsolid"), HasSubstr("no triangles"));
  const Scratch scratch;
  const fs::path huge =
      scratch.write("huge.stl", std::string(80, ' ') + std::string("\0\0\0\1", 4));
  fs::resize_file(huge, 84 + 50 * (1UL << 24U));
  EXPECT_THAT(refusal([&] { read_mesh_file(huge); }), HasSubstr("over 10000000 triangles"));
}

TEST(Mesher, FollowsTheRadiusAndLinesTheWall) {
  // Long thin triangles, as a CAD program makes them, and a field that is z.
  const VesselSurface surface = closed_from("a.ply", Polygons::tube(64, 1, 5, 1, 0.5).ply("ascii"));
  const VolumeMesh mesh = mesh_surface(surface, {0.3, 2});
  const MeshQuality quality(mesh);
  EXPECT_NEAR(quality.volume / surface.volume(), 1, 2e-3);
  EXPECT_GT(measured("least angle", quality.least_angle), 10);
  const Surface wall(mesh.points, mesh.faces.at(2).triangles);
  Eigen::Array2d sizes = Eigen::Array2d::Zero();
  Eigen::Array2d counts = sizes;
  for (const Triangle& triangle : wall.triangles) {
    const double z = wall.points(2, triangle[0]);
    sizes[z > 2.5 ? 1 : 0] += std::sqrt(wall.area_vector(triangle).norm() / 0.433) / (1 - z / 10);
    ++counts[z > 2.5 ? 1 : 0];
  }
  EXPECT_LT((sizes / counts / 0.3 - 1).abs().maxCoeff(), 0.15);
  const Vector depths =
      1 - mesh.points.row(2).array() / 10 - mesh.points.topRows(2).colwise().norm().array();
  const Vector in_cells = depths.array() / (0.3 - 0.03 * mesh.points.row(2).transpose().array());
  for (const double depth : {0.315, 0.765})
    EXPECT_GT(((in_cells.array() - depth).abs() < 0.1).count(), 0.85 * wall.size());
  EXPECT_LT(
      (mesh.fields.at("height")(wall.nodes) - wall.points.row(2).transpose()).cwiseAbs().maxCoeff(),
      0.01);
  EXPECT_NEAR(Surface(mesh.points, mesh.faces[0].triangles).area(), surface.caps[0].area, 1e-9);
}

TEST(Mesher, FillsLumpyBentTubes) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> share(0, 1);
  for (int trial = 0; trial < 6; ++trial) {
    const std::array<double, 5> p = {share(random), share(random), share(random), share(random),
                                     share(random)};
    const double scale = std::pow(10, trial - 3);
    const VesselSurface surface =
        closed_from(Polygons::tube(30, 40, 6, [&](double angle, double s) -> Point3 {
          const double r = 1 - 0.6 * p[0] * std::exp(-2 * std::pow(s - 3, 2)) +
                           0.15 * p[1] * std::sin(3 * angle + 2 * s);
          const double bend = 2 + 4 * p[2];
          const double from_hub = bend + r * std::cos(angle);
          const double turn = (s + 0.6 * p[3] * std::sin(angle)) / bend;
          return scale * Point3(50 + from_hub * std::cos(turn),
                                (1 - 0.4 * p[4]) * r * std::sin(angle), from_hub * std::sin(turn));
        }));
    const MeshQuality quality(mesh_surface(surface, {0.35 * scale, trial % 4}));
    EXPECT_NEAR(quality.volume / surface.volume(), 1, 0.01) << trial;
    EXPECT_GT(quality.least_angle, 6) << trial;
  }
}

TEST(Mesher, RemeshesAWallAlikeWhateverItsTriangles) {
  // Equilateral triangles with edges of 0.2 would number 3628.
  for (const auto& [round, along] : {std::pair(96, 40), {96, 20}, {96, 1}, {40, 64}, {200, 200}}) {
    const VesselSurface surface = closed_from(Polygons::tube(round, along, 10));
    const SlicedWall given(surface.walls.mesh.points, surface.wall_triangles());
    const EvenWall wall = remesh(surface, given, {0.2, 1, 100000});
    EXPECT_NEAR(static_cast<double>(wall.triangles.size()) / 3628, 1, 0.05)
        << round << " " << along;
  }
}

TEST(Mesher, KeepsAThroatsAreaAtAnyCellSize) {
  // The sharp ones are remeshed, and the gentle one swept.
  for (const double width : {0.1, 0.25, 1.5}) {
    const VesselSurface surface =
        closed_from(Polygons::tube(48, 300, 9, [&](double angle, double z) {
          const double r = 1 - 0.65 * std::exp(-std::pow((z - 4.2) / width, 2));
          return Point3(r * std::cos(angle), r * std::sin(angle), z);
        }));
    for (const double size : {0.35, 0.75}) {
      const VolumeMesh mesh = mesh_surface(surface, {size, 1});
      const SlicedWall wall(mesh.points, mesh.faces.at(2).triangles);
      double least = INFINITY;
      for (int k = -30; k <= 30; ++k)
        least = std::min(least, wall.outline({{0, 0, 4.2 + 0.01 * k}, Point3::UnitZ()})->area);
      EXPECT_NEAR(least / (0.35 * 0.35 * surface.caps[0].area), 1, 0.02) << width << " " << size;
    }
  }
}

TEST(Mesher, SweepsNoLimbOverANarrowBranch) {
  // A pouch that is narrower than the steps between the sections.
  Polygons tube = Polygons::tube(60, 100, 10);
  const std::vector<int> mouth = tube.corners[3000];
  std::vector<int> last = mouth;
  tube.corners.erase(tube.corners.begin() + 3000);
  for (int ring = 1; ring <= 8; ++ring) {
    const int first = static_cast<int>(tube.points.size());
    for (int i = 0; i < 4; ++i) {
      tube.points.emplace_back(tube.points[mouth[i]] + Point3(0.1 * ring, 0, 0));
      tube.corners.push_back({last[i], last[(i + 1) % 4], first + (i + 1) % 4, first + i});
    }
    std::iota(last.begin(), last.end(), first);
  }
  const VesselSurface surface = closed_from(tube);
  ASSERT_EQ(surface.caps.size(), 3);
  const SlicedWall wall(surface.walls.mesh.points, surface.wall_triangles());
  const std::vector<Limb> limbs = find_limbs(surface, wall, 0.2, 2, 1e6);
  for (const std::size_t cap : {0, 1}) {
    const double gap = std::abs(limbs.at(cap).sections.back().plane.point.z() - 5.05);
    EXPECT_NEAR(gap, 1.4, 0.3);
  }
}

TEST(Mesher, TakesNoTerraceOfVoxelsForACapAndSmoothsThem) {
  // The sides of the voxels in a slanting tube, closed where the image ends.
  const auto inside = [](const Point3& at) {
    return at.z() > 0 && at.z() < 40 && std::hypot(at.x() - 0.3 * at.z(), at.y()) < 7.2;
  };
  Polygons voxels;
  double volume = 0;
  for (int i = 0; i < 30 * 20 * 40; ++i) {
    const Point3 middle =
        Eigen::Array3i(i % 30 - 9, i / 30 % 20 - 10, i / 600).cast<double>() + 0.5;
    if (!inside(middle)) continue;
    ++volume;
    for (int side = 0; side < 6; ++side) {
      const Point3 out = (side < 3 ? 0.5 : -0.5) * Point3::Unit(side % 3);
      if (inside(middle + 2 * out)) continue;
      const Point3 u = Point3::Unit((side + 1) % 3) / 2;
      const Point3 v = Point3::Unit((side + 2) % 3) / 2;
      const int first = static_cast<int>(voxels.points.size());
      for (const Point3& corner : std::array<Point3, 4>{u + v, v - u, -u - v, u - v})
        voxels.points.emplace_back(middle + out + corner);
      voxels.corners.push_back({first, first + 1, first + 2, first + 3});
    }
  }
  const VesselSurface surface = closed_from(voxels);
  ASSERT_EQ(surface.caps.size(), 2);
  ASSERT_EQ(surface.finish, VesselSurface::Finish::rough);
  const VolumeMesh mesh = mesh_surface(surface, {2, 2, 1e6, true});
  EXPECT_NEAR(MeshQuality(mesh).volume / volume, 1, 0.02);
  EXPECT_GT(MeshQuality(mesh).least_angle, 5);
  // The steps have a third more area than the tube.
  EXPECT_NEAR(Surface(mesh.points, mesh.faces.at(2).triangles).area() / (2 * pi * 7.2 * 40.9), 1,
              0.04);

  // Smoothing would shrink a coarse tube, which has ridges but no furrows.
  VesselSurface coarse = closed_from(Polygons::tube(8, 40, 20));
  EXPECT_EQ(coarse.finish, VesselSurface::Finish::faceted);
  coarse.smooth();
  EXPECT_NEAR(coarse.volume(), 40 * std::sqrt(2), 1e-3);
}

TEST(Mesher, ExtendsAnEndAndWritesWhatReadsBack) {
  VesselSurface surface = closed_from(cone);
  surface.caps[0].name = "<a & b>";
  const double volume = cone_volume + 3 * 2 * surface.caps[1].radius() * surface.caps[1].area;
  surface.extend({0, 3});
  const VolumeMesh mesh = mesh_surface(surface, {0.5, 1});
  for (const auto& [name, bytes] :
       {std::pair("a.vtu", vtu_bytes(mesh)), std::pair("a.msh", msh_bytes(mesh))}) {
    VolumeFile read = read_mesh_file(Scratch().write(name, bytes));
    check_and_mend(read);
    EXPECT_NEAR(MeshQuality(read.mesh).volume / volume, 1, 0.01);
    Words names;
    for (const auto& face : read.mesh.faces) names.push_back(face.name);
    EXPECT_THAT(names,
                ::testing::UnorderedElementsAre("<a & b>", "cap_2", "wall", "wall_extensions"));
    EXPECT_THAT(read.warnings, ::testing::IsEmpty());
  }
  EXPECT_THROW(mesh_surface(surface, {1e-3, 3}), std::length_error);
}

TEST(Mesher, OutlivesAChildThatCrashesOrNeverEnds) {
  const auto outcome = [](const std::function<void()>& work) {
    return refusal([&] { in_child({1, 1e8}, "crashed", work, [](Channel&) {}); });
  };
  EXPECT_EQ(outcome([] {}), "no error");
  EXPECT_EQ(outcome([] { std::abort(); }), "crashed");
  EXPECT_EQ(outcome([] {
              while (std::clock() >= 0) continue;
            }),
            "crashed");
}

}  // namespace
}  // namespace intima::test
