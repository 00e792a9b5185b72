#pragma once

#include "intima/reduced/circuit/circuit.h"
#include "intima/reduced/tube.h"
#include "intima/reduced/womersley.h"

namespace intima {

/// The periodic state of a tube by Womersley's theory of long waves: a chain of transmission lines.
class PeriodicTube {
 public:
  /// The inlet's signal must have a period.
  explicit PeriodicTube(Tube tube);

  const PeriodicEnds& ends() const { return ends_; }
  double pressure(double x, double time) const;
  /// u_x, u_y and p, in a section that is wider than at rest by the factor `widening`.
  Eigen::Vector3d field(const Point& moved, double time, double widening = 1) const;

 private:
  using Complex = std::complex<double>;
  struct Harmonic {
    double omega = 0;
    Eigen::Matrix2Xcd along;  ///< The pressure and the flow at each station.
  };

  std::vector<Circuit::Branch> lines(double omega) const;
  OscillatingFlow section(double x, double omega) const;
  Eigen::Vector2cd at(const Harmonic& harmonic, double x, double time) const;

  Tube tube_;
  Vector stations_;
  PeriodicEnds ends_;
  std::vector<Harmonic> harmonics_;
  // The Bessel functions at the last point asked for, which is usually asked for at several times.
  mutable Point profiled_ = Point::Constant(NAN);
  mutable std::vector<Complex> profiles_;
};

}  // namespace intima
