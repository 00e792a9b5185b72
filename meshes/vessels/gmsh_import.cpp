#include "intima/meshes/vessels/gmsh_import.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace intima {
namespace {

using Edge = Lumen::Edge;

class Importer {
 public:
  Importer(const GmshFile& source, const Lumen& lumen, std::vector<std::string>& warnings)
      : source_(source), warnings_(warnings), lumen_(lumen) {}

  VesselMesh vessel(bool axisymmetric, Placement& placement) {
    mesh_.axisymmetric = axisymmetric;
    placement = turn_along_x();
    gather(placement);
    check_placement();
    make_quadrilaterals();
    return std::move(mesh_);
  }

  VesselMesh region(const Placement& placement, std::vector<int>& parts) {
    gather(placement);
    make_quadrilaterals();
    for (const auto& polygon : polygons_)
      parts.push_back(mesh_.cells.size() > polygons_.size() ? static_cast<int>(polygon.size()) : 1);
    return std::move(mesh_);
  }

 private:
  void gather(const Placement& placement) {
    for (const Point& point : source_.points) points_.push_back(placement(point));
    for (const GmshFile::Cell* cell : lumen_.cells) add_polygon(*cell);
    for (int which = 0; which < 4; ++which) mesh_.boundaries[which] = chain_of(which);
  }

  void make_quadrilaterals() {
    const bool cut = std::any_of(polygons_.begin(), polygons_.end(),
                                 [](const auto& polygon) { return polygon.size() == 3; });
    straighten_tangled_cells(cut);
    if (cut)
      cut_into_quadrilaterals();
    else
      for (const auto& p : polygons_) mesh_.cells.push_back({p[0], p[1], p[2], p[3]});
  }

  std::string near(int vertex) const {
    const Point& point = source_.points[origins_[vertex]];
    return fmt::format("({:g}, {:g})", point.x(), point.y());
  }

  /// The lowest and the highest coordinates of a boundary, as columns.
  Eigen::Matrix2d extent(Boundary which) const {
    Eigen::Matrix2d box;
    box << INFINITY, -INFINITY, INFINITY, -INFINITY;
    for (const auto& [a, b] : lumen_.boundaries[static_cast<int>(which)]) {
      box.col(0) = box.col(0).cwiseMin(source_.points[a]).cwiseMin(source_.points[b]);
      box.col(1) = box.col(1).cwiseMax(source_.points[a]).cwiseMax(source_.points[b]);
    }
    return box;
  }

  Placement turn_along_x() {
    const Eigen::Matrix2d axis = extent(Boundary::axis);
    const Eigen::Matrix2d inlet = extent(Boundary::inlet);
    const Point span = axis.col(1) - axis.col(0);
    const int along = span.y() > span.x() ? 1 : 0;
    const int across = 1 - along;
    const bool backwards = inlet.row(along).sum() > extent(Boundary::outlet).row(along).sum();
    const double side = inlet.row(across).sum() < axis.row(across).sum() ? -1 : 1;
    slack_ = 1e-6 * (inlet.col(1) - inlet.col(0)).norm();
    // A tube whose axis is off the origin may be meant as a ring, so only a channel is moved.
    const bool moved =
        !mesh_.axisymmetric && span[across] <= slack_ && std::abs(axis(across, 0)) > slack_;
    if (backwards)
      warnings_.push_back(fmt::format(
          "the inlet is at the high end of the mesh's {}. So x, in the case and in the results, is "
          "the distance from the inlet.",
          "xy"[along]));
    if (moved)
      warnings_.push_back(fmt::format(
          "the axis lies at {} = {:g}. In the case and in the results, y is the distance from it.",
          "xy"[across], axis(across, 0)));
    return [=](const Point& point) {
      return Point(backwards ? axis(along, 1) - point[along] : point[along],
                   side * (point[across] - (moved ? axis(across, 0) : 0)));
    };
  }

  int vertex_of(int point) {
    const auto [entry, is_new] = vertices_.try_emplace(point, mesh_.vertices.size());
    if (is_new) {
      mesh_.vertices.push_back(points_[point]);
      origins_.push_back(point);
    }
    return entry->second;
  }

  void set_arc(int from, int to, const Arc& arc) {
    mesh_.arcs[std::minmax(from, to)] = from < to ? arc : part_of(arc, 1, 0);
  }

  void add_arc(int from, const std::vector<int>& between, int to) {
    std::vector<Point> nodes = {mesh_.vertices[from]};
    const Point chord = mesh_.vertices[to] - nodes[0];
    bool bent = false;
    for (const int point : between) {
      nodes.push_back(points_[point]);
      bent = bent || std::abs(cross(chord, nodes.back() - nodes[0])) > 1e-7 * chord.squaredNorm();
    }
    nodes.push_back(mesh_.vertices[to]);
    if (bent) set_arc(from, to, arc_through(nodes));
  }

