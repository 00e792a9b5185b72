#include "support/networks.h"

#include <fmt/format.h>

namespace intima::test {

std::string network_text(const std::string& lines) {
  return fmt::format(
      "problem = 'network'\nfluid = {{model = 'navier-stokes', density = {}, viscosity = {}}}\n"
      "wall = {{thickness = '0.1 * r', young_modulus = {}}}\noutput.report = false\n{}\n",
      blood::density, blood::viscosity, blood::modulus, lines);
}

Results run_network(const std::string& lines, const Words& assignments, int ranks) {
  const Scratch scratch;
  return {scratch.write("net.toml", network_text(lines)), assignments, ranks};
}

Exit check_network(const std::string& lines, const Words& assignments) {
  const Scratch scratch;
  scratch.write("net.toml", network_text(lines));
  return intima(scratch, Words{"check", "net.toml"} + sets(assignments));
}

}  // namespace intima::test
