#pragma once

#include "intima/waves/media/acoustics.h"
#include "intima/waves/media/elasticity.h"
#include "intima/waves/schemes/wave_coupler.h"
#include "intima/waves/wave_resolution.h"

namespace intima {

/// A wave case with its meshes, in the geometry's coordinates. Pairs are the fluid and the solid.
struct WaveCase {
  /// The share of the 1 % that an automatic step aims for.
  static constexpr double time_budget = 0.005;
  static constexpr double error_worth_a_warning = 0.1;
  static constexpr int highest_degree = 8;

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
  WaveResolution resolution() const { return {source, geometry.box.dimension, travel}; }
  double estimated_unknowns() const;
  double accurate_step() const;
  /// The case must outlive the medium.
  std::unique_ptr<WaveParticipant> make_medium(int medium) const;
};

/// With every choice made, and without its meshes.
WaveCase plan_wave_case(const Settings& settings, const std::vector<std::string>& probe_names);
/// Makes those, and places the source and the probes in them.
void mesh_wave_case(const Settings& settings, WaveCase& waves);

}  // namespace intima
