#pragma once

#include "intima/core/numerics/algebra.h"

namespace intima {

/// C = factor * op(A) * op(B) + kept * C on parts of column-major arrays, by the BLAS.
template <typename Number>
struct Product {
  struct Operand {
    const Number* values;
    int stride;
    bool transposed = false;
  };

  int rows;
  int columns;
  int depth;
  Number factor;
  Operand a;
  Operand b;
  Number kept;
  Number* c;
  int stride;
};

void multiply_singles(const Product<float>& product);
void multiply_doubles(const Product<double>& product);

}  // namespace intima
