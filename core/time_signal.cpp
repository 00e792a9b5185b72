#include "intima/core/time_signal.h"

#include <boost/math/interpolators/cardinal_cubic_b_spline.hpp>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>

#include "intima/core/expression.h"
#include "intima/core/profile.h"
#include "intima/core/text.h"
#include "intima/core/waveform.h"

namespace intima {
namespace {

constexpr std::uintmax_t largest_waveform = 200000000;

double phase_of(double time, double period) {
  if (period == 0 || (time >= 0 && time <= period * (1 + 1e-12))) return time;
  return time - period * std::floor(time / period);
}

double trapezoid_mean(const std::vector<double>& times, const std::vector<double>& values) {
  double integral = 0;
  for (std::size_t i = 1; i < times.size(); ++i)
    integral += (times[i] - times[i - 1]) * (values[i] + values[i - 1]) / 2;
  return integral / (times.back() - times.front());
}

bool evenly_spaced(const std::vector<double>& times) {
  const double step = times.back() / static_cast<double>(times.size() - 1);
  for (std::size_t i = 0; i < times.size(); ++i)
    if (std::abs(times[i] - step * static_cast<double>(i)) > 1e-3 * step) return false;
  return true;
}

/// Wrapping the samples around makes the spline periodic: its ends' effect decays as 0.27^n.
std::function<double(double)> periodic_spline(const std::vector<double>& values, double period) {
  constexpr long margin = 32;
  const long n = std::ssize(values) - 1;
  std::vector<double> wrapped;
  for (long i = -margin; i <= n + margin; ++i) wrapped.push_back(values[(i % n + n) % n]);
  const double step = period / static_cast<double>(n);
  const boost::math::interpolators::cardinal_cubic_b_spline<double> spline(
      wrapped.data(), wrapped.size(), -margin * step, step);
  return [=](double time) { return spline(phase_of(time, period)); };
}

class SignalReader {
 public:
  SignalReader(const Settings& settings, std::string section, Dimension dimension)
      : settings_(settings), section_(std::move(section)), dimension_(dimension) {}

  Signal read(double horizon) {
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
    const double seconds = conversion("time_unit", waveform.time_unit, dimension::time);
    for (double& time : waveform.times) time *= seconds;
    for (double& value : waveform.values) value *= factor;
    return from_samples(std::move(waveform.times), std::move(waveform.values), horizon);
  }

 private:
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
    }
    signal_.period = period;
    constexpr int count = 4096;
    if (period > 0)
      for (const double sample : signal_.sample(period, count)) signal_.mean += sample / count;
    signal_.description = value.toml();
    return signal_;
  }

  Waveform from_file() {
    const auto optional = [&](const std::string& name) {
      return settings_.has(key(name)) ? settings_.value(key(name)) : Value();
    };
    const WaveformFormat format{section_, dimension_, optional("time_column"), optional("column"),
                                settings_.text(key("decimal"))};
    const auto file = settings_.path(signal_.key);
    signal_.description = file.filename().string();
    return settings_.at_key(signal_.key, [&] {
      return parse_waveform(narrowed(read_text(file, largest_waveform)), file.string(), format);
    });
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
    const double period = given_period() > 0 ? given_period() : series.period;
    if (period == 0)
      settings_.refuse(key("period"), "missing. Fourier coefficients need their period; add it.");
    signal_.function = [=](double time) {
      const double since = phase_of(time, period);
      const auto turn = std::polar(1.0, 2 * std::numbers::pi * since / period);
      std::complex<double> sum = 0;
      for (auto k = series.coefficients.rbegin(); k != series.coefficients.rend(); ++k)
        sum = sum * turn + *k;
      return factor * (sum.real() + series.slope * since);
    };
    signal_.period = period;
    signal_.mean = factor * (series.coefficients[0].real() + series.slope * period / 2);
    signal_.description += fmt::format(", {} harmonics", series.coefficients.size() - 1);
    return signal_;
  }

  /// Cuts the samples at the given period, or closes the gap up to it with the first value.
  void fit_to_period(std::vector<double>& times, std::vector<double>& values) const {
    const double period = given_period();
    if (period == 0) return;
    const bool longer = period > times.back() * (1 + 1e-6);
    const double last = longer ? values.front() : interpolate(times, values, period);
    while (times.size() > 1 && times.back() >= period * (1 - 1e-6)) times.pop_back();
    values.resize(times.size());
    times.push_back(period);
    values.push_back(last);
  }

  /// Gives both ends the one value that keeps the mean.
  void join_ends(const std::vector<double>& times, std::vector<double>& values) {
    const auto [lowest, highest] = std::minmax_element(values.begin(), values.end());
    if (std::abs(values.back() - values.front()) > 0.02 * (*highest - *lowest))
      signal_.warnings.push_back(fmt::format(
          "{} starts at {:g} and ends at {:g}; to repeat it, both ends get their mean. If the last "
          "sample comes before the period's end, set {}. To hold the last value, set {} = false.",
          signal_.description, values.front(), values.back(), key("period"), key("periodic")));
    const double first = times[1];
    const double last = times.back() - times[times.size() - 2];
    values.front() = values.back() =
        (first * values.front() + last * values.back()) / (first + last);
  }

  Signal from_samples(std::vector<double> times, std::vector<double> values, double horizon) {
    const std::size_t samples = times.size();
    bool smooth = false;
    if (settings_.flag(key("periodic"))) {
      const double start = times.front();
      for (double& time : times) time -= start;
      fit_to_period(times, values);
      signal_.period = times.back();
      signal_.mean = trapezoid_mean(times, values);
      if (horizon > signal_.period * (1 + 1e-9)) join_ends(times, values);
      smooth = settings_.is_auto(key("interpolation")) && samples >= 16 && times.size() >= 16 &&
               values.front() == values.back() && evenly_spaced(times);
    }
    const double period = signal_.period;
    if (smooth) {
      signal_.function = periodic_spline(values, period);
    } else {
      const auto table = std::make_shared<const std::array<std::vector<double>, 2>>(
          std::array{std::move(times), std::move(values)});
      signal_.function = [=](double time) {
        return interpolate((*table)[0], (*table)[1], phase_of(time, period));
      };
    }
    signal_.description +=
        fmt::format(", {} samples joined by {}", samples, smooth ? "a cubic spline" : "lines");
    return signal_;
  }

  const Settings& settings_;
  std::string section_;
  Dimension dimension_;
  Signal signal_;
};

}  // namespace

Signal Signal::constant(double value) {
  Signal signal;
  signal.function = [value](double) { return value; };
  signal.mean = value;
  return signal;
}

std::vector<double> Signal::sample(double duration, int count) const {
  std::vector<double> values(count);
  for (int i = 0; i < count; ++i) values[i] = function(duration * i / count);
  return values;
}

Keys signal_keys(const std::string& section, const std::string& value_help,
                 const std::vector<std::string>& variables) {
  const auto key = [&](const char* name, const std::string& help) {
    return Key(section + "." + name, help);
  };
  return {key("value", value_help).quantity("that of the type").expression(variables),
          key("file", "A waveform file, in place of `value`.").path(),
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
              "minus the first.")
              .number(dimension::time)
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

}  // namespace intima
