#pragma once

#include <deque>

#include "intima/fem/solving/cell_system.h"
#include "intima/fluid/any_shape/flow_case.h"
#include "intima/fluid/any_shape/opening.h"

namespace intima {

/// The conditions on a flow's boundaries, step by step. Where they meet, a wall's velocity
/// overrides an inlet's. Nothing flows along a plane opening, so that its pressure is a true one.
template <int dim>
class FlowConditions {
 public:
  /// Both must outlive it.
  FlowConditions(const Space<dim>& space, const FlowCase& description, const TimeRule& rule);

  const Freedoms<dim>& freedoms() const { return freedoms_; }
  /// Whether no boundary has a given pressure or traction.
  bool is_closed() const { return ends_.empty() && loaded_.empty(); }
  /// The inlets, and then the outlets.
  const std::deque<Opening<dim>>& openings() const { return openings_; }

  void use_rule(const TimeRule& rule);
  void begin_step(double time);
  /// Takes the mesh's displacement at the step's stage.
  void move_to(const Vector& displacement);
  /// A local vector, with the velocities that are given at the step's end, and zero on the
  /// interface.
  Vector prescribed() const;

  // At the step's stage.
  void add_pressures(const Vector& flow, Vector& forces) const;
  void add_damping(const FlowFrame& frame, const Vector& flow, Vector& forces) const;
  void add_damping(const FlowFrame& frame, const Vector& flow, int cell, Matrix& local) const;
  /// `size` is that of the system's vectors.
  void add_resistances(const Vector& displacement, Index size, CellSystem& system) const;

  void accept_step(const Vector& stage, const Vector& end);
  void checkpoint(State& state);

 private:
  /// An opening whose pressure follows from its flow.
  struct End {
    std::size_t opening;
    Outlet law;
  };
  struct Loaded {
    const BoundarySettings* settings;
    std::vector<BoundaryPoint<dim>> points;
  };

  void add_loads(const Vector& displacement);

  const Space<dim>& space_;
  const FlowCase& case_;
  TimeRule rule_;
  double damping_;
  Freedoms<dim> freedoms_;
  std::deque<Opening<dim>> openings_;
  std::vector<End> ends_;
  std::vector<Loaded> loaded_;
  std::vector<std::pair<const BoundarySettings*, std::vector<int>>> walls_;  ///< With their nodes.
  double time_ = 0;
  Vector loads_;
};

}  // namespace intima
