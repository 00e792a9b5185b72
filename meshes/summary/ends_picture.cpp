#include "intima/meshes/summary/ends_picture.h"

#include <fmt/format.h>

#include "intima/core/numerics/communicator.h"
#include "intima/core/output_file.h"
#include "intima/core/text.h"
#include "intima/core/xml.h"
#include "intima/meshes/formats/format.h"

namespace intima {
namespace {

// In pixels.
constexpr double panel_width = 560;
constexpr double panel_height = 560;
constexpr double label_room = 120;
constexpr double heading_room = 60;
constexpr double line_height = 15;

constexpr std::size_t most_labels = 60;
constexpr std::string_view picture_mark = "a picture made by intima";

const Eigen::Array3d& colour_of(const std::string& role) {
  static const std::map<std::string, Eigen::Array3d> colours = {
      {"inlet", {213, 60, 30}}, {"outlet", {0, 114, 200}}, {"wall", {235, 228, 220}}};
  return colours.at(role);
}

std::string colour_text(const Eigen::Array3d& colour) {
  const Eigen::Array3i whole = colour.cast<int>();
  return fmt::format("#{:02x}{:02x}{:02x}", whole[0], whole[1], whole[2]);
}

struct Facet {
  std::array<Point3, 3> corners;
  const MeshSummary::Face* face = nullptr;
};

/// The points in one cube of this size become one, which keeps the file small.
std::vector<Facet> coarse_facets(const MeshSummary& summary, const Point3& origin, double size) {
  const Points& points = summary.mesh.points;
  const auto cube_of = [&](int node) {
    const Eigen::Array3i cube = ((points.col(node) - origin) / size).cast<int>();
    return (cube[0] * 1024 + cube[1]) * 1024 + cube[2];
  };
  std::map<int, Eigen::Vector4d> sums;
  for (const VolumeMesh::Face& face : summary.mesh.faces)
    for (const Triangle& triangle : face.triangles)
      for (const int node : triangle)
        sums.try_emplace(cube_of(node), Eigen::Vector4d::Zero()).first->second +=
            points.col(node).homogeneous();
  std::vector<Facet> facets;
  for (const VolumeMesh::Face& face : summary.mesh.faces) {
    const auto known = std::ranges::find(summary.faces, face.name, &MeshSummary::Face::name);
    for (const auto& [a, b, c] : face.triangles) {
      const Triangle cubes = {cube_of(a), cube_of(b), cube_of(c)};
      if (cubes[0] == cubes[1] || cubes[1] == cubes[2] || cubes[2] == cubes[0]) continue;
      facets.push_back({{}, &*known});
      for (int i = 0; i < 3; ++i) facets.back().corners[i] = sums.at(cubes[i]).hnormalized();
    }
  }
  return facets;
}

/// A view along one axis, with two others to the right and upwards.
class View {
 public:
  View(const Eigen::AlignedBox3d& box, int right, int up)
      : box_(box),
        right_(right),
        up_(up),
        towards_eye_(Point3::Unit(right).cross(Point3::Unit(up))),
        scale_(std::min((panel_width - 2 * label_room) / box.sizes().head<2>().maxCoeff(),
                        (panel_height - 80) / box.sizes().tail<2>().maxCoeff())) {}

  double pixel() const { return 1 / scale_; }

  /// From the back to the front.
  std::string surface(std::vector<Facet> facets) const {
    std::ranges::stable_sort(facets, {}, [&](const Facet& facet) {
      return towards_eye_.dot(facet.corners[0] + facet.corners[1] + facet.corners[2]);
    });
    const Point3 light =
        (towards_eye_ + 0.5 * Point3::Unit(up_) - 0.3 * Point3::Unit(right_)).normalized();
    std::string text;
    for (const auto& [corners, face] : facets) {
      const Point3 normal = (corners[1] - corners[0]).cross(corners[2] - corners[0]).normalized();
      if (normal.dot(towards_eye_) <= 0) continue;
      text += fmt::format(
          R"(<path d="M{:.1f} {:.1f} {:.1f}z" color="{}"/>)"
          "\n",
          fmt::join(seen(corners[0]), ","), fmt::join(seen(corners[1]), ","),
          fmt::join(seen(corners[2]), ","),
          colour_text((0.4 + 0.6 * std::max(normal.dot(light), 0.0)) * colour_of(face->role)));
    }
    return "<g class=\"surface\">\n" + text + "</g>\n";
  }

