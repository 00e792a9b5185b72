#include "intima/coupling/relaxations/secants.h"

#include <Eigen/Jacobi>

namespace intima {

Key filter_key() {
  return Key("coupling.filter",
             "A quasi-Newton direction is dropped when the newer ones span all but this fraction "
             "of it. With a moving domain, a solid or a wall.law the default is 0.01, or 1e-6 for "
             "IQN-IMVJ in a linear step.")
      .number()
      .at_least(1e-14)
      .below(1)
      .by_default(1e-10);
}

Key directions_key() {
  return Key("coupling.directions",
             "The most directions that a quasi-Newton method keeps from earlier steps. Each takes "
             "two vectors on the interface. In 3D the default is 60; with a moving domain, a solid "
             "or a wall.law and over 1500 unknowns on the interface, 400.")
      .integer()
      .at_least(1)
      .choice({"all"})
      .by_default("all");
}

Index read_directions(const Settings& settings) {
  const Value& most = settings.value("coupling.directions");
  return most.is_number() ? static_cast<Index>(most.number()) : 0;
}

Key reuse_key() {
  return Key("coupling.reuse",
             "The number of earlier steps whose directions IQN-ILS and IBQN-LS keep.")
      .integer()
      .at_least(0)
      .choice({"all"})
      .by_default("all");
}

double read_reuse(const Settings& settings) {
  return settings.value("coupling.reuse").is_number() ? settings.number("coupling.reuse") : 1e18;
}

Vector Secants::coordinates(const Vector& vector) const {
  Vector products = q_.transpose() * vector;
  layout_.add_up(products);
  return products;
}

/// Clears r(row + 1, column) against r(row, column).
void Secants::rotate(Index row, Index column) {
  Eigen::JacobiRotation<double> rotation;
  rotation.makeGivens(r_(row, column), r_(row + 1, column));
  r_.applyOnTheLeft(row, row + 1, rotation.adjoint());
  r_(row + 1, column) = 0;
  q_.applyOnTheRight(row, row + 1, rotation);
}

void Secants::remove(Index column) {
  const Index last = size() - 1;
  for (Index j = column; j < last; ++j) r_.col(j) = r_.col(j + 1);
  for (Index j = column; j < std::min(last, r_.rows() - 1); ++j) rotate(j, j);
  const Index rank = std::min(r_.rows(), last);
  r_.conservativeResize(rank, last);
  q_.conservativeResize(Eigen::NoChange, rank);
  responses_.erase(responses_.begin() + column);
  stamps_.erase(stamps_.begin() + column);
}

void Secants::add(const Vector& input, const Vector& response, double stamp) {
  const double length = layout_.stable_norm(input);
  if (length == 0 || std::isinf(length)) return;
  const Index old = size();
  q_.conservativeResize(input.size(), old);
  Vector rest = input / length;
  Vector spanned = Vector::Zero(old);
  for (int pass = 0; pass < 2; ++pass) {
    const Vector part = coordinates(rest);
    rest -= q_ * part;
    spanned += part;
  }
  const double left = layout_.norm(rest);
  const bool grows = old < layout_.whole_size(input) && left > 1e-14;
  Matrix r = Matrix::Zero(old + (grows ? 1 : 0), old + 1);
  r.topRightCorner(old, old) = r_;
  r.col(0).head(old) = spanned;
  if (grows) {
    r(old, 0) = left;
    q_.conservativeResize(Eigen::NoChange, old + 1);
    q_.col(old) = rest / left;
  }
  r_ = std::move(r);
  responses_.insert(responses_.begin(), response / length);
  stamps_.insert(stamps_.begin(), stamp);
  for (Index row = r_.rows() - 2; row >= 0; --row) rotate(row, 0);
  for (Index j = 1; j < size();) {
    if (j >= r_.rows() || std::abs(r_(j, j)) < filter_)
      remove(j);
    else
      ++j;
  }
}

void Secants::drop_before(double stamp) {
  while (size() > 0 && stamps_.back() < stamp) remove(size() - 1);
}

void Secants::keep_newest(Index count) {
  while (size() > count) remove(size() - 1);
}

Vector Secants::response(const Vector& input) const {
  Vector result = Vector::Zero(input.size());
  if (size() == 0) return result;
  const Vector weights = r_.triangularView<Eigen::Upper>().solve(coordinates(input));
  for (Index j = 0; j < size(); ++j) result += weights[j] * responses_[j];
  return result;
}

Vector Secants::unspanned(const Vector& input) const {
  return size() == 0 ? input : input - q_ * coordinates(input);
}

Matrix Secants::matrix() const {
  Matrix responses(q_.rows(), size());
  for (Index j = 0; j < size(); ++j) responses.col(j) = responses_[j];
  return responses * r_.triangularView<Eigen::Upper>().solve(q_.transpose());
}

void Secants::checkpoint(State& state, const std::string& name) {
  layout_.keep(state, name + ".q", q_);
  state.keep(name + ".r", r_);
  layout_.keep(state, name + ".responses", responses_);
  state.keep(name + ".stamps", stamps_);
}

}  // namespace intima
