#pragma once

#include <optional>

#include "intima/core/settings/settings.h"
#include "intima/meshes/surfaces/vessel_surface.h"

namespace intima {

/// What a mesh or a surface shows of itself, before there is a case. Lengths are the file's.
struct MeshSummary {
  struct Face {
    std::string name;
    std::string role;  ///< A guess: "inlet", "outlet" or "wall".
    double area = 0;
    double radius = 0;
    Point3 centre;
    std::size_t triangles = 0;
    bool bent = false;  ///< Named as an end, but too far from flat to be one.
  };

  /// The settings may choose a surface's ends. Throws InputError.
  MeshSummary(const std::filesystem::path& file, const Settings& settings);
  /// Lists the faces of this mesh in place of its own.
  void take(VolumeMesh made);
  /// Which unit is guessed, and why.
  std::string unit_text() const;

  std::optional<VesselSurface> surface;
  VolumeMesh mesh;          ///< For a surface, its triangles and caps alone.
  std::vector<Face> faces;  ///< The inlets, the outlets and the walls, each from the largest down.
  std::vector<std::string> warnings;
  std::string unit;
};

}  // namespace intima
