#include "intima/core/state.h"

#include <cmath>
#include <unordered_map>

#include "intima/core/error.h"

namespace intima {
namespace {

void expect(bool condition, const std::string& name) {
  if (!condition)
    throw InputError("the checkpoint does not fit this case (at \"" + name +
                     "\"). Run again without --resume.");
}

const std::vector<double>& find(const State::Arrays& arrays, const std::string& name) {
  const auto found = arrays.find(name);
  expect(found != arrays.end(), name);
  return found->second;
}

}  // namespace

void State::keep(const std::string& name, std::vector<double>& list) {
  if (!restoring_)
    shared_[prefix_ + name] = list;
  else if (!unchanged_.contains(prefix_ + name))
    list = find(shared_, prefix_ + name);
}

void State::keep(const std::string& name, double& number) {
  std::vector<double> list = {number};
  keep(name, list);
  expect(list.size() == 1, name);
  number = list[0];
}

void State::keep(const std::string& name, int& number) {
  double real = number;
  keep(name, real);
  expect(std::abs(real) < 2.1e9, name);
  number = static_cast<int>(real);
}

void State::keep(const std::string& name, Vector& vector) {
  std::vector<double> list = to_list(vector);
  keep(name, list);
  expect(vector.size() == 0 || vector.size() == std::ssize(list), name);
  vector = to_vector(list);
}

void State::keep(const std::string& name, Matrix& matrix) {
  int rows = static_cast<int>(matrix.rows());
  int columns = static_cast<int>(matrix.cols());
  std::vector<double> list(matrix.data(), matrix.data() + matrix.size());
  keep(name + ".rows", rows);
  keep(name + ".columns", columns);
  keep(name, list);
  expect(rows >= 0 && columns >= 0 && Index{rows} * columns == std::ssize(list), name);
  matrix = Eigen::Map<Matrix>(list.data(), rows, columns);
}

void State::keep(const std::string& name, std::vector<Vector>& vectors) {
  Matrix matrix(vectors.empty() ? 0 : vectors[0].size(), std::ssize(vectors));
  for (Index i = 0; i < matrix.cols(); ++i) matrix.col(i) = vectors[i];
  keep(name, matrix);
  expect(matrix.rows() > 0 || matrix.cols() == 0, name);
  vectors.resize(matrix.cols());
  for (Index i = 0; i < matrix.cols(); ++i) vectors[i] = matrix.col(i);
}

void State::keep_by_cell(const std::string& name, const std::vector<int>& cells, Matrix& records) {
  if (!restoring_) {
    local_[prefix_ + name + ".cells"].assign(cells.begin(), cells.end());
    local_[prefix_ + name].assign(records.data(), records.data() + records.size());
    return;
  }
  const auto& stored_cells = find(local_, prefix_ + name + ".cells");
  const auto& stored = find(local_, prefix_ + name);
  expect(std::ssize(stored) == records.rows() * std::ssize(stored_cells), name);
  std::unordered_map<double, Index> column;
  for (Index i = 0; i < std::ssize(stored_cells); ++i) column[stored_cells[i]] = i;
  for (Index i = 0; i < std::ssize(cells); ++i) {
    const auto found = column.find(cells[i]);
    expect(found != column.end(), name);
    records.col(i) =
        Eigen::Map<const Vector>(&stored[found->second * records.rows()], records.rows());
  }
}

}  // namespace intima
