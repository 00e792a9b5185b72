#pragma once

#include <array>
#include <functional>
#include <string>
#include <vector>

#include "intima/core/numerics/curve.h"
#include "intima/structure/newmark.h"

namespace intima {

/// u_tt - a u_xx + c u = force, on start <= x <= end.
struct StringSettings {
  using Function = std::function<double(double x, double t)>;
  struct End {
    bool dirichlet = true;  ///< The value is u, or else u_x.
    Function value;
  };

  double start = 0;
  double end = 1;
  int cells = 100;
  int degree = 1;
  double a = 1;
  double c = 0;
  Function force;
  Function initial_displacement;
  Function initial_velocity;
  std::array<End, 2> ends;
  NewmarkParameters newmark;
  std::vector<std::string> warnings;
};

Keys string_keys();
/// Refuses a Dirichlet value that disagrees with the initial displacement.
StringSettings read_string(const Settings& settings, double step);

/// The wall on its own.
class VibratingString {
 public:
  VibratingString(StringSettings settings, double step);

  /// Takes the step that ends at `time`.
  void advance(double time);

  const Curve& curve() const { return curve_; }
  Newmark& stepper() { return newmark_; }
  const Newmark& stepper() const { return newmark_; }

 private:
  Oscillator assemble() const;
  Vector load(double time) const;
  void hold_ends(double time, Motion& motion) const;

  StringSettings settings_;
  double step_;
  Curve curve_;
  std::vector<Curve::Sample> quadrature_;
  Newmark newmark_;
};

}  // namespace intima
