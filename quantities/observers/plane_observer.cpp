#include "intima/quantities/observers/plane_observer.h"

#include <nlohmann/json.hpp>

#include "intima/quantities/recording/line_field.h"
#include "intima/structure/solid.h"

namespace intima {
namespace {

// The sections that follow the probes.
enum OwnSection { inlet, outlet, first_quarter, last_quarter, own_sections };

SparseMatrix values_at(const Curve& curve, std::vector<double> positions) {
  for (double& x : positions) x = curve.parameter_at(x);
  return curve.interpolation(positions);
}

Points in_plane(const std::vector<Point>& points) {
  Points all = Points::Zero(3, std::ssize(points));
  for (Index i = 0; const Point& point : points) all.col(i++).head<2>() = point;
  return all;
}

PointValues<2> on_axis(const Space<2>& space, const Vector& positions) {
  std::vector<Point> points;
  for (const double x : positions) points.emplace_back(x, 0);
  return {space, points};
}

/// At each node of each cell. `entry` gives a component at a node.
Points by_cell(const Space<2>& space, const std::function<double(int node, Index d)>& entry) {
  return Points::NullaryExpr(3, space.nodes.of_cell.size(), [&](Index d, Index k) {
    return d < 2 ? entry(space.nodes.of_cell(k), d) : 0;
  });
}

Field cells_of(const std::string& name, const Space<2>& space, bool distributed) {
  return {name, 2, space.degree, distributed,
          by_cell(space, [&](int node, Index d) { return space.nodes.points[node][d]; })};
}

Vector volumes_by_cell(const Space<2>& space) {
  return Matrix(space.nodes.values.transpose() * space.weights).reshaped();
}

}  // namespace

PlaneObserver::PlaneObserver(const VesselFacts& vessel, SectionState given, const VesselMesh& mesh,
                             const Curve& curve, Observed<Fluid, Wall> parts,
                             const SparseMatrix& mapping)
    : mesh_(mesh),
      curve_(curve),
      parts_(std::move(parts)),
      mapping_(mapping),
      normals_(in_plane(curve.normals())) {
  facts = vessel;
  sections = std::move(given);
  const std::vector<double> positions = to_list(sections.positions.row(0));
  wall_to_sections = values_at(curve, positions);
  wall.points = in_plane(curve.points());
  wall.along = wall.points.row(0);
  wall.radii = wall.points.row(1);
  wall.areas = curve.areas();
  if (parts_.fluid == nullptr) return;
  const Fluid& flow = *parts_.fluid;
  section_values_ = section_values(mesh, flow.space(), positions);
  if (flow.domain() != nullptr) moving_sections_.emplace(mesh, flow.space(), positions);
  if (facts.fluid.steady()) centreline_ = on_axis(flow.space(), to_vector(positions)).components[0];
  fluid_to_sections_ = values_at(flow.interface(), positions);
  fluid_to_wall_ = flow.interface().interpolation(curve.parameters());
}

void PlaneObserver::update() {
  const Index nodes = curve_.size();
  const bool is_solid = parts_.motion->displacement().size() > nodes;
  const auto take = [&](const Vector& entries, Vector& along_normal, Points& in_space) {
    if (is_solid) {
      in_space.setZero(3, nodes);
      in_space.topRows<2>() = entries.reshaped(2, nodes);
      along_normal = in_space.cwiseProduct(normals_).colwise().sum();
    } else {
      along_normal = entries;
      in_space = normals_ * entries.asDiagonal();
    }
  };
  take(parts_.motion->displacement(), wall.displacement, wall.displacement_vectors);
  take(parts_.motion->velocity(), wall.velocity, wall.velocity_vectors);
  sections.displacement = wall_to_sections * wall.displacement;
  if (is_solid) {
    wall.axial_displacement = wall.displacement_vectors.row(0);
    sections.axial_displacement = wall_to_sections * wall.axial_displacement;
  }
  parts_.fluid != nullptr ? read_fluid() : read_tractions();
}

void PlaneObserver::read_fluid() {
  const Fluid& flow = *parts_.fluid;
  const Vector pressure = flow.wall_pressure();
  const Vector shear = flow.wall_shear_stress();
  wall.pressure = fluid_to_wall_ * pressure;
  wall.shear_stress = fluid_to_wall_ * shear;
  sections.wall_pressure = fluid_to_sections_ * pressure;
  sections.shear_stress = fluid_to_sections_ * shear;
  const Vector across =
      moving_sections_ ? moving_sections_->values(flow.solution(), flow.domain()->accepted().nodes)
                       : evaluate(section_values_, flow.solution());
  sections.pressure = across.head(across.size() / 2).array() + facts.fluid.reference_pressure;
  sections.flow = across.tail(across.size() / 2);
  if (facts.fluid.steady()) sections.centreline_velocity = evaluate(centreline_, flow.solution());
}

void PlaneObserver::read_tractions() {
  const Matrix tractions = parts_.tractions();
  wall.pressure = tractions.row(0).array() + facts.fluid.reference_pressure;
  wall.shear_stress = tractions.row(1).cwiseProduct(normals_.row(1)) -
                      tractions.row(2).cwiseProduct(normals_.row(0));
  sections.pressure = sections.wall_pressure = wall_to_sections * wall.pressure;
  sections.shear_stress = wall_to_sections * wall.shear_stress;
  sections.flow.setZero(sections.pressure.size());
}

Vector PlaneObserver::cycle_signals() const {
  const Vector pressures =
      sections.pressure.tail(own_sections).array() - facts.fluid.reference_pressure;
  const Vector flows = sections.flow.tail(own_sections);
  Vector signals(5);
  signals << pressures[inlet], pressures[last_quarter], flows[inlet], flows[outlet],
      wall.areas.dot(wall.displacement);
  return signals;
}

Observer::Balance PlaneObserver::balance() const {
  const Fluid& flow = *parts_.fluid;
  return {flow.inflow(), flow.outflow(),
          flow.wall_flux().dot(Vector(mapping_ * parts_.motion->velocity())), parts_.energy()};
}

Vector PlaneObserver::mesh_gaps() const {
  if (!moving_sections_) return {};
  const Vector& moved = parts_.fluid->domain()->accepted().wall;
  return fluid_to_wall_ * Vector(moved.reshaped(2, fluid_to_wall_.cols()).row(1)) -
         Vector(wall.displacement_vectors.row(1));
}

Field PlaneObserver::wall_cells() const {
  return line_field("wall", curve_);
}

/// Straight lines between the wall's nodes are close enough for a picture.
SparseMatrix PlaneObserver::warp() const {
  const NodeSet<2>& nodes = parts_.fluid->space().nodes;
  const auto& on_wall = curve_.points();
  Triplets entries;
  for (int node = 0; node < nodes.size(); ++node) {
    const Point& point = nodes.points[node];
    const auto after = std::partition_point(on_wall.begin() + 1, on_wall.end() - 1,
                                            [&](const Point& p) { return p.x() < point.x(); });
    const Point& before = *(after - 1);
    const double share =
        std::clamp((point.x() - before.x()) / std::max(after->x() - before.x(), 1e-300), 0.0, 1.0);
    const double height = point.y() / ((1 - share) * before.y() + share * after->y());
    const auto i = static_cast<int>(after - on_wall.begin());
    entries.emplace_back(node, i - 1, height * (1 - share));
    entries.emplace_back(node, i, height * share);
  }
  return sparse_matrix(nodes.size(), curve_.size(), entries);
}

/// Its cells carry a displacement to warp by. On a moving domain that is the mesh's own.
FluidState PlaneObserver::fluid() const {
  const Fluid& flow = *parts_.fluid;
  const Space<2>& space = flow.space();
  const auto vectors_of = [&](const Vector& local) {
    return by_cell(space, [&](int node, Index d) { return local[d * space.nodes.size() + node]; });
  };
  if (!moving_sections_ && warp_.size() == 0) warp_ = warp();
  const Vector moves =
      moving_sections_ ? flow.domain()->accepted().nodes
                       : Matrix(warp_ * Matrix(wall.displacement_vectors.transpose())).reshaped();

  const Vector line = LagrangeBasis(space.degree).nodes();
  Matrix to_nodes(line.size() * line.size(), space.pressure.of_cell.rows());
  for (Index k = 0; k < to_nodes.rows(); ++k)
    to_nodes.row(k) = space.pressure.shapes({line[k % line.size()], line[k / line.size()]}).col(0);
  const Matrix pressure =
      to_nodes * Matrix(space.pressure.of_cell.unaryExpr([&](int node) {
        return flow.solution()[space.vector_size() + node] + facts.fluid.reference_pressure;
      }));

  FluidState state{cells_of("fluid", space, true), volumes_by_cell(space),
                   vectors_of(flow.solution()), pressure.reshaped()};
  state.cells.quantities = {{"displacement", vectors_of(moves)}};
  return state;
}

std::optional<SolidState> PlaneObserver::solid() const {
  if (parts_.wall == nullptr || parts_.wall->solid() == nullptr) return {};
  const Solid<2>& body = *parts_.wall->solid();
  const Space<2>& space = body.space();
  const Motion& motion = parts_.wall->stepper().motion();
  const auto vectors_of = [&](const Vector& entries) {
    return by_cell(space, [&](int node, Index d) { return entries[body.entry_of(node) + d]; });
  };
  SolidState state{cells_of("solid", space, false), volumes_by_cell(space),
                   vectors_of(motion.displacement), vectors_of(motion.velocity),
                   body.stresses(motion.displacement, !parts_.wall->is_linear())};
  state.cells.quantities = {
      {"layer", Matrix::NullaryExpr(1, state.volumes.size(), [&](Index, Index k) {
         return space.regions[k / space.nodes.of_cell.rows()];
       })}};
  return state;
}

void PlaneObserver::add_tables(const Statistics& /*at_sections*/,
                               std::vector<Table>& tables) const {
  if (!facts.fluid.steady()) return;
  const Fluid& flow = *parts_.fluid;
  const Vector x = in_plane(mesh_.curve(Boundary::axis, flow.space().degree).points()).row(0);
  const PointValues<2> at = on_axis(flow.space(), x);
  Table& table = tables.emplace_back(Table{"axis"});
  table.add_column("x", dimension::length, x);
  table.add_column("velocity", dimension::velocity, evaluate(at.components[0], flow.solution()));
  table.add_column("pressure", dimension::pressure,
                   evaluate(at.pressure, flow.solution()).array() + facts.fluid.reference_pressure);
}

void PlaneObserver::add_figures(const Statistics& at_sections, Json& summary) const {
  const Vector feet = at_sections.of("pressure").foot.tail(own_sections);
  const Vector x = sections.positions.row(0).tail(own_sections);
  // Of several beats, the two sections may have their steepest rise in different ones.
  if (const double delay = (feet[last_quarter] - feet[first_quarter]) * facts.step;
      delay > 0 && !facts.rigid && !facts.several_beats)
    summary["foot_to_foot_velocity"] = (x[last_quarter] - x[first_quarter]) / delay;
}

}  // namespace intima
