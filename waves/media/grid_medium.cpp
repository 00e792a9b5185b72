#include "intima/waves/media/grid_medium.h"

#include "intima/linalg/cholesky.h"
#include "intima/waves/media/regular_grid.h"

namespace intima {
namespace {

using Rows = Eigen::Map<Matrix>;
using ConstRows = Eigen::Map<const Matrix>;

/// A row of nodes, or of cells, is a matrix with a column for each component.
class GridMedium : public WaveParticipant {
 public:
  GridMedium(const MediumSetup& setup, GridLaw law)
      : law_(std::move(law)),
        grid_(setup.mesh),
        layers_(setup.layers),
        nx_(grid_.cells[0]),
        ny_(grid_.cells[1]),
        rates_(law_.corner_mass[0].rows()),
        edge_row_(law_.trace[0].up * ny_),
        x_(Vector::Zero((nx_ + 1) * rates_ * (ny_ + 1))),
        y_(Matrix::Zero(nx_, Index{law_.states} * ny_)),
        signal_(setup.source.signal),
        direction_(law_.states == 1 ? Vector::Ones(1) : Vector(setup.source.direction.head<2>())) {
    for (int kind = 0; kind < 9; ++kind) make_mass(kind % 3, kind / 3);
    for (int i = 0; i < nx_; ++i) {
      const Point start =
          grid_.low + grid_.spacing.cwiseProduct(Point(i + law_.trace[0].up, edge_row_));
      const Point along(edge_row_ == 0 ? grid_.spacing.x() : -grid_.spacing.x(), 0);
      trace_.edges.push_back({[=](double t) -> Point { return start + t * along; }});
      trace_.nodes.emplace_back();
      for (std::size_t k = 0; k < law_.trace.size(); ++k)
        trace_.nodes.back().push_back(trace_.n_nodes++);
    }
    for (std::size_t k = 0; k < setup.source.points.size(); ++k)
      for (const auto& [i, j, value] : grid_.interpolation(setup.source.points[k]))
        source_.push_back(
            {i, j, value * setup.source.shares[k] / (law_.inertia * grid_.spacing.prod())});
  }

  void set_step(double step) override {
    step_ = step;
    in_cells_.set_up(grid_, layers_, 0.5, law_.states, step);
    at_nodes_.set_up(grid_, layers_, 0, rates_, step);
    for (int axis = 0; axis < 2; ++axis)
      retained_[axis] = Vector::NullaryExpr(grid_.cells[axis] + 1, [&](Index i) {
        Position point = layers_.box.low;
        point[axis] = grid_.low[axis] + static_cast<double>(i) * grid_.spacing[axis];
        return layers_.retained(point, step);
      });
  }

  void advance(double time) override {
    const Vector impulse = step_ * signal_(time - step_ / 2) * direction_;
    for (const auto& [i, j, value] : source_) cells(y_, j).row(i) += value * impulse.transpose();
    for (int j = 0; j <= ny_; ++j) {
      if (j < ny_) cells(y_, j) += step_ * drift(row(x_, j), j, LayerMode::advance);
      row(x_, j) -= step_ * kick(cells(y_, std::max(j - 1, 0)).data(), j, LayerMode::advance);
      if (!layers_.friction.isZero(0))
        row(x_, j).array().colwise() *= retained_[1][j] * retained_[0].array();
    }
  }

  Vector& rate() override { return x_; }

  double energy() const override {
    double states = 0;
    for (int j = 0; j < ny_; ++j)
      states += (cells(y_, j) + step_ * drift(row(x_, j), j, LayerMode::off))
                    .cwiseProduct(cells(y_, j))
                    .sum();
    return (inner(x_, x_) + law_.inertia * grid_.spacing.prod() * states) / 2;
  }

  void checkpoint(State& state) override {
    state.keep(law_.name + ".rate", x_);
    state.keep(law_.name + ".state", y_);
    in_cells_.checkpoint(state, law_.name + ".cell_layers");
    at_nodes_.checkpoint(state, law_.name + ".node_layers");
  }

  const TraceSpace& trace_space() const override { return trace_; }
  Vector trace(const Vector& rate) const override { return trace_of(row(rate, edge_row_)); }
  void add_impulse(const Vector& impulse, Vector& rate) const override {
    row(rate, edge_row_) += response(impulse);
  }
  Vector mobility(const Vector& impulse) const override { return trace_of(response(impulse)); }

