#include "intima/meshes/mesher/wall_editor.h"

#include <stdexcept>

namespace intima {
namespace {

constexpr double longest_edge = 4.0 / 3;
constexpr double shortest_edge = 0.8;
constexpr Triangle no_triangle = {-1, -1, -1};

}  // namespace

double least_sine(const Point3& a, const Point3& b, const Point3& c) {
  const Point3 squares((b - a).squaredNorm(), (c - b).squaredNorm(), (a - c).squaredNorm());
  const double product = squares.prod();
  return product > 0 ? std::sqrt((b - a).cross(c - a).squaredNorm() * squares.minCoeff() / product)
                     : 0;
}

WallEditor::WallEditor(const Points& points, std::vector<Triangle> corners,
                       const std::vector<VesselSurface::Cap>& caps)
    : nodes(points.cols()), triangles(std::move(corners)) {
  for (Index i = 0; i < points.cols(); ++i) nodes[i].point = points.col(i);
  for (int cap = 0; cap < std::ssize(caps); ++cap)
    for (const int node : caps[cap].rim) nodes[node].cap = cap;
  for (int t = 0; t < std::ssize(triangles); ++t)
    for (const int corner : triangles[t]) nodes[corner].triangles.push_back(t);
  compact();
}

void WallEditor::compact() {
  std::vector<int> number(nodes.size());
  int count = 0;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (nodes[i].triangles.empty()) continue;
    number[i] = count;
    nodes[count++] = {nodes[i].point, nodes[i].size, nodes[i].cap};
  }
  nodes.resize(count);
  std::erase(triangles, no_triangle);
  for (int t = 0; t < std::ssize(triangles); ++t)
    for (int& corner : triangles[t]) nodes[corner = number[corner]].triangles.push_back(t);
}

WallEditor::Ring WallEditor::neighbours(int node) const {
  Ring ring;
  for (const int t : nodes[node].triangles)
    for (const int corner : triangles[t])
      if (corner != node) ring.push_back(corner);
  std::sort(ring.begin(), ring.end());
  ring.erase(std::unique(ring.begin(), ring.end()), ring.end());
  return ring;
}

int WallEditor::left_of(int a, int b) const {
  for (const int t : nodes[nodes[a].triangles.size() < nodes[b].triangles.size() ? a : b].triangles)
    for (int i = 0; i < 3; ++i)
      if (triangles[t][i] == a && triangles[t][(i + 1) % 3] == b) return t;
  return -1;
}

int WallEditor::along_rim(int node, bool forwards) const {
  for (const int other : neighbours(node))
    if ((forwards ? left_of(other, node) : left_of(node, other)) < 0) return other;
  throw std::logic_error("a node is not on a rim");
}

Point3 WallEditor::area_vector(const Triangle& triangle) const {
  const Point3& first = nodes[triangle[0]].point;
  return (nodes[triangle[1]].point - first).cross(nodes[triangle[2]].point - first) / 2;
}

Point3 WallEditor::normal(int node) const {
  Point3 sum = Point3::Zero();
  for (const int t : nodes[node].triangles) sum += area_vector(triangles[t]);
  return sum.normalized();
}

double WallEditor::stretch(int a, int b) const {
  return 2 * (nodes[a].point - nodes[b].point).norm() / (nodes[a].size + nodes[b].size);
}

std::vector<WallEditor::Edge> WallEditor::edges_within(double lowest, double highest) const {
  std::vector<Edge> edges;
  for (const Triangle& triangle : triangles) {
    for (int i = 0; i < 3; ++i) {
      const int a = triangle[i];
      const int b = triangle[(i + 1) % 3];
      if (a > b && (nodes[a].cap < 0 || left_of(b, a) >= 0)) continue;
      if (const double length = stretch(a, b); length >= lowest && length < highest)
        edges.push_back({length, a, b});
    }
  }
  std::stable_sort(edges.begin(), edges.end(),
                   [](const Edge& x, const Edge& y) { return x.length < y.length; });
  return edges;
}

int WallEditor::third_corner(int triangle, int a, int b) const {
  return triangles[triangle][0] + triangles[triangle][1] + triangles[triangle][2] - a - b;
}

