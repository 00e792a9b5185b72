#pragma once

#include "support/program.h"

namespace intima::test {

/// A configuration of preCICE for the participants Fluid and Wall.
struct Coupling {
  std::string motion = "Displacement";
  std::string load = "Force";
  std::string scheme = "serial-implicit";
  int dimension = 2;
  double window = 1e-4;  ///< 0 if the first participant sets each.
  double end = 0.002;
  std::string first = "Fluid";
  std::string mapping = "nearest-neighbor";
  std::string exchange;  ///< More attributes of both exchanges.
  double tolerance = 1e-7;
  int most = 200;

  std::string xml() const;
};

/// `intima precice` on precice-config.xml in the scratch folder, with results in the folder NAME.
Words playing(const std::string& name, const std::string& file, const Words& assignments = {},
              int ranks = 1);
/// The solver of partner.cpp, in the role that Intima leaves.
Words partner_of(const std::string& name, const Coupling& coupling, const Words& options = {});
/// The helpers that still work in the scratch folder or below it.
int helpers_in(const Scratch& scratch);

}  // namespace intima::test
