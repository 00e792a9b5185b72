#pragma once

#include "intima/reduced/network/network_grid.h"

namespace intima {

/// Lists each node's vessels.
void find_branches(NetworkModel& network);
/// For each node, a number that those joined to it share.
std::vector<int> connected_parts(const NetworkModel& network);

/// The shortest ways from the inlets, and where to draw the network.
class NetworkPaths {
 public:
  /// The model must outlive it.
  NetworkPaths(const NetworkModel& network, const NetworkGrid& grid);

  /// From the nearest inlet.
  double distance(int vessel, double x) const;
  /// The first inlet's main line: its vessels, which go on into the widest at each junction.
  const std::vector<int>& trunk() const { return trunk_; }
  /// The nodes' own positions. Without those a diagram, whose x is the distance.
  Eigen::Vector3d position(int vessel, double x) const;

 private:
  void find_distances();
  void spread_branches();

  const NetworkModel& network_;
  std::vector<double> distances_;
  std::vector<int> feeders_;                ///< The vessel by which each node is reached, or -1.
  std::vector<int> order_;                  ///< The nodes, by rising distance.
  std::vector<std::vector<int>> children_;  ///< The widest first.
  std::vector<double> heights_;
  std::vector<int> trunk_;
};

}  // namespace intima
