// The stiffness of spectral elements by sum factorisation. Highway includes this file once for each
// instruction set, so its guard toggles.
#if defined(INTIMA_SPECTRAL_SWEEP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef INTIMA_SPECTRAL_SWEEP_INL_H
#undef INTIMA_SPECTRAL_SWEEP_INL_H
#else
#define INTIMA_SPECTRAL_SWEEP_INL_H
#endif

#include <hwy/aligned_allocator.h>
#include <hwy/highway.h>

#include <bit>

#include "intima/waves/kernels/spectral_sweep.h"

HWY_BEFORE_NAMESPACE();
namespace intima::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
using Pack = hn::Vec<Tag>;
constexpr int lanes = hn::MaxLanes(Tag());

HWY_INLINE Pack broadcast(double value) {
  return hn::Set(Tag(), value);
}
HWY_INLINE Pack load(const double* from) {
  return hn::LoadU(Tag(), from);
}
HWY_INLINE void store(Pack value, double* to) {
  hn::StoreU(value, Tag(), to);
}

/// See AbsorbingLayers::Filter.
HWY_INLINE Pack filter(Pack input, Pack gain, Pack decay, const double* old_memory,
                       double* new_memory, std::size_t at) {
  const Pack fed = gain * input;
  const Pack lag = old_memory != nullptr ? load(old_memory + at) + fed : fed;
  if (new_memory != nullptr) store(hn::MulAdd(decay, lag, fed), new_memory + at);
  return input - lag;
}

/// Multiplies lines of n values by a matrix that changes sign when both its indices are reversed,
/// as a derivative on symmetric nodes does. Even and odd parts halve the work.
template <int n>
void multiply_lines(const double* HWY_RESTRICT halves, const Pack* in, Pack* out, int stride,
                    int blocks) {
  constexpr int half = n / 2;
  constexpr int rows = n - half;
  for (int block = 0; block < blocks; ++block, in += (n - 1) * stride, out += (n - 1) * stride) {
    for (int line = 0; line < stride; ++line, ++in, ++out) {
      Pack sums[rows];
      Pack differences[half];
#pragma GCC unroll 4
      for (int k = 0; k < half; ++k) {
        sums[k] = in[k * stride] + in[(n - 1 - k) * stride];
        differences[k] = in[k * stride] - in[(n - 1 - k) * stride];
      }
      if constexpr (rows > half) sums[half] = in[half * stride];
#pragma GCC unroll 5
      for (int i = 0; i < rows; ++i) {
        const double* row = halves + i * n;
        Pack odd = broadcast(row[rows]) * differences[0];
#pragma GCC unroll 4
        for (int k = 1; k < half; ++k)
          odd = hn::MulAdd(broadcast(row[rows + k]), differences[k], odd);
        if (i == half) {
          out[i * stride] = odd;
          break;
        }
        Pack even = broadcast(row[0]) * sums[0];
#pragma GCC unroll 5
        for (int k = 1; k < rows; ++k) even = hn::MulAdd(broadcast(row[k]), sums[k], even);
        out[i * stride] = odd + even;
        out[(n - 1 - i) * stride] = odd - even;
      }
    }
  }
}

/// One sweep. `Law` has `dimension`, `components`, and flux(moduli, gradient), which turns the
/// gradient [component][axis] into the flux in place.
template <typename Law>
class Sweep {
 public:
  static void run(const SweepPlan& plan, const double* moduli, const SweepTask& task) {
    Sweep sweep(plan, task);
    for (std::size_t index = 0; index < task.batches; ++index) {
      const SweepPlan::Batch& batch = plan.batches[index];
      const int* starts = &plan.starts[index * plan.points];
      if (task.drift != 0)
        sweep.drift(index == 0 ? 0 : plan.batches[index - 1].nodes_end, batch.nodes_end);
      sweep.gather(starts);
      sweep.differentiate(batch, 0);
      batch.box ? sweep.template apply_law<true>(batch, moduli)
                : sweep.template apply_law<false>(batch, moduli);
      sweep.differentiate(batch, 1);

      sweep.scatter(starts);
    }
  }

 private:
  static constexpr int dimension = Law::dimension;
  static constexpr int components = Law::components;

