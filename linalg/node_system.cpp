#include "intima/linalg/node_system.h"

#include <fmt/format.h>

#include <map>
#include <queue>

#include "intima/core/error.h"

namespace intima {
namespace {

constexpr std::size_t most_crossings = 50000000;

}  // namespace

Elimination::Elimination(int unknowns, const std::vector<std::array<int, 2>>& edges) {
  std::vector<std::map<int, int>> rows(unknowns);
  const auto slot_of = [&](int row, int column) {
    const auto [found, added] = rows[row].try_emplace(column, slots);
    if (added) {
      rows[column][row] = slots + 1;
      slots += 2;
    }
    return found->second;
  };
  for (const auto& [first, second] : edges) edge_slots.push_back(slot_of(first, second));

  // Among equals the longest in the queue goes first. That takes the branches in turns, so that the
  // processor need not wait for one division before the next.
  std::priority_queue<std::array<int, 3>, std::vector<std::array<int, 3>>, std::greater<>> queue;
  std::vector<int> tickets(unknowns);
  int ticket = 0;
  const auto enqueue = [&](int unknown) {
    queue.push({static_cast<int>(rows[unknown].size()), tickets[unknown] = ticket++, unknown});
  };
  for (int unknown = 0; unknown < unknowns; ++unknown) enqueue(unknown);
  while (!queue.empty()) {
    const auto [degree, drawn, pivot] = queue.top();
    queue.pop();
    if (drawn != tickets[pivot]) continue;
    if (crossings.size() + rows[pivot].size() * rows[pivot].size() > most_crossings)
      throw InputError(fmt::format(
          "the network has so many loops that a step would take over {:g} operations on its "
          "junctions. Leave out some of the vessels that cross it.",
          static_cast<double>(most_crossings)));
    order.push_back(pivot);
    for (const auto& [row, slot] : rows[pivot]) {
      links.push_back({row, slot});
      for (const auto& column : rows[pivot])
        if (column.first != row) crossings.push_back(slot_of(row, column.first));
    }
    starts.push_back(static_cast<int>(links.size()));
    for (const auto& link : rows[pivot]) {
      rows[link.first].erase(pivot);
      enqueue(link.first);
    }
    rows[pivot].clear();
  }
}

}  // namespace intima
