#include "intima/structure/solid.h"

#include <Eigen/LU>

#include <numeric>

#include "intima/fem/integrals.h"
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

}  // namespace

template <int dim>
Solid<dim>::Solid(Space<dim> space, const ByRegion<Properties>& properties)
    : space_(std::move(space)), entry_of_node_(space_.nodes.size()), stride_(space_.nodes.size()) {
  std::iota(entry_of_node_.begin(), entry_of_node_.end(), 0);
  add_cells(properties, false);
}

template <int dim>
Solid<dim>::Solid(Space<dim> space, const ByRegion<Properties>& properties,
                  const std::vector<int>& first_nodes)
    : space_(std::move(space)), entry_of_node_(space_.nodes.size(), -1) {
  int size = 0;
  for (const int node : first_nodes) entry_of_node_.at(node) = std::exchange(size, size + dim);
  for (int& entry : entry_of_node_)
    if (entry < 0) entry = std::exchange(size, size + dim);
  add_cells(properties, true);
}

template <int dim>
void Solid<dim>::add_cells(const ByRegion<Properties>& properties, bool condensed) {
  support_.resize(space_.size(), space_.size());
  const Matrix polynomials = pressure_polynomials(space_);
  const Matrix& values = space_.nodes.values;
  for (int number = 0; number < space_.n_cells(); ++number) {
    Cell& cell = cells_.emplace_back();
    cell.entries =
        space_.nodes.of_cell.col(number).unaryExpr([&](int node) { return entry_of(node); });
    cell.slopes.resize(dim, values.size());
    for (int d = 0; d < dim; ++d)
      cell.slopes.row(d) = space_.derivatives(number, d).transpose().reshaped();
    const Matrix points = values * Matrix(space_.points_of(number).transpose());
    Vector stiffnesses(values.rows());
    for (Index q = 0; q < values.rows(); ++q) {
      const Properties here = properties(space_.regions[number], points.row(q).transpose());
      const double weight = space_.weights(q, number);
      const double whole = here.material->volume_stiffness();
      const double shear = here.material->shear_modulus();
      double stiff = condensed ? whole : 0;
      if (space_.pressure.size() > 0) stiff = std::max(whole - mild_bulk * shear, 1e-3 * shear);
      cell.samples.push_back({here.material, weight, weight * here.density,
                              weight * (whole - stiff), stiff != 0 ? 1 / stiff : 0,
                              space_.inverse_radius(q, number)});
      cell.large = here.large;
      stiffnesses[q] = weight * stiff;
    }
    if (!condensed) continue;
    const Matrix tests = polynomials.transpose() * space_.weights.col(number).asDiagonal();
    const Matrix projection = polynomials * Matrix(symmetric_inverse(tests * polynomials) * tests);
    cell.bulk = projection.transpose() * Matrix(stiffnesses.asDiagonal() * projection);
  }
}

template <int dim>
Matrix Solid<dim>::cell_mass(int cell) const {
  const Matrix& values = space_.nodes.values;
  Matrix mass = Matrix::Zero(values.cols(), values.cols());
  for (Index q = 0; const Sample& sample : cells_[cell].samples) {
    for (Index j = 0; j < mass.cols(); ++j)
      for (Index i = 0; i < mass.rows(); ++i)
        mass(i, j) += sample.mass * values(q, i) * values(q, j);
    ++q;
  }
  return mass;
}

template <int dim>
SparseMatrix Solid<dim>::mass() const {
  Triplets entries;
  for (int cell = 0; cell < space_.n_cells(); ++cell)
    add_scalar(cell_mass(cell), cells_[cell].entries, entries);
  return sparse_matrix(space_.size(), space_.size(), entries);
}

template <int dim>
void Solid<dim>::add_scalar(const Matrix& local, const Eigen::VectorXi& entries,
                            Triplets& matrix) const {
  for (Index i = 0; i < local.rows(); ++i)
    for (Index j = 0; j < local.cols(); ++j)
      for (int d = 0; d < dim && local(i, j) != 0; ++d)
        matrix.emplace_back(entries[i] + d * stride_, entries[j] + d * stride_, local(i, j));
}

template <int dim>
SparseMatrix Solid<dim>::boundary_matrix(const std::string& name,
                                         const ByRegion<double>& coefficient) const {
  Triplets entries;
  for (const BoundaryPoint<dim>& at : boundary_quadrature(space_, name))
    add_scalar(at.weight * coefficient(space_.regions[at.cell], at.point) *
                   at.values.lazyProduct(at.values.transpose()),
               cells_[at.cell].entries, entries);
  return sparse_matrix(space_.size(), space_.size(), entries);
}

