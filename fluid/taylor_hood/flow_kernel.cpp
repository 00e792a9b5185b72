#include "intima/fluid/taylor_hood/flow_kernel.h"

#include <Eigen/LU>

#include <numbers>
#include <numeric>

#include "intima/linalg/lanes.h"

namespace intima {
namespace {

/// Arrays stay in registers only if the loops over them are unrolled.
#define INTIMA_UNROLLED _Pragma("GCC unroll 4")

/// Unlike a Double4, it can stay in a register.
using Lanes [[gnu::vector_size(32)]] = double;

/// Four cells at once, one in each lane.
template <int dim>
class CellBatch {
 public:
  using Tables = typename FlowKernel<dim>::Tables;

  CellBatch(const Tables& tables, const FlowFrame& frame, const Vector& flow)
      : tables_(tables),
        space_(tables.space),
        frame_(frame),
        flow_(flow),
        n_(space_.nodes.of_cell.rows()),
        m_(space_.pressure.of_cell.rows()),
        by_node_(4 * space_.vector_size()),
        nodal_(4 * (4 * dim * n_ + m_)),
        sums_(4 * (dim * n_ + m_)) {}

  void add_forces(std::span<const int> cells, Vector& forces) {
    interleave();
    for (std::size_t first = 0; first < cells.size(); first += 4) {
      const std::span<const int> batch = cells.subspan(first, std::min(cells.size() - first, 4UL));
      gather(batch);
      std::fill(sums_.begin(), sums_.end(), 0);
      for (Index q = 0; q < space_.rule.weights.size(); ++q) add_point(q);
      scatter(batch, forces);
    }
  }

 private:
  /// For each node: its place, the velocity, the velocity that carries, and the time derivative.
  void interleave() {
    const Index stride = space_.nodes.size();
    for (int d = 0; d < dim; ++d) {
      const auto part = [&](const Vector& field) { return field.data() + d * stride; };
      const double *rest = part(tables_.places), *moved = part(frame_.displacement),
                   *u = part(flow_);
      const double *w = part(frame_.mesh_velocity), *memory = part(frame_.memory);
      const double convection = frame_.convection, rate = frame_.rate;
      Double4* to = fours(by_node_.data()) + d;
      for (Index node = 0; node < stride; ++node)
        to[dim * node] = Double4{rest[node] + moved[node], u[node], convection * u[node] - w[node],
                                 rate * u[node] - memory[node]};
    }
  }

  void gather(std::span<const int> batch) {
    const Index stride = space_.nodes.size();
    std::array<int, 4> cells{};
    for (std::size_t lane = 0; lane < 4; ++lane)
      cells[lane] = batch[std::min(lane, batch.size() - 1)];
    Double4* to = fours(nodal_.data());
    const Double4* from = fours(by_node_.data());
    const int* nodes = space_.nodes.of_cell.data();
    for (Index i = 0; i < n_; ++i, to += 4 * dim) {
      INTIMA_UNROLLED for (int d = 0; d < dim; ++d) {
        const Lanes a = from[dim * nodes[n_ * cells[0] + i] + d],
                    b = from[dim * nodes[n_ * cells[1] + i] + d];
        const Lanes c = from[dim * nodes[n_ * cells[2] + i] + d],
                    e = from[dim * nodes[n_ * cells[3] + i] + d];
        INTIMA_UNROLLED for (int k = 0; k < 4; ++k) to[k * dim + d] = Lanes{a[k], b[k], c[k], e[k]};
      }
    }
    for (Index k = 0; k < m_; ++k)
      for (int lane = 0; lane < 4; ++lane)
        to[k][lane] = flow_[dim * stride + space_.pressure.of_cell(k, cells[lane])];
  }

