#include "intima/waves/media/spectral_space.h"

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>
#include <set>

#include "intima/core/numerics/communicator.h"

namespace intima {
namespace {

Point centre_of(const WaveMesh& mesh, int cell) {
  const auto& corners = mesh.cells[cell].corners;
  return (mesh.vertices[corners[0]] + mesh.vertices[corners[3]]) / 2;
}

bool is_box(const WaveMesh& mesh, int cell) {
  const auto& [corners, map] = mesh.cells[cell];
  const auto at = [&, &corners = corners](int i) { return mesh.vertices[corners[i]]; };
  const double skew = std::abs(at(0).y() - at(1).y()) + std::abs(at(2).y() - at(3).y()) +
                      std::abs(at(0).x() - at(2).x()) + std::abs(at(1).x() - at(3).x());
  return !map && skew < 1e-12 * (at(3) - at(0)).norm();
}

/// The rank of each cell of the section: slices of equal work, each with all its levels.
std::vector<int> partition(const WaveMesh& mesh, const AbsorbingLayers& layers) {
  std::vector<int> order(mesh.cells.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](int a, int b) { return centre_of(mesh, a).x() < centre_of(mesh, b).x(); });
  std::vector<double> work = {0};
  for (const int cell : order) {
    const Point centre = centre_of(mesh, cell);
    work.push_back(work.back() +
                   (layers.depth(0, centre.x()) + layers.depth(1, centre.y()) > 0 ? 2 : 1));
  }
  std::vector<int> owners(order.size());
  const int count = ranks::size();
  for (std::size_t i = 0; i < order.size(); ++i)
    owners[order[i]] = static_cast<int>(count * work[i] / work.back());
  return owners;
}

}  // namespace

/// A node is a node of the section at one of `heights` places along the extrusion.
struct SpectralSpace::Numbering {
  Numbering(const WaveMesh& mesh, int degree)
      : section(mesh.number_nodes(degree)),
        heights(mesh.levels.empty() ? 1 : mesh.n_levels() * degree + 1),
        columns(section.maxCoeff() + 1, -1) {}

  /// The local number, or -1.
  int find(int in_section, int height) const {
    return columns[in_section] < 0 ? -1 : local[columns[in_section] + height];
  }
  int& operator()(int in_section, int height) {
    if (columns[in_section] < 0) {
      columns[in_section] = static_cast<int>(local.size());
      local.resize(local.size() + heights, -1);
    }
    return local[columns[in_section] + height];
  }

  Eigen::MatrixXi section;
  int heights;
  std::vector<int> columns;
  std::vector<int> local;
};

SpectralSpace::SpectralSpace(const WaveMesh& mesh, const AbsorbingLayers& layers,
                             const Options& options)
    : mesh(mesh), layers_(layers), options_(options), basis_(options.degree) {
  plan.dimension = mesh.dimension();
  plan.side = options.degree + 1;
  plan.points = plan.side * plan.side * (plan.dimension == 3 ? plan.side : 1);
  plan.lanes = options.lanes;
  const std::vector<int> owners = partition(mesh, layers);
  Numbering numbering(mesh, options.degree);
  global_size = std::ssize(numbering.columns) * numbering.heights;
  make_batches(owners);
  number_nodes(numbering);
  find_neighbours(numbering, owners);
  measure_cells();
  hold_boundaries(numbering);
  find_trace(numbering);
  set_step(0);
}

unsigned SpectralSpace::layer_axes(int cell) const {
  const int n = static_cast<int>(mesh.cells.size());
  const Point centre = centre_of(mesh, cell % n);
  unsigned axes = 0;
  for (int axis = 0; axis < plan.dimension; ++axis) {
    const double at =
        axis < 2 ? centre[axis] : (mesh.levels[cell / n] + mesh.levels[cell / n + 1]) / 2;
    if (layers_.depth(axis, at) > 1e-6) axes |= 1U << axis;
  }
  return axes;
}

int SpectralSpace::memory_per_cell(unsigned layer_axes) const {
  const int dampers = layer_axes != 0 && options_.damped_speed > 0 ? plan.dimension : 0;
  return options_.components *
         (2 * std::popcount(layer_axes) * plan.points + dampers * plan.points / plan.side);
}

void SpectralSpace::make_batches(const std::vector<int>& owners) {
  std::vector<bool> on_interface(mesh.vertices.size());
  for (const auto& edge : mesh.interface)
    for (const int vertex : mesh.ends(edge)) on_interface[vertex] = options_.interface_first;
  const int n = static_cast<int>(mesh.cells.size());
  const int rank = ranks::rank();
  std::map<std::tuple<bool, unsigned, bool>, std::vector<int>> groups;
  for (int cell = 0; cell < n * mesh.n_levels(); ++cell) {
    if (owners[cell % n] != rank) continue;
    const auto& corners = mesh.cells[cell % n].corners;
    const bool inside =
        std::none_of(corners.begin(), corners.end(), [&](int v) { return on_interface[v]; });
    groups[{inside, layer_axes(cell), is_box(mesh, cell % n)}].push_back(cell);
  }
  slots_.assign(static_cast<std::size_t>(n) * mesh.n_levels(), -1);
  for (const auto& [kind, members] : groups) {
    const auto [inside, axes, box] = kind;
    const std::size_t count = (members.size() + plan.lanes - 1) / plan.lanes;
    for (std::size_t index = 0; index < count; ++index) {
      plan.batches.push_back({0, axes, box, 0, 0, memory_size});
      memory_size += memory_per_cell(axes) * plan.lanes;
      for (std::size_t member = index; member < count * plan.lanes; member += count) {
        if (member < members.size()) slots_[members[member]] = static_cast<int>(cells.size());
        cells.push_back(member < members.size() ? members[member] : -1);
      }
    }
    if (!inside) interface_batches = plan.batches.size();
  }
}

