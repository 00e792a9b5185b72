#pragma once

#include <array>
#include <memory>
#include <numbers>
#include <optional>

#include "intima/core/ends/end_law.h"
#include "intima/core/ring.h"
#include "intima/core/settings/profile.h"
#include "intima/reduced/blood.h"

namespace intima {

struct NetworkVessel {
  std::string name;
  std::array<int, 2> nodes{};  ///< x and the flow count from the first to the second.
  double length = 1;
  std::function<Ring(double x)> ring;
  double profile_order = 0;  ///< Of a fixed profile; 0 for Womersley's.
  double loss = 0;           ///< A further drop of pressure, over density * u^2 / 2.
  int cells = 0;             ///< 0 leaves their number to the network.
  std::optional<Profile> initial_pressure;
  Profile initial_flow;
  /// Another solver has it, between two ports. It counts only in estimates.
  bool resolved = false;
};

/// Where another solver's vessel ends. It gives the node the flow  (its pressure - the node's) /
/// resistance.
struct NetworkPort {
  int node = 0;
  double resistance = 0;
};

/// The physics of a network, before any discretisation:
///
///     A_t + Q_x = 0,    Q_t + (momentum_factor Q^2 / A)_x + A p_x / density = -friction.
struct NetworkModel {
  enum class Scheme { high_order, lax_wendroff, upwind };

  bool steady() const { return fluid.steady(); }
  /// A channel's is per unit depth.
  double area(double radius) const {
    return axisymmetric ? std::numbers::pi * radius * radius : radius;
  }
  double perimeter(double radius) const { return axisymmetric ? 2 * std::numbers::pi * radius : 1; }
  /// Of small waves on still fluid, without friction or damping.
  double wave_speed(const Ring& ring, double displacement = 0) const {
    const double radius = ring.radius + displacement;
    return std::sqrt(ring.load(displacement).stiffness * area(radius) /
                     (fluid.density * perimeter(radius)));
  }
  /// The ring of some vessel at a node, and that vessel.
  std::pair<Ring, int> at_node(int node) const;
  /// For each node: whether its vessels match their total pressures, and not the static ones. A
  /// loose end has a static pressure, and so has the mere joint of a resolved vessel.
  std::vector<bool> matches_total_pressure() const;

  std::vector<std::string> nodes;
  std::vector<NetworkVessel> vessels;
  std::vector<InletSettings> inlets;
  std::vector<OutletSettings> outlets;
  std::vector<int> end_nodes;  ///< Of the inlets, and then of the outlets.
  std::vector<NetworkPort> ports;

  std::vector<std::vector<int>> branches;  ///< At each node, the vessels that start or end there.
  std::vector<Point3> positions;           ///< Of the nodes. Empty if they have none.
  /// Makes the model beyond an outlet, which starts at the given pressure.
  std::function<std::unique_ptr<EndLaw>(const OutletSettings&, const TimeRule&, double)> end_law;
  Blood fluid;
  bool axisymmetric = true;
  double momentum_factor = 1;
  bool total_pressure = true;
  Scheme scheme = Scheme::high_order;
};

/// The keys of [fluid] that only 1D has.
Keys network_fluid_keys();
/// A model without vessels.
NetworkModel read_network_fluid(const Settings& settings, const Blood& fluid);
/// From a key such as fluid.friction.
double read_profile_order(const Settings& settings, const std::string& key);

}  // namespace intima
