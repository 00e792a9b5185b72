#include "intima/core/signals/time_signal.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "intima/core/settings/expression.h"
#include "intima/core/settings/profile.h"
#include "intima/core/signals/heartbeat.h"
#include "intima/core/signals/sampled_signal.h"
#include "intima/core/signals/waveform.h"
#include "intima/core/text.h"

namespace intima {
namespace {

constexpr std::uintmax_t largest_waveform = 200000000;

class SignalReader {
 public:
  SignalReader(const Settings& settings, std::string section, Dimension dimension,
               const Waveform* given = nullptr)
      : settings_(settings), section_(std::move(section)), dimension_(dimension), given_(given) {}

  Signal read(double horizon) {
    if (!settings_.has(key("heart_rate"))) return as_given(horizon);
    const Value& rate = settings_.value(key("heart_rate"));
    played_beat_ = rate.is_number()
                       ? 60 / rate.number()
                       : 1 / settings_.quantity(key("heart_rate"), dimension::frequency);
    Signal signal = as_given(INFINITY);
    if (signal.period == 0)
      settings_.refuse(
          key("heart_rate"),
          fmt::format("this signal does not repeat. Give the length of its beat in {}.",
                      key("period")));
    if (played_beat_ > 6)
      signal.warnings.push_back(fmt::format("{} is in beats a minute, so a beat lasts {:g} s.",
                                            key("heart_rate"), played_beat_));
    const double pace = signal.heartbeat() / played_beat_;
    signal.function = [pace, given = signal.function](double time) { return given(pace * time); };
    signal.period /= pace;
    signal.beat /= pace;
    for (double& time : signal.sample_times) time /= pace;
    return signal;
  }

 private:
  Signal as_given(double horizon) {
    signal_.key = settings_.one_of({key("value"), key("file"), key("table"), key("fourier")});
    if (signal_.key.empty())
      settings_.refuse(
          key("value"),
          fmt::format(
              "missing. Add it as a number or an expression in t, or name a waveform in {}.",
              key("file")));
    if (signal_.key == key("value")) return from_value();
    Waveform waveform = signal_.key == key("file") ? from_file() : from_rows();
    const double factor =
        conversion("unit", waveform.unit, dimension_) * settings_.number(key("scale"));
    if (waveform.times.empty()) return from_series(waveform.series, factor);
    if (waveform.times.size() == 1) return from_sample(factor * waveform.values[0]);
    const double seconds = seconds_in_times(waveform);
    for (double& time : waveform.times) time *= seconds;
    for (double& value : waveform.values) value *= factor;
    const bool periodic = settings_.flag(key("periodic"));
    std::vector<double> sample_times;
    if (given_ != nullptr)
      for (const double time : waveform.times)
        sample_times.push_back(time - (periodic ? waveform.times[0] : 0));
    Signal signal =
        sampled_signal({std::move(waveform.times), std::move(waveform.values), section_,
                        signal_.description, periodic, periodic ? period_of_samples() : 0,
                        periodic && settings_.is_auto(key("interpolation")), horizon});
    if (waveform.heart_rate > 0 && periodic && given_period() == 0 &&
        std::abs(signal.heartbeat() * waveform.heart_rate / 60 - 1) > 0.02)
      warn(fmt::format(
          "its heart rate of {:g} a minute is unused, and its samples give a beat of "
          "{:.4g} s. If they leave out part of the beat, set {} = {:.4g}.",
          waveform.heart_rate, signal.heartbeat(), key("period"), 60 / waveform.heart_rate));
    signal.sample_times = std::move(sample_times);
    signal.key = signal_.key;
    signal.warnings.insert(signal.warnings.begin(), signal_.warnings.begin(),
                           signal_.warnings.end());
    return signal;
  }

  Signal from_sample(double value) {
    signal_.function = Signal::constant(value).function;
    signal_.steady = true;
    signal_.sample_times = {0};
    return signal_;
  }

  double period_of_samples() const { return frames_period_ > 0 ? frames_period_ : given_period(); }

  /// The seconds that 1 stands for among the times, which may be frame numbers.
  double seconds_in_times(const Waveform& waveform) {
    if (settings_.has(key("time_unit")) || !waveform.time_unit.empty())
      return conversion("time_unit", waveform.time_unit, dimension::time);
    const std::vector<double>& times = waveform.times;
    const double span = times.back() - times.front();
    double cycle = waveform.cycle;
    const bool numbered = cycle == 0 && times.size() >= 8 && counts_up(times);
    if (cycle > 0 || numbered) frames_period_ = given_period() > 0 ? given_period() : played_beat_;
    if (cycle > 0 && frames_period_ == 0 && waveform.heart_rate > 0)
      frames_period_ = 60 / waveform.heart_rate;
    if (cycle > 0 && frames_period_ == 0)
      settings_.refuse(
          key("period"),
          fmt::format("missing. The column {} of {} gives places in a cycle, not times. Add the "
                      "length of that cycle; or if they are times, set {}.",
                      in_quotes(waveform.time_heading), signal_.description, key("time_unit")));
    if (numbered && frames_period_ > 0 && frames_period_ < span / 2) {
      cycle = span + 1;
      warn(
          fmt::format("its times count from {:g} to {:g}, and are taken for the frames of one "
                      "period. If they are times, set {}.",
                      times.front(), times.back(), key("time_unit")));
    } else if (numbered ? frames_period_ == 0 : cycle == 0 && span > 3 && is_long_beat(waveform)) {
      warn(
          fmt::format("its times go from {:g} to {:g}, and are taken for seconds. If they are not, "
                      "set {}{}.",
                      times.front(), times.back(), key("time_unit"),
                      numbered ? ", or for frame numbers " + key("period") : ", such as \"ms\""));
    }
    if (cycle > 0) return frames_period_ / cycle;
    frames_period_ = 0;
    return 1;
  }

