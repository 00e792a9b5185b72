#include "intima/fluid/volume/wall_rows.h"

namespace intima {

SurfaceInPart::SurfaceInPart(const Surface& surface, const MeshPart& part) : size(surface.size()) {
  for (const bool own : {true, false}) {
    for (int place = 0; place < size; ++place) {
      const int node = part.find(surface.nodes[place]);
      if (node < 0 || (node < part.owned) != own) continue;
      nodes.push_back(node);
      places.push_back(place);
    }
    if (own) owned = nodes;
  }
}

void LoadAtRest::take_shape(const Surface& rest, const Surface& moved) {
  maps_.resize(rest.size());
  for (Index node = 0; node < rest.size(); ++node) {
    const Point3 from = moved.fluxes.col(node);
    const Point3 to = rest.fluxes.col(node);
    // Rodrigues's formula for the least rotation, times the ratio of the lengths.
    const Point3 axis = from.cross(to);
    const double dot = from.dot(to);
    const double lengths = std::sqrt(from.squaredNorm() * to.squaredNorm());
    maps_[node] = (dot * Eigen::Matrix3d::Identity() + to * from.transpose() -
                   from * to.transpose() + axis * (axis.transpose() / (lengths + dot))) *
                  (1 / from.squaredNorm());
  }
}

void LoadAtRest::apply(Points& forces) const {
  for (Index node = 0; node < std::ssize(maps_); ++node)
    forces.col(node) = maps_[node] * Point3(forces.col(node));
}

void LoadAtRest::undo(Points& forces) const {
  for (Index node = 0; node < std::ssize(maps_); ++node)
    forces.col(node) =
        maps_[node].transpose() * Point3(forces.col(node) / maps_[node].col(0).squaredNorm());
}

RobinWall::RobinWall(const SparseMatrix& mapping, const SparseMatrix& coefficient, Vector fluid)
    : fluid_(std::move(fluid)) {
  const SparseMatrix back = mapping.transpose();
  coefficient_ = mapping * coefficient * back;
  const SparseMatrix free = mapping * back;
  // Along the held directions any positive number serves, since no force is left there.
  const double stiff = coefficient.diagonal().mean();
  Triplets entries;
  for (Index node = 0; node < fluid_.size(); ++node) {
    Eigen::Matrix3d projection;
    for (int a = 0; a < 3; ++a) {
      for (int b = 0; b < 3; ++b) {
        projection(a, b) = free.coeff(3 * node + a, 3 * node + b);
        entries.emplace_back(3 * node + a, 3 * node + b,
                             (fluid_[node] - stiff) * projection(a, b) + (a == b ? stiff : 0));
      }
    }
    if (projection.trace() < 2.5) partly_held_.emplace_back(node, projection);
  }
  factors_.emplace(coefficient_ + sparse_matrix(free.rows(), free.rows(), entries), 3,
                   FrontalFactors::Precision::single);
}

void RobinWall::project(Points& vectors) const {
  for (const auto& [node, projection] : partly_held_)
    vectors.col(node) = projection * Point3(vectors.col(node));
}

Points RobinWall::answer(Points force) const {
  project(force);
  Vector::Map(force.data(), force.size()) =
      factors_->solve(Vector::Map(force.data(), force.size()));
  project(force);
  return force;
}

}  // namespace intima
