#include "intima/structure/solid.h"

#include <Eigen/LU>

#include "intima/linalg/cholesky.h"

namespace intima {
namespace {

/// The monomials of the pressure, at the quadrature points of the reference cell. They are of one
/// degree less than the displacement, and on simplices constant.
template <int dim>
Matrix pressure_polynomials(const Space<dim>& space) {
  const int below = space.simplices ? 1 : space.degree;
  Matrix table(space.rule.weights.size(), 0);
  for (int code = 0; code < std::pow(below, dim); ++code) {
    Eigen::Array<double, dim, 1> powers;
    for (int d = 0, rest = code; d < dim; ++d, rest /= below) powers[d] = rest % below;
    if (powers.sum() >= below) continue;
    table.conservativeResize(Eigen::NoChange, table.cols() + 1);
    for (Index q = 0; q < table.rows(); ++q) {
      table(q, table.cols() - 1) = 1;
      for (int d = 0; d < dim; ++d)
        table(q, table.cols() - 1) *= std::pow(2 * space.rule.points[q][d] - 1, powers[d]);
    }
  }
  return table;
}

/// An orthonormal basis of the strains that a body of this dimension can have.
template <int dim>
std::vector<Material::Tensor> strain_basis() {
  std::vector<Material::Tensor> basis;
  for (int i = 0; i < 3; ++i) {
    for (int j = i < dim ? 0 : i; j <= i; ++j) {
      Material::Tensor& unit = basis.emplace_back(Material::Tensor::Zero());
      unit(i, j) = unit(j, i) = i == j ? 1 : std::sqrt(0.5);
    }
  }
  return basis;
}

/// The component of the displacement that entry (i, j) of its gradient comes from, or -1.
template <int dim>
constexpr int component_of(int i, int j) {
  if (i < dim && j < dim) return i;
  return i == j ? 1 : -1;
}

}  // namespace

template <int dim>
Solid<dim>::Solid(Space<dim> space, const ByRegion<Properties>& properties,
                  const std::vector<int>& first_nodes)
    : space_(std::move(space)), entry_of_node_(space_.nodes.size(), -1) {
  int size = 0;
  for (const int node : first_nodes) entry_of_node_.at(node) = std::exchange(size, size + dim);
  for (int& entry : entry_of_node_)
    if (entry < 0) entry = std::exchange(size, size + dim);

  const Matrix polynomials = pressure_polynomials(space_);
  Triplets mass;
  for (int cell = 0; cell < space_.n_cells(); ++cell) add_cell(cell, properties, polynomials, mass);
  mass_ = sparse_matrix(size, size, mass);
  support_.resize(size, size);
}

template <int dim>
void Solid<dim>::add_cell(int number, const ByRegion<Properties>& properties,
                          const Matrix& polynomials, Triplets& mass) {
  const Matrix& values = space_.nodes.values;
  const Index n = values.rows();
  Cell& cell = cells_.emplace_back();
  cell.entries =
      space_.nodes.of_cell.col(number).unaryExpr([&](int node) { return entry_of(node); });
  cell.weights = space_.weights.col(number);
  cell.slopes.resize(3 * n, values.cols());
  cell.slopes.bottomRows(n) = space_.inverse_radius.col(number).asDiagonal() * values;
  for (int d = 0; d < dim; ++d) cell.slopes.middleRows(d * n, n) = space_.derivatives(number, d);

  const Matrix points = values * Matrix(space_.points_of(number).transpose());
  Vector densities = cell.weights;
  Vector stiffnesses = cell.weights;
  for (Index q = 0; q < n; ++q) {
    Properties here = properties(space_.regions[number], points.row(q).transpose());
    densities[q] *= here.density;
    stiffnesses[q] *= here.material->volume_stiffness();
    cell.materials.push_back(std::move(here.material));
  }
  const Matrix tests = polynomials.transpose() * cell.weights.asDiagonal();
  const Matrix projection = polynomials * Matrix(symmetric_inverse(tests * polynomials) * tests);
  cell.bulk = projection.transpose() * Matrix(stiffnesses.asDiagonal() * projection);
  add_scalar(values.transpose() * Matrix(densities.asDiagonal() * values), cell.entries, mass);
}

template <int dim>
void Solid<dim>::add_scalar(const Matrix& local, const Eigen::VectorXi& entries,
                            Triplets& matrix) const {
  for (Index i = 0; i < local.rows(); ++i)
    for (Index j = 0; j < local.cols(); ++j)
      for (int d = 0; d < dim && local(i, j) != 0; ++d)
        matrix.emplace_back(entries[i] + d, entries[j] + d, local(i, j));
}

template <int dim>
SparseMatrix Solid<dim>::boundary_matrix(const std::string& name,
                                         const ByRegion<double>& coefficient) const {
  Triplets entries;
  for (const BoundaryPoint<dim>& at : boundary_quadrature(space_, name))
    add_scalar(at.weight * coefficient(space_.regions[at.cell], at.point) *
                   at.values.lazyProduct(at.values.transpose()),
               cells_[at.cell].entries, entries);
  return sparse_matrix(mass_.rows(), mass_.cols(), entries);
}

template <int dim>
std::vector<Material::Tensor> Solid<dim>::gradients(const Cell& cell, const Vector& displacement) {
  const Index n = cell.weights.size();
  Eigen::Matrix<double, Eigen::Dynamic, dim> slopes = decltype(slopes)::Zero(3 * n, dim);
  for (Index node = 0; node < cell.entries.size(); ++node)
    for (int d = 0; d < dim; ++d)
      slopes.col(d) += displacement[cell.entries[node] + d] * cell.slopes.col(node);
  std::vector<Tensor> all(n, Tensor::Zero());
  for (int i = 0; i < 3; ++i)
    for (int j = 0; j < 3; ++j)
      for (Index q = 0; q < n && component_of<dim>(i, j) >= 0; ++q)
        all[q](i, j) = slopes(j * n + q, component_of<dim>(i, j));
  return all;
}

template <int dim>
std::vector<typename Solid<dim>::Strain> Solid<dim>::strains(const Cell& cell,
                                                             const Vector& displacement,
                                                             bool large) {
  std::vector<Strain> all;
  all.reserve(cell.weights.size());
  for (const Tensor& h : gradients(cell, displacement)) {
    const Tensor turn = large ? h : Tensor::Zero();
    const Tensor green = (h + h.transpose() + turn.transpose() * turn) / 2;
    all.push_back(
        {Tensor::Identity() + turn, green, cell.materials[all.size()]->dilatation(green)});
  }
  return all;
}

template <int dim>
Vector Solid<dim>::dilatations(const std::vector<Strain>& strains) {
  return Vector::NullaryExpr(std::ssize(strains),
                             [&](Index q) { return strains[q].dilatation.value; });
}

template <int dim>
Material::Tensor Solid<dim>::weighted_stress(const Cell& cell, Index point, const Strain& strain,
                                             double pressure) {
  return cell.weights[point] * cell.materials[point]->stress(strain.green) +
         pressure * strain.dilatation.gradient;
}

template <int dim>
Vector Solid<dim>::force(const Vector& displacement) const {
  Vector force = support_ * displacement;
  Matrix piola = Matrix::Zero(3 * space_.weights.rows(), dim);
  for (const Cell& cell : cells_) {
    const Index n = cell.weights.size();
    const std::vector<Strain> now = strains(cell, displacement);
    const Vector pressures = cell.bulk.lazyProduct(dilatations(now));
    for (Index q = 0; q < n; ++q) {
      const Tensor stress = now[q].deformation * weighted_stress(cell, q, now[q], pressures[q]);
      for (int i = 0; i < 3; ++i)
        for (int j = 0; j < 3; ++j)
          if (component_of<dim>(i, j) >= 0)
            piola(j * n + q, component_of<dim>(i, j)) = stress(i, j);
    }
    for (Index node = 0; node < cell.entries.size(); ++node)
      for (int d = 0; d < dim; ++d)
        force[cell.entries[node] + d] += cell.slopes.col(node).dot(piola.col(d));
  }
  return force;
}

/// Its rows are those of one component after another.
template <int dim>
Matrix Solid<dim>::cell_tangent(const Cell& cell, const Vector& displacement,
                                const Vector& change) {
  static const std::vector<Tensor> basis = strain_basis<dim>();
  const Index size = std::ssize(basis);
  const Index n = cell.weights.size();
  const Index m = cell.entries.size();
  const std::vector<Strain> now = strains(cell, displacement);
  // The pressure is an unknown of Newton's method, and so lacks what the last change added to the
  // dilatation in second order. With that, a nearly incompressible body would converge only from
  // very near.
  const std::vector<Tensor> changes = gradients(cell, change);
  const Vector pressures =
      cell.bulk *
      Vector::NullaryExpr(n, [&](Index q) {
        const Tensor rate = (now[q].deformation - changes[q]).transpose() * changes[q];
        const auto before = cell.materials[q]->dilatation(
            now[q].green - (rate + rate.transpose() + changes[q].transpose() * changes[q]) / 2);
        return before.value + before.gradient.cwiseProduct(rate).sum();
      }).eval();

  // For each unknown, the changes of the strain, of the stress, and of the dilatation.
  Matrix strain_rates = Matrix::Zero(size * n, dim * m);
  Matrix stress_rates = strain_rates;
  Matrix volume_rates = Matrix::Zero(n, dim * m);
  Matrix pulls = Matrix::Zero(3 * n, m);  // The stress times the shape functions' gradients.
  for (Index q = 0; q < n; ++q) {
    const Material& material = *cell.materials[q];
    for (Index k = 0; k < size; ++k) {
      const Tensor pushed = now[q].deformation * basis[k];
      auto rate = strain_rates.row(size * q + k);
      for (int i = 0; i < 3; ++i)
        for (int j = 0; j < 3; ++j)
          if (component_of<dim>(i, j) >= 0 && pushed(i, j) != 0)
            rate.segment(component_of<dim>(i, j) * m, m) +=
                pushed(i, j) * cell.slopes.row(j * n + q);
      volume_rates.row(q) += now[q].dilatation.gradient.cwiseProduct(basis[k]).sum() * rate;
      const Tensor step = Material::difference_step * basis[k];
      const Tensor response = cell.weights[q] * material.tangent(now[q].green, basis[k]) +
                              pressures[q] / (2 * Material::difference_step) *
                                  (material.dilatation(now[q].green + step).gradient -
                                   material.dilatation(now[q].green - step).gradient);
      for (Index l = 0; l < size; ++l)
        if (const double modulus = response.cwiseProduct(basis[l]).sum(); modulus != 0)
          stress_rates.row(size * q + l) += modulus * rate;
    }
    const Tensor stress = weighted_stress(cell, q, now[q], pressures[q]);
    for (int i = 0; i < 3; ++i)
      for (int j = 0; j < 3; ++j)
        if (component_of<dim>(i, j) >= 0)
          pulls.row(i * n + q) += stress(i, j) * cell.slopes.row(j * n + q);
  }
  Matrix local = strain_rates.transpose() * stress_rates +
                 volume_rates.transpose() * Matrix(cell.bulk * volume_rates);
  const Matrix geometric = cell.slopes.topRows(dim * n).transpose() * pulls.topRows(dim * n);
  for (int d = 0; d < dim; ++d) local.block(d * m, d * m, m, m) += geometric;
  if (dim == 2)
    local.block(m, m, m, m) += cell.slopes.bottomRows(n).transpose() * pulls.bottomRows(n);
  return local;
}

template <int dim>
SparseMatrix Solid<dim>::tangent(const Vector& displacement, const Vector& change) const {
  Triplets entries;
  for (const Cell& cell : cells_) {
    const Matrix local = cell_tangent(cell, displacement, change);
    const Index m = cell.entries.size();
    for (Index j = 0; j < dim * m; ++j)
      for (Index i = 0; i < dim * m; ++i)
        entries.emplace_back(cell.entries[i % m] + i / m, cell.entries[j % m] + j / m,
                             (local(i, j) + local(j, i)) / 2);
  }
  return support_ + sparse_matrix(displacement.size(), displacement.size(), entries);
}

template <int dim>
double Solid<dim>::energy(const Vector& displacement) const {
  double sum = displacement.dot(support_ * displacement) / 2;
  for (const Cell& cell : cells_) {
    const std::vector<Strain> now = strains(cell, displacement);
    const Vector changes = dilatations(now);
    sum += changes.dot(cell.bulk.lazyProduct(changes)) / 2;
    for (Index q = 0; q < cell.weights.size(); ++q)
      sum += cell.weights[q] * cell.materials[q]->energy(now[q].green);
  }
  return sum;
}

/// The energy does not tell a cell that is inside out from a sound one.
template <int dim>
double Solid<dim>::safe_share(const Vector& displacement, const Vector& change) const {
  double steepest = 0;
  for (const Cell& cell : cells_) {
    for (const Tensor& h : gradients(cell, displacement))
      if ((Tensor::Identity() + h).determinant() <= 0 || (dim == 2 && h(2, 2) < -0.5)) return 0;
    for (const Tensor& h : gradients(cell, change))
      steepest = std::max(steepest, h.cwiseAbs().maxCoeff());
  }
  return 1 / std::max(4 * steepest, 1.0);
}

template <int dim>
Matrix Solid<dim>::stresses(const Vector& displacement, bool large) const {
  const Matrix& values = space_.nodes.values;
  const Matrix to_nodes = values * symmetric_inverse(values.transpose() * values);
  Matrix all(9, space_.nodes.of_cell.size());
  Matrix cauchy(9, values.rows());
  for (Index first = 0; const Cell& cell : cells_) {
    const std::vector<Strain> now = strains(cell, displacement, large);
    const Vector pressures = cell.bulk * dilatations(now);
    for (Index q = 0; q < cauchy.cols(); ++q) {
      const Tensor& f = now[q].deformation;
      Tensor::Map(&cauchy(0, q)) = f * weighted_stress(cell, q, now[q], pressures[q]) *
                                   f.transpose() / (cell.weights[q] * f.determinant());
    }
    all.middleCols(std::exchange(first, first + values.cols()), values.cols()) = cauchy * to_nodes;
  }
  return all;
}

template class Solid<2>;
template class Solid<3>;

}  // namespace intima
