#include "intima/waves/media/acoustics.h"

#define HWY_TARGET_INCLUDE "intima/waves/kernels/acoustic_kernel.cpp"
#include <hwy/foreach_target.h>

#include "intima/waves/kernels/spectral_sweep-inl.h"

HWY_BEFORE_NAMESPACE();
namespace intima::HWY_NAMESPACE {

/// The flux is the gradient over the density.
template <int dim>
struct AcousticLaw {
  static constexpr int dimension = dim;
  static constexpr int components = 1;

  static HWY_INLINE void flux(const double* moduli, Pack (&gradient)[1][dim]) {
#pragma GCC unroll 3
    for (int axis = 0; axis < dim; ++axis)
      gradient[0][axis] = gradient[0][axis] * broadcast(moduli[0]);
  }
};

void choose_acoustic_kernel(int dimension, SweepKernel& kernel) {
  kernel = {lanes, dimension == 2 ? Sweep<AcousticLaw<2>>::run : Sweep<AcousticLaw<3>>::run};
}

}  // namespace intima::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace intima {

HWY_EXPORT(choose_acoustic_kernel);

SweepKernel acoustic_kernel(int dimension, bool vectorised) {
  SweepKernel kernel;
  (vectorised ? HWY_DYNAMIC_DISPATCH(choose_acoustic_kernel)
              : HWY_STATIC_DISPATCH(choose_acoustic_kernel))(dimension, kernel);
  return kernel;
}

}  // namespace intima
#endif
