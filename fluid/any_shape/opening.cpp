#include "intima/fluid/any_shape/opening.h"

#include "intima/core/numerics/communicator.h"

namespace intima {
namespace {

template <int dim>
Vector mobility_on(const BoundaryMesh& mesh, const Space<dim>& space, const Freedoms<dim>& walls) {
  Vector free = Vector::Zero(space.size());
  for (int node = 0; node < space.nodes.size(); ++node)
    free[node] = walls.allowed(node).isZero(0) ? 0 : 1;
  return mesh.in_space(mesh.values_of(free)).row(0);
}

DevelopedFlow::Section section_of_faces(const FaceMesh& faces, const Vector& mobility) {
  Triplets slopes;
  std::vector<double> measures;
  for (const FaceMesh::Sample& at : faces.quadrature()) {
    for (Index k = 0; k < at.slopes.size(); ++k)
      slopes.emplace_back(3 * measures.size() + k % 3, faces.nodes_of(at.face)[k / 3],
                          at.slopes(k));
    measures.push_back(at.measure);
  }
  DevelopedFlow::Section section{.mass = faces.mass_matrix(), .mobility = mobility};
  section.slopes = sparse_matrix(3 * std::ssize(measures), faces.size(), slopes);
  section.measures = to_vector(measures);
  section.areas = section.mass * Vector::Ones(faces.size());
  const SparseMatrix weighted =
      diagonal_matrix(section.measures.transpose().replicate(3, 1).reshaped()) * section.slopes;
  section.stiffness = SparseMatrix(section.slopes.transpose()) * weighted;
  // Without a wall, this makes the developed flow uniform.
  const double extent =
      (faces.points().rowwise().maxCoeff() - faces.points().rowwise().minCoeff()).norm();
  section.stiffness += (mobility.isOnes(0) ? 1 : 1e-9) / (extent * extent) * section.mass;
  return section;
}

}  // namespace

template <int dim>
Opening<dim>::Opening(const Space<dim>& space, std::string name, const Freedoms<dim>& walls,
                      const FlowCase& description, const TimeRule& rule)
    : space_(space),
      name_(std::move(name)),
      mesh_(space, name_),
      normals_(mesh_.faces().normals()),
      inward_(-normals_),
      mobility_(mobility_on(mesh_, space, walls)),
      developed_(section_of_faces(mesh_.faces(), mobility_), description.fluid, rule),
      points_(boundary_quadrature(space, name_)) {
  if (description.axes.contains(name_)) inward_.colwise() = -description.axes.at(name_);
  move_to(Vector::Zero(space.size()));
}

template <int dim>
void Opening<dim>::move_to(const Vector& displacement) {
  Vector own = mesh_.values_of(displacement);
  if (own.size() == displacement_.size() && own == displacement_) return;
  displacement_ = std::move(own);
  areas_.clear();
  flux_.setZero(space_.size());
  // Only the boundary's own nodes count, to the last digit.
  Vector of_boundary = flux_;
  mesh_.set(displacement_, of_boundary);
  for (const BoundaryPoint<dim>& at : points_)
    at.add_force(space_, areas_.emplace_back(at.area_after(space_, of_boundary)), flux_);
  fluxes_ = mesh_.in_space(mesh_.forces_of(flux_));
  inflows_ = -fluxes_.cwiseProduct(inward_).colwise().sum();
}

template <int dim>
double Opening<dim>::outflow(const Vector& flow) const {
  double sum = 0;
  for (const int node : mesh_.nodes())
    for (int entry = node; node >= 0 && entry < space_.vector_size(); entry += space_.nodes.size())
      sum += flux_[entry] * flow[entry];
  return ranks::sum(sum);
}

template <int dim>
double Opening<dim>::area() const {
  return fluxes_.cwiseProduct(normals_).sum();
}

template <int dim>
double Opening<dim>::mean_pressure(const Vector& flow) const {
  Vector sums = Vector::Zero(2);
  for (std::size_t k = 0; k < points_.size(); ++k)
    sums += areas_[k].norm() * Point(points_[k].pressure_of(space_, flow), 1);
  ranks::sum(sums);
  return sums[0] / sums[1];
}

template <int dim>
void Opening<dim>::set_inwards(const Vector& speeds, Vector& velocity) const {
  mesh_.set((inward_.topRows<dim>() * speeds.asDiagonal()).reshaped(), velocity);
}

template <int dim>
void Opening<dim>::prescribe(const InletSettings& inlet, double time, Vector& velocity) const {
  if (inlet.at_point) {
    Points values = mesh_.faces().points() + mesh_.in_space(displacement_);
    for (Index node = 0; node < values.cols(); ++node)
      values.col(node) = inlet.at_point(values.col(node), inward_.col(node), time);
    return mesh_.set(values.topRows<dim>().reshaped(), velocity);
  }
  if (inlet.measured) {
    // They are made 0 at the wall, and a parabola makes up the flow.
    Points values = inlet.measured(mesh_.faces().points(), time) * mobility_.asDiagonal();
    const double lacking = inlet.signal(time) + values.cwiseProduct(fluxes_).sum();
    values += lacking / inflows_.dot(developed_.parabolic(1)) * inward_ *
              developed_.parabolic(1).asDiagonal();
    return mesh_.set(values.topRows<dim>().reshaped(), velocity);
  }
  using enum InletSettings::Profile;
  const double flow =
      inlet.signal(time) * (inlet.type == InletSettings::Type::velocity ? area() : 1);
  Vector speeds = inlet.profile == plug        ? developed_.plug(flow)
                  : inlet.profile == parabolic ? developed_.parabolic(flow)
                                               : developed_.profile(flow);
  // The opening may be curved, or have moved.
  const Vector filler = inlet.profile == plug ? developed_.plug(1) : developed_.parabolic(1);
  speeds += (flow - inflows_.dot(speeds)) / inflows_.dot(filler) * filler;
  set_inwards(speeds, velocity);
}

template <int dim>
void Opening<dim>::add_damping(double strength, const FlowFrame& frame, const Vector& flow,
                               Vector& forces) const {
  const double entering = -outflow(flow);
  Vector developed;
  for (std::size_t k = 0; k < points_.size() && strength > 0; ++k) {
    const BoundaryPoint<dim>& at = points_[k];
    const PointIn<dim> velocity = at.value_of(space_, flow);
    const double leaving = (velocity - at.value_of(space_, frame.mesh_velocity)).dot(areas_[k]);
    if (leaving >= 0) continue;
    if (developed.size() == 0) {
      developed.setZero(space_.size());
      set_inwards(developed_.profile(entering), developed);
    }
    at.add_force(space_, strength * leaving * (velocity - at.value_of(space_, developed)), forces);
  }
}

template <int dim>
void Opening<dim>::add_damping(double strength, const FlowFrame& frame, const Vector& flow,
                               int cell, Matrix& local) const {
  for (auto next = std::ranges::lower_bound(points_, cell, {}, &BoundaryPoint<dim>::cell);
       next != points_.end() && next->cell == cell; ++next) {
    const BoundaryPoint<dim>& at = *next;
    const double leaving = (at.value_of(space_, flow) - at.value_of(space_, frame.mesh_velocity))
                               .dot(at.area_after(space_, frame.displacement));
    const Index n = at.values.size();
    for (int d = 0; d < dim && leaving < 0; ++d)
      local.block(d * n, d * n, n, n) -=
          strength * leaving * at.values.lazyProduct(at.values.transpose());
  }
}

template class Opening<2>;
template class Opening<3>;

}  // namespace intima
