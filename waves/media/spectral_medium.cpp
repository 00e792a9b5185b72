#include "intima/waves/media/spectral_medium.h"

#include <map>

#include "intima/core/numerics/communicator.h"
#include "intima/waves/media/spectral_space.h"

namespace intima {
namespace {

class SpectralMedium : public WaveParticipant {
 public:
  SpectralMedium(const MediumSetup& setup, SpectralLaw law)
      : law_(std::move(law)),
        space_(setup.mesh, setup.layers,
               {setup.degree, law_.components, law_.inertia, law_.damped_speed, law_.kernel.lanes,
                law_.held, setup.local_steps}),
        inverse_mass_(
            (space_.volumes.array() > 0).select((law_.inertia * space_.volumes).cwiseInverse(), 0)),
        own_mass_(law_.inertia * space_.volumes),
        x_(Vector::Zero(Index{law_.components} * space_.size)),
        y_(x_),
        memory_(space_.memory_size),
        signal_(setup.source.signal) {
    space_.volumes = {};
    own_mass_(space_.foreign).setZero();
    const int components = space_.trace.components;
    mobility_.setZero(std::ssize(space_.trace_nodes) * components);
    for (Index i = 0; i < mobility_.size(); ++i) {
      const int node = space_.trace_nodes[i / components];
      if (node < 0) continue;
      links_.push_back({i, i % components * space_.size + node, own_mass_[node] > 0});
      if (links_.back().owned) mobility_[i] = inverse_mass_[node];
    }
    ranks::sum(mobility_);
    spread(setup.source);
  }

  void set_step(double step) override {
    step_ = step;
    space_.set_step(step);
    friction_ = space_.friction(step);
  }

  void advance(double time) override {
    // A shared node's old rate must count once in the sum over ranks.
    auto columns = x_.reshaped(space_.size, law_.components);
    const Matrix foreign = columns(space_.foreign, Eigen::all);
    sweep({space_.plan.batches.size(), y_.data(), x_.data(), inverse_mass_.data(), -step_, step_,
           memory_.data(), memory_.data(), true});
    add_source(time, x_);
    columns(space_.foreign, Eigen::all) -= foreign;
    space_.add_up(x_);
    for (const auto& [node, retained] : friction_) columns.row(node) *= retained;
  }

  Vector& rate() override { return x_; }
  double energy() const override {
    return (inner(x_, x_) + inner(y_ + step_ * x_, acceleration(y_))) / 2;
  }

  void checkpoint(State& state) override {
    const SweepPlan& plan = space_.plan;
    for (const auto& [name, vector] : {std::pair(".rate", &x_), {".integral", &y_}})
      keep_cells(
          state, law_.name + name, law_.components * plan.points, [](int) { return true; },
          [&, vector = vector](int slot, int k) -> double& {
            return (*vector)[k / plan.points * plan.stride + space_.node(slot, k % plan.points)];
          });
    for (unsigned axes = 1; axes < 1U << plan.dimension; ++axes)
      keep_cells(
          state, law_.name + ".layers." + std::to_string(axes), space_.memory_per_cell(axes),
          [&](int slot) { return plan.batches[slot / plan.lanes].layer_axes == axes; },
          [&](int slot, int k) -> double& {
            return memory_[plan.batches[slot / plan.lanes].memory + k * plan.lanes +
                           slot % plan.lanes];
          });
  }

  const TraceSpace& trace_space() const override { return space_.trace; }
  Vector trace(const Vector& rate) const override { return collect(rate, false); }

  void add_impulse(const Vector& impulse, Vector& rate) const override {
    for (const Link& link : links_) rate[link.entry] += mobility_[link.trace] * impulse[link.trace];
  }

  Vector mobility(const Vector& impulse) const override { return mobility_.cwiseProduct(impulse); }

  Vector next_trace(double time) override {
    clear_band();
    band(band_input_) = band(y_) + step_ * band(x_);
    sweep({space_.interface_batches, band_input_.data(), band_output_.data(), inverse_mass_.data(),
           -step_, 0, memory_.data(), nullptr, true});
    add_source(time, band_output_);
    return trace(x_) + collect(band_output_, true);
  }

