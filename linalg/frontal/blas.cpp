#include <dlfcn.h>

#include "intima/core/backend.h"
#include "intima/linalg/frontal/products.h"

template <typename Number>
using Gemm = void(const char*, const char*, const int*, const int*, const int*, const Number*,
                  const Number*, const int*, const Number*, const int*, const Number*, Number*,
                  const int*);
extern "C" Gemm<float> sgemm_;
extern "C" Gemm<double> dgemm_;

namespace intima {
namespace {

/// A rank has one core.
bool use_one_thread() {
  if (void* setter = dlsym(RTLD_DEFAULT, "openblas_set_num_threads"))
    reinterpret_cast<void (*)(int)>(setter)(1);
  return true;
}

template <typename Number, Gemm<Number>& gemm>
void multiply(const Product<Number>& p) {
  [[maybe_unused]] static const bool ready = use_one_thread();
  gemm(p.a.transposed ? "T" : "N", p.b.transposed ? "T" : "N", &p.rows, &p.columns, &p.depth,
       &p.factor, p.a.values, &p.a.stride, p.b.values, &p.b.stride, &p.kept, p.c, &p.stride);
}

}  // namespace

extern "C" const Entry<multiply_singles> intima_sgemm = multiply<float, sgemm_>;
extern "C" const Entry<multiply_doubles> intima_dgemm = multiply<double, dgemm_>;

}  // namespace intima
