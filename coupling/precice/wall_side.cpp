// The wall as a participant of preCICE, whose partner is the fluid.
#include <cmath>
#include <numbers>

#include "intima/coupling/precice/side.h"

namespace intima::precice {
namespace {

/// A step's input is the forces at its end, the forces that it is solved under, and whether those
/// hold throughout the step.
class WallSide : public Side {
 public:
  WallSide(Part part, const Vessel& vessel, double longest_step)
      : Side(std::move(part), vessel, longest_step),
        wall_(vessel.wall),
        axes_(vessel.skin.axes() * wall_.axes()),
        forces_(vessel.starts_at_rest ? Vector::Zero(axes_.rows())
                                      : Vector(axes_ * wall_.internal_force())),
        displacement_(wall_.displacement()),
        velocity_(wall_.velocity()),
        anchor_(displacement_) {}

  Matrix given() const override { return forces_; }

 private:
  Vector forces_at(double share) {
    return vessel_.skin.forces_of(part_.reads[0].datum, read(part_.reads[0], share));
  }

  void start() override {
    if (!part_.reads[0].initial) return;
    forces_ = forces_at(0);
    if (vessel_.starts_at_rest) vessel_.balance(axes_.transpose() * forces_);
  }

  /// Under a load that is a line over several steps, a wall's inertia and the fluid's added mass
  /// make the windows unstable. Under that line's mean, the wall gets just the work that the fluid
  /// has done. But a wall that rings within the line's time follows its load, and needs the line.
  std::vector<Vector> inputs(int steps) override {
    anchor_ = wall_.displacement();
    const int pieces = steps > 1 ? partner_steps(part_.reads[0], steps) : 1;
    const bool holds = steps > pieces && part_.implicit &&
                       vessel_.ring_frequency * span() / pieces < std::numbers::pi;
    std::vector<Vector> known = {forces_};
    for (int k = 1; k <= pieces; ++k) known.push_back(forces_at(static_cast<double>(k) / pieces));
    std::vector<Vector> inputs;
    for (int j = 1; j <= steps; ++j) {
      const double from = static_cast<double>(j - 1) * pieces / steps;
      const double to = static_cast<double>(j) * pieces / steps;
      const int last = static_cast<int>(std::ceil(to));
      const Vector line = known[last] + (to - last) * (known[last] - known[last - 1]);
      Vector mean = Vector::Zero(line.size());
      for (int k = static_cast<int>(from); holds && k < last; ++k)
        mean += (std::min(to, k + 1.0) - std::max(from, 1.0 * k)) / (to - from) / 2 *
                (known[k] + known[k + 1]);
      Vector& input = inputs.emplace_back(2 * line.size() + 1);
      input << line, holds ? mean : line, holds ? 1 : 0;
    }
    return inputs;
  }

  Vector load_in(const Vector& input) const {
    return axes_.transpose() * input.segment(axes_.rows(), axes_.rows());
  }
  static bool is_held(const Vector& input) { return input[input.size() - 1] != 0; }

  void use_steps(const std::array<double, 3>& steps) override { wall_.use_steps(steps); }

  void begin(double time, const Vector& input) override {
    if (is_held(input)) vessel_.balance(load_in(input));
    wall_.begin_step(time);
  }

  void solve(const Vector& input) override {
    load_ = load_in(input);
    velocity_ = part_.implicit ? wall_.estimate(load_) : wall_.solve(load_);
    displacement_ = wall_.drift() + wall_.velocity_weight() * velocity_;
  }

  Vector value_of(Datum datum) const override {
    if (datum == Datum::velocity) return axes_ * velocity_;
    return axes_ * (datum == Datum::displacement ? displacement_ : displacement_ - anchor_);
  }

  void accept(const Vector& input) override {
    wall_.accept_step(wall_.has_estimated() ? wall_.solve(load_) : velocity_);
    forces_ = input.head(axes_.rows());
    if (is_held(input)) vessel_.balance(axes_.transpose() * forces_);
  }

  void keep_by_step(State& state) override { state.keep("forces", forces_); }

  void keep_by_window(State& state) override {
    state.keep("written.displacement", displacement_);
    state.keep("written.velocity", velocity_);
  }

  WallParticipant& wall_;
  SparseMatrix axes_;
  Vector forces_;
  // Of the latest solve.
  Vector load_;
  Vector displacement_;
  Vector velocity_;
  Vector anchor_;  ///< The displacement at the window's start.
};

}  // namespace

std::unique_ptr<Side> make_wall_side(Part part, const Vessel& vessel, double longest_step) {
  return std::make_unique<WallSide>(std::move(part), vessel, longest_step);
}

}  // namespace intima::precice
