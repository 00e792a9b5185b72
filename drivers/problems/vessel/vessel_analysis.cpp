#include "intima/drivers/problems/vessel/vessel_analysis.h"

#include "intima/drivers/problems/coupled/analysis.h"
#include "intima/drivers/problems/plan/solver_roles.h"
#include "intima/drivers/problems/vessel/plane/plane_vessel.h"
#include "intima/drivers/problems/vessel/volume/volume_vessel.h"
#include "intima/meshes/volumes/volume_geometry.h"

namespace intima {
namespace {

Specimen plane_specimen(const Settings& settings, bool disturbed) {
  PlaneCase description = read_plane_case(settings);
  tune_outlet(settings, description);
  if (disturbed) {
    FluidSettings& fluid = description.model.fluid;
    fluid.reference_pressure = 0;
    fluid.inlet = {fluid.inlet.type};
    fluid.outlet.signal = {};
    fluid.convection = FluidSettings::Convection::none;
    description.periodic_start = false;
  }
  const auto vessel = std::make_shared<PlaneVessel>(description, Tuning(), settings, Context());
  if (disturbed) disturb(vessel->wall(), description);
  return {vessel,
          &vessel->coupler(),
          description.timeline.step,
          [own = vessel.get()] { return own->observer->balance().energy.value_or(0); },
          {{"pulse_wave_velocity", description.model.tube().mean_wave_speed()},
           {"warnings", description.warnings}}};
}

}  // namespace

Json analyse_vessel(const Settings& given) {
  if (given.flag("time.steady") || given.text("wall.model") == "rigid")
    given.refuse(
        given.flag("time.steady") ? "time.steady" : "wall.model",
        "`analyze` studies how a moving wall couples to the fluid, and this one stands still. "
        "Use `intima check` here.");
  if (has_own_solver(given.document()))
    given.refuse(own_solver_key(given.document()),
                 "`analyze` disturbs the built-in solvers. Leave it out, or use `intima compare`.");
  if (is_line(given))
    given.refuse("geometry.dimension",
                 "in 1D the wall is part of the flow's equations, and there is no coupling to "
                 "analyze. Use 2.");
  if (dimension_of(given) == 2) return analyse_coupling(given, {plane_specimen});
  return analyse_coupling(given, {volume_specimen, 40, 80, {"solver.tolerance=1e-9"}});
}

}  // namespace intima
