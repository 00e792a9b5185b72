// The members of SpectralSpace that depend on the shapes of the cells.
#include <Eigen/LU>
#include <fmt/format.h>

#include "intima/core/error.h"
#include "intima/core/numerics/communicator.h"
#include "intima/core/numerics/lagrange.h"
#include "intima/waves/media/spectral_space.h"

namespace intima {
namespace {

/// The slopes along one axis of the reference cell, of values with a column for each point.
Matrix reference_slopes(const SweepPlan& plan, const Matrix& values, int axis) {
  const int n = plan.side;
  const Eigen::Map<const Matrix> transposed(plan.slopes.data(), n, n);
  const Index rows = values.rows() * (axis > 0 ? n : 1) * (axis > 1 ? n : 1);
  Matrix slopes(values.rows(), values.cols());
  for (Index first = 0; first < values.size(); first += rows * n)
    Eigen::Map<Matrix>(slopes.data() + first, rows, n).noalias() =
        Eigen::Map<const Matrix>(values.data() + first, rows, n).lazyProduct(transposed);
  return slopes;
}

std::size_t geometry_index(const SweepPlan& plan, int slot, int point) {
  const SweepPlan::Batch& batch = plan.batches[slot / plan.lanes];
  const int in_section = batch.box ? 0 : point % (plan.side * plan.side);
  return batch.geometry + in_section * SweepPlan::geometry_entries * plan.lanes + slot % plan.lanes;
}

}  // namespace

Eigen::Matrix3Xd SpectralSpace::positions(int cell) const {
  const int n = plan.side;
  const auto map = mesh.map(cell % static_cast<int>(mesh.cells.size()));
  const std::size_t level = cell / mesh.cells.size();
  Eigen::Matrix3Xd points = Eigen::Matrix3Xd::Zero(3, plan.points);
  for (int q = 0; q < plan.points; ++q) {
    points.col(q).head<2>() = q < n * n ? map(basis_.nodes()[q % n], basis_.nodes()[q / n])
                                        : Point(points.col(q % (n * n)).head<2>());
    if (plan.dimension == 3)
      points(2, q) =
          std::lerp(mesh.levels[level], mesh.levels[level + 1], basis_.nodes()[q / (n * n)]);
  }
  return points;
}

Vector SpectralSpace::shapes(const WaveMesh::Place& place) const {
  Vector values = Vector::Ones(1);
  for (int axis = 0; axis < plan.dimension; ++axis)
    values = Matrix(values * basis_.values(place.reference[axis]).transpose()).reshaped();
  return values;
}

void SpectralSpace::measure_cells() {
  const int n = plan.side;
  for (const double node : basis_.nodes())
    for (const double slope : basis_.slopes(node)) plan.slopes.push_back(slope);
  const Vector weights = lobatto_quadrature(n).weights;
  for (int q = 0; q < plan.points; ++q)
    plan.weights.push_back(weights[q % n] * weights[q / n % n] *
                           (plan.dimension == 3 ? weights[q / (n * n)] : 1));
  // On Lobatto points the highest Legendre mode is 1 / sqrt(weight) in size, and alternates.
  for (int i = 0; i < n && options_.damped_speed > 0; ++i)
    plan.highest_mode.push_back((i % 2 == 0 ? 1 : -1) * std::sqrt(weights[i] / n / weights[0]));
  std::size_t length = 0;
  for (auto& batch : plan.batches) {
    batch.geometry = length;
    length += (batch.box ? 1 : n * n) * SweepPlan::geometry_entries * plan.lanes;
  }
  plan.geometry.assign(length, 0);
  volumes.setZero(size);
  ranks::together([&] {
    for (int slot = 0; slot < std::ssize(cells); ++slot) {
      if (cells[slot] < 0) continue;
      const Eigen::Matrix3Xd points = positions(cells[slot]);
      const Matrix section =
          points.topLeftCorner(2, n * n).colwise() - Point(points.col(0).head<2>());
      const std::array<Matrix, 2> slopes = {reference_slopes(plan, section, 0),
                                            reference_slopes(plan, section, 1)};
      const double height = plan.dimension == 3 ? points(2, plan.points - 1) - points(2, 0) : 1;
      for (int q = 0; q < (plan.batches[slot / plan.lanes].box ? 1 : n * n); ++q) {
        Eigen::Matrix2d jacobian;
        jacobian << slopes[0].col(q), slopes[1].col(q);
        if (!(jacobian.determinant() > 0))
          throw InputError(fmt::format(
              "the cell at ({:g}, {:g}) is flat or inside out. Take smaller cells there.",
              points(0, q), points(1, q)));
        const Eigen::Matrix2d inverse = jacobian.inverse();
        std::size_t at = geometry_index(plan, slot, q);
        for (const double entry : {inverse(0, 0), inverse(0, 1), inverse(1, 0), inverse(1, 1),
                                   1 / height, jacobian.determinant() * height}) {
          plan.geometry[at] = entry;
          at += plan.lanes;
        }
      }
      for (int q = 0; q < plan.points; ++q)
        volumes[node(slot, q)] +=
            plan.weights[q] *
            plan.geometry[geometry_index(plan, slot, q) + SweepPlan::volume * plan.lanes];
    }
  });
  add_up(volumes);
}

void SpectralSpace::set_step(double step) {
  plan.filters.clear();
  for (std::size_t index = 0; index < plan.batches.size(); ++index) {
    SweepPlan::Batch& batch = plan.batches[index];
    batch.filters = plan.filters.size();
    for (int axis = 0, stride = 1; axis < plan.dimension; ++axis, stride *= plan.side) {
      if ((batch.layer_axes >> axis & 1U) == 0) continue;
      const std::size_t first = plan.filters.size();
      plan.filters.resize(first + 2 * plan.side * plan.lanes);
      for (int lane = 0; lane < plan.lanes && cells[index * plan.lanes + lane] >= 0; ++lane) {
        const Eigen::Matrix3Xd points = positions(cells[index * plan.lanes + lane]);
        for (int i = 0; i < plan.side; ++i) {
          const auto [gain, decay] = layers_.filter(axis, points(axis, i * stride), step);
          plan.filters[first + 2 * i * plan.lanes + lane] = gain;
          plan.filters[first + (2 * i + 1) * plan.lanes + lane] = decay;
        }
      }
    }
    if (batch.layer_axes != 0 && options_.damped_speed > 0) add_dampers(index, step);
  }
}

void SpectralSpace::add_dampers(std::size_t batch, double step) {
  // Found by long runs: weaker dampers let short waves grow, and much stronger ones slow fields.
  constexpr double strength = 4;
  constexpr double tune = 5;
  const std::size_t first = plan.filters.size();
  plan.filters.resize(first + 3 * plan.lanes);
  for (int lane = 0; lane < plan.lanes && cells[batch * plan.lanes + lane] >= 0; ++lane) {
    const int slot = static_cast<int>(batch) * plan.lanes + lane;
    const Eigen::Matrix3Xd points = positions(cells[slot]);
    const Position centre = points.rowwise().mean();
    double damping = 0;
    for (int axis = 0; axis < plan.dimension; ++axis)
      damping = std::max(damping, layers_.damping(axis, centre[axis]));
    const double volume =
        plan.geometry[geometry_index(plan, slot, plan.points / 2) + SweepPlan::volume * plan.lanes];
    // The dashpot relaxes at about the frequency of the shortest waves.
    const double frequency =
        tune * options_.damped_speed * (plan.side - 1) / std::pow(volume, 1.0 / plan.dimension);
    const auto [gain, decay] = AbsorbingLayers::filter(frequency, 0, step);
    plan.filters[first + lane] = strength * damping * frequency * options_.inertia * volume;
    plan.filters[first + plan.lanes + lane] = gain;
    plan.filters[first + 2 * plan.lanes + lane] = decay;
  }
}

std::vector<std::pair<int, double>> SpectralSpace::friction(double step) const {
  Vector retained = Vector::Ones(size);
  for (int slot = 0; slot < std::ssize(cells) && !layers_.friction.isZero(0); ++slot) {
    if (cells[slot] < 0 || plan.batches[slot / plan.lanes].layer_axes == 0) continue;
    const Eigen::Matrix3Xd points = positions(cells[slot]);
    for (int q = 0; q < plan.points; ++q)
      retained[node(slot, q)] = layers_.retained(points.col(q), step);
  }
  std::vector<std::pair<int, double>> nodes;
  for (int i = 0; i < size; ++i)
    if (retained[i] < 1) nodes.emplace_back(i, retained[i]);
  return nodes;
}

Matrix SpectralSpace::gradient(int slot, const Matrix& values) const {
  const int dimension = plan.dimension;
  std::array<Matrix, 3> slopes;
  for (int axis = 0; axis < dimension; ++axis) slopes[axis] = reference_slopes(plan, values, axis);
  Matrix gradient(values.rows() * dimension, plan.points);
  for (int q = 0; q < plan.points; ++q) {
    const double* at = &plan.geometry[geometry_index(plan, slot, q)];
    const auto entry = [&](int which) { return at[which * plan.lanes]; };
    for (Index c = 0; c < values.rows(); ++c) {
      for (int axis = 0; axis < 2; ++axis)
        gradient(c * dimension + axis, q) = entry(SweepPlan::xi_x + axis) * slopes[0](c, q) +
                                            entry(SweepPlan::eta_x + axis) * slopes[1](c, q);
      if (dimension == 3) gradient(c * 3 + 2, q) = entry(SweepPlan::zeta_z) * slopes[2](c, q);
    }
  }
  return gradient;
}

}  // namespace intima
