// Cells of other shapes, the formats that only a library reads, and damage to all of them.
#include <numbers>
#include <random>

#include "intima/core/text.h"
#include "intima/meshes/formats/mesh_file.h"
#include "intima/meshes/formats/mesh_text.h"
#include "intima/meshes/volumes/mesh_check.h"
#include "support/program.h"
#include "support/tubes.h"

namespace intima::test {
namespace {

double volume_in(VolumeFile read) {
  check_and_mend(read);
  double volume = 0;
  for (const Tetrahedron& cell : read.mesh.cells) volume += read.mesh.volume(cell);
  for (const std::string& warning : read.warnings) EXPECT_THAT(warning, Not(HasSubstr("fold")));
  return volume;
}

/// A cube of 3 by 3 by 3 blocks, with its points in any order and its inner ones moved. A block is
/// a hexahedron, six pyramids, or two prisms like all in its column.
CellFile mixed_cube(std::mt19937& random) {
  std::vector<int> number(64 + 27);
  std::iota(number.begin(), number.end(), 0);
  std::shuffle(number.begin(), number.end(), random);
  CellFile file{.points = Points::Zero(3, 91)};
  for (int i = 0; i < 64; ++i) {
    for (int d = 0; d < 3; ++d) {
      const int place = (i >> (2 * d)) & 3;
      file.points(d, number[i]) =
          place + (place % 3 == 0 ? 0 : std::uniform_real_distribution(-0.12, 0.12)(random));
    }
  }
  const auto in_prisms = random();
  for (int block = 0; block < 27; ++block) {
    std::vector<int> at;
    for (const int offset : {0, 1, 5, 4, 16, 17, 21, 20})
      at.push_back(number[block % 3 + 4 * (block / 3 % 3) + 16 * (block / 9) + offset]);
    file.points.col(number[64 + block]) = file.points(Eigen::all, at).rowwise().mean();
    if (((in_prisms >> (block % 9)) & 1U) != 0) {
      file.add_cell(3, std::array{at[0], at[1], at[2], at[4], at[5], at[6]});
      file.add_cell(3, std::array{at[0], at[2], at[3], at[3], at[4], at[6], at[7], at[7]});
    } else if (random() % 2 == 0) {
      file.add_cell(3, at);
    } else {
      for (const auto& [a, b, c, d] : {std::array{0, 1, 2, 3},
                                       {4, 5, 6, 7},
                                       {0, 1, 5, 4},
                                       {1, 2, 6, 5},
                                       {2, 3, 7, 6},
                                       {3, 0, 4, 7}})
        file.add_cell(3, std::array{at[a], at[b], at[c], at[d], number[64 + block]});
    }
  }
  return file;
}

TEST(SplitCells, FillTheirVolumeAndMeetSideToSide) {
  std::mt19937 random(29);
  for (int trial = 0; trial < 50; ++trial) {
    VolumeFile read = mesh_of(mixed_cube(random));
    EXPECT_NEAR(volume_in(read), 27, 1e-12);
    check_and_mend(read);
    double area = 0;
    for (const auto& face : read.mesh.faces)
      area += Surface(read.mesh.points, face.triangles).area();
    ASSERT_NEAR(area, 54, 1e-12) << trial;
  }
}

TEST(SplitCells, KeepTheirFacesInEveryFormat) {
  const Scratch scratch;
  for (const std::string hex : {"0", "1"}) {
    for (const std::string name : {"pipe.msh", "pipe.vtk", "pipe.unv", "pipe.bdf"}) {
      gmsh(scratch, "tests/faults/prisms.geo", {"-3", "-setnumber", "hex", hex, "-o", name});
      VolumeFile read = read_mesh_file(scratch / name);
      check_and_mend(read);
      EXPECT_THAT(read.warnings, ::testing::IsEmpty()) << name;
      ASSERT_EQ(read.mesh.faces.size(), 3) << name;
      double section = INFINITY;
      for (const auto& face : read.mesh.faces)
        section = std::min(section, Surface(read.mesh.points, face.triangles).area());
      EXPECT_NEAR(volume_in(read), 20 * section, 1e-3) << name;
    }
  }
}

/// A prism with a pyramid on one of its sides.
const std::string medit_house =
    "MeshVersionFormatted 3 Dimension 3\nPrisms 1\n1 2 3 4 5 6 0\nPyramids 1 1 2 5 4 7 0\nVertices "
    "7\n"
    "0 0 0 0\n1 0 0 0\n0 1 0 0\n0 0 1 0\n1 0 1 0\n0 1 1 0\n.5 -1 .5 0\n";

/// Two tetrahedra, which Fluent gives by their sides.
const std::string fluent_pair = R"((0 "two cells")
(2 3)
(10 (0 1 5 0 3))
(13(0 1 7 0))
(10 (1 1 5 1 3)(
0 0 0
1 0 0
0 1 0
0 0 1
1 1 1
))
(13 (3 1 1 2 3)(
2 3 4 1 2
))
(13 (4 2 7 3 3)(
1 2 3 1 0
1 4 2 1 0
1 3 4 1 0
2 5 3 2 0
3 5 4 2 0
4 5 2 2 0
))
(12 (0 1 2 0))
(12 (2 1 2 1 2))
(39 (2 fluid blood)())
)";

TEST(Formats, OfMeditAndFluentGiveAllTheirCells) {
  const Scratch scratch;
  EXPECT_NEAR(volume_in(read_mesh_file(scratch.write("a.mesh", medit_house))), 0.5 + 1.0 / 3,
              1e-14);
  EXPECT_NEAR(volume_in(read_mesh_file(scratch.write("a.msh", fluent_pair))), 0.5, 1e-14);
}

TEST(Formats, OfCadGiveASurfaceAndOthersAreNamed) {
  const Scratch scratch;
  gmsh(scratch, "tests/faults/prisms.geo", {"-0", "-o", "pipe.step"});
  const auto facts = nlohmann::json::parse(intima(scratch, {"mesh", "pipe.step", "--json"}).out);
  EXPECT_NEAR(facts["surface_volume"], 80 * std::numbers::pi, 0.5);
  EXPECT_EQ(facts["faces"].size(), 3);
  for (const auto& [name, text, told] : std::vector<std::array<std::string, 3>>{
           {"a.inp", "*Heading",
            "Abaqus files are not read. Save it in a format that is read: Gmsh"},
           {"a.xml", "<Xdmf Version='3.0'>", "XDMF files are not read"},
           {"a.vtu", "version https://git-lfs.github.com/spec/v1", "git lfs pull"},
           {"a.txt", "System \"touch ran\";", "its format is not known"}})
    EXPECT_THAT(
        refusal([&, &file = name, &bytes = text] { read_mesh_file(scratch.write(file, bytes)); }),
        HasSubstr(told));
}

TEST(Formats, KeepAnyNameOfAFace) {
  const Scratch scratch;
  VolumeFile read = read_mesh_file(scratch.write("a.mesh", medit_house));
  check_and_mend(read);
  const std::string name = read.mesh.faces[0].name = "a <\"b\"> & 大動脈";
  read.mesh.faces.resize(1);
  EXPECT_EQ(read_mesh_file(scratch.write("a.vtu", vtu_bytes(read.mesh))).mesh.faces.at(0).name,
            name);
  std::string stl = Polygons::tube(8, 2, 3).stl_text();
  stl.replace(0, stl.find('\n'), "solid 上行大動脈と下行大動脈");
  EXPECT_EQ(read_mesh_file(scratch.write("a.stl", stl)).mesh.faces.at(0).name,
            "上行大動脈と下行大動脈");
}

/// Some damage leaves a sound file. None may end the program in another way than by a message.
TEST(Formats, ThatAreDamagedAreRefusedWithinLimits) {
  const Scratch scratch;
  const Polygons tube = Polygons::tube(12, 4, 5).capped(12);
  std::map<std::string, std::string> files = {{"text.stl", tube.stl_text()},
                                              {"binary.stl", tube.stl_binary()},
                                              {"a.obj", tube.obj()},
                                              {"text.ply", tube.ply("ascii")},
                                              {"binary.ply", tube.ply("binary_little_endian")},
                                              {"a.vtp", tube.vtp()},
                                              {"a.cas", fluent_pair}};
  for (const char* name : {"legacy-surface.vtk", "legacy-volume.vtk", "lz4.vtu", "lzma.vtu",
                           "surface.vtu", "surface.msh", "surface.mesh"})
    files[name] = contents(source_file("tests/faults/imports/formats") / name);
  for (const std::string name : {"a.unv", "a.bdf"}) {
    gmsh(scratch, "tests/faults/prisms.geo", {"-3", "-clscale", "3", "-o", name});
    files[name] = contents(scratch / name);
  }
  std::mt19937 random(29);
  for (const auto& [name, whole] : files) {
    for (int trial = 0; trial < 3; ++trial) {
      std::string bytes = whole;
      const std::size_t at = bytes.size() / 8 + random() % (bytes.size() / 4);
      if (trial == 0) bytes.resize(at);
      for (std::size_t i = 0; trial == 1 && i < 40; ++i)
        bytes[at + i] = static_cast<char>(random());
      if (trial == 2) bytes.insert(bytes.find_first_of("123456789", random() % 300), "2000000");
      scratch.write(name, bytes);
      const Exit exit =
          Process(scratch,
                  {"/bin/sh", "-c", "ulimit -v 3000000; ulimit -t 60; exec \"$0\" mesh \"$1\"",
                   built_file("intima"), name})
              .wait();
      if (trial > 0 && exit.code == 0) continue;
      EXPECT_EQ(exit.code, 2) << name << " " << trial << exit.errors;
      EXPECT_THAT(exit.errors, HasSubstr("error: " + name));
    }
  }
}

TEST(Text, IsDecodedByItsLibraryOrRefusedWithTheCause) {
  using namespace std::string_literals;
  for (const std::string& bytes : {"µm\n"s, "\xEF\xBB\xBFµm\r\n"s, "\xB5m\r\x1A"s,
                                   "\xFF\xFE\xB5\0m\0\n\0"s, "\xFE\xFF\0\xB5\0m\0\n"s})
    EXPECT_EQ(decode_text(bytes), "µm\n");
  EXPECT_THAT(refusal([] { decode_text("\x93quoted\x94", "a.csv"); }),
              HasSubstr("a.csv:1: its encoding is not UTF-8"));
  EXPECT_THAT(refusal([] { decode_text("a\0b\0c\0"s); }), HasSubstr("without a byte order mark"));
  EXPECT_EQ(stable_hash(""), 0x2D06800538D394C2U);  // XXH3's published value.
}

}  // namespace
}  // namespace intima::test
