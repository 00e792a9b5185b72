#include "intima/meshes/surfaces/vessel_surface.h"

#include <numbers>
#include <numeric>

#include "intima/linalg/graph.h"

namespace intima {

VesselSurface::Cap::Cap(const Points& points, std::vector<int> chain) : rim(std::move(chain)) {
  const Points round = points(Eigen::all, rim);
  const Point3 hub = round.rowwise().mean();
  const auto slice = [&](Index i) -> Point3 {
    return (round.col((i + 1) % round.cols()) - hub).cross(round.col(i) - hub) / 2;
  };
  for (Index i = 0; i < round.cols(); ++i) normal += slice(i);
  area = normal.norm();
  normal.normalize();
  axis = normal;
  for (Index i = 0; i < round.cols() && area > 0; ++i)
    centre += slice(i).dot(normal) / area *
              (round.col(i) + round.col((i + 1) % round.cols()) - 2 * hub) / 3;
  centre += hub;
  unevenness = (normal.transpose() * (round.colwise() - centre)).cwiseAbs().maxCoeff() / radius();
}

double VesselSurface::Cap::radius() const {
  return std::sqrt(area / std::numbers::pi);
}

double VesselSurface::Cap::bore() const {
  return radius() * std::sqrt(axis.dot(normal));
}

double VesselSurface::widest() const {
  return std::ranges::max(caps, {}, &Cap::bore).bore();
}

void add_sleeve(VolumeMesh& mesh, std::size_t wall, VesselSurface::Cap& cap, const Point3& normal,
                double length) {
  const std::vector<int> rim = cap.rim;
  const int count = static_cast<int>(rim.size());
  const Points start = mesh.points(Eigen::all, rim);
  const Vector heights = (start.colwise() - cap.centre).transpose() * normal / normal.dot(cap.axis);
  const double top = heights.maxCoeff() + length;
  const int rings = static_cast<int>(std::ceil(length / cap.radius()));
  int node = static_cast<int>(mesh.points.cols());
  mesh.points.conservativeResize(3, node + rings * count);
  for (auto& [name, values] : mesh.fields) {
    values.conservativeResize(mesh.points.cols());
    values.tail(rings * count) = Vector(values(rim)).replicate(rings, 1);
  }
  for (int ring = 1; ring <= rings; ++ring, node += count) {
    for (int i = 0; i < count; ++i) {
      const int j = (i + 1) % count;
      mesh.points.col(node + i) = start.col(i) + (top - heights[i]) * ring / rings * cap.axis;
      mesh.faces[wall].triangles.push_back({cap.rim[j], cap.rim[i], node + i});
      mesh.faces[wall].triangles.push_back({cap.rim[j], node + i, node + j});
    }
    std::iota(cap.rim.begin(), cap.rim.end(), node);
  }
  cap.centre += top * cap.axis;
  cap.area *= cap.normal.dot(cap.axis) / normal.dot(cap.axis);
  cap.normal = normal;
  cap.unevenness = 0;
}

void VesselSurface::extend(const std::vector<double>& diameters) {
  auto& faces = walls.mesh.faces;
  for (std::size_t i = 0; i < caps.size(); ++i) {
    if (diameters[i] == 0) continue;
    if (faces.back().name != extensions_name) faces.push_back({extensions_name});
    add_sleeve(walls.mesh, faces.size() - 1, caps[i], caps[i].axis,
               2 * caps[i].bore() * diameters[i]);
  }
}

/// After Taubin, "A signal processing approach to fair surface design", which does not shrink it.
void VesselSurface::smooth(const std::function<bool(const Point3&)>& held) {
  Points& points = walls.mesh.points;
  const Graph ring = Graph::joining(points.cols(), wall_triangles());
  std::vector<double> reach(ring.size());  // How far a node may go: half its longest edge.
  for (int node = 0; node < ring.size(); ++node) {
    const auto distance = [&](const Point3& to) { return (to - points.col(node)).norm(); };
    for (const int other : ring[node])
      reach[node] = std::max(reach[node], distance(points.col(other)) / 2);
    const Cap& nearest = *std::min_element(caps.begin(), caps.end(), [&](auto& a, auto& b) {
      return distance(a.centre) / a.radius() < distance(b.centre) / b.radius();
    });
    // Large triangles are the vessel's shape.
    if (reach[node] > 0.4 * nearest.radius() || (held && held(points.col(node)))) reach[node] = 0;
  }
  for (const Cap& cap : caps)
    for (const int node : cap.rim) reach[node] = 0;
  const Points given = points;
  const double enclosed = volume();
  for (int pass = 0; pass < 80; ++pass) {
    const Points before = points;
    for (int node = 0; node < ring.size(); ++node) {
      if (reach[node] == 0) continue;
      const Point3 pull = before(Eigen::all, ring[node]).rowwise().mean() - before.col(node);
      const Point3 move = before.col(node) + (pass % 2 == 0 ? 0.6 : -0.61) * pull - given.col(node);
      points.col(node) = given.col(node) + reach[node] / std::max(move.norm(), reach[node]) * move;
    }
  }
  if (std::abs(volume() / enclosed - 1) > 0.015) points = given;
}

std::vector<Triangle> VesselSurface::wall_triangles() const {
  std::vector<Triangle> triangles;
  for (const VolumeMesh::Face& face : walls.mesh.faces)
    triangles.insert(triangles.end(), face.triangles.begin(), face.triangles.end());
  return triangles;
}

VolumeMesh VesselSurface::closed() const {
  VolumeMesh mesh{walls.mesh.points, {}, walls.mesh.faces, walls.mesh.fields};
  int hub = static_cast<int>(mesh.points.cols());
  mesh.points.conservativeResize(3, hub + std::ssize(caps));
  for (auto& [name, values] : mesh.fields)
    values.conservativeResizeLike(Vector::Constant(mesh.points.cols(), NAN));
  for (const Cap& cap : caps) {
    mesh.points.col(hub) = cap.centre;
    auto& fan = mesh.faces.emplace_back(VolumeMesh::Face{cap.name, cap.number}).triangles;
    for (std::size_t i = 0; i < cap.rim.size(); ++i)
      fan.push_back({cap.rim[(i + 1) % cap.rim.size()], cap.rim[i], hub});
    ++hub;
  }
  return mesh;
}

double VesselSurface::volume() const {
  const Points& points = walls.mesh.points;
  const auto from_first = [&](int node) -> Point3 { return points.col(node) - points.col(0); };
  double sum = 0;
  for (const auto& face : walls.mesh.faces)
    for (const auto& [a, b, c] : face.triangles)
      sum += from_first(a).cross(from_first(b)).dot(from_first(c)) / 6;
  for (const Cap& cap : caps) sum += cap.area * cap.normal.dot(cap.centre - points.col(0)) / 3;
  return sum;
}

}  // namespace intima
