#include "intima/waves/meshes/wave_import.h"

#include <fmt/format.h>

#include <map>
#include <set>

#include "intima/core/text.h"
#include "intima/meshes/formats/gmsh_names.h"

namespace intima {
namespace {

ImportedMedia::Cell fill(const CellEdges& edges) {
  bool curved = false;
  for (const auto& [edge] : edges)
    curved = curved ||
             (edge(0.3) - 0.7 * edge(0) - 0.3 * edge(1)).norm() > 1e-9 * (edge(1) - edge(0)).norm();
  return {fill_cell(edges), curved};
}

/// 0 for the fluid, 1 for the solid, and else 2.
int medium_of(const GmshFile::Cell& cell) {
  const std::string name = plain_name(cell.name);
  return name == "fluid" ? 0 : (name == "solid" ? 1 : 2);
}

/// Each cell once. A surface of another name may only repeat cells of the two media.
std::vector<GmshFile::Cell> cells_of_media(const GmshFile& source, ImportedMedia& media) {
  std::vector<GmshFile::Cell> cells;
  std::array<std::set<std::set<int>>, 2> seen;
  for (const auto& cell : source.cells)
    if (medium_of(cell) < 2 &&
        seen[medium_of(cell)].emplace(cell.corners.begin(), cell.corners.end()).second)
      cells.push_back(cell);
  bool complete = !seen[0].empty() && !seen[1].empty();
  std::set<std::string> others;
  for (const auto& cell : source.cells) {
    if (medium_of(cell) < 2) continue;
    const std::set<int> corners(cell.corners.begin(), cell.corners.end());
    complete = complete && (seen[0].contains(corners) || seen[1].contains(corners));
    others.insert(in_quotes(cell.name));
  }
  if (!complete)
    source.refuse(fmt::format(
        "every cell must be fluid or solid, and there must be both. {} Name them fluid and solid, "
        "or "
        "say which is which: geometry.names = {{ fluid = \"NAME\", solid = [\"NAME\", 3] }}.",
        list_surfaces(source)));
  if (!others.empty())
    media.warnings.push_back(
        fmt::format("the surface {} is unused: its cells are fluid or solid already.",
                    join_some({others.begin(), others.end()})));
  return cells;
}

void add_boundaries(const GmshFile& source, ImportedMedia& media) {
  std::set<std::string> others;
  std::map<std::pair<int, int>, std::string> named;
  for (const auto& edge : source.edges) {
    const std::string name = plain_name(edge.name);
    if (name != "free" && name != "rigid" && name != "pml") {
      others.insert(in_quotes(edge.name));
      continue;
    }
    const Arc arc = source.arc(edge.ends[0], edge.between, edge.ends[1]);
    if (named.try_emplace(std::minmax(edge.ends[0], edge.ends[1]), name).first->second != name)
      source.refuse(fmt::format("the edge at ({:g}, {:g}) has two conditions. Keep one.",
                                arc.point(0.5).x(), arc.point(0.5).y()));
    media.boundaries.emplace_back(
        arc, name == "pml" ? WaveBoundary::pml
                           : (name == "free" ? WaveBoundary::free : WaveBoundary::rigid));
  }
  if (!others.empty() && source.has_groups)
    media.warnings.push_back(fmt::format(
        "the physical curve {} is unused, and geometry.boundary holds on any outer part of it. "
        "Only "
        "free, rigid and pml set conditions, and geometry.names says which curves those are.",
        join_some({others.begin(), others.end()})));
}

/// A corner that is nearly flat has no mass, and would force a tiny time step. A quadrilateral
/// with one becomes two triangles.
std::vector<GmshFile::Cell> without_flat_corners(const GmshFile& source,
                                                 const std::vector<GmshFile::Cell>& given) {
  std::vector<GmshFile::Cell> cells;
  for (GmshFile::Cell cell : given) {
    const auto edge = [&](int i) { return source.edges_of(cell)[i].point; };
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

void add_cell(const CellEdges& edges, bool cut, int medium, ImportedMedia& media) {
  double area = 0;
  for (const Arc& edge : edges) {
    const Point from = edge.point(0);
    const Point to = edge.point(1);
    area += (from.x() * to.y() - from.y() * to.x()) / 2;
    media.longest_edges[medium] =
        std::max(media.longest_edges[medium], (to - from).norm() / (cut ? 2 : 1));
  }
  media.areas[medium] += std::abs(area);
  for (const CellEdges& part : cut ? cut_at_centre(edges) : std::vector(1, edges))
    media.cells[medium].push_back(fill(part));
}

/// A curved edge may reach further than its corners.
void find_box(const GmshFile& source, const std::vector<GmshFile::Cell>& cells,
              ImportedMedia& media) {
  media.low = media.high = source.points[cells[0].corners[0]];
  for (const auto& cell : cells) {
    for (const int corner : cell.corners) {
      media.low = media.low.cwiseMin(source.points[corner]);
      media.high = media.high.cwiseMax(source.points[corner]);
    }
  }
  const double slack = 1e-9 * (media.high - media.low).norm();
  for (const auto& cell : cells) {
    if (cell.edge_nodes[0].empty()) continue;
    for (const Arc& edge : source.edges_of(cell)) {
      for (int i = 1; i < 32; ++i) {
        const Eigen::Array2d point = edge.point(i / 32.0);
        media.low = (point < media.low.array() - slack).select(point, media.low);
        media.high = (point > media.high.array() + slack).select(point, media.high);
      }
    }
  }
}

}  // namespace

ImportedMedia import_media(const GmshFile& source) {
  ImportedMedia media;
  const std::vector<GmshFile::Cell> given = cells_of_media(source, media);
  const std::vector<GmshFile::Cell> cells = without_flat_corners(source, given);
  std::array<bool, 2> has_triangles{};
  for (const auto& cell : cells)
    if (cell.corners.size() == 3) has_triangles[medium_of(cell)] = true;
  for (const auto& cell : cells)
    add_cell(source.edges_of(cell), has_triangles[medium_of(cell)], medium_of(cell), media);
  find_box(source, given, media);
  add_boundaries(source, media);
  return media;
}

}  // namespace intima