template <int dim>
void Solid<dim>::gather(const Cell& cell, const Vector& field, Nodal& nodal) const {
  nodal.resize(dim, cell.entries.size());
  for (Index i = 0; i < nodal.cols(); ++i)
    for (int d = 0; d < dim; ++d) nodal(d, i) = field[cell.entries[i] + d * stride_];
}

/// In 2D its last entry is the hoop strain.
template <int dim>
inline Material::Tensor Solid<dim>::gradient(const Cell& cell, Index point,
                                             const Nodal& nodal) const {
  const Index m = cell.entries.size();
  Eigen::Matrix<double, dim, dim> sum = decltype(sum)::Zero();
  for (Index i = 0; i < m; ++i)
    sum.noalias() += nodal.col(i) * cell.slopes.col(point * m + i).transpose();
  Tensor whole = Tensor::Zero();
  whole.topLeftCorner<dim, dim>() = sum;
  for (Index i = 0; i < m && space_.axisymmetric; ++i)
    whole(2, 2) += cell.samples[point].curvature * space_.nodes.values(point, i) * nodal(1, i);
  return whole;
}

template <int dim>
void Solid<dim>::find_strains(int number, const Vector& displacement, bool large,
                              std::vector<Strain>& strains) const {
  const Cell& cell = cells_[number];
  strains.resize(cell.samples.size());
  Nodal nodal;
  gather(cell, displacement, nodal);
  for (Index q = 0; q < std::ssize(strains); ++q) {
    Strain& strain = strains[q];
    const Tensor h = gradient(cell, q, nodal);
    const double turns = large && cell.large ? 1 : 0;
    // In 2D, a strain has no shear out of the plane.
    const Eigen::Matrix<double, dim, dim> own = h.topLeftCorner<dim, dim>();
    strain.deformation = Tensor::Identity() + turns * h;
    strain.green.setZero();
    strain.green.template topLeftCorner<dim, dim>() =
        (own + own.transpose() + turns * own.transpose() * own) / 2;
    if (dim == 2) strain.green(2, 2) = h(2, 2) * (1 + turns * h(2, 2) / 2);
    strain.dilatation = cell.samples[q].material->dilatation(strain.green);
    strain.unknown = 0;
    for (Index k = 0; k < space_.pressure.of_cell.rows(); ++k)
      strain.unknown += space_.pressure.values(q, k) *
                        displacement[space_.vector_size() + space_.pressure.of_cell(k, number)];
    strain.pressure =
        cell.samples[q].bulk * strain.dilatation.value + cell.samples[q].weight * strain.unknown;
  }
  for (Index j = 0; j < cell.bulk.cols(); ++j)
    for (Index q = 0; q < cell.bulk.rows(); ++q)
      strains[q].pressure += cell.bulk(q, j) * strains[j].dilatation.value;
}

template <int dim>
Material::Tensor Solid<dim>::weighted_stress(const Sample& sample, const Strain& strain) {
  return sample.weight * sample.material->stress(strain.green) +
         strain.pressure * strain.dilatation.gradient;
}

template <int dim>
Vector Solid<dim>::force(const Vector& displacement) const {
  Vector force = support_ * displacement;
  std::vector<Strain> strains;
  const Index m = space_.nodes.of_cell.rows();
  Nodal nodal(dim, m);
  for (int number = 0; number < space_.n_cells(); ++number) {
    const Cell& cell = cells_[number];
    find_strains(number, displacement, true, strains);
    nodal.setZero();
    for (Index q = 0; q < std::ssize(strains); ++q) {
      const Sample& sample = cell.samples[q];
      const Tensor stress = weighted_stress(sample, strains[q]);
      const Tensor& f = strains[q].deformation;
      const Eigen::Matrix<double, dim, dim> piola =
          f.topLeftCorner<dim, dim>() * stress.topLeftCorner<dim, dim>();
      for (Index i = 0; i < m; ++i) nodal.col(i).noalias() += piola * cell.slopes.col(q * m + i);
      if (space_.axisymmetric)
        nodal.row(1) += sample.curvature * f(2, 2) * stress(2, 2) * space_.nodes.values.row(q);
      for (Index k = 0; k < space_.pressure.of_cell.rows(); ++k)
        force[space_.vector_size() + space_.pressure.of_cell(k, number)] +=
            sample.weight * space_.pressure.values(q, k) *
            (strains[q].dilatation.value - sample.compliance * strains[q].unknown);
    }
    for (Index i = 0; i < m; ++i)
      for (int d = 0; d < dim; ++d) force[cell.entries[i] + d * stride_] += nodal(d, i);
  }
  return force;
}

