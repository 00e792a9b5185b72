#pragma once

#include <functional>
#include <vector>

#include "intima/core/field.h"
#include "intima/core/state.h"
#include "intima/meshes/overlap.h"

namespace intima {

/// Wave problems are plane, or a plane section that is extruded along the third coordinate.
using Position = Eigen::Vector3d;

/// The functions on the interface that a medium's trace belongs to. In a trace vector the
/// component runs fastest, then the node, then the node along the extrusion.
struct TraceSpace {
  std::vector<Arc> edges;               ///< The medium lies to their left.
  std::vector<std::vector<int>> nodes;  ///< At each edge's Lobatto points; one for a constant.
  int n_nodes = 0;
  int components = 1;          ///< 2 for a vector in the section, which couples along the normal.
  std::vector<double> levels;  ///< The ends of the cells along the extrusion; empty if plane.
};

/// A volume rate in a fluid, or a force in a solid, spread over points.
struct WaveSource {
  std::vector<Position> points;
  std::vector<double> shares;
  Position direction = Position::Zero();  ///< Of a force.
  std::function<double(double)> signal = [](double) { return 0.0; };
};

/// A medium that steps  M dx/dt + K y = force,  dy/dt = x  by the leap-frog rule. Its "rate" x is
/// the unknown that the interface sees. Under MPI every rank makes every call, a trace is the same
/// on all ranks, and a rate vector is the rank's own part.
class WaveParticipant {
 public:
  /// The pressure and the three components of the velocity, a column for each point.
  using Sampler = std::function<Matrix()>;

  virtual ~WaveParticipant() = default;

  virtual void set_step(double step) = 0;
  /// Moves y to `time`, and x to half a step after it, with no force from the interface.
  virtual void advance(double time) = 0;
  virtual Vector& rate() = 0;
  /// The energy that the steps conserve.
  virtual double energy() const = 0;
  virtual void checkpoint(State& state) = 0;

  // The interface. T takes a rate to its trace.
  virtual const TraceSpace& trace_space() const = 0;
  virtual Vector trace(const Vector& rate) const = 0;
  /// Adds M^-1 T^T impulse.
  virtual void add_impulse(const Vector& impulse, Vector& rate) const = 0;
  /// T M^-1 T^T impulse.
  virtual Vector mobility(const Vector& impulse) const = 0;
  /// For a medium that takes local steps: the trace that advance(time) would leave.
  virtual Vector next_trace(double /*time*/) { throw std::logic_error("no local steps here"); }
  /// For the same: T M^-1 K M^-1 T^T impulse, with K as one step applies it.
  virtual Vector echo(const Vector& /*impulse*/) { throw std::logic_error("no local steps here"); }

  // For the stability limit.
  /// M^-1 K y, without absorption.
  virtual Vector acceleration(const Vector& y) const = 0;
  /// a^T M b, over all ranks.
  virtual double inner(const Vector& a, const Vector& b) const = 0;
  /// A rate without a pattern, the same under any partition.
  virtual Vector noise() const = 0;

  // For the results.
  virtual long unknowns() const = 0;
  /// Whether the pressure stands at the time of x, and the velocity at that of y, or the reverse.
  virtual bool pressure_is_rate() const = 0;
  /// A point outside the medium reads zero.
  virtual Sampler sampler(const std::vector<Position>& points) const = 0;
  virtual Field field() const = 0;
};

}  // namespace intima
