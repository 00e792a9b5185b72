#include "intima/drivers/problems/vessel/vessel_monitor.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace intima {
namespace {

// The sections that follow the probes.
enum OwnSection { inlet, outlet, first_quarter, last_quarter, own_sections };

std::vector<double> section_positions(const VesselCase& description) {
  std::vector<double> positions = description.probe_positions;
  const VesselGeometry& geometry = description.model.geometry;
  for (const double fraction : {0.0, 1.0, 0.25, 0.75})
    positions.push_back(geometry.start + fraction * geometry.shape.length);
  return positions;
}

SparseMatrix values_at(const Curve& curve, std::vector<double> positions) {
  for (double& x : positions) x = curve.parameter_at(x);
  return curve.interpolation(positions);
}

Vector coordinates(const Curve& curve, int which) {
  return component_matrix(curve.points(), which).diagonal();
}

}  // namespace

VesselMonitor::VesselMonitor(const VesselCase& description, const Vessel& vessel)
    : VesselRecord(description, 5),
      case_(description),
      vessel_(vessel),
      positions_(section_positions(description)),
      section_values_(section_values(description.mesh, vessel.fluid.space(), positions_)),
      wall_to_sections_(values_at(vessel.wall.interface(), positions_)),
      fluid_to_sections_(values_at(vessel.fluid.interface(), positions_)),
      fluid_to_wall_(vessel.fluid.interface().interpolation(vessel.wall.interface().parameters())),
      wall_areas_(vessel.wall.interface().areas()),
      x_(coordinates(vessel.wall.interface(), 0)) {
  if (vessel.fluid.domain() != nullptr)
    moving_sections_.emplace(description.mesh, vessel.fluid.space(), positions_);
  begin(read(), coordinates(vessel.wall.interface(), 1), wall_areas_);
}

VesselMonitor::Reading VesselMonitor::read() const {
  const Wall& wall = vessel_.wall;
  const Vector eta = wall.normal_part(wall.displacement());
  const Vector on_wall = vessel_.fluid.wall_pressure();
  const Vector shear = vessel_.fluid.wall_shear_stress();
  const Vector across = moving_sections_
                            ? moving_sections_->values(vessel_.fluid.solution(),
                                                       vessel_.fluid.domain()->accepted().nodes)
                            : evaluate(section_values_, vessel_.fluid.solution());
  const Index n = std::ssize(positions_);
  Reading reading{Matrix(n, wall.solid() != nullptr ? 6 : 5), Matrix(eta.size(), 3)};
  reading.sections.leftCols(5) << wall_to_sections_ * eta, fluid_to_sections_ * on_wall,
      across.head(n).array() + case_.model.fluid.reference_pressure, across.tail(n),
      fluid_to_sections_ * shear;
  if (wall.solid() != nullptr)
    reading.sections.col(axial_displacement) =
        wall_to_sections_ * Vector(wall.in_plane(wall.displacement()).row(0));
  reading.wall << eta, fluid_to_wall_ * on_wall, fluid_to_wall_ * shear;
  if (tractions_.size() == 0) return reading;
  for (Index node = 0; const Point& normal : wall.interface().normals()) {
    reading.wall(node, 1) = tractions_(0, node) + case_.model.fluid.reference_pressure;
    reading.wall(node, 2) = cross(tractions_.col(node).tail<2>(), normal);
    ++node;
  }
  reading.sections.col(pressure) = reading.sections.col(wall_pressure) =
      wall_to_sections_ * reading.wall.col(1);
  reading.sections.col(shear_stress) = wall_to_sections_ * reading.wall.col(2);
  return reading;
}

void VesselMonitor::record(int step) {
  Reading reading = read();
  const auto ends = reading.sections.bottomRows(own_sections);
  const double reference = case_.model.fluid.reference_pressure;
  Vector signals(5);
  signals << ends(inlet, pressure) - reference, ends(last_quarter, pressure) - reference,
      ends(inlet, flow), ends(outlet, flow), wall_areas_.dot(reading.wall.col(0));
  add(step, std::move(reading), signals);
  const MovingDomain* domain = vessel_.fluid.domain();
  if (domain == nullptr) return;
  const Vector mesh =
      fluid_to_wall_ * Vector(domain->accepted().wall.reshaped(2, fluid_to_wall_.cols()).row(1));
  const Vector wall = vessel_.wall.in_plane(vessel_.wall.displacement()).row(1);
  note_mesh_gaps(mesh - wall);
}

