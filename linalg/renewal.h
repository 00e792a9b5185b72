#pragma once

#include <utility>

#include "intima/core/state.h"

namespace intima {

/// Tells when to factor a changing matrix again: once a step's solves cost more than the mean of
/// all since the factors were made, with the making counted in. That keeps the mean lowest.
class Renewal {
 public:
  void count_solve(double iterations) {
    in_step_ = {in_step_.iterations + iterations, in_step_.solves + 1};
  }

  /// `cost` is that of a factorisation, in iterations. Returns whether one is due.
  bool end_step(double cost) {
    const Cost last = std::exchange(in_step_, {});
    since_made_ = {since_made_.iterations + last.iterations, since_made_.solves + last.solves};
    // Whole numbers of iterations scatter by one, whatever the factors' age.
    return (last.iterations - last.solves) * since_made_.solves >
           (since_made_.iterations + cost) * last.solves;
  }

  void checkpoint(State& state, const std::string& name) {
    state.keep(name + ".iterations", since_made_.iterations);
    state.keep(name + ".solves", since_made_.solves);
  }

 private:
  struct Cost {
    double iterations = 0;
    double solves = 0;
  };

  Cost in_step_;
  Cost since_made_;
};

}  // namespace intima
