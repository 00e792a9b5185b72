#pragma once

#include "intima/drivers/problems/plan/vessel_plan.h"
#include "intima/quantities/observers/network_observer.h"
#include "intima/reduced/network/network_grid.h"

namespace intima {

/// A network, or a vessel in 1D, with every choice made.
struct NetworkCase : VesselPlan {
  using Probe = NetworkObserver::Probe;

  /// A vessel with a case of its own. In the model a tube stands for it, from its inlet to each
  /// outlet.
  struct Segment {
    std::string case_as_run() const { return stem + "case.toml"; }

    std::string name;
    std::string stem;                   ///< The start of the names of its files.
    Document document;                  ///< Without its ends and its times.
    std::vector<std::string> replaced;  ///< The sections that it had of those.
    std::vector<std::string> outlets;   ///< Empty if it has one.
    std::vector<int> vessels;
    int first_port = 0;
    std::optional<double> start;  ///< x at the inlet, if it is a tube.
  };

  FluidSettings fluid;  ///< As the case gives it.
  NetworkModel network;
  std::vector<Probe> probes;
  std::vector<Segment> segments;
  NetworkGrid grid;
  int substeps = 1;
  double tolerance = 0;
};

/// Of problem = "network".
NetworkCase read_network_case(const Settings& settings, double fixed_step);
/// Of a vessel with geometry.dimension = 1.
NetworkCase read_line_case(const Settings& settings, double fixed_step);

/// Gives the case a network without vessels.
void begin_network(const Settings& settings, double reference_pressure, NetworkCase& plan);
/// Once the case has its nodes, its vessels and their branches: reads the ends at these nodes.
void read_network_ends(const Settings& settings, const std::vector<int>& inlets,
                       const std::vector<int>& outlets, NetworkCase& plan);
/// All but the probes. `read` gives a case its vessels and its ends, and may be called more than
/// once, with guesses at wall.reference_pressure.
NetworkCase plan_network(const Settings& settings, double fixed_step,
                         const std::function<void(const Settings&, NetworkCase&)>& read);

}  // namespace intima
