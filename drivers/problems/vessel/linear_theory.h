#pragma once

#include <cmath>
#include <complex>
#include <vector>

#include "intima/core/numerics/womersley.h"
#include "intima/fluid/fluid_settings.h"
#include "intima/meshes/vessels/vessel_geometry.h"
#include "intima/structure/wall_settings.h"

namespace intima {

/// The physics of a vessel, before any discretisation.
struct VesselModel {
  VesselGeometry geometry;
  FluidSettings fluid;
  WallSettings wall;

  double radius(double x) const { return geometry.shape.radius(x); }
  double area(double x) const;
  double perimeter(double x) const;
  double hoop(double x) const { return wall.rigid ? INFINITY : wall.hoop(x, radius(x)); }
  bool steady() const { return fluid.scheme == TimeScheme::steady; }
  /// Whether the wall moves, and so carries pulse waves and is coupled to the fluid.
  bool moves() const { return !wall.rigid && !steady(); }
  /// Equally spaced positions from inlet to outlet.
  Vector stations(int count) const {
    return Vector::LinSpaced(count, geometry.start, geometry.end());
  }

  /// The speed of long waves without friction, after Moens and Korteweg.
  double wave_speed(double x) const;
  /// The length over the time that such a wave takes through the vessel.
  double mean_wave_speed() const;
  double impedance(double x) const { return fluid.density * wave_speed(x) / area(x); }
  /// Of waves of any length without friction, with the wall's mass and tension.
  double wavelength(double x, double omega) const;
};

/// The periodic state by Womersley's theory of long waves, harmonic by harmonic.
class PeriodicTheory {
 public:
  /// The inlet's signal must have a period.
  explicit PeriodicTheory(const VesselModel& model);

  double pressure(double x, double time) const;
  double flow(double x, double time) const;
  /// u_x, u_y and p.
  Eigen::Vector3d field(const Point& point, double time) const;

 private:
  using Complex = std::complex<double>;
  struct Harmonic {
    double omega = 0;
    Eigen::Matrix2Xcd along;  ///< The pressure and the flow at each station.
  };

  OscillatingFlow section(double x, double omega) const;
  Harmonic solve(double omega, Complex inlet, Complex outlet) const;
  Eigen::Vector2cd at(const Harmonic& harmonic, double x, double time) const;

  const VesselModel& model_;
  Vector stations_;
  std::vector<Harmonic> harmonics_;
  // The Bessel functions at the last point asked for, which is usually asked for at several times.
  mutable Point profiled_ = Point::Constant(NAN);
  mutable std::vector<Complex> profiles_;
};

}  // namespace intima
