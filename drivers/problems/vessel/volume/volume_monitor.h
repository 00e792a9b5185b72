#pragma once

#include "intima/drivers/problems/vessel/vessel_record.h"
#include "intima/drivers/problems/vessel/volume/volume_vessel.h"

namespace intima {

/// Takes the measurements of a vessel in three dimensions after each step.
class VolumeMonitor : public VesselRecord {
 public:
  VolumeMonitor(const VolumeCase& description, const VolumeVessel& vessel);

  void record(int step);
  /// Takes the readings, and leaves the statistics alone.
  void look() { reading_ = read(); }
  void checkpoint(State& state);

  /// One row of balance.csv.
  Table balance(double time) const;
  Table section_statistics() const;
  /// A row for each node of the wall.
  Table wall_statistics() const;
  /// At each node of the wall: the displacement along the normal, the pressure, the size of the
  /// shear stress, and its three components.
  const Matrix& on_wall() const { return reading_.wall; }
  void summarise(Json& summary) const;

 private:
  /// A section as this rank reads it.
  struct Gauge {
    std::vector<std::pair<int, double>> over_area;  ///< Own nodes of the part.
    std::vector<std::pair<int, double>> round_rim;  ///< Nodes of the wall.
    std::vector<int> cells;
    Index cap = -1;
  };

  Gauge gauge_of(const CrossSection& section) const;
  Reading read() const;

  const VolumeCase& case_;
  const VolumeVessel& vessel_;
  Points normals_;
  Vector wall_fluxes_;  ///< The volume that the wall takes in per displacement.
  std::vector<Gauge> gauges_;
};

}  // namespace intima