  void add_point(Index q) {
    const double* shapes = &tables_.shapes(0, q * n_);
    const Double4* nodal = fours(nodal_.data());
    Lanes map[dim][dim] = {}, along[dim][dim] = {}, carrier[dim] = {}, push[dim] = {};
    for (Index i = 0; i < n_; ++i) {
      const double* shape = shapes + (dim + 1) * i;
      const Double4* node = nodal + 4 * dim * i;
      INTIMA_UNROLLED for (int a = 0; a < dim; ++a) {
        INTIMA_UNROLLED for (int k = 0; k < dim; ++k) {
          map[a][k] += shape[1 + k] * node[a];
          along[a][k] += shape[1 + k] * node[dim + a];
        }
        carrier[a] += shape[0] * node[2 * dim + a];
        push[a] += shape[0] * node[3 * dim + a];
      }
    }
    Lanes pressure{};
    for (Index k = 0; k < m_; ++k)
      pressure += space_.pressure.values(q, k) * nodal[4 * dim * n_ + k];

    Lanes inverse[dim][dim], weight{};
    INTIMA_UNROLLED for (int k = 0; k < dim; ++k) {
      INTIMA_UNROLLED for (int a = 0; a < dim; ++a) {
        if constexpr (dim == 2)
          inverse[k][a] = (a == k ? 1.0 : -1.0) * map[1 - a][1 - k];
        else
          inverse[k][a] = map[(a + 1) % 3][(k + 1) % 3] * map[(a + 2) % 3][(k + 2) % 3] -
                          map[(a + 1) % 3][(k + 2) % 3] * map[(a + 2) % 3][(k + 1) % 3];
      }
      weight += map[0][k] * inverse[k][0];
    }
    const Lanes shrink = 1 / weight;
    weight *= space_.rule.weights[q];
    Lanes gradient[dim][dim] = {}, divergence{};
    INTIMA_UNROLLED for (int k = 0; k < dim; ++k) {
      INTIMA_UNROLLED for (int b = 0; b < dim; ++b) {
        inverse[k][b] *= shrink;
        INTIMA_UNROLLED for (int a = 0; a < dim; ++a) gradient[a][b] += along[a][k] * inverse[k][b];
      }
    }
    Lanes curvature{}, hoop{};
    if (dim == 2 && space_.axisymmetric) {
      Lanes radius{};
      for (Index i = 0; i < n_; ++i) {
        radius += shapes[(dim + 1) * i] * nodal[4 * dim * i + 1];
        hoop += shapes[(dim + 1) * i] * nodal[4 * dim * i + dim + 1];
      }
      curvature = 1 / radius;
      divergence = hoop *= curvature;
      weight *= 2 * std::numbers::pi * radius;
    }
    INTIMA_UNROLLED for (int a = 0; a < dim; ++a) divergence += gradient[a][a];

    Lanes viscosity = frame_.viscosity + Lanes{};
    if (frame_.rheology.thins()) {
      Lanes square = 2 * hoop * hoop;
      INTIMA_UNROLLED for (int a = 0; a < dim; ++a) INTIMA_UNROLLED for (int b = 0; b < dim; ++b)
          square += gradient[a][b] * (gradient[a][b] + gradient[b][a]);
      for (int lane = 0; lane < 4; ++lane)
        viscosity[lane] += frame_.rheology.excess(std::sqrt(std::abs(square[lane])));
    }
    pressure -= frame_.grad_div * divergence;

    // What multiplies a test function's value, and its derivatives on the reference cell.
    Lanes pull[dim][dim] = {};
    INTIMA_UNROLLED for (int a = 0; a < dim; ++a) {
      INTIMA_UNROLLED for (int b = 0; b < dim; ++b) {
        push[a] += carrier[b] * gradient[a][b];
        Lanes stress = viscosity * (gradient[a][b] + gradient[b][a]);
        if (a == b) stress -= pressure;
        stress *= weight;
        INTIMA_UNROLLED for (int k = 0; k < dim; ++k) pull[a][k] += stress * inverse[k][b];
      }
      push[a] *= frame_.density * weight;
    }
    push[1] += weight * curvature * (2 * viscosity * hoop - pressure);
    Double4* sums = fours(sums_.data());
    for (Index i = 0; i < n_; ++i) {
      const double* shape = shapes + (dim + 1) * i;
      INTIMA_UNROLLED for (int a = 0; a < dim; ++a) {
        Lanes sum = sums[dim * i + a] - shape[0] * push[a];
        INTIMA_UNROLLED for (int k = 0; k < dim; ++k) sum -= shape[1 + k] * pull[a][k];
        sums[dim * i + a] = sum;
      }
    }
    divergence *= weight;
    for (Index k = 0; k < m_; ++k) sums[dim * n_ + k] += space_.pressure.values(q, k) * divergence;
  }

  void scatter(std::span<const int> batch, Vector& forces) const {
    const Index stride = space_.nodes.size();
    for (Index lane = 0; const int cell : batch) {
      const double* sum = sums_.data() + lane++;
      for (Index i = 0; i < n_; ++i)
        for (int d = 0; d < dim; ++d, sum += 4)
          forces[d * stride + space_.nodes.of_cell(i, cell)] += *sum;
      for (Index k = 0; k < m_; ++k, sum += 4)
        forces[dim * stride + space_.pressure.of_cell(k, cell)] += *sum;
    }
  }

