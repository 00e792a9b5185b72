#pragma once

#include <algorithm>
#include <array>
#include <vector>

namespace intima {

/// The order in which to eliminate the unknowns of a graph, least connected first. A tree then has
/// no fill, and its solve takes a few operations for each unknown.
struct Elimination {
  /// An unknown's neighbour at its turn. The pair's entries are at `slot`, in the unknown's row,
  /// and at slot ^ 1.
  struct Link {
    int other;
    int slot;
  };

  /// Throws InputError, without a place, if the graph is too tightly knit.
  Elimination(int unknowns, const std::vector<std::array<int, 2>>& edges);

  std::vector<int> order;
  std::vector<int> starts = {0};  ///< Of each turn's links.
  std::vector<Link> links;
  std::vector<int> crossings;   ///< The slot of each ordered pair of a turn's links.
  std::vector<int> edge_slots;  ///< In the row of the edge's first unknown.
  int slots = 0;
};

/// A linear system on such a graph. Its matrix is one of admittances, so it needs no pivoting.
template <typename Number>
class NodeSystem {
 public:
  NodeSystem(int unknowns, const std::vector<std::array<int, 2>>& edges)
      : diagonal(unknowns), values(unknowns), plan_(unknowns, edges), slots_(plan_.slots) {}

  void clear() {
    for (auto* numbers : {&diagonal, &values, &slots_})
      std::fill(numbers->begin(), numbers->end(), Number(0));
  }
  /// The entries in the rows of the edge's first and second unknown.
  void add(std::size_t edge, Number first, Number second) {
    slots_[plan_.edge_slots[edge]] += first;
    slots_[plan_.edge_slots[edge] ^ 1] += second;
  }
  /// Replaces an equation, once all is added.
  void fix(int unknown, Number value) {
    diagonal[unknown] = overwhelming;
    values[unknown] = overwhelming * value;
  }

  /// Uses up the matrix, and turns `values` from the right side into the solution.
  void solve() {
    const int* crossing = plan_.crossings.data();
    for (std::size_t turn = 0; turn < plan_.order.size(); ++turn) {
      const int pivot = plan_.order[turn];
      const Number inverse = diagonal[pivot] = 1.0 / diagonal[pivot];
      for (int i = plan_.starts[turn]; i < plan_.starts[turn + 1]; ++i) {
        const auto [row, slot] = plan_.links[i];
        const Number factor = slots_[slot ^ 1] * inverse;
        values[row] -= factor * values[pivot];
        for (int j = plan_.starts[turn]; j < plan_.starts[turn + 1]; ++j)
          (i == j ? diagonal[row] : slots_[*crossing++]) -= factor * slots_[plan_.links[j].slot];
      }
    }
    for (std::size_t turn = plan_.order.size(); turn-- > 0;) {
      Number sum = values[plan_.order[turn]];
      for (int i = plan_.starts[turn]; i < plan_.starts[turn + 1]; ++i)
        sum -= slots_[plan_.links[i].slot] * values[plan_.links[i].other];
      values[plan_.order[turn]] = sum * diagonal[plan_.order[turn]];
    }
  }

  std::vector<Number> diagonal;
  std::vector<Number> values;

 private:
  /// Beside it, the rest of a row is lost in round-off. As a power of two it rounds nothing itself.
  static constexpr double overwhelming = 0x1p300;

  Elimination plan_;
  std::vector<Number> slots_;
};

}  // namespace intima