  Sweep(const SweepPlan& plan, const SweepTask& task)
      : plan_(plan),
        task_(task),
        size_(components * plan.points),
        storage_(hwy::AllocateAligned<double>((1 + dimension) * size_ * lanes)),
        values_(reinterpret_cast<Pack*>(storage_.get())),
        slopes_(values_ + size_) {
    const int n = plan.side;
    const int rows = n - n / 2;
    for (int pass = 0; pass < 2; ++pass) {
      const auto entry = [&](int i, int k) {
        return plan.slopes[pass == 0 ? i * n + k : k * n + i];
      };
      for (int i = 0; i < rows; ++i) {
        double* row = &halves_[pass][i * n];
        for (int k = 0; k < rows; ++k) row[k] = (entry(i, k) + entry(i, n - 1 - k)) / 2;
        for (int k = 0; k < n / 2; ++k) row[rows + k] = (entry(i, k) - entry(i, n - 1 - k)) / 2;
      }
    }
  }

  void drift(int first, int end) const {
    const double step = task_.drift;
    for (int c = 0; c < components; ++c) {
      double* y = task_.input + c * plan_.stride;
      const double* x = task_.output + c * plan_.stride;
      int i = first;
      for (; i + lanes <= end; i += lanes)
        store(hn::MulAdd(broadcast(step), load(x + i), load(y + i)), y + i);
      const hn::CappedTag<double, 1> one;
      for (; i < end; ++i)
        hn::StoreU(hn::MulAdd(hn::Set(one, step), hn::LoadU(one, x + i), hn::LoadU(one, y + i)),
                   one, y + i);
    }
  }

  void gather(const int* starts) const {
    const int points = plan_.points;
    const std::size_t stride = plan_.stride;
    const double* input = task_.input;
    Pack* values = values_;
    for (int q = 0; q < points; ++q) {
      if (starts[q] >= 0) {
        for (int c = 0; c < components; ++c)
          values[c * points + q] = load(input + c * stride + starts[q]);
        continue;
      }
      const hn::Rebind<std::int32_t, Tag> narrow;
      const auto nodes = hn::PromoteTo(hn::RebindToSigned<Tag>(),
                                       hn::LoadU(narrow, &plan_.scattered[-1 - starts[q]]));
      for (int c = 0; c < components; ++c)
        values[c * points + q] = hn::GatherIndex(Tag(), input + c * stride, nodes);
    }
  }

  /// Pass 0 takes the values to their slopes. Pass 1 applies the transpose to each flux.
  void differentiate(const SweepPlan::Batch& batch, int pass) const {
    static constexpr std::array multipliers = {
        multiply_lines<2>, multiply_lines<3>, multiply_lines<4>, multiply_lines<5>,
        multiply_lines<6>, multiply_lines<7>, multiply_lines<8>, multiply_lines<9>};
    const int n = plan_.side;
    int blocks = components * (dimension == 3 ? n * n : n);
    for (int axis = 0, stride = 1, layer = 0; axis < dimension; ++axis, stride *= n, blocks /= n) {
      Pack* slopes = slopes_ + axis * size_;
      multipliers[n - 2](halves_[pass].data(), pass == 0 ? values_ : slopes, slopes, stride,
                         blocks);
      if (pass == 1 && batch.layer_axes != 0 && !plan_.highest_mode.empty())
        damp_highest_mode(batch, axis, stride);
      if (!task_.absorbs || (batch.layer_axes >> axis & 1U) == 0) continue;
      absorb(slopes, stride, blocks, &plan_.filters[batch.filters + layer * n * 2 * lanes],
             batch.memory + (2 * layer + pass) * size_ * lanes);
      ++layer;
    }
  }

  void absorb(Pack* slopes, int stride, int blocks, const double* filters, std::size_t at) const {
    const int n = plan_.side;
    const double* old_memory = task_.old_memory;
    double* new_memory = task_.new_memory;
    for (int block = 0; block < blocks; ++block) {
      for (int i = 0; i < n; ++i) {
        const Pack gain = load(filters + 2 * i * lanes);
        const Pack decay = load(filters + (2 * i + 1) * lanes);
        for (int k = 0; k < stride; ++k, ++slopes, at += lanes)
          *slopes = filter(*slopes, gain, decay, old_memory, new_memory, at);
      }
    }
  }

