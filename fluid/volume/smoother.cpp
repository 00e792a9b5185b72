#include "intima/fluid/volume/smoother.h"

#include "intima/linalg/lanes.h"

namespace intima {
namespace {

using Data = Smoother::Data;

/// The sum of some entries of a row, each times x at its column. `level` is taken from the
/// pressure that C multiplies.
Float4 row_product(const Data& matrix, int from, int to, const Float4* x, float level = 0) {
  const Float4 offset = {0, 0, 0, level};
  const Float4* by_pressure = fours(matrix.by_pressure.data());
  const Float4* by_velocity = fours(matrix.by_velocity.data());
  Float4 sum{};
  Float4 momentum{};
  Float4 continuity{};
  for (int k = from; k < to; ++k) {
    const Float4& other = x[matrix.column[k]];
    sum += by_pressure[k] * (other[3] - offset);
    momentum += by_velocity[k][3] * other;
    continuity += by_velocity[k] * other;
  }
  momentum[3] = continuity[0] + continuity[1] + continuity[2];
  return sum + momentum;
}

Float4 times(const Float4* columns, Float4 x) {
  return (columns[0] * x[0] + columns[1] * x[1]) + (columns[2] * x[2] + columns[3] * x[3]);
}

/// The columns of an entry's block.
void expand(const Data& matrix, int entry, Float4* columns) {
  const Float4 v = fours(matrix.by_velocity.data())[entry];
  columns[0] = Float4{v[3], 0, 0, v[0]};
  columns[1] = Float4{0, v[3], 0, v[1]};
  columns[2] = Float4{0, 0, v[3], v[2]};
  columns[3] = fours(matrix.by_pressure.data())[entry];
}

INTIMA_KERNEL void factor_rows(Data& matrix, const double* values) {
  Float4* by_pressure = fours(matrix.by_pressure.data());
  Float4* by_velocity = fours(matrix.by_velocity.data());
  for (int row = 0; row < matrix.rows; ++row) {
    for (Index k = matrix.start[row]; k < matrix.start[row + 1]; ++k) {
      by_pressure[k] = __builtin_convertvector(fours(values)[2 * k], Float4);
      by_velocity[k] = __builtin_convertvector(fours(values)[2 * k + 1], Float4);
    }
    Eigen::Matrix4f pivot;
    Float4* block = fours(pivot.data());
    expand(matrix, matrix.diagonal[row], block);
    for (int k = matrix.start[row]; k < matrix.diagonal[row]; ++k) {
      const Float4* inverse = fours(matrix.inverses.data()) + 4L * matrix.column[k];
      const Float4 upper = by_velocity[matrix.transposed[k]];
      Float4 lower[4];
      expand(matrix, k, lower);
      for (int c = 0; c < 3; ++c)
        block[c] -= times(lower, inverse[c] * upper[3] + inverse[3] * upper[c]);
      block[3] -= times(lower, times(inverse, by_pressure[matrix.transposed[k]]));
    }
    auto inverse = matrix.inverses.middleCols<4>(4L * row);
    if (matrix.held[row]) {
      inverse.setZero();
      inverse(3, 3) = 1 / pivot(3, 3);
    } else {
      // In doubles, since the determinant may be beyond the range of a float.
      inverse = pivot.cast<double>().inverse().cast<float>();
    }
  }
}

INTIMA_KERNEL void multiply_rows(const Data& matrix, const float* x, float* product) {
  // A row of C adds up to 0, but not in single precision, and a resistance would amplify that leak.
  for (int row = 0; row < matrix.rows; ++row)
    fours(product)[row] =
        row_product(matrix, matrix.start[row], matrix.start[row + 1], fours(x), fours(x)[row][3]);
}

INTIMA_KERNEL void subtract_pressure_rows(const Data& matrix, const float* pressure,
                                          float* residual) {
  const Float4* by_pressure = fours(matrix.by_pressure.data());
  for (int row = 0; row < matrix.rows; ++row) {
    Float4 sum = fours(residual)[row];
    for (int k = matrix.start[row]; k < matrix.start[row + 1]; ++k)
      sum -= by_pressure[k] * pressure[matrix.column[k]];
    fours(residual)[row] = sum;
  }
}

INTIMA_KERNEL void subtract_held_entries(const Data& matrix, const float* x, float* residual) {
  for (const auto& [row, entry, column] : matrix.to_held) {
    const Float4 values = fours(matrix.by_velocity.data())[entry];
    const Float4 parts = values * fours(x)[column];
    Float4 product = values[3] * fours(x)[column];
    product[3] = parts[0] + parts[1] + parts[2];
    fours(residual)[row] -= product;
  }
}

INTIMA_KERNEL void substitute_rows(const Data& matrix, float* values) {
  Float4* x = fours(values);
  const Float4* inverses = fours(matrix.inverses.data());
  for (int row = 0; row < matrix.rows; ++row)
    x[row] = times(inverses + 4L * row,
                   x[row] - row_product(matrix, matrix.start[row], matrix.diagonal[row], x));
  for (int row = matrix.rows - 1; row >= 0; --row)
    x[row] -= times(inverses + 4L * row,
                    row_product(matrix, matrix.diagonal[row] + 1, matrix.ghosts_start[row], x));
}

}  // namespace

Smoother::Smoother(const FlowSystem& system, std::vector<bool> held)
    : system_(system),
      data_{system.pattern.start.data(), system.pattern.items.data(), system.diagonal.data(),
            system.part.owned} {
  const Graph& pattern = system.pattern;
  const auto first_from = [&](int row, int column) {
    const auto columns = pattern[row];
    return pattern.start[row] +
           static_cast<int>(std::lower_bound(columns.begin(), columns.end(), column) -
                            columns.begin());
  };
  data_.transposed.resize(pattern.items.size());
  for (int row = 0; row < data_.rows; ++row) {
    data_.ghosts_start.push_back(first_from(row, data_.rows));
    for (int k = pattern.start[row]; k < pattern.start[row + 1]; ++k) {
      const int column = pattern.items[k];
      if (column < row) data_.transposed[k] = first_from(column, row);
      if (held[column]) data_.to_held.push_back({row, k, column});
    }
  }
  data_.held = std::move(held);
  data_.by_pressure.resize(4, std::ssize(pattern.items));
  data_.by_velocity.resize(4, std::ssize(pattern.items));
  data_.inverses.resize(4, 4L * data_.rows);
}

void Smoother::factor() {
  factor_rows(data_, system_.values[0].numbers.data());
}

void Smoother::multiply(const Singles& x, Singles& product) const {
  multiply_rows(data_, x.data(), product.data());
}

void Smoother::subtract_pressure(const Eigen::VectorXf& pressure, Singles& residual) const {
  subtract_pressure_rows(data_, pressure.data(), residual.data());
}

void Smoother::subtract_held(const Singles& x, Singles& residual) const {
  subtract_held_entries(data_, x.data(), residual.data());
}

void Smoother::solve(Singles& x) const {
  substitute_rows(data_, x.data());
}

}  // namespace intima