  /// Anticlockwise, and numbered without the points that no cell uses.
  void add_polygon(const GmshFile::Cell& cell) {
    const std::size_t n = cell.corners.size();
    std::vector<int> corners;
    corners.reserve(n);
    for (const int point : cell.corners) corners.push_back(vertex_of(point));
    for (std::size_t i = 0; i < cell.edge_nodes.size(); ++i)
      add_arc(corners[i], cell.edge_nodes[i], corners[(i + 1) % n]);
    const auto at = [&](std::size_t i) { return mesh_.vertices[corners[i % n]]; };
    if (cross(at(2) - at(0), at(n - 1) - at(1)) < 0) std::reverse(corners.begin(), corners.end());
    for (std::size_t i = 0; i < n; ++i) {
      const Point a = at(i + 1) - at(i);
      const Point b = at(i + 2) - at(i + 1);
      if (!(cross(a, b) > -1e-9 * a.norm() * b.norm()) ||
          cross(at(2) - at(0), at(n - 1) - at(1)) <= 0)
        source_.refuse(fmt::format(
            "the cell at {} is flat or not convex. Mesh again, with triangles if need be.",
            near(corners[(i + 1) % n])));
    }
    polygons_.push_back(std::move(corners));
  }

  std::vector<int> chain_of(int which) {
    std::map<int, std::vector<int>> neighbours;
    for (const auto& [a, b] : lumen_.boundaries[which]) {
      neighbours[vertex_of(a)].push_back(vertex_of(b));
      neighbours[vertex_of(b)].push_back(vertex_of(a));
    }
    std::vector<int> chain;
    for (const auto& [vertex, next] : neighbours)
      if (next.size() == 1) chain = {vertex, next[0]};
    while (!chain.empty() && neighbours[chain.back()].size() == 2) {
      const auto& next = neighbours[chain.back()];
      chain.push_back(next[next[0] == chain[chain.size() - 2] ? 1 : 0]);
    }
    if (chain.size() != lumen_.boundaries[which].size() + 1)
      source_.refuse(
          fmt::format("the curve \"{}\" is in several pieces. Make it one unbroken line.",
                      vessel_curves[which]));
    const int along = which < 2 ? 1 : 0;
    if (mesh_.vertices[chain.front()][along] > mesh_.vertices[chain.back()][along])
      std::reverse(chain.begin(), chain.end());
    return chain;
  }

  /// The first vertex at which the chain leaves the line, or -1. Its edges become straight.
  int leaves_line(const std::vector<int>& chain, const Point& start, const Point& direction) {
    for (std::size_t i = 1; i < chain.size(); ++i) {
      for (const double t : {0.0, 0.3, 1.0})
        if (std::abs(cross(direction, mesh_.edge(chain[i - 1], chain[i]).point(t) - start)) >
            slack_)
          return chain[t == 0 ? i - 1 : i];
      mesh_.arcs.erase(std::minmax(chain[i - 1], chain[i]));
    }
    return -1;
  }

  void check_placement() {
    const auto& [inlet, outlet, wall, axis] = mesh_.boundaries;
    auto& points = mesh_.vertices;
    if (const int off = leaves_line(axis, {0, 0}, {1, 0}); off >= 0)
      source_.refuse(
          fmt::format("the axis passes through {}. Move it to y = 0, or to x = 0.", near(off)));
    for (const int vertex : axis) points[vertex].y() = 0;
    if (inlet.front() != axis.front() || inlet.back() != wall.front() ||
        outlet.front() != axis.back() || outlet.back() != wall.back())
      source_.refuse(
          "the curves are not in their places. The inlet and the outlet must each run from one end "
          "of the axis to one end of the wall.");
    for (const int vertex : wall)
      if (points[vertex].y() <= slack_)
        source_.refuse(
            fmt::format("the wall meets the axis at {}. Keep them apart.", near(vertex)));
    for (const auto* end : {&inlet, &outlet}) {
      const Point start = points[end->front()];
      if (const int off = leaves_line(*end, start, (points[end->back()] - start).normalized());
          off >= 0)
        source_.refuse(
            fmt::format("an end of the vessel bends at {}. Make it straight.", near(off)));
    }
  }

  static std::vector<Edge> sides_of(const std::vector<int>& polygon) {
    std::vector<Edge> sides;
    for (std::size_t i = 0; i < polygon.size(); ++i)
      sides.emplace_back(polygon[i], polygon[(i + 1) % polygon.size()]);
    return sides;
  }

