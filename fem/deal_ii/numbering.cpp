#include "intima/fem/deal_ii/numbering.h"

#include <deal.II/base/multithread_info.h>
#include <deal.II/base/partitioner.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>

#include <numeric>

#include "intima/core/backend.h"
#include "intima/core/numerics/communicator.h"
#include "intima/fem/deal_ii/grid.h"

namespace intima {
namespace {

/// A Lagrange element, and deal.II's number for each of its shape functions in our order.
template <int dim>
struct Element {
  Element(bool simplex, int degree) {
    if (simplex) {
      if (degree > 2) throw std::invalid_argument("deal.II's simplices are of degree 1 or 2");
      basis = std::make_shared<dealii::FE_SimplexP<dim>>(degree);
      order.resize(basis->n_dofs_per_cell());
      std::iota(order.begin(), order.end(), 0);
    } else {
      const auto cube = std::make_shared<dealii::FE_Q<dim>>(degree);
      order = cube->get_poly_space_numbering_inverse();
      basis = cube;
    }
  }

  Matrix operator()(const PointIn<dim>& unit) const {
    const dealii::Point<dim> point = to_deal_ii<dim>(unit);
    Matrix shapes(order.size(), 1 + dim);
    for (Index row = 0; const unsigned i : order)
      shapes.row(row++) << basis->shape_value(i, point),
          from_deal_ii<dim>(basis->shape_grad(i, point)).transpose();
    return shapes;
  }

  std::shared_ptr<const dealii::FiniteElement<dim>> basis;
  std::vector<unsigned> order;
};

template <int dim>
dealii::Quadrature<dim> gauss_rule(bool simplex, int points) {
  if (simplex) return dealii::QWitherdenVincentSimplex<dim>(std::min(points, 4));
  return dealii::QGauss<dim>(points);
}

template <int dim>
ReferenceRule<dim> rule_of(const std::vector<dealii::Point<dim>>& points,
                           const std::vector<double>& weights) {
  ReferenceRule<dim> rule{{}, to_vector(weights), PointIn<dim>::Zero()};
  for (const auto& point : points) rule.points.push_back(from_deal_ii<dim>(point));
  return rule;
}

template <int dim>
std::vector<ReferenceRule<dim>> side_rules(bool simplex, int points) {
  const Element<dim> linear(simplex, 1);
  dealii::Triangulation<dim> reference;
  dealii::GridGenerator::reference_cell(reference, linear.basis->reference_cell());
  dealii::FEFaceValues<dim> values(
      *linear.basis, gauss_rule<dim - 1>(simplex, points),
      dealii::update_quadrature_points | dealii::update_JxW_values | dealii::update_normal_vectors);
  std::vector<ReferenceRule<dim>> rules;
  for (const unsigned side : reference.begin()->face_indices()) {
    values.reinit(reference.begin(), side);
    rules.push_back(rule_of<dim>(values.get_quadrature_points(), values.get_JxW_values()));
    rules.back().normal = from_deal_ii<dim>(values.normal_vector(0));
  }
  return rules;
}

template <int dim>
void tabulate(const Element<dim>& element, const ReferenceRule<dim>& rule, NodeSet<dim>& nodes) {
  nodes.shapes = element;
  for (const unsigned i : element.order)
    nodes.units.push_back(from_deal_ii<dim>(element.basis->unit_support_point(i)));
  nodes.values.resize(std::ssize(rule.points), std::ssize(element.order));
  nodes.slopes.fill(nodes.values);
  for (Index q = 0; q < nodes.values.rows(); ++q) {
    const Matrix shapes = element(rule.points[q]);
    nodes.values.row(q) = shapes.col(0);
    for (int d = 0; d < dim; ++d) nodes.slopes[d].row(q) = shapes.col(1 + d);
  }
}

/// deal.II's unknowns for one element.
template <int dim>
class Unknowns {
 public:
  Unknowns(const Grid<dim>& grid, Element<dim> element)
      : grid_(grid), element_(std::move(element)), handler_(grid.triangulation()) {
    handler_.distribute_dofs(*element_.basis);
  }

  bool touches_owned(const typename Grid<dim>::Cell& cell) const {
    const auto& all = on(cell);
    return std::any_of(all.begin(), all.end(), [&](unsigned id) { return owns(id); });
  }

  /// Numbers the nodes of these cells, in the order in which they are met.
  void fill(const std::vector<typename Grid<dim>::Cell>& cells, const ReferenceRule<dim>& rule,
            NodeSet<dim>& nodes) {
    tabulate(element_, rule, nodes);
    dealii::FEValues<dim> at_nodes(grid_.mapping(), *element_.basis,
                                   element_.basis->get_unit_support_points(),
                                   dealii::update_quadrature_points);
    std::vector<int> local(handler_.n_dofs(), -1);
    nodes.of_cell.resize(std::ssize(element_.order), std::ssize(cells));
    for (Index k = 0; const auto& cell : cells) {
      const auto& all = on(cell);
      if (std::any_of(all.begin(), all.end(), [&](unsigned id) { return local[id] < 0; }))
        at_nodes.reinit(cell);
      for (const unsigned i : element_.order) {
        if (local[all[i]] < 0) {
          local[all[i]] = nodes.size();
          nodes.points.push_back(from_deal_ii<dim>(at_nodes.quadrature_point(i)));
          ids_.push_back(all[i]);
        }
        nodes.of_cell(k++) = local[all[i]];
      }
    }
  }

  /// Adds one component to the space's local vector.
  void append_to(Space<dim>& space) const {
    Index entry = space.owned.size();
    space.owned.conservativeResize(entry + std::ssize(ids_));
    for (const unsigned id : ids_) {
      space.ids.push_back(space.global_size + static_cast<int>(id));
      space.owned[entry++] = owns(id) ? 1 : 0;
    }
    space.global_size += static_cast<int>(handler_.n_dofs());
  }

