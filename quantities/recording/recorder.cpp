#include "intima/quantities/recording/recorder.h"

#include "intima/core/error.h"
#include "intima/core/text.h"

namespace intima {
namespace {

using Window = StatisticsWindow::Kind;

template <typename State>
std::vector<Quantity<State>> applying_to(const State& state, bool axisymmetric) {
  std::vector<Quantity<State>> found;
  for (const Quantity<State>& quantity : quantities<State>()) {
    if (quantity.measure(state).size() == 0) continue;
    found.push_back(quantity);
    if (quantity.per_depth && !axisymmetric)
      found.back().dimension = quantity.dimension / dimension::length;
  }
  return found;
}

template <typename State>
void measure(const State& state, Measured<State>& all) {
  all.values.resize(state.areas.size(),
                    std::ranges::count(all.quantities, true, &Quantity<State>::recorded));
  for (Index column = 0; const Quantity<State>& quantity : all.quantities) {
    if (!quantity.recorded) continue;
    const Vector values = quantity.measure(state);
    if (values.size() != all.values.rows())
      throw PluginError(
          "the quantity " + in_quotes(quantity.name) + " must have a value at each point.", true);
    all.values.col(column++) = values;
  }
}

template <typename State>
double checksum_of(const char* kind, const Quantity<State>& quantity) {
  return checksum(kind + quantity.name);
}

}  // namespace

template <typename State>
Index Measured<State>::column(const std::string& name) const {
  Index index = 0;
  for (const Quantity<State>& quantity : quantities) {
    if (quantity.name == name) return quantity.recorded ? index : -1;
    index += quantity.recorded ? 1 : 0;
  }
  return -1;
}

template <typename State>
Course Measured<State>::course(const std::string& name) const {
  if (column(name) < 0) throw std::out_of_range("the quantity " + name + " is not recorded");
  return statistics->course(column(name) * values.rows(), values.rows());
}

template <typename State>
Vector Measured<State>::latest(const Quantity<State>& quantity, const State& state) const {
  return quantity.recorded ? values.col(column(quantity.name)) : quantity.measure(state);
}

template struct Measured<WallState>;
template struct Measured<SectionState>;

Recorder::Recorder(Observer& observer, Plan plan)
    : observer_(observer),
      plan_(std::move(plan)),
      cycle_(plan_.window.kind == Window::cycles ? observer.facts.cycle_steps : 0) {
  observer.update();
  choose_quantities();
  start();
  const SectionState& sections = observer.sections;
  for (Index section = 0; section <= std::ssize(sections.probes); ++section)
    traced_.push_back(section);
  if (sections.inlets < std::ssize(sections.ends))
    traced_.push_back(std::ssize(sections.probes) + sections.inlets);
}

void Recorder::choose_quantities() {
  wall_.quantities = applying_to(observer_.wall, observer_.facts.axisymmetric);
  sections_.quantities = applying_to(observer_.sections, observer_.facts.axisymmetric);
  if (observer_.facts.has_fluid) of_fluid_ = quantities<FluidState>();
  if (observer_.wall.axial_displacement.size() > 0) of_solid_ = quantities<SolidState>();
  // A probe has the mean round its section of each that is added to the wall.
  for (const Quantity<WallState>& quantity : wall_.quantities)
    if (quantity.is_added() && quantity.recorded &&
        std::ranges::count(sections_.quantities, quantity.name, &Quantity<SectionState>::name) == 0)
      sections_.quantities.push_back(
          {quantity.name, quantity.dimension,
           [this, heading = Table::Column{quantity.name, quantity.dimension}](const SectionState&) {
             return observer_.round_sections(heading, wall_.values.col(wall_.column(heading.name)));
           }});
}

void Recorder::look() {
  observer_.update();
  measure(observer_.wall, wall_);
  measure(observer_.sections, sections_);
}

void Recorder::start() {
  look();
  wall_.statistics.emplace(wall_.values.reshaped(), cycle_);
  sections_.statistics.emplace(sections_.values.reshaped(), cycle_);
}

Matrix Recorder::record(int step) {
  look();
  trace(step);
  const bool ends_cycle = cycle_ > 0 && step % cycle_ == 0;
  const Matrix last_shear = ends_cycle ? shear_map() : Matrix();
  sections_.statistics->record(Vector::Map(sections_.values.data(), sections_.values.size()));
  wall_.statistics->record(Vector::Map(wall_.values.data(), wall_.values.size()));
  if (ends_cycle) window_start_ = step - cycle_;
  if (plan_.window.kind == Window::last_state || step == plan_.window.first_step) {
    sections_.statistics->begin_anew();
    wall_.statistics->begin_anew();
    window_start_ = step;
  }
  if (step == plan_.steps - (plan_.steps + 9) / 10) late_wall_ = wall_.values;

  const WallState& wall = observer_.wall;
  const bool steady = observer_.facts.fluid.steady();
  strain_ = std::max(steady ? 0 : strain_,
                     wall.displacement.cwiseAbs().cwiseQuotient(wall.radii).maxCoeff());
  if (const Vector gaps = steady ? Vector() : observer_.mesh_gaps(); gaps.size() > 0)
    mesh_gap_ = std::max(mesh_gap_, gaps.cwiseQuotient(wall.radii).lpNorm<Eigen::Infinity>());

  if (!ends_cycle || step == cycle_) return {};
  const Matrix shear = shear_map();
  return (shear - last_shear) /
         std::max({shear.col(0).norm(), 1e-7 * plan_.pressure_scale, 1e-300});
}

/// A periodic run writes each cycle over the last.
void Recorder::trace(int step) {
  const VesselFacts& facts = observer_.facts;
  const int span = facts.fluid.steady()   ? 1
                   : plan_.until_periodic ? facts.cycle_steps
                                          : plan_.steps;
  const int phase = (step - 1) % span;
  const int stride = span / 2000 + 1;
  if ((span - 1 - phase) % stride != 0) return;
  trace_.resize(std::max<std::size_t>(trace_.size(), phase / stride + 1));
  std::vector<double>& row = trace_[phase / stride] = {(phase + 1) * facts.step};
  for (const Index section : traced_)
    row.insert(row.end(), {observer_.sections.pressure[section], observer_.sections.flow[section]});
}

Table Recorder::waveforms() const {
  const SectionState& sections = observer_.sections;
  Table table{"waveforms", {{"time", dimension::time}}, trace_};
  std::erase(table.rows, std::vector<double>());  // Those before a checkpoint.
  for (const Index probes = std::ssize(sections.probes); const Index section : traced_) {
    const std::string& name =
        section < probes ? sections.probes[section] : sections.ends[section - probes];
    table.columns.push_back({"pressure at " + name, dimension::pressure});
    table.columns.push_back({"flow at " + name, dimension::flow(observer_.facts.axisymmetric)});
  }
  return table;
}

Matrix Recorder::shear_map() const {
  const Vector& areas = observer_.wall.areas;
  const Course shear = wall_.course("shear_stress");
  Matrix map(areas.size(), observer_.facts.dimension == 3 ? 4 : 2);
  map.leftCols(2) << shear.mean_magnitude, shear.mean;
  for (int d = 0; d < 3 && map.cols() == 4; ++d)
    map.col(1 + d) = wall_.course(std::string("shear_stress_") + "xyz"[d]).mean;
  return (areas / areas.sum()).cwiseSqrt().asDiagonal() * map;
}

Eigen::MatrixX2d Recorder::at_ends() const {
  const SectionState& sections = observer_.sections;
  Eigen::MatrixX2d ends(sections.ends.size(), 2);
  ends << sections.flow.segment(std::ssize(sections.probes), ends.rows()),
      sections.pressure.segment(std::ssize(sections.probes), ends.rows());
  return ends;
}

double Recorder::late_change() const {
  if (late_wall_.size() == 0) return 0;
  const WallState& wall = observer_.wall;
  const Vector changes = (wall_.values - late_wall_).cwiseAbs().colwise().maxCoeff();
  const double pressures = std::max(
      (wall.pressure.array() - observer_.facts.fluid.reference_pressure).abs().maxCoeff(), 1e-300);
  const double stresses = std::max(wall.shear_stress.cwiseAbs().maxCoeff(), 1e-4 * pressures);
  return std::max(changes[wall_.column("pressure")] / pressures,
                  changes[wall_.column("shear_stress")] / stresses);
}

void Recorder::check_bounded() const {
  if (!observer_.sections.flow.allFinite())
    throw SimulationFailure(
        SimulationFailure::Kind::diverged,
        "the flow is not finite. Check the case's units, and try a shorter time.step.");
  // Linear runs may go far beyond the model's range on purpose; nothing sound goes this far.
  if (!(strain_ < 1e12))
    throw SimulationFailure(SimulationFailure::Kind::diverged,
                            "the wall's displacement has grown without bound. Check the case's "
                            "units, and try a shorter time.step or an implicit scheme.");
}

Statistics Recorder::statistics(Statistics::Place place) const {
  Statistics table{place,
                   observer_.facts,
                   observer_.wall,
                   observer_.sections,
                   [this](const std::string& name) { return wall_.course(name); },
                   [this](const std::string& name) { return sections_.course(name); },
                   [this](const Vector& values) { return observer_.round_sections({}, values); }};
  for (const Statistic& statistic : intima::statistics()) statistic.add_to(table);
  const auto add_plain_statistics = [&](const auto& measured) {
    for (const auto& quantity : measured.quantities) {
      if (!quantity.is_added() || !quantity.recorded) continue;
      const Course course = measured.course(quantity.name);
      table.add("mean_" + quantity.name, quantity.dimension, course.mean);
      table.add("lowest_" + quantity.name, quantity.dimension, course.lowest);
      table.add("highest_" + quantity.name, quantity.dimension, course.highest);
    }
  };
  table.on_sections() ? add_plain_statistics(sections_) : add_plain_statistics(wall_);
  return table;
}

std::vector<double> Recorder::added_quantities() const {
  std::vector<double> sums;
  const auto add = [&](const char* kind, const auto& list) {
    for (const auto& quantity : list)
      if (quantity.is_added()) sums.push_back(checksum_of(kind, quantity));
  };
  add("wall.", wall_.quantities);
  add("sections.", sections_.quantities);
  add("fluid.", of_fluid_);
  add("solid.", of_solid_);
  return sums;
}

void Recorder::checkpoint(State& state) {
  std::vector<double> added = added_quantities();
  state.keep("statistics.added_quantities", added);
  if (added != added_quantities()) {
    const auto drop_new = [&](const char* kind, auto& list) {
      std::erase_if(list, [&](const auto& quantity) {
        return quantity.is_added() && std::ranges::count(added, checksum_of(kind, quantity)) == 0;
      });
    };
    drop_new("wall.", wall_.quantities);
    drop_new("sections.", sections_.quantities);
    drop_new("fluid.", of_fluid_);
    drop_new("solid.", of_solid_);
    if (added != added_quantities())
      throw InputError(
          "the stored run measures a quantity that this program does not have. Resume it with the "
          "program that began it, or run again without --resume.");
    start();
  }
  sections_.statistics->checkpoint(state, "statistics.sections");
  wall_.statistics->checkpoint(state, "statistics.wall");
  state.keep("statistics.mesh_gap", mesh_gap_);
  state.keep("statistics.strain", strain_);
  state.keep("statistics.start", window_start_);
  state.keep("statistics.late_wall", late_wall_);
}

}  // namespace intima
