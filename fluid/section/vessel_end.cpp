#include "intima/fluid/section/vessel_end.h"

#include "intima/fluid/section/section_values.h"

namespace intima {

VesselEnd::VesselEnd(const Trace& trace, const Point& outward, const Space<2>& space,
                     const FluidSettings& settings, const TimeRule& rule)
    : trace_(trace),
      n_nodes_(space.nodes.size()),
      restriction_(trace.embedding(Point(-outward)).transpose()),
      owned_(Vector::Zero(trace.curve().size())),
      no_slip_axis_(settings.no_slip_axis),
      developed_(trace.curve(), settings, rule),
      areas_(trace.areas()) {
  for (int i = 0; i < owned_.size(); ++i)
    if (trace.nodes()[i] >= 0) owned_[i] = space.owned[trace.nodes()[i]];
  owned_restriction_ = diagonal_matrix(owned_) * restriction_;
}

void VesselEnd::widen(double widening) {
  area_ratio_ = trace_.area_ratio(widening);
  areas_ = area_ratio_ * trace_.areas();
  developed_.widen(widening);
}

Vector VesselEnd::velocity(const Vector& solution) const {
  return evaluate(owned_restriction_, solution);
}

void VesselEnd::add_to(Vector& local, const Vector& values) const {
  local.noalias() += restriction_.transpose() * values;
}

void VesselEnd::add_force(Vector& local, const Vector& values) const {
  add_to(local, owned_.cwiseProduct(values));
}

void VesselEnd::add_diagonal(SparseMatrix& matrix, const Vector& values) const {
  for (int i = 0; i < owned_.size(); ++i)
    if (owned_[i] != 0) matrix.coeffRef(trace_.nodes()[i], trace_.nodes()[i]) += values[i];
}

SparseMatrix VesselEnd::diagonal(const Vector& values) const {
  SparseMatrix matrix(n_nodes_, n_nodes_);
  add_diagonal(matrix, values);
  return matrix;
}

Vector VesselEnd::inflow(const InletSettings& inlet, double time) const {
  if (inlet.velocity) {
    Vector values = Vector::Zero(owned_.size());
    for (int i = no_slip_axis_ ? 1 : 0; i + 1 < values.size(); ++i)
      values[i] = inlet.velocity(trace_.curve().points()[i].y(), time);
    return values;
  }
  const double flow =
      inlet.signal(time) *
      (inlet.type == InletSettings::Type::velocity ? trace_.areas().sum() : 1 / area_ratio_);
  if (inlet.profile == InletSettings::Profile::womersley) return developed_.profile(flow);
  return inlet.profile == InletSettings::Profile::plug ? developed_.plug(flow)
                                                       : developed_.parabolic(flow);
}

}  // namespace intima
