#pragma once

#include <vector>

#include "intima/core/numerics/algebra.h"

namespace intima {

/// The entries of a local vector that several ranks have. A solution holds the same value on all of
/// them, and a force is the sum of their parts. Every rank must make every call.
class SharedEntries {
 public:
  SharedEntries() = default;
  /// `ids` has a number for each entry, the same on all ranks.
  explicit SharedEntries(const std::vector<int>& ids);

  /// Turns the parts of a force into its whole.
  void add_up(Eigen::Ref<Vector> parts) const;
  /// 1 for the entries that no lower rank has, else 0.
  const Vector& owned() const { return owned_; }

 private:
  std::vector<int> entries_;
  std::vector<int> places_;  ///< Of those, among the shared entries of all ranks.
  Index count_ = 0;
  Vector owned_;
};

}  // namespace intima
