#pragma once

#include "intima/core/ends/end_settings.h"
#include "intima/core/settings/profile.h"
#include "intima/reduced/blood.h"

namespace intima {

/// A single vessel as linear theory sees it, for the estimates that precede a run.
struct Tube {
  double end() const { return start + length; }
  /// A channel's is per unit depth.
  double area(double x) const;
  double perimeter(double x) const;
  /// Whether the wall moves, and so carries pulse waves.
  bool moves() const { return !rigid && !fluid.steady(); }
  /// Equally spaced positions from inlet to outlet.
  Vector stations(int count) const { return Vector::LinSpaced(count, start, end()); }

  /// The speed of long waves without friction, after Moens and Korteweg.
  double wave_speed(double x) const;
  /// The length over the time that such a wave takes through the vessel.
  double mean_wave_speed() const;
  double impedance(double x) const { return fluid.density * wave_speed(x) / area(x); }
  /// Of waves of any length without friction, with the wall's mass and tension.
  double wavelength(double x, double omega) const;

  double start = 0;
  double length = 1;
  bool axisymmetric = true;
  Profile radius;
  // The wall, per unit area. A rigid one's hoop stiffness is infinite.
  bool rigid = false;
  Profile hoop;
  Profile mass;
  Profile tension;
  Profile damping;
  Blood fluid;
  InletSettings inlet;
  OutletSettings outlet;
};

/// What the signals of a vessel suggest before anything is solved.
struct VesselScales {
  double omega = 0;         ///< An angular frequency that bounds most of the forcing.
  double velocity = 0;      ///< The peak mean velocity at the inlet.
  double pressure = 0;      ///< The peak departure from the reference pressure.
  double displacement = 0;  ///< What that pressure does to the wall.
};

/// `step` is the time step, or 0 if it is still to be chosen.
VesselScales estimate_scales(const Tube& tube, double duration, double step);

}  // namespace intima
