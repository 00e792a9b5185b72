#pragma once

#include <span>

#include "intima/meshes/formats/volume_file.h"

namespace intima {

constexpr std::size_t most_surface_triangles = 10000000;

/// Numbers points from 0 as they come, and gives equal ones the same number.
class DistinctPoints {
 public:
  int number_of(const Point3& point);
  const std::vector<Point3>& points() const { return points_; }

 private:
  std::size_t slot_of(const Point3& point) const;

  std::vector<Point3> points_;
  std::vector<int> slots_;
};

Points as_columns(const std::vector<Point3>& points);

/// Gathers the polygons of a file as triangles. Past a limit it throws InputError.
class SurfaceBuilder {
 public:
  explicit SurfaceBuilder(const std::string& file) { read_.file = file; }

  void add_point(const Point3& point);
  int points() const { return static_cast<int>(points_.size()); }
  /// The polygons that follow belong to this face. One without a name is called by its number.
  void begin_face(int number, const std::string& name);
  void begin_face(const std::string& name) { begin_face(0, name); }
  /// The corners must be points by the time of finish().
  void add_polygon(std::span<const int> corners);
  VolumeFile finish();

  /// Refuses a file that will have this many triangles, if they are too many.
  void expect(double triangles) const;

  std::map<std::string, std::vector<double>> fields;  ///< A value for each point.

 private:
  VolumeFile read_;
  std::vector<Point3> points_;
  std::map<std::pair<int, std::string>, int> faces_;
  std::pair<int, std::string> face_;
  int key_ = -1;  ///< Of face_ in faces_, or -1 until it has a polygon.
  double triangles_ = 0;
  /// Those of over four corners, each with its face's key. They are fans about a new point.
  std::vector<std::pair<int, std::vector<int>>> large_;
};

}  // namespace intima
