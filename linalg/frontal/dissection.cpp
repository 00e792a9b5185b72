#include "intima/linalg/frontal/dissection.h"

#include <algorithm>
#include <numeric>

#include "intima/core/numerics/communicator.h"

namespace intima {
namespace {

/// Smaller parts are not divided.
constexpr int unknowns_in_leaf = 18;

Graph cliques_of(const MatrixPattern& pattern) {
  Graph cliques = pattern.cells;
  for (int row = 0; row < pattern.further.rows(); ++row) {
    for (SparseMatrix::InnerIterator entry(pattern.further, row); entry; ++entry) {
      if (entry.col() >= row || (pattern.last[row] && pattern.last[entry.col()])) continue;
      cliques.items.insert(cliques.items.end(), {row, static_cast<int>(entry.col())});
      cliques.start.push_back(static_cast<int>(cliques.items.size()));
    }
  }
  return cliques;
}

std::vector<std::span<const int>> rows_of(const Graph& graph) {
  std::vector<std::span<const int>> rows(graph.size());
  for (int row = 0; row < graph.size(); ++row) rows[row] = graph[row];
  return rows;
}

class Dissector {
 public:
  Dissector(const MatrixPattern& pattern, Dissection& result) : pattern_(pattern), result_(result) {
    result.turn_of.assign(pattern.ids.size(), -1);
    find_shared();
    join_nodes();
    std::vector<int> inner;
    for (int node = 0; node < graph_.size(); ++node)
      if (!members_[node].empty() && shared_[members_[node][0]] < 0) inner.push_back(node);
    place_.assign(graph_.size(), -1);
    divide(inner);
    result.own_turns = result.turns;
    result.own_fronts = result.fronts.size() + 1;
    result.fronts.push_back({.children = 1});
    turn_of_shared_.assign(kinds_.size(), -1);
    join_ranks(0, ranks::size());
    for (std::size_t i = 0; i < shared_.size(); ++i)
      if (shared_[i] >= 0) result.turn_of[i] = turn_of_shared_[shared_[i]];
    list_unknowns();
    hand_out_cells();
  }

 private:
  /// Numbers the shared unknowns of all ranks, and tells each rank those of the others.
  void find_shared() {
    const std::vector<int>& ids = pattern_.ids;
    const double last = ranks::max(ids.empty() ? 0 : *std::max_element(ids.begin(), ids.end()));
    Vector holders = Vector::Zero(static_cast<Index>(last) + 1);
    for (std::size_t i = 0; i < ids.size(); ++i) holders[ids[i]] = pattern_.last[i] ? 2 : 1;
    ranks::sum(holders);
    Index count = 0;
    for (double& place : holders) place = place > 1 ? static_cast<double>(count++) : -1;
    Vector own = Vector::Zero(count);
    for (std::size_t i = 0; i < ids.size(); ++i) {
      shared_.push_back(static_cast<int>(holders[ids[i]]));
      if (shared_[i] >= 0) own[shared_[i]] = pattern_.multipliers[i] ? 2 : 1;
    }
    kinds_.setZero(count);
    reach_.assign(count, {ranks::size(), 0});
    for (int rank = 0; rank < ranks::size(); ++rank) {
      Vector marks = rank == ranks::rank() ? own : Vector::Zero(count);
      ranks::sum(marks);
      kinds_ = kinds_.cwiseMax(marks);
      std::vector<int>& list = shared_by_.emplace_back();
      for (int k = 0; k < count; ++k) {
        if (marks[k] == 0) continue;
        list.push_back(k);
        reach_[k] = {std::min(reach_[k][0], rank), rank};
      }
    }
  }

  /// Each shared unknown is a node of its own.
  void join_nodes() {
    std::vector<std::array<int, 1>> node_of;
    int count = pattern_.nodes.empty()
                    ? 0
                    : 1 + *std::max_element(pattern_.nodes.begin(), pattern_.nodes.end());
    for (std::size_t i = 0; i < shared_.size(); ++i)
      node_of.push_back({shared_[i] >= 0 ? count++ : pattern_.nodes[i]});
    members_ = Graph::around(count, node_of);
    const Graph cliques = cliques_of(pattern_);
    Graph of_nodes;
    std::vector<int> seen_in(count, -1);
    for (int clique = 0; clique < cliques.size(); ++clique) {
      for (const int unknown : cliques[clique])
        if (const int node = node_of[unknown][0]; std::exchange(seen_in[node], clique) != clique)
          of_nodes.items.push_back(node);
      of_nodes.start.push_back(static_cast<int>(of_nodes.items.size()));
    }
    graph_ = Graph::joining(count, rows_of(of_nodes));
  }

