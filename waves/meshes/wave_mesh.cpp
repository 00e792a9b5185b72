#include "intima/waves/meshes/wave_mesh.h"

#include <Eigen/LU>

#include <algorithm>
#include <map>
#include <numeric>

namespace intima {
namespace {

/// The corners at which each side starts and ends.
constexpr std::array<std::array<int, 2>, 4> side_corners = {{{2, 0}, {1, 3}, {0, 1}, {3, 2}}};

Point corner_of_square(int corner) {
  return {corner % 2, corner / 2};
}

std::optional<Point> invert(const WaveMesh::Map& map, const Point& target) {
  constexpr double h = 1e-5;
  Point at(0.5, 0.5);
  for (int iteration = 0; iteration < 30; ++iteration) {
    const Point here = map(at.x(), at.y());
    Eigen::Matrix2d jacobian;
    jacobian << (map(at.x() + h, at.y()) - here) / h, (map(at.x(), at.y() + h) - here) / h;
    const Point change = jacobian.inverse() * (target - here);
    const Point next = (at + change).cwiseMax(0).cwiseMin(1);
    if ((next - at).norm() < 1e-12)
      return change.norm() < 1e-7 ? std::optional(next) : std::nullopt;
    at = next;
  }
  return std::nullopt;
}

}  // namespace

WaveMesh::Map WaveMesh::map(int cell) const {
  if (cells[cell].map) return cells[cell].map;
  const auto& c = cells[cell].corners;
  return [v = std::array{vertices[c[0]], vertices[c[1]], vertices[c[2]], vertices[c[3]]}](
             double s, double t) -> Point {
    return (1 - t) * ((1 - s) * v[0] + s * v[1]) + t * ((1 - s) * v[2] + s * v[3]);
  };
}

std::array<int, 2> WaveMesh::ends(const Edge& edge) const {
  const auto& corners = cells[edge.cell].corners;
  return {corners[side_corners[edge.side][0]], corners[side_corners[edge.side][1]]};
}

Arc WaveMesh::arc(const Edge& edge) const {
  return {[map = map(edge.cell), start = corner_of_square(side_corners[edge.side][0]),
           end = corner_of_square(side_corners[edge.side][1])](double t) {
    const Point at = start + t * (end - start);
    return map(at.x(), at.y());
  }};
}

std::vector<int> WaveMesh::edge_nodes(int side, int degree) {
  const auto offset = [&](int corner) { return corner % 2 + (degree + 1) * (corner / 2); };
  std::vector<int> nodes;
  for (int k = 0; k <= degree; ++k)
    nodes.push_back((degree - k) * offset(side_corners[side][0]) +
                    k * offset(side_corners[side][1]));
  return nodes;
}

std::vector<WaveMesh::Edge> WaveMesh::outline() const {
  std::map<std::array<int, 2>, Edge> open;
  for (int cell = 0; cell < std::ssize(cells); ++cell) {
    for (int side = 0; side < 4; ++side) {
      const auto [a, b] = ends({cell, side});
      if (open.erase({b, a}) == 0) open[{a, b}] = {cell, side};
    }
  }
  std::vector<Edge> edges;
  edges.reserve(open.size());
  for (const auto& [corners, edge] : open) edges.push_back(edge);
  return edges;
}

std::vector<std::optional<WaveMesh::Place>> WaveMesh::locate(
    const std::vector<Position>& points) const {
  std::vector<int> by_x(points.size());
  std::iota(by_x.begin(), by_x.end(), 0);
  std::sort(by_x.begin(), by_x.end(), [&](int a, int b) { return points[a].x() < points[b].x(); });
  std::vector<std::optional<Place>> places(points.size());
  for (int cell = 0; cell < std::ssize(cells); ++cell) {
    Point low = vertices[cells[cell].corners[0]];
    Point high = low;
    for (const int corner : cells[cell].corners) {
      low = low.cwiseMin(vertices[corner]);
      high = high.cwiseMax(vertices[corner]);
    }
    const double slack = (cells[cell].map ? 0.3 : 1e-7) * (high - low).norm();
    auto next = std::partition_point(by_x.begin(), by_x.end(),
                                     [&](int i) { return points[i].x() < low.x() - slack; });
    for (; next != by_x.end() && points[*next].x() <= high.x() + slack; ++next) {
      const Position& point = points[*next];
      if (places[*next] || point.y() < low.y() - slack || point.y() > high.y() + slack) continue;
      const auto reference = invert(map(cell), point.head<2>());
      if (!reference) continue;
      Place place{cell, 0, {reference->x(), reference->y(), 0}};
      if (!levels.empty()) {
        const auto above = std::upper_bound(levels.begin() + 1, levels.end() - 1, point.z());
        place.level = static_cast<int>(above - levels.begin()) - 1;
        place.reference.z() = (point.z() - above[-1]) / (above[0] - above[-1]);
      }
      if (std::abs(place.reference.z() - 0.5) < 0.5 + 1e-7) places[*next] = place;
    }
  }
  return places;
}

Eigen::MatrixXi WaveMesh::number_nodes(int degree) const {
  Eigen::MatrixXi nodes =
      Eigen::MatrixXi::Constant((degree + 1) * (degree + 1), std::ssize(cells), -1);
  int count = static_cast<int>(vertices.size());
  std::map<std::array<int, 2>, int> first_of_edge;
  for (int cell = 0; cell < nodes.cols(); ++cell) {
    for (int side = 0; side < 4; ++side) {
      const auto [a, b] = ends({cell, side});
      const auto along = edge_nodes(side, degree);
      nodes(along[0], cell) = a;
      const auto twin = first_of_edge.extract({b, a});
      if (twin.empty()) first_of_edge[{a, b}] = count;
      for (int k = 1; k < degree; ++k)
        nodes(along[k], cell) = twin.empty() ? count++ : twin.mapped() + degree - 1 - k;
    }
    for (int& node : nodes.col(cell))
      if (node < 0) node = count++;
  }
  return nodes;
}

}  // namespace intima
