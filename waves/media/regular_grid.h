#pragma once

#include "intima/waves/meshes/wave_mesh.h"

namespace intima {

/// A rectangle of equal cells.
struct RegularGrid {
  struct Weight {
    int i = 0;
    int j = 0;
    double value = 0;
  };

  explicit RegularGrid(const WaveMesh& mesh);

  /// Cubic interpolation between the cells' centres. Empty for a point outside.
  std::vector<Weight> interpolation(const Position& point) const;
  /// Patches that cover the part of the grid in the box, with a few hundred points a side at most.
  Field lattice(const WaveBox& box) const;

  Point low;
  Point spacing;
  std::array<int, 2> cells{};
};

/// The absorbing layers' filters on rows of a grid, with their memory.
class GridFilters {
 public:
  /// `offset` is 0 for values at the nodes, and 1/2 for those at the cells' centres.
  void set_up(const RegularGrid& grid, const AbsorbingLayers& layers, double offset,
              Index components, double step);
  /// Filters the derivatives along `axis` in row `j`, a column for each component.
  void apply(int axis, int j, LayerMode mode, Matrix& derivatives);
  void checkpoint(State& state, const std::string& name);

 private:
  std::array<std::vector<int>, 2> lines_;
  std::array<Eigen::ArrayXd, 2> gains_;
  std::array<Eigen::ArrayXd, 2> decays_;
  std::array<Matrix, 2> memory_;
};

}  // namespace intima
