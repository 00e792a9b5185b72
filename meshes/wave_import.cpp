#include "intima/meshes/wave_import.h"

#include <fmt/format.h>

#include <set>

#include "intima/core/error.h"
#include "intima/core/text.h"

namespace intima {
namespace {

using Curve = std::function<Point(double)>;

/// The polynomial through points at equal steps of the parameter.
Curve through(const std::vector<Point>& points) {
  return [points](double t) {
    const int degree = static_cast<int>(points.size()) - 1;
    Point sum = Point::Zero();
    for (int i = 0; i <= degree; ++i) {
      double weight = 1;
      for (int k = 0; k <= degree; ++k) weight *= k == i ? 1 : (t * degree - k) / (i - k);
      sum += weight * points[i];
    }
    return sum;
  };
}

Curve edge_curve(const GmshFile& source, int from, const std::vector<int>& between, int to) {
  std::vector<Point> points = {source.points[from]};
  for (const int node : between) points.push_back(source.points[node]);
  points.push_back(source.points[to]);
  return through(points);
}

/// Gordon and Hall's map, for four edges that run around the cell.
ImportedMedia::Cell fill(const std::vector<Curve>& edges) {
  bool curved = false;
  for (const Curve& edge : edges)
    curved = curved ||
             (edge(0.3) - 0.7 * edge(0) - 0.3 * edge(1)).norm() > 1e-9 * (edge(1) - edge(0)).norm();
  return {[edges](double s, double t) -> Point {
            const auto level = [&](const Curve& edge, double at) -> Point {
              return edge(at) - (1 - at) * edge(0) - at * edge(1);
            };
            return (1 - t) * edges[0](s) + t * edges[2](1 - s) + s * level(edges[1], t) +
                   (1 - s) * level(edges[3], 1 - t);
          },
          curved};
}

/// A corner that is nearly flat has no mass, and would force a tiny time step. A quadrilateral
/// with one becomes two triangles.
std::vector<GmshFile::Cell> without_flat_corners(const GmshFile& source) {
  std::vector<GmshFile::Cell> cells;
  for (GmshFile::Cell cell : source.cells) {
    const auto edge = [&](int i) {
      return edge_curve(source, cell.corners[i], cell.edge_nodes[i], cell.corners[(i + 1) % 4]);
    };
    for (int turn = 0; turn < 4 && cell.corners.size() == 4; ++turn) {
      const Point ahead = edge(0)(0.01) - edge(0)(0);
      const Point behind = edge(3)(0.99) - edge(3)(1);
      if (ahead.normalized().dot(behind.normalized()) < -0.97) {
        const auto [corners, nodes] = std::pair(cell.corners, cell.edge_nodes);
        cells.push_back(
            {{corners[0], corners[1], corners[2]}, cell.line, cell.name, {nodes[0], nodes[1], {}}});
        cell.corners = {corners[2], corners[3], corners[0]};
        cell.edge_nodes = {nodes[2], nodes[3], {}};
      }
      std::rotate(cell.corners.begin(), cell.corners.begin() + 1, cell.corners.end());
      std::rotate(cell.edge_nodes.begin(), cell.edge_nodes.begin() + 1, cell.edge_nodes.end());
    }
    cells.push_back(cell);
  }
  return cells;
}

void add_cell(const GmshFile& source, const GmshFile::Cell& cell, bool cut, int medium,
              ImportedMedia& media) {
  const std::size_t n = cell.corners.size();
  std::vector<Curve> edges;
  Point centre = Point::Zero();
  double area = 0;
  for (std::size_t i = 0; i < n; ++i) {
    edges.push_back(
        edge_curve(source, cell.corners[i], cell.edge_nodes[i], cell.corners[(i + 1) % n]));
    const Point from = edges[i](0);
    const Point to = edges[i](1);
    centre += edges[i](0.5) / static_cast<double>(n);
    area += (from.x() * to.y() - from.y() * to.x()) / 2;
    media.low = media.low.cwiseMin(from);
    media.high = media.high.cwiseMax(from);
    media.longest_edges[medium] =
        std::max(media.longest_edges[medium], (to - from).norm() / (cut ? 2 : 1));
  }
  media.areas[medium] += std::abs(area);
  if (!cut) return media.cells[medium].push_back(fill(edges));
  for (std::size_t i = 0; i < n; ++i) {
    const Curve& after = edges[i];
    const Curve& before = edges[(i + n - 1) % n];
    media.cells[medium].push_back(
        fill({[after](double t) { return after(t / 2); }, through({after(0.5), centre}),
              through({centre, before(0.5)}), [before](double t) { return before(0.5 + t / 2); }}));
  }
}

}  // namespace

ImportedMedia import_media(const GmshFile& source) {
  const std::vector<GmshFile::Cell> cells = without_flat_corners(source);
  std::set<std::string> names;
  std::set<std::string> with_triangles;
  for (const auto& cell : cells) {
    names.insert(lower_case(trim(cell.name)));
    if (cell.corners.size() == 3) with_triangles.insert(lower_case(trim(cell.name)));
  }
  if (names != std::set<std::string>{"fluid", "solid"}) {
    std::vector<std::string> found;
    found.reserve(names.size());
    for (const auto& name : names)
      found.push_back(name.empty() ? "cells without a name" : in_quotes(name));
    throw InputError(
        fmt::format("{}:{}: the physical surfaces found are: {}. Name them fluid and solid.",
                    source.file, source.names_line, join(found)));
  }
  ImportedMedia media;
  media.low = media.high = source.points[source.cells[0].corners[0]];
  for (const auto& cell : cells) {
    const std::string name = lower_case(trim(cell.name));
    add_cell(source, cell, with_triangles.contains(name), name == "fluid" ? 0 : 1, media);
  }
  for (const auto& edge : source.edges)
    if (const std::string name = lower_case(trim(edge.name)); name == "free" || name == "rigid")
      media.boundaries.emplace_back(
          Arc{edge_curve(source, edge.ends[0], edge.between, edge.ends[1])},
          name == "free" ? WaveBoundary::free : WaveBoundary::rigid);
  return media;
}

}  // namespace intima