  Vector echo(const Vector& impulse) override {
    clear_band();
    add_impulse(impulse, band_input_);
    sweep({space_.interface_batches, band_input_.data(), band_output_.data(), inverse_mass_.data(),
           1, 0, nullptr, nullptr, true});
    return collect(band_output_, true);
  }

  Vector acceleration(const Vector& y) const override {
    Vector result = Vector::Zero(y.size());
    // Without a drift, the sweep only reads its input.
    sweep({space_.plan.batches.size(), const_cast<double*>(y.data()), result.data(),
           inverse_mass_.data()});
    space_.add_up(result);
    return result;
  }

  double inner(const Vector& a, const Vector& b) const override {
    double sum = 0;
    for (Index first = 0; first < a.size(); first += space_.size)
      sum +=
          own_mass_.dot(a.segment(first, space_.size).cwiseProduct(b.segment(first, space_.size)));
    return ranks::sum(sum);
  }

  Vector noise() const override {
    const SweepPlan& plan = space_.plan;
    Vector noise = Vector::Zero(x_.size());
    const Vector pattern = scattered_vector(100003);
    const Index per_cell = Index{law_.components} * plan.points;
    for (int slot = 0; slot < std::ssize(space_.cells); ++slot) {
      for (Index k = 0; k < per_cell && space_.cells[slot] >= 0; ++k) {
        const int node = space_.node(slot, static_cast<int>(k % plan.points));
        noise[k / plan.points * space_.size + node] +=
            std::sqrt(inverse_mass_[node]) *
            pattern[(space_.cells[slot] * per_cell + k) % pattern.size()];
      }
    }
    space_.add_up(noise);
    return noise;
  }

  long unknowns() const override { return space_.global_size * law_.components; }
  bool pressure_is_rate() const override { return law_.components == 1; }

  Sampler sampler(const std::vector<Position>& points) const override {
    const auto places = space_.mesh.locate(points);
    std::map<int, std::pair<std::vector<int>, Matrix>> by_slot;
    for (int i = 0; i < std::ssize(points); ++i)
      if (const auto& place = places[i]; place && space_.slot_of(*place) >= 0)
        by_slot[space_.slot_of(*place)].first.push_back(i);
    for (auto& [slot, group] : by_slot) {
      group.second.resize(space_.plan.points, std::ssize(group.first));
      for (Index k = 0; k < group.second.cols(); ++k)
        group.second.col(k) = space_.shapes(places[group.first[k]].value());
    }
    return [this, by_slot = std::move(by_slot), count = std::ssize(points)]() -> Matrix {
      Vector values = Vector::Zero(4 * count);
      for (const auto& [slot, group] : by_slot)
        values.reshaped(4, count)(Eigen::all, group.first) =
            Matrix(nodal_values(slot) * group.second);
      ranks::sum(values);
      return values.reshaped(4, count);
    };
  }

  Field field() const override {
    const SweepPlan& plan = space_.plan;
    std::map<int, int> shown;
    for (int slot = 0; slot < std::ssize(space_.cells); ++slot)
      if (space_.cells[slot] >= 0 && plan.batches[slot / plan.lanes].layer_axes == 0)
        shown[space_.cells[slot]] = slot;
    const Index count = std::ssize(shown) * plan.points;
    Field field{law_.name,
                plan.dimension,
                plan.side - 1,
                true,
                Eigen::Matrix3Xd(3, count),
                {{"pressure", Matrix(1, count)}, {"velocity", Matrix(3, count)}}};
    Index first = 0;
    for (const auto& [cell, slot] : shown) {
      const Matrix values = nodal_values(slot);
      field.points.middleCols(first, plan.points) = space_.positions(cell);
      field.quantities[0].values.middleCols(first, plan.points) = values.row(0);
      field.quantities[1].values.middleCols(first, plan.points) = values.bottomRows(3);
      first += plan.points;
    }
    return field;
  }

 private:
  /// From an entry of the trace to this rank's copy of it.
  struct Link {
    Index trace;
    Index entry;
    bool owned;
  };

