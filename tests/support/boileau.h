#pragma once

#include "support/program.h"

namespace intima::test {

/// The probes over the last cycle, a row a millisecond, from `shift` milliseconds into it.
std::map<std::string, Numbers> last_cycle(const Results& run, int steps, int shift = 0);

/// RMS errors in percent, in the measure of Boileau et al., against a file of theirs: of a probe's
/// pressure, flow and radius, and where the file has it, of the drop from inlet to outlet.
Numbers boileau_errors(const Results& run, const std::string& probe, const fs::path& file,
                       int shift);

}  // namespace intima::test
