#pragma once

#include "intima/core/settings/settings.h"
#include "intima/waves/media/spectral_medium.h"

namespace intima {

/// The axes of each row in Voigt's notation: xx, yy, xy in the plane; xx, yy, zz, yz, xz, xy in
/// space.
constexpr std::array<int, 2> voigt_pair(int dimension, int row) {
  if (row < dimension) return {row, row};
  if (dimension == 2 || row == 5) return {0, 1};
  return {row == 3 ? 1 : 0, 2};
}

/// A linear elastic solid. In two dimensions it is in plane strain.
struct ElasticSolid {
  double density = 1;
  Matrix stiffness;  ///< In Voigt's notation.

  static ElasticSolid isotropic(int dimension, double density, double p_speed, double s_speed);

  int dimension() const { return stiffness.rows() == 3 ? 2 : 3; }
  /// The same solid with the axes y and z exchanged.
  ElasticSolid with_y_and_z_exchanged() const;
  /// The slowest and the fastest phase speed in any direction.
  std::array<double, 2> speed_range() const;
  /// How far some wave carries its energy against its phase along the axis, as a fraction of its
  /// speed. A perfectly matched layer across that axis amplifies such a wave.
  double backwardness(int axis) const;
};

Keys elastic_keys();
ElasticSolid read_elastic_solid(const Settings& settings, int dimension);

/// The primal formulation, whose rate is the velocity. Its pressure is minus the mean of the
/// normal stresses along the axes.
std::unique_ptr<WaveParticipant> make_primal_solid(const ElasticSolid& solid,
                                                   const MediumSetup& setup);
/// The dual formulation, whose rate is the stress. It takes a plane rectangle below the fluid.
std::unique_ptr<WaveParticipant> make_dual_solid(const ElasticSolid& solid,
                                                 const MediumSetup& setup);

/// For the widest vectors that this processor has, or else for none.
SweepKernel elastic_kernel(int dimension, bool orthotropic, bool vectorised);

}  // namespace intima
