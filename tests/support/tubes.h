#pragma once

#include <functional>

#include "intima/meshes/surface.h"

namespace intima::test {

/// Polygons, as a file of a surface has them.
struct Polygons {
  /// Open, along z from 0, in quadrilaterals. `place` gets the angle, and z.
  static Polygons tube(int round, int along, double length,
                       const std::function<Point3(double, double)>& place);
  static Polygons tube(int round, int along, double length, double radius = 1,
                       double end_radius = 1);

  Polygons in_triangles() const;
  /// With each ring of the tube's ends as one more polygon, of tag 2 and 3.
  Polygons capped(int round) const;

  std::string stl_text() const;
  std::string stl_binary() const;
  std::string obj() const;
  /// `format` is as in the file.
  std::string ply(const std::string& format) const;
  std::string vtp() const;

  std::vector<Point3> points;
  std::vector<std::vector<int>> corners;
  std::vector<int> tags;  ///< Empty, or one for each polygon.
};

}  // namespace intima::test
