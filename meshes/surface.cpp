#include "intima/meshes/surface.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

namespace intima {
namespace {

template <typename Local>
SparseMatrix assembled_on(const Surface& surface, Local local) {
  Triplets entries;
  for (const Triangle& triangle : surface.triangles) {
    const Eigen::Matrix3d values = surface.area_vector(triangle).norm() * local(triangle);
    for (int i = 0; i < 3; ++i)
      for (int j = 0; j < 3; ++j) entries.emplace_back(triangle[i], triangle[j], values(i, j));
  }
  return sparse_matrix(surface.size(), surface.size(), entries);
}

}  // namespace

Surface::Surface(const Points& all, std::vector<Triangle> corners) : triangles(std::move(corners)) {
  for (const Triangle& triangle : triangles)
    nodes.insert(nodes.end(), triangle.begin(), triangle.end());
  std::sort(nodes.begin(), nodes.end());
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  for (Triangle& triangle : triangles)
    for (int& corner : triangle) corner = find(corner);
  move_to(all(Eigen::all, nodes));
}

void Surface::move_to(Points places) {
  points = std::move(places);
  areas.setZero(size());
  fluxes.setZero(3, size());
  for (const Triangle& triangle : triangles) {
    const Point3 third = area_vector(triangle) / 3;
    const double area = third.norm();
    for (const int corner : triangle) {
      areas[corner] += area;
      fluxes.col(corner) += third;
    }
  }
}

int Surface::find(int node) const {
  const auto found = std::lower_bound(nodes.begin(), nodes.end(), node);
  return found != nodes.end() && *found == node ? static_cast<int>(found - nodes.begin()) : -1;
}

Point3 Surface::area_vector(const Triangle& triangle) const {
  const Point3 first = points.col(triangle[0]);
  return (points.col(triangle[1]) - first).cross(points.col(triangle[2]) - first) / 2;
}

Eigen::Matrix3d Surface::gradients(const Triangle& triangle) const {
  const Point3 vector = area_vector(triangle);
  Eigen::Matrix3d columns;
  for (int i = 0; i < 3; ++i)
    columns.col(i) =
        vector.cross(points.col(triangle[(i + 2) % 3]) - points.col(triangle[(i + 1) % 3]));
  return columns / (2 * vector.squaredNorm());
}

SparseMatrix Surface::mass_matrix() const {
  return assembled_on(*this, [](const Triangle&) -> Eigen::Matrix3d {
    return (Eigen::Matrix3d::Ones() + Eigen::Matrix3d::Identity()) / 12;
  });
}

SparseMatrix Surface::stiffness_matrix() const {
  return assembled_on(*this, [this](const Triangle& triangle) -> Eigen::Matrix3d {
    const Eigen::Matrix3d slopes = gradients(triangle);
    return slopes.transpose() * slopes;
  });
}

Vector Surface::inside() const {
  std::set<std::pair<int, int>> open;
  for (const Triangle& triangle : triangles)
    for (int i = 0; i < 3; ++i)
      if (open.erase({triangle[(i + 1) % 3], triangle[i]}) == 0)
        open.emplace(triangle[i], triangle[(i + 1) % 3]);
  Vector flags = Vector::Ones(size());
  for (const auto& [from, to] : open) flags[from] = flags[to] = 0;
  return flags;
}

double Surface::radius() const {
  return std::sqrt(area() / std::numbers::pi);
}

double Surface::unevenness() const {
  // The normals of a tube, or of two faces back to back, cancel.
  if (fluxes.rowwise().sum().norm() < area() / 2) return INFINITY;
  const Point3 middle = centre();
  const Point3 direction = normal();
  double furthest = 0;
  for (const auto point : points.colwise())
    furthest = std::max(furthest, std::abs(direction.dot(point - middle)));
  return furthest / radius();
}

std::string point_text(const Point3& point) {
  const Point3 shown = (point.array().abs() < 1e-9 * point.norm()).select(0, point);
  return fmt::format("({:.5g}, {:.5g}, {:.5g})", shown.x(), shown.y(), shown.z());
}

}  // namespace intima