  const Tables& tables_;
  const Space<dim>& space_;
  const FlowFrame& frame_;
  const Vector& flow_;
  Index n_;  ///< The shape functions of a velocity's component, and of the pressure.
  Index m_;
  Vector by_node_;
  std::vector<double> nodal_;
  std::vector<double> sums_;
};

INTIMA_KERNEL void add_batches(CellBatch<2>& batch, std::span<const int> cells, Vector& forces) {
  batch.add_forces(cells, forces);
}

INTIMA_KERNEL void add_batches(CellBatch<3>& batch, std::span<const int> cells, Vector& forces) {
  batch.add_forces(cells, forces);
}

template <int dim>
using Square = Eigen::Matrix<double, dim, dim>;

/// A vector field at a quadrature point: its value, and its derivatives on the reference cell.
template <int dim>
Eigen::Matrix<double, dim, dim + 1> at_point(const typename FlowKernel<dim>::Tables& tables,
                                             const Vector& field, int cell, Index q) {
  const NodeSet<dim>& nodes = tables.space.nodes;
  const Index n = nodes.of_cell.rows();
  Eigen::Matrix<double, dim, dim + 1> sum = decltype(sum)::Zero();
  for (Index i = 0; i < n; ++i)
    for (int d = 0; d < dim; ++d)
      sum.row(d) += field[d * nodes.size() + nodes.of_cell(i, cell)] *
                    tables.shapes.col(q * n + i).template head<dim + 1>();
  return sum;
}

}  // namespace

template <int dim>
FlowKernel<dim>::FlowKernel(const Space<dim>& space)
    : tables_{space, space.places().reshaped(), Matrix(dim + 1, space.nodes.values.size())},
      all_(space.n_cells()) {
  std::iota(all_.begin(), all_.end(), 0);
  tables_.shapes.row(0) = space.nodes.values.transpose().reshaped();
  for (int d = 0; d < dim; ++d)
    tables_.shapes.row(1 + d) = space.nodes.slopes[d].transpose().reshaped();
}

template <int dim>
Vector FlowKernel<dim>::forces(const FlowFrame& frame, const Vector& flow,
                               std::span<const int> cells) const {
  Vector forces = Vector::Zero(flow.size());
  CellBatch<dim> batch(tables_, frame, flow);
  add_batches(batch, cells, forces);
  return forces;
}

template <int dim>
void FlowKernel<dim>::add_cell_matrix(const FlowFrame& frame, const Vector& flow, int cell,
                                      Matrix& local) const {
  const Space<dim>& space = tables_.space;
  const Index n = space.nodes.of_cell.rows();
  // For each shape function: its value, its derivatives, and each component's divergence.
  Eigen::Matrix<double, Eigen::Dynamic, 1 + 2 * dim> tests(n, 1 + 2 * dim);
  for (Index q = 0; q < space.rule.weights.size(); ++q) {
    const auto field = [&](const Vector& values) {
      return at_point<dim>(tables_, values, cell, q);
    };
    const Eigen::Matrix<double, dim, dim + 1> map =
        field(tables_.places) + field(frame.displacement);
    const auto u = field(flow);
    const Square<dim> inverse = map.template rightCols<dim>().inverse();
    const Square<dim> gradient = u.template rightCols<dim>() * inverse;
    const PointIn<dim> carrier = frame.convection * u.col(0) - field(frame.mesh_velocity).col(0);
    const double curvature = space.axisymmetric ? 1 / map(1, 0) : 0;
    const double weight = space.rule.weights[q] / inverse.determinant() *
                          (space.axisymmetric ? 2 * std::numbers::pi * map(1, 0) : 1);
    double viscosity = frame.viscosity;
    if (frame.rheology.thins())
      viscosity +=
          frame.rheology.excess(std::sqrt((gradient + gradient.transpose()).squaredNorm() / 2 +
                                          2 * std::pow(u(1, 0) * curvature, 2)));
    for (Index i = 0; i < n; ++i) {
      const auto shape = tables_.shapes.col(q * n + i);
      const PointIn<dim> slope = inverse.transpose() * shape.template segment<dim>(1);
      tests.row(i) << shape[0], slope.transpose(), slope.transpose();
      tests(i, dim + 2) += curvature * shape[0];
    }
    for (Index j = 0; j < n; ++j) {
      const double value = weight * tests(j, 0);
      const PointIn<dim> slope = weight * tests.row(j).template segment<dim>(1);
      for (int b = 0; b < dim; ++b) {
        for (int a = 0; a < dim; ++a) {
          double mass = frame.density * frame.convection * gradient(a, b) * value;
          PointIn<dim> pull = viscosity * slope[a] * PointIn<dim>::Unit(b);
          if (a == b) {
            mass += frame.density * (frame.rate * value + carrier.dot(slope));
            mass += a == 1 ? 2 * viscosity * curvature * curvature * value : 0;
            pull += viscosity * slope;
          }
          const double squeeze = frame.grad_div * weight * tests(j, 1 + dim + b);
          double* column = &local(a * n, b * n + j);
          for (Index i = 0; i < n; ++i) {
            double sum = mass * tests(i, 0) + squeeze * tests(i, 1 + dim + a);
            for (int d = 0; d < dim; ++d) sum += pull[d] * tests(i, 1 + d);
            column[i] += sum;
          }
        }
      }
    }
    for (Index k = dim * n; k < local.rows(); ++k)
      local.col(k).head(dim * n) -=
          weight * space.pressure.values(q, k - dim * n) * Vector::Map(&tests(0, 1 + dim), dim * n);
  }
  for (Index k = dim * n; k < local.rows(); ++k)
    local.row(k).head(dim * n) = local.col(k).head(dim * n);
}

template <int dim>
int FlowKernel<dim>::inverted_cell(const Vector& displacement, std::span<const int> cells) const {
  const Vector places = tables_.places + displacement.head(tables_.places.size());
  for (const int cell : cells)
    for (Index q = 0; q < tables_.space.rule.weights.size(); ++q)
      if (!(at_point<dim>(tables_, places, cell, q).template rightCols<dim>().determinant() > 0))
        return cell;
  return -1;
}

template class FlowKernel<2>;
template class FlowKernel<3>;

}  // namespace intima