void SpectralSpace::number_nodes(Numbering& numbering) {
  const int n = static_cast<int>(mesh.cells.size());
  const int in_section = plan.side * plan.side;
  std::vector<int> nodes(plan.lanes);
  for (std::size_t batch = 0; batch < plan.batches.size(); ++batch) {
    for (int point = 0; point < plan.points; ++point) {
      bool consecutive = true;
      for (int lane = 0; lane < plan.lanes; ++lane) {
        // An empty lane has no volume, and repeats the first lane's nodes.
        const int cell =
            cells[batch * plan.lanes + (cells[batch * plan.lanes + lane] < 0 ? 0 : lane)];
        int& node = numbering(numbering.section(point % in_section, cell % n),
                              cell / n * (plan.side - 1) + point / in_section);
        if (node < 0) node = size++;
        nodes[lane] = node;
        consecutive = consecutive && node == nodes[0] + lane;
      }
      plan.starts.push_back(consecutive ? nodes[0] : -1 - static_cast<int>(plan.scattered.size()));
      if (!consecutive) plan.scattered.insert(plan.scattered.end(), nodes.begin(), nodes.end());
    }
    plan.batches[batch].nodes_end = size;
  }
  plan.stride = size;
}

void SpectralSpace::find_neighbours(const Numbering& numbering, const std::vector<int>& owners) {
  const int rank = ranks::rank();
  std::map<int, std::set<int>> common;
  for (int cell = 0; cell < numbering.section.cols(); ++cell)
    for (const int node : numbering.section.col(cell))
      if (owners[cell] != rank && numbering.find(node, 0) >= 0) common[owners[cell]].insert(node);
  std::set<int> of_lower_ranks;
  for (const auto& [other, nodes] : common) {
    neighbours_.push_back(other);
    shared_.emplace_back();
    for (const int node : nodes)
      for (int height = 0; height < numbering.heights; ++height)
        shared_.back().push_back(numbering.find(node, height));
    if (other < rank) of_lower_ranks.insert(shared_.back().begin(), shared_.back().end());
  }
  foreign.assign(of_lower_ranks.begin(), of_lower_ranks.end());
}

void SpectralSpace::add_up(Vector& parts) const {
  if (neighbours_.empty()) return;
  auto columns = parts.reshaped(size, parts.size() / size);
  std::vector<Matrix> own;
  own.reserve(shared_.size());
  for (const auto& nodes : shared_) own.emplace_back(columns(nodes, Eigen::all));
  const std::vector<Matrix> received = ranks::exchange(neighbours_, own);
  // Every rank adds in the order of the ranks: the lower ones, itself, the higher ones.
  const auto lower = static_cast<std::size_t>(
      std::lower_bound(neighbours_.begin(), neighbours_.end(), ranks::rank()) -
      neighbours_.begin());
  const Matrix itself = columns(foreign, Eigen::all);
  columns(foreign, Eigen::all).setZero();
  for (std::size_t i = 0; i < lower; ++i) columns(shared_[i], Eigen::all) += received[i];
  columns(foreign, Eigen::all) += itself;
  for (std::size_t i = lower; i < shared_.size(); ++i)
    columns(shared_[i], Eigen::all) += received[i];
}

void SpectralSpace::hold_boundaries(const Numbering& numbering) {
  const auto hold = [&](int in_section, int height) {
    if (const int node = numbering.find(in_section, height); node >= 0) volumes[node] = 0;
  };
  const auto holds = [&](WaveBoundary condition) {
    return condition == options_.held || condition == WaveBoundary::pml;
  };
  for (const auto& edge : mesh.boundary)
    for (const int point : WaveMesh::edge_nodes(edge.side, plan.side - 1))
      for (int height = 0; height < numbering.heights && holds(edge.condition); ++height)
        hold(numbering.section(point, edge.cell), height);
  for (int side = 0; side < 2 && plan.dimension == 3; ++side)
    for (int node = 0; node < std::ssize(numbering.columns) && holds(layers_.box.sides[4 + side]);
         ++node)
      hold(node, side * (numbering.heights - 1));
}

void SpectralSpace::find_trace(const Numbering& numbering) {
  std::map<int, int> index;
  for (const auto& edge : mesh.interface) {
    trace.edges.push_back(mesh.arc(edge));
    trace.nodes.emplace_back();
    for (const int point : WaveMesh::edge_nodes(edge.side, plan.side - 1))
      trace.nodes.back().push_back(
          index.emplace(numbering.section(point, edge.cell), index.size()).first->second);
  }
  trace.n_nodes = static_cast<int>(index.size());
  trace.components = std::min(options_.components, 2);
  trace.levels = mesh.levels;
  trace_nodes.resize(index.size() * numbering.heights);
  for (const auto& [node, number] : index)
    for (int height = 0; height < numbering.heights; ++height)
      trace_nodes[height * index.size() + number] = numbering.find(node, height);
}

int SpectralSpace::slot_of(const WaveMesh::Place& place) const {
  return slots_[place.level * mesh.cells.size() + place.cell];
}

}  // namespace intima
