#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "intima/core/numerics/algebra.h"

namespace intima {

/// Named arrays of numbers: all that a run needs to go on. A class lists its members once, with
/// keep(), and that list serves both to save and to restore them.
class State {
 public:
  using Arrays = std::map<std::string, std::vector<double>>;

  /// An empty state, to save into.
  State() = default;
  /// A state to restore from. The members that `unchanged` names keep the values that they have.
  State(Arrays shared, Arrays local, std::set<std::string> unchanged = {})
      : restoring_(true),
        shared_(std::move(shared)),
        local_(std::move(local)),
        unchanged_(std::move(unchanged)) {}

  bool restoring() const { return restoring_; }

  /// Puts `prefix` before every name while `list` runs, for a model that is part of another.
  template <typename List>
  void within(const std::string& prefix, List list) {
    prefix_ += prefix;
    list();
    prefix_.resize(prefix_.size() - prefix.size());
  }

  // Data that are the same on every rank.
  void keep(const std::string& name, std::vector<double>& list);
  void keep(const std::string& name, double& number);
  void keep(const std::string& name, int& number);
  void keep(const std::string& name, Vector& vector);
  void keep(const std::string& name, Matrix& matrix);
  void keep(const std::string& name, std::vector<Vector>& vectors);

  /// Data that are split among ranks: column i of `records` belongs to the mesh cell `cells[i]`.
  /// They can be restored under any other partition. Size `records` before restoring.
  void keep_by_cell(const std::string& name, const std::vector<int>& cells, Matrix& records);

  const Arrays& shared() const { return shared_; }
  /// The arrays of keep_by_cell(). To restore, join those of all ranks end to end.
  const Arrays& local() const { return local_; }

 private:
  bool restoring_ = false;
  Arrays shared_;
  Arrays local_;
  std::set<std::string> unchanged_;
  std::string prefix_;
};

}  // namespace intima
