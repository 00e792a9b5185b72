#pragma once

#include <array>
#include <functional>
#include <optional>

#include "intima/core/ends/end_settings.h"
#include "intima/core/ends/time_rule.h"

namespace intima {

/// New parameters for an outlet, between two steps.
struct Retuned {
  OutletSettings settings;
  /// Where given, the stored pressure now and a step ago.
  std::optional<std::array<double, 2>> stored;
};

/// The model beyond an end of a vessel. Within a time step its law is a straight line:
/// pressure = base_pressure() + resistance() * outflow.
class EndLaw {
 public:
  virtual ~EndLaw() = default;

  /// From the stored pressure and the outflow as functions of time, up to time 0.
  virtual void start_from(const std::function<double(double)>& stored,
                          const std::function<double(double)>& flow) = 0;
  virtual void begin_step(double time) = 0;
  virtual double base_pressure() const = 0;
  virtual double resistance() const = 0;
  virtual void accept_step(double stage_flow) = 0;

  /// Its state, for a model that repeats steps: two pressures now, and the same a step ago.
  virtual Eigen::Vector4d past() const = 0;
  virtual void restore(const Eigen::Vector4d& past) = 0;
};

}  // namespace intima
