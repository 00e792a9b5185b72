#include "intima/meshes/surfaces/ends/hole_filling.h"

// Holes are small, so the search needs no Delaunay triangulation, which is slow to compile.
#define CGAL_HOLE_FILLING_DO_NOT_USE_DT3
#define CGAL_HOLE_FILLING_DO_NOT_USE_CDT2
#define CGAL_DISABLE_GMP 1
#include <CGAL/Polygon_mesh_processing/triangulate_hole.h>
#include <CGAL/Simple_cartesian.h>

#include "intima/core/backend.h"

namespace intima {
namespace {

using CgalPoint = CGAL::Simple_cartesian<double>::Point_3;

std::vector<CgalPoint> for_cgal(const Points& points) {
  std::vector<CgalPoint> list;
  for (const auto point : points.colwise()) list.emplace_back(point.x(), point.y(), point.z());
  return list;
}

std::vector<Triangle> span_with_cgal(const Points& rim, const Points& beyond) {
  std::vector<std::tuple<int, int, int>> found;
  CGAL::Polygon_mesh_processing::triangulate_hole_polyline(
      for_cgal(rim), for_cgal(beyond), std::back_inserter(found),
      CGAL::parameters::use_delaunay_triangulation(false));
  std::vector<Triangle> triangles;
  for (const auto& [a, b, c] : found) std::ranges::sort(triangles.emplace_back(Triangle{a, b, c}));
  return triangles;
}

}  // namespace

extern "C" const Entry<span_hole> intima_hole_filling = span_with_cgal;

}  // namespace intima
