#pragma once

#include "intima/fluid/volume/flow_system.h"

namespace intima {

/// Four numbers a node in single precision, as NodeValues.
using Singles = Eigen::Matrix4Xf;

/// The system's matrix in single precision, with an incomplete factorisation that changes only the
/// blocks on its diagonal. The factors leave the ghosts out.
class Smoother {
 public:
  /// `held` tells the nodes whose velocity the factors take as known.
  Smoother(const FlowSystem& system, std::vector<bool> held);

  /// Takes the system's present values.
  void factor();

  /// The matrix times x, without the ports.
  void multiply(const Singles& x, Singles& product) const;
  /// Takes the matrix times a pressure alone from the residual.
  void subtract_pressure(const Eigen::VectorXf& pressure, Singles& residual) const;
  /// The same for a velocity on the held nodes alone.
  void subtract_held(const Singles& x, Singles& residual) const;
  /// Turns a residual into a correction.
  void solve(Singles& x) const;

  struct Data {
    const int* start = nullptr;
    const int* column = nullptr;
    const int* diagonal = nullptr;
    int rows = 0;
    std::vector<int> ghosts_start;
    std::vector<int> transposed;
    std::vector<std::array<int, 3>> to_held;  ///< Row, entry and column.
    std::vector<bool> held;
    Singles by_pressure;  ///< G and C of each entry.
    Singles by_velocity;  ///< B and F.
    Singles inverses;     ///< Four columns a node.
  };

 private:
  const FlowSystem& system_;
  Data data_;
};

}  // namespace intima
