#include "intima/drivers/problems/vessel/volume/volume_monitor.h"

#include <nlohmann/json.hpp>

#include <numbers>

#include "intima/core/numerics/communicator.h"

namespace intima {

VolumeMonitor::VolumeMonitor(const VolumeCase& description, const VolumeVessel& vessel)
    : VesselRecord(description, 2 * static_cast<int>(description.boundary.caps.size()) + 1),
      case_(description),
      vessel_(vessel),
      normals_(description.boundary.wall.fluxes.colwise().normalized()),
      wall_fluxes_(vessel.unit_load(description)) {
  for (const CrossSection& section : description.sections) gauges_.push_back(gauge_of(section));
  begin(read(), description.membrane.radii, description.boundary.wall.areas);
}

VolumeMonitor::Gauge VolumeMonitor::gauge_of(const CrossSection& section) const {
  const MeshPart& part = case_.part;
  Gauge gauge;
  for (const auto& [node, weight] : section.round_rim)
    if (const int place = case_.boundary.wall.find(node); place >= 0)
      gauge.round_rim.emplace_back(place, weight);
  if (section.cells.empty()) {
    const auto ends = case_.sections.begin() + std::ssize(case_.probe_names);
    gauge.cap =
        std::find_if(ends, case_.sections.end(),
                     [&](const CrossSection& end) { return end.over_area == section.over_area; }) -
        ends;
    return gauge;
  }
  for (const auto& [node, weight] : section.over_area)
    if (const int own = part.find(node); own >= 0 && own < part.owned)
      gauge.over_area.emplace_back(own, weight);
  for (const int number : section.cells) {
    const auto [found, end] =
        std::equal_range(part.cell_numbers.begin(), part.cell_numbers.end(), number);
    const auto cell = static_cast<int>(found - part.cell_numbers.begin());
    if (found != end && part.own_cells[cell]) gauge.cells.push_back(cell);
  }
  return gauge;
}

VolumeMonitor::Reading VolumeMonitor::read() const {
  const VolumeFluid& fluid = vessel_.fluid;
  const double reference = case_.flow.fluid.reference_pressure;
  const bool given = tractions_.size() > 0;
  const Points shear = given ? tractions_.bottomRows<3>() : fluid.wall_shear_stress();
  const Points moved = vessel_.wall.in_space(vessel_.wall.displacement());
  const Vector pressures = given ? tractions_.row(0).transpose() : fluid.wall_pressure();
  Reading reading{Matrix::Zero(std::ssize(gauges_), 5), Matrix(shear.cols(), 6)};
  for (Index node = 0; node < shear.cols(); ++node)
    reading.wall.row(node) << moved.col(node).dot(normals_.col(node)), pressures[node] + reference,
        shear.col(node).norm(), shear(0, node), shear(1, node), shear(2, node);
  Matrix& sections = reading.sections;
  for (Index i = 0; i < sections.rows(); ++i) {
    const CrossSection& section = case_.sections[i];
    for (const auto& [node, weight] : gauges_[i].over_area)
      sections(i, pressure) += weight * fluid.at_nodes()(3, node);
    sections(i, flow) = fluid.flow_through(gauges_[i].cells, section.position, section.normal);
  }
  ranks::sum(sections.data(), sections.size());
  for (Index i = 0; i < sections.rows(); ++i) {
    if (const Index cap = gauges_[i].cap; cap >= 0) {
      // Adding zero turns -0 into 0.
      sections(i, flow) =
          fluid.at_caps()(cap, 0) * (cap < std::ssize(case_.boundary.inlets) ? -1 : 1) + 0.0;
      sections(i, pressure) = fluid.at_caps()(cap, 1);
    }
    sections(i, pressure) += reference;
    for (const auto& [node, weight] : gauges_[i].round_rim) {
      sections(i, displacement) += weight * reading.wall(node, 0);
      sections(i, wall_pressure) += weight * reading.wall(node, 1);
      sections(i, shear_stress) += weight * shear.col(node).dot(case_.sections[i].normal);
    }
  }
  if (given) sections.col(pressure) = sections.col(wall_pressure);
  return reading;
}

void VolumeMonitor::record(int step) {
  const Matrix& caps = vessel_.fluid.at_caps();
  Vector signals(caps.size() + 1);
  signals << caps.reshaped(), wall_fluxes_.dot(vessel_.wall.displacement());
  // Each signal is judged by its own size, and a port at the reference pressure has next to none.
  signals.segment(caps.rows(), caps.rows()).array() += 0.01 * case_.scales.pressure;
  add(step, read(), signals);
  const MovingMesh* mesh = vessel_.fluid.moving_mesh();
  if (mesh == nullptr) return;
  const Points gaps = mesh->accepted().wall - vessel_.wall.in_space(vessel_.wall.displacement());
  note_mesh_gaps(gaps.colwise().norm());
}

void VolumeMonitor::checkpoint(State& state) {
  keep(state);
  if (state.restoring()) look();
}

Table VolumeMonitor::balance(double time) const {
  const Vector flows = reading_.sections.col(flow).tail(std::ssize(case_.boundary.caps));
  return balance_table(
      {time, flows.head(std::ssize(case_.boundary.inlets)).sum(),
       flows.tail(std::ssize(case_.boundary.outlets)).sum(),
       vessel_.fluid.wall_flow(vessel_.wall.in_space(vessel_.wall.velocity()).reshaped()),
       vessel_.energy()});
}

Table VolumeMonitor::section_statistics() const {
  std::vector<Place> places;
  const std::size_t probes = case_.probe_names.size();
  for (const CrossSection& section : case_.sections) {
    const std::size_t i = places.size();
    places.push_back({i < probes ? case_.probe_names[i] : case_.cap_name(i - probes) + " end",
                      section.position, std::sqrt(section.area / std::numbers::pi), section.area,
                      case_.wave_speed(section)});
  }
  // The mean round a section of the signed stress would cancel where the flow separates.
  const auto [mean, magnitude] = mean_shear();
  const Vector osi = oscillatory_shear_index(mean, magnitude);
  Matrix rings = Matrix::Zero(std::ssize(places), 2);
  for (Index i = 0; i < rings.rows(); ++i)
    for (const auto& [node, weight] : gauges_[i].round_rim)
      rings.row(i) += weight * Eigen::RowVector2d(magnitude[node], osi[node]);
  return section_table(places, rings);
}

Table VolumeMonitor::wall_statistics() const {
  Table table{"wall_statistics"};
  add_wall_columns(table);
  // After Himburg and others: 1 / ((1 - 2 osi) tawss). It is 0 where there has been no flow.
  const Vector mean = mean_shear().first;
  table.add_column("relative_residence_time", dimension::none / dimension::pressure,
                   (mean.array() > 0).select(mean.cwiseMax(1e-30).cwiseInverse(), 0));
  return table;
}

void VolumeMonitor::summarise(Json& summary) const {
  add_figures(section_statistics(), summary);
  if (const MovingMesh* mesh = vessel_.fluid.moving_mesh())
    summary["least_cell_volume_ratio"] = mesh->least_volume();
  if (!case_.model.steady()) return;
  const Vector pressures = vessel_.fluid.at_caps().col(1);
  summary["pressure_drop"] = pressures[0] - pressures.minCoeff();
}

}  // namespace intima
