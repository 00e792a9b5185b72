#pragma once

#include "intima/fluid/volume/vessel_flow.h"
#include "intima/meshes/volumes/cross_section.h"
#include "intima/quantities/observers/observer.h"
#include "intima/structure/membrane.h"

namespace intima {

/// Observes a vessel in three dimensions.
class VolumeObserver : public Observer {
 public:
  /// `given` has its names, and the wave speeds. `cuts` are those of the probes and then of the
  /// caps. They and the surface must outlive it.
  VolumeObserver(const VesselFacts& vessel, SectionState given,
                 const std::vector<CrossSection>& cuts, const Surface& surface, const Vector& radii,
                 double pressure_scale, Observed<VesselFlow, Membrane> parts);

  void update() override;
  Vector cycle_signals() const override;
  Balance balance() const override;
  Vector mesh_gaps() const override;

  Field wall_cells() const override;
  FluidState fluid() const override;

  void add_figures(const Statistics& at_sections, Json& summary) const override;

 private:
  /// A section as this rank reads it.
  struct Gauge {
    std::function<Eigen::Vector2d()> read;  ///< Empty on a cap.
    Index cap = -1;
  };

  Gauge gauge_of(const CrossSection& section) const;
  void read_flow();

  const std::vector<CrossSection>& cuts_;
  const Surface& surface_;
  double pressure_scale_;
  Observed<VesselFlow, Membrane> parts_;
  SparseMatrix axes_;
  Points normals_;
  std::vector<Gauge> gauges_;
};

}  // namespace intima
