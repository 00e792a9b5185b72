#include "intima/reduced/network/explicit_vessels.h"

#include "intima/linalg/lanes.h"
#include "intima/reduced/network/network_failure.h"

namespace intima {
namespace {

// By value, so that the loops become vector instructions.
inline double lesser(double a, double b) {
  return a < b ? a : b;
}
inline double greater(double a, double b) {
  return a > b ? a : b;
}

/// What of a wave goes into the flux of higher order. Leonard's third-order mean is held within
/// Sweby's bounds, except where the three waves lie nearly on a line, as at a smooth peak.
inline double limited(double upwind, double wave, double downwind, double courant) {
  const double behind = wave - upwind;
  const double ahead = downwind - wave;
  const double third = wave - (1 + courant) / 3 * behind;
  const double rising = greater(lesser(2 * lesser(upwind, wave), third), 0);
  const double falling = lesser(greater(2 * greater(upwind, wave), third), 0);
  return std::abs(ahead - behind) < 0.2 * std::abs(ahead + behind) ? third : rising + falling;
}

}  // namespace

ExplicitVessels::ExplicitVessels(const NetworkModel& model, const NetworkGrid& grid)
    : model_(model), grid_(grid), size_(grid.explicit_points) {
  for (Vector* values :
       {&rest_root_, &reference_, &linear_stiffness_, &inverse_width_, &is_cell_, &root_,
        &stiffness_, &bend_, &momentum_flux_, &backward_speed_, &forward_speed_, &weight_, &width_,
        &imbalance_, &tilt_, &backward_, &forward_, &mass_flux_, &correction_})
    values->setZero(size_);
  for (int i = 0; i < size_; ++i) {
    const Ring& ring = grid.rings[i];
    const NetworkGrid::Span& span = grid.spans[grid.vessels[i]];
    const bool end = i == span.first || i == span.last;
    if (end) ends_.push_back(i);
    if (ring.law != WallLaw::linear || !model.axisymmetric) nonlinear_.push_back(i);
    rest_root_[i] = std::sqrt(model.area(ring.radius));
    reference_[i] = ring.reference_pressure;
    linear_stiffness_[i] = (ring.hoop + ring.support) * std::numbers::inv_sqrtpi;
    bend_[i] = 1.0 / 6;
    inverse_width_[i] = 1 / span.width;
    is_cell_[i] = end ? 0 : 1;
    width_[i] = span.width;
    weight_[i] = i == span.last ? 0 : i == span.first || i + 1 == span.last ? 2 : 1;
  }
  stiffness_ = linear_stiffness_ / (2 * model.fluid.density);
  outgoing_.resize(ends_.size());
}

/// Tells whether every area is within the law's range.
INTIMA_KERNEL bool ExplicitVessels::take_linear_law(NetworkState& state) {
  const double* area = state.area.data();
  const double* rest = rest_root_.data();
  const double* reference = reference_.data();
  const double* stiffness = linear_stiffness_.data();
  double* root = root_.data();
  double* displacement = state.now.displacement.data();
  double* pressure = state.now.pressure.data();
  double outside = 0;
#pragma omp simd reduction(+ : outside)
  for (Index i = 0; i < size_; ++i) {
    root[i] = std::sqrt(area[i]);
    const double gain = root[i] - rest[i];
    displacement[i] = gain * std::numbers::inv_sqrtpi;
    pressure[i] = reference[i] + stiffness[i] * gain;
    outside += (gain > Ring::narrowest * rest[i] ? 0.0 : 1.0) +
               (gain < Ring::widest * rest[i] ? 0.0 : 1.0);
  }
  return outside == 0;
}

void ExplicitVessels::take_other_laws(NetworkState& state) {
  for (const int i : nonlinear_) {
    const Ring& ring = grid_.rings[i];
    double& displacement = state.now.displacement[i];
    if (!model_.axisymmetric) displacement = state.area[i] - ring.radius;
    const Ring::Load load = ring.load(displacement);
    const double share = state.area[i] / model_.perimeter(ring.radius + displacement);
    state.now.pressure[i] = load.pressure;
    stiffness_[i] = load.stiffness * share / (model_.fluid.density * root_[i]);
    bend_[i] = ((model_.axisymmetric ? 0.5 : 0) - share * load.curvature / load.stiffness) / 3;
  }
}

INTIMA_KERNEL void ExplicitVessels::find_speeds(const NetworkState& state) {
  const double alpha = model_.momentum_factor;
  const double* area = state.area.data();
  const double* flow = state.now.flow.data();
  const double* root = root_.data();
  const double* stiffness = stiffness_.data();
  const double* inverse_width = inverse_width_.data();
  double* flux = momentum_flux_.data();
  double* backward = backward_speed_.data();
  double* forward = forward_speed_.data();
  double most = 0;
#pragma omp simd reduction(max : most)
  for (Index i = 0; i < size_; ++i) {
    const double u = flow[i] / area[i];
    const double c = std::sqrt(stiffness[i] * root[i] + alpha * (alpha - 1) * u * u);
    flux[i] = alpha * u * flow[i];
    backward[i] = alpha * u - c;
    forward[i] = alpha * u + c;
    most = greater(most, (alpha * std::abs(u) + c) * inverse_width[i]);
  }
  courant_number_ = most;
}

void ExplicitVessels::look_at(NetworkState& state) {
  if (!take_linear_law(state)) {
    Index i = 0;
    while (root_[i] - rest_root_[i] > Ring::narrowest * rest_root_[i] &&
           root_[i] - rest_root_[i] < Ring::widest * rest_root_[i])
      ++i;
    throw network_failure(root_[i] > rest_root_[i] ? Trouble::bursts : Trouble::collapses, model_,
                          grid_, i);
  }
  take_other_laws(state);
  find_speeds(state);
}

/// The mean area makes the pressure's term the exact jump of a flux wherever the vessel is uniform,
/// so shocks get their true speed. The tilt is the jump in pressure that is not due to the area's.
INTIMA_KERNEL void ExplicitVessels::split_waves(const NetworkState& state) {
  const double volume = 1 / model_.fluid.density;
  const double* area = state.area.data();
  const double* flow = state.now.flow.data();
  const double* pressure = state.now.pressure.data();
  const double* friction = state.friction.data();
  const double* root = root_.data();
  const double* stiffness = stiffness_.data();
  const double* bend = bend_.data();
  const double* flux = momentum_flux_.data();
  const double* backward_speed = backward_speed_.data();
  const double* forward_speed = forward_speed_.data();
  const double* weight = weight_.data();
  const double* width = width_.data();
  double* imbalance = imbalance_.data();
  double* tilt = tilt_.data();
  double* backward = backward_.data();
  double* forward = forward_.data();
#pragma omp simd
  for (Index i = 0; i < size_ - 1; ++i) {
    const double widening = root[i + 1] - root[i];
    const double mean = (area[i] + area[i + 1] - (bend[i] + bend[i + 1]) * widening * widening) / 2;
    const double rise = (pressure[i + 1] - pressure[i]) * volume;
    const double mass = weight[i] * (flow[i + 1] - flow[i]);
    imbalance[i] = weight[i] * (flux[i + 1] - flux[i] + mean * rise) +
                   width[i] * (friction[i] + friction[i + 1]) / 2;
    tilt[i] = weight[i] * (rise - (stiffness[i] + stiffness[i + 1]) * widening);
    const double slow = (backward_speed[i] + backward_speed[i + 1]) / 2;
    const double fast = (forward_speed[i] + forward_speed[i + 1]) / 2;
    forward[i] = (imbalance[i] - slow * mass) / (fast - slow);
    backward[i] = mass - forward[i];
  }
}

INTIMA_KERNEL void ExplicitVessels::find_fluxes(double step, const NetworkState& state) {
  const double high = model_.scheme == NetworkModel::Scheme::high_order ? 1 : 0;
  const double plain = model_.scheme == NetworkModel::Scheme::lax_wendroff ? 1 : 0;
  const double* area = state.area.data();
  const double* flow = state.now.flow.data();
  const double* inverse_width = inverse_width_.data();
  const double* backward_speed = backward_speed_.data();
  const double* forward_speed = forward_speed_.data();
  const double* backward = backward_.data();
  const double* forward = forward_.data();
  double* mass_flux = mass_flux_.data();
  double* correction = correction_.data();
#pragma omp simd
  for (Index i = 1; i < size_ - 2; ++i) {
    double mass = (flow[i] + flow[i + 1]) / 2;
    double momentum = 0;
    // A shock that jumps by over a fortieth of the area in one cell would shed ripples.
    const double jump = (std::abs(backward[i]) + std::abs(forward[i])) /
                        (area[i] * (forward_speed[i] - backward_speed[i]));
    const double sharp = high * lesser(greater(2 - 80 * jump, 0), 1);
    const auto add = [&](const double* speeds, const double* waves) {
      const double speed = (speeds[i] + speeds[i + 1]) / 2;
      const double courant = std::abs(speed) * step * inverse_width[i];
      const double left = waves[i - 1];
      const double right = waves[i + 1];
      const double kept = plain * waves[i] + (speeds[i] > speeds[i + 1] ? sharp : high) *
                                                 limited(speed > 0 ? left : right, waves[i],
                                                         speed > 0 ? right : left, courant);
      const double part = (speed > 0 ? -0.5 : 0.5) * (waves[i] - (1 - courant) * kept);
      // A rarefaction through the speed 0 would otherwise stand as a jump.
      const double spread = greater(lesser(-speeds[i], speeds[i + 1]), 0) / 2;
      mass += part - spread * (area[i + 1] - area[i]);
      momentum += part * speed - spread * (flow[i + 1] - flow[i]);
    };
    add(backward_speed, backward);
    add(forward_speed, forward);
    mass_flux[i] = mass;
    correction[i] = momentum;
  }
}

/// The outgoing wave is traced back over the half cell at the end, and on into the next.
void ExplicitVessels::begin_step(double step, const NetworkState& state) {
  split_waves(state);
  find_fluxes(step, state);
  const Vector& flow = state.now.flow;
  for (std::size_t e = 0; e < ends_.size(); ++e) {
    const int i = ends_[e];
    if (!(backward_speed_[i] < 0 && forward_speed_[i] > 0))
      throw network_failure(Trouble::chokes, model_, grid_, i);
    const bool first = e % 2 == 0;
    const double incoming = first ? forward_speed_[i] : backward_speed_[i];
    const double pace = step * inverse_width_[i];
    const double courant = pace * (first ? -backward_speed_[i] : forward_speed_[i]);
    const auto decline = [&](int gap) {
      return imbalance_[gap] - incoming * weight_[gap] * (flow[gap + 1] - flow[gap]);
    };
    const double beyond = greater(1 - 0.5 / courant, 0);
    outgoing_[e] = {flow[i] - pace * ((1 - beyond) * decline(first ? i : i - 1) +
                                      beyond * decline(first ? i + 1 : i - 2)),
                    incoming, state.area[i]};
  }
}

/// The sources count at the middle of the step: the tilt by its area then, and the friction by the
/// trapezoidal rule.
INTIMA_KERNEL void ExplicitVessels::update_cells(double step, const Friction& friction,
                                                 NetworkState& state) const {
  const double* inverse_width = inverse_width_.data();
  const double* is_cell = is_cell_.data();
  const double* mass_flux = mass_flux_.data();
  const double* correction = correction_.data();
  const double* imbalance = imbalance_.data();
  const double* tilt = tilt_.data();
  const double* slope = friction.slope.data();
  const double* offset = friction.offset.data();
  const double* loss = friction.loss.data();
  const double* old_friction = state.friction.data();
  double* area = state.area.data();
  double* flow = state.now.flow.data();
#pragma omp simd
  for (Index i = 1; i < size_ - 1; ++i) {
    const double pace = is_cell[i] * step * inverse_width[i];
    const double half = is_cell[i] * step / 2;
    const double gain = pace * (mass_flux[i - 1] - mass_flux[i]);
    const double after = area[i] + gain;
    const double push =
        pace * (correction[i - 1] - correction[i] - (imbalance[i - 1] + imbalance[i]) / 2 -
                gain * (tilt[i - 1] + tilt[i]) / 4) +
        half * old_friction[i];
    const double lost = loss[i] * std::abs(flow[i]);
    area[i] = after;
    flow[i] += (after * push - half * ((slope[i] + lost) * flow[i] + offset[i])) /
               (after + half * (slope[i] + 2 * lost));
  }
}

/// An end's flux is the mean of its old and its new one, so the junctions conserve mass exactly.
void ExplicitVessels::end_step(double step, const Friction& friction, NetworkState& state) {
  for (std::size_t e = 0; e < ends_.size(); ++e) {
    const int i = ends_[e];
    const int gap = e % 2 == 0 ? i : i - 1;
    const double flow = state.now.flow[i];
    const double area = state.area[i];
    const double widening = std::sqrt(area) - root_[i];
    const double mean = (area + outgoing_[e].area) / 2 - bend_[i] * widening * widening;
    mass_flux_[gap] = (flow + state.before.flow[i]) / 2;
    correction_[gap] =
        (model_.momentum_factor * flow * flow / area - momentum_flux_[i] +
         mean * (state.now.pressure[i] - state.before.pressure[i]) / model_.fluid.density) /
        2;
  }
  update_cells(step, friction, state);
  // Only the ends have a new displacement yet, and look_at() gives it back to them.
  for (const int end : ends_) state.now.displacement[end] = state.before.displacement[end];
  state.before.displacement.head(size_) = state.now.displacement.head(size_);
  look_at(state);
}

}  // namespace intima