  /// Whether the file repeats, and more slowly than a heart beats.
  bool is_long_beat(const Waveform& waveform) const {
    if (signal_.key != key("file") || !settings_.flag(key("periodic")) || played_beat_ > 0)
      return false;
    const std::vector<double>& times = waveform.times;
    const double beat = beat_length(
        [&](double time) { return interpolate(times, waveform.values, times.front() + time); },
        times.back() - times.front());
    return beat == 0 || beat > 3;
  }

  void warn(const std::string& message) {
    signal_.warnings.push_back(fmt::format("{}: {}", signal_.description, message));
  }

  std::string key(const std::string& name) const { return section_ + "." + name; }

  double given_period() const {
    return settings_.has(key("period")) ? settings_.number(key("period")) : 0;
  }

  double conversion(const std::string& name, const std::string& in_header, Dimension dimension) {
    const auto factor = [&](const std::string& unit) {
      return unit.empty() ? 1 : unit_factor(unit, dimension, settings_.units());
    };
    if (!settings_.has(key(name))) {
      try {
        return factor(in_header);
      } catch (const InputError& error) {
        settings_.refuse(signal_.key, fmt::format("in the header of {}, {} Or set {}.",
                                                  signal_.description, error.what(), key(name)));
      }
    }
    const std::string& unit = settings_.text(key(name));
    const double given = settings_.at_key(key(name), [&] { return factor(unit); });
    if (is_unit(in_header) &&
        std::abs(settings_.at_key(signal_.key, [&] { return factor(in_header); }) / given - 1) >
            1e-9)
      settings_.refuse(
          key(name),
          fmt::format(
              "it is {}, but the header of {} says {}. Remove the key, or correct the header.",
              in_quotes(unit), signal_.description, in_quotes(in_header)));
    return given;
  }

  Signal from_value() {
    const Value& value = settings_.value(signal_.key);
    const double period = given_period();
    if (value.is_text() && !is_quantity(value.text())) {
      const Expression expression = settings_.at_key(signal_.key, [&] {
        return Expression(value.text(), {"t"}, settings_.place(signal_.key));
      });
      const double factor = signal_factor(settings_, section_, dimension_);
      signal_.function = [=](double time) { return factor * expression({phase_of(time, period)}); };
    } else {
      const double factor = value.is_text() ? settings_.number(key("scale"))
                                            : signal_factor(settings_, section_, dimension_);
      signal_.function =
          Signal::constant(factor * settings_.quantity(signal_.key, dimension_)).function;
      signal_.steady = true;
    }
    signal_.period = period;
    constexpr int count = 4096;
    if (period > 0)
      for (const double sample : signal_.sample(period, count)) signal_.mean += sample / count;
    signal_.description = value.toml();
    return signal_;
  }

  Waveform parse_file(const std::filesystem::path& file) const {
    const auto optional = [&](const std::string& name) {
      return settings_.has(key(name)) ? settings_.value(key(name)) : Value();
    };
    const WaveformFormat format{section_, dimension_, optional("time_column"), optional("column"),
                                settings_.text(key("decimal"))};
    return settings_.at_key(signal_.key, [&] {
      return parse_waveform(plain_typography(read_text(file, largest_waveform)), file.string(),
                            format);
    });
  }

  Waveform from_file() {
    const auto file = settings_.path(signal_.key);
    signal_.description = file.filename().string();
    Waveform waveform = given_ != nullptr ? *given_ : parse_file(file);
    for (const std::string& warning : waveform.warnings) warn(warning);
    return waveform;
  }

  Waveform from_rows() {
    signal_.description = signal_.key;
    Waveform waveform;
    for (const Value& row : settings_.value(signal_.key).list()) {
      const auto& cells = row.list();
      if (cells.size() == 3) {
        settings_.at_key(signal_.key, [&] {
          waveform.series.add(cells[0].number(), cells[1].number(), cells[2].number());
        });
        continue;
      }
      if (!waveform.times.empty() && cells[0].number() <= waveform.times.back())
        settings_.refuse(signal_.key, fmt::format("the time {:g} follows {:g}. Sort the rows.",
                                                  cells[0].number(), waveform.times.back()));
      waveform.times.push_back(cells[0].number());
      waveform.values.push_back(cells[1].number());
    }
    if (waveform.times.size() == 1) settings_.refuse(signal_.key, "give at least two rows.");
    return waveform;
  }