  std::vector<NeighbourRank> neighbours() const {
    const dealii::IndexSet& owned = handler_.locally_owned_dofs();
    std::vector<unsigned> others = ids_;
    std::erase_if(others, [&](unsigned id) { return owns(id); });
    std::sort(others.begin(), others.end());
    dealii::IndexSet ghosts(owned.size());
    ghosts.add_indices(others.begin(), others.end());
    const dealii::Utilities::MPI::Partitioner exchange(owned, ghosts,
                                                       MPI_Comm_f2c(ranks::communicator()));
    std::vector<int> node_at(ids_.size());
    for (int node = 0; const unsigned id : ids_) node_at[exchange.global_to_local(id)] = node++;
    std::vector<int> sent;
    for (const auto& [from, to] : exchange.import_indices())
      sent.insert(sent.end(), node_at.begin() + from, node_at.begin() + to);

    std::map<unsigned, NeighbourRank> by_rank;
    auto next = sent.begin();
    for (const auto& [rank, count] : exchange.import_targets()) {
      by_rank[rank].sent.assign(next, next + count);
      next += count;
    }
    next = node_at.begin() + owned.n_elements();
    for (const auto& [rank, count] : exchange.ghost_targets()) {
      by_rank[rank].received.assign(next, next + count);
      next += count;
    }
    std::vector<NeighbourRank> all;
    all.reserve(by_rank.size());
    for (auto& [rank, neighbour] : by_rank)
      all.emplace_back(std::move(neighbour)).rank = static_cast<int>(rank);
    return all;
  }

 private:
  bool owns(unsigned id) const { return handler_.locally_owned_dofs().is_element(id); }

  const std::vector<unsigned>& on(const typename Grid<dim>::Cell& cell) const {
    typename dealii::DoFHandler<dim>::active_cell_iterator(&grid_.triangulation(), 0, cell->index(),
                                                           &handler_)
        ->get_dof_indices(on_cell_);
    return on_cell_;
  }

  const Grid<dim>& grid_;
  Element<dim> element_;
  dealii::DoFHandler<dim> handler_;
  std::vector<unsigned> ids_;  ///< Of each local node.
  mutable std::vector<unsigned> on_cell_ = std::vector<unsigned>(element_.order.size());
};

template <int dim>
void find_boundaries(const Mesh<dim>& mesh, const Grid<dim>& grid,
                     const std::vector<typename Grid<dim>::Cell>& cells, Space<dim>& space) {
  std::multimap<std::set<int>, std::string> names;
  for (const auto& [name, faces] : mesh.boundaries) {
    space.boundaries[name];
    for (const auto& face : faces.colwise())
      names.emplace(std::set(face.begin(), face.end()), name);
  }
  for (int k = 0; k < std::ssize(cells) && !names.empty(); ++k) {
    for (const unsigned side : cells[k]->face_indices()) {
      const auto face = cells[k]->face(side);
      if (!space.own_cells[k] || !face->at_boundary()) continue;
      std::set<int> corners;
      for (const unsigned i : face->vertex_indices())
        corners.insert(grid.vertex(face->vertex_index(i)));
      for (auto [named, end] = names.equal_range(corners); named != end; ++named)
        space.boundaries[named->second].push_back({k, static_cast<int>(side)});
    }
  }
}

template <int dim>
Space<dim> number(const Mesh<dim>& mesh, const SpaceSettings& settings) {
  dealii::MultithreadInfo::set_thread_limit(1);
  const bool distributed = ranks::size() > 1 && settings.cells != SpaceSettings::Cells::all;
  const bool has_halo = distributed && settings.cells == SpaceSettings::Cells::at_owned_nodes;
  const Grid<dim> grid(mesh, distributed, settings.degree);
  Space<dim> space;
  space.degree = settings.degree;
  space.simplices = mesh.has_simplices();
  space.axisymmetric = mesh.axisymmetric;
  const auto rule = gauss_rule<dim>(space.simplices, settings.quadrature_points);
  space.rule = rule_of<dim>(rule.get_points(), rule.get_weights());
  space.side_rules = side_rules<dim>(space.simplices, settings.quadrature_points + 1);

  Unknowns<dim> components(grid, {space.simplices, settings.degree});
  std::vector<typename Grid<dim>::Cell> cells;
  for (const auto& cell : grid.triangulation().active_cell_iterators()) {
    if (!cell->is_locally_owned() &&
        !(has_halo && cell->is_ghost() && components.touches_owned(cell)))
      continue;
    cells.push_back(cell);
    space.cells.push_back(grid.number_of(cell));
    space.regions.push_back(mesh.region_of_cell.empty() ? 0
                                                        : mesh.region_of_cell[space.cells.back()]);
    space.own_cells.push_back(cell->is_locally_owned());
  }
  space.vertices = Eigen::MatrixXi::NullaryExpr(
      mesh.cells.rows(), std::ssize(cells),
      [&](Index i, Index cell) { return grid.vertex(cells[cell]->vertex_index(i)); });
  components.fill(cells, space.rule, space.nodes);
  for (int d = 0; d < dim; ++d) components.append_to(space);
  if (has_halo) space.neighbours = components.neighbours();
  if (settings.has_pressure) {
    Unknowns<dim> pressure(grid, {space.simplices, settings.degree - 1});
    pressure.fill(cells, space.rule, space.pressure);
    pressure.append_to(space);
  }
  find_boundaries(mesh, grid, cells, space);
  return space;
}

}  // namespace

extern "C" const Entry<number_plane> intima_number_plane = number<2>;
extern "C" const Entry<number_volume> intima_number_volume = number<3>;

}  // namespace intima
