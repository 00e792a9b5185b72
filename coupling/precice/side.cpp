#include "intima/coupling/precice/side.h"

#include <fmt/format.h>

#include <cmath>

#include "intima/core/numerics/communicator.h"
#include "intima/core/text.h"

namespace intima::precice {
namespace {

constexpr double most_substeps = 10000;
constexpr int most_partner_steps = 100;

double relative_change(const Vector& newer, const Vector& older) {
  const double size = std::max(newer.stableNorm(), older.stableNorm());
  return size > 0 ? (newer - older).stableNorm() / size : 0;
}

/// What a state has saved, ready to be restored on every rank.
State to_restore(const State& saved) {
  State::Arrays local;
  for (const auto& [name, own] : saved.local()) {
    Vector sizes = Vector::Zero(ranks::size());
    sizes[ranks::rank()] = static_cast<double>(own.size());
    ranks::sum(sizes);
    std::vector<double>& all = local[name];
    all.resize(std::lround(sizes.sum()));
    std::copy(own.begin(), own.end(), all.begin() + std::lround(sizes.head(ranks::rank()).sum()));
    ranks::sum(all.data(), std::ssize(all));
  }
  return {saved.shared(), std::move(local)};
}

}  // namespace

Side::Side(Part part, const Vessel& vessel, double longest_step)
    : part_(std::move(part)),
      vessel_(vessel),
      longest_step_(longest_step),
      in_use_{vessel.step, vessel.step, vessel.step},
      last_step_(vessel.step),
      earlier_step_(vessel.step) {}

void Side::match(Side& other) {
  matched_ = true;
  library_.watch(other.library_);
  part_.reads[0].substeps = part_.reads[0].substeps && other.part_.reads[0].substeps;
}

void Side::connect() {
  const InterfaceMesh& mesh = vessel_.mesh;
  std::vector<double> numbers = {static_cast<double>(mesh.dimension()),
                                 static_cast<double>(mesh.points().cols())};
  numbers.insert(numbers.end(), mesh.points().data(), mesh.points().data() + mesh.points().size());
  numbers.insert(numbers.end(), mesh.cells().begin(), mesh.cells().end());
  for (const Part::Mesh& own : part_.meshes) library_.ask({Request::mesh, {own.name}, numbers});
  write_all(true);
  library_.post({Request::initialize});
  awaits_ = true;
}

/// Where no time passes, nothing has moved since the window's start.
void Side::write_all(bool is_void) {
  for (const Exchange& write : part_.writes) {
    Vector values = value_of(write.datum);
    if (is_void && write.datum == Datum::displacement_delta) values.setZero();
    if (!values.allFinite())
      throw SimulationFailure(SimulationFailure::Kind::diverged,
                              fmt::format("the {} is not finite. Give the coupling scheme an "
                                          "acceleration, or a smaller <initial-relaxation>.",
                                          printable(write.name)));
    library_.ask({Request::write, {write.mesh, write.name}, to_list(values)});
    if (&write == &part_.writes[0]) written_[0] = std::move(values);
  }
}

Vector Side::read(const Exchange& exchange, double share) {
  Vector values = to_vector(
      library_.ask({Request::read, {exchange.mesh, exchange.name}, {share * span_}}).numbers);
  if (!values.allFinite())
    throw SimulationFailure(
        SimulationFailure::Kind::diverged,
        fmt::format("the {} from preCICE is not finite. Look at {}, and at the acceleration.",
                    printable(exchange.name), printable(join(part_.partners))));
  if (share == 1 && &exchange == &part_.reads[0]) used_ = values;
  return values;
}

const Status& Side::listen(const Library::Patience& patience) {
  if (!awaits_) return status_;
  const std::vector<double> reply = library_.collect(patience).numbers;
  awaits_ = false;
  status_ = {reply[0] != 0, reply[1] != 0, reply[2]};
  span_ = status_.longest_step;
  if (part_.sets_windows && span_ > longest_step_ * (1 + 1e-6)) span_ = longest_step_;
  if (!std::exchange(connected_, true)) {
    if (std::exchange(started_, 1) == 0) start();
    return status_;
  }
  if (!part_.implicit || was_void_) return status_;
  const Vector used = used_;
  residual_ = relative_change(read(part_.reads[0], status_.window_complete ? 0 : 1), used);
  // The second of a serial scheme has used the latest data, and it is its own that still change.
  if (residual_ == 0) residual_ = relative_change(written_[0], written_[1]);
  return status_;
}

int Side::partner_steps(int own) {
  const Exchange& exchange = part_.reads[0];
  if (!exchange.substeps) return 1;
  if (matched_) return own;
  for (int count = 1; count <= (exchange.degree > 1 ? 1 : std::max(own, most_partner_steps));
       ++count) {
    const Vector first = read(exchange, 0.2 / count);
    const Vector last = read(exchange, 1.0 / count);
    const double noise = 1e-12 * last.lpNorm<Eigen::Infinity>();
    // A window's first guess is constant, whatever the partner does.
    if (count == 1 && (last - first).lpNorm<Eigen::Infinity>() <= noise) return partner_steps_;
    if ((read(exchange, 0.6 / count) - (first + last) / 2).lpNorm<Eigen::Infinity>() <= noise)
      return partner_steps_ = count;
  }
  return partner_steps_ = own;
}

bool Side::window_is_void() const {
  return status_.ongoing && time_ > 0 && span_ < 1e-7 * last_step_;
}

void Side::begin_and_solve(const Step& step) {
  if (const std::array steps = {step.length, last_step_, earlier_step_}; steps != in_use_) {
    use_steps(steps);
    in_use_ = steps;
    begun_ = -1;
  }
  if (std::exchange(begun_, step.time) != step.time) begin(step.time);
  ++solves_;
  solve(step.input);
}

void Side::accept_step(const Step& step) {
  accept(step.input);
  begun_ = -1;
  time_ = step.time;
  earlier_step_ = std::exchange(last_step_, step.length);
}

void Side::keep_steps(State& state) {
  keep_by_step(state);
  state.keep("time", time_);
  state.keep("last_step", last_step_);
  state.keep("earlier_step", earlier_step_);
}

/// Leaves the accepted state as it was, also if a step fails.
void Side::try_steps() {
  State before;
  const auto keep_all = [&](State& state) {
    part_.is_fluid ? vessel_.fluid->checkpoint(state) : vessel_.wall->checkpoint(state);
    keep_steps(state);
  };
  if (tried_.size() > 1) keep_all(before);
  const auto go_back = [&] {
    if (tried_.size() == 1) return;
    State saved = to_restore(before);
    keep_all(saved);
    begun_ = -1;
  };
  try {
    for (const Step& step : tried_) {
      begin_and_solve(step);
      write_all(false);
      if (&step == &tried_.back()) break;
      library_.ask({Request::advance, {}, {span_ / static_cast<double>(tried_.size())}});
      accept_step(step);
    }
  } catch (...) {
    go_back();
    throw;
  }
  go_back();
}

void Side::plan_steps() {
  const double least = std::max(std::ceil(span_ / longest_step_ - 1e-6), 1.0);
  if (least > most_substeps)
    throw InputError(
        fmt::format("a window of {:g} s takes {:g} steps, and the limit is {:g}. Lengthen "
                    "time.step, or shorten the window.",
                    span_, least, most_substeps));
  int count = static_cast<int>(least);
  const int pieces = partner_steps(count);
  // Steps that fall between the partner's make the windows unstable.
  const int period = vessel_.needs_odd_substeps ? 2 * pieces : pieces;
  while (pieces % count != 0 && (count - pieces) % period != 0) ++count;
  // Round-off in preCICE's times is no reason to factor anything again.
  double length = span_ / count;
  for (const double known : {last_step_, vessel_.step})
    if (std::abs(length - known) < 1e-8 * known) length = known;
  for (Vector& input : inputs(count, pieces)) {
    const double time = time_ + static_cast<double>(tried_.size() + 1) * length;
    const double regular = std::round(time / vessel_.step) * vessel_.step;
    tried_.push_back(
        {std::abs(time - regular) < 1e-7 * length ? regular : time, length, std::move(input)});
  }
}

void Side::try_window() {
  written_[1] = written_[0];
  tried_.clear();
  if (std::exchange(looks_back_, false)) look_back();
  was_void_ = window_is_void();
  if (was_void_) {
    write_all(true);
  } else {
    plan_steps();
    try_steps();
  }
  const bool own_length = part_.sets_windows && span_ != status_.longest_step;
  library_.post({Request::advance, {}, own_length ? std::vector{span_} : std::vector<double>()});
  awaits_ = true;
}

void Side::end_window() {
  if (tried_.empty()) return;
  keep_window();
  looks_back_ = true;
  due_.assign(tried_.begin(), tried_.end());
  solved_ = due_.size() == 1;
}

void Side::take_step() {
  if (!std::exchange(solved_, false)) begin_and_solve(due_.front());
  accept_step(due_.front());
  due_.pop_front();
}

void Side::checkpoint(State& state) {
  std::vector<Vector> inputs;
  std::vector<Vector> times;
  for (const Step& step : due_) {
    inputs.push_back(step.input);
    times.emplace_back(Point(step.time, step.length));
  }
  state.within(part_.is_fluid ? "precice.fluid." : "precice.wall.", [&] {
    keep_by_window(state);
    state.keep("due.inputs", inputs);
    state.keep("due.times", times);
    state.keep("started", started_);
    state.keep("solves", solves_);
    state.keep("partner_steps", partner_steps_);
    keep_steps(state);
  });
  if (!state.restoring()) return;
  for (std::size_t i = 0; i < inputs.size(); ++i)
    due_.push_back({times.at(i)[0], times.at(i)[1], inputs[i]});
}

}  // namespace intima::precice
