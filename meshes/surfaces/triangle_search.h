#pragma once

#include "intima/meshes/volumes/point_search.h"

namespace intima {

/// Finds places on a surface of triangles.
class TriangleSearch {
 public:
  struct Hit {
    int triangle = -1;  ///< -1 if there is none.
    Point3 point = Point3::Zero();
    Point3 weights = Point3::Zero();  ///< Of the triangle's corners.
  };
  /// An edge that passes through a triangle.
  struct Crossing {
    int from = 0;
    int to = 0;
    Hit hit;
  };

  /// Both must outlive it.
  TriangleSearch(const Points& points, const std::vector<Triangle>& triangles);

  /// Among the triangles that do not face away from `normal`, and so are no other vessel's.
  Hit nearest(const Point3& target, const Point3& normal) const;
  /// The first place where a ray leaves the inside.
  Hit exit(const Point3& origin, const Point3& direction) const;
  /// Up to `most` places where the surface passes through itself, of those that `count`.
  std::vector<Crossing> crossings(std::size_t most,
                                  const std::function<bool(const Crossing&)>& count = {}) const;

 private:
  Point3 normal_of(int triangle) const;
  /// The first of the admitted triangles on the way from `origin` to origin + reach * direction.
  template <typename Admit>
  Hit first_hit(const Point3& origin, const Point3& direction, double reach,
                const Admit& admit) const;

  const Points& points_;
  const std::vector<Triangle>& triangles_;
  PointSearch tree_;
};

/// The share of the way from a to b at which that line is nearest to the target, from 0 to 1.
double share_along(const Point3& a, const Point3& b, const Point3& target);

}  // namespace intima
