#include "intima/drivers/periodicity.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace intima {

Keys periodicity_keys() {
  return {Key("time.max_cycles",
              "Without time.end, the run goes on until it is periodic, for at most this many "
              "periods of the inlet. Under `auto` a run fails if it is not periodic after 40. One "
              "that reaches a given number ends with a warning.")
              .integer()
              .at_least(1)
              .or_auto()
              .free_on_resume(),
          Key("time.periodic_tolerance",
              "The run is periodic when pressure, flow, volume and the map of wall shear change by "
              "less than this "
              "fraction from one cycle to the next.")
              .number()
              .above(0)
              .below(1)
              .by_default(1e-3)
              .free_on_resume(),
          Key("time.scatter",
              "In 3D a jet may break up differently in each beat, and never repeat. Such a run is "
              "periodic in the mean once its change has stopped falling and has no trend, if that "
              "of pressure and flow is below this fraction. It says so. 0 never accepts that.")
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
  constexpr double most_cycles = 40;
  const bool open = settings.is_auto("time.max_cycles");
  return {period * (open ? most_cycles : settings.number("time.max_cycles")),
          settings.number("time.periodic_tolerance")};
}

CycleChange::CycleChange(int signals, int cycle_steps)
    : cycle_(Matrix::Zero(signals, cycle_steps)),
      difference_(Vector::Zero(signals)),
      parts_(Matrix::Zero(signals, 11)) {}

void CycleChange::record(int step, const Vector& values) {
  if (cycle_.cols() == 0) return;
  const Index phase = (step - 1) % cycle_.cols();
  difference_ = difference_.cwiseMax((values - cycle_.col(phase)).cwiseAbs());
  auto part = parts_.col(10 * phase / cycle_.cols());
  part = part.cwiseMax((values - cycle_.col(phase)).cwiseAbs());
  parts_.col(10) += values - cycle_.col(phase);
  cycle_.col(phase) = values;
  if (phase + 1 < cycle_.cols()) return;
  ++cycles_;
  const Vector sizes = cycle_.cwiseAbs().rowwise().maxCoeff();
  change_ = difference_.cwiseQuotient(sizes.cwiseMax(1e-300)).maxCoeff();
  const Vector largest =
      (sizes.cwiseMax(1e-300).cwiseInverse().asDiagonal() * parts_.cwiseAbs()).colwise().maxCoeff();
  quietest_ = largest.head(10).minCoeff();
  drift_ = largest[10] / static_cast<double>(cycle_.cols());
  parts_.setZero();
  difference_.setZero();
}

void CycleChange::checkpoint(State& state) {
  state.keep("cycles.signals", cycle_);
  state.keep("cycles.difference", difference_);
  state.keep("cycles.count", cycles_);
  state.keep("cycles.change", change_);
  state.keep("cycles.parts", parts_);
  state.keep("cycles.drift", drift_);
  state.keep("cycles.quietest", quietest_);
}

void Periodicity::record(int step, const Vector& values) {
  signals_.record(step, values);
  at_cycle_end_ = cycle_steps_ > 0 && step % cycle_steps_ == 0 ? 1 : 0;
  if (at_cycle_end_ == 0) return;
  ++calm_cycles_;
  changes_ = Point(change(), changes_[0]);
}

void Periodicity::record_shear(const Matrix& difference) {
  shear_change_ =
      std::max(difference.col(0).norm(), difference.rightCols(difference.cols() - 1).norm());
  if (scatter_ == 0) return;
  const Vector direction = difference.reshaped().normalized();
  trend_ = direction_.size() > 0 ? direction.dot(direction_) : 1;
  direction_ = direction;
}

/// A start-up keeps falling, and changes the shear the same way in each cycle. Scatter takes back
/// what the last cycle added, which gives a cosine of -1/2. A ringing wall has no quiet part of the
/// cycle, and hardly changes the shear's means.
bool Periodicity::repeats_in_the_mean() const {
  const double at_ends = signals_.change();
  return calm_cycles_ > 2 && change() >= tolerance_ && at_ends < scatter_ &&
         changes_[0] > changes_[1] / 2 && trend_ < -0.2 &&
         signals_.drift() < std::max(tolerance_, change() / 10) &&
         (signals_.has_quiet_part() || shear_change_ > at_ends / 2);
}

void Periodicity::checkpoint(State& state) {
  signals_.checkpoint(state);
  state.keep("cycles.at_end", at_cycle_end_);
  state.keep("cycles.shear_change", shear_change_);
  state.keep("cycles.shear_direction", direction_);
  state.keep("cycles.trend", trend_);
  state.keep("cycles.changes", changes_);
  state.keep("cycles.calm", calm_cycles_);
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
  if (cycles() > 1 && shear_change_ > 0) summary["cycle_shear_change"] = shear_change_;
  if (repeats_in_the_mean()) summary["cycle_mean_change"] = signals_.drift();
}

std::string Periodicity::shortfall() const {
  if (tolerance_ == 0 || repeats()) return "";
  if (cycles() < 2)
    return "The run is not periodic: it ended before two cycles could be compared. Go on with "
           "--resume and a larger time.max_cycles.";
  return fmt::format(
      "The run is not periodic after {} cycles. In the last one, pressure and flow changed by "
      "{:.2g} % and the wall shear by {:.2g} %, against a tolerance of {:g} %, and they may be off "
      "by several times as much. Go on with --resume and a larger time.max_cycles.",
      cycles(), 100 * signals_.change(), 100 * shear_change_, 100 * tolerance_);
}

std::string Periodicity::warning() const {
  if (!repeats_in_the_mean()) return shortfall();
  return fmt::format(
      "The flow is periodic in the mean only, as where a jet breaks up. From beat to beat, mean "
      "pressures and flows repeat to {:.2g} %, but at single instants they scatter by up to {:.2g} "
      "%, and the map of wall shear by {:.2g} %. The results are of the last beat. For the mean of "
      "several, give time.end and time.statistics_from.",
      100 * signals_.drift(), 100 * signals_.change(), 100 * shear_change_);
}

}  // namespace intima
