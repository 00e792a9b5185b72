#include "intima/waves/media/regular_grid.h"

#include <algorithm>

namespace intima {

RegularGrid::RegularGrid(const WaveMesh& mesh)
    : low(mesh.vertices[0]),
      spacing(mesh.vertices[mesh.cells[0].corners[3]] - mesh.vertices[mesh.cells[0].corners[0]]) {
  Point high = low;
  for (const Point& vertex : mesh.vertices) {
    low = low.cwiseMin(vertex);
    high = high.cwiseMax(vertex);
  }
  for (int axis = 0; axis < 2; ++axis)
    cells[axis] = static_cast<int>(std::lround((high - low)[axis] / spacing[axis]));
  if (Index{cells[0]} * cells[1] != std::ssize(mesh.cells))
    throw std::logic_error("the mesh is no regular grid");
}

std::vector<RegularGrid::Weight> RegularGrid::interpolation(const Position& point) const {
  std::array<std::vector<std::pair<int, double>>, 2> lines;
  for (int axis = 0; axis < 2; ++axis) {
    const double at = (point[axis] - low[axis]) / spacing[axis] - 0.5;
    if (at < -0.5 - 1e-6 || at > cells[axis] - 0.5 + 1e-6) return {};
    const int count = std::min(cells[axis], 4);
    const int first = std::clamp(static_cast<int>(std::floor(at)) - 1, 0, cells[axis] - count);
    for (int i = first; i < first + count; ++i) {
      double value = 1;
      for (int k = first; k < first + count; ++k) value *= k == i ? 1 : (at - k) / (i - k);
      lines[axis].emplace_back(i, value);
    }
  }
  std::vector<Weight> weights;
  for (const auto& [j, up] : lines[1])
    for (const auto& [i, across] : lines[0]) weights.push_back({i, j, across * up});
  return weights;
}

Field RegularGrid::lattice(const WaveBox& box) const {
  constexpr int subdivisions = 8;
  const Point from = low.cwiseMax(box.low.head<2>());
  const Point size =
      (low + spacing.cwiseProduct(Point(cells[0], cells[1]))).cwiseMin(box.high.head<2>()) - from;
  const Eigen::Array2d patches =
      (size.array() / (subdivisions * spacing.array()).max(size.maxCoeff() / 50)).ceil();
  Field field{"", 2, subdivisions, false};
  field.points.setZero(
      3, static_cast<Index>(patches.prod()) * (subdivisions + 1) * (subdivisions + 1));
  Index next = 0;
  for (int row = 0; row < patches.y(); ++row)
    for (int column = 0; column < patches.x(); ++column)
      for (int j = 0; j <= subdivisions; ++j)
        for (int i = 0; i <= subdivisions; ++i)
          field.points.col(next++).head<2>() =
              from.array() +
              size.array() / patches * (Point(column, row) + Point(i, j) / subdivisions).array();
  return field;
}

void GridFilters::set_up(const RegularGrid& grid, const AbsorbingLayers& layers, double offset,
                         Index components, double step) {
  const int extra = offset == 0 ? 1 : 0;
  for (int axis = 0; axis < 2; ++axis) {
    std::vector<double> gains;
    std::vector<double> decays;
    lines_[axis].clear();
    for (int i = 0; i < grid.cells[axis] + extra; ++i) {
      const double at = grid.low[axis] + (i + offset) * grid.spacing[axis];
      if (layers.depth(axis, at) < 1e-6) continue;
      lines_[axis].push_back(i);
      gains.push_back(layers.filter(axis, at, step).gain);
      decays.push_back(layers.filter(axis, at, step).decay);
    }
    gains_[axis] = to_vector(gains);
    decays_[axis] = to_vector(decays);
  }
  memory_[0].setZero(gains_[0].size(), components * (grid.cells[1] + extra));
  memory_[1].setZero(grid.cells[0] + extra, components * gains_[1].size());
}

void GridFilters::apply(int axis, int j, LayerMode mode, Matrix& derivatives) {
  const Index line =
      axis == 0 ? j : std::find(lines_[1].begin(), lines_[1].end(), j) - lines_[1].begin();
  if (mode == LayerMode::off || (axis == 1 && line == gains_[1].size())) return;
  for (Index c = 0; c < derivatives.cols(); ++c) {
    auto memory = memory_[axis].col(line * derivatives.cols() + c);
    for (Index k = 0; k < memory.size(); ++k) {
      double& value = derivatives(axis == 0 ? lines_[0][k] : k, c);
      const Index filter = axis == 0 ? k : line;
      const double fed = gains_[axis][filter] * value;
      const double lag = mode == LayerMode::direct ? fed : memory[k] + fed;
      value -= lag;
      if (mode == LayerMode::advance) memory[k] = decays_[axis][filter] * lag + fed;
    }
  }
}

void GridFilters::checkpoint(State& state, const std::string& name) {
  for (int axis = 0; axis < 2; ++axis) state.keep(name + "." + std::to_string(axis), memory_[axis]);
}

}  // namespace intima
