#pragma once

#include <deque>

#include "intima/coupling/coupler.h"
#include "intima/drivers/problems/coupled/coupled_simulation.h"
#include "intima/drivers/problems/network/segment_case.h"
#include "intima/reduced/network/network.h"

namespace intima {

/// The resolved vessels of a network, as the fluid of the coupling loop. They take the wave that
/// enters each of their ends, as a pressure, and return the one that leaves.
class Segments : public FluidParticipant, public ResolvedVessels {
 public:
  /// The case must outlive it.
  Segments(const Settings& settings, const NetworkCase& plan, const PortForecast& forecast,
           const Context& context);

  InterfaceLayout interface_layout() const override { return {areas_.size(), 1}; }
  void begin_step(double /*time*/) override {}
  Vector solve(const Vector& entering) override;
  void accept_step() override;
  void checkpoint(State& state) override;

  /// The waves that enter, if the ports have these flows into the network and these
  /// pressures at their nodes.
  Vector entering(const Vector& flows, const Vector& pressures) const;

  std::vector<Tubes> tubes() const override;
  std::optional<double> at_probe(Index probe, const Table::Column& quantity) const override;
  Point balance() const override;

  // Each adds what they have of its kind, with the vessel's name before each name.
  void add_rows(int step, bool failed, std::vector<Table>& tables) const;
  void add_tables(std::vector<Table>& tables) const;
  void add_fields(bool final, std::vector<Field>& fields) const;
  std::map<std::string, std::string> take_first_files();
  void describe(Json& description) const;
  void summarise(Json& summary, int steps) const;
  void add_warnings(std::vector<std::string>& warnings) const;

 private:
  struct Part {
    const NetworkCase::Segment& segment;
    Settings settings;
    double pressure_factor = 1;  ///< From the network's units to its own.
    double flow_factor = 1;
    std::unique_ptr<CoupledSimulation> simulation;
    DrivenEnds* ends = nullptr;
    std::vector<Index> ports;             ///< Of its inlet and its outlets, in its own order.
    std::map<std::string, double> files;  ///< A checksum for each key that names a file.
  };

  void add_part(const Settings& settings, const NetworkCase::Segment& segment, Document document,
                const Context& context);
  void check_start(const Settings& settings, const Part& part) const;
  void match_ends(const Settings& settings, Part& part);
  /// What a total pressure at the port's node has beyond the static one.
  double head(Index port, double flow) const;

  const NetworkCase& plan_;
  std::deque<Part> parts_;
  Vector areas_;
  std::vector<bool> total_;
  int step_ = 0;
};

/// The network as the wall of that loop: it takes the waves that leave the resolved vessels, and
/// returns those that enter them. The loop sees no more of a wall's motion than its velocity.
class NetworkSide : public WallParticipant {
 public:
  /// All three must outlive it.
  NetworkSide(const NetworkCase& plan, Network& network, const Segments& segments,
              const PortForecast& forecast);

  InterfaceLayout interface_layout() const override { return segments_.interface_layout(); }
  void begin_step(double time) override { time_ = time; }
  Vector solve(const Vector& leaving) override;
  void accept_step(const Vector& entering) override;
  void checkpoint(State& state) override { state.keep("ports.entering", entering_); }

  const Vector& drift() const override { return none_; }
  double velocity_weight() const override { return 1; }
  const Vector& displacement() const override { return entering_; }
  const Vector& velocity() const override { return entering_; }

 private:
  const NetworkCase& plan_;
  Network& network_;
  const Segments& segments_;
  Vector entering_;
  Vector none_;
  double time_ = 0;
};

}  // namespace intima
