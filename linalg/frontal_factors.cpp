#include "intima/linalg/frontal_factors.h"

#include <Eigen/Cholesky>

#include <stdexcept>

#include "intima/core/numerics/communicator.h"
#include "intima/linalg/graph.h"
#include "intima/linalg/lanes.h"

namespace intima {
namespace {

using Front = FrontalFactors::Front;

template <typename Number>
struct Strip {
  using Lanes = Double4;
};
template <>
struct Strip<float> {
  using Lanes = Float8;
};

/// One run of fronts, and the vector that they work on.
template <typename Number>
struct Substitution {
  using Lanes = typename Strip<Number>::Lanes;
  static constexpr int width = 32 / sizeof(Number);
  static int strips(int rows) { return (rows + width - 1) / width; }
  // Never into an `auto`, which would forget that they need not be aligned.
  static Lanes* lanes(Number* numbers) { return reinterpret_cast<Lanes*>(numbers); }
  static const Lanes* lanes(const Number* numbers) {
    return reinterpret_cast<const Lanes*>(numbers);
  }

  void forward() const {
    for (const Front& front : fronts) {
      const int* unknown = unknowns + front.first_unknown;
      const Lanes* value = lanes(values + front.first_value);
      for (int j = 0; j < front.own; ++j) room[j] = x[unknown[j]];
      for (int j = 0; j < front.own; ++j) x[unknown[j]] = 0;
      for (const int rows : {front.own, front.border}) {
        for (int row = 0; row < rows; row += width, value += front.own) {
          Lanes even{};
          Lanes odd{};
          int j = 0;
          for (; j + 1 < front.own; j += 2) {
            even += value[j] * room[j];
            odd += value[j + 1] * room[j + 1];
          }
          if (j < front.own) even += value[j] * room[j];
          even += odd;
          for (int i = 0; i < std::min(width, rows - row); ++i) x[unknown[row + i]] += even[i];
        }
        unknown += rows;
      }
    }
  }

  void backward() const {
    for (auto front = fronts.rbegin(); front != fronts.rend(); ++front) {
      const int own = front->own;
      const int count = strips(front->border);
      const int* unknown = unknowns + front->first_unknown;
      const Lanes* value = lanes(values + front->first_value) + strips(own) * own;
      for (int i = 0; i < front->border; ++i) room[i] = x[unknown[own + i]];
      const Lanes* known = lanes(room);
      Lanes* sums = lanes(room) + count;
      for (int j = 0; j < own && count > 0; ++j) sums[j] = value[j] * known[0];
      for (int strip = 1; strip < count; ++strip)
        for (int j = 0; j < own; ++j) sums[j] += value[strip * own + j] * known[strip];
      for (int j = 0; j < own && count > 0; ++j) {
        Number sum = 0;
        for (int i = 0; i < width / 2; ++i) sum += sums[j][i] + sums[j][i + width / 2];
        x[unknown[j]] += sum;
      }
    }
  }

