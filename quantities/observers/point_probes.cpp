#include "intima/quantities/observers/point_probes.h"

namespace intima {

template <int dim>
bool PointProbes<dim>::add(std::string name, const PointIn<dim>& point) {
  // A point on an edge has been rounded, and one on a curved surface may lie beside its faces.
  for (const double slack : {1e-3, 0.1}) {
    for (const bool in_solid : {true, false}) {
      if (in_solid ? body_ == nullptr : flow_ == nullptr) continue;
      PointValues<dim> values(in_solid ? body_->space() : flow_->space(), {point}, slack);
      if (values.found[0] == 0) continue;
      // Beside a partner's solid, the fluid's mesh has the displacement of their interface.
      bool moves = in_solid;
      if (body_ == nullptr && flow_->follows_wall()) {
        Vector marks = Vector::Zero(flow_->space().size());
        flow_->interface_mesh().set(Vector::Ones(flow_->interface_mesh().size()), marks);
        moves = std::abs(evaluate(values.components[0], marks)[0] - 1) < 5e-3;
      }
      probes_.push_back({std::move(name), point, moves, slack, std::move(values)});
      return true;
    }
  }
  return false;
}

template <int dim>
void PointProbes<dim>::add_columns(Table& row) const {
  for (const Probe& probe : probes_) {
    if (probe.in_solid) {
      for (int d = 0; d < dim; ++d)
        row.add_column(
            probe.name + ".displacement_" + "xyz"[d], dimension::length,
            evaluate(probe.at_rest.components[d],
                     body_ != nullptr ? body_->motion().displacement : flow_->displacement()));
      continue;
    }
    PointValues<dim> moved;
    if (flow_->follows_wall())
      moved = PointValues<dim>(flow_->space(), {probe.point}, probe.slack, flow_->displacement());
    const PointValues<dim>& now = flow_->follows_wall() ? moved : probe.at_rest;
    const auto value_of = [&](const SparseMatrix& matrix) -> Vector {
      return evaluate(matrix, flow_->flow()) * (now.found[0] > 0 ? 1 : NAN);
    };
    for (int d = 0; d < dim; ++d)
      row.add_column(probe.name + ".velocity_" + "xyz"[d], dimension::velocity,
                     value_of(now.components[d]));
    row.add_column(probe.name + ".pressure", dimension::pressure, value_of(now.pressure));
  }
}

template class PointProbes<2>;
template class PointProbes<3>;

}  // namespace intima
