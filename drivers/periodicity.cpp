#include "intima/drivers/periodicity.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace intima {

Keys periodicity_keys() {
  return {Key("time.max_cycles",
              "Without time.end, the run goes on until it is periodic, for at most this many "
              "periods of the inlet.")
              .integer()
              .at_least(1)
              .by_default(20)
              .free_on_resume(),
          Key("time.periodic_tolerance",
              "The run is periodic when pressure, flow and volume change by less than this "
              "fraction from one cycle to the next.")
              .number()
              .above(0)
              .below(1)
              .by_default(1e-3)
              .free_on_resume(),
          Key("time.scatter",
              "In 3D a jet may break up differently in each beat, and never repeat. Such a run is "
              "periodic once the signals' means meet the tolerance, if their change has stopped "
              "falling and is below this fraction. It says so. 0 never accepts that.")
              .number()
              .at_least(0)
              .below(1)
              .by_default(0.05)
              .free_on_resume()};
}

RunLength read_run_length(const Settings& settings, double period, const std::string& period_key) {
  if (settings.has("time.end")) return {settings.number("time.end")};
  if (period == 0)
    settings.refuse("time.end",
                    fmt::format("missing. Add it, or give {} to run until periodic.", period_key));
  return {period * settings.number("time.max_cycles"), settings.number("time.periodic_tolerance")};
}

void Periodicity::record(int step, const Vector& values) {
  CycleChange::record(step, values);
  at_cycle_end_ = cycle_steps_ > 0 && step % cycle_steps_ == 0 ? 1 : 0;
}

void Periodicity::checkpoint(State& state) {
  CycleChange::checkpoint(state);
  // A steady run's checkpoint may lack it.
  if (!state.predates("cycles.at_end")) state.keep("cycles.at_end", at_cycle_end_);
}

void Periodicity::add_rows(double time, std::vector<Table>& tables) const {
  if (tolerance_ == 0) return;
  tables.push_back({"cycles", {{"cycle"}, {"time", dimension::time}, {"change"}}});
  if (at_cycle_end_ != 0 && cycles() > 1)
    tables.back().rows = {{static_cast<double>(cycles()), time, change()}};
}

void Periodicity::summarise(Json& summary) const {
  if (tolerance_ > 0) summary["periodic"] = repeats();
  if (cycle_steps_ > 0) summary["cycles"] = cycles();
  if (cycles() > 1) summary["cycle_change"] = change();
  if (repeats_in_the_mean()) summary["cycle_mean_change"] = drift();
}

std::string Periodicity::warning() const {
  if (repeats_in_the_mean())
    return fmt::format(
        "The flow is periodic in the mean only. Its means over a cycle repeat to {:.2g}, but at "
        "single instants it scatters by up to {:.2g} % from beat to beat, as a jet does that "
        "breaks up. The results are of the last beat.",
        drift(), 100 * change());
  if (tolerance_ == 0 || repeats()) return "";
  return fmt::format(
      "The run is not periodic: time.max_cycles = {} came first, {}. Raise it, and go on with "
      "--resume.",
      cycles(),
      cycles() < 2 ? "before two cycles could be compared"
                   : fmt::format("with a change of {:.2g} in the last cycle against "
                                 "time.periodic_tolerance = {:g}",
                                 change(), tolerance_));
}

}  // namespace intima
