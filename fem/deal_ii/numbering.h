#pragma once

#include "intima/fem/space.h"

namespace intima {

/// All of a space but its geometry at the quadrature points.
Space<2> number_plane(const Mesh<2>& mesh, const SpaceSettings& settings);
Space<3> number_volume(const Mesh<3>& mesh, const SpaceSettings& settings);

}  // namespace intima