void WallEditor::replace(int triangle, const Triangle& corners) {
  for (const int corner : triangles[triangle]) {
    if (corner < 0) continue;
    auto& around = nodes[corner].triangles;
    around.erase(std::find(around.begin(), around.end(), triangle));
  }
  triangles[triangle] = corners;
  for (const int corner : corners)
    if (corner >= 0) nodes[corner].triangles.push_back(triangle);
}

void WallEditor::split(int a, int b) {
  const int middle = static_cast<int>(nodes.size());
  const bool on_rim = left_of(a, b) < 0 || left_of(b, a) < 0;
  nodes.push_back({(nodes[a].point + nodes[b].point) / 2, (nodes[a].size + nodes[b].size) / 2,
                   on_rim ? nodes[a].cap : -1});
  for (const auto& [from, to] : {std::pair(a, b), std::pair(b, a)}) {
    const int t = left_of(from, to);
    if (t < 0) continue;
    const int apex = third_corner(t, a, b);
    replace(t, {from, middle, apex});
    triangles.push_back(no_triangle);
    replace(static_cast<int>(triangles.size()) - 1, {middle, to, apex});
  }
}

void WallEditor::split_long_edges(std::size_t most) {
  for (int pass = 0; pass < 40; ++pass) {
    const std::vector<Edge> edges = edges_within(longest_edge, INFINITY);
    if (edges.empty()) return;
    if (triangles.size() + 2 * edges.size() > most) throw std::length_error("too many triangles");
    for (auto edge = edges.rbegin(); edge != edges.rend(); ++edge) split(edge->a, edge->b);
    // Or else long thin triangles would become thousands of short thin ones.
    if (edges.back().length > 4) {
      collapse_short_edges();
      flip_edges(false);
    }
  }
}

/// Takes a away, and moves b.
bool WallEditor::collapse(int a, int b, double longest) {
  const int left = left_of(a, b);
  const int right = left_of(b, a);
  const bool on_rim = left < 0 || right < 0;
  if (left < 0 && right < 0) return false;
  if (nodes[a].cap >= 0 && !on_rim) return nodes[b].cap < 0 && collapse(b, a, longest);
  const Ring ring_a = neighbours(a);
  const Ring ring_b = neighbours(b);
  const auto shared = std::count_if(ring_a.begin(), ring_a.end(), [&](int other) {
    return std::binary_search(ring_b.begin(), ring_b.end(), other);
  });
  if (shared != (on_rim ? 1 : 2)) return false;
  for (const int t : {left, right})
    if (t >= 0 && nodes[third_corner(t, a, b)].triangles.size() < 2) return false;
  const Point3 place =
      nodes[b].cap >= 0 && !on_rim ? nodes[b].point : Point3((nodes[a].point + nodes[b].point) / 2);
  const double size = (nodes[a].size + nodes[b].size) / 2;
  const Point3 up = (normal(a) + normal(b)).normalized();
  double worst_before = 1;
  double worst_after = 1;
  for (const int end : {a, b}) {
    for (const int t : nodes[end].triangles) {
      worst_before = std::min(worst_before, area_vector(triangles[t]).normalized().dot(up));
      if (t == left || t == right) continue;
      const auto at =
          std::find(triangles[t].begin(), triangles[t].end(), end) - triangles[t].begin();
      const Node& next = nodes[triangles[t][(at + 1) % 3]];
      const Node& last = nodes[triangles[t][(at + 2) % 3]];
      const double allowed =
          std::max(longest * (size + next.size) / 2, 1.01 * (next.point - nodes[end].point).norm());
      if ((next.point - place).norm() > allowed) return false;
      worst_after = std::min(worst_after,
                             (next.point - place).cross(last.point - place).normalized().dot(up));
    }
  }
  if (worst_after < std::min(worst_before, 0.5)) return false;
  for (const auto around = nodes[a].triangles; const int t : around) {
    Triangle corners = triangles[t];
    std::replace(corners.begin(), corners.end(), a, b);
    replace(t, t == left || t == right ? no_triangle : corners);
  }
  nodes[b].point = place;
  nodes[b].size = size;
  return true;
}

