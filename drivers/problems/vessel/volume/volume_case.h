#pragma once

#include "intima/drivers/problems/plan/vessel_plan.h"
#include "intima/fluid/volume/volume_fluid.h"
#include "intima/meshes/mesher/mesh_cache.h"
#include "intima/meshes/volumes/cross_section.h"
#include "intima/reduced/circuit/periodic_star.h"
#include "intima/structure/equivalent_string.h"
#include "intima/structure/membrane.h"

namespace intima {

/// A vessel case in three dimensions with every choice made. Of the volume's mesh it keeps only
/// this rank's part.
struct VolumeCase : VesselPlan {
  VolumeCase(const Settings& settings, double fixed_step, const std::filesystem::path& resumed = {},
             const std::string& stem = {});
  VolumeCase(const VolumeCase&) = delete;
  VolumeCase& operator=(const VolumeCase&) = delete;

  const std::string& cap_name(std::size_t cap) const;
  /// Whether some end has a pressure, and not a given flow.
  bool has_port() const;
  /// The mean, round a section, of the pulse wave's speed in a tube of its radius.
  double wave_speed(const CrossSection& section) const {
    return wave_speed_at(membrane, boundary.wall, section, flow.fluid.density);
  }
  /// The circuit that stands for it. `compliance` is the wall's.
  Star star(double compliance) const;

  VolumeBoundary boundary;
  std::vector<std::string> wall_names;
  VolumeSettings flow;
  MembraneSettings membrane;
  /// Those of the probes, and then of the caps.
  std::vector<CrossSection> cuts;
  CachedMesh kept;  ///< Empty unless the case has a surface.
  MeshPart part;
  std::optional<VolumeMesh> quadratic_mesh;  ///< In its place, with fluid.degree = 2.
  std::size_t cells = 0;
  double bytes = 0;  ///< An estimate of the memory that all ranks need.
};

}  // namespace intima
