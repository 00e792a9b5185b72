#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "intima/core/numerics/algebra.h"

namespace intima::ranks {

/// What communicator.h needs of MPI.
class Transport {
 public:
  enum class Reduction { sum, min, max };

  virtual ~Transport() = default;

  virtual bool started() const = 0;
  virtual void start() = 0;
  /// Ends MPI only if start() began it.
  virtual void stop() = 0;
  virtual void abort(int exit_code) = 0;
  virtual void use(std::optional<int> /*communicator*/) {}
  virtual int communicator() const { return 0; }

  virtual int rank() const = 0;
  virtual int size() const = 0;
  virtual int on_this_machine() const = 0;

  virtual void reduce(double* values, Index count, Reduction reduction) = 0;
  virtual void broadcast(int root, std::string& text) = 0;
  virtual std::vector<Matrix> exchange(const std::vector<int>& others,
                                       const std::vector<Matrix>& messages) = 0;
  /// Whether all ranks call this in time. Others may be waiting in any collective call.
  virtual bool meet(std::chrono::milliseconds patience) = 0;
};

/// Loads MPI, and does not start it.
Transport& transport();

}  // namespace intima::ranks