  Vector next_trace(double time) override {
    const int j = std::min(edge_row_, ny_ - 1);
    Matrix states = cells(y_, j) + step_ * drift(row(x_, j), j, LayerMode::peek);
    for (const auto& weight : source_)
      if (weight.j == j)
        states.row(weight.i) +=
            weight.value * step_ * signal_(time - step_ / 2) * direction_.transpose();
    return trace(x_) - step_ * trace_of(kick(states.data(), edge_row_, LayerMode::peek));
  }

  Vector echo(const Vector& impulse) override {
    Vector two_rows = Vector::Zero(2 * (nx_ + 1) * rates_);
    row(two_rows, law_.trace[0].up) = response(impulse);
    const Matrix states = drift(row(two_rows, 0), std::min(edge_row_, ny_ - 1), LayerMode::direct);
    return trace_of(kick(states.data(), edge_row_, LayerMode::direct));
  }

  Vector acceleration(const Vector& y) const override {
    Matrix states(y_.rows(), y_.cols());
    Vector result(y.size());
    for (int j = 0; j <= ny_; ++j) {
      if (j < ny_) cells(states, j) = drift(row(y, j), j, LayerMode::off);
      row(result, j) = kick(cells(states, std::max(j - 1, 0)).data(), j, LayerMode::off);
    }
    return result;
  }

  double inner(const Vector& a, const Vector& b) const override {
    double sum = 0;
    Matrix weighted;
    for (int j = 0; j <= ny_; ++j) {
      multiply(mass_, j, row(a, j), weighted);
      sum += weighted.cwiseProduct(row(b, j)).sum();
    }
    return sum;
  }

  Vector noise() const override {
    const Vector pattern = scattered_vector(x_.size());
    Vector noise(x_.size());
    Matrix free;
    for (int j = 0; j <= ny_; ++j) {
      multiply(inverse_mass_, j, row(pattern, j), free);
      row(noise, j) = free;
    }
    return noise;
  }

  long unknowns() const override { return x_.size() + y_.size(); }
  bool pressure_is_rate() const override { return law_.states > 1; }

  Sampler sampler(const std::vector<Position>& points) const override {
    std::vector<std::vector<RegularGrid::Weight>> weights;
    weights.reserve(points.size());
    for (const Position& point : points) weights.push_back(grid_.interpolation(point));
    return [this, weights = std::move(weights)] {
      Matrix values(4, weights.size());
      for (Index k = 0; k < values.cols(); ++k) values.col(k) = read(weights[k]);
      return values;
    };
  }

  Field field() const override {
    Field field = grid_.lattice(layers_.box);
    Matrix values(4, field.points.cols());
    for (Index k = 0; k < values.cols(); ++k)
      values.col(k) = read(grid_.interpolation(field.points.col(k)));
    field.name = law_.name;
    field.quantities = {{"pressure", values.row(0)}, {"velocity", values.bottomRows(3)}};
    return field;
  }

 private:
  /// For the nodes on the low side, inside and on the high side, along x and then along y.
  using NodeMatrices = std::array<Matrix, 9>;

  Rows row(Vector& vector, int j) const {
    return {vector.data() + j * (nx_ + 1) * rates_, nx_ + 1, rates_};
  }
  ConstRows row(const Vector& vector, int j) const {
    return {vector.data() + j * (nx_ + 1) * rates_, nx_ + 1, rates_};
  }
  Rows cells(Matrix& states, int j) const {
    return {states.data() + j * nx_ * law_.states, nx_, law_.states};
  }
  ConstRows cells(const Matrix& states, int j) const {
    return {states.data() + j * nx_ * law_.states, nx_, law_.states};
  }

  void make_mass(int across, int up) {
    Matrix& mass = mass_[across + 3 * up] = Matrix::Zero(rates_, rates_);
    for (int corner = 0; corner < 4; ++corner)
      if (across != (corner % 2 == 0 ? 2 : 0) && up != (corner / 2 == 0 ? 2 : 0))
        mass += grid_.spacing.prod() * law_.corner_mass[corner];
    Vector active = mass.diagonal();
    for (const auto& [axis, place] : {std::pair(0, across), {1, up}}) {
      if (place == 1) continue;
      if (axis == 1 && place / 2 == law_.trace[0].up)
        active(law_.held_at_interface).setZero();
      else if (layers_.box.sides[2 * axis + place / 2] == law_.held)
        active(law_.held_rates[axis]).setZero();
    }
    std::vector<int> kept;
    for (int c = 0; c < rates_; ++c)
      if (active[c] > 0) kept.push_back(c);
    Matrix& inverse = inverse_mass_[across + 3 * up] = Matrix::Zero(rates_, rates_);
    if (!kept.empty()) inverse(kept, kept) = symmetric_inverse(mass(kept, kept));
  }

