#pragma once

#include "intima/waves/media/spectral_medium.h"

namespace intima {

/// The physics of a medium in the dual formulation, on a regular grid. The rates x are stored at
/// the nodes, and the states y are constant in each cell:
///     inertia * area * dy/dt = D x + source,    M dx/dt = -D^T y.
struct GridLaw {
  /// `weight` times a rate at the corner (right, up) of a cell, for some `target` of that cell.
  struct Term {
    int target = 0;
    int rate = 0;
    int right = 0;
    int up = 0;
    double weight = 0;
  };

  std::string name;
  int states = 1;
  double inertia = 1;
  /// The terms of D along each axis, over the cell's area and times its width on that axis.
  std::array<std::vector<Term>, 2> derivatives;
  /// What a cell of unit area adds to the mass at its corner, numbered right + 2 * up.
  std::array<Matrix, 4> corner_mass;
  /// The boundary on which rates are zero, and those rates on a side across each axis.
  WaveBoundary held = WaveBoundary::rigid;
  std::array<std::vector<int>, 2> held_rates;
  std::vector<int> held_at_interface;
  /// The trace on a cell's edge at the interface, with the medium to its left.
  std::vector<Term> trace;
  /// The pressure (target 0) or the velocity (1 and 2) in a cell, whichever the states are not.
  std::vector<Term> readings;
};

/// The mesh is a rectangle of equal cells. Under MPI every rank holds and steps all of it.
std::unique_ptr<WaveParticipant> make_grid_medium(const MediumSetup& setup, GridLaw law);

}  // namespace intima
