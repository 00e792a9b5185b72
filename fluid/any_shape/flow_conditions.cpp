#include "intima/fluid/any_shape/flow_conditions.h"

namespace intima {

template <int dim>
FlowConditions<dim>::FlowConditions(const Space<dim>& space, const FlowCase& description,
                                    const TimeRule& rule)
    : space_(space),
      case_(description),
      inlets_(case_.inlets),
      rule_(rule),
      damping_(case_.fluid.convects() ? case_.fluid.backflow * case_.fluid.density / 2 : 0),
      freedoms_(space),
      walls_(space) {
  using enum BoundarySettings::Type;
  std::vector<std::string> slippery;
  for (const BoundarySettings& boundary : case_.boundaries) {
    if (boundary.type == held)
      walls_.add(boundary, freedoms_);
    else if (boundary.type == sliding)
      slippery.push_back(boundary.name);
    else
      loaded_.push_back({&boundary, boundary_quadrature(space, boundary.name)});
  }
  if (space.boundaries.contains(FlowCase::interface)) freedoms_.hold(FlowCase::interface);

  const Freedoms<dim> walls = freedoms_;
  const double reference = case_.fluid.reference_pressure;
  for (const InletSettings& inlet : case_.inlets) {
    if (inlet.type == InletSettings::Type::pressure)
      ends_.push_back(
          {openings_.size(), {{.signal = inlet.signal, .name = inlet.name}, rule, reference}});
    else
      freedoms_.hold(inlet.name);
    openings_.emplace_back(space, inlet.name, walls, case_, rule);
  }
  for (const OutletSettings& outlet : case_.outlets) {
    ends_.push_back({openings_.size(), {outlet, rule, reference}, outlet.proximal_resistance});
    openings_.emplace_back(space, outlet.name, walls, case_, rule);
  }
  freedoms_.hold_normals(slippery);
  const Freedoms<dim> before = freedoms_;
  for (const End& end : ends_) {
    const std::string& name = openings_[end.opening].name();
    auto normal = plane_normal(space, name);
    if (case_.axes.contains(name)) normal = case_.axes.at(name).head(dim);
    if (!normal) continue;
    // Beside a slip wall that is not square to the opening, the flow follows the wall.
    std::vector<int> nodes = boundary_nodes(space, name);
    std::erase_if(
        nodes, [&](int node) { return (before.allowed(node) * *normal - *normal).norm() > 1e-7; });
    freedoms_.hold(nodes, Freedoms<dim>::Projector::Identity() - *normal * normal->transpose());
  }
}

template <int dim>
void FlowConditions<dim>::use_rule(const TimeRule& rule) {
  rule_ = rule;
  for (Opening<dim>& opening : openings_) opening.use_rule(rule);
  for (End& end : ends_) end.law.use_rule(rule);
}

template <int dim>
void FlowConditions<dim>::begin_step(double time) {
  time_ = time;
  for (End& end : ends_) end.law.begin_step(time);
}

template <int dim>
void FlowConditions<dim>::move_to(const Vector& displacement) {
  for (Opening<dim>& opening : openings_) opening.move_to(displacement);
  if (!loaded_.empty()) add_loads(displacement);
}

template <int dim>
void FlowConditions<dim>::add_loads(const Vector& displacement) {
  loads_.setZero(space_.size());
  const double time = rule_.stage(time_ - rule_.step(), time_);
  for (const auto& [settings, points] : loaded_) {
    for (const BoundaryPoint<dim>& at : points) {
      const Point3 value = settings->value(in_space(at.point), time);
      at.add_force(space_,
                   settings->type == BoundarySettings::Type::pressure
                       ? PointIn<dim>(-value[0] * at.area_after(space_, displacement))
                       : PointIn<dim>(at.weight * value.head<dim>()),
                   loads_);
    }
  }
}

template <int dim>
Vector FlowConditions<dim>::prescribed() const {
  Vector velocity = Vector::Zero(space_.size());
  for (std::size_t i = 0; i < case_.inlets.size(); ++i)
    if (inlets_[i].type != InletSettings::Type::pressure)
      openings_[i].prescribe(inlets_[i], time_, velocity);
  walls_.set(time_, velocity);
  return velocity;
}

template <int dim>
void FlowConditions<dim>::add_pressures(const Vector& flow, Vector& forces) const {
  if (!loaded_.empty()) forces.head(space_.size()) += loads_;
  for (const End& end : ends_)
    if (const double pressure = pressure_of(end, flow); pressure != 0)
      forces.head(space_.size()) -= pressure * openings_[end.opening].flux();
}

template <int dim>
double FlowConditions<dim>::pressure_of(const End& end, const Vector& flow) const {
  const double resistance = end.law.resistance();
  return end.law.base_pressure() - case_.fluid.reference_pressure +
         (resistance > 0 ? resistance * openings_[end.opening].outflow(flow) : 0);
}

template <int dim>
Matrix FlowConditions<dim>::at_openings(const Vector& flow) const {
  Matrix values(openings_.size(), 2);
  for (Index k = 0; const Opening<dim>& opening : openings_)
    values.row(k++) << opening.outflow(flow), opening.mean_pressure(flow);
  for (const End& end : ends_) values(end.opening, 1) = pressure_of(end, flow);
  return values;
}

template <int dim>
void FlowConditions<dim>::start_from(std::size_t opening, const std::function<double(double)>& flow,
                                     double period, const std::function<double(double)>& pressure) {
  openings_[opening].start_from([&](double time) { return -flow(time); }, period);
  for (End& end : ends_)
    if (end.opening == opening)
      end.law.start_from(
          [&](double time) { return pressure(time) - end.proximal_resistance * flow(time); }, flow);
}

template <int dim>
void FlowConditions<dim>::hold_at(std::size_t opening, double value) {
  if (opening < inlets_.size()) inlets_[opening].signal = Signal::constant(value);
  for (End& end : ends_)
    if (end.opening == opening) end.law.hold_at(value);
}

template <int dim>
void FlowConditions<dim>::retune(std::size_t opening, const Retuned& outlet) {
  End& end = *std::ranges::find(ends_, opening, &End::opening);
  end.law.retune(outlet);
  end.proximal_resistance = outlet.settings.proximal_resistance;
}

template <int dim>
void FlowConditions<dim>::add_damping(const FlowFrame& frame, const Vector& flow,
                                      Vector& forces) const {
  for (const End& end : ends_)
    openings_[end.opening].add_damping(frame.convection * damping_, frame, flow, forces);
}

template <int dim>
void FlowConditions<dim>::add_damping(const FlowFrame& frame, const Vector& flow, int cell,
                                      Matrix& local) const {
  for (const End& end : ends_)
    openings_[end.opening].add_damping(frame.convection * damping_, frame, flow, cell, local);
}

template <int dim>
void FlowConditions<dim>::add_resistances(const Vector& displacement, Index size,
                                          CellSystem& system) const {
  for (const auto& [number, law, proximal] : ends_) {
    if (!(law.resistance() > 0)) continue;
    Vector flux = Vector::Zero(size);
    for (const auto& at : boundary_quadrature(space_, openings_[number].name()))
      at.add_force(space_, at.area_after(space_, displacement), flux);
    system.add_rank_one(flux, law.resistance());
  }
}

template <int dim>
void FlowConditions<dim>::accept_step(const Vector& stage, const Vector& end) {
  for (auto& [number, law, proximal] : ends_) law.accept_step(openings_[number].outflow(stage));
  for (Opening<dim>& opening : openings_) opening.accept_step(end);
}

template <int dim>
void FlowConditions<dim>::checkpoint(State& state) {
  for (End& end : ends_) state.within("end.", [&] { end.law.checkpoint(state); });
  for (Opening<dim>& opening : openings_) opening.checkpoint(state);
}

template class FlowConditions<2>;
template class FlowConditions<3>;

}  // namespace intima
