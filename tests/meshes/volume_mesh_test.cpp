#include <numbers>
#include <random>

#include "intima/meshes/formats/mesh_file.h"
#include "intima/meshes/volumes/built_in.h"
#include "intima/meshes/volumes/cross_section.h"
#include "intima/meshes/volumes/mesh_check.h"
#include "intima/meshes/volumes/point_search.h"
#include "support/program.h"

namespace intima::test {
namespace {

using std::numbers::pi;

VolumeFile checked(VolumeFile read) {
  check_and_mend(read);
  return read;
}

VolumeFile checked(VolumeMesh mesh) {
  VolumeFile made;
  made.mesh = std::move(mesh);
  return checked(std::move(made));
}

Surface face_of(const VolumeMesh& mesh, const std::string& name) {
  for (const auto& face : mesh.faces)
    if (face.name == name) return {mesh.points, face.triangles};
  throw std::runtime_error("no face " + name);
}

/// The cells' volume. The faces must enclose the same, by the theorem of Gauss.
double enclosed(const VolumeMesh& mesh) {
  double volume = 0;
  double flux = 0;
  for (const Tetrahedron& cell : mesh.cells) volume += std::abs(mesh.volume(cell));
  for (const auto& face : mesh.faces) {
    const Surface surface(mesh.points, face.triangles);
    flux += surface.points.cwiseProduct(surface.fluxes).sum() / 3;
  }
  EXPECT_NEAR(flux, volume, 1e-10 * volume);
  return volume;
}

TEST(LocalRadius, HoldsUpToACapThatIsCutOnASlant) {
  VolumeMesh mesh = checked(tube_mesh(9, 0.7, {0.15, 0.3, 0.7, 4})).mesh;
  for (auto point : mesh.points.colwise()) point.x() += point.y();
  const Surface wall = face_of(mesh, "wall");
  EXPECT_GT(local_radii(wall).maxCoeff(), 2);
  const Vector radii = local_radii(wall, {face_of(mesh, "inlet"), face_of(mesh, "outlet")});
  EXPECT_LT((radii.array() / 0.7 - 1).abs().maxCoeff(), 0.12);
}

TEST(BuiltIn, ATubeHasItsCirclesAreaAndItsLocalRadius) {
  const VolumeMesh mesh = checked(tube_mesh(9, 0.7, {0.15, 0.3, 0.7, 4})).mesh;
  EXPECT_NEAR(enclosed(mesh), pi * 0.49 * 9, 1e-10);
  const Surface wall = face_of(mesh, "wall");
  EXPECT_LT((local_radii(wall).array() - 0.7).abs().maxCoeff(), 0.02);
  const SectionFinder finder(mesh, wall);
  const auto section = finder.smallest_through({4.1, 0.3, -0.2});
  ASSERT_TRUE(section);
  EXPECT_NEAR(section->area, pi * 0.49, 1e-3);
  EXPECT_GT(section->normal.x(), 0.999);
  EXPECT_FALSE(finder.smallest_through({4.1, 0.8, 0}));
}

TEST(BuiltIn, AnyBifurcationIsWholeOrRefused) {
  std::mt19937 random(2);
  std::uniform_real_distribution<double> unit;
  int whole = 0;
  for (int trial = 0; trial < 40; ++trial) {
    const Bifurcation shape{2 + 8 * unit(random), 1, 6 + 9 * unit(random), 0.3 + 1.2 * unit(random),
                            (15 + 155 * unit(random)) * pi / 180};
    SCOPED_TRACE(trial);
    const CellSizes sizes{0.2 + 0.3 * unit(random), 0.3 + unit(random), 1, trial % 5};
    VolumeMesh mesh;
    if (refusal([&] { mesh = bifurcation_mesh(shape, sizes); }) != "no error") continue;
    const VolumeFile made = checked(mesh);
    EXPECT_THAT(made.warnings, ::testing::IsEmpty());
    EXPECT_GT(enclosed(made.mesh), 0);
    const Surface left = face_of(made.mesh, "left");
    EXPECT_NEAR(left.radius(), shape.branch_radius, 1e-9);
    const Point3 along(std::cos(shape.angle / 2), std::sin(shape.angle / 2), 0);
    EXPECT_LT((left.centre() - Point3(shape.length, 0, 0) - shape.branch_length * along).norm(),
              1e-2);
    ++whole;
  }
  EXPECT_GT(whole, 30);
}

TEST(VolumeFiles, AnUntaggedEndIsFoundAlsoIfItIsDomed) {
  VolumeMesh mesh = tube_mesh(4, 1, {0.25, 0.5, 1});
  mesh.faces.clear();
  for (auto point : mesh.points.colwise())
    point.x() *= 1 + 0.05 * (1 - point.tail<2>().squaredNorm());
  mesh = checked(mesh).mesh;
  ASSERT_EQ(mesh.faces.size(), 3);
  EXPECT_GT(face_of(mesh, "cap_1").unevenness(), 0.05);
  EXPECT_NEAR(face_of(mesh, "cap_2").area(), pi, 1e-10);
}

TEST(PointSearch, FindsWhatAFullSearchDoes) {
  const Points points = scattered_vector(3000).reshaped(3, 1000);
  const PointSearch search(points);
  for (Index i = 0; i < 200; ++i) {
    const Point3 target = points.col(i) + 0.3 * points.col(999 - i);
    int nearest = 0;
    (points.colwise() - target).colwise().norm().minCoeff(&nearest);
    EXPECT_EQ(search.nearest(target), nearest);
  }
}

TEST(VolumeFiles, EveryFormatAndEncodingGivesTheSameVessel) {
  const Scratch scratch;
  const Words coarse = {"-3", "-setnumber", "size", "1.2"};
  const VolumeFile first = checked(read_mesh_file(gmsh(scratch, "meshes/bend.geo", coarse)));
  EXPECT_THAT(first.warnings, ::testing::IsEmpty());
  EXPECT_NEAR(face_of(first.mesh, "side").radius(), 1.6, 0.1);
  std::vector<fs::path> files = {scratch / "untagged.vtu", scratch / "complete"};
  for (const Words& form : {Words{"binary.msh", "-bin"}, Words{"old.msh", "-format", "msh2"},
                            Words{"curved.msh", "-order", "2"}, Words{"bend.mesh"}}) {
    gmsh(scratch, "meshes/bend.geo", coarse + Words{"-o"} + form);
    files.push_back(scratch / form[0]);
  }
  ASSERT_EQ(Process(scratch,
                    {"/usr/bin/python3", source_file("tests/support/write_mesh.py"), "bend.mesh"})
                .wait()
                .errors,
            "");
  for (const auto& entry : fs::directory_iterator(scratch / "vtk")) files.push_back(entry.path());
  ASSERT_EQ(files.size(), 13);
  for (const fs::path& file : files) {
    SCOPED_TRACE(file);
    const VolumeMesh mesh = checked(read_mesh_file(file)).mesh;
    EXPECT_EQ(mesh.cells.size(), first.mesh.cells.size());
    EXPECT_NEAR(enclosed(mesh), enclosed(first.mesh), 1e-6);
    Numbers caps;
    for (const auto& face : mesh.faces)
      if (const Surface surface(mesh.points, face.triangles); surface.unevenness() < 0.02)
        caps.push_back(surface.area());
    EXPECT_THAT(caps, AllOf(::testing::SizeIs(3), ::testing::Contains(::testing::DoubleNear(
                                                      face_of(first.mesh, "side").area(), 1e-6))));
    if (file.extension() != ".vtu") continue;
    EXPECT_LT((mesh.fields.at("wall depth").transpose().array() -
               0.001 * mesh.points.row(0).array() - 0.03)
                  .abs()
                  .maxCoeff(),
              1e-12);
  }
  const std::string bytes = contents(scratch / "vtk/3.vtu");
  EXPECT_THAT(refusal([&] {
                read_mesh_file(scratch.write("short.vtu", bytes.substr(0, bytes.size() / 2)));
              }),
              HasSubstr("short.vtu"));
}

/// The corners of a cube, one more point, and these cells from line 14 on.
VolumeFile cube_with(const std::string& cells) {
  return checked(read_mesh_file(Scratch().write(
      "cube.mesh",
      "MeshVersionFormatted 1\nDimension 3\nVertices 9\n0 0 0 0\n1 0 0 0\n0 1 0 0\n0 0 1 0\n"
      "1 1 0 0\n1 0 1 0\n0 1 1 0\n1 1 1 0\n2 2 2 0\nTetrahedra " +
          cells)));
}

TEST(VolumeFiles, InvertedCellsAreTurnedAndFaultsArePlaced) {
  const VolumeMesh mesh = cube_with("2\n1 3 2 4 0\n2 3 4 8 0").mesh;
  for (const Tetrahedron& cell : mesh.cells) EXPECT_GT(mesh.volume(cell), 0);
  EXPECT_NEAR(enclosed(mesh), 0.5, 1e-14);
  EXPECT_EQ(mesh.points.cols(), 5);
  const std::vector<Words> faults = {
      {"2\n1 2 3 4 0\n1 2 3 5 0", "cube.mesh: cell 2, at (0.5, 0.5, 0), is flat"},
      {"3\n1 2 3 4 0\n2 3 4 8 0\n5 6 7 9 0", "cube.mesh: the mesh is in 2 pieces"},
      {"3\n1 2 3 4 0\n2 3 4 8 0\n2 3 4 9 0", "cube.mesh: cell 3"},
      {"1\n1 2 3 10 0", "Wrong node index"},
      {"1\n1 2 3 4 0\n2 3 4 8 0", "cube.mesh:15:"},
      {"2\n1 2 3 4 0", "ends early"},
      {"0", "no tetrahedra"}};
  for (const Words& fault : faults)
    EXPECT_THAT(refusal([&] { cube_with(fault[0]); }), HasSubstr(fault[1]));
}

}  // namespace
}  // namespace intima::test
