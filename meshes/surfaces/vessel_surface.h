#pragma once

#include <functional>

#include "intima/meshes/formats/volume_file.h"

namespace intima {

constexpr const char* extensions_name = "wall_extensions";

/// A lumen's surface, closed by flat caps, with its normals outwards. Its lengths are its file's.
struct VesselSurface {
  enum class Finish {
    smooth,
    faceted,  ///< So coarse that it has ridges all over.
    rough,    ///< With furrows too, from noise or the steps of voxels.
  };

  struct Cap {
    /// From the chain of points round it, in the direction of the wall's edges.
    Cap(const Points& points, std::vector<int> chain);
    double radius() const;
    /// The vessel's, square to its axis.
    double bore() const;

    std::vector<int> rim;
    Point3 centre = Point3::Zero();
    Point3 normal = Point3::Zero();
    Point3 axis = Point3::Zero();  ///< The direction in which the vessel leaves through it.
    double area = 0;
    double unevenness = 0;
    std::string name;
    int number = 0;
  };

  /// Lengthens the vessel along its axis at each cap by so many diameters, as a wall of that name.
  /// The new end is square.
  void extend(const std::vector<double>& diameters);
  /// Takes out what is a few triangles wide, and leaves the rims and the `held` places where they
  /// are. A surface that would lose its volume by it stays as it is.
  void smooth(const std::function<bool(const Point3&)>& held = {});
  std::vector<Triangle> wall_triangles() const;
  /// The walls, and then the caps as fans.
  VolumeMesh closed() const;
  double volume() const;
  /// The largest bore of a cap.
  double widest() const;

  VolumeFile walls;       ///< Its faces leave out the caps.
  std::vector<Cap> caps;  ///< From the largest down.
  Finish finish = Finish::smooth;
};

/// Takes the wall on along the axis, from a cap's rim to a plane with this normal that lies
/// `length` beyond the rim's furthest point. The new triangles go to the face `wall`.
void add_sleeve(VolumeMesh& mesh, std::size_t wall, VesselSurface::Cap& cap, const Point3& normal,
                double length);

}  // namespace intima
