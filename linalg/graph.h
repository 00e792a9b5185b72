#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "intima/core/numerics/algebra.h"

namespace intima {

/// A list of numbers for each row, such as the neighbours of each node.
struct Graph {
  /// The elements at each node.
  template <typename Element>
  static Graph around(Index nodes, const std::vector<Element>& elements) {
    Graph graph{std::vector<int>(nodes + 1)};
    for (const Element& element : elements)
      for (const int node : element) ++graph.start[node + 1];
    std::partial_sum(graph.start.begin(), graph.start.end(), graph.start.begin());
    graph.items.resize(graph.start.back());
    std::vector<int> next = graph.start;
    for (int i = 0; i < std::ssize(elements); ++i)
      for (const int node : elements[i]) graph.items[next[node]++] = i;
    return graph;
  }

  /// The nodes that share an element with each node, itself included, in rising order.
  template <typename Element>
  static Graph joining(Index nodes, const std::vector<Element>& elements) {
    const Graph touching = around(nodes, elements);
    Graph graph;
    std::vector<int> seen_from(nodes, -1);
    for (int node = 0; node < nodes; ++node) {
      for (const int element : touching[node])
        for (const int other : elements[element])
          if (std::exchange(seen_from[other], node) != node) graph.items.push_back(other);
      std::sort(graph.items.begin() + graph.start.back(), graph.items.end());
      graph.start.push_back(static_cast<int>(graph.items.size()));
    }
    return graph;
  }

  int size() const { return static_cast<int>(start.size()) - 1; }
  std::span<const int> operator[](Index row) const {
    return {items.data() + start[row], items.data() + start[row + 1]};
  }

  std::vector<int> start = {0};
  std::vector<int> items;
};

/// The nodes that can be reached from the seeds, nearest first.
std::vector<int> breadth_first(const Graph& graph, std::vector<int> seeds);
/// For each node, the number of its connected piece, from 0.
std::vector<int> pieces_of(const Graph& graph);

// By METIS, and the same on every rank.
/// For each node, which of `parts` equal parts it is in, with few edges between them.
std::vector<int> partition_of(const Graph& graph, int parts);
/// For each node, 0 or 1 for its side, or 2 if it is among the few that keep the sides apart.
std::vector<int> bisection_of(const Graph& graph);

}  // namespace intima
