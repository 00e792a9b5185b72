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
  Bisection(Mesh<dim>& mesh, BisectionGoal goal)
      : mesh_(mesh), cells_(mesh.cells), goal_(std::move(goal)) {
    for (const auto& vertex : mesh.vertices.colwise()) vertices_.push_back(vertex);
    for (const auto& [name, faces] : mesh.boundaries) boundaries_.emplace(name, faces);
    for (const auto& cell : mesh.cells.colwise())
      for (int i = 0; i <= dim; ++i)
        for (int j = 0; j < i; ++j) add_edge(cell[i], cell[j]);
  }

  double run() {
    while (!edges_.empty() && edges_.top().first > goal_.length) {
      const auto [length, edge] = edges_.top();
      edges_.pop();
      // Edges that are as bad are still halved, so that the length alone gives this mesh again.
      if (static_cast<double>(cells_.count()) >= goal_.most_cells) {
        goal_.length = std::max(goal_.length, (1 - 1e-9) * worst_);
        goal_.most_cells = INFINITY;
        if (length <= goal_.length) break;
      }
      worst_ = std::min(worst_, length);
      halve_with_longer(edge);
    }
    mesh_.vertices = Matrix::Map(vertices_[0].data(), dim, std::ssize(vertices_));
    mesh_.cells = cells_.matrix();
    for (const auto& [name, faces] : boundaries_) mesh_.boundaries[name] = faces.matrix();
    return goal_.length;
  }

 private:
  double length_of(int a, int b) const { return (vertices_[a] - vertices_[b]).norm(); }
  void add_edge(int a, int b) {
    const Point3 middle = in_space(vertices_[a] + vertices_[b]) / 2;
    edges_.emplace(length_of(a, b) / (goal_.allowance ? goal_.allowance(middle) : 1),
                   std::minmax(a, b));
  }

  PointIn<dim> bulge_of(int a, int b) const {
    const auto found = mesh_.bulges.find(std::minmax(a, b));
    return found == mesh_.bulges.end() ? PointIn<dim>::Zero() : found->second;
  }

  void halve_with_longer(const MeshEdge& edge) {
    for (std::vector<int> cells; !(cells = cells_.at(edge)).empty();) {
      MeshEdge longest = edge;
      for (const int cell : cells)
        for (const int a : cells_[cell])
          for (const int b : cells_[cell])
            if (length_of(a, b) > length_of(longest.first, longest.second))
              longest = std::minmax(a, b);
      longest == edge ? halve(edge) : halve_with_longer(longest);
    }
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
        add_edge(other, middle);
      }
      cells_.halve(cell, edge, middle);
      if (!mesh_.region_of_cell.empty()) mesh_.region_of_cell.push_back(mesh_.region_of_cell[cell]);
    }
    for (auto& [name, faces] : boundaries_)
      for (const int face : faces.at(edge)) faces.halve(face, edge, middle);
  }

  Mesh<dim>& mesh_;
  Simplices cells_;
  BisectionGoal goal_;
  double worst_ = INFINITY;  ///< Of the edges that are left.
  std::vector<PointIn<dim>> vertices_;
  std::map<std::string, Simplices> boundaries_;
  std::priority_queue<std::pair<double, MeshEdge>> edges_;
};

}  // namespace

template <int dim>
double bisect(Mesh<dim>& mesh, BisectionGoal goal) {
  return Bisection<dim>(mesh, std::move(goal)).run();
}

template double bisect(Mesh<2>&, BisectionGoal);
template double bisect(Mesh<3>&, BisectionGoal);

}  // namespace intima
