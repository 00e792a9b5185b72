#pragma once

#include <functional>
#include <string>
#include <vector>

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
};

/// pressure = stored + proximal_resistance * flow, where
/// compliance * d(stored)/dt = flow - (stored - signal) / distal_resistance.
/// Without a distal resistance, stored is the signal.
struct OutletSettings {
  Signal signal;
  double proximal_resistance = 0;
  double compliance = 0;
  double distal_resistance = 0;
  bool absorbing = false;  ///< Asks for the vessel's own impedance as the proximal resistance.
  std::string name = "outlet";
  std::string section = "outlet";
};

/// The keys of [inlet] and [outlet], which may also stand in [inlet.NAME] and [outlet.NAME].
Keys end_keys();

// One for each name that the model has. A flow is a volume's if `axisymmetric`, and else per unit
// depth. `horizon` is the end of the run, as for read_signal().
std::vector<InletSettings> read_inlets(const Settings& settings,
                                       const std::vector<std::string>& names, bool axisymmetric,
                                       double horizon);
std::vector<OutletSettings> read_outlets(const Settings& settings,
                                         const std::vector<std::string>& names, bool axisymmetric,
                                         double reference_pressure, double horizon);

Dimension inlet_dimension(InletSettings::Type type, bool axisymmetric);

}  // namespace intima
