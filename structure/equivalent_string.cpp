#include "intima/structure/equivalent_string.h"

#include <algorithm>
#include <cmath>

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

}  // namespace intima
