#pragma once

#include <array>
#include <complex>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "intima/core/numerics/algebra.h"
#include "intima/core/signals/time_signal.h"

namespace intima {

struct InletSettings {
  enum class Type { pressure, flow, velocity };
  enum class Profile { womersley, parabolic, plug };

  Type type = Type::pressure;
  Profile profile = Profile::womersley;
  Signal signal;  ///< For a velocity, its mean over the section.
  /// Where given, the inward velocity at each height, in place of signal and profile.
  std::function<double(double y, double t)> velocity;
  std::string name = "inlet";
  std::string section = "inlet";  ///< Of its keys: "inlet" or "inlet.NAME".
  /// Where given, the velocity at points of a cap at rest, in place of the profile.
  std::function<Points(const Points& places, double t)> measured;
  /// Where given, the velocity at a point of a boundary of any shape, with this inward normal.
  std::function<Point3(const Point3& place, const Point3& inward, double t)> at_point;
};

/// The pressure at a node of a circuit is  pressure + resistance * the flow into it.
template <typename Number>
struct AffineLaw {
  Number pressure = 0;
  Number resistance = 0;
};

/// pressure = stored + proximal_resistance * flow, where
/// compliance * d(stored)/dt = flow - (stored - signal) / distal_resistance.
/// Without a distal resistance, stored is the signal.
///
/// A coronary outlet is that of Kim and others, "Patient-specific modeling of blood flow and
/// pressure in human coronary arteries". The micro resistance leads from stored to an inner
/// pressure, and the distal one from there to the veins. The signal presses on the inner one's
/// compliance.
struct OutletSettings {
  /// A harmonic exp(s t) has  pressure = impedance * flow + gain * signal + offset.
  struct Response {
    std::complex<double> impedance;
    std::complex<double> gain;
    double offset = 0;
  };
  /// What a Windkessel is tuned to, in place of its parameters.
  struct Target {
    double systolic = 0;
    double diastolic = 0;
    double flow_share = 0;  ///< 0 for Murray's law.
    bool keeps_proximal = false;
  };

  bool is_coronary() const { return micro_resistance > 0; }
  /// Eliminates the outlet's circuit from its far end. The time derivative of the pressure p across
  /// a compliance is  rate * p - memory,  so this serves a time step and a harmonic alike. Returns
  /// the laws at the inner pressure and at the stored one.
  template <typename Number>
  std::array<AffineLaw<Number>, 2> eliminate(Number rate, double signal_now, double veins,
                                             double stored_memory, double squeezed_memory) const {
    const auto with_compliance = [&](const AffineLaw<Number>& law, double capacity, Number memory) {
      const Number share = 1.0 / (1.0 + rate * capacity * law.resistance);
      return AffineLaw<Number>{share * (law.pressure + law.resistance * capacity * memory),
                               share * law.resistance};
    };
    AffineLaw<Number> inner{is_coronary() ? veins : signal_now, distal_resistance};
    if (is_coronary())
      inner = with_compliance(inner, myocardial_compliance, rate * signal_now + squeezed_memory);
    return {inner, with_compliance({inner.pressure, inner.resistance + micro_resistance},
                                   compliance, stored_memory)};
  }
  Response response(std::complex<double> s) const;
  /// Gives an absorbing outlet its resistance, from the impedance of its vessel.
  void match(double impedance);

  Signal signal;
  double proximal_resistance = 0;
  double compliance = 0;
  double distal_resistance = 0;
  bool absorbing = false;  ///< Asks for the vessel's own impedance as the proximal resistance.
  std::string name = "outlet";
  std::string section = "outlet";
  double micro_resistance = 0;
  double myocardial_compliance = 0;
  double venous_pressure = 0;
  std::optional<Target> target;
  double reflection = 0;                   ///< Of an absorbing outlet.
  std::optional<double> initial_pressure;  ///< What is stored, in a start from rest.
};

/// The keys of [inlet] and [outlet], which may also stand in [inlet.NAME] and [outlet.NAME].
Keys end_keys();

// One for each name that the model has. A flow is a volume's if `axisymmetric`, and else per unit
// depth. `horizon` is the end of the run, as for read_signal(). In 1D an inlet has no profile.
// `read_otherwise` gets each inlet and its number, and tells whether it has read that itself.
std::vector<InletSettings> read_inlets(
    const Settings& settings, const std::vector<std::string>& names, bool axisymmetric,
    double horizon, bool has_profile = true,
    const std::function<bool(InletSettings&, std::size_t)>& read_otherwise = {});
std::vector<OutletSettings> read_outlets(const Settings& settings,
                                         const std::vector<std::string>& names, bool axisymmetric,
                                         double reference_pressure, double horizon);

Dimension inlet_dimension(InletSettings::Type type, bool axisymmetric);

/// For an inflow that is negative in the mean.
std::string sign_advice(const Settings& settings, const InletSettings& inlet);

}  // namespace intima
