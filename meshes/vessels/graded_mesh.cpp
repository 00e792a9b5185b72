#include "intima/meshes/vessels/graded_mesh.h"

#include <algorithm>
#include <cmath>

namespace intima {
namespace {

/// The fractions of the radius at which the layers meet.
std::vector<double> layer_fractions(const MeshSize& size) {
  const int n = size.across;
  const int steps = size.both_sides ? (n - 1) / 2 : n - 1;
  std::vector<double> fractions = {0};
  for (int layer = 0; layer < n; ++layer) {
    const int from_wall = size.both_sides ? std::min(layer, n - 1 - layer) : n - 1 - layer;
    fractions.push_back(fractions.back() + std::pow(size.grading, static_cast<double>(from_wall) /
                                                                      std::max(steps, 1)));
  }
  const double total = fractions.back();
  for (double& fraction : fractions) fraction /= total;
  return fractions;
}

/// The positions at which the cells meet along the vessel, in lengths of an unrefined cell.
std::vector<double> stations(int cells, const std::array<double, 2>& end_refinement) {
  constexpr double growth = 1.25;
  std::vector<double> positions = {0};
  for (int i = 0; i < cells; ++i)
    positions.push_back(positions.back() +
                        std::min({1.0, std::pow(growth, i) / end_refinement[0],
                                  std::pow(growth, cells - 1 - i) / end_refinement[1]}));
  return positions;
}

}  // namespace

VesselMesh graded_mesh(const VesselShape& shape, const MeshSize& size) {
  VesselMesh mesh;
  mesh.axisymmetric = shape.axisymmetric;
  if (!shape.radius.is_constant()) mesh.radius = shape.radius;
  const auto vertex = [&](int i, int j) { return i * (size.across + 1) + j; };
  const auto chain = [&](Boundary which) -> auto& {
    return mesh.boundaries[static_cast<int>(which)];
  };
  const std::vector<double> fractions = layer_fractions(size);
  const std::vector<double> along = stations(size.along, size.end_refinement);
  for (int i = 0; i <= size.along; ++i) {
    const double x = i < size.along ? shape.length * along[i] / along.back() : shape.length;
    const double radius = shape.radius(x);
    for (const double fraction : fractions) mesh.vertices.emplace_back(x, fraction * radius);
    chain(Boundary::axis).push_back(vertex(i, 0));
    chain(Boundary::wall).push_back(vertex(i, size.across));
    for (int j = 0; j < size.across && i < size.along; ++j)
      mesh.cells.push_back(
          {vertex(i, j), vertex(i + 1, j), vertex(i + 1, j + 1), vertex(i, j + 1)});
  }
  for (int j = 0; j <= size.across; ++j) {
    chain(Boundary::inlet).push_back(vertex(0, j));
    chain(Boundary::outlet).push_back(vertex(size.along, j));
  }
  return mesh;
}

MeshSize automatic_size(const VesselShape& shape, const FlowScales& scales, int degree,
                        bool both_sides) {
  constexpr double cells_per_wavelength = 20;
  const double growth = scales.separates ? 1.12 : 1.4;  // From one layer to the next.
  double widest = 0;
  for (int i = 0; i <= 200; ++i) widest = std::max(widest, shape.radius(shape.length * i / 200));
  const double coarser = degree / 2.0;
  const double cell = coarser * std::min({scales.wavelength / cells_per_wavelength, scales.feature,
                                          shape.length / 16, 4 * widest});
  const double depth = both_sides ? widest / 2 : widest;
  const double thinnest = coarser * std::clamp(0.4 * scales.boundary_layer, 1e-4 * depth,
                                               depth / (scales.separates ? 30 : 12));
  const int layers =
      static_cast<int>(std::ceil(std::log1p((growth - 1) * depth / thinnest) / std::log(growth)));
  const double span = std::min(shape.length / cell - 1e-6, 1e6);
  MeshSize size{static_cast<int>(std::ceil(span)), both_sides ? 2 * layers : layers,
                std::round(10 * std::pow(growth, layers - 1)) / 10, both_sides};
  for (int end = 0; end < 2; ++end)
    if (scales.end_feature[end] > 0)
      size.end_refinement[end] =
          std::max(1.0, std::round(10 * cell / (coarser * scales.end_feature[end])) / 10);
  while (stations(size.along, size.end_refinement).back() < span) ++size.along;
  return size;
}

}  // namespace intima
