#include "intima/fluid/volume/pressure_model.h"

#include "intima/core/numerics/communicator.h"
#include "intima/core/numerics/gmres.h"

namespace intima {
namespace {

/// The velocity k under a uniform force of 1:  density rate k - viscosity div grad k = 1, with
/// k = 0 on the wall. That is Womersley's and Poiseuille's flow in any vessel, and need not be
/// exact.
Vector mobility_field(const FlowSystem& system, double rate, const std::vector<int>& wall_nodes) {
  const MeshPart& part = system.part;
  const SparseMatrix friction =
      system.laplacian(Vector::Constant(std::ssize(part.cells), system.terms.viscosity));
  const Vector inertia = system.terms.density * rate * system.volumes;
  Vector scale(part.owned);
  for (int i = 0; i < part.owned; ++i)
    scale[i] = 1 / std::sqrt(inertia[i] + friction.valuePtr()[system.diagonal[i]]);
  scale(wall_nodes).setZero();
  const auto with_ghosts = [&](const Vector& scaled) {
    Vector values(part.size());
    values.head(part.owned) = scale.cwiseProduct(scaled);
    part.update_ghosts(values.data(), 1);
    return values;
  };
  const auto map = [&](const Vector& scaled) -> Vector {
    const Vector k = with_ghosts(scaled);
    return scale.cwiseProduct(friction * k + inertia.cwiseProduct(k.head(part.owned)));
  };
  const Vector force = scale.cwiseProduct(system.volumes);
  const double tolerance = 1e-2 * std::sqrt(ranks::sum(force.squaredNorm()));
  return with_ghosts(
             gmres(map, force, {tolerance, 400, 40, [](Vector& v) { ranks::sum(v); }}).solution)
      .cwiseMax(0);
}

}  // namespace

PressureModel::PressureModel(const FlowSystem& system, double rate,
                             const std::vector<int>& wall_nodes, const Vector& compliance)
    : ports_(std::ssize(system.ports)) {
  const MeshPart& part = system.part;
  const FlowTerms& terms = system.terms;
  const Vector k = mobility_field(system, rate, wall_nodes);
  mobility_ = ranks::max(k.maxCoeff());
  Vector coefficients(part.cells.size());
  for (Index cell = 0; cell < coefficients.size(); ++cell) {
    const double tau = terms.subscale_time(part.elements[cell], Point3::Zero());
    const double resolved = k(part.cells[cell]).mean();
    coefficients[cell] = resolved + tau / terms.density *
                                        std::max(1 - terms.density * rate * resolved, 0.0) /
                                        (1 + tau * (rate - terms.rate));
  }
  SparseMatrix matrix = system.laplacian(coefficients);
  unit_ = ranks::max(matrix.coeffs().maxCoeff());
  Triplets entries;
  leaks_ = Vector::Zero(part.owned + (ranks::is_first() ? ports_ : 0));
  leaks_.head(part.owned) = compliance;
  for (int node = 0; node < part.owned; ++node) entries.emplace_back(node, node, compliance[node]);
  for (int port = part.size(); const auto& [nodes, fluxes, resistance, base] : system.ports) {
    for (Index i = 0; i < std::ssize(nodes); ++i) {
      const int node = nodes[i];
      const double link = k[node] * fluxes.col(i).squaredNorm() / system.volumes[node];
      entries.emplace_back(node, node, link);
      if (resistance == 0)
        leaks_[node] += link;
      else
        entries.insert(entries.end(),
                       {{port, port, link}, {node, port, -link}, {port, node, -link}});
    }
    if (ranks::is_first())
      entries.emplace_back(port, port, resistance > 0 ? 1 / resistance : unit_);
    if (ranks::is_first() && resistance > 0)
      leaks_[port - part.size() + part.owned] = 1 / resistance;
    ++port;
  }
  all_leaks_ = ranks::sum(leaks_.sum());
  const Index size = part.size() + ports_;
  matrix.conservativeResize(size, size);
  std::vector<int> ids = part.nodes;
  for (int port = 0; port < ports_; ++port) ids.push_back(static_cast<int>(part.all_nodes) + port);
  Vector owned = Vector::Zero(size);
  owned.head(part.owned).setOnes();
  owned.tail(ports_).setConstant(ranks::is_first() ? 1 : 0);
  multigrid_ = make_multigrid((matrix + sparse_matrix(size, size, entries)) / unit_, ids, owned,
                              {.threshold = 0.03, .coarsest = 1000, .light = true});
}

Vector PressureModel::answer(const Vector& sources) const {
  // The first rank owns the ports.
  const auto own = sources.head(leaks_.size());
  // Under high resistances the pressure's level costs next to nothing, and the multigrid misses it.
  // So it is set by the balance of volume, before the cycle and after it.
  const double level = ranks::sum(own.sum()) / all_leaks_;
  Vector pressures = multigrid_->apply((own - level * leaks_) * (1 / unit_));
  pressures.array() += level - ranks::sum(leaks_.dot(pressures)) / all_leaks_;
  if (ranks::size() == 1) return pressures;
  Vector at_ports = ranks::is_first() ? Vector(pressures.tail(ports_)) : Vector::Zero(ports_);
  ranks::sum(at_ports);
  pressures.conservativeResize(sources.size());
  pressures.tail(ports_) = at_ports;
  return pressures;
}

}  // namespace intima
