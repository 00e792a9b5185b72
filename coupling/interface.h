#pragma once

#include "intima/core/error.h"
#include "intima/core/participant.h"
#include "intima/core/settings/settings.h"

namespace intima {

Keys interface_keys();

/// The fluid as the wall sees it: every vector here is on the wall's nodes.
class Interface {
 public:
  Interface(const Settings& settings, FluidParticipant& fluid, WallParticipant& wall, double step);

  /// As VariableSteps::use_steps(), for the fluid.
  void use_steps(const std::array<double, 3>& steps);
  void begin_step(double time);
  void accept_step(const Vector& velocity);
  /// The fluid saw this much less than the accepted velocity, and gets it in the next step. So what
  /// the tolerance leaves over does not add up to a leak.
  void owe_fluid(const Vector& velocity) { owed_ = velocity; }
  const Vector& owed() const { return owed_; }
  /// The wall answered this much more than was accepted, and gets it on top of its next answers. So
  /// it loses none of the load's impulse.
  void owe_wall(const Vector& velocity) { owed_wall_ = velocity; }

  /// The load on a wall that moves with this velocity.
  Vector solve_fluid(const Vector& velocity);
  void use_robin(const SparseMatrix& coefficient) {
    robin_ = &fluid_with<RobinFluid>();
    robin_->use_robin(mapping_, coefficient);
  }
  /// Throws InputError if the case asks for what a projection cannot do.
  void use_projection(const Settings& settings);
  /// Solves the fluid under  coefficient * velocity - load = data.
  RobinFluid::RobinSolution solve_fluid_robin(const Vector& data);

  /// The wall's velocity under a load; within an iteration, perhaps its estimate.
  Vector solve_wall(const Vector& load) {
    const Vector answer = estimates_ ? wall_.estimate(load) : wall_.solve(load);
    return owed_wall_.size() > 0 ? answer + owed_wall_ : answer;
  }
  void allow_estimates() { estimates_ = true; }

  /// Iterates are displacements. Where the wall's new displacement is explicit, the iterate is the
  /// velocity, as the displacement that it leads to one step later.
  Vector to_iterate(const Vector& velocity) const { return wall_.drift() + weight_ * velocity; }
  Vector to_velocity(const Vector& iterate) const { return (iterate - wall_.drift()) / weight_; }

  /// A capability that a scheme needs. Throws InputError, without a place, if it is missing.
  template <typename Capability>
  Capability& fluid_with() {
    return capability<Capability>(fluid_, "fluid");
  }
  template <typename Capability>
  Capability& wall_with() {
    return capability<Capability>(wall_, "wall");
  }

  WallParticipant& wall() const { return wall_; }
  const InterfaceLayout& layout() const { return layout_; }
  bool wall_moves() const { return wall_moves_; }
  bool moves_domain() const { return moves_domain_; }
  /// From the wall's nodes to the fluid's.
  const SparseMatrix& mapping() const { return mapping_; }
  Transpiration transpiration() const { return transpiration_; }
  double fluid_solves() const { return fluid_solves_; }
  void checkpoint(State& state);

 private:
  template <typename Capability>
  static Capability& capability(Participant& participant, const std::string& side) {
    if (auto* found = dynamic_cast<Capability*>(&participant)) return *found;
    throw InputError("this needs the " + side + "'s " + Capability::description +
                     ", which it does not have. Add that, or leave this key out.");
  }

  Vector displacement_under(const Vector& velocity) const;
  void move_domain(Vector displacement);

  FluidParticipant& fluid_;
  WallParticipant& wall_;
  InterfaceLayout layout_;
  bool wall_moves_;
  double step_;
  double weight_;
  double growth_ = 1;  ///< This step over the last.
  Transpiration transpiration_ = Transpiration::zeroth_order;
  bool estimates_ = false;
  RobinFluid* robin_ = nullptr;
  TranspiringFluid* transpiring_ = nullptr;
  bool moves_domain_ = false;
  bool implicit_geometry_ = false;
  double geometry_tolerance_ = 0;
  Vector last_move_;
  Vector geometry_;  ///< The displacement that the fluid's domain has.
  SparseMatrix mapping_;
  Vector owed_;
  Vector owed_wall_;
  double fluid_solves_ = 0;
};

}  // namespace intima
