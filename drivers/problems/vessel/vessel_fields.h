#pragma once

#include "intima/drivers/problems/vessel/vessel.h"

namespace intima {

/// The fluid and the wall for ParaView. Both carry a displacement to warp by; in the fluid it falls
/// from the wall's to zero at the axis, and on a moving domain it is the mesh's own.
class VesselFields {
 public:
  VesselFields(const VesselCase& description, const Vessel& vessel);

  Field fluid() const;
  /// `table` holds the columns of wall.csv.
  Field wall(const Table& table) const;
  /// Only for a wall that is one.
  Field solid() const;

 private:
  const Vessel& vessel_;
  double reference_pressure_;
  Matrix pressure_at_nodes_;  ///< From a cell's pressure nodes to its velocity nodes.
  SparseMatrix warp_;
};

/// The wall over the pressure field, or over a steady flow's velocity, sampled for the report.
class VesselScene {
 public:
  VesselScene(const VesselCase& description, const Vessel& vessel);

  const Scene& scene() const { return scene_; }
  Vector frame() const;

 private:
  const Vessel& vessel_;
  double offset_;
  Scene scene_;
  SparseMatrix line_;
  SparseMatrix picture_;
};

}  // namespace intima
