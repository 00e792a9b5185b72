#pragma once

#include <string>
#include <vector>

#include "intima/drivers/problems/vessel/linear_theory.h"

namespace intima {

/// What the signals of a vessel suggest before anything is solved.
struct VesselScales {
  double omega = 0;         ///< An angular frequency that bounds most of the forcing.
  double velocity = 0;      ///< The peak mean velocity at the inlet.
  double pressure = 0;      ///< The peak departure from the reference pressure.
  double displacement = 0;  ///< What that pressure does to the wall.
};

/// `step` is the time step, or 0 if it is still to be chosen.
VesselScales estimate_scales(const VesselModel& model, double duration, double step);

/// The lengths that the mesh has to resolve.
FlowScales flow_scales(const VesselModel& model, const VesselScales& scales);

/// For an inflow that is negative in the mean.
std::string sign_advice(const Settings& settings, const InletSettings& inlet);
/// Signs of a wrong unit or a wrong sign in the inlet's signal.
std::vector<std::string> plausibility_warnings(const VesselModel& model, const VesselScales& scales,
                                               const Settings& settings);

}  // namespace intima
