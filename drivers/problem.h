#pragma once

#include <functional>
#include <string>
#include <vector>

#include "intima/drivers/simulation.h"

namespace intima {

/// KEY=VALUE, as for --set.
using Assignments = std::vector<std::string>;

/// One value of the key `problem`.
struct Problem {
  std::string name;
  std::string help;
  std::function<Keys()> keys;
  std::function<std::unique_ptr<Simulation>(const Settings&, const Context&)> make;
  /// The variants that `compare` runs when it is given none.
  std::function<std::vector<Assignments>(const Settings&)> line_up;
  /// What turns a variant into the run that it is measured against, and the keys that this makes
  /// irrelevant.
  Assignments reference;
  std::function<bool(const std::string& key)> same_reference;
};

const std::vector<Problem>& problems();
Problem vessel_problem();
Problem string_problem();
Problem wave_problem();

/// The keys that every case has.
Keys common_keys();
const Problem& problem_of(const Document& document);

Document read_case(const std::filesystem::path& file, const Assignments& assignments);
/// Validates the keys one by one. Making the simulation checks them against each other.
Settings validate_case(const Document& document);

/// A probe's name, checked: printable, and not used twice.
std::string probe_name(const Settings& settings, int index);
/// The keys of a probe on a line, and the positions of all such probes.
Keys line_probe_keys();
std::vector<double> probe_positions(const Settings& settings, double from, double to);

/// What does not shrink with more ranks.
struct RankCosts {
  double bytes_per_unknown = 0;  ///< What each further rank holds again of the whole problem.
  double most_unknowns = 1e18;   ///< That one rank can count.
};

/// Refuses, at `key`, a problem over the limit on unknowns or over the machine's memory.
void check_size(const Settings& settings, const std::string& key, double unknowns,
                double bytes_per_unknown, const RankCosts& each_rank = {});

}  // namespace intima
