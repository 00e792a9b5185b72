#include "intima/meshes/surfaces/repair.h"

#include <fmt/format.h>

#include <optional>

#include "intima/core/error.h"
#include "intima/linalg/graph.h"
#include "intima/meshes/formats/surface_builder.h"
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

/// The median of the triangles' shortest edges.
double usual_short_edge(const Shell& shell) {
  std::vector<double> lengths(shell.size(), INFINITY);
  for (int edge = 0; edge < shell.edges(); ++edge)
    lengths[edge / 3] = std::min(lengths[edge / 3], shell.length(edge));
  const auto middle = lengths.begin() + shell.size() / 2;
  std::nth_element(lengths.begin(), middle, lengths.end());
  return *middle;
}

/// Numbers as one the points of open edges that are within `gap` of each other. Where `careful`,
/// they must also be much nearer than their edges are long. Empty if there are none.
std::vector<int> seams_of(const Shell& shell, double gap, bool careful) {
  const Points& points = shell.points;
  std::vector<double> reach(points.cols(), INFINITY);
  for (int edge = 0; edge < shell.edges(); ++edge)
    if (shell.opposite[edge] == Shell::open)
      for (const int end : {shell.from(edge), shell.to(edge)})
        reach[end] = std::min({reach[end], gap, careful ? shell.length(edge) / 4 : gap});
  std::vector<int> loose;
  for (int node = 0; node < points.cols(); ++node)
    if (std::isfinite(reach[node])) loose.push_back(node);
  const Points places = points(Eigen::all, loose);
  const PointSearch search(places);
  std::vector<int> number(points.cols());
  std::iota(number.begin(), number.end(), 0);
  bool found = false;
  for (const int node : loose) {
    if (number[node] != node) continue;
    search.search(points.col(node), reach[node], [&](int i) {
      const double distance = (places.col(i) - points.col(node)).norm();
      if (loose[i] <= node || number[loose[i]] != loose[i] ||
          distance > std::min(reach[node], reach[loose[i]]))
        return;
      number[loose[i]] = node;
      found = true;
    });
  }
  return found ? number : std::vector<int>();
}

void take_triangles(Shell& shell, std::vector<Triangle> triangles) {
  Shell made(shell.points, std::move(triangles));
  shell.triangles = std::move(made.triangles);
  shell.opposite = std::move(made.opposite);
}

void drop_triangles(const std::vector<bool>& goes, Shell& shell, std::vector<int>& face_of) {
  std::vector<Triangle> kept;
  for (int t = 0; t < shell.size(); ++t) {
    if (goes[t]) continue;
    face_of[kept.size()] = face_of[t];
    kept.push_back(shell.triangles[t]);
  }
  face_of.resize(kept.size());
  take_triangles(shell, std::move(kept));
}

/// Where three or more triangles share an edge, first the flaps go. If that is not enough, all
/// triangles at the edge do, which leaves a pinhole.
void drop_flaps(VolumeFile& read, Shell& shell, std::vector<int>& face_of) {
  const int given = shell.size();
  std::optional<Point3> place;
  for (const bool flaps : {true, false}) {
    const auto first = std::ranges::find(shell.opposite, Shell::branching);
    if (first == shell.opposite.end()) break;
    if (!place)
      place = shell.points.col(shell.from(static_cast<int>(first - shell.opposite.begin())));
    const auto branches = [&](int t) {
      return std::count(&shell.opposite[3L * t], &shell.opposite[3L * t] + 3, Shell::branching) > 0;
    };
    const std::vector<Shell::Patch> patches = shell.patches(std::vector<int>(shell.size()));
    std::vector<bool> goes(shell.size());
    for (const Shell::Patch& patch : patches) {
      const auto at = std::ranges::find_if(patch.triangles, branches);
      if (at == patch.triangles.end()) continue;
      const bool small = patch.area < 0.01 * patches[0].area && patch.triangles.size() <= 24;
      if (!small && &patch != patches.data())
        refuse_at(read.file, shell.middle(*at),
                  "three or more triangles share an edge. Remove the inner wall, or the second "
                  "copy of the surface; of a folder with several surfaces, name one file.");
      for (const int t : patch.triangles) goes[t] = flaps ? small : branches(t);
    }
    drop_triangles(goes, shell, face_of);
  }
  if (place)
    read.warnings.push_back(
        fmt::format("{} triangles are removed where three or more share an edge, as at {}.",
                    given - shell.size(), point_text(*place)));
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

/// Each piece by its own volume, with its openings closed by fans.
void face_outwards(Shell& shell) {
  for (const Shell::Patch& piece : shell.patches(std::vector<int>(shell.size()))) {
    const Point3 origin = shell.middle(piece.triangles[0]);
    const auto at = [&](int node) -> Point3 { return shell.points.col(node) - origin; };
    double volume = 0;
    for (const int t : piece.triangles) volume += shell.area_vector(t).dot(at(shell.from(3 * t)));
    for (const std::vector<int>& loop : shell.loops(piece.triangles))
      for (const int edge : loop)
        volume += at(shell.to(edge)).cross(at(shell.from(edge))).dot(at(shell.from(loop[0]))) / 2;
    if (volume >= 0) continue;
    for (const int t : piece.triangles) turn_over(shell, t);
  }
}

}  // namespace

void refuse_at(const std::string& file, const Point3& place, const std::string& fault) {
  throw InputError(fmt::format("{}: at {}, {}", file, point_text(place), fault));
}

Shell repair_surface(VolumeFile& read, std::vector<int>& face_of) {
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
  Shell shell(mesh.points, {});
  shell.triangles = std::move(triangles);
  const auto merge = [&](const std::vector<int>& number) {
    merge_corners(number, shell.triangles, face_of);
    for (auto& [name, values] : mesh.fields)
      for (Index node = 0; node < values.size(); ++node)
        if (std::isnan(values[number[node]])) values[number[node]] = values[node];
    take_triangles(shell, std::move(shell.triangles));
    if (shell.size() == 0)
      throw InputError(read.file + ": it has no triangles. Export the surface of the lumen.");
  };
  merge(first_equal_points(mesh.points));
  // Files of six digits part a point by rounding alone, which needs no warning.
  const double rounding = 2e-6 * mesh.points.lpNorm<Eigen::Infinity>();
  const double edge = usual_short_edge(shell);
  double widest = 0;
  for (const bool careful : {true, false}) {
    const std::vector<int> number =
        seams_of(shell, careful ? std::max(10 * rounding, 0.03 * edge) : 1.5 * widest, careful);
    if (number.empty()) break;
    for (Index node = 0; node < mesh.points.cols() && careful; ++node)
      widest = std::max(widest, (mesh.points.col(node) - mesh.points.col(number[node])).norm());
    merge(number);
  }
  if (widest > rounding)
    read.warnings.push_back(fmt::format(
        "its triangles leave gaps of up to {:.2g} between them, which are closed.", widest));
  drop_flaps(read, shell, face_of);
  face_one_way(shell, read.file);
  face_outwards(shell);
  return shell;
}

}  // namespace intima
