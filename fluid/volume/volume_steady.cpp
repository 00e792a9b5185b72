// How a VolumeFluid finds its steady flow.
#include <span>

#include "intima/core/numerics/communicator.h"
#include "intima/fluid/volume/volume_fluid.h"
#include "intima/linalg/least_squares.h"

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

/// Whether the latest of these changes grow, or have stopped falling. That happens in a jet, which
/// amplifies what the iteration leaves over.
bool is_in_trouble(std::span<const double> changes) {
  constexpr std::size_t window = 20;
  const std::size_t n = changes.size();
  if (n > 3 && changes[n - 1] > std::max(0.1, 2 * changes[n - 2])) return true;
  return n >= 2 * window && n % window == 0 &&
         std::ranges::min(changes.last(window)) > 0.4 * std::ranges::min(changes.first(n - window));
}

/// Moves the mesh, or as far that way as its cells allow.
void move_towards(Points wall, MovingMesh& mesh, int& failures) {
  for (;; wall = (wall + mesh.shape().wall) / 2) {
    try {
      mesh.move_to(wall);
      return mesh.accept_step();
    } catch (const SimulationFailure&) {
      if (++failures > 12) throw;
    }
  }
}

}  // namespace

bool VolumeFluid::settle(int most, std::vector<double>& changes, const LinearMap& wall,
                         const std::function<bool()>& stops) {
  if (!solver_) set_up_solver(false);
  const double tolerance = settings_.fluid.solver.tolerance;
  const NodeValues no_memory = NodeValues::Zero(4, system_.part.size());
  Anderson anderson;
  Vector state = differences_[0];
  Points shape = mesh_ ? mesh_->shape().wall : Points(3, 0);
  // A change of the shape counts by its root mean square over the first cap's radius.
  const double shape_unit = std::sqrt(wall_.size) * boundary_.caps[0].radius();
  double speed = 0;
  int failures = 0;
  std::size_t since = changes.size();
  for (int n = 0; n < most; ++n) {
    if (mesh_) move_towards(shape, *mesh_, failures);
    if (mesh_) shape = mesh_->shape().wall;
    const Matrix flows = read_caps(state);
    for (Index k = 0; k < flows.rows(); ++k) caps_[k].accept_step(flows(k, 0));
    trial_ = state;
    scales_ = {};
    forget_solves();
    assemble(0, system_.at_nodes(state), no_memory);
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
    // The load of a flow that is still far from settled would only mislead the wall.
    Vector move = Vector::Zero(shape.size());
    if (mesh_ && changes.back() <= 0.1) move = wall(wall_load()) - shape.reshaped();
    const double moved = move.norm() / shape_unit;
    changes.back() = std::max(changes.back(), moved);
    if (changes.back() <= tolerance) return true;
    if (stops && stops()) break;
    const bool damps = pseudo_rate_ < 8 * settings_.pseudo_rate && moved <= 0.03 &&
                       is_in_trouble(std::span(changes).subspan(since));
    if (damps) {
      pseudo_rate_ *= 3;
      since = changes.size();
      set_up_solver(false);
    }
    if (changes.back() > 0.1 || moved > 0.03 || n == 0 || damps) {
      anderson = {};
      speed = trial_scales_.velocity;
    }
    // The pressure follows from the velocity, which alone is iterated on, with the shape.
    NodeValues of_nodes = system_.at_nodes(change).leftCols(system_.part.owned);
    of_nodes.row(3).setZero();
    const double weight =
        speed * std::sqrt(static_cast<double>(rest_.all_nodes) / ranks::size()) / shape_unit;
    Vector image(trial_.size() + shape.size());
    Vector measured(of_nodes.size() + shape.size());
    image << trial_, shape.reshaped() + (moved > 0.03 ? 0.5 : 1) * move;
    measured << of_nodes.reshaped(), weight * move;
    const Vector next = anderson.next(image, measured);
    state = next.head(state.size());
    shape.reshaped() = next.tail(shape.size());
  }
  return false;
}

}  // namespace intima
