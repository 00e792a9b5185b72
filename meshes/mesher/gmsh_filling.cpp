#include "intima/meshes/mesher/gmsh_filling.h"

#include <gmsh.h>

#include <numeric>
#include <unordered_map>

#include "intima/core/backend.h"
#include "intima/meshes/formats/child_process.h"

namespace intima {
namespace {

constexpr int gmsh_triangle = 2;
constexpr int gmsh_tetrahedron = 4;

/// Our number for each of Gmsh's nodes.
using NodeNumbers = std::unordered_map<std::size_t, int>;

/// Adds the nodes inside the entity of this dimension, and returns its elements.
template <typename Element, typename Place>
std::vector<Element> take_mesh(const Hollow& hollow, int dimension, NodeNumbers& numbers,
                               Place place, Filling& filling) {
  std::vector<std::size_t> tags;
  std::vector<double> coordinates;
  std::vector<double> parameters;
  gmsh::model::mesh::getNodes(tags, coordinates, parameters, dimension, 1, false, false);
  for (std::size_t i = 0; i < tags.size(); ++i) {
    numbers[tags[i]] = static_cast<int>(hollow.points.cols() + std::ssize(filling.points));
    filling.points.push_back(place(Point3::Map(&coordinates[3 * i])));
  }
  std::vector<std::size_t> nodes;
  tags.clear();
  gmsh::model::mesh::getElementsByType(dimension == 2 ? gmsh_triangle : gmsh_tetrahedron, tags,
                                       nodes);
  std::vector<Element> elements(tags.size());
  for (auto node = nodes.begin(); Element & element : elements)
    for (int& corner : element) corner = numbers.at(*node++);
  if (elements.empty()) throw std::runtime_error("It makes no cells");
  return elements;
}

void close_rim(const Hollow& hollow, const std::vector<int>& rim, const Point3& normal,
               Filling& filling) {
  const Point3 origin = hollow.points.col(rim[0]);
  const int count = static_cast<int>(rim.size());
  const auto at = [&](int i) -> Point3 { return hollow.points.col(rim[(i + count) % count]); };
  Eigen::Matrix3d axes;
  axes << normal.unitOrthogonal(), normal.cross(normal.unitOrthogonal()), normal;
  gmsh::clear();
  for (int i = 0; i < count; ++i) {
    const Point3 flat = axes.transpose() * (at(i) - origin);
    gmsh::model::geo::addPoint(flat.x(), flat.y(), 0, (at(i + 1) - at(i - 1)).norm() / 2, i + 1);
  }
  std::vector<int> lines;
  for (int i = 0; i < count; ++i) {
    lines.push_back(gmsh::model::geo::addLine(i + 1, (i + 1) % count + 1));
    gmsh::model::geo::mesh::setTransfiniteCurve(lines.back(), 2);
  }
  gmsh::model::geo::addPlaneSurface({gmsh::model::geo::addCurveLoop(lines)}, 1);
  gmsh::model::geo::synchronize();
  gmsh::model::mesh::generate(2);
  NodeNumbers numbers;
  for (int i = 0; i < count; ++i) {
    std::vector<std::size_t> tags;
    std::vector<double> coordinates;
    std::vector<double> parameters;
    gmsh::model::mesh::getNodes(tags, coordinates, parameters, 0, i + 1);
    numbers[tags.at(0)] = rim[i];
  }
  const auto in_space = [&](const Point3& flat) -> Point3 { return origin + axes * flat; };
  filling.discs.push_back(take_mesh<Triangle>(hollow, 2, numbers, in_space, filling));
}

Filling fill(const Hollow& hollow) {
  gmsh::initialize(0, nullptr, false);
  gmsh::option::setNumber("General.NumThreads", 1);
  gmsh::option::setNumber("Mesh.Renumber", 0);
  // Delaunay's. HXT takes half the time, but gives another mesh in each run.
  gmsh::option::setNumber("Mesh.Algorithm3D", 1);
  Filling filling;
  std::vector<Triangle> closed = hollow.triangles;
  for (std::size_t i = 0; i < hollow.rims.size(); ++i) {
    close_rim(hollow, hollow.rims[i], hollow.normals[i], filling);
    closed.insert(closed.end(), filling.discs[i].begin(), filling.discs[i].end());
  }
  std::vector<double> coordinates = to_list(hollow.points.reshaped());
  for (const Point3& point : filling.points)
    coordinates.insert(coordinates.end(), point.begin(), point.end());
  std::vector<std::size_t> tags(coordinates.size() / 3);
  std::iota(tags.begin(), tags.end(), 1);
  NodeNumbers numbers;
  for (const std::size_t tag : tags) numbers[tag] = static_cast<int>(tag) - 1;
  std::vector<std::size_t> corners;
  for (const Triangle& triangle : closed)
    for (const int corner : triangle) corners.push_back(corner + 1);
  gmsh::clear();
  gmsh::model::addDiscreteEntity(2, 1);
  gmsh::model::mesh::addNodes(2, 1, tags, coordinates);
  gmsh::model::mesh::addElementsByType(1, gmsh_triangle, {}, corners);
  gmsh::model::geo::addVolume({gmsh::model::geo::addSurfaceLoop({1})}, 1);
  gmsh::model::geo::synchronize();
  gmsh::model::mesh::generate(3);
  filling.cells = take_mesh<Tetrahedron>(
      hollow, 3, numbers, [](const Point3& point) { return point; }, filling);
  return filling;
}

Filling fill_in_child(const Hollow& hollow) {
  Filling filling;
  // About ten times what a sound surface takes.
  in_child(
      {30 + hollow.cells / 2000, 2e9 + 5000 * hollow.cells},
      "Gmsh crashes, or does not come to an end", [&] { filling = fill(hollow); },
      [&](Channel& channel) {
        channel.carry_size(filling.discs);
        for (auto& disc : filling.discs) channel.carry_lists(disc);
        channel.carry_lists(filling.points, filling.cells);
      });
  return filling;
}

}  // namespace

extern "C" const Entry<fill_with_gmsh> intima_gmsh_filling = fill_in_child;

}  // namespace intima
