#pragma once

#include "intima/fluid/network/friction.h"
#include "intima/fluid/network/node_system.h"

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

/// The same theory at the ends alone, for trying many outlets. Each vessel is reduced once to the
/// admittances between its two nodes, so a try takes a few operations for each.
class NetworkResponse {
 public:
  /// As NetworkTheory's.
  struct Ends {
    Eigen::MatrixXcd pressures;
    Eigen::MatrixXcd flows;
  };
  /// What flows into a vessel at its first node is  own[0] p0 + across p1.
  struct Admittances {
    std::array<std::complex<double>, 2> own;
    std::complex<double> across;
  };

  /// The waves are small about the mean state with these outlets.
  NetworkResponse(const NetworkModel& model, const NetworkGrid& grid,
                  const std::vector<OutletSettings>& outlets, const Signal& lead);

  /// The outlets have the signals of the first ones.
  Ends at_ends(const std::vector<OutletSettings>& outlets) const;
  /// Of all walls.
  double compliance() const { return compliance_; }

 private:
  double omega_;
  std::vector<int> end_nodes_;
  std::vector<std::array<int, 2>> vessel_nodes_;
  Eigen::MatrixXcd signals_;
  Vector inflows_;                                 ///< At each inlet, for a signal of 1.
  std::vector<std::vector<Admittances>> vessels_;  ///< For each harmonic.
  double compliance_ = 0;
  mutable NodeSystem<std::complex<double>> system_;
};

}  // namespace intima
