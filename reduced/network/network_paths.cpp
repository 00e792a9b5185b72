#include "intima/reduced/network/network_paths.h"

#include <queue>

#include "intima/linalg/graph.h"

namespace intima {
namespace {

int far_end(const NetworkVessel& vessel, int node) {
  return vessel.nodes[vessel.nodes[0] == node ? 1 : 0];
}

}  // namespace

void find_branches(NetworkModel& network) {
  network.branches.assign(network.nodes.size(), {});
  for (int v = 0; const NetworkVessel& vessel : network.vessels) {
    for (const int node : vessel.nodes) network.branches[node].push_back(v);
    ++v;
  }
}

std::vector<int> connected_parts(const NetworkModel& network) {
  std::vector<std::array<int, 2>> edges;
  edges.reserve(network.vessels.size());
  for (const NetworkVessel& vessel : network.vessels) edges.push_back(vessel.nodes);
  return pieces_of(Graph::joining(std::ssize(network.branches), edges));
}

NetworkPaths::NetworkPaths(const NetworkModel& network, const NetworkGrid& grid)
    : network_(network),
      distances_(network.branches.size(), INFINITY),
      feeders_(network.branches.size(), -1),
      children_(network.branches.size()),
      heights_(network.branches.size()) {
  find_distances();
  std::vector<double> radii(distances_.size());
  for (const int node : order_) {
    if (feeders_[node] < 0) continue;
    const NetworkGrid::Span& span = grid.spans[feeders_[node]];
    radii[node] = grid.rings[span.first].radius + grid.rings[span.last].radius;
    children_[far_end(network.vessels[feeders_[node]], node)].push_back(node);
  }
  for (std::vector<int>& children : children_)
    std::stable_sort(children.begin(), children.end(),
                     [&](int a, int b) { return radii[a] > radii[b]; });
  for (int node = network.end_nodes[0]; !children_[node].empty();)
    trunk_.push_back(feeders_[node = children_[node][0]]);
  spread_branches();
}

void NetworkPaths::find_distances() {
  std::priority_queue<std::pair<double, int>, std::vector<std::pair<double, int>>, std::greater<>>
      queue;
  for (Index i = 0; i < std::ssize(network_.inlets); ++i)
    queue.emplace(distances_[network_.end_nodes[i]] = 0, network_.end_nodes[i]);
  while (!queue.empty()) {
    const auto [distance, node] = queue.top();
    queue.pop();
    if (distance > distances_[node]) continue;
    order_.push_back(node);
    for (const int v : network_.branches[node]) {
      const NetworkVessel& vessel = network_.vessels[v];
      const int other = far_end(vessel, node);
      if (distance + vessel.length >= distances_[other]) continue;
      feeders_[other] = v;
      queue.emplace(distances_[other] = distance + vessel.length, other);
    }
  }
}

/// Each end gets a row. The widest branch goes straight on, and the others to the emptier side.
void NetworkPaths::spread_branches() {
  // The rows that all beyond a node takes, below and above it.
  std::vector<std::array<double, 2>> reach(heights_.size(), {0.5, 0.5});
  const auto place = [&](int child, std::array<double, 2>& taken) {
    const int side = taken[0] < taken[1] ? 0 : 1;
    heights_[child] = (side == 0 ? -1 : 1) * (taken[side] + reach[child][1 - side]);
    taken[side] += reach[child][0] + reach[child][1];
  };
  std::array<double, 2> all{};
  for (auto node = order_.rbegin(); node != order_.rend(); ++node) {
    for (const int child : children_[*node]) {
      if (child == children_[*node][0])
        reach[*node] = reach[child];
      else
        place(child, reach[*node]);
    }
    if (feeders_[*node] < 0) place(*node, all);
  }
  const double row = 0.55 * distances_[order_.back()] / std::max(all[0] + all[1], 6.0);
  for (const int node : order_) {
    heights_[node] *= row;
    if (feeders_[node] >= 0)
      heights_[node] += heights_[far_end(network_.vessels[feeders_[node]], node)];
  }
}

double NetworkPaths::distance(int vessel, double x) const {
  const NetworkVessel& own = network_.vessels[vessel];
  return std::min(distances_[own.nodes[0]] + x, distances_[own.nodes[1]] + own.length - x);
}

/// A branch turns at once towards its row. A vessel that closes a loop bows out, so that it hides
/// no other.
Eigen::Vector3d NetworkPaths::position(int vessel, double x) const {
  const NetworkVessel& own = network_.vessels[vessel];
  const auto [from, to] = own.nodes;
  const double share = x / own.length;
  if (!network_.positions.empty())
    return (1 - share) * network_.positions[from] + share * network_.positions[to];
  const double turned = feeders_[to] == vessel     ? 1 - std::pow(1 - share, 4)
                        : feeders_[from] == vessel ? std::pow(share, 4)
                                                   : share;
  const bool closes = feeders_[to] != vessel && feeders_[from] != vessel;
  return {std::lerp(distances_[from], distances_[to], share),
          std::lerp(heights_[from], heights_[to], turned) + (closes ? 0.5 * x * (1 - share) : 0),
          0};
}

}  // namespace intima
