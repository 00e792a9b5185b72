#include "intima/waves/meshes/section_builder.h"

#include <algorithm>

namespace intima {

std::vector<double> equal_cuts(double from, double to, int count) {
  std::vector<double> cuts;
  for (int i = 0; i <= count; ++i) cuts.push_back(std::lerp(from, to, 1.0 * i / count));
  return cuts;
}

int cells_to_fill(double length, double size) {
  return static_cast<int>(std::max(std::ceil(length / size - 1e-6), 1.0));
}

int SectionBuilder::vertex_at(const Point& point) {
  // The offset keeps round coordinates away from the borders of the bins.
  const Point bin = (point / tolerance_).array() + 0.318;
  const auto [entry, is_new] =
      vertices_.try_emplace({std::lround(bin.y()), std::lround(bin.x())}, mesh.vertices.size());
  if (is_new) mesh.vertices.push_back(point);
  return entry->second;
}

void SectionBuilder::add_block(const WaveMesh::Map& map, int along, int across, bool curved) {
  const Point first = map(0.51, 0.5) - map(0.49, 0.5);
  const Point second = map(0.5, 0.51) - map(0.5, 0.49);
  if (first.x() * second.y() < first.y() * second.x())
    return add_block([map](double s, double t) { return map(1 - s, t); }, along, across, curved);
  for (int j = 0; j < across; ++j) {
    for (int i = 0; i < along; ++i) {
      const auto part = [=](double s, double t) { return map((i + s) / along, (j + t) / across); };
      mesh.cells.push_back({{vertex_at(part(0, 0)), vertex_at(part(1, 0)), vertex_at(part(0, 1)),
                             vertex_at(part(1, 1))},
                            curved ? WaveMesh::Map(part) : nullptr});
    }
  }
}

void SectionBuilder::add_grid(const std::vector<double>& x, const std::vector<double>& y) {
  std::vector<int> below;
  for (const double height : y) {
    std::vector<int> row;
    row.reserve(x.size());
    for (const double at : x) row.push_back(vertex_at({at, height}));
    for (std::size_t i = 1; i < below.size(); ++i)
      mesh.cells.push_back({{below[i - 1], below[i], row[i - 1], row[i]}});
    below = std::move(row);
  }
}

/// The layers across y also continue those across x, which fills the corners.
void SectionBuilder::add_layers(const WaveBox& box,
                                const std::array<std::vector<double>, 2>& distances,
                                const std::function<bool(const Arc&)>& absorbs) {
  for (int axis = 0; axis < 2; ++axis) {
    if (!box.absorbs(axis, 0) && !box.absorbs(axis, 1)) continue;
    const auto outline = mesh.outline();
    for (int side = 0; side < 2; ++side) {
      if (!box.absorbs(axis, side)) continue;
      const double plane = side == 0 ? box.low[axis] : box.high[axis];
      std::vector<double> outward;
      for (const double distance : distances[axis])
        outward.push_back(plane + (2 * side - 1) * distance);
      std::sort(outward.begin(), outward.end());
      std::vector<std::vector<double>> spans;
      for (const auto& edge : outline) {
        const auto [a, b] = mesh.ends(edge);
        const Point p = mesh.vertices[a];
        const Point q = mesh.vertices[b];
        if (std::abs(p[axis] - plane) + std::abs(q[axis] - plane) < tolerance_ &&
            (!absorbs || absorbs(mesh.arc(edge))))
          spans.push_back({std::min(p[1 - axis], q[1 - axis]), std::max(p[1 - axis], q[1 - axis])});
      }
      std::sort(spans.begin(), spans.end());
      for (const auto& span : spans) axis == 0 ? add_grid(outward, span) : add_grid(span, outward);
    }
  }
}

}  // namespace intima