double VesselMonitor::leak() const {
  const Vector mean = at_sections(sections().mean(), flow).tail(own_sections);
  const double passing = at_sections(sections().mean_magnitude(), flow).tail(own_sections)[inlet];
  return passing > 0 ? (mean[inlet] - mean[outlet]) / passing : 0;
}

void VesselMonitor::checkpoint(State& state) {
  keep(state);
  if (state.restoring()) look();
}

Table VesselMonitor::probes(double time) const {
  Table table = VesselRecord::probes(time);
  if (!case_.model.steady()) return table;
  const Matrix centre = on_axis(case_.probe_positions);
  for (Index probe = 0; probe < centre.rows(); ++probe)
    table.add_column(case_.probe_names[probe] + ".centreline_velocity", dimension::velocity,
                     centre.block(probe, 0, 1, 1));
  return table;
}

/// The axial velocity and the pressure, as columns.
Matrix VesselMonitor::on_axis(const std::vector<double>& positions) const {
  std::vector<Point> points;
  points.reserve(positions.size());
  for (const double x : positions) points.emplace_back(x, 0);
  const PointValues at = point_values(vessel_.fluid.space(), points);
  Matrix values(points.size(), 2);
  values.col(0) = evaluate(at.velocity[0], vessel_.fluid.solution());
  values.col(1) = evaluate(at.pressure, vessel_.fluid.solution()).array() +
                  case_.model.fluid.reference_pressure;
  return values;
}

Table VesselMonitor::axis() const {
  const Vector x = coordinates(case_.mesh.curve(Boundary::axis, case_.model.fluid.degree), 0);
  const Matrix values = on_axis(to_list(x));
  Table table{"axis"};
  table.add_column("x", dimension::length, x);
  table.add_column("velocity", dimension::velocity, values.col(0));
  table.add_column("pressure", dimension::pressure, values.col(1));
  return table;
}

Table VesselMonitor::balance(double time) const {
  if (tractions_.size() > 0) return balance_table({time, 0, 0, 0, 0});  // The fluid is another's.
  const Vector velocity = vessel_.coupler.interface().mapping() * vessel_.wall.velocity();
  return balance_table({time, vessel_.fluid.inflow(), vessel_.fluid.outflow(),
                        vessel_.fluid.wall_flux().dot(velocity), vessel_.energy()});
}

Table VesselMonitor::wall() const {
  Table table{"wall"};
  table.add_column("x", dimension::length, x_);
  table.add_column("displacement", dimension::length, reading_.wall.col(0));
  table.add_column("velocity", dimension::velocity,
                   vessel_.wall.normal_part(vessel_.wall.velocity()));
  table.add_column("pressure", dimension::pressure, reading_.wall.col(1));
  table.add_column("shear_stress", dimension::pressure, reading_.wall.col(2));
  if (vessel_.wall.solid() != nullptr)
    table.add_column("axial_displacement", dimension::length,
                     vessel_.wall.in_plane(vessel_.wall.displacement()).row(0).transpose());
  return table;
}

Table VesselMonitor::wall_statistics() const {
  return wall_statistics_along(x_);
}

Table VesselMonitor::section_statistics() const {
  const VesselModel& model = case_.model;
  std::vector<std::string> names = case_.probe_names;
  names.insert(names.end(), {"inlet end", "outlet end"});
  const std::vector<double> shown(positions_.begin(), positions_.begin() + std::ssize(names));
  std::vector<Place> places;
  places.reserve(shown.size());
  for (const double x : shown)
    places.push_back({names[places.size()], Vector::Constant(1, x), model.radius(x), model.area(x),
                      model.wave_speed(x)});
  Table table = section_table(places);
  if (model.steady())
    table.add_column("centreline_velocity", dimension::velocity, on_axis(shown).col(0));
  return table;
}

void VesselMonitor::summarise(Json& summary) const {
  add_figures(section_statistics(), summary);
  const Vector feet = at_sections(sections().foot(), pressure).tail(own_sections);
  // Of several beats, the two sections may have their steepest in different ones.
  if (const double delay = (feet[last_quarter] - feet[first_quarter]) * case_.timeline.step;
      delay > 0 && case_.model.moves() && case_.model.fluid.inlet.signal.beat == 0)
    summary["foot_to_foot_velocity"] = case_.model.geometry.shape.length / 2 / delay;
}

}  // namespace intima
