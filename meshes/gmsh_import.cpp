#include "intima/meshes/gmsh_import.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "intima/core/error.h"
#include "intima/core/text.h"

namespace intima {
namespace {

using Edge = std::pair<int, int>;
constexpr std::array<const char*, 4> boundary_names = {"inlet", "outlet", "wall", "axis"};

Edge undirected(int a, int b) {
  return {std::min(a, b), std::max(a, b)};
}

double cross(const Point& a, const Point& b) {
  return a.x() * b.y() - a.y() * b.x();
}

class Importer {
 public:
  explicit Importer(const GmshFile& source) : source_(source) {}

  VesselMesh import(bool axisymmetric) {
    mesh_.axisymmetric = axisymmetric;
    collect_polygons();
    trace_boundaries();
    check_placement();
    make_quadrilaterals();
    return std::move(mesh_);
  }

 private:
  [[noreturn]] void refuse(const std::string& message, int line = 0) const {
    throw InputError(
        fmt::format("{}:{}: {}", source_.file, line > 0 ? line : source_.names_line, message));
  }

  [[noreturn]] void refuse_names(const std::string& problem) const {
    std::set<std::string> names;
    for (const auto& edge : source_.edges) names.insert(in_quotes(edge.name));
    refuse(
        fmt::format("{} The physical curves found are: {}. Name the boundary's curves inlet, "
                    "outlet, wall and axis.",
                    problem, names.empty() ? "none" : join({names.begin(), names.end()})));
  }

  std::string near(int vertex) const {
    const Point& point = mesh_.vertices[vertex];
    return fmt::format("({:g}, {:g})", point.x(), point.y());
  }

  /// Anticlockwise, each once, and numbered without the points that no cell uses.
  void collect_polygons() {
    number_.assign(source_.points.size(), -1);
    std::set<std::set<int>> seen;
    for (const auto& cell : source_.cells) {
      if (!seen.emplace(cell.corners.begin(), cell.corners.end()).second) continue;
      std::vector<int> corners;
      for (const int point : cell.corners) {
        if (number_[point] < 0) {
          number_[point] = static_cast<int>(mesh_.vertices.size());
          mesh_.vertices.emplace_back(source_.points[point]);
        }
        corners.push_back(number_[point]);
      }
      const std::size_t n = corners.size();
      const auto at = [&](std::size_t i) { return mesh_.vertices[corners[i % n]]; };
      if (cross(at(2) - at(0), at(n - 1) - at(1)) < 0) std::reverse(corners.begin(), corners.end());
      for (std::size_t i = 0; i < n; ++i) {
        const Point a = at(i + 1) - at(i);
        const Point b = at(i + 2) - at(i + 1);
        if (!(cross(a, b) > -1e-9 * a.norm() * b.norm()) ||
            cross(at(2) - at(0), at(n - 1) - at(1)) <= 0)
          refuse("this cell is flat or not convex. Mesh again, with triangles if need be.",
                 cell.line);
        ++cells_at_[undirected(corners[i], corners[(i + 1) % n])];
      }
      polygons_.push_back(std::move(corners));
    }
  }

  std::array<std::set<Edge>, 4> named_edges() const {
    std::array<std::set<Edge>, 4> edges;
    std::map<Edge, std::string> other_names;
    std::set<Edge> named;
    for (const auto& line : source_.edges) {
      const Edge edge = undirected(number_[line.ends[0]], number_[line.ends[1]]);
      if (!cells_at_.contains(edge) || cells_at_.at(edge) != 1) continue;
      const auto which =
          std::find(boundary_names.begin(), boundary_names.end(), lower_case(trim(line.name))) -
          boundary_names.begin();
      if (which == 4) {
        other_names[edge] = line.name;
      } else if (edges[which].insert(edge).second && !named.insert(edge).second) {
        refuse_names(fmt::format("the edge at {} has two names.", near(edge.first)));
      }
    }
    for (const auto& [edge, name] : other_names)
      if (!named.contains(edge))
        refuse_names(fmt::format("the physical curve {} is unknown.", in_quotes(name)));
    for (int which = 0; which < 4; ++which)
      if (edges[which].empty())
        refuse_names(fmt::format("no boundary curve is named \"{}\".", boundary_names[which]));
    for (const auto& [edge, cells] : cells_at_)
      if (cells != 2 && !named.contains(edge))
        refuse_names(fmt::format("the boundary at {} has no name.", near(edge.first)));
    return edges;
  }

