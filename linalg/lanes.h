#pragma once

/// Compiles a function for processors with AVX2 as well, and picks one when the program starts.
#if defined(__x86_64__) && !defined(__clang__) && __GNUC__ >= 12
#define INTIMA_KERNEL [[gnu::target_clones("arch=x86-64-v3", "default"), gnu::flatten]]
#else
#define INTIMA_KERNEL
#endif

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

namespace intima {

/// While it lives, numbers below the normal range count as zero. They are slow to compute with, and
/// a wave's far front is full of them in single precision.
class FlushToZero {
#ifdef __SSE2__
 public:
  FlushToZero() {
    _mm_setcsr(before_ | 0x8040U);
  }
  FlushToZero(const FlushToZero&) = delete;
  FlushToZero& operator=(const FlushToZero&) = delete;
  ~FlushToZero() {
    _mm_setcsr(before_);
  }

 private:
  unsigned before_ = _mm_getcsr();
#endif
};

// The compiler's own vectors, which may lie at any address of their numbers.
using Float4 [[gnu::vector_size(16), gnu::aligned(4), gnu::may_alias]] = float;
using Float8 [[gnu::vector_size(32), gnu::aligned(4), gnu::may_alias]] = float;
using Double4 [[gnu::vector_size(32), gnu::aligned(8), gnu::may_alias]] = double;

inline Float4* fours(float* numbers) {
  return reinterpret_cast<Float4*>(numbers);
}
inline const Float4* fours(const float* numbers) {
  return reinterpret_cast<const Float4*>(numbers);
}
inline Double4* fours(double* numbers) {
  return reinterpret_cast<Double4*>(numbers);
}
inline const Double4* fours(const double* numbers) {
  return reinterpret_cast<const Double4*>(numbers);
}

}  // namespace intima
