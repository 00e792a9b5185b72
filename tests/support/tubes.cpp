#include "support/tubes.h"

#include <fmt/format.h>

#include <numbers>

namespace intima::test {
namespace {

template <typename Number>
std::string raw(Number number, bool big_endian = false) {
  std::string bytes(reinterpret_cast<const char*>(&number), sizeof number);
  if (big_endian) std::reverse(bytes.begin(), bytes.end());
  return bytes;
}

}  // namespace

Polygons Polygons::tube(int round, int along, double length,
                        const std::function<Point3(double, double)>& place) {
  Polygons tube;
  for (int ring = 0; ring <= along; ++ring) {
    for (int i = 0; i < round; ++i) {
      tube.points.push_back(place(2 * std::numbers::pi * i / round, length * ring / along));
      const int a = ring * round + i;
      const int b = ring * round + (i + 1) % round;
      if (ring < along) tube.corners.push_back({a, b, b + round, a + round});
    }
  }
  return tube;
}

Polygons Polygons::tube(int round, int along, double length, double radius, double end_radius) {
  return tube(round, along, length, [=](double angle, double z) {
    const double r = std::lerp(radius, end_radius, z / length);
    return Point3(r * std::cos(angle), r * std::sin(angle), z);
  });
}

Polygons Polygons::in_triangles() const {
  Polygons split{points};
  for (std::size_t k = 0; k < corners.size(); ++k) {
    for (std::size_t i = 2; i < corners[k].size(); ++i)
      split.corners.push_back({corners[k][0], corners[k][i - 1], corners[k][i]});
    if (!tags.empty()) split.tags.resize(split.corners.size(), tags[k]);
  }
  return split;
}

Polygons Polygons::capped(int round) const {
  Polygons closed = *this;
  closed.tags.assign(corners.size(), 1);
  for (const int first : {0, static_cast<int>(points.size()) - round}) {
    closed.corners.emplace_back();
    for (int i = 0; i < round; ++i) closed.corners.back().push_back(first + i);
    closed.tags.push_back(first == 0 ? 2 : 3);
  }
  return closed;
}

std::string Polygons::stl_text() const {
  const Polygons split = in_triangles();
  std::string text;
  for (std::size_t k = 0; k < split.corners.size(); ++k) {
    if (k == 0 || (!tags.empty() && split.tags[k] != split.tags[k - 1]))
      text +=
          fmt::format("{}solid {}\n", k == 0 ? "" : "endsolid\n", tags.empty() ? 1 : split.tags[k]);
    text += "facet normal 0 0 0\n outer loop\n";
    for (const int corner : split.corners[k])
      text += fmt::format("  vertex {:.9g}\n", fmt::join(points[corner], " "));
    text += " endloop\nendfacet\n";
  }
  return text + "endsolid\n";
}

std::string Polygons::stl_binary() const {
  const Polygons split = in_triangles();
  std::string bytes =
      fmt::format("{:80}", "solid, but binary") + raw(static_cast<int>(split.corners.size()));
  for (const auto& triangle : split.corners) {
    bytes.append(12, '\0');
    for (const int corner : triangle)
      for (const double coordinate : points[corner]) bytes += raw(static_cast<float>(coordinate));
    bytes.append(2, '\0');
  }
  return bytes;
}

std::string Polygons::obj() const {
  std::string text = "# A tube\nmtllib none.mtl\nvn 0 0 1\n";
  for (const Point3& point : points) text += fmt::format("v {}\n", fmt::join(point, " "));
  for (std::size_t k = 0; k < corners.size(); ++k) {
    text += tags.empty() ? "f" : fmt::format("g {}\nf", tags[k]);
    for (const int corner : corners[k])
      text += k % 2 == 0 ? fmt::format(" {}//1", corner + 1)
                         : fmt::format(" {}", corner - std::ssize(points));
    text += '\n';
  }
  return text;
}

std::string Polygons::ply(const std::string& format) const {
  std::string bytes = fmt::format(
      "ply\nformat {} 1.0\ncomment A tube\nelement vertex {}\nproperty double x\nproperty double "
      "y\n"
      "property double z\nproperty float height\nelement face {}\nproperty list uchar int "
      "vertex_indices\n{}end_header\n",
      format, points.size(), corners.size(), tags.empty() ? "" : "property short label\n");
  const auto add = [&](auto number) {
    bytes +=
        format == "ascii" ? fmt::format("{} ", number) : raw(number, format == "binary_big_endian");
  };
  for (const Point3& point : points) {
    for (const double coordinate : point) add(coordinate);
    add(static_cast<float>(point.z()));
    if (format == "ascii") bytes += '\n';
  }
  for (std::size_t k = 0; k < corners.size(); ++k) {
    add(static_cast<std::uint8_t>(corners[k].size()));
    for (const int corner : corners[k]) add(corner);
    if (!tags.empty()) add(static_cast<std::int16_t>(tags[k]));
    if (format == "ascii") bytes += '\n';
  }
  return bytes;
}

std::string Polygons::vtp() const {
  const auto array = [](const char* type, const char* name, const auto& values,
                        int components = 1) {
    return fmt::format(
        R"(<DataArray type="{}" Name="{}" NumberOfComponents="{}" format="ascii">{}</DataArray>)",
        type, name, components, fmt::join(values, " "));
  };
  std::vector<double> coordinates;
  for (const Point3& point : points)
    coordinates.insert(coordinates.end(), point.begin(), point.end());
  std::vector<int> all;
  std::vector<std::size_t> ends;
  for (const auto& polygon : corners) {
    all.insert(all.end(), polygon.begin(), polygon.end());
    ends.push_back(all.size());
  }
  return fmt::format(
      R"(<VTKFile type="PolyData"><PolyData><Piece NumberOfPoints="{}" NumberOfPolys="{}"><Points>{}</Points><Polys>{}{}</Polys><CellData>{}</CellData></Piece></PolyData></VTKFile>)",
      points.size(), corners.size(), array("Float64", "Points", coordinates, 3),
      array("Int32", "connectivity", all), array("Int32", "offsets", ends),
      tags.empty() ? "" : array("Int32", "ModelFaceID", tags));
}

}  // namespace intima::test
