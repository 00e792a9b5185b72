#include "intima/fluid/volume/pressure_model.h"

#include "intima/core/numerics/communicator.h"
#include "intima/linalg/gmres.h"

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

/// A port goes to the rank with most of its nodes, since the multigrid coarsens within ranks.
std::vector<int> own_ports_of(const FlowSystem& system) {
  std::vector<int> own;
  for (int k = 0; k < std::ssize(system.ports); ++k) {
    const auto claim =
        static_cast<double>(std::ssize(system.ports[k].nodes) * ranks::size() + ranks::rank());
    if (ranks::max(claim) == claim) own.push_back(k);
  }
  return own;
}

/// A port's link to each of its n nodes has a strength of about 0.5 / sqrt(n). If those count as
/// weak, the coarse levels lose the port.
double threshold_for(const FlowSystem& system) {
  double nodes = 100;
  for (const Port& port : system.ports)
    if (port.resistance > 0)
      nodes = std::max(nodes, ranks::sum(static_cast<double>(port.nodes.size())));
  return 0.3 / std::sqrt(nodes);
}

}  // namespace

PressureModel::PressureModel(const FlowSystem& system, double rate,
                             const std::vector<int>& wall_nodes, const Vector& compliance)
    : ports_(std::ssize(system.ports)), own_ports_(own_ports_of(system)) {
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
  leaks_ = Vector::Zero(part.owned + std::ssize(own_ports_));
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
    ++port;
  }
  const Index size = part.size() + ports_;
  Vector owned = Vector::Zero(size);
  owned.head(part.owned).setOnes();
  for (Index row = part.owned; const int k : own_ports_) {
    const double resistance = system.ports[k].resistance;
    entries.emplace_back(part.size() + k, part.size() + k, resistance > 0 ? 1 / resistance : unit_);
    leaks_[row++] = resistance > 0 ? 1 / resistance : 0;
    owned[part.size() + k] = 1;
  }
  all_leaks_ = ranks::sum(leaks_.sum());
  matrix.conservativeResize(size, size);
  std::vector<int> ids = part.nodes;
  for (int port = 0; port < ports_; ++port) ids.push_back(static_cast<int>(part.all_nodes) + port);
  // A cycle gives too little of the long waves, and the more so on a large mesh. This is a fit.
  boost_ = std::clamp(std::pow(static_cast<double>(part.all_nodes) / 4000, 0.085), 1.0, 1.6);
  multigrid_ =
      make_multigrid((matrix + sparse_matrix(size, size, entries)) / unit_, ids, owned,
                     {.threshold = threshold_for(system), .coarsest = 1000, .light = true});
}

Vector PressureModel::answer(const Vector& sources) const {
  const Index nodes = sources.size() - ports_;
  Vector own(leaks_.size());
  own << sources.head(nodes), sources.tail(ports_)(own_ports_);
  // Under high resistances the pressure's level costs next to nothing, and the multigrid misses it.
  // So it is set by the balance of volume, before the cycle and after it.
  const double level = ranks::sum(own.sum()) / all_leaks_;
  Vector pressures = multigrid_->apply((own - level * leaks_) * (boost_ / unit_));
  pressures.array() += level - ranks::sum(leaks_.dot(pressures)) / all_leaks_;
  if (ranks::size() == 1) return pressures;
  Vector at_ports = Vector::Zero(ports_);
  at_ports(own_ports_) = pressures.tail(std::ssize(own_ports_));
  ranks::sum(at_ports);
  pressures.conservativeResize(sources.size());
  pressures.tail(ports_) = at_ports;
  return pressures;
}

}  // namespace intima
