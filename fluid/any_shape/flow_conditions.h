#pragma once

#include <deque>

#include "intima/fem/held_boundaries.h"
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
  bool is_closed() const { return case_.is_closed(); }

  /// The outflow and the pressure of each opening, as columns. The pressure is an end's own, or
  /// else the mean.
  Matrix at_openings(const Vector& flow) const;

  // These take an opening's number.
  /// Starts as if its outflow and its pressure had always been these, with this period.
  void start_from(std::size_t opening, const std::function<double(double)>& flow, double period,
                  const std::function<double(double)>& pressure);
  /// Replaces its signal by a constant.
  void hold_at(std::size_t opening, double value);
  void retune(std::size_t opening, const Retuned& outlet);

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
    double proximal_resistance = 0;
  };
  struct Loaded {
    const BoundarySettings* settings;
    std::vector<BoundaryPoint<dim>> points;
  };

  double pressure_of(const End& end, const Vector& flow) const;
  void add_loads(const Vector& displacement);

  const Space<dim>& space_;
  const FlowCase& case_;
  std::vector<InletSettings> inlets_;
  TimeRule rule_;
  double damping_;
  Freedoms<dim> freedoms_;
  HeldBoundaries<dim> walls_;
  std::deque<Opening<dim>> openings_;  ///< The inlets, and then the outlets.
  std::vector<End> ends_;
  std::vector<Loaded> loaded_;
  double time_ = 0;
  Vector loads_;
};

}  // namespace intima
