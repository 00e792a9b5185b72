#include "intima/linalg/frontal/frontal_factors.h"

#include "intima/core/numerics/communicator.h"
#include "intima/linalg/frontal/products.h"

namespace intima {
namespace {

constexpr int widest_block = 96;
/// Above this many operations, factors that are stored in single precision are computed in it.
constexpr double most_operations_in_full = 2e10;

INTIMA_KERNEL void substitute(const Substitution<float>& run, bool forward) {
  forward ? run.forward() : run.backward();
}

INTIMA_KERNEL void substitute(const Substitution<double>& run, bool forward) {
  forward ? run.forward() : run.backward();
}

void multiply(const Product<float>& product) {
  multiply_singles(product);
}

void multiply(const Product<double>& product) {
  multiply_doubles(product);
}

/// By Gauss and Jordan, in place. `signs` are those that the pivots should have. The columns are
/// `stride` apart, which is a multiple of 4.
INTIMA_KERNEL void invert(double* block, int size, int stride, const double* signs, double least,
                          FrontalFactors::Pivots& pivots) {
  for (int k = 0; k < size; ++k) {
    double* column = block + k * stride;
    if (!(std::abs(column[k]) > least)) {
      column[k] = signs[k] * std::pow(least, 2.0 / 3);
      ++pivots.replaced;
    }
    if (signs[k] > 0 && column[k] < 0) ++pivots.negative;
    const double inverse = 1 / column[k];
    for (int j = 0; j < size; ++j) {
      if (j == k) continue;
      double* other = block + j * stride;
      const double factor = other[k] * inverse;
      for (int i = 0; i < stride; i += 4) *fours(other + i) -= factor * *fours(column + i);
      other[k] = factor;
    }
    for (int i = 0; i < stride; i += 4) *fours(column + i) *= -inverse;
    column[k] = inverse;
  }
}

template <typename From, typename Number>
void write_strips(const From* block, int stride, int rows, int columns, Number* values) {
  constexpr int width = Substitution<Number>::width;
  for (int row = 0; row < rows; row += width) {
    for (int j = 0; j < columns; ++j, values += width) {
      const From* from = block + std::ptrdiff_t{j} * stride + row;
      if (row + width <= rows)
        for (int i = 0; i < width; ++i) values[i] = static_cast<Number>(from[i]);
      else
        for (int i = 0; row + i < rows; ++i) values[i] = static_cast<Number>(from[i]);
    }
  }
}

}  // namespace

/// Assembles and eliminates one front after another. A symmetric front holds its lower triangle.
template <typename Number>
class FrontElimination {
 public:
  FrontElimination(FrontalFactors& factors, const FrontalFactors::CellMatrix& cell_matrix)
      : factors_(factors),
        order_(factors.order_),
        cell_matrix_(cell_matrix),
        place_(order_.turns),
        unknown_at_(order_.turns, -1),
        front_(Index{factors.largest_front_} * factors.largest_front_),
        lower_(Index{factors.largest_front_} * widest_block),
        upper_(lower_.size()) {
    for (int i = 0; i < std::ssize(order_.turn_of); ++i) unknown_at_[order_.turn_of[i]] = i;
  }

  FrontalFactors::Pivots run() {
    const auto fronts = std::span(order_.fronts);
    ranks::together([&] {
      for (const Dissection::Front& front : fronts.first(order_.own_fronts)) eliminate(front, true);
    });
    pivots_ = {static_cast<int>(ranks::sum(pivots_.replaced)),
               static_cast<int>(ranks::sum(pivots_.negative))};
    const Vector own =
        Eigen::VectorX<Number>::Map(stack_.data(), std::ssize(stack_)).template cast<double>();
    stack_.clear();
    waiting_.clear();
    for (const Dissection::Front& front : fronts.subspan(order_.own_fronts)) {
      if (front.rank < 0) {
        eliminate(front, false);
        continue;
      }
      Vector block = Vector::Zero(Index{front.border} * front.border);
      if (front.rank == ranks::rank()) block = own;
      ranks::sum(block);
      stack_.insert(stack_.end(), block.begin(), block.end());
      waiting_.push_back(&front);
    }
    return pivots_;
  }

 private:
  Number* at(int row, int column) { return front_.data() + Index{column} * size_ + row; }

  void eliminate(const Dissection::Front& front, bool is_own) {
    const std::span<const int> unknowns = order_.unknowns_of(front);
    size_ = front.own + front.border;
    for (int i = 0; i < size_; ++i) place_[unknowns[i]] = i;
    front_.head(Index{size_} * size_).setZero();
    for (int child = 0; child < front.children; ++child) add_last_block();
    for (const int cell : front.cells) add_cell(cell);
    if (is_own && factors_.pattern_.further.rows() > 0) {
      const bool closing = &front == &order_.fronts[order_.own_fronts - 1];
      for (const int turn : unknowns.first(closing ? size_ : front.own)) add_further(turn);
    }
    for (int first = 0; first < front.own; first += widest_block)
      eliminate_panel(first, unknowns.data() + first);
    for (int j = front.own; j < size_; ++j)
      stack_.insert(stack_.end(), at(front.own, j), at(size_, j));
    waiting_.push_back(&front);
  }

