#pragma once

#include "intima/drivers/problems/fsi/regions.h"
#include "intima/drivers/timeline.h"
#include "intima/fluid/any_shape/flow_case.h"
#include "intima/structure/body/body_case.h"

namespace intima {

/// All that a case with problem = "fsi" says, but for its probes and its coupling.
template <int dim>
struct FsiCase {
  /// Gives the coupling's keys the defaults that suit it. Throws InputError.
  FsiCase(const Settings& settings, const RegionFile& file, double fixed_step);

  Regions<dim> regions;
  bool coupled = false;  ///< Whether a fluid meets a solid, which may be a partner's.
  bool by_precice = false;
  Timeline timeline;
  std::optional<FlowCase> flow;  ///< Empty for a side that is missing, or a partner's.
  std::optional<BodyCase> body;
  std::vector<std::string> force_names;
};

}  // namespace intima
