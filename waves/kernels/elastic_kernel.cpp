#include "intima/waves/media/elasticity.h"

#define HWY_TARGET_INCLUDE "intima/waves/kernels/elastic_kernel.cpp"
#include <hwy/foreach_target.h>

#include "intima/waves/kernels/spectral_sweep-inl.h"

HWY_BEFORE_NAMESPACE();
namespace intima::HWY_NAMESPACE {

/// Hooke's law in Voigt's notation. An orthotropic solid links each shear only to itself.
template <int dim, bool orthotropic>
struct ElasticLaw {
  static constexpr int dimension = dim;
  static constexpr int components = dim;

  static HWY_INLINE void flux(const double* moduli, Pack (&gradient)[dim][dim]) {
    constexpr int size = dim == 2 ? 3 : 6;
    Pack strain[size];
#pragma GCC unroll 6
    for (int i = 0; i < size; ++i) {
      const auto [a, b] = voigt_pair(dim, i);
      strain[i] = a == b ? gradient[a][a] : gradient[a][b] + gradient[b][a];
    }
#pragma GCC unroll 6
    for (int i = 0; i < size; ++i) {
      Pack stress = broadcast(moduli[i * size + i]) * strain[i];
#pragma GCC unroll 6
      for (int k = 0; k < size; ++k)
        if (k != i && (!orthotropic || (i < dim && k < dim)))
          stress = hn::MulAdd(broadcast(moduli[i * size + k]), strain[k], stress);
      const auto [a, b] = voigt_pair(dim, i);
      gradient[a][b] = gradient[b][a] = stress;
    }
  }
};

void choose_elastic_kernel(int dimension, bool orthotropic, SweepKernel& kernel) {
  if (dimension == 2)
    kernel = {lanes,
              orthotropic ? Sweep<ElasticLaw<2, true>>::run : Sweep<ElasticLaw<2, false>>::run};
  else
    kernel = {lanes,
              orthotropic ? Sweep<ElasticLaw<3, true>>::run : Sweep<ElasticLaw<3, false>>::run};
}

}  // namespace intima::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace intima {

HWY_EXPORT(choose_elastic_kernel);

SweepKernel elastic_kernel(int dimension, bool orthotropic, bool vectorised) {
  SweepKernel kernel;
  (vectorised ? HWY_DYNAMIC_DISPATCH(choose_elastic_kernel)
              : HWY_STATIC_DISPATCH(choose_elastic_kernel))(dimension, orthotropic, kernel);
  return kernel;
}

}  // namespace intima
#endif
