#include "intima/meshes/surfaces/shell.h"

#include <numbers>
#include <set>

#include "intima/linalg/graph.h"

namespace intima {
namespace {

constexpr double corner_cosine = 0.77;

bool is_larger(const Shell::Patch& a, const Shell::Patch& b) {
  return a.area > (1 + 1e-9) * b.area;
}

void measure(const Shell& shell, Shell::Patch& patch) {
  Point3 normal = Point3::Zero();
  Point3 centre = Point3::Zero();
  for (const int t : patch.triangles) {
    const Point3 vector = shell.area_vector(t);
    normal += vector;
    patch.area += vector.norm();
    centre += vector.norm() * shell.middle(t);
  }
  normal.normalize();
  centre /= patch.area;
  double furthest = 0;
  for (const int t : patch.triangles)
    for (const int corner : shell.triangles[t])
      furthest = std::max(furthest, std::abs(normal.dot(shell.points.col(corner) - centre)));
  patch.unevenness =
      normal.isZero() ? INFINITY : furthest / std::sqrt(patch.area / std::numbers::pi);
}

}  // namespace

Shell::Shell(const Points& points, std::vector<Triangle> triangles)
    : points(points), triangles(std::move(triangles)), opposite(edges(), open) {
  const Graph around = Graph::around(points.cols(), this->triangles);
  std::vector<std::pair<int, int>> ends;  // The higher end of each edge at a node, and the edge.
  for (int node = 0; node < around.size(); ++node) {
    ends.clear();
    for (const int t : around[node])
      for (int edge = 3 * t; edge < 3 * t + 3; ++edge)
        if (std::min(from(edge), to(edge)) == node)
          ends.emplace_back(std::max(from(edge), to(edge)), edge);
    std::sort(ends.begin(), ends.end());
    for (std::size_t first = 0, last = 0; first < ends.size(); first = last) {
      while (last < ends.size() && ends[last].first == ends[first].first) ++last;
      for (std::size_t i = first; i < last && last - first > 1; ++i)
        opposite[ends[i].second] = last - first > 2 ? branching : ends[first + last - 1 - i].second;
    }
  }
}

Point3 Shell::area_vector(int triangle) const {
  const auto [a, b, c] = triangles[triangle];
  return (points.col(b) - points.col(a)).cross(points.col(c) - points.col(a)) / 2;
}

std::vector<Shell::Patch> Shell::patches(const std::vector<int>& groups, double smooth) const {
  std::vector<Eigen::Vector3f> normals(size());
  for (int t = 0; t < size(); ++t) normals[t] = area_vector(t).normalized().cast<float>();
  // A triangle without area has no direction, and is as good as a corner.
  const auto cosine = [&](int edge) { return normals[edge / 3].dot(normals[opposite[edge] / 3]); };
  std::vector<int> patch_of(size(), -1);
  std::vector<Patch> found;
  for (int seed = 0; seed < size(); ++seed) {
    if (groups[seed] < 0 || patch_of[seed] >= 0) continue;
    const int number = patch_of[seed] = static_cast<int>(found.size());
    Patch& patch = found.emplace_back(Patch{{seed}});
    const auto beyond = [&](int edge) {
      return opposite[edge] >= 0 && groups[opposite[edge] / 3] >= 0 ? opposite[edge] / 3 : -1;
    };
    for (std::size_t i = 0; i < patch.triangles.size(); ++i) {
      for (int edge = 3 * patch.triangles[i]; edge < 3 * patch.triangles[i] + 3; ++edge) {
        const int other = beyond(edge);
        if (other < 0 || patch_of[other] >= 0 || groups[other] != groups[seed] ||
            cosine(edge) <= smooth)
          continue;
        patch_of[other] = number;
        patch.triangles.push_back(other);
      }
    }
    std::sort(patch.triangles.begin(), patch.triangles.end());
    double round = 0;
    for (const int t : patch.triangles) {
      for (int edge = 3 * t; edge < 3 * t + 3; ++edge) {
        if (beyond(edge) >= 0 && patch_of[beyond(edge)] == number) continue;
        ++round;
        if (beyond(edge) < 0 || cosine(edge) < corner_cosine) ++patch.sharp_share;
      }
    }
    patch.sharp_share /= std::max(round, 1.0);
    measure(*this, patch);
  }
  std::stable_sort(found.begin(), found.end(), is_larger);
  return found;
}

std::vector<Shell::Patch> Shell::take_flat_ends(std::vector<int>& groups) const {
  std::vector<Patch> ends;
  // The second pass finds the ends that smoothing has bent.
  for (const auto& [smooth, flatness] :
       {std::pair(0.97, cap_flatness), std::pair(corner_cosine, end_flatness)}) {
    for (Patch& patch : patches(groups, smooth)) {
      if (patch.sharp_share <= 0.8 || patch.triangles.size() <= 3 ||
          !(patch.unevenness <= flatness))
        continue;
      for (const int t : patch.triangles) groups[t] = -1;
      ends.push_back(std::move(patch));
    }
  }
  std::stable_sort(ends.begin(), ends.end(), is_larger);
  return ends;
}

std::vector<std::vector<int>> Shell::loops(const std::vector<int>& part) const {
  const auto is_round = [&](int edge) {
    return opposite[edge] < 0 || !std::binary_search(part.begin(), part.end(), opposite[edge] / 3);
  };
  std::set<int> left;
  for (const int t : part)
    for (int edge = 3 * t; edge < 3 * t + 3; ++edge)
      if (is_round(edge)) left.insert(edge);
  std::vector<std::vector<int>> found;
  while (!left.empty()) {
    found.emplace_back();
    for (int edge = *left.begin(); left.erase(edge) > 0;) {
      found.back().push_back(edge);
      for (edge = next(edge); !is_round(edge);) edge = next(opposite[edge]);
    }
  }
  return found;
}

}  // namespace intima
