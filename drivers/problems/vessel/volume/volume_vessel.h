#pragma once

#include "intima/drivers/problems/coupled/analysis.h"
#include "intima/drivers/problems/coupled/model.h"

namespace intima {

/// A vessel in three dimensions.
std::unique_ptr<Model> make_volume_vessel(const Settings& settings, const Context& context);

/// As for an AnalysisPlan.
Specimen volume_specimen(const Settings& settings, bool disturbed);

}  // namespace intima