  void add_last_block() {
    const Dissection::Front& child = *waiting_.back();
    const int n = child.border;
    places_.clear();
    for (const int turn : order_.unknowns_of(child).last(n)) places_.push_back(place_[turn]);
    const std::size_t start = stack_.size() - std::size_t(n) * n;
    for (int j = 0; j < n; ++j) {
      const Number* from = stack_.data() + start + std::size_t(j) * n;
      Number* to = at(0, places_[j]);
      for (int i = factors_.symmetric_ ? j : 0; i < n; ++i) to[places_[i]] += from[i];
    }
    stack_.resize(start);
    waiting_.pop_back();
  }

  void add_cell(int cell) {
    const Matrix& local = cell_matrix_(cell);
    places_.clear();
    scales_.clear();
    for (const int unknown : factors_.pattern_.cells[cell]) {
      places_.push_back(place_[order_.turn_of[unknown]]);
      scales_.push_back(factors_.scale_[unknown]);
    }
    for (Index j = 0; j < std::ssize(places_); ++j) {
      Number* to = at(0, places_[j]);
      for (Index i = 0; i < std::ssize(places_); ++i)
        to[places_[i]] += static_cast<Number>(scales_[i] * local(i, j) * scales_[j]);
    }
  }

  /// The entries between this unknown and later ones.
  void add_further(int turn) {
    const SparseMatrix& further = factors_.pattern_.further;
    const int row = unknown_at_[turn];
    for (SparseMatrix::InnerIterator entry(further, row); entry; ++entry) {
      const int other = order_.turn_of[entry.col()];
      if (other < turn) continue;
      const double scale = factors_.scale_[row] * factors_.scale_[entry.col()];
      *at(place_[turn], place_[other]) += static_cast<Number>(scale * entry.value());
      if (other == turn) continue;
      const double back = factors_.symmetric_ ? entry.value() : further.coeff(entry.col(), row);
      *at(place_[other], place_[turn]) += static_cast<Number>(scale * back);
    }
  }

  void eliminate_panel(int first, const int* turns) {
    const Panel& panel = factors_.panels_[next_panel_++];
    const int own = panel.own;
    const int rest = panel.border;
    const int stride = (own + 3) / 4 * 4;
    const bool symmetric = factors_.symmetric_;
    block_.assign(std::size_t(stride) * own, 0);
    scales_.clear();
    for (int j = 0; j < own; ++j) {
      scales_.push_back(order_.multipliers[turns[j]] ? -1 : 1);
      for (int i = 0; i < own; ++i)
        block_[j * stride + i] =
            symmetric && i < j ? *at(first + j, first + i) : *at(first + i, first + j);
    }
    invert(block_.data(), own, stride, scales_.data(), factors_.singles_.empty() ? 1e-15 : 1e-7,
           pivots_);
    store(block_.data(), stride, own, own, panel.first_value);
    if (rest == 0) return;

    inverse_.assign(block_.begin(), block_.end());
    const int next = first + own;
    const Number* below = at(next, first);
    multiply(Product<Number>{
        rest, own, own, -1, {below, size_}, {inverse_.data(), stride}, 0, lower_.data(), rest});
    const int width = factors_.singles_.empty() ? 4 : 8;
    store(lower_.data(), rest, rest, own,
          panel.first_value + std::size_t((own + width - 1) / width) * width * own);
    if (symmetric) {
      constexpr int band = 384;
      for (int j = 0; j < rest; j += band)
        multiply(Product<Number>{rest - j,
                                 std::min(band, rest - j),
                                 own,
                                 1,
                                 {lower_.data() + j, rest},
                                 {below + j, size_, true},
                                 1,
                                 at(next + j, next + j),
                                 size_});
      return;
    }
    const Number* beside = at(first, next);
    multiply(Product<Number>{rest,
                             own,
                             own,
                             -1,
                             {beside, size_, true},
                             {inverse_.data(), stride, true},
                             0,
                             upper_.data(),
                             rest});
    store(upper_.data(), rest, rest, own, panel.first_upper);
    multiply(Product<Number>{
        rest, rest, own, 1, {lower_.data(), rest}, {beside, size_}, 1, at(next, next), size_});
  }

  template <typename From>
  void store(const From* block, int stride, int rows, int columns, std::size_t first) {
    if (factors_.singles_.empty())
      write_strips(block, stride, rows, columns, factors_.doubles_.data() + first);
    else
      write_strips(block, stride, rows, columns, factors_.singles_.data() + first);
  }

  FrontalFactors& factors_;
  const Dissection& order_;
  const FrontalFactors::CellMatrix& cell_matrix_;
  FrontalFactors::Pivots pivots_;
  std::size_t next_panel_ = 0;
  // By turn.
  std::vector<int> place_;  ///< In the present front.
  std::vector<int> unknown_at_;

