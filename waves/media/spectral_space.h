#pragma once

#include "intima/core/numerics/lagrange.h"
#include "intima/waves/kernels/spectral_sweep.h"
#include "intima/waves/meshes/wave_mesh.h"

namespace intima {

/// Continuous elements on Gauss-Lobatto points, on this rank's part of a mesh.
///
/// Cells of one kind form a group, and each lane works through its own stretch of the group. Nodes
/// are numbered as the sweep first meets them. On a regular mesh the lanes' nodes are then nearly
/// always consecutive, and one instruction loads them.
class SpectralSpace {
 public:
  struct Options {
    int degree = 4;
    int components = 1;
    double inertia = 1;
    double damped_speed = 0;  ///< Of the waves that get dampers in the layers; 0 for none.
    int lanes = 1;
    WaveBoundary held = WaveBoundary::rigid;  ///< The condition, beside `pml`, that fixes a node.
    bool interface_first = false;  ///< Puts the cells at the interface in the first batches.
  };

  SpectralSpace(const WaveMesh& mesh, const AbsorbingLayers& layers, const Options& options);

  /// Sets the filters of the absorbing layers.
  void set_step(double step);
  /// The nodes with friction, and what it leaves of their rates in a step.
  std::vector<std::pair<int, double>> friction(double step) const;
  /// The numbers that the layers remember for a cell.
  int memory_per_cell(unsigned layer_axes) const;
  /// Where ranks share a node, replaces each one's part by the sum, the same to the last bit.
  void add_up(Vector& parts) const;

  /// A slot is batch * lanes + lane. A cell is level * cells in the section + cell in the section.
  int slot_of(const WaveMesh::Place& place) const;
  int node(int slot, int point) const {
    return plan.node(slot / plan.lanes, point, slot % plan.lanes);
  }
  Eigen::Matrix3Xd positions(int cell) const;
  /// The value of each shape function at a place.
  Vector shapes(const WaveMesh::Place& place) const;
  /// From values, a column for each point of the slot, to rows [component * dimension + axis].
  Matrix gradient(int slot, const Matrix& values) const;

  const WaveMesh& mesh;
  SweepPlan plan;
  int size = 0;  ///< Of nodes.
  long global_size = 0;
  std::vector<int> cells;       ///< In each slot, or -1.
  std::size_t memory_size = 0;  ///< Of the absorbing layers.
  std::size_t interface_batches = 0;
  Vector volumes;            ///< What each node stands for; 0 where it is held.
  std::vector<int> foreign;  ///< The nodes that a lower rank owns, in order.
  TraceSpace trace;
  std::vector<int> trace_nodes;  ///< -1 for those on other ranks.

 private:
  struct Numbering;

  void make_batches(const std::vector<int>& owners);
  void number_nodes(Numbering& numbering);
  void find_neighbours(const Numbering& numbering, const std::vector<int>& owners);
  void measure_cells();
  void add_dampers(std::size_t batch, double step);
  void hold_boundaries(const Numbering& numbering);
  void find_trace(const Numbering& numbering);
  unsigned layer_axes(int cell) const;

  AbsorbingLayers layers_;
  Options options_;
  LagrangeBasis basis_;
  std::vector<int> slots_;
  std::vector<int> neighbours_;
  std::vector<std::vector<int>> shared_;  ///< With each neighbour.
};

}  // namespace intima
