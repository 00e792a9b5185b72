#pragma once

#include <array>
#include <complex>
#include <vector>

#include "intima/core/ends/end_settings.h"
#include "intima/linalg/node_system.h"

namespace intima {

/// Quantities that repeat in time: a row for each, and a column for each harmonic.
struct Harmonics {
  /// What the time derivative multiplies a harmonic by.
  std::complex<double> rate(Index harmonic) const {
    return {0, omega * static_cast<double>(harmonic)};
  }
  /// Of other rows with the same period.
  Vector sum(const Eigen::MatrixXcd& rows, double time) const;
  Vector operator()(double time) const { return sum(values, time); }
  double operator()(Index row, double time) const { return sum(values.row(row), time)[0]; }

  double omega = 0;
  Eigen::MatrixXcd values;
};

/// The signals of the inlets and then of the outlets, over the period of `lead`. Each of its beats
/// gets so many harmonics, from so many samples.
Harmonics end_signals(const std::vector<InletSettings>& inlets,
                      const std::vector<OutletSettings>& outlets, const Signal& lead, int harmonics,
                      int samples);

/// The periodic state at each inlet and then at each outlet. Flows count into an inlet, and out of
/// an outlet.
struct PeriodicEnds {
  Harmonics pressures;
  Harmonics flows;
};

/// A linear circuit of any shape, which ends in a case's inlets and outlets. It is solved for one
/// harmonic at a time. Every periodic start and every tuning gives it the branches of its vessel.
class Circuit {
 public:
  using Complex = std::complex<double>;

  /// A two-port between two nodes, for one harmonic.
  struct Branch {
    /// The pressure falls by  impedance * flow + drop.
    static Branch series(Complex impedance, Complex drop = 0);
    /// A uniform transmission line, from its whole series impedance and shunt admittance.
    static Branch line(Complex impedance, Complex admittance);
    /// With admittances from its two nodes to the ground, such as those of compliances.
    Branch shunted(Complex first, Complex second) const {
      return {{own[0] + first, own[1] + second}, across, source};
    }
    /// This and then the next one, with the node between them eliminated. Both have no source.
    Branch followed_by(const Branch& next) const;

    std::array<Complex, 2> own;
    Complex across;
    Complex source = 0;  ///< The flow from its first node to its second, at zero pressures.
  };

  struct Layout {
    int nodes = 0;
    std::vector<std::array<int, 2>> branches;
    std::vector<int> ends;  ///< The node of each inlet, and then of each outlet.
    Vector inflows;         ///< At each inlet, for a signal of 1; or 0 where that is a pressure.
    double rest = 0;        ///< The first node's mean pressure, if no end sets one.
  };

  explicit Circuit(Layout given);

  /// `rate` is what the time derivative multiplies the harmonic by. `signals` are the ends'.
  void solve(Complex rate, const std::vector<Branch>& branches,
             const std::vector<OutletSettings>& outlets,
             const Eigen::Ref<const Eigen::VectorXcd>& signals);

  // Of the latest solve.
  Complex pressure(Index node) const { return system_.values[node]; }
  /// What flows into branch `number` at its first or its second node.
  Complex inflow(const Branch& branch, std::size_t number, int side) const;
  Complex end_flow(Index end) const { return end_flows_[end]; }
  /// Makes it a harmonic of the periodic state.
  void write(Index harmonic, PeriodicEnds& ends) const;

  Layout layout;

 private:
  NodeSystem<Complex> system_;
  std::vector<AffineLaw<Complex>> laws_;  ///< At each end whose flow is not given.
  std::vector<Complex> net_inflows_;
  std::vector<Complex> end_flows_;
};

/// An entry of Circuit::Layout::inflows, for an inlet of this area.
double inflow_per_signal(const InletSettings& inlet, double area);

}  // namespace intima
