// Reads STL.
#include <boost/algorithm/string/predicate.hpp>
#include <fmt/format.h>

#include <cstring>

#include "intima/core/error.h"
#include "intima/core/text.h"
#include "intima/meshes/formats/surfaces/surface_builder.h"
#include "intima/meshes/formats/surfaces/surface_file.h"
#include "intima/meshes/formats/word_reader.h"

namespace intima {
namespace {

constexpr std::size_t stl_head = 84;
constexpr std::size_t stl_facet = 50;

/// STL repeats a point in each of its triangles.
class Facets {
 public:
  explicit Facets(const std::string& file) : surface(file) {}

  void add_corner(const Point3& point) {
    corners.push_back(distinct_.number_of(point));
    if (corners.back() == surface.points()) surface.add_point(point);
  }
  void close() {
    surface.add_polygon(corners);
    corners.clear();
  }

  SurfaceBuilder surface;
  std::vector<int> corners;

 private:
  DistinctPoints distinct_;
};

VolumeFile binary_stl(std::string_view bytes, std::uint32_t count, const std::string& file) {
  Facets facets(file);
  const std::size_t held = (bytes.size() - stl_head) / stl_facet;
  // Some programs leave the count at 0.
  if (count > held || (count != 0 && count < held))
    throw InputError(fmt::format(
        "{}: its head counts {} triangles, and it has room for {}. Save the surface again.", file,
        count, held));
  facets.surface.expect(static_cast<double>(held));
  for (std::size_t i = 0; i < held; ++i) {
    Eigen::Matrix3f corners;
    std::memcpy(corners.data(), &bytes[stl_head + i * stl_facet + 12], sizeof corners);
    for (const auto corner : corners.colwise()) facets.add_corner(corner.cast<double>());
    facets.close();
  }
  return facets.surface.finish();
}

VolumeFile text_stl(const std::string& text, const std::string& file) {
  Facets facets(file);
  WordReader reader(text, file);
  for (std::string_view word = reader.word(); !word.empty(); word = reader.word()) {
    const auto is = [&](const char* name) {
      return boost::iequals(word, name, std::locale::classic());
    };
    if (word == "vertex" || is("vertex")) {
      Point3 point;
      for (double& coordinate : point) coordinate = reader.number("a coordinate below 1e15");
      facets.add_corner(point);
    } else if (word == "facet" || is("facet")) {
      // The normal may be anything, since the corners' order tells it.
      while (reader.line_has_more() && !boost::istarts_with(reader.ahead(), "outer")) reader.word();
    } else if (word == "outer" || word == "loop" || word == "endfacet" || is("outer") ||
               is("loop") || is("endfacet")) {
      continue;
    } else if (is("endloop")) {
      if (facets.corners.size() < 3)
        reader.refuse("this facet has fewer than three vertices. Remove it.");
      facets.close();
    } else if (is("solid") || is("endsolid") || is("end") || is("color")) {
      const std::string name(reader.rest_of_line());
      if (is("solid")) facets.surface.begin_face(name);
    } else {
      reader.refuse(fmt::format("{} is no word of STL. Correct it, or save the surface again.",
                                in_quotes(word)));
    }
  }
  if (!facets.corners.empty()) reader.refuse("the file ends early. Save the surface again.");
  return facets.surface.finish();
}

}  // namespace

VolumeFile parse_stl(std::string bytes, const std::string& file) {
  std::uint32_t count = 0;
  if (bytes.size() >= stl_head) std::memcpy(&count, &bytes[stl_head - 4], 4);
  // A binary file may start with "solid" too.
  if (bytes.size() == stl_head + count * stl_facet) return binary_stl(bytes, count, file);
  const std::string opening = lower_case(decode_text(bytes.substr(0, 2000)));
  if (bytes.size() >= stl_head && opening.find("facet") == std::string::npos &&
      opening.find('\0') != std::string::npos)
    return binary_stl(bytes, count, file);
  return text_stl(without_code_fences(decode_text(std::move(bytes))), file);
}

}  // namespace intima