  /// Halves the nodes again and again, and eliminates each half before what parts them.
  void divide(const std::vector<int>& nodes) {
    std::vector<int> border;
    std::array<std::vector<int>, 3> sides;
    {
      std::size_t unknowns = 0;
      for (int i = 0; i < std::ssize(nodes); ++i) place_[nodes[i]] = i;
      Graph inner;
      for (const int node : nodes) {
        unknowns += members_[node].size();
        for (const int other : graph_[node]) {
          if (place_[other] >= 0) inner.items.push_back(place_[other]);
          if (place_[other] == -1) border.push_back(other);
          if (place_[other] == -1) place_[other] = -2;
        }
        inner.start.push_back(static_cast<int>(inner.items.size()));
      }
      for (const int node : nodes) place_[node] = -1;
      for (const int node : border) place_[node] = -1;
      if (unknowns > unknowns_in_leaf) {
        const std::vector<int> side = bisection_of(inner);
        for (std::size_t i = 0; i < nodes.size(); ++i) sides[side[i]].push_back(nodes[i]);
      }
    }
    const bool leaf = sides[0].empty() || sides[1].empty();
    if (!leaf) {
      divide(sides[0]);
      divide(sides[1]);
    }
    const int first = result_.turns;
    // A multiplier has a pivot only once its neighbours are eliminated.
    for (const bool multiplier : {false, true})
      for (const int node : leaf ? nodes : sides[2])
        for (const int unknown : members_[node])
          if (pattern_.multipliers[unknown] == multiplier)
            result_.turn_of[unknown] = take_turn(multiplier);
    result_.fronts.push_back({.own = result_.turns - first, .children = leaf ? 0 : 2});
    borders_.push_back(std::move(border));
  }

  int take_turn(bool multiplier) {
    result_.multipliers.push_back(multiplier);
    return result_.turns++;
  }

  /// Returns the shared unknowns that these ranks leave to others.
  std::vector<int> join_ranks(int first, int count) {
    std::vector<int> all = shared_by_[first];
    if (count == 1) {
      result_.fronts.push_back({.rank = first});
      shared_borders_.push_back(all);
    } else {
      const std::vector<int> lower = join_ranks(first, count / 2);
      const std::vector<int> upper = join_ranks(first + count / 2, count - count / 2);
      all.clear();
      std::set_union(lower.begin(), lower.end(), upper.begin(), upper.end(),
                     std::back_inserter(all));
    }
    const int start = result_.turns;
    for (const bool multiplier : {false, true})
      for (const int k : all)
        if (reach_[k][0] >= first && reach_[k][1] < first + count && (kinds_[k] == 2) == multiplier)
          turn_of_shared_[k] = take_turn(multiplier);
    std::erase_if(all, [&](int k) { return turn_of_shared_[k] >= 0; });
    result_.fronts.push_back({.own = result_.turns - start, .children = count == 1 ? 1 : 2});
    shared_borders_.push_back(all);
    return all;
  }

  void list_unknowns() {
    std::vector<int>& list = result_.unknowns;
    int turn = 0;
    for (std::size_t f = 0; f < result_.fronts.size(); ++f) {
      Dissection::Front& front = result_.fronts[f];
      front.first = list.size();
      for (int i = 0; i < front.own; ++i) list.push_back(turn++);
      if (f < borders_.size()) {
        for (const int node : borders_[f])
          for (const int unknown : members_[node]) list.push_back(result_.turn_of[unknown]);
      } else {
        for (const int k : f < result_.own_fronts ? shared_by_[ranks::rank()]
                                                  : shared_borders_[f - result_.own_fronts])
          list.push_back(turn_of_shared_[k]);
      }
      front.border = static_cast<int>(list.size() - front.first) - front.own;
      std::sort(list.end() - front.border, list.end());
    }
  }

  void hand_out_cells() {
    std::vector<std::size_t> front_of;
    for (std::size_t f = 0; f < result_.own_fronts; ++f)
      front_of.insert(front_of.end(), result_.fronts[f].own, f);
    front_of.push_back(result_.own_fronts - 1);
    for (int cell = 0; cell < pattern_.cells.size(); ++cell) {
      int first = result_.own_turns;
      for (const int unknown : pattern_.cells[cell])
        first = std::min(first, result_.turn_of[unknown]);
      result_.fronts[front_of[first]].cells.push_back(cell);
    }
  }

  const MatrixPattern& pattern_;
  Dissection& result_;
  std::vector<int> shared_;  ///< For each unknown its number among the shared ones, or -1.
  // By those numbers.
  std::vector<std::vector<int>> shared_by_;  ///< Each rank.
  std::vector<std::array<int, 2>> reach_;    ///< The lowest and the highest rank.
  Vector kinds_;                             ///< 2 for a multiplier, else 1.
  std::vector<int> turn_of_shared_;
  std::vector<std::vector<int>> shared_borders_;
  // By nodes.
  Graph members_;
  Graph graph_;
  std::vector<int> place_;  ///< -1 between uses.
  std::vector<std::vector<int>> borders_;
};

}  // namespace

Dissection::Dissection(const MatrixPattern& pattern) {
  const Dissector done(pattern, *this);
}

}  // namespace intima
