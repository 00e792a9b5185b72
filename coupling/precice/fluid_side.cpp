// The fluid as a participant of preCICE, whose partner is the wall.
#include <fmt/format.h>

#include "intima/core/text.h"
#include "intima/coupling/interface.h"
#include "intima/coupling/precice/side.h"

namespace intima::precice {
namespace {

/// The partner's wall as a participant: it answers with the motion that preCICE has sent.
class PartnerWall : public WallParticipant {
 public:
  explicit PartnerWall(const Vessel& vessel)
      : layout_(vessel.layout), displacement_(vessel.displacement), velocity_(vessel.velocity) {}

  /// The displacement and then the velocity at the step's end.
  void receive(const Vector& motion) {
    end_ = motion.head(layout_.size());
    answer_ = motion.tail(layout_.size());
  }
  void start_from(const Vector& displacement, const Vector& velocity) {
    displacement_ = displacement;
    velocity_ = velocity;
  }

  InterfaceLayout interface_layout() const override { return layout_; }
  void begin_step(double /*time*/) override {}
  Vector solve(const Vector& /*load*/) override { return answer_; }
  void accept_step(const Vector& velocity) override { start_from(end_, velocity); }
  const Vector& drift() const override { return end_; }
  double velocity_weight() const override { return 0; }
  const Vector& displacement() const override { return displacement_; }
  const Vector& velocity() const override { return velocity_; }
  void checkpoint(State& state) override {
    state.keep("displacement", displacement_);
    state.keep("velocity", velocity_);
  }

 private:
  InterfaceLayout layout_;
  Vector displacement_;
  Vector velocity_;
  Vector end_;
  Vector answer_;
};

/// The wall's motion at the end of one of the partner's steps.
struct Station {
  double time = 0;  ///< From the window's start.
  Vector displacement;
  Vector velocity;
  Vector acceleration;
};

/// The displacement and then the velocity, between the last two of three stations. That velocity is
/// the parabola which BDF2 differentiates. preCICE's own lines would put all of the acceleration
/// into the first step, and leave the partner's load without its added mass.
Vector motion_at(double time, const Station& a, const Station& b, const Station& c) {
  const double step = c.time - b.time;
  const double s = (time - b.time) / step;
  const Vector bend =
      ((c.velocity - b.velocity) / step - (b.velocity - a.velocity) / (b.time - a.time)) /
      (c.time - a.time);
  Vector motion(2 * b.velocity.size());
  motion << (1 - s) * b.displacement + s * c.displacement -
                s * (1 - s) * step / 2 * (c.velocity - b.velocity),
      (1 - s) * b.velocity + s * c.velocity - s * (1 - s) * step * step * bend;
  return motion;
}

class FluidSide : public Side {
 public:
  FluidSide(const Settings& settings, Part part, const Vessel& vessel, double longest_step)
      : Side(std::move(part), vessel, longest_step),
        wall_(vessel),
        interface_(settings, *vessel.fluid, wall_, vessel.step),
        position_(part_.reading(Datum::displacement)),
        velocity_(part_.reading(Datum::velocity)),
        anchor_(wall_.displacement()),
        forces_(vessel.mesh.axes() * (interface_.mapping().transpose() * vessel.first_load)) {
    if (position_ == nullptr) position_ = part_.reading(Datum::displacement_delta);
    begin_stations(vessel.acceleration);
  }

  const Interface* interface() const override { return &interface_; }

  std::vector<std::string> warnings() const override {
    if (!(sliding_[0] > 0.1 * sliding_[1])) return {};
    return {fmt::format(
        "{} also moves the wall along the vessel, by {:.0f} % of its whole motion, and the fluid "
        "follows only the part along the normal. For both, set wall.model = \"solid\".",
        printable(join(part_.partners)), 100 * sliding_[0] / sliding_[1])};
  }

 private:
  void begin_stations(const Vector& acceleration) {
    const double step = vessel_.step;
    stations_ = {
        {-step, wall_.displacement(), wall_.velocity() - step * acceleration, acceleration},
        {0, wall_.displacement(), wall_.velocity(), acceleration}};
  }

  /// In the fluid's entries.
  Vector motion(const Exchange& exchange, double share) {
    const Vector in_space = read(exchange, share);
    Vector entries = vessel_.mesh.axes().transpose() * in_space;
    if (&exchange == &part_.reads[0])
      tried_sliding_ = {(in_space - vessel_.mesh.axes() * entries).norm(), in_space.norm()};
    return entries;
  }

  void start() override {
    const bool displaced = position_ != nullptr && position_->initial && !is_delta();
    const bool moving = velocity_ != nullptr && velocity_->initial;
    const Vector displacement = displaced ? motion(*position_, 0) : wall_.displacement();
    if (vessel_.starts_at_rest && !displacement.isZero(0) && vessel_.displace)
      vessel_.displace(interface_.mapping() * displacement);
    wall_.start_from(displacement, moving ? motion(*velocity_, 0) : Vector(wall_.velocity()));
    anchor_ = displacement;
    begin_stations(Vector(stations_[1].acceleration));
  }

