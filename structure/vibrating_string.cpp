#include "intima/structure/vibrating_string.h"

#include <fmt/format.h>

#include <cmath>

#include "intima/core/settings/expression.h"

namespace intima {
namespace {

const std::array<std::string, 2> end_sections = {"left", "right"};

Key function_key(const std::string& name, const std::string& help, Dimension dimension) {
  return Key(name, help).number(dimension).expression({"x", "t"}).by_default(0);
}

StringSettings::Function read_function(const Settings& settings, const std::string& name) {
  const Value& value = settings.value(name);
  if (value.is_number()) return [number = value.number()](double, double) { return number; };
  const Expression expression(value.text(), {"x", "t"}, settings.place(name));
  return [expression](double x, double t) { return expression({x, t}); };
}

void compare_with_initial_values(const Settings& settings, StringSettings& string, double step) {
  double size = 0;
  for (int i = 0; i <= 20; ++i) {
    const double x = string.start + (string.end - string.start) * i / 20;
    size = std::max({size, std::abs(string.initial_displacement(x, 0)),
                     step * std::abs(string.initial_velocity(x, 0))});
  }
  for (int side = 0; side < 2; ++side) {
    const auto& end = string.ends[side];
    if (!end.dirichlet) continue;
    const std::string key = end_sections[side] + ".value";
    const double x = side == 0 ? string.start : string.end;
    const double initial = string.initial_displacement(x, 0);
    const double scale = std::max(size, std::abs(end.value(x, step)));
    if (std::abs(end.value(x, 0) - initial) > 1e-6 * scale)
      settings.refuse(key, fmt::format("it is {:g} at t = 0, but string.initial_displacement is "
                                       "{:g} at x = {:g}. Make the two agree.",
                                       end.value(x, 0), initial, x));
    const double rate = (end.value(x, 1e-4 * step) - end.value(x, 0)) / (1e-4 * step);
    if (std::abs(rate - string.initial_velocity(x, 0)) * step > 1e-3 * scale)
      string.warnings.push_back(
          fmt::format("{} starts at the rate {:.4g}, but string.initial_velocity is {:g} at x = "
                      "{:g}. A kink travels from there, and lowers the order of convergence.",
                      key, std::round(rate * 1e3) / 1e3 + 0.0, string.initial_velocity(x, 0), x));
  }
}

}  // namespace

Keys string_keys() {
  namespace dim = dimension;
  Keys keys = {Key("string.interval", "The ends of the string.")
                   .number(dim::length)
                   .list(2, 2)
                   .by_default(Value::List{0, 1}),
               Key("string.cells", "The number of equal cells.")
                   .integer()
                   .at_least(1)
                   .at_most(1e6)
                   .by_default(100),
               Key("string.degree", "The degree of the elements.")
                   .integer()
                   .at_least(1)
                   .at_most(8)
                   .by_default(1),
               Key("string.a", "The square of the wave speed, in u_tt - a u_xx + c u = force.")
                   .number(dim::velocity * dim::velocity)
                   .at_least(0)
                   .required(),
               Key("string.c", "The restoring coefficient.")
                   .number(dim::frequency * dim::frequency)
                   .at_least(0)
                   .by_default(0),
               function_key("string.force", "The force per mass.", dim::velocity / dim::time),
               function_key("string.initial_displacement", "u at t = 0.", dim::length),
               function_key("string.initial_velocity", "u_t at t = 0.", dim::velocity)};
  append(keys, newmark_keys("string", "`auto` is 1/2."));
  for (const auto& section : end_sections)
    append(keys, {Key(section + ".type", "Whether the value at this end is u or u_x.")
                      .choice({"dirichlet", "neumann"})
                      .by_default("dirichlet"),
                  function_key(section + ".value", "u or u_x at this end.", dim::none)});
  return keys;
}

StringSettings read_string(const Settings& settings, double step) {
  StringSettings string;
  const auto interval = settings.numbers("string.interval");
  if (interval[1] <= interval[0]) settings.refuse("string.interval", "give the smaller end first.");
  string.start = interval[0];
  string.end = interval[1];
  string.cells = settings.integer("string.cells");
  string.degree = settings.integer("string.degree");
  string.a = settings.number("string.a");
  string.c = settings.number("string.c");
  string.force = read_function(settings, "string.force");
  string.initial_displacement = read_function(settings, "string.initial_displacement");
  string.initial_velocity = read_function(settings, "string.initial_velocity");
  for (int side = 0; side < 2; ++side)
    string.ends[side] = {settings.text(end_sections[side] + ".type") == "dirichlet",
                         read_function(settings, end_sections[side] + ".value")};
  string.newmark = read_newmark(settings, "string", 0.5);
  compare_with_initial_values(settings, string, step);
  return string;
}

VibratingString::VibratingString(StringSettings settings, double step)
    : settings_(std::move(settings)),
      step_(step),
      curve_(
          Curve::line({settings_.start, 0}, {settings_.end, 0}, settings_.cells, settings_.degree)),
      quadrature_(curve_.quadrature()),
      newmark_(assemble(), settings_.newmark, step) {
  Motion motion = Motion::rest(curve_.size());
  for (int i = 0; i < curve_.size(); ++i) {
    motion.displacement[i] = settings_.initial_displacement(curve_.points()[i].x(), 0);
    motion.velocity[i] = settings_.initial_velocity(curve_.points()[i].x(), 0);
  }
  hold_ends(0, motion);
  newmark_.start_from(motion);
  newmark_.balance_acceleration(load(0));
}

Oscillator VibratingString::assemble() const {
  const SparseMatrix mass =
      settings_.newmark.lumped ? lumped(curve_.mass_matrix()) : curve_.mass_matrix();
  Vector mobility = Vector::Ones(curve_.size());
  if (settings_.ends[0].dirichlet) mobility[0] = 0;
  if (settings_.ends[1].dirichlet) mobility[curve_.size() - 1] = 0;
  return {mass, SparseMatrix(curve_.size(), curve_.size()),
          settings_.a * curve_.stiffness_matrix() + settings_.c * mass, mobility};
}

Vector VibratingString::load(double time) const {
  Vector load = Vector::Zero(curve_.size());
  for (const auto& sample : quadrature_)
    load.segment(sample.first_node, sample.values.size()) +=
        sample.measure * settings_.force(sample.point.x(), time) * sample.values;
  const auto& [left, right] = settings_.ends;
  if (!left.dirichlet) load[0] -= settings_.a * left.value(settings_.start, time);
  if (!right.dirichlet) load[curve_.size() - 1] += settings_.a * right.value(settings_.end, time);
  return load;
}

void VibratingString::hold_ends(double time, Motion& motion) const {
  for (int side = 0; side < 2; ++side) {
    if (!settings_.ends[side].dirichlet) continue;
    const int node = side * (curve_.size() - 1);
    // A parabola through three steps; the value need not exist before t = 0.
    const double middle = std::max(time, step_);
    const auto value = [&](double t) {
      return settings_.ends[side].value(curve_.points()[node].x(), t);
    };
    const double before = value(middle - step_);
    const double after = value(middle + step_);
    const double curvature = (after - 2 * value(middle) + before) / (step_ * step_);
    motion.displacement[node] = value(time);
    motion.velocity[node] = (after - before) / (2 * step_) + (time - middle) * curvature;
    motion.acceleration[node] = curvature;
  }
}

void VibratingString::advance(double time) {
  Motion held = Motion::rest(curve_.size());
  hold_ends(time, held);
  newmark_.begin_step(held);
  newmark_.accept_step(newmark_.solve(load(time)));
}

}  // namespace intima
