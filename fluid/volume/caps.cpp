#include "intima/fluid/volume/caps.h"

#include "intima/core/numerics/communicator.h"

namespace intima {
namespace {

/// The cap as seen along the axis, from its centre.
Points across_axis(const Surface& cap, const Point3& axis) {
  const Points points = cap.points.colwise() - cap.centre();
  return points - axis * (axis.transpose() * points);
}

DevelopedFlow::Section cap_section(Surface cap, const Point3& axis) {
  if (axis != cap.normal()) cap.move_to(across_axis(cap, axis));
  Triplets slopes;
  Vector areas(cap.triangles.size());
  for (Index t = 0; const Triangle& triangle : cap.triangles) {
    const Eigen::Matrix3d gradients = cap.gradients(triangle);
    for (int k = 0; k < 9; ++k) slopes.emplace_back(3 * t + k % 3, triangle[k / 3], gradients(k));
    areas[t++] = cap.area_vector(triangle).norm();
  }
  return {cap.mass_matrix(),
          cap.stiffness_matrix(),
          cap.fluxes.transpose() * cap.normal(),
          cap.inside(),
          sparse_matrix(3 * areas.size(), cap.size(), slopes),
          areas};
}

}  // namespace

Cap::Cap(const Surface& surface, const Point3& axis, const FluidSettings& fluid,
         const TimeRule& rule, FlowSystem& system)
    : surface_(surface),
      fluid_(fluid),
      rule_(rule),
      system_(system),
      here_(surface, system.part),
      slant_(axis - surface.normal()),
      axis_(axis),
      inside_(surface.inside()),
      distances_(across_axis(surface, axis).colwise().norm()),
      rest_points_(surface.points),
      rest_area_(surface.area()),
      developed_(cap_section(surface, axis), fluid, rule) {}

Cap::Cap(const Surface& surface, const Point3& axis, const InletSettings& inlet,
         const FluidSettings& fluid, const TimeRule& rule, FlowSystem& system)
    : Cap(surface, axis, fluid, rule, system) {
  inlet_ = inlet;
  if (inlet.type == InletSettings::Type::pressure)
    open({.signal = inlet.signal, .name = inlet.name});
}

Cap::Cap(const Surface& surface, const Point3& axis, const OutletSettings& outlet,
         const FluidSettings& fluid, const TimeRule& rule, FlowSystem& system)
    : Cap(surface, axis, fluid, rule, system) {
  open(outlet);
}

void Cap::open(const OutletSettings& settings) {
  outlet_.emplace(settings, rule_, fluid_.reference_pressure);
  proximal_resistance_ = settings.proximal_resistance;
  port_ = system_.ports.size();
  system_.ports.push_back({here_.owned, Points(3, here_.owned.size()), outlet_->resistance()});
  take_shape();
}

void Cap::take_shape() {
  axis_ = (surface_.normal() + slant_).normalized();
  area_ratio_ = surface_.area() / rest_area_;
  developed_.widen(std::sqrt(area_ratio_));
  for (Index i = 0; is_port() && i < std::ssize(here_.owned); ++i)
    system_.ports[port_].fluxes.col(i) = surface_.fluxes.col(here_.places[i]);
}

void Cap::hold(std::vector<bool>& held) const {
  if (is_port()) return;
  for (const int node : here_.nodes) held[node] = true;
}

/// Outwards, along the axis. A given velocity is that through the cap, as a scan measures it.
Vector Cap::inflow_profile(double time) const {
  if (inlet_.velocity)
    return -inside_.cwiseProduct(distances_.unaryExpr([&](double distance) {
      return inlet_.velocity(distance, time);
    })) / axis_.dot(surface_.normal());
  const Vector areas = surface_.fluxes.transpose() * axis_;
  const double flow =
      -inlet_.signal(time) * (inlet_.type == InletSettings::Type::velocity ? surface_.area() : 1);
  using Profile = InletSettings::Profile;
  const double at_rest = flow / area_ratio_;
  const Vector profile = inlet_.profile == Profile::plug        ? developed_.plug(at_rest)
                         : inlet_.profile == Profile::parabolic ? developed_.parabolic(at_rest)
                                                                : developed_.profile(at_rest);
  // A cap that has stretched unevenly still carries the flow exactly.
  const Vector parabola = developed_.parabolic(1);
  return profile + (flow - areas.dot(profile)) / areas.dot(parabola) * parabola;
}

/// Measured velocities are made 0 at the wall, and a parabola makes up the flow.
Points Cap::inflow(double time) const {
  if (!inlet_.measured) return axis_ * inflow_profile(time).transpose();
  const Points measured = inlet_.measured(rest_points_, time) * inside_.asDiagonal();
  const Points parabola = axis_ * developed_.parabolic(1).transpose();
  const auto flow_of = [&](const Points& field) {
    return field.cwiseProduct(surface_.fluxes).sum();
  };
  return measured - (inlet_.signal(time) + flow_of(measured)) / flow_of(parabola) * parabola;
}

void Cap::begin_step(double time, const NodeValues& velocity, Vector& state) {
  if (!is_port()) {
    const Points given = inflow(time);
    for (std::size_t i = 0; i < here_.nodes.size(); ++i)
      state.segment<3>(4L * here_.nodes[i]) = given.col(here_.places[i]);
    return;
  }
  outlet_->begin_step(time);
  Port& port = system_.ports[port_];
  port.base = outlet_->base_pressure() - fluid_.reference_pressure;
  if (port.resistance == 0) state[4L * system_.part.size() + static_cast<Index>(port_)] = port.base;
  // Fluid that enters is drawn towards the developed profile, with the drag that takes away the
  // energy which its departure from that carries in.
  Vector profile;
  for (Index i = 0; i < std::ssize(port.nodes); ++i) {
    const double entering = -velocity.col(port.nodes[i]).head<3>().dot(port.fluxes.col(i));
    if (entering <= 0 || inside_[here_.places[i]] == 0) continue;
    if (profile.size() == 0)
      profile = developed_.profile(
          (rule_.rate() > 0 ? rule_.extrapolate(flows_) : flows_.latest()) / area_ratio_);
    system_.add_drag(port.nodes[i], fluid_.backflow * fluid_.density / 2 * entering,
                     profile[here_.places[i]] * axis_);
  }
}

Eigen::Vector2d Cap::measure(const Vector& state) const {
  Eigen::Vector2d sums = Eigen::Vector2d::Zero();
  for (std::size_t i = 0; i < here_.owned.size(); ++i) {
    const auto values = state.segment<4>(4L * here_.owned[i]);
    sums += Eigen::Vector2d(values.head<3>().dot(surface_.fluxes.col(here_.places[i])),
                            values[3] * surface_.areas[here_.places[i]]);
  }
  if (!is_port()) return {sums[0], sums[1] / surface_.area()};
  return {sums[0],
          ranks::is_first() ? state[4L * system_.part.size() + static_cast<Index>(port_)] : 0};
}

void Cap::unload_rim(const Surface& wall, const Vector& state, NodeValues& load) const {
  if (is_port()) return;  // A port's force is in the system.
  for (std::size_t i = 0; i < here_.owned.size(); ++i) {
    const int place = here_.places[i];
    if (const int node = inside_[place] == 0 ? wall.find(surface_.nodes[place]) : -1; node >= 0)
      load.col(node).head<3>() -= state[4L * here_.owned[i] + 3] * surface_.fluxes.col(place);
  }
}

void Cap::accept_step(double flow) {
  developed_.accept_step(flow / area_ratio_);
  flows_.push(flow);
  if (outlet_) outlet_->accept_step(flow);
}

void Cap::start_from(const std::function<double(double)>& flow, double period,
                     const std::function<double(double)>& pressure) {
  developed_.start_from([&](double time) { return flow(time) / area_ratio_; }, period);
  for (int n = -2; n <= 0; ++n) flows_.push(flow(n * rule_.step()));
  const auto stored = [&](double time) {
    return pressure(time) - proximal_resistance_ * flow(time);
  };
  if (outlet_) outlet_->start_from(stored, flow);
}

void Cap::hold_at(double value) {
  inlet_.signal = Signal::constant(value);
  if (outlet_) outlet_->hold_at(value);
}

void Cap::retune(const Retuned& outlet) {
  if (!outlet_) throw std::logic_error("only a port has parameters");
  outlet_->retune(outlet);
  proximal_resistance_ = outlet.settings.proximal_resistance;
  system_.ports[port_].resistance = outlet_->resistance();
}

void Cap::use_rule(const TimeRule& rule) {
  rule_ = rule;
  developed_.use_rule(rule);
  if (!outlet_) return;
  outlet_->use_rule(rule);
  system_.ports[port_].resistance = outlet_->resistance();
}

void Cap::checkpoint(State& state, const std::string& name) {
  developed_.checkpoint(state, name + ".developed");
  state.keep(name + ".flow", flows_.levels[0]);
  state.keep(name + ".flow_before", flows_.levels[1]);
  if (outlet_) outlet_->checkpoint(state);
}

}  // namespace intima
