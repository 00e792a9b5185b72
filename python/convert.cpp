#include "convert.h"

namespace intima::python {

py::object to_array(const double* values, Index size) {
  // The module keeps the function alive.
  static py::handle from_buffer;
  if (!from_buffer) from_buffer = py::module_::import("numpy").attr("frombuffer").ptr();
  return from_buffer(py::bytearray(reinterpret_cast<const char*>(values), size * sizeof(double)));
}

py::object to_rows(const Matrix& matrix) {
  return to_array(matrix.data(), matrix.size()).attr("reshape")(matrix.cols(), matrix.rows());
}

py::object to_indices(const std::vector<int>& indices) {
  return to_array(to_vector({indices.begin(), indices.end()})).attr("astype")("int64");
}

py::tuple to_triplets(const SparseMatrix& matrix) {
  std::vector<double> values;
  std::vector<int> rows;
  std::vector<int> columns;
  for (int row = 0; row < matrix.rows(); ++row) {
    for (SparseMatrix::InnerIterator entry(matrix, row); entry; ++entry) {
      values.push_back(entry.value());
      rows.push_back(row);
      columns.push_back(static_cast<int>(entry.col()));
    }
  }
  return py::make_tuple(to_array(to_vector(values)), to_indices(rows), to_indices(columns));
}

Vector from_array(const py::handle& array) {
  const py::buffer_info buffer = py::reinterpret_borrow<py::buffer>(array).request();
  if (buffer.format != "d" || PyBuffer_IsContiguous(buffer.view(), 'C') == 0)
    throw py::type_error("expected a contiguous array of float64");
  return Eigen::Map<const Vector>(static_cast<const double*>(buffer.ptr), buffer.size);
}

SparseMatrix from_triplets(const py::tuple& entries, Index size) {
  const Vector values = from_array(entries[0]);
  const Vector rows = from_array(entries[1]);
  const Vector columns = from_array(entries[2]);
  Triplets triplets;
  for (Index i = 0; i < values.size(); ++i)
    triplets.emplace_back(static_cast<int>(rows[i]), static_cast<int>(columns[i]), values[i]);
  return sparse_matrix(size, size, triplets);
}

py::str to_text(const std::string& text) {
  return py::bytes(text).attr("decode")("utf-8", "replace");
}

py::object to_object(const Value& value, bool whole) {
  if (value.empty()) return py::none();
  if (value.is_flag()) return py::bool_(value.flag());
  if (value.is_text()) return to_text(value.text());
  if (value.is_number()) {
    py::float_ number(value.number());
    if (whole && number.attr("is_integer")().cast<bool>()) return py::int_(number);
    return number;
  }
  py::list items;
  for (const Value& item : value.list()) items.append(to_object(item, whole));
  return items;
}

}  // namespace intima::python