/// A condensed pressure is still an unknown of Newton's method, and so lacks what the last change
/// added to the dilatation in second order. With that, a nearly incompressible body would converge
/// only from very near.
template <int dim>
void Solid<dim>::lag_pressures(const Cell& cell, const Vector& change,
                               std::vector<Strain>& strains) const {
  Nodal nodal;
  gather(cell, change, nodal);
  const Vector pressures =
      cell.bulk * Vector::NullaryExpr(std::ssize(strains), [&](Index q) {
                    const Tensor step = gradient(cell, q, nodal);
                    const Tensor rate = (strains[q].deformation - step).transpose() * step;
                    const auto before = cell.samples[q].material->dilatation(
                        strains[q].green - (rate + rate.transpose() + step.transpose() * step) / 2);
                    return before.value + before.gradient.cwiseProduct(rate).sum();
                  }).eval();
  for (Index q = 0; q < pressures.size(); ++q) strains[q].pressure = pressures[q];
}

template <int dim>
void Solid<dim>::add_cell_tangent(int number, const Vector& displacement, const Vector& change,
                                  Matrix& local) const {
  constexpr int size = dim == 2 ? 4 : 6;
  static const std::vector<Tensor> basis = strain_basis<dim>();
  const Cell& cell = cells_[number];
  const Index m = cell.entries.size();
  std::vector<Strain> strains;
  find_strains(number, displacement, true, strains);
  if (cell.bulk.size() > 0) lag_pressures(cell, change, strains);

  // For each unknown, the changes of the strain and of the dilatation.
  Eigen::Matrix<double, size, Eigen::Dynamic> rates(size, dim * m);
  Matrix swellings(dim * m, strains.size());
  for (Index q = 0; q < std::ssize(strains); ++q) {
    const Sample& sample = cell.samples[q];
    const Strain& now = strains[q];
    const auto slope = [&](Index i) { return cell.slopes.col(q * m + i); };
    const auto hoop = [&](Index i) { return sample.curvature * space_.nodes.values(q, i); };
    Eigen::Matrix<double, size, size> moduli;
    Eigen::Matrix<double, size, 1> swelling;
    for (int k = 0; k < size; ++k) {
      const Tensor pushed = now.deformation * basis[k];
      for (Index i = 0; i < m; ++i) {
        const PointIn<dim> rate = pushed.topLeftCorner<dim, dim>() * slope(i);
        for (int d = 0; d < dim; ++d) rates(k, d * m + i) = rate[d];
        if (dim == 2) rates(k, m + i) += pushed(2, 2) * hoop(i);
      }
      swelling[k] = now.dilatation.gradient.cwiseProduct(basis[k]).sum();
      const Tensor step = Material::difference_step * basis[k];
      const Tensor response = sample.weight * sample.material->tangent(now.green, basis[k]) +
                              now.pressure / (2 * Material::difference_step) *
                                  (sample.material->dilatation(now.green + step).gradient -
                                   sample.material->dilatation(now.green - step).gradient);
      for (int l = 0; l < size; ++l) moduli(l, k) = response.cwiseProduct(basis[l]).sum();
    }
    moduli =
        ((moduli + moduli.transpose()) / 2 + sample.bulk * swelling * swelling.transpose()).eval();
    for (Index j = 0; j < dim * m; ++j) {
      swellings(j, q) = swelling.dot(rates.col(j));
      const Eigen::Matrix<double, size, 1> response = moduli * rates.col(j);
      for (Index i = j; i < dim * m; ++i) local(i, j) += rates.col(i).dot(response);
    }

    const Tensor stress = cell.large ? weighted_stress(sample, now) : Tensor::Zero();
    for (Index j = 0; j < m; ++j) {
      const PointIn<dim> pull = stress.topLeftCorner<dim, dim>() * slope(j);
      for (Index i = j; i < m; ++i) {
        for (int d = 0; d < dim; ++d) local(d * m + i, d * m + j) += slope(i).dot(pull);
        if (dim == 2) local(m + i, m + j) += hoop(i) * stress(2, 2) * hoop(j);
      }
    }
    for (Index k = dim * m; k < local.rows(); ++k) {
      const double test = sample.weight * space_.pressure.values(q, k - dim * m);
      local.row(k).head(dim * m) += test * swellings.col(q);
      local.row(k).tail(local.cols() - dim * m) -=
          test * sample.compliance * space_.pressure.values.row(q);
    }
  }
  if (cell.bulk.size() > 0) local += swellings * Matrix(cell.bulk * swellings.transpose());
  for (Index j = 1; j < local.cols(); ++j) local.col(j).head(j) = local.row(j).head(j);
}

