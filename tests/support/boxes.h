#pragma once

#include <algorithm>
#include <numeric>

#include "intima/meshes/mesh.h"

namespace intima::test {

/// The unit square or cube in `n` cells along each axis, with its sides as "x0", "x1", "y0" and so
/// on. Cells beyond x = 1/2 are the second region. Simplices are those of Kuhn's subdivision.
template <int dim>
Mesh<dim> unit_box(int n, bool simplices) {
  const auto place = [&](int vertex, int d) {
    return vertex / static_cast<int>(std::pow(n + 1, d)) % (n + 1);
  };
  const auto stride = [&](int d) { return static_cast<int>(std::pow(n + 1, d)); };
  Mesh<dim> mesh;
  mesh.vertices = Matrix::NullaryExpr(dim, stride(dim),
                                      [&](Index d, Index v) { return 1.0 * place(v, d) / n; });
  std::vector<int> corners;
  for (int first = 0; first < stride(dim); ++first) {
    if (mesh.vertices.col(first).maxCoeff() == 1) continue;
    std::array<int, dim> axes{};
    std::iota(axes.begin(), axes.end(), 0);
    for (int corner = 0; corner < 1 << dim && !simplices; ++corner) {
      corners.push_back(first);
      for (const int d : axes) corners.back() += (corner >> d & 1) * stride(d);
    }
    for (bool more = simplices; more; more = std::next_permutation(axes.begin(), axes.end())) {
      corners.push_back(first);
      for (const int d : axes) corners.push_back(corners.back() + stride(d));
      int swaps = 0;
      for (int i = 0; i < dim; ++i)
        for (int j = 0; j < i; ++j) swaps += axes[j] > axes[i] ? 1 : 0;
      if (swaps % 2 == 1) std::swap(corners.back(), corners[corners.size() - 2]);
    }
  }
  const Index rows = simplices ? dim + 1 : 1 << dim;
  mesh.cells = Eigen::MatrixXi::Map(corners.data(), rows, std::ssize(corners) / rows);

  mesh.regions = {"left", "right"};
  for (Index cell = 0; cell < mesh.cells.cols(); ++cell)
    mesh.region_of_cell.push_back(2 * place(mesh.cells(0, cell), 0) >= n ? 1 : 0);
  const Index size = simplices ? dim : rows / 2;
  for (int side = 0; side < 2 * dim; ++side) {
    std::vector<int> faces;
    for (Index cell = 0; cell < mesh.cells.cols(); ++cell) {
      std::vector<int> face;
      for (Index i = 0; i < rows; ++i)
        if (place(mesh.cells(i, cell), side / 2) == side % 2 * n)
          face.push_back(mesh.cells(i, cell));
      if (std::ssize(face) == size) faces.insert(faces.end(), face.begin(), face.end());
    }
    mesh.boundaries[std::string{"xyz"[side / 2], "01"[side % 2]}] =
        Eigen::MatrixXi::Map(faces.data(), size, std::ssize(faces) / size);
  }
  return mesh;
}

}  // namespace intima::test
