#pragma once

#include "intima/core/settings/settings.h"
#include "intima/meshes/volumes/cross_section.h"

namespace intima {

/// The sections of the case's probes, and then of the caps. A probe on a cap gets the cap's, which
/// has no cells.
std::vector<CrossSection> find_sections(const Settings& settings, const VolumeMesh& mesh,
                                        const Surface& wall, const std::vector<Surface>& caps,
                                        std::size_t inlets);

}  // namespace intima
