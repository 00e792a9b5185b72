#pragma once

#include "intima/core/settings/settings.h"
#include "intima/drivers/timeline.h"
#include "intima/fluid/any_shape/flow_case.h"
#include "intima/meshes/mesh.h"

namespace intima {

/// Applies mesh.cell_size to the fluid's mesh.
template <int dim>
void refine_fluid(const Settings& settings, const FlowCase& flow, const Timeline& timeline,
                  Mesh<dim>& mesh);

}  // namespace intima
