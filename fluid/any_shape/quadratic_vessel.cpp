#include "intima/fluid/any_shape/quadratic_vessel.h"

#include "intima/core/numerics/communicator.h"
#include "intima/meshes/volumes/point_search.h"

namespace intima {
namespace {

const std::string& cap_name(const VolumeBoundary& boundary, std::size_t cap) {
  return cap < boundary.inlets.size() ? boundary.inlets[cap].name
                                      : boundary.outlets[cap - boundary.inlets.size()].name;
}

Mesh<3> mesh_with_caps(const VolumeMesh& mesh, const VolumeBoundary& boundary) {
  Mesh<3> general{
      .vertices = mesh.points,
      .cells = Eigen::MatrixXi::Map(mesh.cells.data()->data(), 4, std::ssize(mesh.cells)),
      .bulges = mesh.bulges};
  const auto corners_of = [](const Surface& surface) -> Eigen::MatrixXi {
    return Eigen::MatrixXi::NullaryExpr(3, std::ssize(surface.triangles), [&](Index i, Index k) {
      return surface.nodes[surface.triangles[k][i]];
    });
  };
  general.boundaries[FlowCase::interface] = corners_of(boundary.wall);
  for (std::size_t cap = 0; cap < boundary.caps.size(); ++cap)
    general.boundaries[cap_name(boundary, cap)] = corners_of(boundary.caps[cap]);
  return general;
}

FlowCase flow_case_of(const VolumeBoundary& boundary, const FluidSettings& fluid, double step) {
  FlowCase description{fluid, step, boundary.inlets, boundary.outlets};
  for (std::size_t cap = 0; cap < boundary.caps.size(); ++cap) {
    const Point3 axis = description.axes[cap_name(boundary, cap)] = boundary.axis(cap);
    if (cap >= boundary.inlets.size() || !boundary.inlets[cap].velocity) continue;
    // A given velocity is that through the cap, by the distance from the axis.
    description.inlets[cap].at_point =
        [axis, speed = boundary.inlets[cap].velocity, centre = boundary.caps[cap].centre(),
         slant = axis.dot(boundary.caps[cap].normal())](const Point3& place, const Point3& inward,
                                                        double t) -> Point3 {
      return speed((place - centre).cross(axis).norm(), t) / slant * inward;
    };
  }
  return description;
}

}  // namespace

QuadraticVessel::QuadraticVessel(const VolumeMesh& mesh, const VolumeBoundary& boundary,
                                 const FluidSettings& fluid, double step)
    : boundary_(boundary),
      fluid_(fluid),
      step_(step),
      flow_(mesh_with_caps(mesh, boundary), flow_case_of(boundary, fluid, step)),
      shape_(Vector::Zero(3 * boundary.wall.size())),
      velocity_(shape_),
      moved_(flow_.space()),
      accepted_shape_(shape_),
      at_caps_(Matrix::Zero(std::ssize(boundary.caps), 2)) {
  const FaceMesh& faces = flow_.interface_mesh().faces();
  const PointSearch search(boundary.wall.points);
  // A triangle's nodes, row by row, and the two corners that each lies between.
  constexpr std::array<std::array<int, 2>, 6> between = {
      {{0, 0}, {0, 2}, {2, 2}, {0, 5}, {2, 5}, {5, 5}}};
  Triplets weights;
  Triplets picks;
  std::vector<bool> done(faces.size());
  for (int face = 0; face < faces.n_faces(); ++face) {
    const auto nodes = faces.nodes_of(face);
    for (int i = 0; i < 6; ++i) {
      if (done[nodes[i]]) continue;
      done[nodes[i]] = true;
      for (const int corner : between[i])
        weights.emplace_back(nodes[i], search.nearest(faces.points().col(nodes[corner])), 0.5);
      if (between[i][0] == i) picks.emplace_back(weights.back().col(), nodes[i], 1);
    }
  }
  weights_ = sparse_matrix(faces.size(), boundary.wall.size(), weights);
  picking_ = sparse_matrix(boundary.wall.size(), faces.size(), picks);
  mapping_ = interface_layout().for_each_component(weights_);
  take_shape();
}

void QuadraticVessel::take_shape() {
  const BoundaryMesh& interface = flow_.interface_mesh();
  const FaceMesh faces = interface.faces().moved_by(interface.in_space(mapping_ * shape_));
  Triplets entries;
  Vector areas = Vector::Zero(faces.size());
  for (int face = 0; face < faces.n_faces(); ++face) {
    Eigen::Matrix<double, 18, 6> local = decltype(local)::Zero();
    const auto nodes = faces.nodes_of(face);
    for (const FaceMesh::Sample& at : faces.quadrature(face)) {
      areas(nodes) += at.measure * at.values;
      for (int i = 0; i < 6; ++i)
        local.middleRows<3>(3 * i) +=
            at.measure * at.values[i] * at.normal * at.values.head<6>().transpose();
    }
    for (int k = 0; k < local.size(); ++k)
      entries.emplace_back(3 * nodes[k % 18 / 3] + k % 3, nodes[k / 18], local(k));
  }
  areas_ = weights_.transpose() * areas;
  pressing_ = SparseMatrix(mapping_.transpose()) *
              SparseMatrix(sparse_matrix(interface.size(), faces.size(), entries) * weights_);
  fluxes_ = Vector(pressing_ * Vector::Ones(areas_.size())).reshaped(3, areas_.size());
  if (!flow_.follows_wall()) return;
  Surface moved = boundary_.wall;
  moved.move_to(moved.points + shape_.reshaped(3, moved.size()));
  at_rest_.take_shape(boundary_.wall, moved);
}

Vector QuadraticVessel::pressure_on_wall(const Vector& flow) const {
  const Space<3>& space = flow_.space();
  Vector at_corners = Vector::Zero(space.size());
  for (Index k = 0; k < space.pressure.of_cell.size(); ++k)
    at_corners[space.nodes.of_cell(k % 4, k / 4)] =
        flow[space.vector_size() + space.pressure.of_cell(k)];
  const BoundaryMesh& interface = flow_.interface_mesh();
  return picking_ * Vector(interface.in_space(interface.values_of(at_corners)).row(0));
}

Vector QuadraticVessel::taken(const Vector& load, const Vector& flow) const {
  const Vector forces = fluid_.pressure_load ? Vector(pressing_ * pressure_on_wall(flow))
                                             : Vector(mapping_.transpose() * load);
  Points at_nodes = forces.reshaped(3, areas_.size());
  at_rest_.apply(at_nodes);
  return at_nodes.reshaped();
}

void QuadraticVessel::use_steps(const std::array<double, 3>& steps) {
  step_ = steps[0];
  flow_.use_steps(steps);
}

void QuadraticVessel::move_wall(const Vector& displacement) {
  flow_.move_wall(mapping_ * displacement);
  shape_ = displacement;
  take_shape();
}

Vector QuadraticVessel::solve(const Vector& wall_velocity) {
  ++solves_;
  velocity_ = wall_velocity;
  const Vector load = flow_.solve(mapping_ * wall_velocity);
  return taken(load, flow_.stage());
}

void QuadraticVessel::use_robin(const SparseMatrix& mapping, const SparseMatrix& coefficient) {
  from_robin_ = mapping;
  flow_.use_robin(mapping_ * mapping, coefficient);
  if (!flow_.follows_wall()) return;
  flow_.let_wall_take([this, to_corners = SparseMatrix(
                                 interface_layout().for_each_component(picking_).transpose())](
                          const Vector& load) -> Vector { return to_corners * taken(load, {}); });
}

RobinFluid::RobinSolution QuadraticVessel::solve_robin(const Vector& data) {
  ++solves_;
  const RobinSolution solution = flow_.solve_robin(data);
  velocity_ = from_robin_ * solution.velocity;
  return {solution.velocity, taken(solution.load, flow_.stage())};
}

void QuadraticVessel::accept_step() {
  at_caps_ = flow_.conditions().at_openings(flow_.stage());
  flow_.accept_step();
  read_state();
  if (!follows_wall() || fluid_.pressure_load) return;
  add_rescaling_work((mapping_.transpose() * flow_.interface_load() - wall_load()).dot(velocity_),
                     step_);
}

void QuadraticVessel::read_state() {
  accepted_shape_ = shape_;
  if (!flow_.follows_wall()) return;
  const Space<3>& rest = flow_.space();
  moved_.move_to(
      rest.places() + flow_.displacement().head(rest.vector_size()).reshaped(Eigen::AutoSize, 3),
      [](const Eigen::ArrayXXd& /*determinants*/) {});
  const double least =
      (moved_.weights.colwise().sum().array() / rest.weights.colwise().sum().array()).minCoeff();
  least_volume_ = std::min(least_volume_, -ranks::max(-least));
}

void QuadraticVessel::start_wall(const Vector& now, const Vector& before) {
  if (!flow_.follows_wall()) return;
  flow_.start_mesh(mapping_ * now, mapping_ * before);
  shape_ = now;
  take_shape();
  read_state();
}

/// The first step sets the fluid moving at a stroke. The others let that pressure go.
void QuadraticVessel::start_from_caps() {
  for (int step = 0; step < 4; ++step) {
    flow_.begin_step(0);
    flow_.solve(Vector::Zero(mapping_.rows()));
    flow_.start_from_solve();
  }
  at_caps_ = flow_.conditions().at_openings(flow_.flow());
}

void QuadraticVessel::retune(const std::vector<Retuned>& outlets) {
  for (std::size_t cap = boundary_.inlets.size(); const Retuned& outlet : outlets)
    flow_.conditions().retune(cap++, outlet);
  flow_.renew_factors();
}

void QuadraticVessel::hold_ends(const Vector& values) {
  for (Index cap = 0; cap < values.size(); ++cap) flow_.conditions().hold_at(cap, values[cap]);
}

Vector QuadraticVessel::answer_at_ends() {
  const Matrix read = flow_.conditions().at_openings(flow_.stage());
  Vector answer = read.col(0);
  answer[0] = read(0, 1) + fluid_.reference_pressure;
  return answer;
}

bool QuadraticVessel::settle(int most, std::vector<double>& changes, const LinearMap& wall,
                             const std::function<bool()>& stops) {
  const double shape_unit = std::sqrt(areas_.size()) * boundary_.caps[0].radius();
  Anderson anderson(10);
  anderson.weigh_by(Vector::Ones(shape_.size()));
  Vector move;
  Vector step;
  for (int n = 0; n < most; ++n) {
    begin_step(0);
    const Vector load = solve(0 * shape_);
    accept_step();
    if (!flow_.follows_wall()) {
      changes.push_back(flow_.newton().log().back());
      return true;
    }
    const Vector before = std::exchange(move, wall(load) - shape_);
    changes.push_back(move.norm() / shape_unit);
    if (changes.back() <= fluid_.solver.tolerance) return true;
    if (stops && stops()) break;
    if (n > 0) anderson.learn(step, move - before);
    step = anderson.step_for(move);
    move_wall(shape_ + step);
  }
  return false;
}

/// The flow is the integral of u . grad(chi), for a linear chi that is 1 beyond the section.
std::function<Eigen::Vector2d()> QuadraticVessel::gauge(const CrossSection& section) const {
  const Space<3>& space = flow_.space();
  std::map<int, double> weights;
  std::map<int, Eigen::Vector4d> beyond;
  for (int cell = 0; cell < space.n_cells(); ++cell) {
    const bool is_cut = std::ranges::count(section.cells, space.cells[cell]) > 0;
    for (int i = 0; i < 4; ++i) {
      const int entry = space.vector_size() + space.pressure.of_cell(i, cell);
      if (const auto found = section.over_area.find(space.vertices(i, cell));
          found != section.over_area.end())
        weights[entry] = space.owned[entry] * found->second;
      if (is_cut)
        beyond[cell][i] = section.normal.dot(space.nodes.points[space.nodes.of_cell(i, cell)] -
                                             section.position) > 0;
    }
  }
  return [this, weights, beyond] {
    const Vector& flow = flow_.flow();
    Eigen::Vector2d sums = Eigen::Vector2d::Zero();
    for (const auto& [entry, weight] : weights) sums[1] += weight * flow[entry];
    for (const auto& [cell, chi] : beyond) {
      for (int d = 0; d < 3; ++d) {
        const Vector speeds =
            moved_.nodes.values *
            Vector(flow(moved_.nodes.of_cell.col(cell).array() + d * moved_.nodes.size()));
        for (int k = 0; k < 3; ++k)
          sums[0] += moved_.pressure.slopes[k].row(0).dot(chi) *
                     moved_.weights.col(cell)
                         .cwiseProduct(moved_.inverse_jacobian[k][d].col(cell))
                         .dot(speeds);
      }
    }
    return sums;
  };
}

Points QuadraticVessel::wall_shear_stress() const {
  Points stress =
      Vector(mapping_.transpose() * flow_.interface_load() - pressing_ * wall_pressure())
          .reshaped(3, areas_.size());
  for (Index node = 0; node < stress.cols(); ++node) {
    const Point3 normal = fluxes_.col(node).normalized();
    stress.col(node) =
        (stress.col(node) - stress.col(node).dot(normal) * normal).eval() / areas_[node];
  }
  return stress;
}

double QuadraticVessel::kinetic_energy() const {
  double sum = 0;
  for (const Eigen::ArrayXXd& speeds : values_of(moved_, flow_.flow()))
    sum += (moved_.weights.array() * speeds.square()).sum();
  return fluid_.density / 2 * ranks::sum(sum);
}

auto QuadraticVessel::mesh_state() const -> std::optional<MeshState> {
  if (!flow_.follows_wall()) return {};
  return MeshState{accepted_shape_.reshaped(3, areas_.size()), least_volume_};
}

void QuadraticVessel::checkpoint(State& state) {
  flow_.checkpoint(state);
  state.keep("fluid.shape", accepted_shape_);
  state.keep("fluid.at_caps", at_caps_);
  state.keep("fluid.least_volume", least_volume_);
  state.keep("fluid.solves", solves_);
  keep_rescaling_work(state);
  if (!state.restoring()) return;
  shape_ = accepted_shape_;
  take_shape();
  read_state();
}

}  // namespace intima
