#include "intima/meshes/volumes/cross_section.h"

#include <cmath>
#include <numbers>
#include <set>

namespace intima {
namespace {

/// Where a plane crosses the edge between two nodes.
struct Crossing {
  int from = 0;
  int to = 0;
  double share = 0;
  Point3 point;

  void weigh(double weight, std::map<int, double>& weights) const {
    weights[from] += (1 - share) * weight;
    weights[to] += share * weight;
  }
};

/// Round the polygon that the plane cuts from a triangle or a tetrahedron.
template <std::size_t corners>
std::vector<Crossing> crossings(const Points& points, const std::array<int, corners>& element,
                                const Point3& position, const Point3& normal) {
  std::array<double, corners> heights{};
  for (std::size_t i = 0; i < corners; ++i)
    heights[i] = normal.dot(points.col(element[i]) - position);
  std::vector<Crossing> found;
  for (std::size_t i = 0; i < corners; ++i) {
    for (std::size_t j = 0; j < corners; ++j) {
      if (heights[i] > 0 || heights[j] <= 0) continue;
      const double share = heights[i] / (heights[i] - heights[j]);
      found.push_back({element[i], element[j], share,
                       (1 - share) * points.col(element[i]) + share * points.col(element[j])});
    }
  }
  if (found.size() == 4) std::swap(found[2], found[3]);
  return found;
}

void normalise(std::map<int, double>& weights) {
  double sum = 0;
  for (const auto& [node, weight] : weights) sum += weight;
  for (auto& [node, weight] : weights) weight /= sum;
}

}  // namespace

CrossSection section_of_cap(const Surface& cap, bool inlet) {
  CrossSection section{cap.centre(), inlet ? Point3(-cap.normal()) : cap.normal(), cap.area()};
  const Vector inside = cap.inside();
  for (Index i = 0; i < cap.size(); ++i) section.over_area[cap.nodes[i]] = cap.areas[i];
  for (const Triangle& triangle : cap.triangles) {
    for (int i = 0; i < 3; ++i) {
      const int a = triangle[i];
      const int b = triangle[(i + 1) % 3];
      if (inside[a] + inside[b] > 0) continue;
      for (const int end : {a, b})
        section.round_rim[cap.nodes[end]] += (cap.points.col(a) - cap.points.col(b)).norm();
    }
  }
  normalise(section.over_area);
  normalise(section.round_rim);
  return section;
}

SectionFinder::SectionFinder(const VolumeMesh& mesh, const Surface& wall)
    : mesh_(mesh),
      wall_(wall),
      cells_around_(Graph::around(mesh.points.cols(), mesh.cells)),
      wall_around_(Graph::around(wall.size(), wall.triangles)),
      in_cap_(mesh.points.cols()),
      seen_(mesh.cells.size()) {
  for (const auto& face : mesh.faces)
    for (const Triangle& triangle : face.triangles)
      for (const int node : triangle) in_cap_[node] = wall.find(node) < 0;
}

CrossSection SectionFinder::cut(const Point3& position, const Point3& normal, int first_cell,
                                bool with_weights) const {
  CrossSection section{position, normal, 0, {first_cell}};
  std::set<int> wall_triangles;
  std::array<bool, 2> cap_nodes_at = {false, false};
  seen_[first_cell] = true;
  for (std::size_t next = 0; next < section.cells.size(); ++next) {
    const auto polygon =
        crossings(mesh_.points, mesh_.cells[section.cells[next]], position, normal);
    for (std::size_t i = 2; i < polygon.size(); ++i) {
      const Point3 corner = polygon[0].point;
      const double area =
          (polygon[i - 1].point - corner).cross(polygon[i].point - corner).norm() / 2;
      section.area += area;
      if (!with_weights) continue;
      for (const std::size_t k : {0UL, i - 1, i}) polygon[k].weigh(area, section.over_area);
    }
    for (const Crossing& edge : polygon) {
      cap_nodes_at = {cap_nodes_at[0] || in_cap_[edge.from], cap_nodes_at[1] || in_cap_[edge.to]};
      for (const int cell : cells_around_[edge.from]) {
        const Tetrahedron& corners = mesh_.cells[cell];
        if (seen_[cell] || std::count(corners.begin(), corners.end(), edge.to) == 0) continue;
        seen_[cell] = true;
        section.cells.push_back(cell);
      }
      if (const int node = with_weights ? wall_.find(edge.from) : -1; node >= 0)
        for (const int triangle : wall_around_[node])
          for (const int corner : wall_.triangles[triangle])
            if (wall_.nodes[corner] == edge.to) wall_triangles.insert(triangle);
    }
  }
  for (const int cell : section.cells) seen_[cell] = false;
  if ((cap_nodes_at[0] && cap_nodes_at[1]) || section.area == 0) section.area = INFINITY;
  for (const int triangle : wall_triangles) {
    Triangle corners = wall_.triangles[triangle];
    for (int& corner : corners) corner = wall_.nodes[corner];
    const auto ends = crossings(mesh_.points, corners, position, normal);
    for (const Crossing& end : ends)
      end.weigh((ends[0].point - ends[1].point).norm(), section.round_rim);
  }
  normalise(section.over_area);
  normalise(section.round_rim);
  return section;
}

std::optional<CrossSection> SectionFinder::smallest_through(const Point3& position) const {
  int home = -1;
  Point3 start;
  for (int cell = 0; cell < std::ssize(mesh_.cells) && home < 0; ++cell) {
    const Eigen::Matrix<double, 3, 4> corners = mesh_.points(Eigen::all, mesh_.cells[cell]);
    const Eigen::Matrix3d edges = corners.rightCols<3>().colwise() - corners.col(0);
    const Point3 shares = edges.inverse() * (position - corners.col(0));
    if (std::min(shares.minCoeff(), 1 - shares.sum()) < -1e-7) continue;
    home = cell;
    // A little way into the cell, so that every plane cuts it.
    start = position + 1e-6 * (corners.rowwise().mean() - position);
  }
  if (home < 0) return {};

  CrossSection best{start, Point3::UnitX(), INFINITY};
  const auto consider = [&](const Point3& normal) {
    CrossSection section = cut(start, normal.normalized(), home, false);
    const bool better = section.area < (1 - 1e-9) * best.area;
    if (better) best = std::move(section);
    return better;
  };
  consider(Point3::UnitX());
  // Near a cap, only the planes that lie almost along it stay inside.
  for (const auto& face : mesh_.faces)
    if (in_cap_[face.triangles[0][0]] || in_cap_[face.triangles[0][1]] ||
        in_cap_[face.triangles[0][2]])
      consider(Surface(mesh_.points, face.triangles).normal());
  constexpr int directions = 24;
  for (int i = 0; i < directions; ++i) {
    const double height = (i + 0.5) / directions;
    const double turn = i * std::numbers::pi * (3 - std::sqrt(5.0));
    const double width = std::sqrt(1 - height * height);
    consider({width * std::cos(turn), width * std::sin(turn), height});
  }
  if (std::isinf(best.area)) return {};
  for (double tilt = 0.25; tilt > 2e-3;) {
    const Point3 normal = best.normal;
    const Point3 u = tilt * normal.unitOrthogonal();
    const Point3 v = normal.cross(u);
    if (!(consider(normal + u) || consider(normal - u) || consider(normal + v) ||
          consider(normal - v)))
      tilt /= 2;
  }
  double downstream = 0;
  for (const int cell : best.cells)
    for (const Crossing& edge : crossings(mesh_.points, mesh_.cells[cell], start, best.normal))
      downstream += edge.to - edge.from;
  return cut(start, downstream >= 0 ? best.normal : Point3(-best.normal), home, true);
}

}  // namespace intima
