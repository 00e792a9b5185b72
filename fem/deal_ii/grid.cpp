#include "intima/fem/deal_ii/grid.h"

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/manifold.h>
#include <deal.II/grid/tria_description.h>

#include "intima/core/numerics/communicator.h"
#include "intima/linalg/graph.h"

namespace intima {
namespace {

template <int dim>
class Chart : public dealii::ChartManifold<dim> {
 public:
  explicit Chart(const Mesh<dim>& mesh) : mesh_(mesh) {}

  std::unique_ptr<dealii::Manifold<dim>> clone() const override {
    return std::make_unique<Chart>(mesh_);
  }
  dealii::Point<dim> pull_back(const dealii::Point<dim>& point) const override {
    return to_deal_ii<dim>(mesh_.to_chart(from_deal_ii<dim>(point)));
  }
  dealii::Point<dim> push_forward(const dealii::Point<dim>& point) const override {
    return to_deal_ii<dim>(mesh_.from_chart(from_deal_ii<dim>(point)));
  }

 private:
  const Mesh<dim>& mesh_;
};

/// Puts the nodes of a cell with a curved edge where the mesh says.
template <int dim>
class CurvedMapping : public dealii::MappingQ<dim> {
 public:
  CurvedMapping(const Mesh<dim>& mesh, const Grid<dim>& grid, int degree)
      : dealii::MappingQ<dim>(degree),
        mesh_(mesh),
        grid_(grid),
        unit_points_(dealii::FE_Q<dim>(degree).get_unit_support_points()) {}

  std::unique_ptr<dealii::Mapping<dim>> clone() const override {
    return std::make_unique<CurvedMapping>(mesh_, grid_, this->get_degree());
  }

 protected:
  std::vector<dealii::Point<dim>> compute_mapping_support_points(
      const typename Grid<dim>::Cell& cell) const override {
    const auto corner = [&](Index i) { return grid_.vertex(cell->vertex_index(i)); };
    const auto map =
        mesh_.cell_map ? mesh_.cell_map(Eigen::VectorXi::NullaryExpr(1 << dim, corner)) : nullptr;
    if (!map) return dealii::MappingQ<dim>::compute_mapping_support_points(cell);
    std::vector<dealii::Point<dim>> points;
    points.reserve(unit_points_.size());
    for (const auto& unit : unit_points_)
      points.push_back(to_deal_ii<dim>(map(from_deal_ii<dim>(unit))));
    return points;
  }

 private:
  const Mesh<dim>& mesh_;
  const Grid<dim>& grid_;
  std::vector<dealii::Point<dim>> unit_points_;
};

/// deal.II sorts the cells by a binary search for each one's index. A table saves a third of its
/// time.
template <int dim>
class DistributedTriangulation : public dealii::parallel::fullydistributed::Triangulation<dim> {
 public:
  DistributedTriangulation(const dealii::TriangulationDescription::Description<dim, dim>& part,
                           Index cells)
      : dealii::parallel::fullydistributed::Triangulation<dim>(part.comm),
        indices_(cells, dealii::numbers::invalid_unsigned_int) {
    for (unsigned index = 0; const auto id : part.coarse_cell_index_to_coarse_cell_id)
      indices_[id] = index++;
    this->create_triangulation(part);
  }

 private:
  unsigned coarse_cell_id_to_coarse_cell_index(dealii::types::coarse_cell_id id) const override {
    return id < indices_.size() ? indices_[id] : 0;
  }

