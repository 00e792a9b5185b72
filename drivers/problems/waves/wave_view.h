#pragma once

#include "intima/drivers/simulation.h"
#include "intima/waves/wave_case.h"

namespace intima {

/// The report's picture: the pressure in the section through the source.
class WaveScene {
 public:
  WaveScene(const WaveCase& waves, const WaveParticipant& fluid, const WaveParticipant& solid);

  const Scene& scene() const { return scene_; }
  Vector frame() const;

 private:
  Scene scene_;
  std::array<WaveParticipant::Sampler, 2> samplers_;
};

/// A medium's field in the case's coordinates.
Field wave_field(const WaveGeometry& geometry, const WaveParticipant& medium);

}  // namespace intima
