#pragma once

#include "intima/drivers/periodicity.h"
#include "intima/drivers/problems/vessel/vessel.h"

namespace intima {

/// Takes the measurements of a vessel after each step, and keeps their statistics.
class VesselMonitor {
 public:
  VesselMonitor(const VesselCase& description, const Vessel& vessel);

  void record(int step);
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

  const Periodicity& cycles() const { return cycles_; }
  /// The largest |displacement| / radius so far.
  double strain() const { return strain_; }
  /// Mean inflow less mean outflow over the last cycle, as a share of the mean |inflow|.
  double leak() const;
  /// How much the wall's pressure and shear changed over the run's last tenth, for their size.
  double late_change() const;
  /// The step from which the statistics count.
  int window_start() const { return window_start_; }

 private:
  /// What is measured: at each section (the probes, the two ends and two quarter points), and at
  /// each node of the wall.
  struct Reading {
    Matrix sections;  ///< The columns are those of a probe in probes.csv.
    Matrix wall;      ///< Displacement, pressure and shear stress.
  };
  Reading read() const;
  Matrix on_axis(const std::vector<double>& positions) const;

  const VesselCase& case_;
  const Vessel& vessel_;
  std::vector<double> positions_;
  SparseMatrix section_values_;
  SparseMatrix wall_to_sections_;
  SparseMatrix fluid_to_sections_;
  SparseMatrix fluid_to_wall_;
  Vector wall_areas_;
  Vector x_;
  Vector radii_;
  Reading reading_;
  CycleStatistics sections_;
  CycleStatistics along_wall_;
  Periodicity cycles_;
  double strain_ = 0;
  int window_start_ = 0;
  Matrix late_wall_;
};

}  // namespace intima
