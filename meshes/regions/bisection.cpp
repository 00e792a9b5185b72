#include "intima/meshes/regions/bisection.h"

#include <queue>

namespace intima {
namespace {

using MeshEdge = std::pair<int, int>;

/// Simplices, of which those at an edge can be halved.
class Simplices {
 public:
  explicit Simplices(const Eigen::MatrixXi& corners) : size_(corners.rows()) {
    for (Index k = 0; k < corners.cols(); ++k) add(corners.col(k));
  }

  Index count() const { return std::ssize(corners_); }
  const Eigen::VectorXi& operator[](int simplex) const { return corners_[simplex]; }

  std::vector<int> at(const MeshEdge& edge) const {
    std::vector<int> found;
    if (const auto list = around_.find(edge.first); list != around_.end())
      for (const int simplex : list->second)
        if ((corners_[simplex].array() == edge.second).any()) found.push_back(simplex);
    return found;
  }

  /// The other half is added at the end.
  void halve(int simplex, const MeshEdge& edge, int middle) {
    Eigen::VectorXi other = corners_[simplex];
    std::ranges::replace(other, edge.first, middle);
    std::ranges::replace(corners_[simplex], edge.second, middle);
    std::erase(around_[edge.second], simplex);
    around_[middle].push_back(simplex);
    add(other);
  }

  Eigen::MatrixXi matrix() const {
    return Eigen::MatrixXi::NullaryExpr(size_, count(),
                                        [&](Index i, Index k) { return corners_[k][i]; });
  }

 private:
  void add(const Eigen::VectorXi& corners) {
    for (const int corner : corners) around_[corner].push_back(static_cast<int>(count()));
    corners_.push_back(corners);
  }

  Index size_;
  std::vector<Eigen::VectorXi> corners_;
  std::map<int, std::vector<int>> around_;
};

template <int dim>
class Bisection {
 public:
  Bisection(Mesh<dim>& mesh, const std::string& kept)
      : mesh_(mesh), cells_(mesh.cells), kept_(kept) {
    for (const auto& vertex : mesh.vertices.colwise()) vertices_.push_back(vertex);
    for (const auto& [name, faces] : mesh.boundaries) boundaries_.emplace(name, faces);
    for (const auto& cell : mesh.cells.colwise())
      for (int i = 0; i <= dim; ++i)
        for (int j = 0; j < i; ++j) add_edge(cell[i], cell[j]);
  }

  double run(double length, double most_cells) {
    for (; !edges_.empty() && edges_.top().first > length; edges_.pop()) {
      const MeshEdge edge = edges_.top().second;
      // Edges of the same length are still halved, so that the length alone gives this mesh again.
      if (static_cast<double>(cells_.count()) >= most_cells) {
        length = std::max(length, (1 - 1e-9) * edges_.top().first);
        most_cells = INFINITY;
      }
      if (may_halve(edge)) halve(edge);
    }
    mesh_.vertices = Matrix::Map(vertices_[0].data(), dim, std::ssize(vertices_));
    mesh_.cells = cells_.matrix();
    for (const auto& [name, faces] : boundaries_) mesh_.boundaries[name] = faces.matrix();
    return length;
  }

 private:
  double length_of(int a, int b) const { return (vertices_[a] - vertices_[b]).norm(); }
  void add_edge(int a, int b) { edges_.emplace(length_of(a, b), std::minmax(a, b)); }

  PointIn<dim> bulge_of(int a, int b) const {
    const auto found = mesh_.bulges.find(std::minmax(a, b));
    return found == mesh_.bulges.end() ? PointIn<dim>::Zero() : found->second;
  }

  /// Only a cell's longest edge is halved, so that its angles stay wide. All new edges are shorter.
  bool may_halve(const MeshEdge& edge) const {
    if (boundaries_.contains(kept_) && !boundaries_.at(kept_).at(edge).empty()) return false;
    const std::vector<int> cells = cells_.at(edge);
    for (const int cell : cells)
      for (const int a : cells_[cell])
        for (const int b : cells_[cell])
          if (length_of(a, b) > length_of(edge.first, edge.second)) return false;
    return !cells.empty();
  }

  void halve(const MeshEdge& edge) {
    const auto [a, b] = edge;
    const int middle = static_cast<int>(vertices_.size());
    const PointIn<dim> bulge = bulge_of(a, b);
    const PointIn<dim> place = (vertices_[a] + vertices_[b]) / 2 + bulge;
    vertices_.push_back(place);
    for (const int cell : cells_.at(edge)) {
      for (const int other : cells_[cell]) {
        const PointIn<dim> own =
            other == a || other == b
                ? PointIn<dim>(bulge / 4)
                : PointIn<dim>((bulge_of(a, other) + bulge_of(b, other)) / 2 - bulge / 4);
        if (!own.isZero(0)) mesh_.bulges[{other, middle}] = own;
        if (length_of(other, middle) < length_of(a, b)) add_edge(other, middle);
      }
      cells_.halve(cell, edge, middle);
      if (!mesh_.region_of_cell.empty()) mesh_.region_of_cell.push_back(mesh_.region_of_cell[cell]);
    }
    for (auto& [name, faces] : boundaries_)
      for (const int face : faces.at(edge)) faces.halve(face, edge, middle);
  }

  Mesh<dim>& mesh_;
  Simplices cells_;
  std::string kept_;
  std::vector<PointIn<dim>> vertices_;
  std::map<std::string, Simplices> boundaries_;
  std::priority_queue<std::pair<double, MeshEdge>> edges_;
};

}  // namespace

template <int dim>
double bisect(Mesh<dim>& mesh, double length, double most_cells, const std::string& kept) {
  return Bisection<dim>(mesh, kept).run(length, most_cells);
}

template double bisect(Mesh<2>&, double, double, const std::string&);
template double bisect(Mesh<3>&, double, double, const std::string&);

}  // namespace intima
