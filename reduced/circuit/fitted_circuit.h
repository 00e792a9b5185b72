#pragma once

#include <array>
#include <utility>

#include "intima/core/ends/end_settings.h"
#include "intima/core/numerics/algebra.h"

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

/// A cheap model of a vessel, on which outlets can be tried. It repeats a beat of the vessel, so
/// only its answer to other outlets is approximate.
class FittedCircuit {
 public:
  /// What the periodic state comes to.
  struct Reading {
    /// From another: the pressures relative to their size, and the shares.
    double change_from(const Reading& other) const {
      return (std::abs(systolic - other.systolic) + std::abs(diastolic - other.diastolic)) /
                 (std::abs(systolic) + 1e-300) +
             (shares - other.shares).norm();
    }

    double systolic = 0;
    double diastolic = 0;
    Vector shares;
  };

  virtual ~FittedCircuit() = default;

  /// One iteration towards the periodic state with these outlets.
  virtual Reading iterate(const std::vector<OutletSettings>& outlets) = 0;
  /// The same for the inlet's pressures alone. It leaves the model as it is.
  virtual Reading try_out(const std::vector<OutletSettings>& outlets) const = 0;
  /// Iterates until that state is reached.
  Reading settle(const std::vector<OutletSettings>& outlets) {
    Reading reading = iterate(outlets);
    for (int round = 0; round < 60; ++round)
      if (const Reading last = std::exchange(reading, iterate(outlets));
          reading.change_from(last) < 1e-8)
        break;
    return reading;
  }

  virtual double mean_inflow() const = 0;
  virtual double mean_pressure() const = 0;
  /// The mean pressure at an outlet is the inlet's, less  first + second * flow.
  virtual std::pair<double, double> mean_drop(Index outlet) const = 0;
  /// In an outlet's compliance in the periodic state: at the end of a beat, and a step before.
  virtual std::array<double, 2> stored(Index outlet, double proximal_resistance) const = 0;
  /// That of the vessel's walls.
  virtual double compliance() const = 0;
  /// What the wall holds at the end of the periodic beat, beyond what it did at that of the given
  /// one.
  virtual double volume_short() const { return 0; }
  /// The same as a pressure, from a model whose vessels can take that in directly.
  virtual double pressure_short() const { return 0; }
};

}  // namespace intima