  void multiply(const NodeMatrices& matrices, int j, const Eigen::Ref<const Matrix>& in,
                Matrix& out) const {
    const int first = j == 0 ? 0 : (j == ny_ ? 6 : 3);
    const Matrix& inside = matrices[first + 1];
    out.resize(in.rows(), in.cols());
    for (Index c = 0; c < rates_; ++c) {
      out.col(c) = inside(c, c) * in.col(c);
      for (Index k = 0; k < rates_; ++k)
        if (k != c && std::abs(inside(k, c)) > 1e-14 * inside(c, c))
          out.col(c) += inside(k, c) * in.col(k);
    }
    out.row(0) = in.row(0) * matrices[first];
    out.row(nx_) = in.row(nx_) * matrices[first + 2];
  }

  /// dy/dt in row j of the cells. The rates of the row of nodes above follow `below` in memory.
  template <typename Row>
  const Matrix& drift(const Row& below, int j, LayerMode mode) const {
    const ConstRows both(below.data(), nx_ + 1, 2 * rates_);
    for (int axis = 0; axis < 2; ++axis) {
      Matrix& part = cell_parts_[axis];
      part.setZero(nx_, law_.states);
      for (const auto& term : law_.derivatives[axis])
        part.col(term.target) += term.weight / (law_.inertia * grid_.spacing[axis]) *
                                 both.col(term.up * rates_ + term.rate).segment(term.right, nx_);
      in_cells_.apply(axis, j, mode, part);
    }
    return cell_parts_[0] += cell_parts_[1];
  }

  /// -dx/dt in row j of the nodes, from the one or two rows of cells that touch it.
  const Matrix& kick(const double* touching, int j, LayerMode mode) const {
    for (int axis = 0; axis < 2; ++axis) {
      Matrix& part = node_parts_[axis];
      part.setZero(nx_ + 1, rates_);
      for (const auto& term : law_.derivatives[axis]) {
        if (j - term.up < 0 || j - term.up >= ny_) continue;
        const Index column = (j > 0 && term.up == 0 ? law_.states : 0) + term.target;
        part.col(term.rate).segment(term.right, nx_) +=
            term.weight * grid_.spacing[1 - axis] *
            Eigen::Map<const Vector>(touching + column * nx_, nx_);
      }
      at_nodes_.apply(axis, j, mode, part);
    }
    multiply(inverse_mass_, j, node_parts_[0] += node_parts_[1], node_parts_[1]);
    return node_parts_[1];
  }

  Vector trace_of(const Eigen::Ref<const Matrix>& rates) const {
    Matrix trace(law_.trace.size(), nx_);
    for (const auto& term : law_.trace)
      trace.row(term.target) = term.weight * rates.col(term.rate).segment(term.right, nx_);
    return trace.reshaped();
  }

  Matrix response(const Vector& impulse) const {
    Matrix force = Matrix::Zero(nx_ + 1, rates_);
    for (const auto& term : law_.trace)
      force.col(term.rate).segment(term.right, nx_) +=
          term.weight * impulse.reshaped(law_.trace.size(), nx_).row(term.target).transpose();
    Matrix change;
    multiply(inverse_mass_, edge_row_, force, change);
    return change;
  }

  Eigen::Vector4d read(const std::vector<RegularGrid::Weight>& weights) const {
    Eigen::Vector4d values = Eigen::Vector4d::Zero();
    for (const auto& [i, j, weight] : weights) {
      for (int c = 0; c < law_.states; ++c)
        values[c + (pressure_is_rate() ? 1 : 0)] += weight * cells(y_, j)(i, c);
      for (const auto& term : law_.readings)
        values[term.target] +=
            weight * term.weight * row(x_, j + term.up)(i + term.right, term.rate);
    }
    return values;
  }

  GridLaw law_;
  RegularGrid grid_;
  AbsorbingLayers layers_;
  Index nx_;
  int ny_;
  Index rates_;
  int edge_row_;
  NodeMatrices mass_;
  NodeMatrices inverse_mass_;
  TraceSpace trace_;

  Vector x_;
  Matrix y_;
  double step_ = 0;
  std::function<double(double)> signal_;
  Vector direction_;
  std::array<Vector, 2> retained_;
  std::vector<RegularGrid::Weight> source_;
  // Only LayerMode::advance changes the filters.
  mutable GridFilters in_cells_;
  mutable GridFilters at_nodes_;
  mutable std::array<Matrix, 2> cell_parts_;
  mutable std::array<Matrix, 2> node_parts_;
};

}  // namespace

std::unique_ptr<WaveParticipant> make_grid_medium(const MediumSetup& setup, GridLaw law) {
  return std::make_unique<GridMedium>(setup, std::move(law));
}

}  // namespace intima
