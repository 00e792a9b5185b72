#include "intima/meshes/volumes/stacking.h"

#include <numbers>

#include "intima/core/settings/profile.h"

namespace intima {

int Disc::segments_for(double cells) {
  return std::max(static_cast<int>(std::lround(std::numbers::pi * cells)), 4);
}

Disc::Disc(int half, const std::vector<double>& layers) {
  const double size = std::numbers::pi / half;
  std::vector<double> radii = {1};
  for (const double thickness : layers) radii.insert(radii.begin(), radii[0] - thickness);
  const double core = radii[0];
  const int rings = std::max(static_cast<int>(std::lround(core / (0.7 * size))), 2);
  std::vector<int> inner = add_ring(0, 0);
  for (int ring = 1; ring < rings + std::ssize(radii); ++ring) {
    const int segments = std::clamp(half * ring / rings, 3, half);
    rim = add_ring(ring < rings ? core * ring / rings : radii[ring - rings], segments);
    join(inner, rim);
    inner = rim;
  }
  for (Eigen::Vector2d& point : points) point *= std::sqrt(size / std::sin(size));
}

std::vector<int> Disc::add_ring(double radius, int segments) {
  std::vector<int> ring;
  for (int i = 0; i <= segments; ++i) {
    const int node = static_cast<int>(points.size());
    const double angle = std::numbers::pi * i / std::max(segments, 1);
    const bool on_fold = i == 0 || i == segments;
    ring.push_back(node);
    points.emplace_back(on_fold ? 0 : radius * std::sin(angle), radius * std::cos(angle));
    mirror.push_back(on_fold ? node : node + 1);
    if (on_fold) continue;
    points.emplace_back(-radius * std::sin(angle), radius * std::cos(angle));
    mirror.push_back(node);
  }
  return ring;
}

void Disc::join(const std::vector<int>& inner, const std::vector<int>& outer) {
  const std::size_t m = inner.size() - 1;
  const std::size_t n = outer.size() - 1;
  for (std::size_t i = 0, j = 0; i < m || j < n;) {
    const bool on_outer = i == m || (j < n && (2 * j + 1) * m <= (2 * i + 1) * n);
    const Triangle at = {inner[i], outer[j], on_outer ? outer[j + 1] : inner[i + 1]};
    triangles.push_back(at);
    triangles.push_back({mirror[at[0]], mirror[at[1]], mirror[at[2]]});
    ++(on_outer ? j : i);
  }
}

std::vector<double> stations_along(double length, const std::function<double(double)>& size) {
  constexpr int samples = 20000;
  std::vector<double> counts = {0};
  std::vector<double> shares = {0};
  for (int i = 0; i < samples; ++i) {
    counts.push_back(counts.back() + length / samples / size((i + 0.5) / samples * length));
    shares.push_back((i + 1.0) / samples);
  }
  const int cells = std::max(static_cast<int>(std::lround(counts.back())), 2);
  std::vector<double> stations;
  stations.reserve(cells + 1);
  for (int i = 0; i < cells; ++i)
    stations.push_back(interpolate(counts, shares, counts.back() * i / cells));
  stations.push_back(1);
  return stations;
}

std::array<Tetrahedron, 3> prism_cells(Triangle at, const std::vector<int>& from,
                                       const std::vector<int>& to) {
  const bool keeps_sense = (at[0] < at[1]) + (at[1] < at[2]) + (at[2] < at[0]) == 2;
  std::sort(at.begin(), at.end());
  const auto [a, b, c] = at;
  std::array<Tetrahedron, 3> cells = {{{from[a], from[b], from[c], to[c]},
                                       {from[a], from[b], to[c], to[b]},
                                       {from[a], to[a], to[b], to[c]}}};
  for (Tetrahedron& cell : cells)
    if (!keeps_sense) std::swap(cell[0], cell[1]);
  return cells;
}

std::array<Triangle, 2> prism_side(int a, int b, const std::vector<int>& from,
                                   const std::vector<int>& to) {
  if (a < b) return {{{from[a], from[b], to[b]}, {from[a], to[b], to[a]}}};
  return {{{from[a], from[b], to[a]}, {from[b], to[b], to[a]}}};
}

}  // namespace intima
