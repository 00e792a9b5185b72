#include "intima/drivers/problems/network/segments.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "intima/core/text.h"
#include "intima/drivers/problem.h"
#include "intima/drivers/results/checkpoints.h"
#include "intima/meshes/volumes/volume_geometry.h"

namespace intima {
namespace {

/// What `auto` chose in the run that is resumed.
void adopt_earlier_choices(const std::filesystem::path& file, Document& document) {
  if (!std::filesystem::exists(file)) return;
  const Document as_run = Document::read(file);
  Checkpoint earlier;
  for (const auto& [name, entry] : as_run.entries()) earlier.keys[name] = entry.value.toml();
  adopt_choices(earlier, document);
}

/// The loop around it needs answers that are far more exact than its own tolerance.
void prefer_exact_answers(const Settings& own, double tolerance) {
  if (!says_how_to_iterate(own)) own.prefer("coupling.scheme", "monolithic");
  own.prefer("coupling.tolerance", std::clamp(tolerance / 100, 1e-11, 1e-6));
  if (is_volume(own)) own.prefer("solver.tolerance", std::clamp(tolerance / 100, 1e-12, 1e-7));
}

/// Solves a step for an inflow and the pressure beyond each outlet. Returns the inlet's mean
/// pressure, and each outflow.
Vector answer_of(CoupledSimulation& vessel, DrivenEnds& driven, int step, const Vector& given) {
  driven.hold_ends(given);
  vessel.try_step(step);
  if (!vessel.timeline().steady()) return driven.answer_at_ends();
  const Eigen::MatrixX2d ends = vessel.recorder().at_ends();
  Vector answer = ends.col(0);
  answer[0] = ends(0, 1);
  return answer;
}

}  // namespace

Segments::Segments(const Settings& settings, const NetworkCase& plan, const PortForecast& forecast,
                   const Context& context)
    : plan_(plan),
      areas_(std::ssize(plan.network.ports)),
      total_(plan.network.matches_total_pressure()) {
  for (const NetworkCase::Segment& segment : plan.segments)
    add_part(settings, segment, segment_document(settings, plan, segment, forecast), context);
}

void Segments::add_part(const Settings& settings, const NetworkCase::Segment& segment,
                        Document document, const Context& context) {
  Context own_context = context;
  own_context.stem = segment.stem;
  if (!context.resumed.empty())
    adopt_earlier_choices(context.resumed / segment.case_as_run(), document);
  Part& part = parts_.emplace_back(Part{segment, validate_case(document),
                                        segment_factor(plan_, segment, dimension::pressure),
                                        segment_factor(plan_, segment, dimension::flow(true))});
  prefer_exact_answers(part.settings, settings.number("coupling.tolerance"));
  // A tube is a piece of a longer vessel, where a clamp would reflect the waves.
  if (segment.start) part.settings.prefer("wall.ends", "free");
  std::unique_ptr<Simulation> made = problem_of(document).make(part.settings, own_context);
  part.simulation.reset(&dynamic_cast<CoupledSimulation&>(*made.release()));
  check_start(settings, part);
  part.ends = &dynamic_cast<DrivenEnds&>(part.simulation->model());
  for (const auto& [name, value] : checkpoint_keys(part.settings))
    if (part.settings.key(name).is_path()) part.files[name] = checksum(value);
  match_ends(settings, part);
}

void Segments::check_start(const Settings& settings, const Part& part) const {
  if (plan_.periodic_start || plan_.timeline.steady()) return;
  const double own = part.settings.number("wall.reference_pressure") / part.pressure_factor;
  const double around = plan_.network.fluid.reference_pressure;
  if (std::abs(own - around) > 0.01 * plan_.scales.pressure)
    settings.warn(
        "vessel." + part.segment.name + ".case",
        fmt::format("it starts at its wall.reference_pressure of {:g}, and the network at "
                    "{:g}, which sets off a wave. Make them the same.",
                    own, around));
}

void Segments::match_ends(const Settings& settings, Part& part) {
  const NetworkCase::Segment& segment = part.segment;
  Json description;
  part.simulation->describe(description);
  if (!description.contains("faces")) {
    const NetworkVessel& tube = plan_.network.vessels[segment.vessels[0]];
    part.ports = {segment.first_port, segment.first_port + 1};
    areas_.segment<2>(segment.first_port) << plan_.network.area(tube.ring(0).radius),
        plan_.network.area(tube.ring(tube.length).radius);
    return;
  }
  std::vector<std::string> outlets;
  for (const auto& [name, face] : description["faces"].items()) {
    const bool inlet = face["role"] == "inlet";
    if (inlet && !part.ports.empty())
      settings.refuse("vessel." + segment.name + ".case",
                      "it has several inlets, and a resolved vessel may have one. Make the others "
                      "outlets, which let flow in too.");
    if (!inlet) outlets.push_back(name);
    const auto named =
        std::find(segment.outlets.begin(), segment.outlets.end(), name) - segment.outlets.begin();
    if (!inlet &&
        (segment.outlets.empty() ? outlets.size() > 1 : named == std::ssize(segment.outlets)))
      continue;
    part.ports.push_back(segment.first_port + (inlet ? 0 : 1 + named));
    areas_[part.ports.back()] =
        face["area"].get<double>() / std::pow(segment_factor(plan_, segment, dimension::length), 2);
  }
  if (part.ports.size() != outlets.size() + 1 || outlets.size() != segment.vessels.size())
    settings.refuse("vessel." + segment.name + ".to",
                    fmt::format("its case has the outlets {}. List them all in `outlets`, and give "
                                "`to` a node for each.",
                                join_some(outlets)));
}

double Segments::head(Index port, double flow) const {
  return total_[plan_.network.ports[port].node]
             ? plan_.network.fluid.density * std::pow(flow / areas_[port], 2) / 2
             : 0;
}

/// Into an inlet it is the flow times the port's resistance. Into an outlet it is the pressure
/// beyond that resistance, over the reference.
Vector Segments::entering(const Vector& flows, const Vector& pressures) const {
  Vector waves(flows.size());
  for (const Part& part : parts_)
    for (const Index port : part.ports)
      waves[port] = -plan_.network.ports[port].resistance * flows[port] +
                    (port == part.ports[0] ? 0
                                           : pressures[port] - head(port, flows[port]) -
                                                 plan_.network.fluid.reference_pressure);
  return waves;
}

Vector Segments::solve(const Vector& entering) {
  const std::vector<NetworkPort>& ports = plan_.network.ports;
  const double reference = plan_.network.fluid.reference_pressure;
  Vector leaving(entering.size());
  for (Part& part : parts_) {
    const Index inlet = part.ports[0];
    const double inflow = entering[inlet] / ports[inlet].resistance;
    Vector given = part.pressure_factor * (entering(part.ports).array() + reference);
    given[0] = part.flow_factor * inflow;
    Vector answer;
    try {
      answer = answer_of(*part.simulation, *part.ends, step_ + 1, given);
    } catch (const SimulationFailure& failure) {
      throw SimulationFailure(
          failure.kind(), fmt::format("in the resolved vessel {}, {}", in_quotes(part.segment.name),
                                      failure.what()));
    }
    leaving[inlet] =
        answer[0] / part.pressure_factor + head(inlet, inflow) - entering[inlet] - reference;
    for (Index end = 1; end < answer.size(); ++end) {
      const Index port = part.ports[end];
      const double outflow = answer[end] / part.flow_factor;
      leaving[port] = entering[port] + 2 * ports[port].resistance * outflow + head(port, outflow);
    }
  }
  return leaving;
}

void Segments::accept_step() {
  for (Part& part : parts_) part.simulation->accept_step(step_ + 1);
  ++step_;
}

void Segments::checkpoint(State& state) {
  state.keep("resolved.step", step_);
  for (Part& part : parts_) {
    state.within("resolved." + part.segment.stem, [&] {
      for (const auto& [key, now] : part.files) {
        double then = now;
        state.keep("file." + key, then);
        if (then != now)
          part.settings.refuse(key,
                               "this file has changed since the checkpoint. Put it back, or run "
                               "again without --resume.");
      }
      part.simulation->checkpoint(state);
    });
  }
}

NetworkSide::NetworkSide(const NetworkCase& plan, Network& network, const Segments& segments,
                         const PortForecast& forecast)
    : plan_(plan),
      network_(network),
      segments_(segments),
      entering_(segments.entering(forecast.flows.row(0), forecast.pressures.row(0))),
      none_(Vector::Zero(entering_.size())) {
  network.start_ports(Vector::NullaryExpr(entering_.size(), [&](Index port) {
    return forecast.pressures(0, port) +
           plan.network.ports[port].resistance * forecast.flows(0, port);
  }));
}

Vector NetworkSide::solve(const Vector& leaving) {
  const Vector sources = leaving.array() + plan_.network.fluid.reference_pressure;
  const Matrix ports = network_.solve(time_, sources).terminals.bottomRows(leaving.size());
  return segments_.entering(ports.col(0), ports.col(1));
}

void NetworkSide::accept_step(const Vector& entering) {
  entering_ = entering;
  network_.accept_step();
}

}  // namespace intima
