#pragma once

#include "intima/drivers/problems/vessel/volume/volume_case.h"

namespace intima {

/// The periodic state of a circuit that stands for a vessel: one compliance in its middle, and from
/// there a Womersley tube to each cap.
class LumpedVessel {
 public:
  /// `compliance` is the volume that the wall takes in per pressure.
  LumpedVessel(const VolumeCase& vessel, double compliance);

  double middle_pressure(double time) const { return at(harmonics_.rows() - 1, time); }
  double pressure(std::size_t cap, double time) const { return at(2 * cap, time); }
  double outflow(std::size_t cap, double time) const { return at(2 * cap + 1, time); }

 private:
  double at(std::size_t row, double time) const;

  double omega_;
  Eigen::MatrixXcd harmonics_;
};

}  // namespace intima
