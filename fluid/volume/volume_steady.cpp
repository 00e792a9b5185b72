// How a VolumeFluid finds its steady flow.
#include "intima/core/numerics/communicator.h"
#include "intima/core/numerics/least_squares.h"
#include "intima/fluid/volume/volume_fluid.h"

namespace intima {
namespace {

/// After Walker and Ni, "Anderson acceleration for fixed-point iterations".
class Anderson {
 public:
  /// The next iterate, from the last one's image and the part of its change that is measured.
  Vector next(const Vector& image, const Vector& change) {
    if (image_.size() > 0) {
      images_.emplace_back(image - image_);
      changes_.emplace_back(change - change_);
    }
    if (images_.size() > depth) {
      images_.pop_front();
      changes_.pop_front();
    }
    image_ = image;
    change_ = change;
    const Index n = std::ssize(images_);
    if (n == 0) return image;
    Matrix products(n, n + 1);
    for (Index i = 0; i < n; ++i)
      for (Index j = 0; j <= n; ++j) products(i, j) = changes_[i].dot(j < n ? changes_[j] : change);
    ranks::sum(products.data(), products.size());
    const Vector scale = (products.diagonal().array() + 1e-300).rsqrt();
    const Vector weights = scale.cwiseProduct(
        least_squares(scale.asDiagonal() * products.leftCols(n) * scale.asDiagonal() +
                          1e-10 * Matrix::Identity(n, n),
                      scale.cwiseProduct(products.col(n))));
    Vector iterate = image;
    for (Index i = 0; i < n; ++i) iterate -= weights[i] * images_[i];
    return iterate;
  }

 private:
  static constexpr std::size_t depth = 15;
  std::deque<Vector> images_;
  std::deque<Vector> changes_;
  Vector image_;
  Vector change_;
};

}  // namespace

bool VolumeFluid::settle(int most, std::vector<double>& changes) {
  if (!solver_) set_up_solver(false);
  const double tolerance = settings_.fluid.solver.tolerance;
  const NodeValues no_memory = NodeValues::Zero(4, system_.part.size());
  Anderson anderson;
  Vector state = differences_[0];
  for (int n = 0; n < most; ++n) {
    const Matrix flows = read_caps(state);
    for (Index k = 0; k < flows.rows(); ++k) caps_[k].accept_step(flows(k, 0));
    trial_ = state;
    scales_ = {};
    prepare(0, system_.at_nodes(state), no_memory);
    iterate({}, {1e-3, 1e-2, tolerance / 10});
    differences_[0] = trial_;
    system_.accept(trial_);
    on_wall_ = trial_on_wall_;
    at_caps_ = read_caps(trial_);
    const Vector change = trial_ - state;
    // A solve that starts from rest has no scale yet.
    changes.push_back(trial_scales_.velocity > 0
                          ? std::min(solver_->size_of(change, trial_scales_), 1.0)
                          : ranks::max(change.isZero(0) ? 0 : 1));
    if (changes.back() <= tolerance) return true;
    // The pressure follows from the velocity, which alone is iterated on.
    NodeValues measured = system_.at_nodes(change).leftCols(system_.part.owned);
    measured.row(3).setZero();
    if (changes.back() > 0.1) anderson = {};
    state = anderson.next(trial_, measured.reshaped());
  }
  return false;
}

}  // namespace intima