  int size_ = 0;
  Eigen::VectorX<Number> front_;
  /// What eliminated fronts add to the blocks of their borders, and those fronts.
  std::vector<Number> stack_;
  std::vector<const Dissection::Front*> waiting_;

  Eigen::VectorX<Number> lower_;
  Eigen::VectorX<Number> upper_;
  std::vector<double> block_;
  std::vector<Number> inverse_;
  std::vector<int> places_;
  std::vector<double> scales_;
};

FrontalFactors::FrontalFactors(MatrixPattern pattern, bool symmetric, Precision precision)
    : pattern_(std::move(pattern)), order_(pattern_), symmetric_(symmetric), precision_(precision) {
  use(precision);
}

void FrontalFactors::use(Precision precision) {
  precision_ = precision;
  singles_ = std::vector<float>();
  doubles_ = std::vector<double>();
  panels_.clear();
  stored_ = 0;
  operations_ = 0;
  const int width = precision == Precision::single ? 8 : 4;
  const auto padded = [width](int rows) { return std::size_t((rows + width - 1) / width) * width; };
  for (std::size_t f = 0; f < order_.fronts.size(); ++f) {
    const Dissection::Front& front = order_.fronts[f];
    const int size = front.own + front.border;
    largest_front_ = std::max(largest_front_, size);
    for (int first = 0; first < front.own; first += widest_block) {
      const int own = std::min(widest_block, front.own - first);
      const int rest = size - first - own;
      panels_.push_back({own, rest, front.first + first, stored_, stored_ + padded(own) * own});
      stored_ += (padded(own) + padded(rest)) * own;
      operations_ += (symmetric_ ? 1.0 : 2.0) * own * (rest + own) * (rest + own);
    }
    if (f < order_.own_fronts) own_panels_ = panels_.size();
  }
  operations_ = ranks::max(operations_);
  if (symmetric_) return;
  // In the order in which they are read.
  for (auto panel = panels_.rbegin(); panel != panels_.rend(); ++panel)
    panel->first_upper = std::exchange(stored_, stored_ + padded(panel->border) * panel->own);
}

double FrontalFactors::bytes() const {
  return (precision_ == Precision::single ? 4 : 8) *
         (static_cast<double>(stored_) + 3.0 * largest_front_ * largest_front_);
}

/// A solve waits for memory, and reads a number in the time of 15 operations of the BLAS. Small
/// fronts and the cells' matrices cost about 20 solves.
double FrontalFactors::cost() const {
  return 20 + operations_ / (15 * (symmetric_ ? 2 : 1) * (1 + ranks::max(1.0 * stored_)));
}

FrontalFactors::Pivots FrontalFactors::factor(const CellMatrix& cell_matrix, const Vector& scale) {
  const FlushToZero flush;
  scale_ = scale;
  precision_ == Precision::single ? singles_.resize(stored_ + 1) : doubles_.resize(stored_ + 1);
  if (precision_ == Precision::single && operations_ > most_operations_in_full)
    return FrontElimination<float>(*this, cell_matrix).run();
  return FrontElimination<double>(*this, cell_matrix).run();
}

template <typename Number>
Vector FrontalFactors::solve_with(const std::vector<Number>& values, const Vector& part) const {
  const FlushToZero flush;
  Vector scaled = scale_.cwiseProduct(part);
  const double largest = ranks::max(scaled.size() > 0 ? scaled.lpNorm<Eigen::Infinity>() : 0);
  if (largest == 0) return scaled;
  const double size = std::ldexp(1.0, std::clamp(std::ilogb(largest), -1000, 1000));
  Eigen::VectorX<Number> x = Eigen::VectorX<Number>::Zero(order_.turns);
  const double shrink = 1 / size;
  const int* turn = order_.turn_of.data();
  for (Index i = 0; i < part.size(); ++i) x[turn[i]] = static_cast<Number>(scaled[i] * shrink);

  std::vector<Number> room(8 * widest_block + largest_front_ + 8);
  const std::span all(panels_);
  const Substitution<Number> own{all.first(own_panels_), order_.unknowns.data(), values.data(),
                                 x.data(), room.data()};
  Substitution<Number> repeated = own;
  repeated.panels = all.subspan(own_panels_);
  substitute(own, true);
  auto shared = x.tail(order_.turns - order_.own_turns);
  Vector sums = shared.template cast<double>();
  ranks::sum(sums);
  shared = sums.cast<Number>();
  substitute(repeated, true);
  substitute(repeated, false);
  substitute(own, false);
  for (Index i = 0; i < part.size(); ++i) scaled[i] = size * scale_[i] * x[turn[i]];
  return scaled;
}

Vector FrontalFactors::solve(const Vector& part) const {
  return singles_.empty() ? solve_with(doubles_, part) : solve_with(singles_, part);
}

}  // namespace intima
