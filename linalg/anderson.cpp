#include "intima/linalg/anderson.h"

#include "intima/core/numerics/communicator.h"
#include "intima/linalg/least_squares.h"

namespace intima {

void Anderson::learn(const Vector& step, const Vector& change) {
  const double length = std::sqrt(ranks::sum(weights_.cwiseProduct(change).squaredNorm()));
  if (!(length > 0)) return;
  changes_.resize(step.size(), depth_);
  answers_.resize(step.size(), depth_);
  products_.resize(depth_, depth_);
  const Index column = count_++ % depth_;
  const Index n = std::min(count_, depth_);
  changes_.col(column) = weights_.cwiseProduct(change) * (1 / length);
  answers_.col(column) = (step + change) * (1 / length);
  Vector products = changes_.leftCols(n).transpose() * changes_.col(column);
  ranks::sum(products);
  products_.col(column).head(n) = products;
  products_.row(column).head(n) = products;
}

Vector Anderson::step_for(const Vector& correction) const {
  if (count_ == 0) return correction;
  const Index n = std::min(count_, depth_);
  Vector products = changes_.leftCols(n).transpose() * Vector(weights_.cwiseProduct(correction));
  ranks::sum(products);
  const Vector mix =
      least_squares(products_.topLeftCorner(n, n) + 1e-8 * Matrix::Identity(n, n), products);
  return correction - answers_.leftCols(n) * mix;
}

}  // namespace intima
