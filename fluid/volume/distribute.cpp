#include <deal.II/base/partitioner.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/grid/tria_description.h>

#include "intima/core/backend.h"
#include "intima/core/numerics/communicator.h"
#include "intima/core/numerics/graph.h"
#include "intima/fluid/volume/mesh_part.h"

namespace intima {
namespace {

/// This rank's cells and those that touch them, which is all that deal.II gets to see.
struct Neighbourhood {
  explicit Neighbourhood(const VolumeMesh& mesh) {
    const Index size = mesh.points.cols();
    const std::vector<int> parts =
        ranks::size() == 1 ? std::vector<int>(size)
                           : partition_of(Graph::joining(size, mesh.cells), ranks::size());
    // deal.II gives a node to the lowest rank among its cells, which this makes its own part's.
    const auto owner = [&](const Tetrahedron& cell) {
      return std::max({parts[cell[0]], parts[cell[1]], parts[cell[2]], parts[cell[3]]});
    };
    std::vector<bool> near(size);
    for (const Tetrahedron& cell : mesh.cells)
      if (owner(cell) == ranks::rank())
        for (const int node : cell) near[node] = true;
    std::vector<int> vertex(size, -1);
    description.cell_infos.resize(1);
    for (int number = 0; number < std::ssize(mesh.cells); ++number) {
      const Tetrahedron& cell = mesh.cells[number];
      if (!(near[cell[0]] || near[cell[1]] || near[cell[2]] || near[cell[3]])) continue;
      auto& corners = description.coarse_cells.emplace_back(4).vertices;
      for (int i = 0; i < 4; ++i) {
        if (vertex[cell[i]] < 0) {
          vertex[cell[i]] = static_cast<int>(description.coarse_cell_vertices.size());
          const Point3 point = mesh.points.col(cell[i]);
          description.coarse_cell_vertices.emplace_back(point.x(), point.y(), point.z());
        }
        corners[i] = vertex[cell[i]];
      }
      description.coarse_cell_index_to_coarse_cell_id.push_back(number);
      auto& info = description.cell_infos[0].emplace_back();
      info.id = dealii::CellId(number, {}).to_binary<3>();
      info.subdomain_id = info.level_subdomain_id = owner(cell);
      info.manifold_id = dealii::numbers::flat_manifold_id;
      info.manifold_line_ids.fill(info.manifold_id);
      info.manifold_quad_ids.fill(info.manifold_id);
    }
    description.comm = MPI_Comm_f2c(ranks::communicator());
    description.settings = dealii::TriangulationDescription::default_setting;
    description.smoothing = dealii::Triangulation<3>::none;
  }

  dealii::TriangulationDescription::Description<3, 3> description;
};

/// deal.II sorts the cells by a binary search for each one's index. A table saves a third of its
/// time.
class Triangulation : public dealii::parallel::fullydistributed::Triangulation<3> {
 public:
  explicit Triangulation(const VolumeMesh& mesh)
      : dealii::parallel::fullydistributed::Triangulation<3>(MPI_Comm_f2c(ranks::communicator())),
        indices_(mesh.cells.size(), dealii::numbers::invalid_unsigned_int) {
    const Neighbourhood near(mesh);
    for (unsigned index = 0; const auto id : near.description.coarse_cell_index_to_coarse_cell_id)
      indices_[id] = index++;
    create_triangulation(near.description);
  }

 private:
  unsigned coarse_cell_id_to_coarse_cell_index(dealii::types::coarse_cell_id id) const override {
    return indices_[id];
  }

  std::vector<unsigned> indices_;
};

/// `unknowns` are deal.II's numbers for the part's nodes.
void find_neighbours(const dealii::IndexSet& owned, const std::vector<unsigned>& unknowns,
                     MeshPart& part) {
  std::vector<unsigned> ghosts(unknowns.begin() + part.owned, unknowns.end());
  std::sort(ghosts.begin(), ghosts.end());
  dealii::IndexSet ghost_set(owned.size());
  ghost_set.add_indices(ghosts.begin(), ghosts.end());
  const dealii::Utilities::MPI::Partitioner exchange(owned, ghost_set,
                                                     MPI_Comm_f2c(ranks::communicator()));
  std::vector<int> node_at(part.size());
  for (int node = 0; node < part.size(); ++node)
    node_at[exchange.global_to_local(unknowns[node])] = node;
  std::vector<int> sent;
  for (const auto& [from, to] : exchange.import_indices())
    sent.insert(sent.end(), node_at.begin() + from, node_at.begin() + to);
  std::map<unsigned, MeshPart::Neighbour> neighbours;
  auto next = sent.begin();
  for (const auto& [rank, count] : exchange.import_targets()) {
    neighbours[rank].sent.assign(next, next + count);
    next += count;
  }
  next = node_at.begin() + part.owned;
  for (const auto& [rank, count] : exchange.ghost_targets()) {
    neighbours[rank].received.assign(next, next + count);
    next += count;
  }
  for (auto& [rank, neighbour] : neighbours) {
    neighbour.rank = static_cast<int>(rank);
    part.neighbours.push_back(std::move(neighbour));
  }
}

MeshPart distribute_with_deal_ii(const VolumeMesh& mesh) {
  ranks::start();
  const Triangulation triangulation(mesh);
  const dealii::FE_SimplexP<3> element(1);
  dealii::DoFHandler<3> handler(triangulation);
  handler.distribute_dofs(element);
  const dealii::IndexSet& owned = handler.locally_owned_dofs();
  const dealii::MappingFE<3> mapping(element);
  dealii::FEValues<3> values(mapping, element, dealii::QGaussSimplex<3>(1),
                             dealii::update_gradients | dealii::update_JxW_values);

  MeshPart part;
  part.all_nodes = mesh.points.cols();
  part.elements.reserve(triangulation.n_active_cells());
  std::vector<int> place(part.all_nodes, -1);
  std::vector<unsigned> indices(4);
  for (const auto& cell : handler.active_cell_iterators()) {
    cell->get_dof_indices(indices);
    if (!cell->is_locally_owned() && std::none_of(indices.begin(), indices.end(),
                                                  [&](unsigned i) { return owned.is_element(i); }))
      continue;
    const auto number = static_cast<int>(cell->id().get_coarse_cell_id());
    part.cells.push_back(mesh.cells[number]);
    part.cell_numbers.push_back(number);
    part.own_cells.push_back(cell->is_locally_owned());
    values.reinit(cell);
    MeshPart::Element& shape = part.elements.emplace_back();
    shape.volume = mesh.volume(mesh.cells[number]);
    for (int i = 0; i < 4; ++i) {
      const auto& gradient = values.shape_grad(i, 0);
      shape.gradients[i] = {gradient[0], gradient[1], gradient[2], 0};
      place[mesh.cells[number][i]] = static_cast<int>(indices[i]);
    }
  }
  std::vector<unsigned> unknowns;
  for (const bool own : {true, false}) {
    for (int node = 0; node < part.all_nodes; ++node) {
      if (place[node] < 0 || owned.is_element(place[node]) != own) continue;
      part.nodes.push_back(node);
      unknowns.push_back(place[node]);
    }
    if (own) part.owned = part.size();
  }
  for (int node = 0; node < part.size(); ++node) place[part.nodes[node]] = node;
  for (Tetrahedron& cell : part.cells)
    for (int& corner : cell) corner = place[corner];
  part.points = mesh.points(Eigen::all, part.nodes);
  find_neighbours(owned, unknowns, part);
  return part;
}

}  // namespace

extern "C" const Entry<distribute> intima_distribute = distribute_with_deal_ii;

}  // namespace intima
