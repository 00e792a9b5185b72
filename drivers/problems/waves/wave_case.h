#pragma once

#include "intima/drivers/timeline.h"
#include "intima/waves/media/acoustics.h"
#include "intima/waves/media/elasticity.h"
#include "intima/waves/schemes/wave_coupler.h"
#include "intima/waves/wave_resolution.h"

namespace intima {

/// A wave case with its meshes, in the geometry's coordinates. Pairs are the fluid and the solid.
struct WaveCase {
  struct Probe {
    std::string name;
    Position position;
    int medium = 0;
  };

  WaveGeometry geometry;
  AcousticFluid fluid;
  ElasticSolid solid;
  SourceSettings source;
  std::vector<Probe> probes;

  bool dual = false;
  WaveScheme scheme = WaveScheme::interface_implicit;
  bool vectorised = true;
  std::array<int, 2> degrees{};
  WaveMeshSizes sizes;
  AbsorbingLayers layers;
  std::array<WaveMesh, 2> meshes;
  double travel = 0;  ///< See WaveResolution.
  std::vector<std::string> warnings;

  bool is_closed() const;
  /// The case must outlive the medium.
  std::unique_ptr<WaveParticipant> make_medium(int medium) const;
};

Keys wave_keys();
WaveCase read_wave_case(const Settings& settings);

/// Chooses the step, or refuses one over the limit. May add a warning to the case.
Timeline read_wave_timeline(const Settings& settings, WaveCase& waves,
                            const WaveCoupler::Limits& limits, double fixed_step);

}  // namespace intima
