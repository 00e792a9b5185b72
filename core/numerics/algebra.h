#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>

#include <functional>
#include <vector>

namespace intima {

using Index = Eigen::Index;
using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;
using Point = Eigen::Vector2d;
using Point3 = Eigen::Vector3d;
using Points = Eigen::Matrix3Xd;
using SparseMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;
using Triplets = std::vector<Eigen::Triplet<double>>;
using LinearMap = std::function<Vector(const Vector&)>;

/// Entries at the same place are added.
SparseMatrix sparse_matrix(Index rows, Index columns, const Triplets& entries);
SparseMatrix diagonal_matrix(const Vector& diagonal);
/// Clears the rows and columns where `mobility` is 0, but for their diagonal entries.
SparseMatrix constrained(const SparseMatrix& matrix, const Vector& mobility);
/// Numbers between -1 and 1 without a pattern, the same on every call.
Vector scattered_vector(Index size);

inline std::vector<double> to_list(const Vector& vector) {
  return {vector.data(), vector.data() + vector.size()};
}

inline Vector to_vector(const std::vector<double>& list) {
  return Eigen::Map<const Vector>(list.data(), static_cast<Index>(list.size()));
}

}  // namespace intima