  std::span<const Front> fronts;
  const int* unknowns;
  const Number* values;
  Number* x;
  Number* room;
};

INTIMA_KERNEL void substitute(const Substitution<float>& run, bool forward) {
  forward ? run.forward() : run.backward();
}

INTIMA_KERNEL void substitute(const Substitution<double>& run, bool forward) {
  forward ? run.forward() : run.backward();
}

template <typename Number>
void append_strips(const Matrix& block, std::vector<Number>& values) {
  constexpr int width = Substitution<Number>::width;
  for (Index row = 0; row < block.rows(); row += width)
    for (Index j = 0; j < block.cols(); ++j)
      for (Index i = row; i < row + width; ++i) {
        // Numbers below the normal range would slow the arithmetic down.
        const bool counts = i < block.rows() && std::abs(block(i, j)) > 1e-18;
        values.push_back(counts ? static_cast<Number>(block(i, j)) : 0);
      }
}

}  // namespace

/// Halves the graph of the nodes again and again, and eliminates each half before what parts them.
class Dissection {
 public:
  Dissection(const SparseMatrix& matrix, int components, bool single, FrontalFactors& factors)
      : matrix_(matrix),
        components_(components),
        single_(single),
        factors_(factors),
        place_(matrix.rows(), -1) {
    for (Index node = 0; node < matrix.rows() / components; ++node) {
      for (Index row = components * node; row < components * (node + 1); ++row)
        for (SparseMatrix::InnerIterator entry(matrix, row); entry; ++entry)
          if (const auto other = entry.col() / components; std::exchange(place_[other], 0) < 0)
            graph_.items.push_back(static_cast<int>(other));
      graph_.start.push_back(static_cast<int>(graph_.items.size()));
      for (const int other : graph_[node]) place_[other] = -1;
    }
    std::vector<int> all(graph_.size());
    std::iota(all.begin(), all.end(), 0);
    Part root = divide(all, 0, ranks::size());
    ranks::together([&] { eliminate_own(root); });
    factors.own_fronts_ = factors.fronts_.size();
    eliminate_repeated(root);
  }

 private:
  struct Part {
    int rank = -1;  ///< -1 if it spans several.
    std::vector<int> own;
    std::vector<int> border;
    std::vector<Part> halves;
    Matrix update;  ///< What eliminating the part adds to the block of its border.
  };

  Part divide(const std::vector<int>& nodes, int first_rank, int count) {
    Part part{count == 1 ? first_rank : -1};
    for (int i = 0; i < std::ssize(nodes); ++i) place_[nodes[i]] = i;
    Graph inner;
    for (const int node : nodes) {
      for (const int other : graph_[node]) {
        if (place_[other] >= 0) inner.items.push_back(place_[other]);
        if (place_[other] == -1) part.border.push_back(other);
        if (place_[other] == -1) place_[other] = -2;
      }
      inner.start.push_back(static_cast<int>(inner.items.size()));
    }
    for (const int node : nodes) place_[node] = -1;
    for (const int node : part.border) place_[node] = -1;
    if (part.rank >= 0 && part.rank != ranks::rank()) return part;
    std::array<std::vector<int>, 3> sides;
    if (std::ssize(nodes) * components_ > 18) {
      const std::vector<int> side = bisection_of(inner);
      for (std::size_t i = 0; i < nodes.size(); ++i) sides[side[i]].push_back(nodes[i]);
    }
    part.own = sides[0].empty() || sides[1].empty() ? nodes : sides[2];
    if (part.own.size() == nodes.size()) return part;
    part.halves.push_back(divide(sides[0], first_rank, std::max(count / 2, 1)));
    part.halves.push_back(divide(sides[1], first_rank + count / 2, count - count / 2));
    return part;
  }

  void eliminate_own(Part& part) {
    for (Part& half : part.halves) eliminate_own(half);
    if (part.rank == ranks::rank()) eliminate(part);
  }

  void eliminate_repeated(Part& part) {
    if (part.rank < 0) {
      for (Part& half : part.halves) eliminate_repeated(half);
      eliminate(part);
      for (const int unknown : unknowns_of(part.own))
        factors_.repeated_unknowns_.push_back(unknown);
      return;
    }
    const Index size = components_ * std::ssize(part.border);
    if (part.rank != ranks::rank()) part.update.setZero(size, size);
    ranks::sum(part.update.data(), part.update.size());
  }

  std::vector<int> unknowns_of(const std::vector<int>& nodes) const {
    std::vector<int> unknowns;
    for (const int node : nodes)
      for (int c = 0; c < components_; ++c) unknowns.push_back(components_ * node + c);
    return unknowns;
  }

