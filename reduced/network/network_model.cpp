#include "intima/reduced/network/network_model.h"

namespace intima {

std::vector<bool> NetworkModel::matches_total_pressure() const {
  std::vector<int> branches(nodes.size());
  for (const NetworkVessel& vessel : vessels)
    for (const int node : vessel.nodes) branches[node] += vessel.resolved ? 0 : 1;
  for (const NetworkPort& port : ports) ++branches[port.node];
  std::vector<bool> total(nodes.size());
  for (std::size_t node = 0; node < total.size(); ++node)
    total[node] = total_pressure && branches[node] > 1;
  for (const NetworkPort& port : ports)
    total[port.node] = total_pressure && branches[port.node] > 2;
  return total;
}

Keys network_fluid_keys() {
  return {Key("fluid.friction",
              "In 1D, the velocity's profile, which sets the friction. `womersley` follows the "
              "flow's history. A number is the order of a fixed profile; 2 is Poiseuille's.")
              .number()
              .above(0)
              .at_most(1000)
              .choice({"womersley"})
              .by_default("womersley"),
          Key("fluid.junction",
              "In 1D, the pressure that is the same in all vessels at a junction. Stokes flow has "
              "the `static` one.")
              .choice({"total", "static"})
              .by_default("total"),
          Key("fluid.momentum_factor",
              "In 1D, the flux of momentum over that of a flat profile. A fixed profile's own is "
              "(order + 2) / (order + 1).")
              .number()
              .at_least(1)
              .at_most(2)
              .by_default(1),
          Key("fluid.scheme",
              "In 1D, the finite volumes. `high-order` is limited so that it captures shocks. "
              "`lax-wendroff` oscillates behind them, and `upwind` is of first order.")
              .choice({"high-order", "lax-wendroff", "upwind"})
              .by_default("high-order")};
}

NetworkModel read_network_fluid(const Settings& settings, const Blood& fluid) {
  NetworkModel model;
  model.fluid = fluid;
  const bool convects = fluid.convects;
  model.momentum_factor = convects ? settings.number("fluid.momentum_factor") : 0;
  model.total_pressure = convects && settings.text("fluid.junction") == "total";
  const std::string scheme = model.steady() ? "" : settings.text("fluid.scheme");
  if (scheme == "lax-wendroff") model.scheme = NetworkModel::Scheme::lax_wendroff;
  if (scheme == "upwind") model.scheme = NetworkModel::Scheme::upwind;
  return model;
}

double read_profile_order(const Settings& settings, const std::string& key) {
  return settings.value(key).is_number() ? settings.number(key) : 0;
}

std::pair<Ring, int> NetworkModel::at_node(int node) const {
  const auto own = std::find_if(branches[node].begin(), branches[node].end(),
                                [&](int vessel) { return !vessels[vessel].resolved; });
  const int index = own != branches[node].end() ? *own : branches[node][0];
  const NetworkVessel& vessel = vessels[index];
  return {vessel.ring(vessel.nodes[0] == node ? 0 : vessel.length), index};
}

}  // namespace intima
