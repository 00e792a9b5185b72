#pragma once

#include "intima/fluid/any_shape/flow.h"
#include "intima/quantities/states.h"
#include "intima/structure/body/body.h"

namespace intima {

// The accepted state of a region of any shape, on this rank's cells at rest. The fluid's cells
// carry the mesh's displacement, and the solid's the number of their region.

template <int dim>
FluidState state_of(const Flow<dim>& flow);
template <int dim>
SolidState state_of(const Body<dim>& body);

/// The pressure of a local vector at each node of each cell, in a column for the cell.
template <int dim>
Matrix pressures_by_cell(const Space<dim>& space, const Vector& flow);

}  // namespace intima
