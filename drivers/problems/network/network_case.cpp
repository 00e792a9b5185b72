#include "intima/drivers/problems/network/network_case.h"

#include <fmt/format.h>

#include <set>

#include "intima/core/text.h"
#include "intima/drivers/problem.h"
#include "intima/drivers/problems/plan/reference_pressure.h"
#include "intima/fluid/ends/outlet.h"
#include "intima/reduced/network/network_paths.h"
#include "intima/reduced/network/network_theory.h"

namespace intima {
namespace {

constexpr double bytes_per_point = 2500;
constexpr double most_points = 2e7;

/// A uniform tube with the wall that the network has at a node, for the estimates. A rigid one
/// takes the waves of another vessel, if any has them.
VesselModel tube_at(const NetworkCase& plan, int node) {
  auto [ring, vessel] = plan.network.at_node(node);
  for (auto other = plan.network.vessels.begin();
       ring.rigid() && other != plan.network.vessels.end(); ++other)
    ring.hoop = other->ring(0).hoop * other->ring(0).radius / ring.radius;
  VesselModel tube;
  tube.geometry.shape = {plan.network.vessels[vessel].length, ring.radius,
                         plan.network.axisymmetric};
  tube.fluid = plan.fluid;
  tube.fluid.reference_pressure = plan.network.fluid.reference_pressure;
  tube.fluid.no_slip_axis = plan.network.fluid.no_slip_axis;
  tube.fluid.outlet.signal = Signal::constant(tube.fluid.reference_pressure);
  tube.wall.rigid = ring.rigid();
  tube.wall.own_hoop = [hoop = ring.hoop + ring.support](double, double) { return hoop; };
  return tube;
}

/// Gives the plan the tube of the inlet that leads. Returns those of the other inlets, and of the
/// outlets whose signals vary.
std::vector<VesselModel> make_end_tubes(const Settings& settings, NetworkCase& plan) {
  NetworkModel& network = plan.network;
  std::vector<VesselModel> tubes = make_inlet_tubes(
      settings, [&](std::size_t inlet) { return tube_at(plan, network.end_nodes[inlet]); },
      network.inlets, plan);
  // In a periodic start, a constant inlet makes no jump that the steps should resolve.
  for (VesselModel& tube : tubes)
    if (Signal& signal = tube.fluid.inlet.signal; signal.steady && plan.periodic_start)
      signal.period = plan.model.fluid.inlet.signal.period;
  std::set<std::string> seen;
  for (OutletSettings& outlet : network.outlets) {
    if (outlet.signal.steady && !seen.empty()) continue;
    VesselModel tube = plan.model;
    tube.fluid.outlet = outlet;
    prepare_signals(settings, tube);
    outlet = tube.fluid.outlet;
    if (seen.insert(outlet.signal.key).second) tubes.push_back(tube);
  }
  if (!network.outlets.empty()) plan.model = tubes[network.inlets.size()];
  return tubes;
}

/// The least and the greatest value of a signal over the run.
std::pair<double, double> extremes_of(const Signal& signal, const Timeline& timeline) {
  if (signal.steady || timeline.steady()) return {signal(0), signal(0)};
  const double end = timeline.time(timeline.steps);
  const Vector values =
      to_vector(signal.sample(signal.period > 0 ? std::min(signal.period, end) : end, 2048));
  return {values.minCoeff(), values.maxCoeff()};
}

/// What an end asks of its vessel, and no vessel can do.
void check_end(const Settings& settings, const NetworkCase& plan, std::size_t end) {
  const NetworkModel& network = plan.network;
  const int node = network.end_nodes[end];
  const auto [ring, vessel] = plan.network.at_node(node);
  const InletSettings* inlet = end < network.inlets.size() ? &network.inlets[end] : nullptr;
  const OutletSettings* outlet =
      inlet == nullptr ? &network.outlets[end - network.inlets.size()] : nullptr;
  if (inlet != nullptr && inlet->type == InletSettings::Type::velocity &&
      (network.vessels[vessel].resolved || plan.network.branches[node].size() > 1))
    settings.refuse(
        inlet->section + ".type",
        "a velocity needs the loose end of a vessel in 1D, whose area it takes. Give a flow.");
  if (ring.rigid() || network.vessels[vessel].resolved) return;
  if (outlet != nullptr && (outlet->target || outlet->response(0).impedance != 0.0)) return;
  const Signal& signal = inlet != nullptr ? inlet->signal : outlet->signal;
  const std::string key = !signal.key.empty() ? signal.key : outlet->section + ".value";
  const std::string place =
      fmt::format("the vessel {} at the node {}", in_quotes(network.vessels[vessel].name),
                  in_quotes(network.nodes[node]));
  const auto [least, most] = extremes_of(signal, plan.timeline);
  if (inlet != nullptr && inlet->type != InletSettings::Type::pressure) {
    const double speed = std::max(-least, most) /
                         (inlet->type == InletSettings::Type::flow ? network.area(ring.radius) : 1);
    if (speed > network.wave_speed(ring) && network.momentum_factor > 0)
      settings.warn(
          key,
          fmt::format("it asks {} for a velocity of {:.3g}, beyond the {:.3g} of its pulse wave at "
                      "rest, so the flow may choke. Check its unit, and the vessel's radius.",
                      place, speed, network.wave_speed(ring)));
    return;
  }
  if (!ring.holds(ring.displacement(least)) && least < ring.reference_pressure)
    settings.refuse(
        key, fmt::format("a pressure of {:g} collapses {}, which is at rest at {:g}. Keep it above "
                         "{:g}, or correct the wall's reference_pressure and its stiffness.",
                         least, place, ring.reference_pressure,
                         ring.load(Ring::narrowest * ring.radius).pressure));
  if (!ring.holds(ring.displacement(most)))
    settings.refuse(
        key,
        fmt::format(
            "a pressure of {:g} is more than {} can hold. Keep it below {:g}, or stiffen the wall.",
            most, place, ring.load(Ring::widest * ring.radius).pressure));
}

/// Every part needs an inlet, and what flows in has to go somewhere.
void check_parts(const Settings& settings, const NetworkCase& plan) {
  const NetworkModel& network = plan.network;
  const std::vector<int> parts = connected_parts(plan.network);
  const std::size_t trees = std::set(parts.begin(), parts.end()).size();
  if (network.steady() && network.fluid.viscosity == 0 &&
      network.vessels.size() + trees > network.nodes.size())
    settings.refuse(
        "fluid.viscosity",
        "without it, any steady flow may circle a loop of this network. Give a value above 0.");
  std::set<int> open;
  std::set<int> yielding;
  for (std::size_t end = 0; end < network.end_nodes.size(); ++end)
    if (end >= network.inlets.size() || network.inlets[end].type == InletSettings::Type::pressure)
      open.insert(parts[network.end_nodes[end]]);
  for (const NetworkVessel& vessel : network.vessels)
    if (!vessel.ring(0).rigid()) yielding.insert(parts[vessel.nodes[0]]);
  for (std::size_t i = 0; i < network.inlets.size(); ++i) {
    const int part = parts[network.end_nodes[i]];
    if (!open.contains(part) &&
        (network.steady() || plan.periodic_start || !yielding.contains(part)))
      settings.refuse(
          network.inlets[i].section + ".type",
          fmt::format("no end that the node {} leads to has a pressure, so nothing sets "
                      "the pressure there. Make one of them an outlet.",
                      in_quotes(network.inlets[i].name)));
  }
}

/// Of the mean flow through all outlets, and of the pulse.
double peak_pressure(const NetworkCase& plan) {
  const NetworkModel& network = plan.network;
  double inflow = 0;
  for (const InletSettings& inlet : network.inlets)
    if (inlet.type == InletSettings::Type::flow)
      inflow += inlet.signal.steady ? inlet.signal(0) : inlet.signal.mean;
  double peak = network.fluid.reference_pressure + plan.scales.pressure;
  double conductance = 1e-300;
  for (const OutletSettings& outlet : network.outlets) {
    if (outlet.target) return std::max(peak, outlet.target->systolic);
    conductance += 1 / (outlet.response(0).impedance.real() + 1e-300);
  }
  return network.outlets.empty() ? peak
                                 : std::max(peak, inflow / conductance + plan.scales.pressure);
}

/// On a few cells for each vessel.
OutletTheory network_outlet_theory(const NetworkCase& plan) {
  const NetworkModel& network = plan.network;
  const auto cells =
      static_cast<int>(std::clamp<std::size_t>(1000 / network.vessels.size(), 1, 20));
  const NetworkGrid grid =
      make_grid(network, std::vector(network.vessels.size(),
                                     NetworkGrid::Span{NetworkGrid::Kind::implicit_cells, cells}));
  Signal lead = plan.model.fluid.inlet.signal;
  give_a_period(lead);
  const NetworkTheory theory(network, grid, network.outlets, lead);
  return outlet_theory(theory.ends.pressures, std::ssize(network.outlets));
}

/// The substep that resolves the inflow. A corner, as between samples that are joined by lines,
/// sets off short waves, which a tree amplifies on the way to its ends. It gets up to four times
/// the resolution.
double accurate_step(const NetworkCase& plan) {
  constexpr int samples = 4096;
  const double step = plan.timeline.step;
  const Signal& signal = plan.model.fluid.inlet.signal;
  // A constant has no course to resolve, but for its jump at the start.
  if (signal.steady) return step;
  const double smooth =
      std::clamp(2 * std::numbers::pi / (150 * plan.scales.omega), step / 16, step);
  const double span =
      signal.period > 0 ? signal.heartbeat() : plan.timeline.time(plan.timeline.steps);
  const Vector values = to_vector(signal.sample(span, samples));
  const Vector slopes = values.tail(samples - 1) - values.head(samples - 1);
  const double bends = (slopes.tail(samples - 2) - slopes.head(samples - 2)).norm();
  const double frequency = bends > 0 ? bends / slopes.norm() * samples / span : 0;
  return smooth / std::clamp(std::round(smooth * frequency / 0.15), 1.0, 4.0);
}

void choose_cells(const Settings& settings, NetworkCase& plan) {
  const NetworkModel& network = plan.network;
  const Resolution resolution(
      network, settings.is_auto("mesh.cell_size") ? 0 : settings.number("mesh.cell_size"));
  const double step = plan.timeline.step;
  double headroom = 1;
  if (!network.steady()) {
    const double carried =
        network.momentum_factor * plan.scales.velocity / plan.model.tube().wave_speed(0);
    const double needed = 1.05 * (resolution.speeding(peak_pressure(plan)) + carried);
    headroom = settings.number_or("mesh.headroom", std::ceil(100 * std::min(needed, 3.0)) / 100);
    const double accurate = accurate_step(plan);
    plan.substeps = static_cast<int>(settings.number_or(
        "time.substeps",
        std::clamp(std::ceil(step / resolution.step(accurate, headroom) - 1e-6), 1.0, 1e6)));
  }
  std::vector<NetworkGrid::Span> spans = resolution.spans(step / plan.substeps, headroom);
  double points = 0;
  for (const NetworkGrid::Span& span : spans) points += span.cells + 2;
  if (points > most_points)
    settings.refuse("mesh.cell_size",
                    fmt::format("this makes {:.3g} cells, and the limit is {:g}. Make them longer.",
                                points, most_points));
  check_size(settings, "mesh.cell_size", 2 * points, bytes_per_point / 2, {bytes_per_point / 2});
  plan.grid = make_grid(network, std::move(spans));
  plan.tolerance = settings.number_or("solver.tolerance", 1e-8);
}

}  // namespace

void read_network_ends(const Settings& settings, const std::vector<int>& inlets,
                       const std::vector<int>& outlets, NetworkCase& plan) {
  NetworkModel& network = plan.network;
  const auto names_of = [&](const std::vector<int>& nodes) {
    std::vector<std::string> names;
    for (const int node : nodes) {
      names.push_back(network.nodes[node]);
      network.end_nodes.push_back(node);
    }
    return names;
  };
  network.inlets =
      read_inlets(settings, names_of(inlets), network.axisymmetric, plan.horizon, false);
  network.outlets = read_outlets(settings, names_of(outlets), network.axisymmetric,
                                 network.fluid.reference_pressure, plan.horizon);
  plan.name_ends(network.inlets, network.outlets);
  for (auto node = outlets.begin(); OutletSettings & outlet : network.outlets) {
    const Ring ring = plan.network.at_node(*node++).first;
    if (!outlet.absorbing) continue;
    check_absorbing(settings, outlet, ring.rigid());
    outlet.match(network.fluid.density * network.wave_speed(ring) / network.area(ring.radius));
  }
  check_parts(settings, plan);
}

NetworkCase plan_network(const Settings& settings, double fixed_step,
                         const std::function<void(const Settings&, NetworkCase&)>& read) {
  NetworkCase plan;
  begin_plan(settings, plan);
  choose_reference_pressure(settings, plan, [&](const Settings& trial) {
    NetworkCase sketch = plan;
    read(trial, sketch);
    make_end_tubes(trial, sketch);
    return network_outlet_theory(sketch);
  });
  read(settings, plan);
  complete_plan(settings, make_end_tubes(settings, plan), fixed_step, plan);
  for (std::size_t end = 0; end < plan.network.end_nodes.size(); ++end)
    check_end(settings, plan, end);
  choose_cells(settings, plan);
  return plan;
}

void begin_network(const Settings& settings, double reference_pressure, NetworkCase& plan) {
  plan.fluid = read_blood(settings, reference_pressure);
  plan.fluid.moving = true;
  plan.network = read_network_fluid(settings, blood_of(plan.fluid));
  plan.network.end_law = [](const OutletSettings& outlet, const TimeRule& rule, double pressure) {
    return std::make_unique<Outlet>(outlet, rule, pressure);
  };
}

}  // namespace intima