void WallEditor::collapse_short_edges() {
  for (std::size_t done = SIZE_MAX; done > triangles.size() / 50;) {
    done = 0;
    // A node moves once in a pass, so that a fine surface coarsens evenly.
    std::vector<bool> moved(nodes.size());
    for (const auto& [length, a, b] : edges_within(0, shortest_edge)) {
      // Rows of thin triangles would hold each other up, unless their long edges may grow.
      if (moved[a] || moved[b] || !collapse(a, b, length < 0.5 ? 1.7 : longest_edge)) continue;
      moved[a] = moved[b] = true;
      ++done;
    }
    compact();
  }
}

void WallEditor::even_out_density() {
  const int count = static_cast<int>(nodes.size());
  std::vector<bool> met(count);
  std::vector<std::pair<int, int>> splits;
  std::vector<std::pair<int, int>> collapses;
  for (int seed = 0; seed < count; ++seed) {
    if (met[seed]) continue;
    std::vector<int> patch = {seed};
    met[seed] = true;
    std::vector<Edge> edges;
    double lacking = 0;
    for (std::size_t i = 0; i < patch.size(); ++i) {
      const Node& node = nodes[patch[i]];
      // There are two triangles for a node, and each has three.
      for (const int t : node.triangles)
        lacking += (area_vector(triangles[t]).norm() / (0.433 * node.size * node.size) - 1) / 6;
      for (const int other : neighbours(patch[i])) {
        if (other > patch[i]) edges.push_back({stretch(patch[i], other), patch[i], other});
        if (patch.size() < 20 && !met[other]) met[patch.emplace_back(other)] = true;
      }
    }
    std::ranges::stable_sort(edges, {}, &Edge::length);
    if (lacking > 0) std::ranges::reverse(edges);
    std::vector<int> used;
    for (const auto& [length, a, b] : edges) {
      if (static_cast<double>(used.size()) / 2 + 1 > std::abs(lacking)) break;
      if (std::ranges::count(used, a) + std::ranges::count(used, b) > 0) continue;
      used.insert(used.end(), {a, b});
      (lacking > 0 ? splits : collapses).emplace_back(a, b);
    }
  }
  for (const auto& [a, b] : splits) split(a, b);
  for (const auto& [a, b] : collapses) collapse(a, b, 1.7);
  compact();
}

bool WallEditor::flip(int a, int b, bool by_count) {
  const int left = left_of(a, b);
  const int right = left_of(b, a);
  if (left < 0 || right < 0) return false;
  const int c = third_corner(left, a, b);
  const int d = third_corner(right, a, b);
  const auto sine = [&](int i, int j, int k) {
    return least_sine(nodes[i].point, nodes[j].point, nodes[k].point);
  };
  const auto excess = [&](int node) {
    return static_cast<int>(nodes[node].triangles.size()) - (nodes[node].cap < 0 ? 6 : 3);
  };
  // The sum of the squares of the excesses falls by twice this.
  if (by_count && excess(a) + excess(b) - excess(c) - excess(d) - 2 <= 0) return false;
  const double before = std::min(sine(a, b, c), sine(b, a, d));
  const double after = std::min(sine(a, d, c), sine(b, c, d));
  const auto fold = [&](const Triangle& x, const Triangle& y) {
    return area_vector(x).normalized().dot(area_vector(y).normalized());
  };
  // A chord between two nodes of a rim would lie in the cap.
  const auto is_chord = [&](int i, int j) {
    return nodes[i].cap >= 0 && nodes[i].cap == nodes[j].cap;
  };
  const bool better = is_chord(a, b) || after > (by_count ? std::min(before, 0.3) : 1.001 * before);
  if (!better || c == d || is_chord(c, d) || left_of(c, d) >= 0 || left_of(d, c) >= 0) return false;
  if (before > 1e-3 && !is_chord(a, b) &&
      fold({a, d, c}, {b, c, d}) < std::min(fold({a, b, c}, {b, a, d}), 0.7))
    return false;
  replace(left, {a, d, c});
  replace(right, {b, c, d});
  return true;
}

void WallEditor::flip_edges(bool by_count) {
  for (int pass = 0; pass < 2; ++pass)
    for (const Triangle& triangle : triangles)
      for (int i = 0; i < 3; ++i)
        if (triangle[i] < triangle[(i + 1) % 3]) flip(triangle[i], triangle[(i + 1) % 3], by_count);
}

}  // namespace intima
