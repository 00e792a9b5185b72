#pragma once

#include "intima/drivers/problems/network/network_paths.h"
#include "intima/drivers/problems/network/segments.h"

namespace intima {

/// Takes the measurements of a network after each step.
class NetworkMonitor : public VesselRecord {
 public:
  /// All must outlive it. `segments` may be null.
  NetworkMonitor(const NetworkCase& plan, const Network& network, const Segments* segments);

  void record(int step);
  void checkpoint(State& state);

  /// One row of probes.csv, and one of balance.csv.
  Table probes(double time, bool headed) const;
  Table balance(double time) const;
  Table section_statistics() const;
  /// A row for each vessel, at its middle.
  Table vessel_statistics() const;
  /// A row for each point of the grid: as it is now, and its statistics.
  Table wall() const;
  Table wall_statistics() const;
  /// The same on lines, for ParaView.
  Field field() const;
  Field statistics_field() const;
  void summarise(Json& summary) const;
  /// The length of the first inlet's main line, over the time that a small wave takes along it.
  double trunk_wave_speed() const { return trunk_speed_; }

 private:
  /// A place between a point and the next.
  struct Gauge {
    int vessel = 0;
    double x = 0;
    int point = 0;
    double share = 0;
  };

  Gauge gauge_at(int vessel, double x) const;
  double bulge(const Gauge& gauge, const double* values) const;
  /// The sections are the probes, the ends, and the middle of each vessel.
  Reading read();
  void fill_in_segments(Matrix& wall);
  double wave_speed(const Gauge& gauge) const;
  double find_trunk_speed() const;
  /// From the first inlet, by the feet of the pressure's pulse. 0 where that is not known.
  double foot_to_foot(const Vector& feet, Index section) const;

  const NetworkCase& case_;
  const Network& network_;
  const Segments* segments_;
  NetworkPaths paths_;
  double trunk_speed_;
  std::vector<Gauge> gauges_;
  std::vector<Index> watched_;  ///< The ends that tell whether the run repeats.
  Vector flows_;                ///< At each point.
  Vector along_;                ///< Of a single vessel, its own x; else the distance from an inlet.
  Vector probe_radii_;
  Field lines_;
};

}  // namespace intima
