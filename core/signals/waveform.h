#pragma once

#include <complex>
#include <string>
#include <vector>

#include "intima/core/settings/units.h"
#include "intima/core/settings/value.h"

namespace intima {

/// value(t) = slope * s + sum over k of Re(coefficients[k] * exp(2 pi i k s / period)), where s is
/// the time since the period began.
struct FourierSeries {
  std::vector<std::complex<double>> coefficients;
  double period = 0;  ///< 0 where the file does not tell.
  double slope = 0;

  /// Adds amplitude * sin(2 pi k t / period + phase), or the amplitude itself for k = 0.
  /// Throws InputError unless k is a whole number from 0 to 10000.
  void add(double k, double amplitude, double phase);
  /// At this time since the period began.
  double value(double since) const;
};

/// A waveform in the units of its file: samples, or else a series.
struct Waveform {
  std::vector<double> times;
  std::vector<double> values;
  FourierSeries series;
  std::string time_unit;  ///< From the header; empty if it names none.
  std::string unit;
  /// Where the times are places in a cycle, such as frame numbers: the cycle's length in them.
  double cycle = 0;
  std::string time_heading;
  double heart_rate = 0;              ///< In beats a minute, where the header gives it.
  std::vector<std::string> warnings;  ///< What is unused or assumed.
};

struct WaveformFormat {
  std::string section = "inlet";  ///< Messages name its keys.
  Dimension dimension;
  Value time_column;  ///< A name, a number from 1, or empty.
  Value column;
  std::string decimal = "auto";
};

/// Reads a table of times and values, a table of k, amplitude and phase, or SimVascular's Fourier
/// file. Throws InputError, naming `file` and the line, rather than guess.
Waveform parse_waveform(const std::string& text, const std::string& file,
                        const WaveformFormat& format);

}  // namespace intima
