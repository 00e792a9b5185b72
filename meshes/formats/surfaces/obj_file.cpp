// Reads Wavefront's OBJ.
#include <fmt/format.h>

#include <charconv>
#include <set>

#include "intima/core/text.h"
#include "intima/meshes/formats/surfaces/surface_builder.h"
#include "intima/meshes/formats/surfaces/surface_file.h"
#include "intima/meshes/formats/word_reader.h"

namespace intima {
namespace {

/// Each is VERTEX, or VERTEX/TEXTURE/NORMAL. A negative one counts back from the latest vertex.
void read_corners(WordReader& reader, int points, std::vector<int>& corners) {
  corners.clear();
  while (reader.line_has_more()) {
    std::string_view word = reader.word();
    if (word == "\\") word = reader.word();
    const std::string_view vertex = word.substr(0, word.find('/'));
    long number = 0;
    if (std::from_chars(vertex.begin(), vertex.end(), number).ptr != vertex.end() || number == 0 ||
        number > points || number < -points)
      reader.refuse(fmt::format("{} is none of the {} vertices above this line. Correct it.",
                                in_quotes(word), points));
    corners.push_back(static_cast<int>(number < 0 ? points + number : number - 1));
  }
  if (corners.size() < 3) reader.refuse("this face has fewer than three vertices. Remove it.");
}

VolumeFile read_obj(const std::string& text, const std::string& file, bool by_material) {
  // These say how it looks.
  const std::set<std::string_view> looks = {"vn", "vt", "vp", "s", "mtllib", "usemtl", "g", "o"};
  SurfaceBuilder surface(file);
  WordReader reader(text, file);
  std::vector<int> corners;
  std::string unused;
  for (std::string_view word = reader.word(); !word.empty(); word = reader.word()) {
    if (word == "v") {
      Point3 point;
      for (double& coordinate : point) coordinate = reader.number("a coordinate below 1e15");
      surface.add_point(point);
    } else if (word == "f") {
      read_corners(reader, surface.points(), corners);
      surface.add_polygon(corners);
    } else if (by_material ? word == "usemtl" : word == "g" || word == "o") {
      surface.begin_face(std::string(reader.rest_of_line()));
    } else if (unused.empty() && !looks.contains(word)) {
      unused = fmt::format("only its polygons count. The first other thing is {}, on line {}.",
                           in_quotes(word), reader.line());
    }
    reader.rest_of_line();
  }
  VolumeFile read = surface.finish();
  if (!unused.empty()) read.warnings.push_back(unused);
  return read;
}

}  // namespace

VolumeFile parse_obj(std::string bytes, const std::string& file) {
  const std::string text = without_code_fences(decode_text(std::move(bytes)));
  VolumeFile read = read_obj(text, file, false);
  if (read.mesh.faces.size() > 1 || text.find("usemtl") == text.rfind("usemtl")) return read;
  return read_obj(text, file, true);
}

}  // namespace intima
