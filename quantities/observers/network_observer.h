#pragma once

#include "intima/quantities/observers/observer.h"
#include "intima/reduced/network/network.h"
#include "intima/reduced/network/network_paths.h"

namespace intima {

/// What a network's observer needs of its vessels that other solvers resolve.
class ResolvedVessels {
 public:
  /// The tubes that stand for one: from the port at its inlet to each of the next.
  struct Tubes {
    int first_port = 0;
    std::vector<int> vessels;
  };

  virtual ~ResolvedVessels() = default;
  virtual std::vector<Tubes> tubes() const = 0;
  /// In the network's units. Nothing if the probe lies in none of them.
  virtual std::optional<double> at_probe(Index probe, const Table::Column& quantity) const = 0;
  /// The sums of their volume rates and of their energies.
  virtual Point balance() const = 0;
};

/// Observes a network. Its sections end with one at the middle of each vessel.
class NetworkObserver : public Observer {
 public:
  struct Probe {
    int vessel = 0;
    double x = 0;
  };

  /// `given` has its names. `floors` are a flow and a pressure that count as small. All that it is
  /// given by reference must outlive it; `resolved` may be null.
  NetworkObserver(const VesselFacts& vessel, SectionState given, const std::vector<Probe>& probes,
                  const NetworkModel& model, const NetworkGrid& grid, const Network& network,
                  const ResolvedVessels* resolved, const Point& floors);

  void update() override;
  Vector round_sections(const Table::Column& quantity, const Vector& on_wall) const override;
  Vector cycle_signals() const override;
  Balance balance() const override;

  bool has_one_wall() const override { return model_.vessels.size() == 1; }
  Field wall_cells() const override { return lines_; }
  FluidState fluid() const override;

  void add_tables(const Statistics& at_sections, std::vector<Table>& tables) const override;
  void add_figures(const Statistics& at_sections, Json& summary) const override;

 private:
  /// A place between a point and the next.
  struct Gauge {
    int vessel = 0;
    double x = 0;
    int point = 0;
    double share = 0;
  };

  void lay_out_wall();
  void lay_out_sections();
  Gauge gauge_at(int vessel, double x) const;
  double bulge(const Gauge& gauge, const double* values) const;
  void fill_in_resolved();
  /// The length of the first inlet's main line, over the time that a small wave takes along it.
  double find_trunk_speed() const;

  const NetworkModel& model_;
  const NetworkGrid& grid_;
  const Network& network_;
  const ResolvedVessels* resolved_;
  Point floors_;
  NetworkPaths paths_;
  std::vector<Gauge> gauges_;
  Field lines_;
};

}  // namespace intima
