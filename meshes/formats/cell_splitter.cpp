#include "intima/meshes/formats/cell_splitter.h"

namespace intima {
namespace {

using Polygon = std::vector<int>;

/// Of a cell with 5, 6 or 8 corners.
std::vector<Polygon> sides_of(std::span<const int> corners) {
  static const std::map<std::size_t, std::vector<Polygon>> shapes = {
      {5, {{0, 1, 2, 3}, {0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}}},
      {6, {{0, 1, 2}, {3, 4, 5}, {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}}},
      {8, {{0, 1, 2, 3}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}}}};
  std::vector<Polygon> sides = shapes.at(corners.size());
  for (Polygon& side : sides)
    for (int& corner : side) corner = corners[corner];
  return sides;
}

}  // namespace

CellSplitter::CellSplitter(const CellFile& file) : least_cosines_(file.points.cols(), 1) {
  for (int cell = 0; cell < file.cells.size(); ++cell) {
    if (file.dimensions[cell] < 3 || file.cells[cell].size() == 4) continue;
    for (const Polygon& side : sides_of(file.cells[cell])) {
      for (std::size_t i = 0; side.size() == 4 && i < 4; ++i) {
        const auto towards = [&](std::size_t other) -> Point3 {
          return (file.points.col(side[other % 4]) - file.points.col(side[i])).normalized();
        };
        float& least = least_cosines_[side[i]];
        least = std::min(least, static_cast<float>(towards(i + 1).dot(towards(i + 3))));
      }
    }
  }
}

std::size_t CellSplitter::first_of(std::span<const int> corners) const {
  const auto ranks_before = [&](int a, int b) {
    return std::pair(least_cosines_[a], a) < std::pair(least_cosines_[b], b);
  };
  return std::min_element(corners.begin(), corners.end(), ranks_before) - corners.begin();
}

std::vector<Triangle> CellSplitter::triangles_of(std::span<const int> polygon) const {
  const std::size_t count = polygon.size();
  const std::size_t first = count == 3 ? 0 : first_of(polygon);
  std::vector<Triangle> triangles;
  for (std::size_t i = 2; i < count; ++i) {
    const auto [a, b, c] =
        Triangle{polygon[first], polygon[(first + i - 1) % count], polygon[(first + i) % count]};
    if (a != b && b != c && c != a) triangles.push_back({a, b, c});
  }
  return triangles;
}

void CellSplitter::add_tetrahedra(std::span<const int> corners,
                                  std::vector<Tetrahedron>& cells) const {
  if (corners.size() == 4) return cells.push_back({corners[0], corners[1], corners[2], corners[3]});
  const int apex = corners[first_of(corners)];
  for (const Polygon& side : sides_of(corners))
    if (std::count(side.begin(), side.end(), apex) == 0)
      for (const auto& [a, b, c] : triangles_of(side)) cells.push_back({a, b, c, apex});
}

}  // namespace intima
