#pragma once

#include "intima/fluid/network/friction.h"

namespace intima {

/// The periodic state of small waves about the mean pressure, harmonic by harmonic. It counts the
/// resolved vessels as the tubes that stand for them.
class NetworkTheory {
 public:
  /// `lead` is the signal whose period the run has.
  NetworkTheory(const NetworkModel& model, const NetworkGrid& grid,
                const std::vector<OutletSettings>& outlets, const Signal& lead);

  /// Of harmonics as columns, at a time.
  Vector sum(const Eigen::MatrixXcd& harmonics, double time) const;
  std::complex<double> rate(Index harmonic) const {
    return {0, omega_ * static_cast<double>(harmonic)};
  }

  // A column for each harmonic.
  Eigen::MatrixXcd pressures;  ///< At each point.
  Eigen::MatrixXcd flows;
  Eigen::MatrixXcd end_pressures;  ///< At each inlet, and then each outlet.
  Eigen::MatrixXcd end_flows;      ///< Into an inlet, and out of an outlet.

 private:
  double omega_;
};

}  // namespace intima
