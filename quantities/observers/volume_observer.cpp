#include "intima/quantities/observers/volume_observer.h"

#include <nlohmann/json.hpp>

#include <numbers>

#include "intima/core/numerics/communicator.h"
#include "intima/fluid/any_shape/quadratic_vessel.h"
#include "intima/fluid/volume/volume_fluid.h"
#include "intima/quantities/observers/region_states.h"

namespace intima {
namespace {

FluidState state_of_linear(const VolumeFluid& flow) {
  const MeshPart& part = flow.part();
  const auto values = flow.at_nodes();
  FluidState state{{"fluid", 3, 1, true, part.points},
                   Vector::Zero(part.size()),
                   values.topRows<3>(),
                   values.row(3)};
  if (const MovingMesh* mesh = flow.moving_mesh())
    state.cells.quantities = {{"displacement", mesh->accepted().nodes.topRows<3>()}};
  state.cells.simplices.reserve(4 * part.cells.size());
  for (std::size_t cell = 0; cell < part.cells.size(); ++cell) {
    if (!part.own_cells[cell]) continue;
    for (const int node : part.cells[cell]) {
      state.cells.simplices.push_back(node);
      state.volumes[node] += part.elements[cell].volume / 4;
    }
  }
  return state;
}

}  // namespace

VolumeObserver::VolumeObserver(const VesselFacts& vessel, SectionState given,
                               const std::vector<CrossSection>& cuts, const Surface& surface,
                               const Vector& radii, double pressure_scale,
                               Observed<VesselFlow, Membrane> parts)
    : cuts_(cuts),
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
  if (parts_.fluid != nullptr) gauge.read = parts_.fluid->gauge(section);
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
  const VesselFlow& flow = *parts_.fluid;
  Matrix sums = Matrix::Zero(std::ssize(cuts_), 2);
  for (Index i = 0; i < sums.rows(); ++i)
    if (gauges_[i].read) sums.row(i) = gauges_[i].read();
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
  const auto mesh = parts_.fluid != nullptr ? parts_.fluid->mesh_state() : std::nullopt;
  return mesh ? Vector((mesh->wall - wall.displacement_vectors).colwise().norm()) : Vector();
}

Field VolumeObserver::wall_cells() const {
  Field field{"wall", 2, 1, false, surface_.points};
  for (const Triangle& triangle : surface_.triangles)
    field.simplices.insert(field.simplices.end(), triangle.begin(), triangle.end());
  return field;
}

FluidState VolumeObserver::fluid() const {
  const auto* linear = dynamic_cast<const VolumeFluid*>(parts_.fluid);
  FluidState state = linear != nullptr
                         ? state_of_linear(*linear)
                         : state_of(dynamic_cast<const QuadraticVessel&>(*parts_.fluid).flow());
  state.pressure.array() += facts.fluid.reference_pressure;
  return state;
}

void VolumeObserver::add_figures(const Statistics& /*at_sections*/, Json& summary) const {
  if (const auto mesh = parts_.fluid != nullptr ? parts_.fluid->mesh_state() : std::nullopt)
    summary["least_cell_volume_ratio"] = mesh->least_volume;
}

}  // namespace intima
