#include "intima/fem/solving/newton.h"

#include "intima/core/numerics/communicator.h"

namespace intima {
namespace {

constexpr int most_iterations = 400;
/// Of the factorisations in one solve: all, and those in a row that bring it no nearer.
constexpr int most_renewals = 30;
constexpr int most_setbacks = 4;
/// A sub-iteration that needs more solves may be amplifying their errors, so each further one aims
/// lower.
constexpr int usual_repeats = 6;

double largest(const Vector& weights, const Vector& change) {
  const double here = weights.size() > 0 ? weights.cwiseProduct(change).cwiseAbs().maxCoeff() : 0;
  return ranks::max(std::isfinite(change.sum()) ? here : INFINITY);
}

}  // namespace

Newton::Newton(Equations& equations, Unknowns unknowns, bool symmetric, double tolerance)
    : equations_(equations),
      system_(std::move(unknowns), symmetric),
      tolerance_(tolerance),
      cost_(system_.factors().cost()),
      anderson_(cost_ > 30 ? 24 : 10) {}

void Newton::prepare(const Vector& x) {
  if (is_linearised_ == 0) return renew(x);
  if (!std::exchange(is_factored_, true)) pivots_ = equations_.factor(system_);
}

void Newton::renew(const Vector& x) {
  equations_.linearise_at(x);
  pivots_ = equations_.factor(system_);
  is_linearised_ = 1;
  is_factored_ = true;
  renewal_ = {};
  anderson_.forget();
  ++counts_.factorisations;
}

/// Whether the rest of the way, at the latest rate, costs more than a factorisation.
bool Newton::is_slow(std::size_t since) const {
  const std::size_t span = std::min<std::size_t>(log_.size() - 1 - since, 10);
  if (static_cast<double>(span) < std::min(cost_ / 5, 10.0)) return false;
  const double gain = std::log(log_[log_.size() - 1 - span] / log_.back()) / span;
  return gain * cost_ < std::log(log_.back() / tolerance_);
}

bool Newton::solve(Vector& x) {
  const auto correction_at = [&](const Vector& at) {
    return system_.solve(equations_.residual(at));
  };
  bool fresh = is_linearised_ == 0;  // Whether the factors are those at `now`.
  prepare(x);
  log_.clear();
  const double aim =
      std::max(tolerance_ * std::pow(0.3, std::clamp(++repeats_ - usual_repeats, 0, 8)),
               std::min(tolerance_, 1e-13));
  Vector now = x;
  Vector correction = correction_at(now);
  Vector weights = equations_.weights(now + correction);
  std::size_t since = 0;
  double least = INFINITY;  // With these factors.
  double least_fresh = INFINITY;
  for (int renewals = 0, setbacks = 0; std::ssize(log_) < most_iterations;) {
    const double size = log_.emplace_back(largest(weights, correction));
    ++counts_.iterations;
    if (!std::isfinite(size)) break;
    if (fresh) {
      setbacks = size < least_fresh ? 0 : setbacks + 1;
      least_fresh = std::min(least_fresh, size);
    }
    if (anderson_.is_empty()) anderson_.weigh_by(weights);
    Vector step = anderson_.step_for(correction);
    // Round-off can end the descent a little early.
    const bool stalls = size > least && size < (renewals > 1 ? 1e3 : 3) * tolerance_;
    if (size <= aim || stalls) {
      x = now + step;
      renewal_.count_solve(static_cast<double>(log_.size() - since));
      return true;
    }
    if (setbacks > most_setbacks || renewals > most_renewals) break;
    least = std::min(least, size);

    const double share = equations_.safe_share(now, step);
    bool renews = !fresh && (share < 1 || is_slow(since));
    if (!renews) {
      if (!(share > 1e-3)) break;
      step *= share;
      Vector next = correction_at(now + step);
      renews = share < 1 || !(largest(weights, next) < 3 * least);
      // A step by old factors that goes astray is taken back. Newton's own may recover.
      if (fresh || !renews) now += step;
      if (!renews) anderson_.learn(step, next - correction);
      correction = std::move(next);
    }
    if (fresh = renews; !renews) continue;
    renew(now);
    correction = correction_at(now);
    if (++renewals == 1) weights = equations_.weights(now + correction);
    since = log_.size();
    least = INFINITY;
  }
  renew_next();
  return false;
}

bool Newton::solve_after(const Vector& jump, Vector& x) {
  Vector start = x + jump;
  if (equations_.safe_share(x, 100 * jump) < 1) {
    constexpr double nudge = 1e-6;
    prepare(x);
    start += system_.solve(equations_.residual(x + nudge * jump) - equations_.residual(x)) / nudge;
  }
  if (equations_.safe_share(start, 0 * jump) == 0) {
    renew_next();
    return false;
  }
  if (!solve(start)) return false;
  x = std::move(start);
  return true;
}

Vector Newton::first_change(const Vector& x) {
  prepare(x);
  return system_.solve(equations_.residual(x));
}

double Newton::bytes_per_unknown() const {
  return 1500 + ranks::sum(system_.factors().bytes()) / std::max(system_.size(), 1.0);
}

void Newton::forget() {
  anderson_.forget();
  repeats_ = 0;
}

void Newton::end_step() {
  forget();
  if (renewal_.end_step(cost_)) renew_next();
}

void Newton::checkpoint(State& state, const std::string& name) {
  using enum FrontalFactors::Precision;
  int in_full = system_.factors().precision() == full ? 1 : 0;
  state.keep(name + ".full_precision", in_full);
  state.keep(name + ".linearised", is_linearised_);
  state.keep(name + ".all_iterations", counts_.iterations);
  state.keep(name + ".factorisations", counts_.factorisations);
  renewal_.checkpoint(state, name);
  if (!state.restoring()) return;
  system_.factors().use(in_full != 0 ? full : single);
  is_factored_ = false;
  forget();
}

double continuation(double reached, const std::function<bool(double share)>& attempt) {
  for (double step = 1 - reached; reached < 1 && step > 1e-4 * reached + 1e-6;) {
    const double share = std::min(reached + step, 1.0);
    const bool met = attempt(share);
    step = (share - reached) * (met ? 1.7 : 0.3);
    if (met) reached = share;
  }
  return reached;
}

}  // namespace intima
