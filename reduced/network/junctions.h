#pragma once

#include "intima/linalg/node_system.h"
#include "intima/reduced/network/explicit_vessels.h"

namespace intima {

/// What holds at an inlet, an outlet or a port within a step.
struct Terminal {
  enum class Kind {
    flow,      ///< The inflow is the value.
    velocity,  ///< It is the value times the vessel's area.
    pressure   ///< It is (value - the node's pressure) / resistance, which may be 0.
  };

  int node = 0;
  Kind kind = Kind::pressure;
  double value = 0;
  double resistance = 0;
};

/// Solves for all that is implicit, by Newton's method on the pressures of the nodes: the ends of
/// the explicit vessels, the terminals, and the other vessels whole. Those have Preissmann's box
/// scheme, with the imbalances of ExplicitVessels and with BDF2 in time.
class Junctions {
 public:
  /// All three must outlive it. `ends` are as ExplicitVessels has them.
  Junctions(const NetworkModel& model, const NetworkGrid& grid, const Friction& friction,
            const std::vector<int>& ends, double tolerance);

  /// Takes its points through a step. Throws SimulationFailure.
  void solve(const TimeRule& rule, const std::vector<OutgoingWave>& waves,
             const std::vector<Terminal>& terminals, NetworkState& state);

  struct Progress {
    double change = 0;  ///< Relative.
    bool whole = true;  ///< Whether the walls' laws let it take all of Newton's step.
  };
  /// One iteration towards the steady flow, held back as by a time step of 1 / inertia.
  Progress settle(double inertia, const std::vector<Terminal>& terminals, NetworkState& state);
  /// Throws SimulationFailure if a flow is faster than its waves.
  void check_speeds() const;
  /// Why the latest iterations have got nowhere.
  SimulationFailure failure() const;

 private:
  struct Site {
    int point = 0;
    int unknown = 0;
    int other = 0;       ///< The unknown beside it in its vessel.
    double dynamic = 0;  ///< The density, if the unknown is a total pressure, and else 0.
    Ring ring;
    // The iterate, and what follows from it.
    double displacement = 0, flow = 0, pressure = 0;
    double area = 0, root = 0, velocity = 0, softness = 0, compliance = 0, bend = 0;
    double friction = 0, friction_slope = 0;
    // The rate of each is  TimeRule::rate() * its value - this.
    double displacement_memory = 0, area_memory = 0, flow_memory = 0;
    // The pressure changes by  shift + per_unknown * the unknown's change + per_flow * the flow's.
    double shift = 0, per_unknown = 0, per_flow = 0;
    // The flow changes by  drift + by_own * the unknown's change + by_other * the other's.
    double drift = 0, by_own = 0, by_other = 0;
    double flow_change = 0, pressure_change = 0;
  };
  /// Between a site and the next.
  struct Cell {
    int site = 0;
    double width = 0;
  };

  std::vector<std::array<int, 2>> lay_out(const std::vector<int>& ends);
  void load(const TimeRule& rule, NetworkState& state);
  void linearise(double rate, double inertia);
  void add_waves(const std::vector<OutgoingWave>& waves);
  void add_cells(double rate, double inertia);
  void add_terminals(const std::vector<Terminal>& terminals);
  Progress update(double rate);
  void store(const std::vector<Terminal>& terminals, NetworkState& state);
  double area_at(int node) const;

  const NetworkModel& model_;
  const NetworkGrid& grid_;
  const Friction& friction_;
  double tolerance_;
  std::vector<Site> sites_;  ///< The explicit ends first.
  std::vector<Cell> cells_;
  std::vector<std::array<int, 2>>
      vessel_ends_;              ///< A site, and the sign of its flow out of the node.
  std::vector<int> node_sites_;  ///< One at each node, or -1.
  std::vector<double> unknowns_;
  std::vector<double> outflows_;
  NodeSystem<double> system_;
  std::size_t worst_ = 0;
};

}  // namespace intima
