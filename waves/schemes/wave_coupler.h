#pragma once

#include <memory>

#include "intima/core/settings/settings.h"
#include "intima/linalg/gmres.h"
#include "intima/waves/schemes/wave_interface.h"

namespace intima {

/// Schemes I, II and III of Diaz and Joly, "Robust high order non-conforming finite element
/// formulation for time domain fluid-structure interaction".
enum class WaveScheme { fully_explicit, interface_implicit, local_time_stepping };

Keys wave_coupling_keys();
WaveScheme read_wave_scheme(const Settings& settings);

/// Advances an acoustic fluid and an elastic solid together, and conserves their energy.
class WaveCoupler {
 public:
  struct Limits {
    double fluid = 0;
    double solid = 0;
    double step = 0;  ///< Of the scheme. With local steps, the solid takes two in each.
  };

  /// The media must outlive the coupler.
  WaveCoupler(WaveScheme scheme, WaveParticipant& fluid, WaveParticipant& solid);

  Limits limits() const;
  void set_step(double step);
  /// Chooses the points that reading() is of.
  void watch(const std::vector<Position>& in_fluid, const std::vector<Position>& in_solid);

  /// Takes the fluid's step that is centred on `time`.
  void advance(double time);
  /// A column for each point in the fluid and then in the solid, all at the latest `time`. With
  /// local steps these are the post-treated values.
  const Matrix& reading() const { return reading_; }
  double energy() const;
  void checkpoint(State& state);

 private:
  void step_explicitly(double time);
  void step_implicitly(double time);
  /// What a constant force over the step adds to the solid's mean trace.
  Vector solid_response(const Vector& force);
  Vector interface_operator(const Vector& mean);
  void factor_interface();
  /// Adds a share of the medium's present sample to the reading.
  void observe(int medium, double rate_share, double integral_share);

  WaveScheme scheme_;
  WaveParticipant& fluid_;
  WaveParticipant& solid_;
  WaveInterface interface_;
  double step_ = 0;
  LinearMap solve_interface_;
  std::array<WaveParticipant::Sampler, 2> samplers_;
  std::array<Matrix, 2> samples_;
  Matrix reading_;
};

}  // namespace intima
