#include "intima/fluid/volume/flow_system.h"

#include <cmath>

#include "intima/core/numerics/communicator.h"
#include "intima/linalg/lanes.h"

namespace intima {
namespace {

/// `speeds` are the velocity's products with the gradients, and `squares` sums the squares of
/// theirs with each other. In a regular cell of edge h the terms are 2 u / h and 12 nu / h^2.
double time_from(const FlowTerms& terms, double speeds_squared, double squares) {
  const double nu = terms.viscosity / terms.density;
  return 1 / (terms.rate + std::sqrt(terms.least_frequency * terms.least_frequency +
                                     2 * speeds_squared + 12 * nu * nu * squares));
}

/// The equations of one cell: what they add to the system is linear in these. Where a vector runs
/// over the corners, its name is a plural.
struct CellTerms {
  Double4 speeds;    ///< The mean velocity times each gradient.
  Double4 inertias;  ///< What the velocity at each corner adds to the subscale.
  Double4 fs[4];
  Double4 cs[4];
  Double4 known[4];
  double tau;
};

void find_terms(FlowSystem& system, std::size_t cell, const Double4* velocity,
                const Double4* memory, CellTerms& found) {
  FlowTerms terms = system.terms;
  if (system.viscosities.size() > 0) terms.viscosity = system.viscosities[static_cast<Index>(cell)];
  const Tetrahedron corner = system.part.cells[cell];
  const MeshPart::Element& element = system.part.elements[cell];
  const Double4* g = fours(element.gradients[0].data());
  const Double4 gxs = {g[0][0], g[1][0], g[2][0], g[3][0]};
  const Double4 gys = {g[0][1], g[1][1], g[2][1], g[3][1]};
  const Double4 gzs = {g[0][2], g[1][2], g[2][2], g[3][2]};
  Double4 carried[4];  // The velocity at each corner, times each gradient.
  Double4 products[4];
  Double4 speeds{};
  Double4 squares{};
  Double4 mean_memory{};
  Double4 stretching{};
  Double4 viscous{};
#pragma GCC unroll 4
  for (int i = 0; i < 4; ++i) {
    const double* a = system.carrier.data() + 4L * corner[i];
    const double* slope = element.gradients[i].data();
    carried[i] = a[0] * gxs + a[1] * gys + a[2] * gzs;
    products[i] = slope[0] * gxs + slope[1] * gys + slope[2] * gzs;
    speeds += 0.25 * carried[i];
    squares += products[i] * products[i];
    stretching += velocity[corner[i]] * g[i];
    mean_memory += 0.25 * memory[corner[i]];
    viscous += fours(system.viscous_force.data())[corner[i]];
  }
  const Double4 fast = speeds * speeds;
  const double volume = element.volume;
  const double time = time_from(terms, (fast[0] + fast[1]) + (fast[2] + fast[3]),
                                (squares[0] + squares[1]) + (squares[2] + squares[3]));
  const double tau = volume * time;
  Double4 source = time * (mean_memory + viscous * (1 / std::max(viscous[3], 1.0)) +
                           terms.recall[0] * fours(system.subscales[0].data())[cell] +
                           terms.recall[1] * fours(system.subscales[1].data())[cell]);
  source[3] = time;
  const double mass = terms.density * volume * 0.05;
  // Half the divergence makes convection keep the energy, though the velocity has some. It is that
  // of the fluid and not of the mesh, so a uniform flow is exact however the mesh moves.
  const double divergence = stretching[0] + stretching[1] + stretching[2];
  const double pointwise = mass * (terms.rate + divergence / 2);
  const Double4 inertias = tau * (terms.rate / 4 + speeds);
  const Double4 sources = volume * (source[0] * gxs + source[1] * gys + source[2] * gzs);
  const double per_density = tau / terms.density;
#pragma GCC unroll 4
  for (int i = 0; i < 4; ++i) {
    Double4 own{};
    own[i] = 1;
    found.fs[i] = pointwise * (1 + own) + mass * (4 * speeds + carried[i]) +
                  terms.viscosity * volume * products[i] + terms.density * speeds[i] * inertias;
    found.cs[i] = per_density * products[i];
    Double4 known =
        mass * (memory[corner[i]] + 4 * mean_memory) + terms.density * volume * speeds[i] * source;
    known[3] = sources[i];
    found.known[i] = known;
  }
  found.speeds = speeds;
  found.inertias = inertias;
  found.tau = tau;
  fours(system.subscale_sources.data())[cell] = source;
}

void add_terms(FlowSystem& system, std::size_t cell, const CellTerms& terms) {
  const MeshPart::Element& element = system.part.elements[cell];
  const Double4* slopes = fours(element.gradients[0].data());
  const Double4 g[4] = {slopes[0], slopes[1], slopes[2], slopes[3]};
  const double quarter = element.volume / 4;
  const Double4 last = {0, 0, 0, 1};
  Double4* values = fours(system.values[0].numbers.data());
  Double4* right_side = fours(system.right_side.data());
  const int* entry = system.entries_of_cell[cell].data();
  const int* corner = system.part.cells[cell].data();
#pragma GCC unroll 4
  for (int i = 0; i < 4; ++i) {
    const double speed = terms.tau * terms.speeds[i];
    const Double4 own = quarter * g[i];
#pragma GCC unroll 4
    for (int j = 0; j < 4; ++j) {
      Double4* to = values + 2L * entry[4 * i + j];
      to[0] = to[0] - own + speed * g[j] + terms.cs[i][j] * last;
      to[1] = to[1] + quarter * g[j] + terms.inertias[j] * g[i] + terms.fs[i][j] * last;
    }
    right_side[corner[i]] += terms.known[i];
  }
}

/// In batches, so that one cell's square root and divisions overlap with the next one's.
INTIMA_KERNEL void add_cells(FlowSystem& system, const double* velocity, const double* memory) {
  std::array<CellTerms, 32> batch;
  const std::size_t cells = system.part.cells.size();
  for (std::size_t first = 0; first < cells; first += batch.size()) {
    const std::size_t count = std::min(batch.size(), cells - first);
    for (std::size_t k = 0; k < count; ++k)
      find_terms(system, first + k, fours(velocity), fours(memory), batch[k]);
    for (std::size_t k = 0; k < count; ++k) add_terms(system, first + k, batch[k]);
  }
}

INTIMA_KERNEL void add_viscous_forces(const FlowSystem& system, const double* velocity,
                                      double* forces) {
  const Double4* u = fours(velocity);
  for (Index cell = 0; cell < std::ssize(system.part.cells); ++cell) {
    const Tetrahedron& at = system.part.cells[cell];
    const MeshPart::Element& element = system.part.elements[cell];
    const auto& g = element.gradients;
    const double weight = element.volume * (system.viscosities.size() > 0 ? system.viscosities[cell]
                                                                          : system.terms.viscosity);
    Double4 stress[3];
#pragma GCC unroll 3
    for (int d = 0; d < 3; ++d)
      stress[d] = weight * ((g[0][d] * u[at[0]] + g[1][d] * u[at[1]]) +
                            (g[2][d] * u[at[2]] + g[3][d] * u[at[3]]));
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i)
      fours(forces)[at[i]] -= g[i][0] * stress[0] + g[i][1] * stress[1] + g[i][2] * stress[2];
  }
}

INTIMA_KERNEL void find_subscales(const FlowSystem& system, const double* state, double* found) {
  const Double4* x = fours(state);
  const Double4* carrier = fours(system.carrier.data());
  const double quarter_rate = system.terms.rate / 4;
  const double per_density = 1 / system.terms.density;
  for (std::size_t cell = 0; cell < system.part.cells.size(); ++cell) {
    const Tetrahedron& at = system.part.cells[cell];
    const Double4* g = fours(system.part.elements[cell].gradients[0].data());
    const Double4 mean = 0.25 * (carrier[at[0]] + carrier[at[1]] + carrier[at[2]] + carrier[at[3]]);
    Double4 residual{};
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i) {
      const Double4 speed = mean * g[i];
      residual += (quarter_rate + speed[0] + speed[1] + speed[2]) * x[at[i]] +
                  per_density * x[at[i]][3] * g[i];
    }
    const Double4& source = fours(system.subscale_sources.data())[cell];
    fours(found)[cell] = (source - source[3] * residual) * Double4{1, 1, 1, 0};
  }
}

