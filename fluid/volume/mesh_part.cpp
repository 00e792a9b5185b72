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

}  // namespace intima
