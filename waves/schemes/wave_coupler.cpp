#include "intima/waves/schemes/wave_coupler.h"

#include <Eigen/SparseLU>

#include "intima/linalg/lanes.h"
#include "intima/waves/schemes/wave_limits.h"

namespace intima {
namespace {

enum Medium { fluid, solid };

}  // namespace

Keys wave_coupling_keys() {
  return {Key("coupling.scheme",
              "`explicit`: the media take turns, which can lower the limit on the step. "
              "`interface-implicit`: only the interface is solved for. `local-time-stepping`: the "
              "same, with two steps in the solid for each time.step.")
              .choice({"interface-implicit", "explicit", "local-time-stepping"})
              .by_default("interface-implicit")};
}

WaveScheme read_wave_scheme(const Settings& settings) {
  const std::string& name = settings.text("coupling.scheme");
  if (name == "explicit") return WaveScheme::fully_explicit;
  return name == "interface-implicit" ? WaveScheme::interface_implicit
                                      : WaveScheme::local_time_stepping;
}

WaveCoupler::WaveCoupler(WaveScheme scheme, WaveParticipant& fluid, WaveParticipant& solid)
    : scheme_(scheme),
      fluid_(fluid),
      solid_(solid),
      interface_(fluid.trace_space(), solid.trace_space()) {
  watch({}, {});
}

WaveCoupler::Limits WaveCoupler::limits() const {
  Limits limits{step_limit(fluid_), step_limit(solid_)};
  limits.step =
      std::min(limits.fluid, (scheme_ == WaveScheme::local_time_stepping ? 2 : 1) * limits.solid);
  if (scheme_ == WaveScheme::fully_explicit)
    limits.step = explicit_step_limit(fluid_, solid_, interface_, limits.step);
  return limits;
}

void WaveCoupler::set_step(double step) {
  step_ = step;
  fluid_.set_step(step);
  solid_.set_step(scheme_ == WaveScheme::local_time_stepping ? step / 2 : step);
  if (scheme_ != WaveScheme::fully_explicit) factor_interface();
}

void WaveCoupler::watch(const std::vector<Position>& in_fluid,
                        const std::vector<Position>& in_solid) {
  samplers_ = {fluid_.sampler(in_fluid), solid_.sampler(in_solid)};
  samples_ = {samplers_[fluid](), samplers_[solid]()};
  reading_.setZero(4, std::ssize(in_fluid) + std::ssize(in_solid));
}

void WaveCoupler::observe(int medium, double rate_share, double integral_share) {
  const bool pressure_is_rate = (medium == fluid ? fluid_ : solid_).pressure_is_rate();
  Eigen::Vector4d shares =
      Eigen::Vector4d::Constant(pressure_is_rate ? integral_share : rate_share);
  shares[0] = pressure_is_rate ? rate_share : integral_share;
  reading_.middleCols(medium == fluid ? 0 : samples_[fluid].cols(), samples_[medium].cols()) +=
      shares.asDiagonal() * samples_[medium];
}

void WaveCoupler::advance(double time) {
  [[maybe_unused]] const FlushToZero flush;
  reading_.setZero();
  observe(fluid, 0.5, 0);
  scheme_ == WaveScheme::fully_explicit ? step_explicitly(time) : step_implicitly(time);
  samples_[fluid] = samplers_[fluid]();
  observe(fluid, 0.5, 1);
}

/// The solid runs half a step ahead of the fluid, and each sees the other in mid-step.
void WaveCoupler::step_explicitly(double time) {
  observe(solid, 1, 0.5);
  fluid_.advance(time);
  fluid_.add_impulse(step_ * interface_.force_on_fluid(solid_.trace(solid_.rate())), fluid_.rate());
  solid_.advance(time + step_ / 2);
  solid_.add_impulse(step_ * interface_.force_on_solid(fluid_.trace(fluid_.rate())), solid_.rate());
  samples_[solid] = samplers_[solid]();
  observe(solid, 0, 0.5);
}

/// Each medium sees the other's mean over the step, by the trapezoidal rule on that medium's steps.
void WaveCoupler::step_implicitly(double time) {
  const int substeps = scheme_ == WaveScheme::local_time_stepping ? 2 : 1;
  const double substep = step_ / substeps;
  const Vector fluid_before = fluid_.trace(fluid_.rate());
  Vector solid_mean = solid_.trace(solid_.rate()) / (2 * substeps);
  observe(solid, 0.5 / substeps, 0);

  fluid_.advance(time);
  solid_.advance(time - (step_ - substep) / 2);
  Vector unforced = solid_mean + solid_.trace(solid_.rate()) / 2;
  if (substeps == 2) unforced += solid_.next_trace(time + substep / 2) / 4;
  const Vector fluid_mean =
      solve_interface_((fluid_before + fluid_.trace(fluid_.rate())) / 2 +
                       step_ / 2 * fluid_.mobility(interface_.force_on_fluid(unforced)));

  const Vector impulse = substep * interface_.force_on_solid(fluid_mean);
  for (int k = 1; k <= substeps; ++k) {
    if (k == 2) solid_.advance(time + substep / 2);
    solid_.add_impulse(impulse, solid_.rate());
    solid_mean += 0.5 / k * solid_.trace(solid_.rate());
    samples_[solid] = samplers_[solid]();
    observe(solid, 0.5 / k, 1.0 / substeps);
  }
  fluid_.add_impulse(step_ * interface_.force_on_fluid(solid_mean), fluid_.rate());
}

Vector WaveCoupler::solid_response(const Vector& force) {
  Vector response = step_ / 2 * solid_.mobility(force);
  if (scheme_ == WaveScheme::local_time_stepping)
    response -= std::pow(step_ / 2, 3) / 4 * solid_.echo(force);
  return response;
}

Vector WaveCoupler::interface_operator(const Vector& mean) {
  return mean - step_ / 2 *
                    fluid_.mobility(
                        interface_.force_on_fluid(solid_response(interface_.force_on_solid(mean))));
}

/// On a line the operator is banded, and is factored. On a surface its factors would be nearly
/// dense; it is close to the identity, so a few Krylov iterations cost less.
void WaveCoupler::factor_interface() {
  const Index n = interface_.fluid_size();
  if (n == 0 || !fluid_.trace_space().levels.empty()) {
    solve_interface_ = [this](const Vector& right_side) -> Vector {
      const auto map = [this](const Vector& mean) { return interface_operator(mean); };
      const GmresResult result = gmres(map, right_side, {1e-14 * right_side.norm(), 1000, 60});
      if (!result.converged && std::isfinite(result.residual))
        throw SimulationFailure(
            SimulationFailure::Kind::not_converged,
            "the iteration on the interface did not converge. Shorten time.step.");
      return result.solution;
    };
    return;
  }
  Triplets entries;
  for (Index j = 0; j < n; ++j) {
    const Vector column = interface_operator(Vector::Unit(n, j));
    for (Index i = 0; i < n; ++i)
      if (column[i] != 0) entries.emplace_back(i, j, column[i]);
  }
  using Columns = Eigen::SparseMatrix<double>;
  auto factors = std::make_shared<Eigen::SparseLU<Columns>>(Columns(sparse_matrix(n, n, entries)));
  if (factors->info() != Eigen::Success)
    throw std::runtime_error("the interface's matrix is singular");
  solve_interface_ = [factors](const Vector& right_side) -> Vector {
    return factors->solve(right_side);
  };
}

double WaveCoupler::energy() const {
  [[maybe_unused]] const FlushToZero flush;
  double energy = fluid_.energy() + solid_.energy();
  if (scheme_ == WaveScheme::fully_explicit)
    energy +=
        step_ / 2 *
        fluid_.trace(fluid_.rate()).dot(interface_.force_on_fluid(solid_.trace(solid_.rate())));
  return energy;
}

void WaveCoupler::checkpoint(State& state) {
  fluid_.checkpoint(state);
  solid_.checkpoint(state);
  state.keep("coupling.reading", reading_);
  state.keep("coupling.fluid_sample", samples_[fluid]);
  state.keep("coupling.solid_sample", samples_[solid]);
}

}  // namespace intima
