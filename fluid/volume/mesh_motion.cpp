#include "intima/fluid/volume/mesh_motion.h"

#include "intima/core/numerics/communicator.h"
#include "intima/linalg/lanes.h"

namespace intima {
namespace {

constexpr int sweeps_per_layer = 2;

void row_times(const SparseMatrix& matrix, Index row, const Double4* x, Double4& product) {
  const int* column = matrix.innerIndexPtr();
  const double* weight = matrix.valuePtr();
  Double4 sum{};
  for (int k = matrix.outerIndexPtr()[row]; k < matrix.outerIndexPtr()[row + 1]; ++k)
    sum += weight[k] * x[column[k]];
  product = sum;
}

INTIMA_KERNEL void take_means(const SparseMatrix& means, const std::vector<int>& rows, double* x) {
  for (const int row : rows) row_times(means, row, fours(x), fours(x)[row]);
}

/// Turns `before` into the next iterate, by Chebyshev's polynomials of the fourth kind. After
/// Lottes, "Optimal polynomial smoothers for multigrid V-cycles".
INTIMA_KERNEL void chebyshev_sweep(const SparseMatrix& matrix, int number, const double* now,
                                   double* before) {
  const double momentum = (2.0 * number - 3) / (2 * number + 1);
  const double step = (8.0 * number - 4) / (2 * number + 1);
  const Double4* x = fours(now);
  for (Index row = 0; row < matrix.rows(); ++row) {
    Double4 excess;
    row_times(matrix, row, x, excess);
    fours(before)[row] = x[row] + momentum * (x[row] - fours(before)[row]) - step * excess;
  }
}

}  // namespace

MeshMotion::MeshMotion(const FlowSystem& system, const VolumeBoundary& boundary)
    : part_(system.part), wall_(boundary.wall, part_) {
  for (const Surface& cap : boundary.caps) add_cap(cap, boundary.wall);
  const Vector depths = find_depths(system.pattern);
  find_means(system.pattern, depths);
  find_diffusion(system, depths);
}

void MeshMotion::add_cap(const Surface& cap, const Surface& wall) {
  Vector inside = cap.inside();
  Triplets rim;
  for (Index i = 0; i < cap.size(); ++i) {
    if (const int node = wall.find(cap.nodes[i]); node >= 0) {
      rim.emplace_back(i, node, 1);
      inside[i] = 0;
    }
  }
  const SparseMatrix stiffness = cap.stiffness_matrix();
  caps_.push_back({SurfaceInPart(cap, part_), sparse_matrix(cap.size(), wall.size(), rim),
                   diagonal_matrix(-inside) * stiffness, Cholesky(constrained(stiffness, inside))});
}

/// The number of edges from each node to the boundary.
Vector MeshMotion::find_depths(const Graph& pattern) const {
  Vector depths = Vector::Constant(part_.size(), INFINITY);
  depths(wall_.nodes).setZero();
  for (const CapMotion& cap : caps_) depths(cap.here.nodes).setZero();
  for (int depth = 1; ranks::max(depths.maxCoeff()) == INFINITY; ++depth) {
    for (int node = 0; node < part_.owned; ++node)
      if (std::isinf(depths[node]) &&
          std::ranges::any_of(pattern[node], [&](int other) { return depths[other] < depth; }))
        depths[node] = depth;
    part_.update_ghosts(depths.data(), 1);
  }
  return depths;
}

void MeshMotion::find_means(const Graph& pattern, const Vector& depths) {
  layers_.resize(std::lround(ranks::max(depths.maxCoeff())));
  Triplets entries;
  Vector sums = Vector::Zero(part_.owned);
  for (int node = 0; node < part_.owned; ++node) {
    if (depths[node] > 0) layers_[std::lround(depths[node]) - 1].push_back(node);
    for (const int other : pattern[node]) {
      if (depths[other] >= depths[node]) continue;
      entries.emplace_back(node, other,
                           1 / (part_.points.col(other) - part_.points.col(node)).squaredNorm());
      sums[node] += entries.back().value();
    }
  }
  means_ = diagonal_matrix(sums.cwiseMax(1e-300).cwiseInverse()) *
           sparse_matrix(part_.owned, part_.size(), entries);
}

void MeshMotion::find_diffusion(const FlowSystem& system, const Vector& depths) {
  diffusion_ = system.laplacian(Vector::NullaryExpr(std::ssize(part_.cells), [&](Index cell) {
    return 1 / std::sqrt(part_.elements[cell].volume);
  }));
  for (int node = 0; node < part_.owned; ++node)
    diffusion_.row(node) *= depths[node] > 0 ? 1 / diffusion_.row(node).cwiseAbs().sum() : 0;
  diffusion_.prune([](Index, Index, double value) { return value != 0; });
}

Points MeshMotion::on_cap(std::size_t cap, const Points& wall) const {
  const CapMotion& motion = caps_[cap];
  Points moved(3, motion.here.size);
  for (int axis = 0; axis < 3; ++axis) {
    const Vector rim = motion.from_wall * Vector(wall.row(axis));
    moved.row(axis) = rim.isZero(0) ? rim : Vector(rim + motion.factors.solve(motion.load * rim));
  }
  return moved;
}

NodeValues MeshMotion::operator()(const Points& wall) const {
  NodeValues now = NodeValues::Zero(4, part_.size());
  const auto put = [&](const SurfaceInPart& here, const Points& moved) {
    for (std::size_t i = 0; i < here.nodes.size(); ++i)
      now.col(here.nodes[i]).head<3>() = moved.col(here.places[i]);
  };
  for (std::size_t cap = 0; cap < caps_.size(); ++cap) put(caps_[cap].here, on_cap(cap, wall));
  put(wall_, wall);
  for (const std::vector<int>& layer : layers_) {
    take_means(means_, layer, now.data());
    part_.update_ghosts(now.data(), 4);
  }
  NodeValues before = now;
  for (int sweep = 1; sweep <= sweeps_per_layer * std::ssize(layers_); ++sweep) {
    chebyshev_sweep(diffusion_, sweep, now.data(), before.data());
    now.swap(before);
    part_.update_ghosts(now.data(), 4);
  }
  return now;
}

}  // namespace intima
