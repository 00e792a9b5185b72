#pragma once

#include "intima/drivers/problems/vessel/vessel.h"
#include "intima/drivers/problems/vessel/vessel_record.h"

namespace intima {

/// Takes the measurements of a plane or axisymmetric vessel after each step.
class VesselMonitor : public VesselRecord {
 public:
  VesselMonitor(const VesselCase& description, const Vessel& vessel);

  void record(int step);
  /// Takes the readings, and leaves the statistics alone.
  void look() { reading_ = read(); }
  void checkpoint(State& state);

  /// One row of probes.csv, and one of balance.csv.
  Table probes(double time) const;
  Table balance(double time) const;
  Table wall() const;
  /// The velocity and the pressure along the axis.
  Table axis() const;
  /// Statistics along the wall, and at the ends and the probes.
  Table wall_statistics() const;
  Table section_statistics() const;
  void summarise(Json& summary) const;

  /// Mean inflow less mean outflow over the last cycle, as a share of the mean |inflow|.
  double leak() const;

 private:
  /// The sections are the probes, the two ends and two quarter points.
  Reading read() const;
  Matrix on_axis(const std::vector<double>& positions) const;

  const VesselCase& case_;
  const Vessel& vessel_;
  std::vector<double> positions_;
  SparseMatrix section_values_;
  std::optional<MovingSections> moving_sections_;
  SparseMatrix wall_to_sections_;
  SparseMatrix fluid_to_sections_;
  SparseMatrix fluid_to_wall_;
  Vector wall_areas_;
  Vector x_;
};

}  // namespace intima
