#pragma once

#include "intima/core/numerics/algebra.h"
#include "intima/fluid/ends/end_settings.h"
#include "intima/fluid/time_rule.h"

namespace intima {

/// One beat at equally spaced times, as rows: the step before it, its start, and each step to its
/// end. It need not repeat.
struct Beat {
  Index outlets() const { return flows.cols(); }

  Vector inflow;
  Vector pressure;  ///< At the inlet.
  Matrix flows;     ///< A column for each outlet.
  Matrix pressures;
};

/// A reduced model of a vessel, fitted to one beat of it. From the inlet to each outlet it has a
/// resistance, an inertance and a loss in the square of the flow; at both ends of that, a
/// compliance. What the fit leaves over stays in as a source, so the circuit repeats the beat
/// exactly, and only its answer to other outlets is approximate. A beat of one step is a steady
/// flow.
class Circuit {
 public:
  /// What the periodic state comes to.
  struct Reading {
    double systolic = 0;
    double diastolic = 0;
    Vector shares;
  };

  Circuit(const Beat& beat, double period, TimeScheme scheme,
          const std::vector<OutletSettings>& outlets);

  /// One iteration towards the periodic state with these outlets.
  Reading iterate(const std::vector<OutletSettings>& outlets);
  /// The same, but leaves the circuit as it is.
  Reading try_out(const std::vector<OutletSettings>& outlets) const;

  double mean_inflow() const { return inflow_[0].real(); }
  double mean_pressure() const { return pressure_[0].real(); }
  /// The mean pressure at an outlet is the inlet's, less  first + second * flow.
  std::pair<double, double> mean_drop(Index outlet) const;
  /// In an outlet's compliance in the periodic state: at the end of a beat, and a step before.
  std::array<double, 2> stored(Index outlet, double proximal_resistance) const;
  /// What the wall holds at the end of the periodic beat, beyond what it did at that of the given
  /// one.
  double volume_short() const;

 private:
  using Spectrum = Eigen::ArrayXcd;
  struct Branch {
    double resistance = 0;
    double inertance = 0;
    double loss = 0;
    double compliance = 0;
    Vector left_over;
    Spectrum signal;
    Vector flow;  ///< Into the branch, at each step.
    // The loss, as a resistance and a source that together give it at that flow.
    double slope = 0;
    Spectrum source;
    Spectrum pressure;
    Spectrum outflow;
    double last_pressure = 0;
  };

  Vector rate_of(const Vector& values) const;
  void linearise(Branch& branch) const;
  /// The inlet's pressure. With `branches`, also their new states.
  Reading solve(const std::vector<OutletSettings>& outlets, Spectrum& pressure,
                std::vector<Branch>* branches) const;

  Index steps_;
  TimeRule rule_;
  Spectrum rates_;  ///< What the time scheme's derivative multiplies each harmonic by.
  Spectrum inflow_;
  Spectrum pressure_;
  double compliance_ = 0;
  double last_pressure_ = 0;
  std::vector<Branch> branches_;
};

}  // namespace intima
