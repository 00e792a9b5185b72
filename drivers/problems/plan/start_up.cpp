#include "intima/drivers/problems/plan/start_up.h"

#include <fmt/format.h>

#include "intima/core/signals/heartbeat.h"

namespace intima {
namespace {

using Kind = StatisticsWindow::Kind;

/// How a signal departs from its value at rest over a run.
struct SignalShape {
  SignalShape(const Signal& signal, double rest, double end) {
    const Vector values = to_vector(signal.sample(end, 20000)).array() - rest;
    const Index n = values.size();
    const double peak = values.cwiseAbs().maxCoeff();
    const double travel =
        std::abs(values[0]) + (values.tail(n - 1) - values.head(n - 1)).lpNorm<1>();
    const auto late = values.tail(n / 10);
    departs = peak > 0;
    sudden = std::abs(values[0]) > 0.05 * peak;
    settles = late.maxCoeff() - late.minCoeff() <= 1e-3 * peak && travel <= 1.1 * peak;
  }

  bool departs;
  bool sudden;
  bool settles;  ///< It goes to a value without turning back, and stays there.
};

bool varies(const Vector& values) {
  return values.maxCoeff() - values.minCoeff() > 1e-9 * values.cwiseAbs().maxCoeff();
}

}  // namespace

Vector times_to_hold(const Settings& settings, const Signal& signal) {
  const auto at = [&](const Vector& times) -> Vector {
    return times.unaryExpr([&](double time) { return signal(time); });
  };
  if (signal.period > 0) {
    Vector times = signal.period / 1024 * Vector::LinSpaced(1024, 0.5, 1023.5);
    if (varies(at(times)))
      settings.warn(signal.key, fmt::format("a steady run takes its mean, {:g}.", signal.mean));
    return times;
  }
  Vector times = Vector::LinSpaced(1024, -20, 14).array().exp();
  times[0] = 0;
  if (!varies(at(times))) return times.head(1);
  const bool ends = settings.has("time.end");
  if (!ends && varies(at(times.tail(30))))
    settings.refuse(
        signal.key,
        "it never settles, so a steady run has no value to take. Give a number, a period "
        "to take its mean over, or time.end for the value then.");
  const double time = ends ? settings.number("time.end") : times[1023];
  settings.warn(signal.key, fmt::format("a steady run takes its value {}, {:g}.",
                                        ends ? "at time.end" : "in the long run", signal(time)));
  return Vector::Constant(1, time);
}

Keys start_up_keys() {
  return {Key("time.statistics_from",
              "The time from which the statistics count, in a run with time.end. `auto` leaves out "
              "the start-up: it takes the last cycle, or the last state if the signals settle.")
              .number(dimension::time)
              .at_least(0)
              .or_auto()
              .free_on_resume()};
}

StatisticsWindow choose_window(const Settings& settings, const VesselModel& model,
                               const Timeline& timeline, bool periodic_start) {
  if (model.steady()) return {Kind::last_state};
  if (!settings.has("time.end")) return {};
  const double end = timeline.time(timeline.steps);
  const auto from = [&](double time) -> StatisticsWindow {
    return {Kind::from_step, static_cast<int>(std::lround(time / timeline.step))};
  };
  if (!settings.is_auto("time.statistics_from")) {
    const double time = settings.number("time.statistics_from");
    if (time > end * (1 + 1e-9))
      settings.refuse("time.statistics_from",
                      fmt::format("the run ends at {:g}. Give an earlier time.", end));
    return from(time);
  }
  if (periodic_start) return {};
  const FluidSettings& fluid = model.fluid;
  const bool by_pressure = fluid.inlet.type == InletSettings::Type::pressure;
  const SignalShape inlet(fluid.inlet.signal, by_pressure ? fluid.reference_pressure : 0, end);
  const SignalShape outlet(fluid.outlet.signal, fluid.reference_pressure, end);
  if (inlet.settles && outlet.settles && (inlet.departs || outlet.departs))
    return {Kind::last_state};
  if (timeline.cycle_steps > 0 && timeline.steps >= 2 * timeline.cycle_steps) return {};
  if (fluid.inlet.signal.period == 0) {
    // An expression may repeat without saying so. Its first fifth may be a ramp.
    for (const Signal* signal : {&fluid.inlet.signal, &fluid.outlet.signal}) {
      const double beat =
          beat_length([&](double time) { return (*signal)(0.2 * end + time); }, 0.8 * end);
      if (beat == 0) continue;
      StatisticsWindow window = from(end - beat);
      window.warning = fmt::format(
          "{} seems to repeat every {:.4g} s, so the statistics cover that last stretch. Set "
          "inlet.period, or time.statistics_from.",
          signal->key, beat);
      return window;
    }
  }
  // One cycle from rest is a start-up, unless it is the samples of a single pulse.
  const bool first_cycle =
      timeline.cycle_steps > 0 && (settings.has(fluid.inlet.section + ".period") ||
                                   fluid.outlet.compliance > 0 || fluid.outlet.target);
  if (!inlet.sudden && !first_cycle) return {};
  return {Kind::cycles, 0,
          fmt::format("The statistics include the start from rest, so pressure and wall shear are "
                      "not yet those of the settled flow. Set time.statistics_from; or {}leave out "
                      "time.end, to run until the flow repeats.",
                      fluid.inlet.signal.period > 0 ? "" : "give inlet.period and ")};
}

void hold_signals(const Settings& settings, FluidSettings& fluid) {
  for (Signal* signal : {&fluid.inlet.signal, &fluid.outlet.signal}) {
    const Vector times = times_to_hold(settings, *signal);
    if (signal == &fluid.inlet.signal && fluid.inlet.velocity)
      fluid.inlet.velocity = [times, given = fluid.inlet.velocity](double y, double /*t*/) {
        return times.unaryExpr([&](double time) { return given(y, time); }).mean();
      };
    if (signal == &fluid.inlet.signal && fluid.inlet.measured)
      fluid.inlet.measured = [times, given = fluid.inlet.measured](const Points& places,
                                                                   double /*t*/) {
        Points mean = Points::Zero(3, places.cols());
        for (const double time : times) mean += given(places, time) / times.size();
        return mean;
      };
    if (signal->period == 0) signal->mean = (*signal)(times[0]);
    signal->function = Signal::constant(signal->mean).function;
    signal->period = signal->beat = 0;
  }
}

}  // namespace intima
