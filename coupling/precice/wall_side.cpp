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
        wall_(*vessel.wall),
        axes_(vessel.mesh.axes() * wall_.axes()),
        forces_(vessel.starts_at_rest
                    ? Vector::Zero(axes_.rows())
                    : Vector(axes_ * dynamic_cast<WallForces&>(wall_).internal_force())),
        displacement_(wall_.displacement()),
        velocity_(wall_.velocity()),
        anchor_(displacement_) {}

  Vector partner_forces() const override { return forces_; }

 private:
  Vector forces_at(double share) {
    return vessel_.mesh.forces_of(part_.reads[0].datum, read(part_.reads[0], share));
  }

  void start() override {
    if (!part_.reads[0].initial) return;
    forces_ = forces_at(0);
    if (vessel_.starts_at_rest) vessel_.balance(axes_.transpose() * forces_);
  }

  /// Where the two sides' steps differ, the wall holds the load's mean over the longer one, and so
  /// gets just the impulse that the fluid has lost. Under a line through several steps, its inertia
  /// and the added mass would make the windows unstable. But a wall that rings within that time
  /// follows its load, and needs the line.
  std::vector<Vector> inputs(int steps, int pieces) override {
    anchor_ = wall_.displacement();
    const int spans = std::min(steps, pieces);
    const int own = steps / spans;
    const int samples = pieces / spans;
    const bool holds = steps != pieces && part_.implicit &&
                       vessel_.ring_frequency * span() / spans < std::numbers::pi;
    std::vector<Vector> inputs;
    Vector to = forces_;
    for (int k = 0; k < spans; ++k) {
      const Vector from = to;
      Vector mean = Vector::Zero(to.size());
      for (int i = holds ? 1 : samples; i <= samples; ++i) {
        mean += to / (2 * samples);
        to = forces_at(static_cast<double>(k * samples + i) / pieces);
        mean += to / (2 * samples);
      }
      for (int left = own - 1; left >= 0; --left) {
        const Vector line = to + (from - to) * left / own;
        inputs.emplace_back(2 * line.size() + 1) << line, holds ? mean : line, holds ? 1 : 0;
      }
    }
    return inputs;
  }

  static bool is_held(const Vector& input) { return input[input.size() - 1] != 0; }

  void use_steps(const std::array<double, 3>& steps) override {
    dynamic_cast<VariableSteps&>(wall_).use_steps(steps);
  }

  void begin(double time) override { wall_.begin_step(end_ = time); }

  void solve(const Vector& input) override {
    load_ = axes_.transpose() * input.segment(axes_.rows(), axes_.rows());
    if (is_held(input) || was_held_) {
      vessel_.balance(is_held(input) ? load_ : Vector(axes_.transpose() * forces_));
      wall_.begin_step(end_);
    }
    was_held_ = is_held(input);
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
    if (std::exchange(was_held_, false)) vessel_.balance(axes_.transpose() * forces_);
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
  double end_ = 0;
  bool was_held_ = false;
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