/// Of `count` rows: those listed, or else the first.
INTIMA_KERNEL void row_residuals(const FlowSystem& system, const int* rows, Index count,
                                 const double* state, double* residuals) {
  const Double4* x = fours(state);
  const Double4* values = fours(system.values[0].numbers.data());
  const int* start = system.pattern.start.data();
  const int* column = system.pattern.items.data();
  for (Index i = 0; i < count; ++i) {
    const Index row = rows != nullptr ? rows[i] : i;
    Double4 by_pressure{};
    Double4 momentum{};
    Double4 continuity{};
    for (Index k = start[row]; k < start[row + 1]; ++k) {
      const Double4& other = x[column[k]];
      by_pressure += values[2 * k] * other[3];
      momentum += values[2 * k + 1][3] * other;
      continuity += values[2 * k + 1] * other;
    }
    momentum[3] = continuity[0] + continuity[1] + continuity[2];
    fours(residuals)[i] = fours(system.right_side.data())[row] - by_pressure - momentum;
  }
}

}  // namespace

double FlowTerms::subscale_time(const MeshPart::Element& element, const Point3& velocity) const {
  const Eigen::Map<const Eigen::Matrix4d> slopes(element.gradients[0].data());
  return time_from(*this, (velocity.transpose() * slopes.topRows<3>()).squaredNorm(),
                   (slopes.transpose() * slopes).squaredNorm());
}

