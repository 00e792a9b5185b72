#include "intima/drivers/problems/coupled/run_warnings.h"

#include <fmt/format.h>

namespace intima {

std::vector<std::string> motion_warnings(const VesselPlan& plan, const Recorder& recorder) {
  std::vector<std::string> warnings = plan.warnings;
  // For these figures see docs/explanation/model.md.
  if (recorder.strain() > 0.1 && !plan.model.fluid.moving && plan.has_fluid())
    warnings.push_back(fmt::format(
        "The wall's displacement reaches {:.3g} % of the radius. Beyond a tenth of the radius a "
        "fixed domain can put pressure and flow off by 3 %, and here wall shear by {:.0f} to "
        "{:.0f} %. Set fluid.domain = \"moving\".",
        100 * recorder.strain(), 30 * recorder.strain(), 600 * recorder.strain()));
  if (const double first = plan.model.fluid.reference_pressure;
      recorder.strain() > 0.1 && plan.at_first_pressure && plan.model.fluid.outlet.compliance > 0 &&
      !plan.model.fluid.outlet.target)
    warnings.push_back(fmt::format(
        "The run starts from rest, with the given shape at {:.3g} mmHg, and the wall moves from it "
        "by {:.3g} % of the radius. If that shape was measured under pressure, the radius is too "
        "large by up to as much. Give that pressure as wall.reference_pressure.",
        first / unit_factor("mmHg", dimension::pressure, plan.units), 100 * recorder.strain()));
  if (recorder.mesh_gap() > 0.02)
    warnings.push_back(fmt::format(
        "The fluid's mesh misses the wall by up to {:.2g} % of the radius, so wall shear there is "
        "about {:.0f} % off at that time. {}",
        100 * recorder.mesh_gap(), 300 * recorder.mesh_gap(), plan.mesh_gap_advice));
  return warnings;
}

std::string start_up_warning(const VesselPlan& plan, const Recorder& recorder,
                             const Periodicity& cycles) {
  if (!cycles.warning().empty()) return cycles.warning();
  if (plan.window.kind == StatisticsWindow::Kind::last_state && recorder.late_change() > 0.01)
    return fmt::format(
        "The signals settle, so the statistics are those of the last step; but the flow still "
        "changed by {:.0f} % over the last tenth of the run. Set time.steady = true, or a later "
        "time.end. For statistics of the way there, set time.statistics_from.",
        std::min(100 * recorder.late_change(), 100.0));
  if (plan.window.kind == StatisticsWindow::Kind::cycles && plan.periodic_tolerance == 0 &&
      cycles.cycles() > 1 && cycles.change() > 0.05)
    return fmt::format(
        "The start-up may not be over: the last cycle, which the statistics cover, differs from "
        "the one before by {:.0f} %. Leave out time.end, to run until the flow repeats.",
        100 * cycles.change());
  if (plan.window.kind == StatisticsWindow::Kind::from_step &&
      recorder.window_start() != plan.window.first_step)
    return fmt::format(
        "The statistics count from t = {:g} s, because the checkpoint was already past {:g} s. "
        "For that start, run again without --resume.",
        plan.timeline.time(recorder.window_start()), plan.timeline.time(plan.window.first_step));
  return plan.window.warning;
}

}  // namespace intima