  bool is_delta() const {
    return position_ != nullptr && position_->datum == Datum::displacement_delta;
  }

  /// Newmark's relation gives what the partner leaves out. It can be solved for the velocity only
  /// where any step is stable, so the trapezoidal rule stands in elsewhere.
  Station station_after(const Station& last, double share, const Vector& anchor) {
    const bool stable = velocity_ != nullptr || vessel_.zeta >= vessel_.theta / 2;
    const double theta = stable ? vessel_.theta : 0.5;
    const double zeta = stable ? vessel_.zeta : 0.25;
    Station next{share * span()};
    const double step = next.time - last.time;
    const double weight = zeta * step / theta;
    const Vector coasting = last.velocity + (1 - theta) * step * last.acceleration;
    const Vector drift = last.displacement + step * last.velocity +
                         (0.5 - zeta) * step * step * last.acceleration - weight * coasting;
    if (position_ != nullptr) next.displacement = motion(*position_, share);
    if (is_delta()) next.displacement += anchor;
    next.velocity =
        velocity_ != nullptr ? motion(*velocity_, share) : (next.displacement - drift) / weight;
    if (position_ == nullptr) next.displacement = drift + weight * next.velocity;
    next.acceleration = (next.velocity - coasting) / (theta * step);
    return next;
  }

  std::vector<Vector> inputs(int steps, int pieces) override {
    whole_window_ = steps == 1 && pieces == 1;
    tried_ = stations_;
    for (int k = 1; k <= pieces; ++k)
      tried_.push_back(station_after(tried_.back(), static_cast<double>(k) / pieces, anchor_));
    std::vector<Vector> inputs;
    for (int j = 1; j <= steps; ++j) {
      const int k = (j * pieces + steps - 1) / steps;
      inputs.push_back(motion_at(static_cast<double>(j) / steps * span(), tried_[k - 1], tried_[k],
                                 tried_[k + 1]));
    }
    return inputs;
  }

  void use_steps(const std::array<double, 3>& steps) override { interface_.use_steps(steps); }
  void begin(double time) override { interface_.begin_step(time); }

  void solve(const Vector& input) override {
    wall_.receive(input);
    forces_ = vessel_.mesh.axes() * interface_.solve_fluid(input.tail(anchor_.size()));
    if (!vessel_.friction) return;
    const Matrix friction = vessel_.friction().reshaped(2, interface_.mapping().rows());
    forces_ += Matrix(friction * interface_.mapping()).reshaped();
  }

  Vector value_of(Datum datum) const override { return vessel_.mesh.values_of(datum, forces_); }
  void accept(const Vector& input) override {
    interface_.accept_step(input.tail(anchor_.size()));
    interface_.owe_fluid(Vector::Zero(anchor_.size()));
  }

  void keep_window() override {
    stations_.assign(tried_.end() - 2, tried_.end());
    stations_[0].time -= std::exchange(stations_[1].time, 0);
    old_anchor_ = std::exchange(anchor_, stations_[1].displacement);
    sliding_ = sliding_.cwiseMax(tried_sliding_);
  }

  /// The partner goes on from its last answer, which differs from the iterate by the tolerance. As
  /// in our own loop, the fluid gets that gap in its next step.
  void look_back() override {
    if (!part_.implicit) return;
    if (whole_window_) {
      const Vector seen = stations_[1].velocity;
      stations_[1] = station_after(stations_[0], 0, old_anchor_);
      interface_.owe_fluid(stations_[1].velocity - seen);
    }
    if (is_delta()) anchor_ = old_anchor_ + motion(*position_, 0);
  }

  void keep_by_step(State& state) override {
    wall_.checkpoint(state);
    interface_.checkpoint(state);
  }

  void keep_by_window(State& state) override {
    for (std::size_t i = 0; i < stations_.size(); ++i)
      state.within(fmt::format("station.{}.", i), [&] {
        state.keep("time", stations_[i].time);
        state.keep("displacement", stations_[i].displacement);
        state.keep("velocity", stations_[i].velocity);
        state.keep("acceleration", stations_[i].acceleration);
      });
    state.keep("anchor", anchor_);
    state.keep("forces", forces_);
    state.keep("sliding", sliding_);
  }

  PartnerWall wall_;
  Interface interface_;
  const Exchange* position_;
  const Exchange* velocity_;
  Vector anchor_;  ///< The partner's own displacement at the window's start.
  Vector old_anchor_;
  Vector forces_;
  std::vector<Station> stations_;  ///< The last two.
  std::vector<Station> tried_;
  bool whole_window_ = false;  ///< Whether both sides took it in one step.
  /// The largest part of the motion that the fluid cannot follow, and the largest motion.
  Vector sliding_ = Vector::Zero(2);
  Point tried_sliding_ = Point::Zero();
};

}  // namespace

std::unique_ptr<Side> make_fluid_side(const Settings& settings, Part part, const Vessel& vessel,
                                      double longest_step) {
  return std::make_unique<FluidSide>(settings, std::move(part), vessel, longest_step);
}

}  // namespace intima::precice
