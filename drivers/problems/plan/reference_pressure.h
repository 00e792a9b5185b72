#pragma once

#include "intima/drivers/problems/plan/vessel_plan.h"

namespace intima {

/// The periodic state of linear theory: the period, and the outlets' mean pressure at a time.
struct OutletTheory {
  double period = 0;
  std::function<double(double time)> pressure;
};

/// Chooses wall.reference_pressure, if the case leaves it open. Where the outlets' pressure depends
/// on the flow, `theory` reads the vessel from settings that hold a guess.
void choose_reference_pressure(const Settings& settings, VesselPlan& plan,
                               const std::function<OutletTheory(const Settings&)>& theory);

/// Of a circuit's periodic state, whose last rows are those of the outlets.
OutletTheory outlet_theory(const Harmonics& pressures, Index outlets);

/// Lets a theory in harmonics take the constant signal of a steady run.
inline void give_a_period(Signal& lead) {
  if (lead.period == 0) lead.period = 1;
}

}  // namespace intima
