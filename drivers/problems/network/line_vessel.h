#pragma once

#include "intima/drivers/problems/network/network_case.h"

namespace intima {

/// The tube or the channel of a vessel case, between the nodes 0 and 1. Returns it, and x at its
/// inlet.
std::pair<NetworkVessel, double> read_line_vessel(const Settings& settings, bool moves);

/// A vessel with these rings, whose own x is theirs less `start`, over `slope`.
std::function<Ring(double)> rings_along(RingReader::Rings rings, Profile radius, double start = 0,
                                        double slope = 1);

}  // namespace intima
