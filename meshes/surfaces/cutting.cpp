#include "intima/meshes/surfaces/cutting.h"

#include <unordered_set>
#include <utility>

namespace intima {

std::optional<Cut> Cut::above(const Shell& shell, const Outline& outline, std::size_t most) {
  std::unordered_set<int> met;  // Triangles.
  std::unordered_set<int> below;
  for (const int edge : outline.edges) {
    met.insert(edge / 3);
    below.insert(shell.from(edge));
  }
  Cut cut{outline};
  const Plane through_origin{Point3::Zero(), outline.plane.normal};
  std::unordered_set<int> nodes;
  std::vector<int> waiting(met.begin(), met.end());
  std::sort(waiting.begin(), waiting.end());
  for (std::size_t i = 0; i < waiting.size(); ++i) {
    const bool crosses = i < outline.edges.size();
    std::vector<Point3> polygon;
    for (int edge = 3 * waiting[i]; edge < 3 * waiting[i] + 3; ++edge) {
      const bool goes = !below.contains(shell.from(edge));
      const bool next_goes = !below.contains(shell.to(edge));
      if (!crosses && !goes) return {};
      const Point3 from = shell.points.col(shell.from(edge)) - outline.plane.point;
      const Point3 to = shell.points.col(shell.to(edge)) - outline.plane.point;
      if (goes) polygon.push_back(from);
      if (goes != next_goes)
        polygon.emplace_back(from + through_origin.share_between(from, to) * (to - from));
      if (goes && nodes.insert(shell.from(edge)).second) cut.nodes.push_back(shell.from(edge));
      if (const int other = shell.opposite[edge];
          goes && next_goes && other >= 0 && met.insert(other / 3).second)
        waiting.push_back(other / 3);
    }
    for (std::size_t k = 2; k < polygon.size(); ++k)
      cut.volume += polygon[0].cross(polygon[k - 1]).dot(polygon[k]) / 6;
    if (cut.nodes.size() > most) return {};
  }
  return cut;
}

std::vector<VesselSurface::Cap> cut_off(const Shell& shell, const std::vector<Cut>& cuts,
                                        VolumeMesh& walls) {
  const int first = static_cast<int>(walls.points.cols());
  std::vector<int> cut_of(first, -1);
  std::map<std::pair<int, int>, int> crossings;  // By the edge's end that stays, and the other.
  std::vector<std::vector<int>> rims(cuts.size());
  for (std::size_t i = 0; i < cuts.size(); ++i) {
    for (const int node : cuts[i].nodes) cut_of[node] = static_cast<int>(i);
    for (const int edge : cuts[i].outline.edges) {
      rims[i].push_back(first + static_cast<int>(crossings.size()));
      crossings[{shell.from(edge), shell.to(edge)}] = rims[i].back();
    }
  }
  for (VolumeMesh::Face& face : walls.faces) {
    for (const Triangle& triangle : std::exchange(face.triangles, {})) {
      std::vector<int> polygon;
      for (int i = 0; i < 3; ++i) {
        const int a = triangle[i];
        const int b = triangle[(i + 1) % 3];
        if (cut_of[a] < 0) polygon.push_back(a);
        if (cut_of[a] == cut_of[b]) continue;
        if (cut_of[a] >= 0) polygon.push_back(crossings.at({b, a}));
        if (cut_of[b] >= 0) polygon.push_back(crossings.at({a, b}));
      }
      for (std::size_t i = 2; i < polygon.size(); ++i)
        face.triangles.push_back({polygon[0], polygon[i - 1], polygon[i]});
    }
  }
  walls.points.conservativeResize(3, first + std::ssize(crossings));
  for (auto& [name, values] : walls.fields) values.conservativeResize(walls.points.cols());
  for (const auto& [edge, node] : crossings) {
    const Plane& plane = cuts[cut_of[edge.second]].outline.plane;
    const Point3 kept = walls.points.col(edge.first);
    const Point3 along = walls.points.col(edge.second) - kept;
    // Off the edge's ends, so that every triangle has an area.
    const double share = std::clamp(plane.share_between(kept, kept + along), 1e-4, 1 - 1e-4);
    walls.points.col(node) = kept + share * along;
    for (auto& [name, values] : walls.fields)
      values[node] = std::lerp(values[edge.first], values[edge.second], share);
  }
  std::vector<VesselSurface::Cap> caps;
  caps.reserve(rims.size());
  for (const std::vector<int>& rim : rims)
    caps.emplace_back(walls.points, std::vector<int>(rim.rbegin(), rim.rend()));
  return caps;
}

}  // namespace intima