FlowSystem::FlowSystem(const MeshPart& part, const FlowTerms& terms)
    : part(part),
      terms(terms),
      pattern(Graph::joining(part.size(), part.cells)),
      volumes(Vector::Zero(part.owned)),
      entries_of_cell(part.cells.size()),
      viscous_force(NodeValues::Zero(4, part.size())),
      subscale_sources(4, part.cells.size()) {
  for (NodeValues& level : subscales) level.setZero(4, std::ssize(part.cells));
  pattern.start.resize(part.owned + 1);
  pattern.items.resize(pattern.start.back());
  const auto entry = [&](int row, int column) {
    if (row >= part.owned) return pattern.start.back();
    const auto columns = pattern[row];
    return pattern.start[row] +
           static_cast<int>(std::count_if(columns.begin(), columns.end(),
                                          [&](int other) { return other < column; }));
  };
  for (int row = 0; row < part.owned; ++row) diagonal.push_back(entry(row, row));
  for (std::size_t cell = 0; cell < part.cells.size(); ++cell) {
    const Tetrahedron& corner = part.cells[cell];
    for (int k = 0; k < 16; ++k) entries_of_cell[cell][k] = entry(corner[k / 4], corner[k % 4]);
    for (const int node : corner)
      if (node < part.owned) volumes[node] += part.elements[cell].volume / 4;
  }
}

void FlowSystem::assemble(const NodeValues& velocity, const NodeValues& memory,
                          const NodeValues& mesh_velocity) {
  values.assign(pattern.items.size() + 1, {});
  carrier = velocity;
  if (mesh_velocity.size() > 0) carrier -= mesh_velocity;
  right_side.setZero(4, part.size());
  add_cells(*this, velocity.data(), memory.data());
}

void FlowSystem::take_viscous_force(const NodeValues& velocity, const Vector& inner) {
  viscous_force.setZero();
  add_viscous_forces(*this, velocity.data(), viscous_force.data());
  for (Index node = 0; node < part.owned; ++node) {
    viscous_force.col(node) *= inner[node] / (terms.density * volumes[node]);
    viscous_force(3, node) = inner[node];
  }
  part.update_ghosts(viscous_force.data(), 4);
}

void FlowSystem::accept(const Vector& state) {
  subscales[0].swap(subscales[1]);
  find_subscales(*this, state.data(), subscales[0].data());
}

void FlowSystem::add_drag(int node, double coefficient, const Point3& target) {
  values[diagonal[node]].numbers[7] += coefficient;
  right_side.col(node).head<3>() += coefficient * target;
}

Vector FlowSystem::residual(const Vector& state) const {
  const Index count = std::ssize(ports);
  Vector residual(4L * part.owned + count);
  row_residuals(*this, nullptr, part.owned, state.data(), residual.data());
  Vector flows = Vector::Zero(count);
  for (Index k = 0; k < count; ++k) {
    for (Index i = 0; i < std::ssize(ports[k].nodes); ++i) {
      const Index at = 4L * ports[k].nodes[i];
      residual.segment<3>(at) -= state.tail(count)[k] * ports[k].fluxes.col(i);
      flows[k] += state.segment<3>(at).dot(ports[k].fluxes.col(i));
    }
  }
  ranks::sum(flows);
  for (Index k = 0; k < count; ++k)
    residual.tail(count)[k] =
        ports[k].resistance > 0
            ? flows[k] - (state.tail(count)[k] - ports[k].base) / ports[k].resistance
            : 0;
  return residual;
}

NodeValues FlowSystem::residual_at(const std::vector<int>& nodes, const Vector& state) const {
  NodeValues residuals(4, std::ssize(nodes));
  row_residuals(*this, nodes.data(), residuals.cols(), state.data(), residuals.data());
  for (Index k = 0; k < std::ssize(ports); ++k) {
    for (Index i = 0; i < std::ssize(ports[k].nodes); ++i) {
      const auto [found, end] = std::equal_range(nodes.begin(), nodes.end(), ports[k].nodes[i]);
      if (found != end)
        residuals.col(found - nodes.begin()).head<3>() -=
            state[4L * part.size() + k] * ports[k].fluxes.col(i);
    }
  }
  return residuals;
}

SparseMatrix FlowSystem::laplacian(const Vector& coefficients) const {
  std::vector<double> sums(pattern.items.size() + 1);
  for (Index cell = 0; cell < coefficients.size(); ++cell) {
    const Eigen::Map<const Eigen::Matrix4d> slopes(part.elements[cell].gradients[0].data());
    const Eigen::Matrix4d local =
        coefficients[cell] * part.elements[cell].volume * slopes.transpose() * slopes;
    for (int k = 0; k < 16; ++k) sums[entries_of_cell[cell][k]] += local(k);
  }
  return Eigen::Map<const SparseMatrix>(part.owned, part.size(), std::ssize(pattern.items),
                                        pattern.start.data(), pattern.items.data(), sums.data());
}

}  // namespace intima
