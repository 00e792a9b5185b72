#include "intima/fluid/volume/mesh_part.h"

#include <algorithm>

#include "intima/core/numerics/communicator.h"

namespace intima {

int MeshPart::find(int node) const {
  const auto ghosts = nodes.begin() + owned;
  for (const auto& [from, to] : {std::pair(nodes.begin(), ghosts), {ghosts, nodes.end()}})
    if (const auto found = std::lower_bound(from, to, node); found != to && *found == node)
      return static_cast<int>(found - nodes.begin());
  return -1;
}

template <typename Number>
void MeshPart::update_ghosts(Number* values, int count) const {
  std::vector<int> others;
  std::vector<Matrix> messages;
  for (const auto& [rank, sent, received] : neighbours) {
    others.push_back(rank);
    Matrix& message = messages.emplace_back(
        Matrix::Zero(count, std::max(std::ssize(sent), std::ssize(received))));
    for (Index i = 0; i < std::ssize(sent); ++i)
      std::copy_n(values + Index{count} * sent[i], count, &message(0, i));
  }
  messages = ranks::exchange(others, messages);
  for (std::size_t n = 0; n < neighbours.size(); ++n)
    for (Index i = 0; i < std::ssize(neighbours[n].received); ++i)
      std::copy_n(&messages[n](0, i), count, values + Index{count} * neighbours[n].received[i]);
}

template void MeshPart::update_ghosts(float*, int) const;
template void MeshPart::update_ghosts(double*, int) const;

MeshPart distribute(const VolumeMesh& mesh) {
  const Space<3> space(
      {mesh.points, Eigen::MatrixXi::Map(mesh.cells.data()->data(), 4, std::ssize(mesh.cells))},
      {1, 1, false, SpaceSettings::Cells::at_owned_nodes});
  MeshPart part{.cell_numbers = space.cells,
                .own_cells = space.own_cells,
                .neighbours = space.neighbours,
                .all_nodes = mesh.points.cols()};
  std::vector<int> node_at_vertex(part.all_nodes, -1);
  for (Index k = 0; k < space.nodes.of_cell.size(); ++k)
    node_at_vertex[mesh.cells[space.cells[k / 4]][k % 4]] = space.nodes.of_cell(k);
  std::vector<int> place(space.nodes.size());
  for (const double owned : {1.0, 0.0}) {
    for (int vertex = 0; vertex < part.all_nodes; ++vertex) {
      const int node = node_at_vertex[vertex];
      if (node < 0 || space.owned[node] != owned) continue;
      place[node] = part.size();
      part.nodes.push_back(vertex);
    }
    if (owned != 0) part.owned = part.size();
  }
  part.points = mesh.points(Eigen::all, part.nodes);
  for (NeighbourRank& neighbour : part.neighbours)
    for (auto* nodes : {&neighbour.sent, &neighbour.received})
      for (int& node : *nodes) node = place[node];

  part.cells.resize(space.n_cells());
  part.elements.resize(space.n_cells());
  for (int cell = 0; cell < space.n_cells(); ++cell) {
    for (int i = 0; i < 4; ++i) part.cells[cell][i] = place[space.nodes.of_cell(i, cell)];
    MeshPart::Element& element = part.elements[cell];
    element.volume = space.weights(0, cell);
    for (int d = 0; d < 3; ++d)
      for (int k = 0; k < 3; ++k)
        for (int i = 0; i < 4; ++i)
          element.gradients[i][d] += space.inverse_jacobian[k][d](cell) * space.nodes.slopes[k](i);
  }
  return part;
}

}  // namespace intima
