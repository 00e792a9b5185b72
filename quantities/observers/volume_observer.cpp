#include "intima/quantities/observers/volume_observer.h"

#include <nlohmann/json.hpp>

#include <numbers>

#include "intima/core/numerics/communicator.h"

namespace intima {

VolumeObserver::VolumeObserver(const VesselFacts& vessel, SectionState given,
                               const std::vector<CrossSection>& cuts, const MeshPart& part,
                               const Surface& surface, const Vector& radii, double pressure_scale,
                               Observed<VolumeFluid, Membrane> parts)
    : cuts_(cuts),
      part_(part),
      surface_(surface),
      pressure_scale_(pressure_scale),
      parts_(std::move(parts)),
      axes_(parts_.motion->axes()),
      normals_(surface.fluxes.colwise().normalized()) {
  facts = vessel;
  wall = {.points = surface.points, .radii = radii, .areas = surface.areas};
  sections = std::move(given);
  sections.positions.resize(3, std::ssize(cuts));
  sections.areas.resize(std::ssize(cuts));
  Triplets round_rims;
  for (Index i = 0; i < std::ssize(cuts); ++i) {
    sections.positions.col(i) = cuts[i].position;
    sections.areas[i] = cuts[i].area;
    for (const auto& [node, weight] : cuts[i].round_rim)
      if (const int place = surface.find(node); place >= 0)
        round_rims.emplace_back(i, place, weight);
    gauges_.push_back(gauge_of(cuts[i]));
  }
  sections.radii = (sections.areas / std::numbers::pi).cwiseSqrt();
  wall_to_sections = sparse_matrix(std::ssize(cuts), surface.size(), round_rims);
}

VolumeObserver::Gauge VolumeObserver::gauge_of(const CrossSection& section) const {
  Gauge gauge;
  if (section.cells.empty()) {
    const auto ends = cuts_.begin() + std::ssize(sections.probes);
    gauge.cap =
        std::find_if(ends, cuts_.end(),
                     [&](const CrossSection& end) { return end.over_area == section.over_area; }) -
        ends;
    return gauge;
  }
  for (const auto& [node, weight] : section.over_area)
    if (const int own = part_.find(node); own >= 0 && own < part_.owned)
      gauge.over_area.emplace_back(own, weight);
  for (const int number : section.cells) {
    const auto [found, end] =
        std::equal_range(part_.cell_numbers.begin(), part_.cell_numbers.end(), number);
    const auto cell = static_cast<int>(found - part_.cell_numbers.begin());
    if (found != end && part_.own_cells[cell]) gauge.cells.push_back(cell);
  }
  return gauge;
}

void VolumeObserver::update() {
  const auto take = [&](const Vector& entries, Vector& along_normal, Points& in_space) {
    in_space = Vector(axes_ * entries).reshaped(3, surface_.size());
    along_normal = in_space.cwiseProduct(normals_).colwise().sum();
  };
  take(parts_.motion->displacement(), wall.displacement, wall.displacement_vectors);
  take(parts_.motion->velocity(), wall.velocity, wall.velocity_vectors);
  if (parts_.fluid != nullptr) {
    wall.pressure = parts_.fluid->wall_pressure();
    wall.shear_stress_vectors = parts_.fluid->wall_shear_stress();
  } else {
    const Matrix tractions = parts_.tractions();
    wall.pressure = tractions.row(0);
    wall.shear_stress_vectors = tractions.bottomRows<3>();
  }
  wall.pressure.array() += facts.fluid.reference_pressure;
  wall.shear_stress = wall.shear_stress_vectors.colwise().norm();

  sections.displacement = wall_to_sections * wall.displacement;
  sections.pressure = sections.wall_pressure = wall_to_sections * wall.pressure;
  sections.flow = sections.shear_stress = Vector::Zero(std::ssize(cuts_));
  for (Index i = 0; i < std::ssize(cuts_); ++i)
    for (SparseMatrix::InnerIterator rim(wall_to_sections, i); rim; ++rim)
      sections.shear_stress[i] +=
          rim.value() * wall.shear_stress_vectors.col(rim.col()).dot(cuts_[i].normal);
  if (parts_.fluid != nullptr) read_flow();
}

void VolumeObserver::read_flow() {
  const VolumeFluid& flow = *parts_.fluid;
  Matrix sums = Matrix::Zero(std::ssize(cuts_), 2);
  for (Index i = 0; i < sums.rows(); ++i) {
    sums(i, 0) = flow.flow_through(gauges_[i].cells, cuts_[i].position, cuts_[i].normal);
    for (const auto& [node, weight] : gauges_[i].over_area)
      sums(i, 1) += weight * flow.at_nodes()(3, node);
  }
  ranks::sum(sums.data(), sums.size());
  for (Index i = 0; i < sums.rows(); ++i)
    if (const Index cap = gauges_[i].cap; cap >= 0)  // Adding zero turns -0 into 0.
      sums.row(i) << flow.at_caps()(cap, 0) * (cap < sections.inlets ? -1 : 1) + 0.0,
          flow.at_caps()(cap, 1);
  sections.flow = sums.col(0);
  sections.pressure = sums.col(1).array() + facts.fluid.reference_pressure;
}

Vector VolumeObserver::cycle_signals() const {
  const Index caps = std::ssize(sections.ends);
  Vector signals = Vector::Zero(2 * caps + 1);
  if (parts_.fluid != nullptr) signals.head(2 * caps) = parts_.fluid->at_caps().reshaped();
  // Each signal is judged by its own size, and a port at the reference pressure has next to none.
  signals.segment(caps, caps).array() += 0.01 * pressure_scale_;
  signals[2 * caps] = surface_.fluxes.cwiseProduct(wall.displacement_vectors).sum();
  return signals;
}

Observer::Balance VolumeObserver::balance() const {
  const Vector flows = sections.flow.tail(std::ssize(sections.ends));
  return {flows.head(sections.inlets).sum(), flows.tail(flows.size() - sections.inlets).sum(),
          parts_.fluid->wall_flow(wall.velocity_vectors.reshaped()), parts_.energy()};
}

Vector VolumeObserver::mesh_gaps() const {
  if (parts_.fluid == nullptr || parts_.fluid->moving_mesh() == nullptr) return {};
  return (parts_.fluid->moving_mesh()->accepted().wall - wall.displacement_vectors)
      .colwise()
      .norm();
}

Field VolumeObserver::wall_cells() const {
  Field field{"wall", 2, 1, false, surface_.points};
  for (const Triangle& triangle : surface_.triangles)
    field.simplices.insert(field.simplices.end(), triangle.begin(), triangle.end());
  return field;
}

FluidState VolumeObserver::fluid() const {
  const auto values = parts_.fluid->at_nodes();
  FluidState state{{"fluid", 3, 1, true, part_.points},
                   Vector::Zero(part_.size()),
                   values.topRows<3>(),
                   values.row(3).array() + facts.fluid.reference_pressure};
  if (const MovingMesh* mesh = parts_.fluid->moving_mesh())
    state.cells.quantities = {{"displacement", mesh->accepted().nodes.topRows<3>()}};
  state.cells.simplices.reserve(4 * part_.cells.size());
  for (std::size_t cell = 0; cell < part_.cells.size(); ++cell) {
    if (!part_.own_cells[cell]) continue;
    for (const int node : part_.cells[cell]) {
      state.cells.simplices.push_back(node);
      state.volumes[node] += part_.elements[cell].volume / 4;
    }
  }
  return state;
}

void VolumeObserver::add_figures(const Statistics& /*at_sections*/, Json& summary) const {
  if (parts_.fluid != nullptr && parts_.fluid->moving_mesh() != nullptr)
    summary["least_cell_volume_ratio"] = parts_.fluid->moving_mesh()->least_volume();
}

}  // namespace intima
