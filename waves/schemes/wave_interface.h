#pragma once

#include "intima/waves/wave_participant.h"

namespace intima {

/// B, the integral over the interface of a fluid's trace times the normal part of a solid's. It is
/// taken on the intersection of the two meshes, which need not match. The fluid feels B x_solid
/// and the solid -B^T x_fluid, so what one gains in energy the other loses.
class WaveInterface {
 public:
  WaveInterface(const TraceSpace& fluid, const TraceSpace& solid);

  Vector force_on_fluid(const Vector& solid_trace) const;
  Vector force_on_solid(const Vector& fluid_trace) const;
  Index fluid_size() const { return section_.rows() * extrusion_.rows(); }

 private:
  // B is the Kronecker product of these.
  SparseMatrix section_;
  SparseMatrix extrusion_;
};

}  // namespace intima
