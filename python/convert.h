#pragma once

#include <pybind11/pybind11.h>

#include <string>

#include "intima/core/numerics/algebra.h"
#include "intima/core/settings/value.h"

/// Arrays cross as buffers, and not through NumPy's C interface. So one build serves NumPy 1 and 2.
namespace intima::python {

namespace py = pybind11;

/// A copy, as a flat array.
py::object to_array(const double* values, Index size);
inline py::object to_array(const Vector& vector) {
  return to_array(vector.data(), vector.size());
}
/// With a row for each column of the matrix.
py::object to_rows(const Matrix& matrix);
py::object to_indices(const std::vector<int>& indices);
/// The values, the rows and the columns of its entries.
py::tuple to_triplets(const SparseMatrix& matrix);

/// From a contiguous array of doubles.
Vector from_array(const py::handle& array);
SparseMatrix from_triplets(const py::tuple& entries, Index size);

/// Replaces what is not UTF-8.
py::str to_text(const std::string& text);
/// Numbers are floats, unless they are to be `whole`.
py::object to_object(const Value& value, bool whole);

}  // namespace intima::python
