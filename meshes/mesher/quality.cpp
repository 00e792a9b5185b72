#include "intima/meshes/mesher/quality.h"

#include <numbers>

#include "intima/linalg/graph.h"

namespace intima {
namespace {

/// Twice the area of the side opposite each corner, times its inward normal.
std::array<Point3, 4> sides_of(const VolumeMesh& mesh, const Tetrahedron& cell) {
  const auto edge = [&](int to) -> Point3 {
    return mesh.points.col(cell[to]) - mesh.points.col(cell[0]);
  };
  std::array<Point3, 4> sides = {Point3(), edge(2).cross(edge(3)), edge(3).cross(edge(1)),
                                 edge(1).cross(edge(2))};
  sides[0] = -sides[1] - sides[2] - sides[3];
  return sides;
}

/// The least and the largest cosine of a cell's six angles.
std::pair<double, double> cosines_of(const VolumeMesh& mesh, const Tetrahedron& cell) {
  std::array<Point3, 4> sides = sides_of(mesh, cell);
  for (Point3& side : sides) side.normalize();
  std::pair<double, double> range = {1, -1};
  for (int i = 0; i < 4; ++i)
    for (int j = 0; j < i; ++j)
      range = {std::min(range.first, -sides[i].dot(sides[j])),
               std::max(range.second, -sides[i].dot(sides[j]))};
  return range;
}

double worst_sine(const VolumeMesh& mesh, const Tetrahedron& cell) {
  const auto [least, largest] = cosines_of(mesh, cell);
  return std::copysign(std::sqrt(std::max(1 - std::max(least * least, largest * largest), 0.0)),
                       mesh.volume(cell));
}

/// A search in ever shorter steps for the place where the worst of the cells is best.
void improve_node(VolumeMesh& mesh, int node, std::span<const int> cells,
                  const std::vector<float>& goals) {
  const auto score = [&](double to_beat) {
    double least = 1;
    for (std::size_t i = 0; i < cells.size() && least > to_beat; ++i)
      least = std::min(least, worst_sine(mesh, mesh.cells[cells[i]]) / goals[cells[i]]);
    return least;
  };
  double step = INFINITY;
  for (const int cell : cells)
    for (const int other : mesh.cells[cell])
      if (other != node)
        step = std::min(step, (mesh.points.col(other) - mesh.points.col(node)).norm() / 4);
  double best = score(-INFINITY);
  for (int halvings = 0, tries = 0; halvings < 4 && tries < 12 && best < 1; ++tries) {
    const Point3 start = mesh.points.col(node);
    Point3 found = start;
    for (int way = 0; way < 27; ++way) {
      const Eigen::Vector3i signs(way % 3 - 1, way / 3 % 3 - 1, way / 9 - 1);
      if (signs.cwiseAbs().sum() % 2 == 0) continue;
      mesh.points.col(node) = start + step * signs.cast<double>().normalized();
      if (const double now = score(best); now > best)
        std::tie(best, found) = std::pair(now, Point3(mesh.points.col(node)));
    }
    mesh.points.col(node) = found;
    if (found != start) continue;
    step /= 2;
    ++halvings;
  }
}

}  // namespace

MeshQuality::MeshQuality(const VolumeMesh& mesh) {
  double lowest = 1;
  double highest = -1;
  for (const Tetrahedron& cell : mesh.cells) {
    volume += mesh.volume(cell);
    const auto [least, largest] = cosines_of(mesh, cell);
    if (largest > highest) worst_place = mesh.points(Eigen::all, cell).rowwise().mean();
    lowest = std::min(lowest, least);
    highest = std::max(highest, largest);
  }
  least_angle = std::acos(std::min(highest, 1.0)) * 180 / std::numbers::pi;
  largest_angle = std::acos(std::max(lowest, -1.0)) * 180 / std::numbers::pi;
}

void polish(VolumeMesh& mesh, const std::vector<float>& goals) {
  const Graph around = Graph::around(mesh.points.cols(), mesh.cells);
  std::vector<bool> held(around.size());
  for (const VolumeMesh::Face& face : mesh.faces)
    for (const Triangle& triangle : face.triangles)
      for (const int node : triangle) held[node] = true;
  std::vector<int> suspects(mesh.cells.size());
  std::iota(suspects.begin(), suspects.end(), 0);
  for (int pass = 0; pass < 6; ++pass) {
    std::vector<int> touched;
    std::vector<bool> done = held;
    for (const int cell : suspects) {
      if (worst_sine(mesh, mesh.cells[cell]) >= goals[cell]) continue;
      for (const int node : mesh.cells[cell]) {
        if (done[node]) continue;
        done[node] = true;
        improve_node(mesh, node, around[node], goals);
        touched.insert(touched.end(), around[node].begin(), around[node].end());
      }
    }
    std::sort(touched.begin(), touched.end());
    suspects.assign(touched.begin(), std::unique(touched.begin(), touched.end()));
  }
}

}  // namespace intima
