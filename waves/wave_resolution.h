#pragma once

#include "intima/waves/wave_source.h"

namespace intima {

/// Estimates of the relative error in a trace, from the source's spectrum and from the dispersion
/// of each discretisation. Degree 0 stands for the dual formulation.
class WaveResolution {
 public:
  /// `travel` is the longest time for which a wave that matters has travelled.
  WaveResolution(const SourceSettings& source, int dimension, double travel);

  double space_error(double cell, int degree, double speed) const;
  double time_error(double step) const;
  /// The largest cell, and the longest step, with that error.
  double cell(int degree, double speed, double error) const;
  double step(double error) const;

 private:
  double mean(const Eigen::ArrayXd& errors) const;

  Eigen::ArrayXd frequencies_;
  Eigen::ArrayXd weights_;
  double travel_;
};

}  // namespace intima
