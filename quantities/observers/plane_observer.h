#pragma once

#include "intima/fluid/section/fluid.h"
#include "intima/fluid/section/section_values.h"
#include "intima/quantities/observers/observer.h"
#include "intima/structure/wall.h"

namespace intima {

/// Observes a plane or axisymmetric vessel. Its sections end with two at a quarter and at three
/// quarters of its length.
class PlaneObserver : public Observer {
 public:
  /// `given` has its names, and its geometry at rest. `mapping` leads from the wall's entries to
  /// the fluid's. The mesh and the curve must outlive it.
  PlaneObserver(const VesselFacts& vessel, SectionState given, const VesselMesh& mesh,
                const Curve& curve, Observed<Fluid, Wall> parts, const SparseMatrix& mapping);

  void update() override;
  Vector cycle_signals() const override;
  Balance balance() const override;
  Vector mesh_gaps() const override;

  Field wall_cells() const override;
  FluidState fluid() const override;
  std::optional<SolidState> solid() const override;

  void add_tables(const Statistics& at_sections, std::vector<Table>& tables) const override;
  void add_figures(const Statistics& at_sections, Json& summary) const override;

 private:
  void read_fluid();
  void read_tractions();
  /// From the wall to each of the fluid's nodes: a share that falls to zero at the axis.
  SparseMatrix warp() const;

  const VesselMesh& mesh_;
  const Curve& curve_;
  Observed<Fluid, Wall> parts_;
  SparseMatrix mapping_;
  Points normals_;
  SparseMatrix section_values_;
  std::optional<MovingSections> moving_sections_;
  SparseMatrix centreline_;
  SparseMatrix fluid_to_sections_;
  SparseMatrix fluid_to_wall_;
  mutable SparseMatrix warp_;
};

}  // namespace intima
