#include "intima/structure/equivalent_string.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace intima {
namespace {

/// The lowest and the highest y of a cell at x; the wrong way round if it has none.
std::pair<double, double> span_at(const SolidMesh& mesh, const std::array<int, 4>& cell, double x) {
  std::pair<double, double> span(INFINITY, -INFINITY);
  for (int i = 0; i < 4; ++i) {
    const Point& a = mesh.vertices[cell[i]];
    const Point& b = mesh.vertices[cell[(i + 1) % 4]];
    if ((a.x() < x) == (b.x() < x)) continue;
    const double y = std::lerp(a.y(), b.y(), (x - a.x()) / (b.x() - a.x()));
    span = {std::min(span.first, y), std::max(span.second, y)};
  }
  return span;
}

}  // namespace

void average_layers(const SolidMesh& mesh, WallSettings& wall) {
  constexpr int count = 100;
  const std::vector<int>& wetted = mesh.boundary(Boundary::wall);
  std::vector<double> stations;
  Matrix means = Matrix::Zero(count, 6);
  for (int i = 0; i < count; ++i) {
    const double x = std::lerp(mesh.vertices[wetted.front()].x(), mesh.vertices[wetted.back()].x(),
                               (i + 0.5) / count);
    stations.push_back(x);
    double top = 0;
    double weights = 0;
    for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell) {
      const auto [low, high] = span_at(mesh, mesh.cells[cell], x);
      if (!(high > low)) continue;
      const WallMaterial& material = wall.layers[mesh.layer_of_cell[cell]];
      // In an incompressible tube, a layer's share of the stiffness falls as its radius cubed.
      const double weight = mesh.axisymmetric ? 1 / (low * low) - 1 / (high * high) : high - low;
      weights += weight;
      means.row(i).head<4>() += Eigen::RowVector4d(high - low, (high - low) * material.density(x),
                                                   weight * material.young_modulus(x),
                                                   weight * material.poisson_ratio(x));
      if (high > top) means.row(i).tail<2>() << material.damping(x), material.support(x);
      top = std::max(top, high);
    }
    means(i, 1) /= means(i, 0);
    means.row(i).segment<2>(2) /= weights;
  }
  const auto profile = [&](Index column) {
    return Profile([stations, values = to_list(means.col(column))](double x) {
      return interpolate(stations, values, x);
    });
  };
  wall.thickness = profile(0);
  wall.take({profile(1), profile(2), profile(3), profile(4), profile(5)});
}

std::function<double(double, double)> solid_stiffness(const WallSettings& wall,
                                                      const WallPlace& place) {
  return [wall, length = place.length, tube = place.axisymmetric](double x, double a) {
    const double modulus = wall.young_modulus(x);
    const double nu = wall.poisson_ratio(x);
    const double b = a + wall.thickness(x);
    if (!tube) return 32 * modulus * std::pow(b - a, 3) / ((1 - nu * nu) * std::pow(length, 4));
    return modulus * (b * b - a * a) / ((1 + nu) * a * ((1 - 2 * nu) * a * a + b * b));
  };
}

WallSettings equivalent_string(const MembraneSettings& membrane, const Surface& surface,
                               const Profile& radius) {
  WallSettings wall;
  wall.rigid = membrane.materials.empty();
  if (wall.rigid) return wall;
  // Means along the vessel, of which a triangle stands for its area over the perimeter.
  Eigen::Vector4d sums = Eigen::Vector4d::Zero();
  for (std::size_t t = 0; t < surface.triangles.size(); ++t) {
    const MembraneSettings::Material& material = membrane.materials[t];
    const double r = membrane.radii(surface.triangles[t]).mean();
    sums += surface.area_vector(surface.triangles[t]).norm() / r *
            Eigen::Vector4d(1, 1 / std::sqrt(material.hoop(r) * r), material.mass,
                            material.stiffness / (2 * (1 + material.poisson_ratio)));
  }
  sums /= sums[0];
  wall.poisson_ratio = 0.0;
  wall.young_modulus =
      Profile([radius, slowness = sums[1]](double x) { return radius(x) / (slowness * slowness); });
  wall.density = sums[2];
  wall.tension = sums[3];
  wall.ends = {membrane.ends.front().clamped ? WallEnd::clamped : WallEnd::free,
               membrane.ends.back().clamped ? WallEnd::clamped : WallEnd::free};
  return wall;
}

double wave_speed_at(const MembraneSettings& membrane, const Surface& wall,
                     const CrossSection& section, double fluid_density) {
  if (membrane.materials.empty()) return INFINITY;
  double local = 0;
  for (const auto& [node, weight] : section.round_rim)
    if (const int place = wall.find(node); place >= 0) local += weight * membrane.radii[place];
  // A cap that is cut on a slant is wider than its vessel.
  const double by_area = std::sqrt(section.area / std::numbers::pi);
  const double radius = by_area > 1.1 * local && section.cells.empty() ? local : by_area;
  double sum = 0;
  double weights = 0;
  for (std::size_t t = 0; t < membrane.materials.size(); ++t) {
    for (const int corner : wall.triangles[t]) {
      const auto found = section.round_rim.find(wall.nodes[corner]);
      if (found == section.round_rim.end()) continue;
      sum += found->second * membrane.materials[t].hoop(radius);
      weights += found->second;
    }
  }
  return std::sqrt(sum / weights * radius / (2 * fluid_density));
}

double estimated_compliance(const MembraneSettings& membrane, const Surface& wall) {
  double compliance = 0;
  for (std::size_t t = 0; const MembraneSettings::Material& material : membrane.materials) {
    const Triangle& corners = wall.triangles[t++];
    compliance += wall.area_vector(corners).norm() / material.hoop(membrane.radii(corners).mean());
  }
  return compliance;
}

}  // namespace intima