  Signal from_series(const FourierSeries& series, double factor) {
    double period = given_period() > 0 ? given_period() : series.period;
    if (period == 0) period = played_beat_;
    const double slope = series.slope * (series.period > 0 ? series.period / period : 1);
    if (period == 0)
      settings_.refuse(key("period"), "missing. Fourier coefficients need their period; add it.");
    signal_.function = [=, played = FourierSeries{series.coefficients, period, slope}](
                           double time) { return factor * played.value(phase_of(time, period)); };
    signal_.period = period;
    signal_.mean = factor * (series.coefficients[0].real() + slope * period / 2);
    signal_.description += fmt::format(", {} harmonics", series.coefficients.size() - 1);
    return signal_;
  }

  const Settings& settings_;
  std::string section_;
  Dimension dimension_;
  const Waveform* given_;
  double played_beat_ = 0;    ///< From the heart rate, if there is one.
  double frames_period_ = 0;  ///< Of samples that are numbered, not timed.
  Signal signal_;
};

}  // namespace

Signal Signal::constant(double value) {
  Signal signal;
  signal.function = [value](double) { return value; };
  signal.mean = value;
  signal.steady = true;
  return signal;
}

int Signal::beats_resolved() const {
  return static_cast<int>(std::min(std::round(period / heartbeat()), 8.0));
}

std::vector<double> Signal::sample(double duration, int count) const {
  std::vector<double> values(count);
  for (int i = 0; i < count; ++i) values[i] = function(duration * i / count);
  return values;
}

std::complex<double> harmonic_of(const std::vector<double>& samples, int k) {
  std::complex<double> sum = 0;
  const auto n = static_cast<double>(samples.size());
  for (std::size_t i = 0; i < samples.size(); ++i)
    sum += samples[i] * std::polar(1.0, -2 * std::numbers::pi * k * static_cast<double>(i) / n);
  return sum * (k == 0 ? 1 : 2.0) / n;
}

Keys signal_keys(const std::string& section, const std::string& value_help,
                 const std::vector<std::string>& variables) {
  const auto key = [&](const char* name, const std::string& help) {
    return Key(section + "." + name, help);
  };
  return {
      key("value", value_help).quantity("that of the type").expression(variables),
      section == "inlet"
          ? key("file", "A waveform file, or in 3D a map of velocities, in place of `value`.")
                .path()
                .or_folder()
          : key("file", "A waveform file, in place of `value`.").path(),
      key("table", "Rows of [time, value], in place of `value`.").table(2),
      key("fourier",
          "Rows of [k, amplitude, phase], in place of `value`: the sum of amplitude * sin(2 pi "
          "k t / period + phase), where k = 0 is the mean.")
          .table(3),
      key("unit",
          "The unit of the values, such as \"ml/s\". By default the one in the file's header, "
          "or else the case's.")
          .text(),
      key("scale", "A factor on the values; -1 reverses their sign.").number().by_default(1),
      key("period",
          "The time after which the signal repeats. For samples, by default the last time "
          "minus the first, or one of several equal beats. Frame numbers are spread over it.")
          .number(dimension::time)
          .above(0),
      key("heart_rate",
          "Plays a signal that repeats faster or slower, at this rate. Its values stay the same.")
          .quantity("beats a minute")
          .above(0),
      key("periodic",
          "Whether samples repeat, starting at time 0. If not, they keep their times, and the "
          "first and last value hold beyond them.")
          .flag()
          .by_default(true),
      key("interpolation",
          "`auto` joins 16 or more evenly spaced, periodic samples by a cubic spline, and "
          "others by lines.")
          .choice({"linear"})
          .or_auto(),
      key("column", "The file's column of values, by name or by number from 1.")
          .integer()
          .at_least(1)
          .text(),
      key("time_column", "The file's column of times, by name or by number from 1.")
          .integer()
          .at_least(1)
          .text(),
      key("time_unit",
          "The unit of the times. By default the one in the file's header, or else seconds.")
          .text(),
      key("decimal", "The file's decimal mark.").choice({"point", "comma"}).or_auto()};
}

bool has_signal(const Settings& settings, const std::string& section) {
  return settings.has(section + ".value") || settings.has(section + ".file") ||
         settings.has(section + ".table") || settings.has(section + ".fourier");
}

double signal_factor(const Settings& settings, const std::string& section, Dimension dimension) {
  const std::string unit = section + ".unit";
  const double scale = settings.number(section + ".scale");
  if (!settings.has(unit)) return scale;
  return scale * settings.at_key(unit, [&] {
    return unit_factor(settings.text(unit), dimension, settings.units());
  });
}

Signal read_signal(const Settings& settings, const std::string& section, Dimension dimension,
                   double horizon) {
  return SignalReader(settings, section, dimension).read(horizon);
}

Signal read_signal(const Settings& settings, const std::string& section, Dimension dimension,
                   double horizon, const Waveform& samples) {
  return SignalReader(settings, section, dimension, &samples).read(horizon);
}

}  // namespace intima
