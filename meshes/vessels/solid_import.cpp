#include "intima/meshes/vessels/solid_import.h"

#include <fmt/format.h>

#include <algorithm>

#include "intima/meshes/formats/gmsh_names.h"

namespace intima {
namespace {

using Cells = std::vector<const GmshFile::Cell*>;

/// A cell that is in several groups counts once, for the smallest of them.
Cells cells_left(const GmshFile& source, const Cells& taken) {
  std::map<std::string, int> sizes;
  Cells cells;
  for (const GmshFile::Cell& cell : source.cells) {
    ++sizes[cell.name];
    cells.push_back(&cell);
  }
  std::stable_sort(cells.begin(), cells.end(),
                   [&](auto* a, auto* b) { return sizes[a->name] < sizes[b->name]; });
  std::set<std::set<int>> seen;
  for (const GmshFile::Cell* cell : taken) seen.emplace(cell->corners.begin(), cell->corners.end());
  Cells left;
  for (const GmshFile::Cell* cell : cells)
    if (seen.emplace(cell->corners.begin(), cell->corners.end()).second) left.push_back(cell);
  return left;
}

/// Walks round the wall anticlockwise, from the corner where it meets the inlet.
class WallOutline {
 public:
  WallOutline(const GmshFile& source, const Cells& cells, const Placement& placement)
      : source_(source), placement_(placement), region_{cells} {
    for (std::size_t cell = 0; cell < cells.size(); ++cell) {
      std::vector<int> corners = cells[cell]->corners;
      if (cross(at(corners[2]) - at(corners[0]), at(corners.back()) - at(corners[1])) < 0)
        std::reverse(corners.begin(), corners.end());
      for (std::size_t i = 0; i < corners.size(); ++i)
        if (!cell_at_.emplace(std::pair(corners[i], corners[(i + 1) % corners.size()]), cell)
                 .second)
          refuse(corners[i], "has cells that overlap",
                 "Let each surface end where the next begins.");
    }
    check_in_one_piece();
    for (const auto& [edge, cell] : cell_at_)
      if (!cell_at_.contains({edge.second, edge.first}) && !next_.emplace(edge).second)
        refuse(edge.first, "touches itself", "Join its pieces along an edge there, or part them.");
  }

  Lumen region(const std::array<Arc, 2>& ends) {
    const int first = corner_at(ends[0]);
    const int last = corner_at(ends[1]);
    const auto lies_in = [&](const Arc& end, int point) {
      const Point span = end.point(1) - end.point(0);
      return std::abs(cross(span, at(point) - end.point(0))) <= 1e-4 * span.squaredNorm();
    };
    std::vector<int> loop = {first};
    do loop.push_back(next_.at(loop.back()));
    while (loop.back() != first);
    const auto wetted_end = std::find(loop.begin(), loop.end(), last);
    const auto outlet_end = std::find_if_not(wetted_end, loop.end(),
                                             [&](int point) { return lies_in(ends[1], point); });
    const auto inlet_start = std::find_if_not(loop.rbegin(), loop.rend(), [&](int point) {
                               return lies_in(ends[0], point);
                             }).base();
    if (outlet_end - wetted_end < 2 || loop.end() - inlet_start < 2)
      refuse(outlet_end - wetted_end < 2 ? last : first,
             "has no face in the plane of the vessel's end", "Cut it off where the fluid ends.");
    for (auto point = loop.begin(); point + 1 != loop.end(); ++point) {
      const Boundary side = point < wetted_end       ? Boundary::wall
                            : point + 1 < outlet_end ? Boundary::outlet
                            : point < inlet_start    ? SolidMesh::outside
                                                     : Boundary::inlet;
      region_.boundaries[static_cast<int>(side)].insert(std::minmax(point[0], point[1]));
    }
    return std::move(region_);
  }

 private:
  Point at(int point) const { return placement_(source_.points[point]); }

  [[noreturn]] void refuse(int point, const char* fault, const char* fix) const {
    source_.refuse(fmt::format("the solid {} at ({:g}, {:g}). {}", fault, source_.points[point].x(),
                               source_.points[point].y(), fix));
  }

  void check_in_one_piece() const {
    std::vector<std::vector<std::size_t>> neighbours(region_.cells.size());
    for (const auto& [edge, cell] : cell_at_)
      if (const auto other = cell_at_.find({edge.second, edge.first}); other != cell_at_.end())
        neighbours[cell].push_back(other->second);
    std::vector<bool> reached(neighbours.size(), false);
    for (std::vector<std::size_t> open = {0}; !open.empty();) {
      const std::size_t cell = open.back();
      open.pop_back();
      if (!reached[cell]) open.insert(open.end(), neighbours[cell].begin(), neighbours[cell].end());
      reached[cell] = true;
    }
    if (const auto loose = std::find(reached.begin(), reached.end(), false); loose != reached.end())
      refuse(region_.cells[loose - reached.begin()]->corners[0],
             "has a piece that is not joined to the rest",
             "Let its layers share their curves, as Gmsh's Coherence makes them.");
  }

  int corner_at(const Arc& end) const {
    const auto distance = [&](const auto& link) { return (at(link.first) - end.point(1)).norm(); };
    const auto nearest = std::min_element(
        next_.begin(), next_.end(), [&](auto& a, auto& b) { return distance(a) < distance(b); });
    if (distance(*nearest) > 1e-3 * (end.point(1) - end.point(0)).norm())
      refuse(
          nearest->first, "has no corner where the fluid's wall ends; its nearest point is",
          "It must cover the whole wall, and end where the fluid does. Check geometry.unit too.");
    return nearest->first;
  }

  const GmshFile& source_;
  const Placement& placement_;
  Lumen region_;
  std::map<std::pair<int, int>, std::size_t> cell_at_;  ///< To the left of each edge.
  std::map<int, int> next_;
};

}  // namespace

std::array<Arc, 2> ends_of(const VesselMesh& lumen) {
  const auto end = [&](Boundary which) {
    return arc_through({lumen.vertices[lumen.boundary(which).front()],
                        lumen.vertices[lumen.boundary(which).back()]});
  };
  return {end(Boundary::inlet), end(Boundary::outlet)};
}

std::optional<SolidMesh> import_solid(const GmshFile& source, const Cells& taken,
                                      const Placement& placement, const std::array<Arc, 2>& ends,
                                      std::vector<std::string>& warnings) {
  const Cells cells = cells_left(source, taken);
  if (cells.empty()) return {};
  std::vector<int> parts;
  SolidMesh solid{import_region(source, WallOutline(source, cells, placement).region(ends),
                                placement, warnings, parts)};
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    const std::string name = cells[cell]->name.substr(0, cells[cell]->name.find(unlisted_mark));
    const auto layer =
        std::find(solid.layers.begin(), solid.layers.end(), name) - solid.layers.begin();
    if (layer == std::ssize(solid.layers)) solid.layers.push_back(name);
    solid.layer_of_cell.insert(solid.layer_of_cell.end(), parts[cell], static_cast<int>(layer));
  }
  return solid;
}

}  // namespace intima
