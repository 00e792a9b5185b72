#include "intima/quantities/observers/region_states.h"

namespace intima {
namespace {

/// Straight simplices between the nodes of one of degree 2, in deal.II's order of those.
const std::vector<int>& pieces_of_simplex(int dimension) {
  static const std::vector<int> triangles = {0, 3, 5, 3, 1, 4, 5, 4, 2, 3, 4, 5};
  static const std::vector<int> tetrahedra = {0, 4, 6, 7, 4, 1, 5, 8, 6, 5, 2, 9, 7, 8, 9, 3,
                                              4, 5, 6, 8, 4, 6, 7, 8, 6, 7, 8, 9, 5, 6, 8, 9};
  return dimension == 2 ? triangles : tetrahedra;
}

/// The points of a field. Simplices share theirs within a region, and other cells have their own.
template <int dim>
class FieldPoints {
 public:
  FieldPoints(const std::string& name, const Space<dim>& space) : space_(space) {
    const Eigen::MatrixXi& nodes = space.nodes.of_cell;
    std::map<std::pair<int, Index>, int> numbers;
    Triplets shares;
    for (Index k = 0; k < nodes.size(); ++k) {
      const std::pair<int, Index> key(space.regions[k / nodes.rows()],
                                      space.simplices ? nodes(k) : k);
      shares.emplace_back(k, numbers.try_emplace(key, numbers.size()).first->second, 1);
    }
    sums_ = sparse_matrix(nodes.size(), std::ssize(numbers), shares);
    counts_ = sums_.transpose() * Vector::Ones(nodes.size());
    cells = {.name = name, .dimension = dim, .subdivisions = space.degree};
    cells.points = vectors_of(space.places().reshaped());
    for (int cell = 0; cell < space.n_cells() && space.simplices; ++cell)
      for (const int i : pieces_of_simplex(dim))
        cells.simplices.push_back(shares[cell * nodes.rows() + i].col());
  }

  /// From a column for each node of each cell.
  Matrix means_of(const Matrix& values) const {
    return values * sums_ * counts_.cwiseInverse().asDiagonal();
  }

  Points vectors_of(const Vector& local) const {
    return means_of(Matrix::NullaryExpr(3, sums_.rows(), [&](Index d, Index k) {
      return d < dim ? local[d * space_.nodes.size() + space_.nodes.of_cell(k)] : 0;
    }));
  }

  Vector volumes() const {
    return sums_.transpose() * Matrix(space_.nodes.values.transpose() * space_.weights).reshaped();
  }

  Field cells;

 private:
  const Space<dim>& space_;
  SparseMatrix sums_;
  Vector counts_;
};

}  // namespace

template <int dim>
Matrix pressures_by_cell(const Space<dim>& space, const Vector& flow) {
  Matrix to_nodes(space.nodes.of_cell.rows(), space.pressure.of_cell.rows());
  for (Index i = 0; i < to_nodes.rows(); ++i)
    to_nodes.row(i) = space.pressure.shapes(space.nodes.units[i]).col(0);
  return to_nodes * Matrix(space.pressure.of_cell.unaryExpr(
                        [&](int node) { return flow[space.vector_size() + node]; }));
}

template <int dim>
FluidState state_of(const Flow<dim>& flow) {
  const FieldPoints<dim> points("fluid", flow.space());
  const Matrix pressures = pressures_by_cell(flow.space(), flow.flow()).reshaped().transpose();
  FluidState state{points.cells, points.volumes(), points.vectors_of(flow.flow()),
                   points.means_of(pressures).transpose()};
  state.cells.quantities = {{"displacement", points.vectors_of(flow.displacement())}};
  return state;
}

template <int dim>
SolidState state_of(const Body<dim>& body) {
  const Space<dim>& space = body.space();
  const FieldPoints<dim> points("solid", space);
  const Motion& motion = body.motion();
  SolidState state{points.cells,
                   points.volumes(),
                   points.vectors_of(motion.displacement),
                   points.vectors_of(motion.velocity),
                   points.means_of(body.solid().stresses(motion.displacement, true)),
                   space.axisymmetric};
  state.cells.quantities = {{"region", points.means_of(Matrix::NullaryExpr(
                                           1, space.nodes.of_cell.size(), [&](Index, Index k) {
                                             return space.regions[k / space.nodes.of_cell.rows()];
                                           }))}};
  return state;
}

template Matrix pressures_by_cell(const Space<2>&, const Vector&);
template Matrix pressures_by_cell(const Space<3>&, const Vector&);
template FluidState state_of(const Flow<2>&);
template FluidState state_of(const Flow<3>&);
template SolidState state_of(const Body<2>&);
template SolidState state_of(const Body<3>&);

}  // namespace intima
