#pragma once

#include "intima/fem/space.h"

namespace intima {

/// The conditions that any number of named boundaries put on a flow's velocity. A boundary without
/// one has a given traction. Where boundaries meet, all of their conditions hold.
struct FlowBoundaries {
  enum class Condition {
    velocity,     ///< It is given: by the case, or by a wall's motion.
    slip,         ///< Nothing flows through this plane.
    normal_flow,  ///< Nothing flows along this plane, so that a pressure on it is a true one.
  };

  /// Throws InputError, without a place, if the space lacks a boundary, or one is not the plane
  /// that its condition needs.
  template <int dim>
  FlowBoundaries(const Space<dim>& space, const std::map<std::string, Condition>& conditions);

  /// From the velocity's unknowns to a local vector. Its columns are orthonormal.
  SparseMatrix freedoms;
  /// For each of those unknowns, the entry of a local vector whose number and owner it takes.
  std::vector<int> entry_of_unknown;
  Vector given;  ///< A local vector with 1 where the velocity is given.

  // Where there is a wall: from the entries of its interface to a local vector.
  SparseMatrix wall_motion;
  SparseMatrix wall_sliding;  ///< The same along the wall.
};

/// An outlet whose pressure rises with its outflow.
struct Resistance {
  const Vector* flux = nullptr;  ///< As boundary_flux() gives it.
  double value = 0;
};

/// Adds this rank's part of the force of those pressures.
void add_resistances(const std::vector<Resistance>& resistances, const Vector& solution,
                     Vector& force);

}  // namespace intima
