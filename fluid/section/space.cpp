#include "intima/fluid/section/space.h"

#include <deal.II/base/multithread_info.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/manifold.h>

#include <numbers>
#include <unordered_map>

#include "intima/core/backend.h"
#include "intima/core/error.h"
#include "intima/core/numerics/communicator.h"

namespace intima {
namespace {

using Grid = dealii::Triangulation<2>;

/// The chart (x, y / radius(x)), in which a vessel of varying radius is a rectangle.
class RadiusManifold : public dealii::ChartManifold<2> {
 public:
  explicit RadiusManifold(std::function<double(double)> radius) : radius_(std::move(radius)) {}

  std::unique_ptr<dealii::Manifold<2>> clone() const override {
    return std::make_unique<RadiusManifold>(radius_);
  }
  dealii::Point<2> pull_back(const dealii::Point<2>& point) const override {
    return {point[0], point[1] / radius_(point[0])};
  }
  dealii::Point<2> push_forward(const dealii::Point<2>& point) const override {
    return {point[0], point[1] * radius_(point[0])};
  }

 private:
  std::function<double(double)> radius_;
};

/// Puts the nodes of a cell with a bent edge where the mesh's arcs say.
class ArcMapping : public dealii::MappingQ<2> {
 public:
  ArcMapping(const VesselMesh& mesh, int degree)
      : MappingQ(mesh.radius || !mesh.arcs.empty() ? degree : 1),
        mesh_(mesh),
        unit_points_(dealii::FE_Q<2>(get_degree()).get_unit_support_points()) {}

  std::unique_ptr<dealii::Mapping<2>> clone() const override {
    return std::make_unique<ArcMapping>(mesh_, get_degree());
  }

 protected:
  std::vector<dealii::Point<2>> compute_mapping_support_points(
      const Grid::cell_iterator& cell) const override {
    const auto corner = [&](int i) {
      return static_cast<int>(cell->vertex_index(std::array{0, 1, 3, 2}[i % 4]));
    };
    bool bent = false;
    for (int i = 0; i < 4; ++i) bent = bent || mesh_.is_bent(corner(i), corner(i + 1));
    if (!bent) return MappingQ::compute_mapping_support_points(cell);
    CellEdges edges;
    for (int i = 0; i < 4; ++i) edges.push_back(mesh_.edge(corner(i), corner(i + 1)));
    const CellMap map = fill_cell(edges);
    std::vector<dealii::Point<2>> points;
    for (const auto& unit : unit_points_) {
      const Point point = map(unit[0], unit[1]);
      points.emplace_back(point.x(), point.y());
    }
    return points;
  }

 private:
  const VesselMesh& mesh_;
  std::vector<dealii::Point<2>> unit_points_;
};

/// Until it is told otherwise, p4est logs to standard output. Given a communicator, it would wait
/// for ranks that may have no part in this run.
void silence_p4est() {
  if (sc_package_id < 0) sc_init(MPI_COMM_NULL, 0, 0, nullptr, SC_LP_SILENT);
  if (p4est_package_id < 0) p4est_init(nullptr, SC_LP_SILENT);
}

std::unique_ptr<Grid> make_grid(const VesselMesh& mesh, bool whole) {
  std::vector<dealii::Point<2>> vertices;
  vertices.reserve(mesh.vertices.size());
  for (const Point& vertex : mesh.vertices) vertices.emplace_back(vertex.x(), vertex.y());
  std::vector<dealii::CellData<2>> cells(mesh.cells.size());
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const auto& c = mesh.cells[i];
    const std::array<int, 4> lexicographic = {c[0], c[1], c[3], c[2]};
    cells[i].vertices.assign(lexicographic.begin(), lexicographic.end());
  }
  dealii::GridTools::consistently_order_cells(cells);

