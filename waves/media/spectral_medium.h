#pragma once

#include <memory>
#include <string>

#include "intima/waves/kernels/spectral_sweep.h"
#include "intima/waves/meshes/wave_mesh.h"

namespace intima {

/// The physics of a medium in the primal formulation.
struct SpectralLaw {
  std::string name;
  int components = 1;
  double inertia = 1;                       ///< The factor of the mass matrix.
  WaveBoundary held = WaveBoundary::rigid;  ///< The boundary on which the rate is zero.
  SweepKernel kernel;
  std::vector<double> moduli;
  // The pressure and the three velocities, from the rate and from the gradient of its integral.
  Matrix from_rate;
  Matrix from_gradient;
  double damped_speed = 0;  ///< Of waves whose spurious kin the layers would amplify; 0 for none.
};

/// How a medium is discretised and driven.
struct MediumSetup {
  const WaveMesh& mesh;  ///< Must outlive the medium.
  AbsorbingLayers layers;
  WaveSource source;
  int degree = 4;
  bool vectorised = true;
  bool local_steps = false;  ///< Whether next_trace() and echo() will be called.
};

/// Spectral elements with a diagonal mass and no stored stiffness.
std::unique_ptr<WaveParticipant> make_spectral_medium(const MediumSetup& setup, SpectralLaw law);

}  // namespace intima