  /// In a column at the nearer side, each as near to its end's height as the others allow.
  std::string labels(const std::vector<MeshSummary::Face>& faces) const {
    std::array<std::vector<const MeshSummary::Face*>, 2> sides;
    for (std::size_t i = 0; i < std::min(faces.size(), most_labels); ++i)
      if (faces[i].role != "wall")
        sides[seen(faces[i].centre).x() > panel_width / 2 ? 1 : 0].push_back(&faces[i]);
    std::string text;
    for (int side = 0; side < 2; ++side) {
      std::ranges::stable_sort(sides[side], {}, [&](auto* face) { return seen(face->centre).y(); });
      const double x = side == 0 ? label_room - 12 : panel_width - label_room + 12;
      double y = 0;
      for (auto left = static_cast<double>(sides[side].size()); const auto* face : sides[side]) {
        const Eigen::Vector2d at = seen(face->centre);
        y = std::max(y + line_height, std::min(at.y(), panel_height - 25 - line_height * left--));
        text += fmt::format(
            R"(<g fill="{0}"><line x1="{1:.1f}" y1="{2:.1f}" x2="{3}" y2="{4:.1f}" stroke="{0}"/>)"
            R"(<circle cx="{1:.1f}" cy="{2:.1f}" r="3.5" stroke="white"/>)"
            R"(<text x="{3}" y="{4:.1f}" dx="{5}" dy="4" text-anchor="{6}">{7}</text></g>)"
            "\n",
            colour_text(colour_of(face->role)), at.x(), at.y(), x, y, side == 0 ? -3 : 3,
            side == 0 ? "end" : "start", xml_text(printable(face->name)));
      }
    }
    return text;
  }

  std::string grid() const {
    const double least = 55 * pixel();
    double step = std::pow(10, std::floor(std::log10(least)));
    for (const double factor : {2.0, 2.5, 2.0}) step *= step < least ? factor : 1;
    std::string text;
    for (const int axis : {right_, up_}) {
      const double first = std::ceil(box_.min()[axis] / step);
      for (int k = 0; k < 12 && (first + k) * step <= box_.max()[axis]; ++k) {
        Point3 place = box_.center();
        place[axis] = (first + k) * step + 0.0;
        const Eigen::Vector2d at = seen(place);
        const std::string mark = fmt::format("{} = {:g}", "xyz"[axis], place[axis]);
        text += axis == up_
                    ? fmt::format(
                          R"(<path d="M8,{0:.1f}H{1}"/><text x="8" y="{0:.1f}" dy="-2">{2}</text>)",
                          at.y(), panel_width - 8, mark)
                    : fmt::format(R"(<path d="M{0:.1f},10V{1}"/><text x="{0:.1f}" y="{1}" dy="12" )"
                                  R"(text-anchor="middle">{2}</text>)",
                                  at.x(), panel_height - 25, mark);
      }
    }
    return "<g class=\"grid\">" + text + "</g>\n";
  }

 private:
  Eigen::Vector2d seen(const Point3& point) const {
    const Point3 way = scale_ * (point - box_.center());
    return {panel_width / 2 + way[right_], panel_height / 2 - way[up_]};
  }

  Eigen::AlignedBox3d box_;
  int right_;
  int up_;
  Point3 towards_eye_;
  double scale_;
};

}  // namespace

std::string ends_picture(const MeshSummary& summary) {
  Eigen::AlignedBox3d box;
  for (const VolumeMesh::Face& face : summary.mesh.faces)
    for (const Triangle& triangle : face.triangles)
      for (const int node : triangle) box.extend(Point3(summary.mesh.points.col(node)));
  std::string text = fmt::format(
      R"(<!-- {0} -->
<svg xmlns="http://www.w3.org/2000/svg" width="{1}" height="{2}" viewBox="0 0 {1} {2}" font-family="sans-serif" font-size="13">
<style>.surface path{{fill:currentColor;stroke:currentColor;stroke-width:.6;stroke-linejoin:round}}.grid path{{stroke:#ddd}}.grid text{{fill:#666;font-size:10px}}</style>
<rect width="100%" height="100%" fill="white"/>
<text x="8" y="24" font-size="16">Check that each <tspan fill="{3}">inlet</tspan> and <tspan fill="{4}">outlet</tspan> is one, and that none is missing.</text>
<text x="8" y="44">geometry.closed_ends closes an end by its name, and geometry.open_ends opens one at [x, y, z]. The coordinates are the file's.</text>
)",
      picture_mark, 3 * panel_width, heading_room + panel_height, colour_text(colour_of("inlet")),
      colour_text(colour_of("outlet")));
  const std::array<View, 3> views = {View(box, 0, 2), View(box, 1, 2), View(box, 0, 1)};
  const std::vector<Facet> facets = coarse_facets(summary, box.min(), 3 * views[0].pixel());
  for (double left = 0; const View& view : views) {
    text += fmt::format("<g transform=\"translate({} {})\">\n{}{}{}</g>\n", left, heading_room,
                        view.grid(), view.surface(facets), view.labels(summary.faces));
    left += panel_width;
  }
  return text + "</svg>\n";
}

std::filesystem::path write_ends_picture(const std::filesystem::path& beside,
                                         MeshSummary& summary) {
  std::filesystem::path path = beside.parent_path() / (beside.stem().string() + "-ends.svg");
  if (!ranks::is_first()) return path;
  try {
    if (std::filesystem::exists(path) && opening_of(path).find(picture_mark) == std::string::npos)
      throw std::runtime_error(path.string() + " exists. Move it");
    write_atomically(path, ends_picture(summary));
    return path;
  } catch (const std::runtime_error& error) {
    summary.warnings.push_back(fmt::format("there is no picture of its ends: {}.", error.what()));
    return {};
  }
}

std::string picture_text(const std::filesystem::path& picture) {
  return picture.empty() ? "" : fmt::format("Check its ends in {}.\n", picture.string());
}

}  // namespace intima