  /// A spring in series with a dashpot. Unlike a dashpot alone, it needs no shorter step.
  /// Its force passes the layer's filter like the flux; otherwise slow fields would grow.
  void damp_highest_mode(const SweepPlan::Batch& batch, int axis, int stride) const {
    const int n = plan_.side;
    const int layers = std::popcount(batch.layer_axes);
    const double* damper = &plan_.filters[batch.filters + layers * n * 2 * lanes];
    const Pack stiffness = load(damper);
    const Pack gain = task_.absorbs ? load(damper + lanes) : broadcast(0);
    const Pack decay = load(damper + 2 * lanes);
    const double* HWY_RESTRICT mode = plan_.highest_mode.data();
    const double* old_memory = task_.old_memory;
    double* new_memory = task_.new_memory;
    std::size_t at = batch.memory + (2 * layers * size_ + axis * size_ / n) * lanes;
    for (int block = 0; block < size_; block += n * stride) {
      const double* weights = &plan_.weights[block % plan_.points];
      for (int line = 0; line < stride; ++line, at += lanes) {
        const Pack* values = values_ + block + line;
        Pack* forces = slopes_ + axis * size_ + block + line;
        Pack amplitude = broadcast(0);
        for (int i = 0; i < n; ++i)
          amplitude = hn::MulAdd(broadcast(mode[i]), values[i * stride], amplitude);
        const Pack force = stiffness * broadcast(weights[line]) *
                           filter(amplitude, gain, decay, old_memory, new_memory, at);
        for (int i = 0; i < n; ++i)
          forces[i * stride] = hn::MulAdd(broadcast(mode[i]), force, forces[i * stride]);
      }
    }
  }

  template <bool box>
  void apply_law(const SweepPlan::Batch& batch, const double* HWY_RESTRICT moduli) const {
    const int points = plan_.points;
    const int size = size_;
    const int in_section = plan_.side * plan_.side;
    const double* HWY_RESTRICT weights = plan_.weights.data();
    const double* HWY_RESTRICT geometry = &plan_.geometry[batch.geometry];
    Pack* HWY_RESTRICT slopes = slopes_;
    for (int q = 0, k = 0; q < points; ++q, k = k + 1 == in_section ? 0 : k + 1) {
      const double* at = geometry + (box ? 0 : k * SweepPlan::geometry_entries * lanes);
      const Pack diagonal[3] = {load(at + SweepPlan::xi_x * lanes),
                                load(at + SweepPlan::eta_y * lanes),
                                load(at + SweepPlan::zeta_z * lanes)};
      const Pack across[2] = {load(at + SweepPlan::xi_y * lanes),
                              load(at + SweepPlan::eta_x * lanes)};
      Pack flux[components][dimension];
#pragma GCC unroll 9
      for (int i = 0; i < components * dimension; ++i) {
        const int c = i / dimension;
        const int axis = i % dimension;
        flux[c][axis] = diagonal[axis] * slopes[axis * size + c * points + q];
        if (!box && axis < 2)
          flux[c][axis] = hn::MulAdd(across[1 - axis], slopes[(1 - axis) * size + c * points + q],
                                     flux[c][axis]);
      }
      Law::flux(moduli, flux);
      const Pack measure = broadcast(weights[q]) * load(at + SweepPlan::volume * lanes);
#pragma GCC unroll 9
      for (int i = 0; i < components * dimension; ++i) {
        const int c = i / dimension;
        const int axis = i % dimension;
        Pack pulled = diagonal[axis] * flux[c][axis];
        if (!box && axis < 2) pulled = hn::MulAdd(across[axis], flux[c][1 - axis], pulled);
        slopes[axis * size + c * points + q] = measure * pulled;
      }
    }
  }

  void scatter(const int* starts) const {
    const int points = plan_.points;
    const int size = size_;
    const std::size_t stride = plan_.stride;
    const double* weights = task_.weights;
    const Pack factor = broadcast(task_.factor);
    const Pack* slopes = slopes_;
    double* output = task_.output;
    for (int q = 0; q < points; ++q) {
      const int start = starts[q];
#pragma GCC unroll 3
      for (int c = 0; c < components; ++c) {
        Pack force = slopes[c * points + q] + slopes[size + c * points + q];
        if constexpr (dimension == 3) force = force + slopes[2 * size + c * points + q];
        double* out = output + c * stride;
        if (start >= 0) {
          store(hn::MulAdd(factor * force, load(weights + start), load(out + start)), out + start);
          continue;
        }
        HWY_ALIGN double parts[lanes];
        store(factor * force, parts);
        const int* nodes = &plan_.scattered[-1 - start];
        for (int lane = 0; lane < lanes; ++lane)
          out[nodes[lane]] += parts[lane] * weights[nodes[lane]];
      }
    }
  }

  const SweepPlan& plan_;
  const SweepTask& task_;
  int size_;
  hwy::AlignedFreeUniquePtr<double[]> storage_;
  Pack* values_;
  Pack* slopes_;
  std::array<std::array<double, 45>, 2> halves_{};
};

}  // namespace intima::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