  CellEdges edges_of(const std::vector<int>& polygon) const {
    CellEdges edges;
    for (const auto& [from, to] : sides_of(polygon)) edges.push_back(mesh_.edge(from, to));
    return edges;
  }

  bool is_tangled(const std::vector<int>& polygon, bool cut) const {
    const std::vector<Edge> sides = sides_of(polygon);
    if (std::none_of(sides.begin(), sides.end(),
                     [&](const Edge& side) { return mesh_.is_bent(side.first, side.second); }))
      return false;
    const auto parts = cut ? cut_at_centre(edges_of(polygon)) : std::vector(1, edges_of(polygon));
    return std::any_of(parts.begin(), parts.end(),
                       [](const CellEdges& part) { return !is_untangled(fill_cell(part)); });
  }

  /// Gmsh curves the wall alone, which may then cut through a thin cell beside it.
  void straighten_tangled_cells(bool cut) {
    std::vector<int> places;
    for (bool changed = true; std::exchange(changed, false);) {
      for (const auto& polygon : polygons_) {
        if (!is_tangled(polygon, cut)) continue;
        for (const auto& [from, to] : sides_of(polygon)) mesh_.arcs.erase(std::minmax(from, to));
        places.push_back(polygon[0]);
        changed = true;
      }
    }
    if (!places.empty())
      warnings_.push_back(fmt::format(
          "curved edges turn {} cells inside out, the first at {}, so those have straight edges. "
          "Mesh with -optimize_ho, or with shorter cells there.",
          places.size(), near(places[0])));
  }

  int add_vertex(const Point& point) {
    mesh_.vertices.push_back(point);
    return static_cast<int>(mesh_.vertices.size()) - 1;
  }

  void cut_into_quadrilaterals() {
    std::map<Edge, int> middle;
    for (const auto& polygon : polygons_)
      for (const auto& [from, to] : sides_of(polygon)) middle[std::minmax(from, to)];
    for (auto& [edge, vertex] : middle) {
      const auto [from, to] = edge;
      const Arc arc = mesh_.edge(from, to);
      vertex = add_vertex(arc.point(0.5));
      if (!mesh_.is_bent(from, to)) continue;
      set_arc(from, vertex, part_of(arc, 0, 0.5));
      set_arc(vertex, to, part_of(arc, 0.5, 1));
    }
    for (const auto& p : polygons_) {
      const std::size_t n = p.size();
      const int centre = add_vertex(cut_at_centre(edges_of(p))[0][2].point(0));
      for (std::size_t i = 0; i < n; ++i)
        mesh_.cells.push_back({p[i], middle[std::minmax(p[i], p[(i + 1) % n])], centre,
                               middle[std::minmax(p[i], p[(i + n - 1) % n])]});
    }
    for (const auto& [edge, vertex] : middle) mesh_.arcs.erase(edge);
    for (auto& chain : mesh_.boundaries) {
      std::vector<int> halved = {chain.front()};
      for (std::size_t i = 1; i < chain.size(); ++i)
        halved.insert(halved.end(), {middle[std::minmax(chain[i - 1], chain[i])], chain[i]});
      chain = std::move(halved);
    }
  }

  const GmshFile& source_;
  std::vector<std::string>& warnings_;
  const Lumen& lumen_;

  std::vector<Point> points_;  ///< The file's, turned.
  double slack_ = 0;
  std::map<int, int> vertices_;  ///< By the file's point.
  std::vector<int> origins_;
  std::vector<std::vector<int>> polygons_;
  VesselMesh mesh_;
};

}  // namespace

VesselMesh import_vessel(const GmshFile& source, bool axisymmetric,
                         std::vector<std::string>& warnings) {
  Placement placement;
  return import_vessel(source, find_lumen(source, warnings), axisymmetric, warnings, placement);
}

VesselMesh import_vessel(const GmshFile& source, const Lumen& lumen, bool axisymmetric,
                         std::vector<std::string>& warnings, Placement& placement) {
  return Importer(source, lumen, warnings).vessel(axisymmetric, placement);
}

VesselMesh import_region(const GmshFile& source, const Lumen& region, const Placement& placement,
                         std::vector<std::string>& warnings, std::vector<int>& parts) {
  return Importer(source, region, warnings).region(placement, parts);
}

VesselMesh import_vessel(const GmshFile& source, bool axisymmetric) {
  std::vector<std::string> warnings;
  return import_vessel(source, axisymmetric, warnings);
}

}  // namespace intima
