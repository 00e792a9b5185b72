#include "intima/linalg/graph.h"

#include <metis.h>

#include <array>
#include <mutex>
#include <stdexcept>

namespace intima {
namespace {

/// METIS draws from one stream of random numbers, so threads must take turns to get the same
/// answer.
std::mutex metis_turn;

/// METIS takes no edge from a node to itself.
struct MetisGraph {
  explicit MetisGraph(const Graph& graph) : size(graph.size()), answer(graph.size()) {
    for (int node = 0; node < size; ++node) {
      for (const int other : graph[node])
        if (other != node) items.push_back(other);
      start.push_back(static_cast<idx_t>(items.size()));
    }
    items.push_back(0);
    METIS_SetDefaultOptions(options.data());
    options[METIS_OPTION_SEED] = 1;
  }

  std::vector<int> checked(int status) const {
    if (status != METIS_OK) throw std::runtime_error("METIS could not divide the mesh");
    return {answer.begin(), answer.end()};
  }

  std::scoped_lock<std::mutex> turn{metis_turn};
  idx_t size;
  std::vector<idx_t> start = {0};
  std::vector<idx_t> items;
  std::vector<idx_t> answer;
  std::array<idx_t, METIS_NOPTIONS> options{};
};

}  // namespace

std::vector<int> breadth_first(const Graph& graph, std::vector<int> seeds) {
  std::vector<bool> seen(graph.size());
  for (const int seed : seeds) seen[seed] = true;
  for (std::size_t next = 0; next < seeds.size(); ++next) {
    for (const int other : graph[seeds[next]]) {
      if (!seen[other]) seeds.push_back(other);
      seen[other] = true;
    }
  }
  return seeds;
}

std::vector<int> pieces_of(const Graph& graph) {
  std::vector<int> pieces(graph.size(), -1);
  for (int seed = 0, count = 0; seed < graph.size(); ++seed) {
    if (pieces[seed] >= 0) continue;
    pieces[seed] = count;
    for (std::vector<int> waiting = {seed}; !waiting.empty();) {
      const int node = waiting.back();
      waiting.pop_back();
      for (const int other : graph[node])
        if (std::exchange(pieces[other], count) < 0) waiting.push_back(other);
    }
    ++count;
  }
  return pieces;
}

std::vector<int> partition_of(const Graph& graph, int parts) {
  if (parts == 1) return std::vector<int>(graph.size());
  MetisGraph metis(graph);
  idx_t constraints = 1;
  idx_t count = parts;
  idx_t cut = 0;
  return metis.checked(METIS_PartGraphRecursive(
      &metis.size, &constraints, metis.start.data(), metis.items.data(), nullptr, nullptr, nullptr,
      &count, nullptr, nullptr, metis.options.data(), &cut, metis.answer.data()));
}

std::vector<int> bisection_of(const Graph& graph) {
  MetisGraph metis(graph);
  idx_t separating = 0;
  metis.options[METIS_OPTION_UFACTOR] = 60;
  return metis.checked(
      METIS_ComputeVertexSeparator(&metis.size, metis.start.data(), metis.items.data(), nullptr,
                                   metis.options.data(), &separating, metis.answer.data()));
}

}  // namespace intima