  std::vector<int> chain_of(const std::set<Edge>& edges, int which) const {
    std::map<int, std::vector<int>> neighbours;
    for (const auto& [a, b] : edges) {
      neighbours[a].push_back(b);
      neighbours[b].push_back(a);
    }
    std::vector<int> chain;
    for (const auto& [vertex, next] : neighbours)
      if (next.size() == 1) chain = {vertex, next[0]};
    while (!chain.empty() && neighbours[chain.back()].size() == 2) {
      const auto& next = neighbours[chain.back()];
      chain.push_back(next[next[0] == chain[chain.size() - 2] ? 1 : 0]);
    }
    if (chain.size() != edges.size() + 1)
      refuse(fmt::format("the curve \"{}\" is in several pieces. Make it one unbroken line.",
                         boundary_names[which]));
    const int along = which < 2 ? 1 : 0;
    if (mesh_.vertices[chain.front()][along] > mesh_.vertices[chain.back()][along])
      std::reverse(chain.begin(), chain.end());
    return chain;
  }

  void trace_boundaries() {
    const auto edges = named_edges();
    for (int which = 0; which < 4; ++which) mesh_.boundaries[which] = chain_of(edges[which], which);
  }

  void check_placement() {
    const auto& [inlet, outlet, wall, axis] = mesh_.boundaries;
    auto& points = mesh_.vertices;
    if (inlet.front() != axis.front() || inlet.back() != wall.front() ||
        outlet.front() != axis.back() || outlet.back() != wall.back())
      refuse(
          "the curves are not in their places. Put the inlet on the left, the outlet on the right, "
          "and the wall above the axis.");
    const double slack = 1e-6 * (points[inlet.back()] - points[inlet.front()]).norm();
    for (const int vertex : axis) {
      if (std::abs(points[vertex].y()) > slack)
        refuse(fmt::format("the axis passes through {}. Move it to y = 0.", near(vertex)));
      points[vertex].y() = 0;
    }
    for (const int vertex : wall)
      if (points[vertex].y() <= slack)
        refuse(fmt::format("the wall meets the axis at {}. Keep it above y = 0.", near(vertex)));
    for (const auto* end : {&inlet, &outlet}) {
      const Point direction = (points[end->back()] - points[end->front()]).normalized();
      for (const int vertex : *end)
        if (std::abs(cross(direction, points[vertex] - points[end->front()])) > slack)
          refuse(fmt::format("an end of the vessel bends at {}. Make it straight.", near(vertex)));
    }
  }

  int add_vertex(const Point& point) {
    mesh_.vertices.push_back(point);
    return static_cast<int>(mesh_.vertices.size()) - 1;
  }

  void make_quadrilaterals() {
    if (std::all_of(polygons_.begin(), polygons_.end(), [](auto& p) { return p.size() == 4; })) {
      for (const auto& p : polygons_) mesh_.cells.push_back({p[0], p[1], p[2], p[3]});
      return;
    }
    std::map<Edge, int> middle;
    for (const auto& [edge, cells] : cells_at_)
      middle[edge] = add_vertex((mesh_.vertices[edge.first] + mesh_.vertices[edge.second]) / 2);
    for (const auto& p : polygons_) {
      const std::size_t n = p.size();
      Point sum = Point::Zero();
      for (const int corner : p) sum += mesh_.vertices[corner];
      const int centre = add_vertex(sum / static_cast<double>(n));
      for (std::size_t i = 0; i < n; ++i)
        mesh_.cells.push_back({p[i], middle[undirected(p[i], p[(i + 1) % n])], centre,
                               middle[undirected(p[i], p[(i + n - 1) % n])]});
    }
    for (auto& chain : mesh_.boundaries) {
      std::vector<int> halved = {chain.front()};
      for (std::size_t i = 1; i < chain.size(); ++i)
        halved.insert(halved.end(), {middle[undirected(chain[i - 1], chain[i])], chain[i]});
      chain = std::move(halved);
    }
  }

  const GmshFile& source_;

  VesselMesh mesh_;
  std::vector<int> number_;
  std::vector<std::vector<int>> polygons_;
  std::map<Edge, int> cells_at_;
};

}  // namespace

VesselMesh import_vessel(const GmshFile& source, bool axisymmetric) {
  return Importer(source).import(axisymmetric);
}

}  // namespace intima
