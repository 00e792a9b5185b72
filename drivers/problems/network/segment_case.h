#pragma once

#include "intima/drivers/problems/network/network_case.h"
#include "intima/reduced/network/network_theory.h"

namespace intima {

/// Adds a vessel that has a case of its own, and the tubes that stand for it.
void read_segment(const Settings& settings, const std::string& name, int from,
                  const std::vector<int>& to, NetworkCase& plan);
/// Once the case has all of its vessels and their branches.
void add_ports(const Settings& settings, NetworkCase& plan);

/// A value in the units of a segment's case, over that in the network's.
double segment_factor(const NetworkCase& plan, const NetworkCase::Segment& segment,
                      Dimension dimension);

/// What the network in 1D alone does at the ports, at equal times from 0 on.
struct PortForecast {
  double interval = 0;
  bool repeats = false;
  Matrix flows;  ///< Into the network, a column for each port.
  Matrix pressures;
};
PortForecast forecast_ports(const NetworkCase& plan, const NetworkTheory* theory);

/// The segment's case with the network's times and probes, and with the forecast at its ends. That
/// sizes its mesh, and gives it its start.
Document segment_document(const Settings& settings, const NetworkCase& plan,
                          const NetworkCase::Segment& segment, const PortForecast& forecast);

}  // namespace intima