  std::vector<unsigned> indices_;
};

/// The cells, turned so that neighbours agree on the direction of their edges.
template <int dim>
Eigen::MatrixXi oriented_cells(const Mesh<dim>& mesh) {
  if (mesh.has_simplices()) return mesh.cells;
  std::vector<dealii::CellData<dim>> cells(mesh.cells.cols());
  for (Index i = 0; auto& cell : cells) {
    const auto corners = mesh.cells.col(i++);
    cell.vertices.assign(corners.begin(), corners.end());
  }
  dealii::GridTools::consistently_order_cells(cells);
  return Eigen::MatrixXi::NullaryExpr(
      mesh.cells.rows(), mesh.cells.cols(),
      [&](Index i, Index cell) { return static_cast<int>(cells[cell].vertices[i]); });
}

/// METIS divides the vertices. deal.II gives one to the lowest rank among its cells, so a cell goes
/// to the highest among its vertices.
std::vector<int> owners_of(const Eigen::MatrixXi& cells, Index vertices) {
  std::vector<std::span<const int>> corners;
  corners.reserve(cells.cols());
  for (Index cell = 0; cell < cells.cols(); ++cell)
    corners.emplace_back(&cells(0, cell), cells.rows());
  const std::vector<int> parts = partition_of(Graph::joining(vertices, corners), ranks::size());
  std::vector<int> owners(cells.cols());
  for (Index k = 0; k < cells.size(); ++k)
    owners[k / cells.rows()] = std::max(owners[k / cells.rows()], parts[cells(k)]);
  return owners;
}

template <int dim>
dealii::TriangulationDescription::CellData<dim> cell_info(int number, int owner) {
  dealii::TriangulationDescription::CellData<dim> info;
  info.id = dealii::CellId(number, {}).to_binary<dim>();
  info.subdomain_id = info.level_subdomain_id = owner;
  info.manifold_id = dealii::numbers::flat_manifold_id;
  info.manifold_line_ids.fill(info.manifold_id);
  info.manifold_quad_ids.fill(info.manifold_id);
  return info;
}

}  // namespace

template <int dim>
Grid<dim>::Grid(const Mesh<dim>& mesh, bool distributed, int degree) {
  const Eigen::MatrixXi cells = oriented_cells(mesh);
  const std::vector<int> owners =
      distributed ? owners_of(cells, mesh.vertices.cols()) : std::vector<int>();
  std::vector<bool> near(mesh.vertices.cols(), !distributed);
  for (Index k = 0; k < cells.size() && distributed; ++k)
    if (owners[k / cells.rows()] == ranks::rank()) near[cells(k)] = true;

  dealii::TriangulationDescription::Description<dim, dim> part;
  std::vector<int> index(mesh.vertices.cols(), -1);
  for (int number = 0; number < cells.cols(); ++number) {
    const auto corners = cells.col(number);
    if (std::none_of(corners.begin(), corners.end(), [&](int i) { return near[i]; })) continue;
    auto& own = part.coarse_cells.emplace_back(cells.rows()).vertices;
    for (Index i = 0; i < corners.size(); ++i) {
      if (index[corners[i]] < 0) {
        index[corners[i]] = static_cast<int>(vertices_.size());
        vertices_.push_back(corners[i]);
        part.coarse_cell_vertices.push_back(to_deal_ii<dim>(mesh.vertices.col(corners[i])));
      }
      own[i] = index[corners[i]];
    }
    if (!distributed) continue;
    part.coarse_cell_index_to_coarse_cell_id.push_back(number);
    part.cell_infos.resize(1);
    part.cell_infos[0].push_back(cell_info<dim>(number, owners[number]));
  }
  if (distributed) {
    part.comm = MPI_Comm_f2c(ranks::communicator());
    part.settings = dealii::TriangulationDescription::default_setting;
    part.smoothing = dealii::Triangulation<dim>::none;
    triangulation_ = std::make_unique<DistributedTriangulation<dim>>(part, cells.cols());
  } else {
    triangulation_ = std::make_unique<dealii::Triangulation<dim>>();
    triangulation_->create_triangulation(part.coarse_cell_vertices, part.coarse_cells, {});
  }

  if (mesh.to_chart) {
    triangulation_->set_all_manifold_ids(1);
    triangulation_->set_manifold(1, Chart<dim>(mesh));
  }
  if (mesh.has_simplices())
    mapping_ = std::make_unique<dealii::MappingFE<dim>>(dealii::FE_SimplexP<dim>(1));
  else
    mapping_ = std::make_unique<CurvedMapping<dim>>(mesh, *this,
                                                    mesh.to_chart || mesh.cell_map ? degree : 1);
}

template class Grid<2>;
template class Grid<3>;

}  // namespace intima
