#include "intima/linalg/shared_entries.h"

#include <algorithm>

#include "intima/core/numerics/communicator.h"

namespace intima {

SharedEntries::SharedEntries(const std::vector<int>& ids) : owned_(Vector::Ones(std::ssize(ids))) {
  if (ranks::size() == 1) return;
  const double last = ranks::max(ids.empty() ? 0 : *std::max_element(ids.begin(), ids.end()));
  Vector holders = Vector::Zero(static_cast<Index>(last) + 1);
  Vector lowest = Vector::Constant(holders.size(), ranks::size());
  holders(ids).setOnes();
  lowest(ids).setConstant(ranks::rank());
  ranks::sum(holders);
  ranks::min(lowest);
  for (double& place : holders) place = place > 1 ? static_cast<double>(count_++) : -1;
  for (int entry = 0; entry < std::ssize(ids); ++entry) {
    if (holders[ids[entry]] < 0) continue;
    entries_.push_back(entry);
    places_.push_back(static_cast<int>(holders[ids[entry]]));
    owned_[entry] = lowest[ids[entry]] == ranks::rank() ? 1 : 0;
  }
}

void SharedEntries::add_up(Eigen::Ref<Vector> parts) const {
  if (count_ == 0) return;
  Vector sums = Vector::Zero(count_);
  for (std::size_t i = 0; i < entries_.size(); ++i) sums[places_[i]] = parts[entries_[i]];
  ranks::sum(sums);
  for (std::size_t i = 0; i < entries_.size(); ++i) parts[entries_[i]] = sums[places_[i]];
}

}  // namespace intima
