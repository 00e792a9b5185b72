#pragma once

#include "support/program.h"

namespace intima::test {

/// The blood and the wall of the tests' networks. With a thickness of a tenth of the radius, small
/// waves run at the same speed in every vessel.
namespace blood {
constexpr double density = 1000;
constexpr double viscosity = 4e-3;
constexpr double modulus = 375e3;
constexpr double wave_speed = 5;
}  // namespace blood

/// The text of a network with that blood and wall, and with these lines.
std::string network_text(const std::string& lines);
/// Runs it.
Results run_network(const std::string& lines, const Words& assignments = {}, int ranks = 1);
/// What `check` says of it.
Exit check_network(const std::string& lines, const Words& assignments = {});

}  // namespace intima::test
