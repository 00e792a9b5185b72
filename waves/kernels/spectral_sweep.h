#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace intima {

/// Spectral elements, laid out for vector instructions: a batch holds one cell in each lane.
struct SweepPlan {
  /// For each point of a cell's section, or once for a box: the inverse Jacobian in the section,
  /// the inverse height along the extrusion, and the Jacobian's determinant.
  enum Geometry { xi_x, xi_y, eta_x, eta_y, zeta_z, volume, geometry_entries };

  struct Batch {
    int nodes_end = 0;        ///< No node from here on belongs to this or an earlier batch.
    unsigned layer_axes = 0;  ///< A bit for each axis along which its cells absorb.
    bool box = true;          ///< Whether the cells' sides are parallel to the axes.
    std::size_t geometry = 0;
    /// For each absorbing axis and each node along it: gain and decay. Then the dampers' stiffness,
    /// gain and decay.
    std::size_t filters = 0;
    /// For each such axis, two numbers a component and a point. Then one for each damper.
    std::size_t memory = 0;
  };

  int dimension = 2;
  int side = 2;  ///< Nodes along a cell's edge.
  int points = 4;
  int lanes = 1;
  std::size_t stride = 0;       ///< From one component of a vector to the next.
  std::vector<double> slopes;   ///< [i * side + k] is the slope of basis function k at node i.
  std::vector<double> weights;  ///< Of the points of the reference cell.

  /// Elements of high degree have spurious waves, which a layer amplifies in a solid. So each line
  /// of nodes in a layer gets a damper on its highest Legendre mode: these weights. May be empty.
  std::vector<double> highest_mode;

  std::vector<Batch> batches;
  /// For each batch and point: the first of the lanes' consecutive nodes, or else -1 - the place
  /// of their list in `scattered`.
  std::vector<int> starts;
  std::vector<int> scattered;
  std::vector<double> geometry;
  std::vector<double> filters;

  int node(std::size_t batch, int point, int lane) const {
    const int start = starts[batch * points + point];
    return start >= 0 ? start + lane : scattered[lane - 1 - start];
  }
};

/// output += factor * weights * (K input), over the first batches of a plan.
struct SweepTask {
  std::size_t batches = 0;
  double* input = nullptr;
  double* output = nullptr;
  const double* weights = nullptr;  ///< One for each node.
  double factor = 1;
  /// If not zero, each input first grows by drift * output. Done here, it costs no pass of its own.
  double drift = 0;
  const double* old_memory = nullptr;  ///< Null for a memory of zero.
  double* new_memory = nullptr;        ///< Null to leave it as it is.
  bool absorbs = false;
};

/// A constitutive law, compiled into a sweep for one instruction set.
struct SweepKernel {
  int lanes = 1;
  void (*run)(const SweepPlan& plan, const double* moduli, const SweepTask& task) = nullptr;
};

}  // namespace intima
