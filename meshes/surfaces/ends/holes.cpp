#include "intima/meshes/surfaces/ends/holes.h"

#include "intima/meshes/surfaces/ends/hole_filling.h"
#include "intima/meshes/surfaces/ends/lids.h"

namespace intima {
namespace {

/// The time to span a hole grows with the cube of this.
constexpr std::size_t most_edges_spanned = 150;

}  // namespace

Rims::Rims(const VesselSurface& surface, const SlicedWall& wall) : wall_(wall) {
  for (int edge = 0; edge < wall.shell.edges(); ++edge)
    if (wall.shell.opposite[edge] < 0) open_edges_[wall.shell.from(edge)] = edge;
  for (std::size_t count = 0; const VolumeMesh::Face& face : surface.walls.mesh.faces)
    face_ends_.push_back(count += face.triangles.size());
}

std::vector<int> Rims::edges_of(const VesselSurface::Cap& opening) const {
  std::vector<int> edges;
  edges.reserve(opening.rim.size());
  for (const int node : opening.rim) edges.push_back(open_edges_.at(node));
  return edges;
}

/// Half the median distance to the far side, or 0 if every ray leaves by an opening.
double Rims::vessel_radius(const std::vector<int>& edges) const {
  std::vector<double> widths = {0};
  for (std::size_t i = 0; i < edges.size(); i += 1 + edges.size() / 32) {
    const Point3 origin = wall_.shell.middle(edges[i] / 3);
    const auto hit = wall_.search.exit(origin, -wall_.shell.area_vector(edges[i] / 3));
    if (hit.triangle >= 0) widths.push_back((hit.point - origin).norm());
  }
  std::ranges::sort(widths);
  return widths[widths.size() / 2] / 2;
}

Rims::Kind Rims::kind_of(const VesselSurface::Cap& opening) const {
  const std::vector<int> edges = edges_of(opening);
  if (opening.area == 0) return Kind::pinhole;
  const double share = opening.radius() / vessel_radius(edges);
  const bool steep = edges.size() > 3 && is_steep(wall_.shell, edges, opening);
  double girth = 0;
  for (const int edge : edges) girth += wall_.shell.length(edge);
  // Round a pinhole in a rough wall the triangles may be steep too, but it is only a few wide.
  const bool wide = opening.radius() > 2.5 * girth / static_cast<double>(edges.size());
  if (steep && (wide || (share > 0.4 && (std::isfinite(share) || edges.size() > 5))))
    return Kind::end;
  const double largest = std::clamp(7.0 / static_cast<double>(edges.size()), 0.15, 0.6);
  return share < largest || (std::isinf(share) && !wide) ? Kind::pinhole : Kind::hole;
}

std::size_t Rims::face_beside(const VesselSurface::Cap& opening) const {
  const auto triangle = static_cast<std::size_t>(open_edges_.at(opening.rim[0]) / 3);
  return std::ranges::upper_bound(face_ends_, triangle) - face_ends_.begin();
}

/// Of two nodes on rims.
bool Rims::is_edge(int a, int b) const {
  const Shell& shell = wall_.shell;
  for (int edge = open_edges_.at(a); edge >= 0;
       edge = shell.opposite[Shell::next(Shell::next(edge))])
    if (shell.to(edge) == b) return true;
  return false;
}

void Rims::fill(const VesselSurface::Cap& opening, VolumeMesh& walls) const {
  const std::vector<int>& rim = opening.rim;
  const int count = static_cast<int>(rim.size());
  std::vector<int> beyond;
  for (const int edge : edges_of(opening)) beyond.push_back(wall_.shell.to(Shell::next(edge)));
  std::vector<Triangle> spanning;
  if (rim.size() <= most_edges_spanned)
    spanning = span_hole(walls.points(Eigen::all, rim), walls.points(Eigen::all, beyond));
  const auto is_taken = [&](int i, int j) {
    return j - i != 1 && j - i != count - 1 && is_edge(rim[i], rim[j]);
  };
  std::vector<Triangle>& face = walls.faces[face_beside(opening)].triangles;
  if (!spanning.empty() && std::ranges::none_of(spanning, [&](const Triangle& at) {
        return is_taken(at[0], at[1]) || is_taken(at[1], at[2]) || is_taken(at[0], at[2]);
      })) {
    for (const auto& [a, b, c] : spanning) face.push_back({rim[c], rim[b], rim[a]});
    return;
  }
  // A fan round a new point shares no edge with the wall but the rim's.
  const int hub = static_cast<int>(walls.points.cols());
  walls.points.conservativeResize(3, hub + 1);
  walls.points.col(hub) = walls.points(Eigen::all, rim).rowwise().mean();
  for (auto& [name, values] : walls.fields) {
    values.conservativeResize(hub + 1);
    values[hub] = values(rim).mean();
  }
  for (int i = 0; i < count; ++i) face.push_back({rim[(i + 1) % count], rim[i], hub});
}

}  // namespace intima
