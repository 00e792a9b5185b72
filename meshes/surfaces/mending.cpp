#include "intima/meshes/surfaces/mending.h"

#include <fmt/format.h>

#include "intima/core/error.h"
#include "intima/core/numerics/graph.h"
#include "intima/meshes/formats/surfaces/surface_builder.h"
#include "intima/meshes/volumes/point_search.h"

namespace intima {
namespace {

/// Gives each corner its new number. Of equal triangles the first stays.
void merge_corners(const std::vector<int>& number, std::vector<Triangle>& triangles,
                   std::vector<int>& face_of) {
  for (Triangle& triangle : triangles)
    for (int& corner : triangle) corner = number[corner];
  const Graph around = Graph::around(std::ssize(number), triangles);
  std::vector<bool> stays(triangles.size());
  std::vector<std::array<int, 3>> others;  // Two corners, and the triangle.
  for (int node = 0; node < around.size(); ++node) {
    others.clear();
    for (const int t : around[node]) {
      Triangle sorted = triangles[t];
      std::sort(sorted.begin(), sorted.end());
      if (sorted[0] == node && node < sorted[1] && sorted[1] < sorted[2])
        others.push_back({sorted[1], sorted[2], t});
    }
    std::sort(others.begin(), others.end());
    for (std::size_t i = 0; i < others.size(); ++i)
      stays[others[i][2]] =
          i == 0 || others[i][0] != others[i - 1][0] || others[i][1] != others[i - 1][1];
  }
  std::size_t kept = 0;
  for (std::size_t t = 0; t < triangles.size(); ++t) {
    if (!stays[t]) continue;
    face_of[kept] = face_of[t];
    triangles[kept++] = triangles[t];
  }
  triangles.resize(kept);
  face_of.resize(kept);
}

std::vector<int> first_equal_points(const Points& points) {
  DistinctPoints distinct;
  std::vector<int> firsts;
  std::vector<int> number(points.cols());
  for (int i = 0; i < points.cols(); ++i) {
    const int found = distinct.number_of(points.col(i));
    if (found == std::ssize(firsts)) firsts.push_back(i);
    number[i] = firsts[found];
  }
  return number;
}

/// The points of open edges that differ by rounding alone, as files of six digits make them. Empty
/// if there are none.
std::vector<int> seams_of(const Shell& shell) {
  const Points& points = shell.points;
  std::vector<double> reach(points.cols(), INFINITY);
  for (int edge = 0; edge < shell.edges(); ++edge)
    if (shell.opposite[edge] == Shell::open)
      for (const int end : {shell.from(edge), shell.to(edge)})
        reach[end] = std::min(
            reach[end], (points.col(shell.from(edge)) - points.col(shell.to(edge))).norm() / 4);
  std::vector<int> loose;
  for (int node = 0; node < points.cols(); ++node)
    if (std::isfinite(reach[node])) loose.push_back(node);
  const Points places = points(Eigen::all, loose);
  const PointSearch search(places);
  const double rounding = 2e-5 * points.lpNorm<Eigen::Infinity>();
  std::vector<int> number(points.cols());
  std::iota(number.begin(), number.end(), 0);
  bool found = false;
  for (const int node : loose) {
    if (number[node] != node) continue;
    const double radius = std::min(reach[node], rounding);
    search.search(points.col(node), radius, [&](int i) {
      const double distance = (places.col(i) - points.col(node)).norm();
      if (loose[i] <= node || number[loose[i]] != loose[i] ||
          distance > std::min(radius, reach[loose[i]]))
        return;
      number[loose[i]] = node;
      found = true;
    });
  }
  return found ? number : std::vector<int>();
}

void turn_over(Shell& shell, int t) {
  // Its edge 1 stays, and 0 and 2 change places.
  std::swap(shell.triangles[t][1], shell.triangles[t][2]);
  std::swap(shell.opposite[3 * t], shell.opposite[3 * t + 2]);
  for (const int edge : {3 * t, 3 * t + 2})
    if (shell.opposite[edge] >= 0) shell.opposite[shell.opposite[edge]] = edge;
}

void face_one_way(Shell& shell, const std::string& file) {
  std::vector<bool> settled(shell.size());
  std::vector<int> waiting;
  for (int seed = 0; seed < shell.size(); ++seed) {
    if (!settled[seed]) waiting = {seed};
    settled[seed] = true;
    while (!waiting.empty()) {
      const int t = waiting.back();
      waiting.pop_back();
      for (int edge = 3 * t; edge < 3 * t + 3; ++edge) {
        const int other = shell.opposite[edge];
        const auto place = shell.points.col(shell.from(edge));
        if (other == Shell::branching)
          refuse_at(
              file, place,
              "three or more triangles share an edge. Remove the inner wall, or the second copy "
              "of the surface; of a folder with several surfaces, name one file.");
        if (other == Shell::open) continue;
        const bool agrees = shell.from(other) == shell.to(edge);
        if (settled[other / 3] && !agrees)
          refuse_at(file, place,
                    "the surface's inside joins its outside. Remove the twisted triangles.");
        if (settled[other / 3]) continue;
        if (!agrees) turn_over(shell, other / 3);
        settled[other / 3] = true;
        waiting.push_back(other / 3);
      }
    }
  }
}

}  // namespace

void refuse_at(const std::string& file, const Point3& place, const std::string& fault) {
  throw InputError(fmt::format("{}: at {}, {}", file, point_text(place), fault));
}

Shell mend_surface(VolumeFile& read, std::vector<int>& face_of) {
  VolumeMesh& mesh = read.mesh;
  // A triangle that two faces have goes to the smaller.
  std::stable_sort(mesh.faces.begin(), mesh.faces.end(), [](const auto& a, const auto& b) {
    return a.triangles.size() < b.triangles.size();
  });
  std::vector<Triangle> triangles;
  for (int index = 0; VolumeMesh::Face & face : mesh.faces) {
    triangles.insert(triangles.end(), face.triangles.begin(), face.triangles.end());
    face_of.resize(triangles.size(), index++);
    face.triangles = std::vector<Triangle>();
  }
  const auto merged = [&](const std::vector<int>& number) {
    merge_corners(number, triangles, face_of);
    for (auto& [name, values] : mesh.fields)
      for (Index node = 0; node < values.size(); ++node)
        if (std::isnan(values[number[node]])) values[number[node]] = values[node];
    return Shell(mesh.points, std::move(triangles));
  };
  Shell shell = merged(first_equal_points(mesh.points));
  if (shell.size() == 0)
    throw InputError(read.file + ": it has no triangles. Export the surface of the lumen.");
  if (const std::vector<int> number = seams_of(shell); !number.empty()) {
    triangles = std::move(shell.triangles);
    Shell sewn = merged(number);
    shell.triangles = std::move(sewn.triangles);
    shell.opposite = std::move(sewn.opposite);
  }
  face_one_way(shell, read.file);
  return shell;
}

}  // namespace intima
