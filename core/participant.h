#pragma once

#include <array>

#include "intima/core/interface_layout.h"
#include "intima/core/numerics/algebra.h"
#include "intima/core/numerics/curve.h"
#include "intima/core/state.h"

namespace intima {

/// A solver that takes part in a coupled run. It begins a step, solves that step any number of
/// times from the same old state, and then accepts it.
///
/// Interface vectors are as interface_layout() says, at the end of the step. With one component a
/// node, velocities and displacements are along the normal out of the fluid; with two, along x and
/// y. A load is a nodal force: the traction integrated against each shape function. On a spread
/// interface, a matrix links only the rank's own nodes.
///
/// What only some schemes need is a capability: a second base class, from the end of this file.
class Participant {
 public:
  virtual ~Participant() = default;

  /// A participant on a plane curve gives that, and its partner may have another mesh of it.
  virtual const Curve& interface() const {
    static const Curve without_nodes;
    return without_nodes;
  }
  /// Any other gives this, and its partner has the same nodes.
  virtual InterfaceLayout interface_layout() const { return InterfaceLayout(interface()); }
  /// Begins the step that ends at `time`.
  virtual void begin_step(double time) = 0;
  /// Saves or restores the accepted state. A participant without it cannot be resumed.
  virtual void checkpoint(State& /*state*/) {}
};

class FluidParticipant : public Participant {
 public:
  /// The load on a wall that moves with the given velocity.
  virtual Vector solve(const Vector& wall_velocity) = 0;
  /// Makes the latest solve the old state of the next step.
  virtual void accept_step() = 0;

  /// Optional. A fluid whose domain follows the wall is told the displacement at the step's end
  /// before begin_step(), and may be told another before each solve. Throws SimulationFailure.
  virtual bool follows_wall() const { return false; }
  virtual void move_wall(const Vector& /*displacement*/) {}
};

/// A linear wall's step is  step_operator * velocity = known terms + load.
class WallParticipant : public Participant {
 public:
  /// The velocity under the given load.
  virtual Vector solve(const Vector& load) = 0;
  /// Optional, in place of solve() within an iteration. Its early loads can be far too great, and a
  /// wall that is not linear may answer those as if it were. No step ends with such an estimate.
  virtual Vector estimate(const Vector& load) { return solve(load); }
  virtual bool has_estimated() const { return false; }
  /// Ends the step with this velocity.
  virtual void accept_step(const Vector& velocity) = 0;

  /// The step ends at the displacement  drift() + velocity_weight() * velocity. The weight is zero
  /// for a wall whose new displacement is explicit.
  virtual const Vector& drift() const = 0;
  virtual double velocity_weight() const = 0;

  // The accepted state.
  virtual const Vector& displacement() const = 0;
  virtual const Vector& velocity() const = 0;

  /// 0 for the entries that are held still, 1 for the others.
  virtual Vector mobility() const { return Vector::Ones(interface_layout().size()); }

  /// From the wall's entries to the fluid's components, where some nodes have axes of their own.
  virtual SparseMatrix axes() const {
    return diagonal_matrix(Vector::Ones(interface_layout().size()));
  }

  /// If not, its operators are those of small motions about rest.
  virtual bool is_linear() const { return true; }
  /// For a Robin coefficient that is a number: from nodal tractions to loads.
  virtual SparseMatrix interface_mass() const {
    return interface_layout().for_each_component(interface().mass_matrix());
  }
};

/// The capability to take steps of unequal length.
class VariableSteps {
 public:
  static constexpr const char* description = "use_steps()";
  virtual ~VariableSteps() = default;

  /// Before begin_step(): the lengths of that step and of the two before it.
  virtual void use_steps(const std::array<double, 3>& steps) = 0;
};

/// A fluid's capability for the monolithic and the Robin schemes.
class RobinFluid {
 public:
  static constexpr const char* description = "Robin condition";
  struct RobinSolution {
    Vector velocity;  ///< On the wall's nodes.
    Vector load;      ///< On the fluid's interface nodes.
  };
  virtual ~RobinFluid() = default;

  /// Prepares the condition  coefficient * v - mapping^T * load = data  for a velocity v on the
  /// wall's nodes, which reaches the fluid as mapping * v.
  virtual void use_robin(const SparseMatrix& mapping, const SparseMatrix& coefficient) = 0;
  virtual RobinSolution solve_robin(const Vector& data) = 0;
};

/// How the wall's motion reaches a fluid whose domain stays fixed.
enum class Transpiration {
  zeroth_order,        ///< u = v n
  first_order_normal,  ///< u = (v - eta d(u.n)/dn) n
  first_order          ///< Along the wall u = -eta du/dn; through it flows what the wall displaces.
};

/// A fluid's capability for first-order transpiration.
class TranspiringFluid {
 public:
  static constexpr const char* description = "first-order transpiration";
  virtual ~TranspiringFluid() = default;

  /// Gives the displacement that the next step uses.
  virtual void use_transpiration(Transpiration order, const Vector& displacement) = 0;
};

/// A fluid's capability for the projection scheme.
class ProjectingFluid {
 public:
  static constexpr const char* description = "projection step";
  virtual ~ProjectingFluid() = default;

  /// From now on viscosity and convection are solved for once a step, with an extrapolated velocity
  /// of the wall, and solve() only projects.
  virtual void use_projection() = 0;
};

/// A wall's capability for the monolithic and the Robin schemes.
class WallOperators {
 public:
  static constexpr const char* description = "robin_operator()";
  enum class Operator {
    step,    ///< The whole step.
    local,   ///< Mass, damping and hoop stiffness: the step without the terms along the wall.
    inertia  ///< Mass over the time step.
  };
  virtual ~WallOperators() = default;

  /// Force per velocity, symmetric and positive definite.
  virtual SparseMatrix robin_operator(Operator which) const = 0;
};

/// A wall's further capability for explicit Robin-Neumann.
class WallForces {
 public:
  static constexpr const char* description = "internal_force()";
  virtual ~WallForces() = default;

  /// The elastic and viscous forces of the accepted state.
  virtual Vector internal_force() const = 0;
};

}  // namespace intima
