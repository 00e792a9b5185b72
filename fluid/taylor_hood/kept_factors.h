#pragma once

#include "intima/fluid/taylor_hood/constrained_system.h"
#include "intima/linalg/renewal.h"

namespace intima {

/// Solves a system that changes from step to step by GMRES, with the factors of an earlier step as
/// its preconditioner.
class KeptFactors {
 public:
  /// What a solution, without any data, leaves over in each equation.
  using Equations = std::function<ConstrainedSystem::Data(const Vector& solution)>;
  using Factor = std::function<std::unique_ptr<ConstrainedSystem>()>;

  /// `factor` takes the system as it is when it is called. The rest is for solve_preconditioned().
  KeptFactors(Factor factor, Vector owned, Vector weights, double tolerance)
      : factor_(std::move(factor)),
        owned_(std::move(owned)),
        weights_(std::move(weights)),
        tolerance_(tolerance) {}

  /// `data` is what a solution of zero leaves over. With `exact`, the factors are those of this
  /// very system.
  Vector solve(const Equations& equations, const ConstrainedSystem::Data& data, const Vector& guess,
               bool exact);
  void end_step();

  bool has_factors() const { return factors_ != nullptr; }
  void renew();
  void drop() { factors_.reset(); }
  /// Keeps what the factors have cost. Renew them first.
  void checkpoint(State& state, const std::string& name);

 private:
  Factor factor_;
  Vector owned_;
  Vector weights_;
  double tolerance_;
  std::unique_ptr<ConstrainedSystem> factors_;
  Renewal renewal_;
};

}  // namespace intima
