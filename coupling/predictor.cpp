#include "intima/coupling/predictor.h"

#include <algorithm>

#include "intima/linalg/least_squares.h"

namespace intima {
namespace {

constexpr int highest_degree = 8;

}  // namespace

Keys predictor_keys() {
  return {Key("coupling.predictor",
              "The polynomial in time that gives a step's first iterate, by name or degree. "
              "`adaptive` takes the degree that would have served the last step best, which saves "
              "iterations but makes their number depend on round-off. `fitted`, the default in 3D, "
              "is the recurrence that would have, and also follows a wall that rings. `learnt` "
              "solves the step with what IQN-ILS or IQN-IMVJ knows of the fluid; it is the default "
              "with a moving domain, a solid or a wall.law, and in 3D under Dirichlet-Neumann with "
              "IQN-ILS. `surveyed`, the default of IQN-ILS on a string of up to 200 nodes, does so "
              "after one fluid solve for each node. Under other couplings these two are `fitted`.")
              .integer()
              .at_least(0)
              .at_most(highest_degree)
              .choice({"adaptive", "fitted", "learnt", "surveyed", "constant", "linear",
                       "quadratic", "cubic"})
              .by_default("cubic")
              .kept_on_resume()};
}

Predictor::Predictor(const Settings& settings, InterfaceLayout layout)
    : layout_(std::move(layout)) {
  const Value& choice = settings.value("coupling.predictor");
  adaptive_ = choice.is("adaptive");
  if (adaptive_) degree_ = highest_degree;
  waits_ = choice.is("learnt") || choice.is("surveyed");
  fitted_ = choice.is("fitted") || waits_;
  if (fitted_) degree_ = highest_degree;
  if (choice.is("linear")) degree_ = 1;
  if (choice.is("quadratic")) degree_ = 2;
  if (choice.is("cubic")) degree_ = 3;
  if (choice.is_number()) degree_ = static_cast<int>(choice.number());
}

Vector Predictor::predict() const {
  if (differences_.empty()) return {};
  const int known = static_cast<int>(differences_.size()) - 1;
  int degree = waits_ ? 0 : std::min(degree_, known);
  // The difference of order d + 1 is the error that degree d made in the last step.
  if (adaptive_ && known > 1) {
    degree = 0;
    for (int d = 1; d < known; ++d)
      if (layout_.norm(differences_[d + 1]) < layout_.norm(differences_[degree + 1])) degree = d;
  }
  Vector prediction = differences_[0];
  if (fitted_ && known > 4) {
    Matrix products(known, known);
    for (int i = 0; i < known; ++i)
      for (int j = 0; j <= i; ++j)
        products(i, j) = products(j, i) = layout_.dot(differences_[i + 1], differences_[j + 1]);
    const Vector weights = recurrence_weights(products);
    for (int d = 1; d < known; ++d) prediction += weights[d - 1] * differences_[d];
    return prediction;
  }
  for (int d = 1; d <= degree; ++d) prediction += differences_[d];
  return prediction;
}

void Predictor::record(const Vector& value) {
  Vector newer = value;
  for (Vector& difference : differences_) {
    difference.swap(newer);
    newer = difference - newer;
  }
  if (std::ssize(differences_) < degree_ + 2) differences_.push_back(newer);
}

}  // namespace intima
