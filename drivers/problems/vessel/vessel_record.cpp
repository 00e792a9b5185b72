#include "intima/drivers/problems/vessel/vessel_record.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <cmath>
#include <numbers>

namespace intima {
namespace {

namespace dim = dimension;
using Window = StatisticsWindow::Kind;

int statistics_cycle(const VesselPlan& plan) {
  return plan.window.kind == Window::cycles ? plan.timeline.cycle_steps : 0;
}

/// Adds the statistics of the pressure, which starts at the given entry, and of the shear stress.
void add_clinical_columns(Table& table, const CycleStatistics& statistics, Index pressure,
                          const Vector& mean, const Vector& magnitude, const Vector& osi,
                          UnitSystem units) {
  const Index count = mean.size();
  const double mmhg = unit_factor("mmHg", dim::pressure, units);
  const std::array<std::pair<std::string, Vector>, 3> pressures = {
      {{"systolic_pressure", statistics.highest().segment(pressure, count)},
       {"diastolic_pressure", statistics.lowest().segment(pressure, count)},
       {"mean_pressure", statistics.mean().segment(pressure, count)}}};
  for (const auto& [name, values] : pressures) table.add_column(name, dim::pressure, values);
  for (const auto& [name, values] : pressures)
    table.add_column(name + "_mmHg", dim::none, values / mmhg);
  table.add_column("mean_shear_stress", dim::pressure, mean);
  table.add_column("tawss", dim::pressure, magnitude);
  table.add_column("osi", dim::none, osi);
  table.add_column("displacement_range", dim::length,
                   (statistics.highest() - statistics.lowest()).head(count));
}

Dimension flow_dimension(const VesselPlan& plan) {
  return dim::flow(plan.model.geometry.shape.axisymmetric);
}

}  // namespace

VesselRecord::VesselRecord(const VesselPlan& plan, int signals)
    : plan_(plan), cycles_(signals, plan.timeline, plan.periodic_tolerance, plan.scatter) {}

Vector VesselRecord::oscillatory_shear_index(const Vector& mean, const Vector& magnitude) {
  return (magnitude.array() > 0).select((1 - mean.array().abs() / magnitude.array()).max(0) / 2, 0);
}

void VesselRecord::begin(Reading reading, Vector radii, Vector areas) {
  areas_ = std::move(areas);
  reading_ = std::move(reading);
  radii_ = std::move(radii);
  start_again();
  const Index probes = std::ssize(plan_.probe_names);
  for (Index section = 0; section <= probes; ++section) traced_.push_back(section);
  if (plan_.inlet_count < std::ssize(plan_.end_names))
    traced_.push_back(probes + plan_.inlet_count);
}

void VesselRecord::start_again() {
  sections_.emplace(reading_.sections.reshaped(), statistics_cycle(plan_));
  along_wall_.emplace(reading_.wall.reshaped(), statistics_cycle(plan_));
}

/// A periodic run writes each cycle over the last.
void VesselRecord::trace(int step) {
  const Timeline& timeline = plan_.timeline;
  const int span = timeline.steady()              ? 1
                   : plan_.periodic_tolerance > 0 ? timeline.cycle_steps
                                                  : timeline.steps;
  const int phase = (step - 1) % span;
  const int stride = span / 2000 + 1;
  if ((span - 1 - phase) % stride != 0) return;
  trace_.resize(std::max<std::size_t>(trace_.size(), phase / stride + 1));
  std::vector<double>& row = trace_[phase / stride] = {(phase + 1) * timeline.step};
  for (const Index section : traced_)
    row.insert(row.end(), {reading_.sections(section, pressure), reading_.sections(section, flow)});
}

Table VesselRecord::waveforms() const {
  Table table{"waveforms", {{"time", dim::time}}, trace_};
  std::erase(table.rows, std::vector<double>());  // Those before a checkpoint.
  for (const Index probes = std::ssize(plan_.probe_names); const Index section : traced_) {
    const std::string& name =
        section < probes ? plan_.probe_names[section] : plan_.end_names[section - probes];
    table.columns.push_back({"pressure at " + name, dim::pressure});
    table.columns.push_back({"flow at " + name, flow_dimension(plan_)});
  }
  return table;
}

void VesselRecord::add(int step, Reading reading, const Vector& signals) {
  reading_ = std::move(reading);
  trace(step);
  sections_->record(Vector::Map(reading_.sections.data(), reading_.sections.size()));
  const int cycle = statistics_cycle(plan_);
  const bool ends_cycle = cycle > 0 && step % cycle == 0;
  const Matrix last_shear = ends_cycle ? shear_map() : Matrix();
  along_wall_->record(Vector::Map(reading_.wall.data(), reading_.wall.size()));
  if (ends_cycle) window_start_ = step - cycle;
  if (ends_cycle && step > cycle) {
    const Matrix shear = shear_map();
    const double size = std::max({shear.col(0).norm(), 1e-7 * plan_.scales.pressure, 1e-300});
    cycles_.record_shear((shear - last_shear) / size);
  }
  if (plan_.window.kind == Window::last_state || step == plan_.window.first_step) {
    sections_->begin_anew();
    along_wall_->begin_anew();
    window_start_ = step;
  }
  if (step == plan_.timeline.steps - (plan_.timeline.steps + 9) / 10) late_wall_ = reading_.wall;
  if (plan_.model.steady()) strain_ = 0;
  cycles_.record(step, signals);
  strain_ = std::max(strain_, reading_.wall.col(0).cwiseAbs().cwiseQuotient(radii_).maxCoeff());
}

Matrix VesselRecord::shear_map() const {
  const Index n = radii_.size();
  const Index components = reading_.wall.cols() == 3 ? 1 : 3;
  Matrix map(n, 1 + components);
  map << along_wall_->mean_magnitude().segment(2 * n, n),
      along_wall_->mean().tail(components * n).reshaped(n, components);
  return (areas_ / areas_.sum()).cwiseSqrt().asDiagonal() * map;
}

void VesselRecord::note_mesh_gaps(const Vector& gaps) {
  if (plan_.model.steady() || tractions_.size() > 0) return;
  mesh_gap_ = std::max(mesh_gap_, gaps.cwiseQuotient(radii_).lpNorm<Eigen::Infinity>());
}

void VesselRecord::keep(State& state) {
  if (!state.predates("statistics.mesh_gap")) state.keep("statistics.mesh_gap", mesh_gap_);
  sections_->checkpoint(state, "statistics.sections");
  along_wall_->checkpoint(state, "statistics.wall");
  cycles_.checkpoint(state);
  state.keep("statistics.strain", strain_);
  if (!state.predates("statistics.start")) {
    state.keep("statistics.start", window_start_);
    state.keep("statistics.late_wall", late_wall_);
  }
}

double VesselRecord::late_change() const {
  if (late_wall_.size() == 0) return 0;
  const Vector changes = (reading_.wall - late_wall_).cwiseAbs().colwise().maxCoeff();
  const double pressures = std::max(
      (reading_.wall.col(1).array() - plan_.model.fluid.reference_pressure).abs().maxCoeff(),
      1e-300);
  const double stresses = std::max(reading_.wall.col(2).cwiseAbs().maxCoeff(), 1e-4 * pressures);
  return std::max(changes[1] / pressures, changes[2] / stresses);
}

void VesselRecord::check_bounded() const {
  if (!reading_.sections.col(flow).allFinite())
    throw SimulationFailure(
        SimulationFailure::Kind::diverged,
        "the flow is not finite. Check the case's units, and try a shorter time.step.");
  // Linear runs may go far beyond the model's range on purpose; nothing sound goes this far.
  if (!(strain_ < 1e12))
    throw SimulationFailure(SimulationFailure::Kind::diverged,
                            "the wall's displacement has grown without bound. Check the case's "
                            "units, and try a shorter time.step or an implicit scheme.");
}

std::vector<std::string> VesselRecord::warnings() const {
  std::vector<std::string> warnings = plan_.warnings;
  // For these figures see docs/explanation/model.md.
  if (strain_ > 0.1 && !plan_.model.fluid.moving && tractions_.size() == 0)
    warnings.push_back(fmt::format(
        "The wall's displacement reaches {:.3g} % of the radius. Beyond a tenth of the radius a "
        "fixed domain can put pressure and flow off by 3 %, and here wall shear by {:.0f} to "
        "{:.0f} %. Set fluid.domain = \"moving\".",
        100 * strain_, 30 * strain_, 600 * strain_));
  if (const double first = plan_.model.fluid.reference_pressure;
      strain_ > 0.1 && plan_.at_first_pressure && plan_.model.fluid.outlet.compliance > 0 &&
      !plan_.model.fluid.outlet.target)
    warnings.push_back(fmt::format(
        "The run starts from rest, with the given shape at {:.3g} mmHg, and the wall moves from it "
        "by {:.3g} % of the radius. If that shape was measured under pressure, the radius is too "
        "large by up to as much. Give that pressure as wall.reference_pressure.",
        first / unit_factor("mmHg", dim::pressure, plan_.units), 100 * strain_));
  if (mesh_gap_ > 0.02)
    warnings.push_back(fmt::format(
        "The fluid's mesh misses the wall by up to {:.2g} % of the radius, so wall shear there is "
        "about {:.0f} % off at that time. {}",
        100 * mesh_gap_, 300 * mesh_gap_, plan_.mesh_gap_advice));
  return warnings;
}

std::string VesselRecord::start_up_warning() const {
  if (!cycles_.warning().empty()) return cycles_.warning();
  if (plan_.window.kind == Window::last_state && late_change() > 0.01)
    return fmt::format(
        "The signals settle, so the statistics are those of the last step; but the flow still "
        "changed by {:.0f} % over the last tenth of the run. Set time.steady = true, or a later "
        "time.end. For statistics of the way there, set time.statistics_from.",
        std::min(100 * late_change(), 100.0));
  if (plan_.window.kind == Window::cycles && plan_.periodic_tolerance == 0 &&
      cycles_.cycles() > 1 && cycles_.change() > 0.05)
    return fmt::format(
        "The start-up may not be over: the last cycle, which the statistics cover, differs from "
        "the one before by {:.0f} %. Leave out time.end, to run until the flow repeats.",
        100 * cycles_.change());
  if (plan_.window.kind == Window::from_step && window_start() != plan_.window.first_step)
    return fmt::format(
        "The statistics count from t = {:g} s, because the checkpoint was already past {:g} s. "
        "For that start, run again without --resume.",
        plan_.timeline.time(window_start()), plan_.timeline.time(plan_.window.first_step));
  return plan_.window.warning;
}

Table VesselRecord::iterations_table(const std::vector<std::string>& columns) {
  Table table{"iterations", {{"step"}, {"time", dim::time}, {"iteration"}, {"residual"}}};
  for (const auto& name : columns) table.columns.push_back({name});
  return table;
}

Table VesselRecord::iterations_table(const std::vector<double>& changes, int step) {
  Table table = iterations_table({});
  for (const double change : changes)
    table.rows.push_back(
        {static_cast<double>(step), 0, static_cast<double>(table.rows.size() + 1), change});
  return table;
}

Table VesselRecord::iterations_table(const Coupler& coupler, int step, double time) {
  return iterations_table(coupler.columns(), coupler.log(), step, time);
}

Table VesselRecord::iterations_table(const std::vector<std::string>& columns,
                                     const std::vector<Coupler::Record>& log, int step,
                                     double time) {
  Table table = iterations_table(columns);
  for (const auto& [residual, values] : log) {
    table.rows.push_back(
        {static_cast<double>(step), time, static_cast<double>(table.rows.size() + 1), residual});
    table.rows.back().insert(table.rows.back().end(), values.begin(), values.end());
  }
  return table;
}

Table VesselRecord::probes(double time, bool headed) const {
  const std::array<Table::Column, 6> quantities = {{{".displacement", dim::length},
                                                    {".wall_pressure", dim::pressure},
                                                    {".pressure", dim::pressure},
                                                    {".flow", flow_dimension(plan_)},
                                                    {".shear_stress", dim::pressure},
                                                    {".axial_displacement", dim::length}}};
  Table table{"probes", {{"time", dim::time}}, {{time}}};
  for (Index probe = 0; probe < std::ssize(plan_.probe_names); ++probe) {
    for (Index q = 0; q < reading_.sections.cols(); ++q) {
      if (headed)
        table.columns.push_back(
            {plan_.probe_names[probe] + quantities[q].name, quantities[q].dimension});
      table.rows[0].push_back(reading_.sections(probe, q));
    }
  }
  return table;
}

Table VesselRecord::faces(double time, bool headed) const {
  Table table{"faces", {{"time", dim::time}}, {{time}}};
  for (Index row = std::ssize(plan_.probe_names); const std::string& name : plan_.end_names) {
    if (headed)
      table.columns.insert(table.columns.end(), {{name + ".flow", flow_dimension(plan_)},
                                                 {name + ".pressure", dim::pressure}});
    table.rows[0].push_back(reading_.sections(row, flow));
    table.rows[0].push_back(reading_.sections(row++, pressure));
  }
  return table;
}

Table VesselRecord::face_statistics() const {
  const Index probes = std::ssize(plan_.probe_names);
  const Index count = probes + std::ssize(plan_.end_names);
  // The ends come first.
  const auto of = [&](const Vector& statistic, SectionQuantity quantity) -> Vector {
    Vector values = at_sections(statistic, quantity).head(count);
    std::rotate(values.begin(), values.begin() + probes, values.end());
    return values;
  };
  const auto over = [&](const Vector& values, double whole) -> Vector {
    return whole != 0 ? Vector(values / whole) : Vector::Zero(count);
  };
  Table table{"face_statistics", {}, {}, "face", plan_.end_names};
  table.labels.insert(table.labels.end(), plan_.probe_names.begin(), plan_.probe_names.end());
  const Vector flows = of(sections().mean(), flow);
  const Vector mean = of(sections().mean(), pressure);
  const Vector peak = of(sections().highest(), pressure);
  const double mmhg = unit_factor("mmHg", dim::pressure, plan_.units);
  table.add_column("mean_flow", flow_dimension(plan_), flows);
  table.add_column("flow_share", dim::none, over(flows, flows.head(plan_.inlet_count).sum()));
  table.add_column("mean_pressure_mmHg", dim::none, mean / mmhg);
  table.add_column("mean_pressure_drop_mmHg", dim::none, (mean[0] - mean.array()) / mmhg);
  if (!plan_.model.steady())
    table.add_column("systolic_pressure_drop_mmHg", dim::none, (peak[0] - peak.array()) / mmhg);
  table.add_column("pressure_ratio", dim::none, over(mean, mean[0]));
  return table;
}

Table VesselRecord::balance_table(const std::vector<double>& row) const {
  const Dimension rate = flow_dimension(plan_);
  return {"balance",
          {{"time", dim::time},
           {"inflow", rate},
           {"outflow", rate},
           {"volume_rate", rate},
           {"energy", dim::pressure * rate * dim::time}},
          {row}};
}

Vector VesselRecord::at_sections(const Vector& statistic, SectionQuantity quantity) const {
  return statistic.segment(quantity * reading_.sections.rows(), reading_.sections.rows());
}

std::pair<Vector, Vector> VesselRecord::mean_shear() const {
  const Index n = radii_.size();
  const Matrix means = along_wall_->mean().reshaped(n, reading_.wall.cols());
  return {means.cols() == 3 ? Vector(means.col(2)) : Vector(means.rightCols(3).rowwise().norm()),
          along_wall_->mean_magnitude().segment(2 * n, n)};
}

void VesselRecord::add_wall_columns(Table& table) const {
  const auto [mean, magnitude] = mean_shear();
  add_clinical_columns(table, *along_wall_, radii_.size(), mean, magnitude,
                       oscillatory_shear_index(mean, magnitude), plan_.units);
}

Table VesselRecord::wall_statistics_along(const Vector& x) const {
  Table table{"wall_statistics"};
  table.add_column("x", dim::length, x);
  table.add_column("radius", dim::length, radii_);
  add_wall_columns(table);
  return table;
}

Table VesselRecord::section_table(const std::vector<Place>& places, const Matrix& rings) const {
  const FluidSettings& fluid = plan_.model.fluid;
  const Index shown = std::ssize(places);
  const auto each = [&](const std::function<double(const Place&)>& figure) -> Vector {
    return Vector::NullaryExpr(shown, [&](Index i) { return figure(places[i]); });
  };
  const auto of = [&](const Vector& statistic, SectionQuantity quantity) -> Vector {
    return at_sections(statistic, quantity).head(shown);
  };
  Table table{"section_statistics", {}, {}, "section"};
  for (const Place& place : places) table.labels.push_back(place.name);
  for (Index axis = 0; axis < places[0].position.size(); ++axis)
    table.add_column(std::string(1, "xyz"[axis]), dim::length,
                     each([&](const Place& at) { return at.position[axis]; }));
  const Vector shear = of(sections_->mean(), shear_stress);
  const Vector tawss =
      rings.size() > 0 ? rings.col(0) : of(sections_->mean_magnitude(), shear_stress);
  add_clinical_columns(table, *sections_, pressure * reading_.sections.rows(), shear, tawss,
                       rings.size() > 0 ? rings.col(1) : oscillatory_shear_index(shear, tawss),
                       plan_.units);
  const Vector mean = of(sections_->mean(), flow);
  const Vector peak = of(sections_->highest().cwiseMax(-sections_->lowest()), flow);
  const Vector per_flow = each([&](const Place& at) {
    return fluid.density * at.radius * (fluid.no_slip_axis ? 1 : 2) / (fluid.viscosity * at.area);
  });
  table.add_column("mean_flow", flow_dimension(plan_), mean);
  table.add_column("peak_flow", flow_dimension(plan_), peak);
  if (fluid.viscosity > 0) {
    table.add_column("mean_reynolds", dim::none, per_flow.cwiseProduct(mean.cwiseAbs()));
    table.add_column("peak_reynolds", dim::none, per_flow.cwiseProduct(peak));
  }
  if (const double period = fluid.inlet.signal.heartbeat(); period > 0 && fluid.viscosity > 0)
    table.add_column(
        "womersley", dim::none, each([&](const Place& at) {
          return at.radius / (fluid.no_slip_axis ? 2 : 1) *
                 std::sqrt(2 * std::numbers::pi / period * fluid.density / fluid.viscosity);
        }));
  if (!plan_.model.wall.rigid)
    table.add_column("pulse_wave_velocity", dim::velocity,
                     each([](const Place& at) { return at.wave_speed; }));
  return table;
}

void VesselRecord::add_figures(const Table& sections, Json& summary) const {
  Json listed = Json::array();
  for (std::size_t row = 0; row < sections.rows.size(); ++row) {
    listed.push_back({{"name", sections.labels[row]}});
    for (std::size_t i = 0; i < sections.columns.size(); ++i)
      listed.back()[sections.columns[i].name] = sections.rows[row][i];
  }
  // The headline figures are the inlet's.
  const Json& at_inlet = listed[plan_.probe_names.size()];
  for (const char* name : {"systolic_pressure_mmHg", "diastolic_pressure_mmHg",
                           "mean_pressure_mmHg", "mean_reynolds", "peak_reynolds", "womersley"})
    if (at_inlet.contains(name)) summary[name] = at_inlet[name];
  const auto [mean, magnitude] = mean_shear();
  summary["tawss"] = areas_.dot(magnitude) / areas_.sum();
  summary["osi"] = areas_.dot(oscillatory_shear_index(mean, magnitude)) / areas_.sum();
  summary["statistics_from"] = plan_.timeline.time(window_start_);
  if (!plan_.model.wall.rigid) summary["pulse_wave_velocity"] = plan_.model.mean_wave_speed();
  summary["largest_displacement_over_radius"] = strain_;
  summary["sections"] = listed;
  if (plan_.model.fluid.moving) summary["moving_domain"] = true;
}

void describe_signal(const Signal& signal, bool steady, Json& end) {
  if (!signal.description.empty()) end["signal"] = signal.description;
  if (signal.period > 0) end["period"] = signal.period;
  if (signal.period > 0 || steady) end["mean"] = signal.mean;
  if (signal.beat > 0) end["heartbeat"] = signal.beat;
}

}  // namespace intima
