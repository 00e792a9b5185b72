#include "intima/drivers/problems/network/segment_case.h"

#include <fmt/format.h>

#include <set>

#include "intima/core/text.h"
#include "intima/drivers/problem.h"
#include "intima/drivers/problems/network/line_vessel.h"
#include "intima/drivers/problems/network/network_keys.h"
#include "intima/meshes/formats/gmsh_file.h"
#include "intima/meshes/volumes/volume_geometry.h"
#include "intima/reduced/network/network.h"

namespace intima {
namespace {

namespace dim = dimension;
constexpr int most_forecast_steps = 20000;
constexpr const char* by_network = "the network";

/// Drops what the network gives instead. The tables of the ends stay, since they name its faces.
std::vector<std::string> strip_ends(Document& document) {
  std::set<std::string> sections;
  std::vector<std::string> names;
  for (const auto& [name, entry] : document.entries()) {
    const std::string section = name.substr(0, name.find('.'));
    const bool of_end = section == "inlet" || section == "outlet";
    if (of_end ? name.ends_with(".extension") || name.ends_with(".profile")
               : section != "time" && section != "output")
      continue;
    sections.insert(section);
    names.push_back(name);
  }
  for (const std::string& name : names) document.erase(name);
  document.set("inlet.type=flow", by_network);
  return {sections.begin(), sections.end()};
}

/// The segment's own tube, if it is one.
std::optional<NetworkVessel> own_tube(const Settings& own, const NetworkCase& plan,
                                      NetworkCase::Segment& segment) {
  if (own.has("geometry.file") ? is_volume(own) : own.text("geometry.shape") != "tube") return {};
  try {
    auto [tube, start] = read_line_vessel(own, false);
    segment.start = start;
    const double length = segment_factor(plan, segment, dim::length);
    const double pressure = segment_factor(plan, segment, dim::pressure);
    tube.length /= length;
    tube.ring = [=, given = tube.ring](double x) {
      const Ring ring = given(x * length);
      return Ring{ring.radius / length,
                  ring.hoop * length / pressure,
                  ring.length / length,
                  ring.support * length / pressure,
                  0,
                  ring.reference_pressure / pressure,
                  ring.law};
    };
    return tube;
  } catch (const InputError&) {
    return {};  // In 3D its wall may depend on y and z. A true mistake is told when it is made.
  }
}

Value forecast_table(const PortForecast& forecast, const Vector& values) {
  Value::List rows;
  for (Index n = 0; n < values.size(); ++n)
    rows.emplace_back(Value::List{forecast.interval * static_cast<double>(n),
                                  std::abs(values[n]) > 1e-50 ? values[n] : 0});
  return rows;
}

}  // namespace

double segment_factor(const NetworkCase& plan, const NetworkCase::Segment& segment,
                      Dimension dimension) {
  const std::string unit = unit_name(dimension, plan.units);
  return unit_factor(unit, dimension, units_of(segment.document));
}

void read_segment(const Settings& settings, const std::string& name, int from,
                  const std::vector<int>& to, NetworkCase& plan) {
  const std::string section = "vessel." + name;
  const std::string key = section + ".case";
  std::string stem = name.substr(0, 100) + "_";
  std::replace_if(
      stem.begin(), stem.end(),
      [](unsigned char letter) { return letter > 'z' || std::isalnum(letter) == 0; }, '_');
  for (const NetworkCase::Segment& other : plan.segments)
    if (lower_case(other.stem) == lower_case(stem))
      settings.refuse(key,
                      fmt::format("its files would have the same names as those of {}. Rename one.",
                                  in_quotes(other.name)));
  NetworkCase::Segment segment{
      name, stem, settings.at_key(key, [&] { return Document::read(settings.path(key)); })};
  if (problem_of(segment.document).name != "vessel")
    settings.refuse(key, "this case is no vessel. Name one with problem = \"vessel\".");
  segment.replaced = strip_ends(segment.document);
  const Settings own = validate_case(segment.document);
  if (is_line(own))
    settings.refuse(key, "this case is in 1D itself. Give it geometry.dimension = 2 or 3.");
  if (own.has("geometry.shape") && own.text("geometry.shape") == "channel")
    settings.refuse(key,
                    "a channel's flow is per unit depth, and cannot join a network. Give it "
                    "geometry.shape = \"tube\".");
  for (const auto& [fluid_key, dimension] :
       {std::pair("fluid.density", dim::density), std::pair("fluid.viscosity", dim::viscosity)}) {
    const double there = own.number(fluid_key) / segment_factor(plan, segment, dimension);
    if (std::abs(there - settings.number(fluid_key)) > 0.03 * there)
      settings.warn(
          key,
          fmt::format("it keeps its own {} of {:g}, and the network has {:g}. Make them the same.",
                      fluid_key, there, settings.number(fluid_key)));
  }
  if (settings.has(section + ".outlets"))
    for (const Value& outlet : settings.value(section + ".outlets").list())
      segment.outlets.push_back(name_of(outlet));
  if (to.size() != std::max<std::size_t>(segment.outlets.size(), 1))
    settings.refuse(
        section + ".to",
        "give as many nodes as `outlets` has names, such as outlets = [\"left\", \"right\"].");
  // Until its own outlet is known, it is at rest at the network's pressure.
  own.prefer("wall.reference_pressure", segment_factor(plan, segment, dim::pressure) *
                                            Settings(settings).number("wall.reference_pressure"));
  NetworkVessel tube = own_tube(own, plan, segment).value_or(NetworkVessel());
  tube.name = name;
  tube.resolved = true;
  for (const int node : to) {
    tube.nodes = {from, node};
    segment.vessels.push_back(static_cast<int>(plan.network.vessels.size()));
    plan.network.vessels.push_back(tube);
  }
  plan.segments.push_back(std::move(segment));
}

/// A vessel of any other shape stands as ten radii of its neighbour. A port's resistance is the
/// impedance there, so that the two sides exchange the waves that enter each.
void add_ports(const Settings& settings, NetworkCase& plan) {
  NetworkModel& network = plan.network;
  const auto has_neighbour = [&](int node) {
    return std::any_of(plan.network.branches[node].begin(), plan.network.branches[node].end(),
                       [&](int v) { return !network.vessels[v].resolved; });
  };
  const double fastest = parse_quantity("10 m/s", dim::velocity, settings.units());
  const auto add_port = [&](int node, const Ring& ring) {
    network.ports.push_back(
        {node, network.fluid.density * std::min(network.wave_speed(ring), fastest) /
                   network.area(ring.radius)});
  };
  for (NetworkCase::Segment& segment : plan.segments) {
    segment.first_port = static_cast<int>(network.ports.size());
    for (const int v : segment.vessels) {
      NetworkVessel& tube = network.vessels[v];
      if (!tube.ring) {
        Ring ring{parse_quantity("5 mm", dim::length, settings.units())};
        for (const int node : tube.nodes)
          if (has_neighbour(node)) ring = plan.network.at_node(node).first;
        tube.ring = [ring](double) { return ring; };
        tube.length = 10 * ring.radius;
      }
      if (v == segment.vessels[0]) add_port(tube.nodes[0], tube.ring(0));
      add_port(tube.nodes[1], tube.ring(tube.length));
    }
  }
}

PortForecast forecast_ports(const NetworkCase& plan, const NetworkTheory* theory) {
  const Timeline& timeline = plan.timeline;
  const Index count = theory != nullptr   ? 257
                      : timeline.steady() ? 1
                                          : std::min(timeline.steps, most_forecast_steps) + 1;
  PortForecast forecast{
      theory != nullptr ? plan.model.fluid.inlet.signal.period / 256 : timeline.step,
      theory != nullptr, Matrix::Zero(count, std::ssize(plan.network.ports)),
      Matrix::Constant(count, std::ssize(plan.network.ports),
                       plan.network.fluid.reference_pressure)};
  const auto note = [&](Index row, const auto& flow_at, const auto& pressure_at) {
    for (const NetworkCase::Segment& segment : plan.segments) {
      for (int port = segment.first_port; const int v : segment.vessels) {
        const NetworkGrid::Span& span = plan.grid.spans[v];
        forecast.flows(row, segment.first_port) -= flow_at(span.first);
        forecast.pressures(row, segment.first_port) = pressure_at(span.first);
        forecast.flows(row, ++port) = flow_at(span.last);
        forecast.pressures(row, port) = pressure_at(span.last);
      }
    }
  };
  if (theory != nullptr) {
    for (Index row = 0; row < count; ++row) {
      const double time = forecast.interval * static_cast<double>(row % 256);
      note(
          row, [&](int i) { return theory->flows(i, time); },
          [&](int i) { return theory->pressures(i, time); });
    }
    return forecast;
  }
  NetworkModel lines = plan.network;
  lines.ports.clear();
  for (NetworkVessel& vessel : lines.vessels) vessel.resolved = false;
  try {
    Network network(lines, plan.grid, timeline.step, plan.substeps, 1e-6);
    for (int row = timeline.steady() ? 0 : 1; row < count; ++row) {
      const NetworkState& state = network.solve(timeline.time(row));
      note(row, state.now.flow, state.now.pressure);
      network.accept_step();
    }
  } catch (const SimulationFailure&) {
    return forecast;  // The resolved vessel may yet do what the tube cannot.
  }
  return forecast;
}

Document segment_document(const Settings& settings, const NetworkCase& plan,
                          const NetworkCase::Segment& segment, const PortForecast& forecast) {
  Document document = segment.document;
  const auto set = [&](const std::string& key, const Value& value) {
    document.set(key + "=" + value.toml(), by_network);
  };
  const auto factor = [&](Dimension dimension) { return segment_factor(plan, segment, dimension); };
  const auto set_signal = [&](const std::string& section, const Vector& values) {
    if (values.size() == 1) return set(section + ".value", values[0]);
    set(section + ".table", forecast_table(forecast, values));
    set(section + ".periodic", forecast.repeats);
  };
  set_signal("inlet", -factor(dim::flow(true)) * forecast.flows.col(segment.first_port));
  for (std::size_t i = 0; i < segment.vessels.size(); ++i) {
    const Index port = segment.first_port + 1 + static_cast<Index>(i);
    const double resistance = plan.network.ports[port].resistance;
    const std::string section = segment.outlets.empty() ? "outlet" : "outlet." + segment.outlets[i];
    set(section + ".resistance", factor(dim::pressure / dim::flow(true)) * resistance);
    set(section + ".type", "resistance");
    set_signal(section, factor(dim::pressure) *
                            (forecast.pressures.col(port) - resistance * forecast.flows.col(port)));
  }
  const Timeline& timeline = plan.timeline;
  set("time.steady", timeline.steady());
  if (!timeline.steady()) {
    set("time.step", timeline.step);
    set("time.start", plan.periodic_start ? "periodic" : "rest");
    if (settings.has("time.end")) {
      set("time.end", timeline.time(timeline.steps));
      // Its forecast has no period, so it is told which stretch the network's statistics cover.
      const int cycle =
          plan.window.kind == StatisticsWindow::Kind::cycles ? timeline.cycle_steps : 0;
      const int from = plan.window.kind == StatisticsWindow::Kind::last_state ? timeline.steps
                       : cycle > 0 ? timeline.steps - cycle
                                   : plan.window.first_step;
      set("time.statistics_from", timeline.time(std::max(from, 0)));
    } else {
      set("time.max_cycles", settings.value("time.max_cycles"));
    }
  }
  int count = validate_case(document).count("probe");
  for (std::size_t i = 0; i < plan.probes.size(); ++i) {
    const auto& [vessel, x] = plan.probes[i];
    if (vessel != segment.vessels[0]) continue;
    if (!segment.start && x > 0 &&
        (x < plan.network.vessels[vessel].length || segment.vessels.size() > 1))
      settings.refuse(fmt::format("probe[{}].at", i),
                      "this resolved vessel has no axis. Put the probe into its own case, or at "
                      "the end of a neighbour.");
    if (!segment.start) continue;
    set(fmt::format("probe[{}].name", count), "network " + plan.probe_names[i].substr(0, 190));
    set(fmt::format("probe[{}].x", count++), *segment.start + factor(dim::length) * x);
  }
  return document;
}

}  // namespace intima
