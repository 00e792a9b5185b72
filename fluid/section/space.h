#pragma once

#include "intima/core/space.h"

namespace intima {

/// `degree` is that of the velocity. Throws InputError if a cell is inside out.
Space make_space(const VesselMesh& mesh, int degree, int quadrature_points);
/// The same with all cells on every rank. Under a degree of 1 there is no pressure.
Space make_whole_space(const VesselMesh& mesh, int degree, int quadrature_points);

}  // namespace intima
