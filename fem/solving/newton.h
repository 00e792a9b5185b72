#pragma once

#include "intima/fem/solving/cell_system.h"
#include "intima/linalg/anderson.h"
#include "intima/linalg/renewal.h"

namespace intima {

/// Newton's method with a Jacobian that is kept for as long as it pays, over iterations and time
/// steps, and with Anderson's acceleration. Every rank must make every call.
class Newton {
 public:
  /// On local vectors.
  class Equations {
   public:
    virtual ~Equations() = default;

    /// This rank's part of the force that is out of balance.
    virtual Vector residual(const Vector& x) const = 0;
    /// Remembers all that the Jacobian depends on.
    virtual void linearise_at(const Vector& x) = 0;
    /// Factors minus the residual's derivative there.
    virtual FrontalFactors::Pivots factor(CellSystem& system) const = 0;
    /// For each entry, 1 over a typical size near this solution; 0 for those of other ranks.
    virtual Vector weights(const Vector& x) const = 0;
    /// How much of a change may be taken at once, on all ranks; 0 if x makes no sense.
    virtual double safe_share(const Vector& /*x*/, const Vector& /*change*/) const { return 1; }
  };

  struct Counts {
    double iterations = 0;
    double factorisations = 0;
  };

  /// The equations must outlive it. `tolerance` bounds the last weighted change.
  Newton(Equations& equations, Unknowns unknowns, bool symmetric, double tolerance);

  /// Changes the unknowns in x. Returns false, and leaves x as it was, if it finds no solution.
  bool solve(Vector& x);
  /// The same for x + jump, where the jump is in the entries that are given. The unknowns follow it
  /// as in the linear problem, so that it does not tear the cells beside them.
  bool solve_after(const Vector& jump, Vector& x);
  /// The first step of solve().
  Vector first_change(const Vector& x);

  /// The equations are about to change by more than a right side.
  void forget();
  void renew_next() { is_linearised_ = 0; }
  void end_step();

  const Counts& counts() const { return counts_; }
  const CellSystem& system() const { return system_; }
  /// An estimate of the memory that a run needs for each unknown. Every rank must call it.
  double bytes_per_unknown() const;
  /// Of the kept Jacobian.
  const FrontalFactors::Pivots& pivots() const { return pivots_; }
  /// The weighted change of each iteration of the latest solve.
  const std::vector<double>& log() const { return log_; }
  /// The equations keep what they are linearised at.
  void checkpoint(State& state, const std::string& name);

 private:
  void prepare(const Vector& x);
  void renew(const Vector& x);
  bool is_slow(std::size_t since) const;

  Equations& equations_;
  CellSystem system_;
  double tolerance_;
  double cost_;      ///< Of a factorisation, in iterations.
  int repeats_ = 0;  ///< The solves of these equations so far.
  Anderson anderson_;
  Renewal renewal_;
  int is_linearised_ = 0;
  bool is_factored_ = false;
  FrontalFactors::Pivots pivots_;
  Counts counts_;
  std::vector<double> log_;
};

/// Raises a share from `reached` to 1, in steps that shrink where `attempt` fails and grow where it
/// does not. Returns the last share that it met.
double continuation(double reached, const std::function<bool(double share)>& attempt);

}  // namespace intima