  void eliminate(Part& part) {
    std::vector<int> unknowns = unknowns_of(part.own);
    const int own = static_cast<int>(unknowns.size());
    for (const int unknown : unknowns_of(part.border)) unknowns.push_back(unknown);
    const int border = static_cast<int>(unknowns.size()) - own;
    for (int i = 0; i < own + border; ++i) place_[unknowns[i]] = i;
    Matrix front = Matrix::Zero(own + border, own + border);
    for (int j = 0; j < own; ++j)
      for (SparseMatrix::InnerIterator entry(matrix_, unknowns[j]); entry; ++entry)
        if (place_[entry.col()] >= 0) front(place_[entry.col()], j) = entry.value();
    for (const Part& half : part.halves) {
      std::vector<int> places = unknowns_of(half.border);
      for (int& place : places) place = place_[place];
      for (Index j = 0; j < half.update.cols(); ++j)
        for (Index i = 0; i < half.update.rows(); ++i)
          front(places[i], places[j]) += half.update(i, j);
    }
    part.halves.clear();
    for (const int unknown : unknowns) place_[unknown] = -1;
    part.update = front.bottomRightCorner(border, border);
    if (own == 0) return;

    const Eigen::LLT<Matrix> block(front.topLeftCorner(own, own));
    if (block.info() != Eigen::Success)
      throw std::runtime_error("a matrix that should be positive definite is singular");
    const Matrix inverse = block.solve(Matrix::Identity(own, own));
    const Matrix coupling = front.bottomLeftCorner(border, own);
    const Matrix multipliers = -block.solve(coupling.transpose()).transpose();
    part.update.noalias() += multipliers * coupling.transpose();
    factors_.fronts_.push_back({own, border, factors_.unknowns_.size(),
                                factors_.singles_.size() + factors_.doubles_.size()});
    factors_.unknowns_.insert(factors_.unknowns_.end(), unknowns.begin(), unknowns.end());
    for (const Matrix* values : {&inverse, &multipliers})
      single_ ? append_strips(*values, factors_.singles_)
              : append_strips(*values, factors_.doubles_);
  }

  const SparseMatrix& matrix_;
  int components_;
  bool single_;
  FrontalFactors& factors_;
  Graph graph_;
  std::vector<int> place_;  ///< -1 between uses.
};

FrontalFactors::FrontalFactors(const SparseMatrix& matrix, int components, Precision precision)
    : scale_(1 / matrix.diagonal().mean()) {
  const Dissection done(scale_ * matrix, components, precision == Precision::single, *this);
  singles_.shrink_to_fit();
  doubles_.shrink_to_fit();
  for (const Front& front : fronts_) room_ = std::max(room_, 8 * front.own + front.border + 8);
}

template <typename Number>
Vector FrontalFactors::solve_with(const std::vector<Number>& values,
                                  const Vector& right_side) const {
  const double size = right_side.lpNorm<Eigen::Infinity>();
  if (size == 0) return right_side;
  Eigen::VectorX<Number> x = (right_side * (1 / size)).cast<Number>();
  std::vector<Number> room(room_);
  const std::span all(fronts_);
  const Substitution<Number> own{all.first(own_fronts_), unknowns_.data(), values.data(), x.data(),
                                 room.data()};
  Substitution<Number> repeated = own;
  repeated.fronts = all.subspan(own_fronts_);
  if (!ranks::is_first()) x(repeated_unknowns_).setZero();
  substitute(own, true);
  Vector sums = x(repeated_unknowns_).template cast<double>();
  ranks::sum(sums);
  x(repeated_unknowns_) = sums.cast<Number>();
  substitute(repeated, true);
  substitute(repeated, false);
  substitute(own, false);
  if (ranks::size() == 1) return x.template cast<double>() * (size * scale_);
  Vector solution = Vector::Zero(x.size());
  for (const Front& front : ranks::is_first() ? all : own.fronts)
    for (const int unknown : std::span(unknowns_).subspan(front.first_unknown, front.own))
      solution[unknown] = x[unknown] * (size * scale_);
  ranks::sum(solution);
  return solution;
}

Vector FrontalFactors::solve(const Vector& right_side) const {
  return singles_.empty() ? solve_with(doubles_, right_side) : solve_with(singles_, right_side);
}

}  // namespace intima