template <int dim>
SparseMatrix Solid<dim>::tangent(const Vector& displacement, const Vector& change) const {
  Triplets entries;
  const Eigen::MatrixXi in_space = space_.entries(true);
  const Index m = space_.nodes.of_cell.rows();
  Matrix local;
  for (int number = 0; number < space_.n_cells(); ++number) {
    add_cell_tangent(number, displacement, change, local.setZero(in_space.rows(), in_space.rows()));
    const auto entry = [&](Index i) {
      return i < dim * m ? cells_[number].entries[i % m] + i / m * stride_ : in_space(i, number);
    };
    for (Index j = 0; j < local.cols(); ++j)
      for (Index i = 0; i < local.rows(); ++i)
        entries.emplace_back(entry(i), entry(j), local(i, j));
  }
  return support_ + sparse_matrix(displacement.size(), displacement.size(), entries);
}

/// With a pressure among the unknowns, it is stationary in that.
template <int dim>
double Solid<dim>::energy(const Vector& displacement) const {
  double sum = displacement.dot(support_ * displacement) / 2;
  std::vector<Strain> strains;
  for (int number = 0; number < space_.n_cells(); ++number) {
    find_strains(number, displacement, true, strains);
    for (Index q = 0; const Sample& sample : cells_[number].samples) {
      const Strain& now = strains[q++];
      sum += now.pressure * now.dilatation.value / 2 +
             sample.weight *
                 (sample.material->energy(now.green) +
                  now.unknown * (now.dilatation.value - sample.compliance * now.unknown) / 2);
    }
  }
  return sum;
}

template <int dim>
std::pair<double, int> Solid<dim>::least_volume(const Vector& displacement) const {
  std::pair<double, int> least(INFINITY, 0);
  Nodal nodal;
  for (int number = 0; const Cell& cell : cells_) {
    gather(cell, displacement, nodal);
    for (Index q = 0; q < std::ssize(cell.samples) && cell.large; ++q) {
      const Tensor f = Tensor::Identity() + gradient(cell, q, nodal);
      const double volume = dim == 2 && f(2, 2) <= 0 ? f(2, 2) : f.determinant();
      if (!(volume >= least.first)) least = {volume, number};
    }
    ++number;
  }
  return least;
}

/// The energy does not tell a cell that is inside out from a sound one.
template <int dim>
double Solid<dim>::safe_share(const Vector& displacement, const Vector& change) const {
  if (!(least_volume(displacement).first > 0)) return 0;
  double steepest = 0;
  Nodal nodal;
  for (const Cell& cell : cells_) {
    gather(cell, change, nodal);
    for (Index q = 0; q < std::ssize(cell.samples) && cell.large; ++q)
      steepest = std::max(steepest, gradient(cell, q, nodal).cwiseAbs().maxCoeff());
  }
  return 1 / std::max(4 * steepest, 1.0);
}

template <int dim>
Matrix Solid<dim>::stresses(const Vector& displacement, bool large) const {
  // By the polynomials of one degree less on a simplex, whose rule has few points to spare.
  const Matrix& values = space_.nodes.values;
  const Matrix fitted =
      space_.simplices ? space_.corner_shapes() : Matrix::Identity(values.cols(), values.cols());
  const Matrix tests = values * fitted.transpose();
  const Matrix weighted = space_.rule.weights.asDiagonal() * tests;
  const Matrix to_nodes =
      weighted * Matrix(symmetric_inverse(weighted.transpose() * tests) * fitted);
  Matrix all(9, space_.nodes.of_cell.size());
  Matrix cauchy(9, values.rows());
  std::vector<Strain> strains;
  for (int number = 0; number < space_.n_cells(); ++number) {
    find_strains(number, displacement, large, strains);
    for (Index q = 0; q < cauchy.cols(); ++q) {
      const Sample& sample = cells_[number].samples[q];
      const Tensor& f = strains[q].deformation;
      Tensor::Map(&cauchy(0, q)) = f * weighted_stress(sample, strains[q]) * f.transpose() /
                                   (sample.weight * f.determinant());
    }
    all.middleCols(number * values.cols(), values.cols()) = cauchy * to_nodes;
  }
  return all;
}

template class Solid<2>;
template class Solid<3>;

}  // namespace intima
