#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "intima/drivers/simulation.h"

namespace intima {

/// KEY=VALUE, as for --set.
using Assignments = std::vector<std::string>;

/// Pairs of a name and a text with its unit.
using Facts = std::vector<std::pair<std::string, std::string>>;
class Report;

/// A figure of the summary, as a column of a comparison.
struct ComparedFigure {
  std::string key;
  std::string heading;  ///< For a terminal.
  std::string long_heading;
  std::string format;  ///< As for fmt.
};

/// One value of the key `problem`. With its Simulation, this is all that the loop, the checkpoints,
/// the report and `compare` know of a model.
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
  /// The keys whose words name a variant by themselves.
  std::vector<std::string> telling_keys;
  /// What `compare` shows in place of the coupling's iterations.
  std::optional<std::array<ComparedFigure, 3>> compared;

  /// NAME.csv for each table that a run may write, and NAME.pvd for each field.
  std::vector<std::string> files;
  /// Optional. Adds the model's own headline figures, from a summary.
  std::function<void(const Json& summary, Facts& facts)> add_facts;
  /// Optional. Adds the report's charts and tables.
  std::function<void(Report& report)> draw;
  /// Files that only some runs write, so that the others may lie beside a user's of these names.
  std::vector<std::string> occasional_files;
  /// Optional: a key whose greater numbers are finer models. Where `compare` varies it, it measures
  /// the waveforms against those of the finest.
  std::string fidelity_key;
  /// Optional, in place of the constructor of Settings: for a case that another file completes.
  std::function<Settings(const Document&, const Keys&)> settings;
  /// Optional, in place of `reference`, where that depends on the case.
  std::function<Assignments(const Document&)> reference_of;
  /// The keys that choose the model. Where the case leaves one open, a run says what it has taken.
  std::vector<std::string> model_keys;
  /// Optional: the findings of `intima analyze`.
  std::function<Json(const Settings&)> analyse;
};

/// The problem's files, and those that every run writes.
std::vector<std::string> result_files(const Problem& problem);

const std::vector<Problem>& problems();
/// For a problem outside Intima's own tree. Returns true, to initialise a constant before main().
bool add_problem(Problem problem);
/// Throws std::out_of_range if there is none.
const Problem& problem_named(const std::string& name);
Problem vessel_problem();
Problem string_problem();
Problem wave_problem();
Problem network_problem();
Problem fsi_problem();

/// The keys that every case has.
Keys common_keys();
const Problem& problem_of(const Document& document);

Document read_case(const std::filesystem::path& file, const Assignments& assignments);
/// Validates the keys one by one. Making the simulation checks them against each other.
Settings validate_case(const Document& document);

/// The name of a probe, or of an item of a like list, checked: printable, and not used twice.
std::string probe_name(const Settings& settings, int index, const std::string& list = "probe");
/// The keys of a probe on a line, and the positions of all such probes.
Keys line_probe_keys();
std::vector<double> probe_positions(const Settings& settings, double from, double to);

/// What does not shrink with more ranks.
struct RankCosts {
  double bytes_per_unknown = 0;  ///< What each further rank holds again of the whole problem.
  double most_unknowns = 1e18;   ///< That one rank can count.
};

/// An estimate for all ranks together, in bytes.
double memory_needed(double unknowns, double bytes_per_unknown, const RankCosts& each_rank = {});
/// That all ranks together may use, if they get equal shares.
double memory_available();
/// What of that the idle program leaves.
inline double spare_memory() {
  return memory_available() - memory_needed(0, 0);
}

/// Refuses, at `key`, a problem over the limit on unknowns or over the machine's memory.
void check_size(const Settings& settings, const std::string& key, double unknowns,
                double bytes_per_unknown, const RankCosts& each_rank = {});

}  // namespace intima