  void sweep(const SweepTask& task) const {
    law_.kernel.run(space_.plan, law_.moduli.data(), task);
  }

  Vector collect(const Vector& vector, bool holds_parts) const {
    Vector trace = Vector::Zero(mobility_.size());
    for (const Link& link : links_)
      if (link.owned || holds_parts) trace[link.trace] = vector[link.entry];
    ranks::sum(trace);
    return trace;
  }

  /// The nodes of the cells at the interface.
  Eigen::Block<Eigen::Map<Matrix>> band(Vector& vector) const {
    const std::size_t count = space_.interface_batches;
    return Eigen::Map<Matrix>(vector.data(), space_.size, law_.components)
        .block(0, 0, count == 0 ? 0 : space_.plan.batches[count - 1].nodes_end, law_.components);
  }

  void clear_band() {
    for (Vector* vector : {&band_input_, &band_output_}) {
      if (vector->size() == 0) vector->setZero(x_.size());
      band(*vector).setZero();
    }
  }

  void spread(const WaveSource& source) {
    std::map<int, Vector> by_slot;
    const auto places = space_.mesh.locate(source.points);
    for (std::size_t i = 0; i < places.size(); ++i) {
      const auto& place = places[i];
      if (!place || space_.slot_of(*place) < 0) continue;
      by_slot.try_emplace(space_.slot_of(*place), Vector::Zero(space_.plan.points)).first->second +=
          source.shares[i] * space_.shapes(*place);
    }
    std::map<Index, double> entries;
    for (const auto& [slot, shapes] : by_slot) {
      for (int q = 0; q < shapes.size(); ++q) {
        const int node = space_.node(slot, q);
        for (Index c = 0; c < law_.components; ++c)
          entries[c * space_.size + node] +=
              shapes[q] * inverse_mass_[node] * (pressure_is_rate() ? 1 : source.direction[c]);
      }
    }
    source_.assign(entries.begin(), entries.end());
  }

  void add_source(double time, Vector& rate) const {
    const double impulse = step_ * signal_(time);
    for (const auto& [entry, weight] : source_) rate[entry] += weight * impulse;
  }

  Matrix nodal_values(int slot) const {
    Matrix x(law_.components, space_.plan.points);
    Matrix y(x.rows(), x.cols());
    for (int q = 0; q < x.cols(); ++q) {
      const int node = space_.node(slot, q);
      for (Index c = 0; c < x.rows(); ++c) {
        x(c, q) = x_[c * space_.size + node];
        y(c, q) = y_[c * space_.size + node];
      }
    }
    return law_.from_rate * x + law_.from_gradient * space_.gradient(slot, y);
  }

  template <typename Chosen, typename Entry>
  void keep_cells(State& state, const std::string& name, int length, Chosen chosen, Entry entry) {
    std::vector<int> slots;
    std::vector<int> cells;
    for (int slot = 0; slot < std::ssize(space_.cells); ++slot) {
      if (space_.cells[slot] < 0 || !chosen(slot)) continue;
      slots.push_back(slot);
      cells.push_back(space_.cells[slot]);
    }
    Matrix records = Matrix::NullaryExpr(length, std::ssize(slots), [&](Index k, Index i) {
      return entry(slots[i], static_cast<int>(k));
    });
    state.keep_by_cell(name, cells, records);
    for (Index i = 0; i < records.cols() && state.restoring(); ++i)
      for (int k = 0; k < length; ++k) entry(slots[i], k) = records(k, i);
  }

  SpectralLaw law_;
  SpectralSpace space_;
  Vector inverse_mass_;
  Vector own_mass_;
  Vector x_;
  Vector y_;
  std::vector<double> memory_;
  double step_ = 0;
  std::vector<std::pair<int, double>> friction_;

  std::vector<Link> links_;
  Vector mobility_;
  Vector band_input_;
  Vector band_output_;
  std::function<double(double)> signal_;
  std::vector<std::pair<Index, double>> source_;
};

}  // namespace

std::unique_ptr<WaveParticipant> make_spectral_medium(const MediumSetup& setup, SpectralLaw law) {
  return std::make_unique<SpectralMedium>(setup, std::move(law));
}

}  // namespace intima
