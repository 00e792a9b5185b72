#pragma once

#include "intima/drivers/problems/vessel/vessel_plan.h"
#include "intima/drivers/problems/vessel/volume/kept_mesh.h"
#include "intima/fluid/volume/volume_fluid.h"
#include "intima/meshes/volumes/cross_section.h"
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
  double wave_speed(const CrossSection& section) const;

  VolumeBoundary boundary;
  std::vector<std::string> wall_names;
  VolumeSettings flow;
  MembraneSettings membrane;
  /// Those of the probes, and then of the caps.
  std::vector<CrossSection> sections;
  KeptMesh kept;  ///< Empty unless the case has a surface.
  MeshPart part;
  std::size_t cells = 0;
  double bytes = 0;  ///< An estimate of the memory that all ranks need.
};

}  // namespace intima