  std::unique_ptr<Grid> grid;
  if (ranks::size() > 1 && !whole) {
    silence_p4est();
    grid = std::make_unique<dealii::parallel::distributed::Triangulation<2>>(
        MPI_Comm_f2c(ranks::communicator()));
  } else {
    grid = std::make_unique<Grid>();
  }
  grid->create_triangulation(vertices, cells, {});
  if (mesh.radius) {
    grid->set_all_manifold_ids(1);
    grid->set_manifold(1, RadiusManifold(mesh.radius));
  }
  return grid;
}

struct Numbering {
  std::vector<int> ids;
  std::vector<double> owned;
  int global_size = 0;
};

void tabulate(const dealii::FE_Q<2>& element, const dealii::Quadrature<2>& rule, NodeSet& nodes) {
  const auto order = element.get_poly_space_numbering_inverse();
  nodes.values.resize(rule.size(), std::ssize(order));
  nodes.slopes = {nodes.values, nodes.values};
  for (unsigned q = 0; q < rule.size(); ++q) {
    for (unsigned i = 0; i < order.size(); ++i) {
      nodes.values(q, i) = element.shape_value(order[i], rule.point(q));
      for (int d = 0; d < 2; ++d)
        nodes.slopes[d](q, i) = element.shape_grad(order[i], rule.point(q))[d];
    }
  }
}

Numbering number_nodes(const Grid& grid, const dealii::Mapping<2>& mapping,
                       const dealii::FE_Q<2>& element, int n_cells, NodeSet& nodes) {
  dealii::DoFHandler<2> handler(grid);
  handler.distribute_dofs(element);
  const auto order = element.get_poly_space_numbering_inverse();
  dealii::FEValues<2> at_nodes(mapping, element, element.get_unit_support_points(),
                               dealii::update_quadrature_points);
  Numbering numbering;
  numbering.global_size = static_cast<int>(handler.n_dofs());
  std::unordered_map<dealii::types::global_dof_index, int> local;
  std::vector<dealii::types::global_dof_index> dofs(order.size());
  nodes.of_cell.resize(std::ssize(order), n_cells);
  int column = 0;
  for (const auto& cell : handler.active_cell_iterators()) {
    if (!cell->is_locally_owned()) continue;
    cell->get_dof_indices(dofs);
    at_nodes.reinit(cell);
    for (unsigned i = 0; i < order.size(); ++i) {
      const auto dof = dofs[order[i]];
      const auto [entry, is_new] = local.emplace(dof, nodes.size());
      nodes.of_cell(i, column) = entry->second;
      if (!is_new) continue;
      const auto& point = at_nodes.quadrature_point(order[i]);
      nodes.points.emplace_back(point[0], point[1]);
      numbering.ids.push_back(static_cast<int>(dof));
      numbering.owned.push_back(handler.locally_owned_dofs().is_element(dof) ? 1 : 0);
    }
    ++column;
  }
  return numbering;
}

void evaluate_geometry(const Grid& grid, dealii::FEValues<2>& values, Space& space) {
  space.weights.setZero(values.n_quadrature_points, space.n_cells());
  space.inverse_radius = space.weights;
  for (auto& row : space.inverse_jacobian) row = {space.weights, space.weights};
  for (int c = 0; c < space.n_cells(); ++c) {
    values.reinit(Grid::cell_iterator(&grid, 0, space.cells[c]));
    for (unsigned q = 0; q < values.n_quadrature_points; ++q) {
      const double y = values.quadrature_point(q)[1];
      space.weights(q, c) = values.JxW(q) * (space.axisymmetric ? 2 * std::numbers::pi * y : 1);
      if (space.axisymmetric) space.inverse_radius(q, c) = 1 / y;
      for (int i = 0; i < 2; ++i)
        for (int j = 0; j < 2; ++j)
          space.inverse_jacobian[i][j](q, c) = values.inverse_jacobian(q)[i][j];
    }
  }
}

template <bool whole>
Space space_of(const VesselMesh& mesh, int degree, int quadrature_points) {
  dealii::MultithreadInfo::set_thread_limit(1);
  const auto grid = make_grid(mesh, whole);
  Space space;
  space.degree = degree;
  space.axisymmetric = mesh.axisymmetric;
  for (const auto& cell : grid->active_cell_iterators())
    if (cell->is_locally_owned()) space.cells.push_back(cell->index());

  const ArcMapping mapping(mesh, degree);
  const dealii::FE_Q<2> velocity_element(degree);
  const dealii::QGauss<2> rule(quadrature_points);
  tabulate(velocity_element, rule, space.velocity);
  const Numbering u =
      number_nodes(*grid, mapping, velocity_element, space.n_cells(), space.velocity);
  Numbering p;
  if (degree > 1) {
    const dealii::FE_Q<2> pressure_element(degree - 1);
    tabulate(pressure_element, rule, space.pressure);
    p = number_nodes(*grid, mapping, pressure_element, space.n_cells(), space.pressure);
  }
  std::vector<double> owned;
  for (const Numbering* block : std::array<const Numbering*, 3>{&u, &u, &p}) {
    for (const int id : block->ids) space.ids.push_back(space.global_size + id);
    owned.insert(owned.end(), block->owned.begin(), block->owned.end());
    space.global_size += block->global_size;
  }
  space.owned = to_vector(owned);

  dealii::FEValues<2> values(mapping, velocity_element, rule,
                             dealii::update_JxW_values | dealii::update_inverse_jacobians |
                                 dealii::update_quadrature_points);
  evaluate_geometry(*grid, values, space);
  if (ranks::max((space.weights.array() > 0).all() ? 0 : 1) > 0)
    throw InputError(
        "a cell is inside out: the radius changes too abruptly for the mesh. Smooth the radius, or "
        "give more cells along the vessel.");
  return space;
}

}  // namespace

extern "C" const Entry<make_space> intima_space = space_of<false>;
extern "C" const Entry<make_whole_space> intima_whole_space = space_of<true>;

}  // namespace intima
