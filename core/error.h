#pragma once

#include <stdexcept>
#include <string>

namespace intima {

/// A mistake in what the user gave. The message says where it is and how to fix it.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A time step that could not be computed.
class SimulationFailure : public std::runtime_error {
 public:
  /// `interrupted`: a partner has gone, or a signal came while it was awaited.
  enum class Kind { not_converged, diverged, interrupted };

  SimulationFailure(Kind kind, const std::string& message)
      : std::runtime_error(message), kind_(kind) {}

  Kind kind() const { return kind_; }

 private:
  Kind kind_;
};

/// An error in a user's own strategy or solver. The run keeps its results, and then passes it on.
class PluginError : public std::runtime_error {
 public:
  /// `resumable`: whether the participants are still in the state of the last step.
  PluginError(const std::string& message, bool resumable)
      : std::runtime_error(message), resumable_(resumable) {}

  bool resumable() const { return resumable_; }

 private:
  bool resumable_;
};

}  // namespace intima
