#pragma once

#include <complex>
#include <functional>
#include <string>
#include <vector>

#include "intima/core/settings/settings.h"

namespace intima {

struct Waveform;

/// A function of time that drives a boundary.
struct Signal {
  std::function<double(double)> function = [](double) { return 0.0; };
  double period = 0;  ///< 0 if it does not repeat.
  double mean = 0;    ///< Over a period.
  std::string key;    ///< The key it came from.
  std::string description;
  std::vector<std::string> warnings;
  double beat = 0;      ///< The mean length of a beat, where a period holds several; else 0.
  bool steady = false;  ///< Known to be the same at all times.
  std::vector<double> sample_times;  ///< Of a waveform that was handed in: when each is played.

  static Signal constant(double value);
  double operator()(double time) const { return function(time); }
  double heartbeat() const { return beat > 0 ? beat : period; }
  /// The beats of a period that a theory in harmonics resolves: all, up to 8.
  int beats_resolved() const;
  /// `count` values at equal steps over [0, duration).
  std::vector<double> sample(double duration, int count) const;
};

/// The amplitude of harmonic k, from equally spaced samples of one period.
std::complex<double> harmonic_of(const std::vector<double>& samples, int k);

/// The keys of a signal in a section such as "inlet". Its expression may use `variables`.
Keys signal_keys(const std::string& section, const std::string& value_help,
                 const std::vector<std::string>& variables);

/// Whether the section gives a signal at all.
bool has_signal(const Settings& settings, const std::string& section);

/// `horizon` is the end of the run. A table that lasts that long is used exactly as written;
/// otherwise its ends are joined so that it can repeat.
Signal read_signal(const Settings& settings, const std::string& section, Dimension dimension,
                   double horizon);

/// The same, with these samples in place of what its file holds. A single one is steady.
Signal read_signal(const Settings& settings, const std::string& section, Dimension dimension,
                   double horizon, const Waveform& samples);

/// The factor from the section's `unit` and `scale` keys, for an expression.
double signal_factor(const Settings& settings, const std::string& section, Dimension dimension);

}  // namespace intima
