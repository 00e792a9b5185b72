#pragma once

#include <optional>

#include "intima/drivers/report/report_page.h"
#include "intima/drivers/run.h"

namespace intima {

/// One row of a comparison.
struct Variant {
  Assignments assignments;
  std::string name;
  std::string folder;
  std::string status;  ///< As in summary.json, or "refused" if the case cannot run like this.
  std::string reason;
  std::optional<RunResult> result;
  IterationHistory iterations;
  std::optional<double> difference;  ///< From the reference run.
  std::string reference;             ///< That run's name.
  /// Between variants of a vessel, that is the greatest of these, which are by quantity.
  std::map<std::string, double> differences;

  /// A figure of the summary, or NaN.
  double figure(const std::string& key) const;
};

/// Every combination of the values. Each option is KEY=A,B,...; commas inside brackets or quotes
/// belong to a value.
std::vector<Assignments> combinations(const std::vector<std::string>& options);

/// The relative L2 difference, on the reference's points.
double relative_difference(const Outcome& outcome, const Outcome& reference);

/// For each first word of the columns' names, such as "pressure": the root mean square difference
/// at all of its places and times, over the range that it spans in the reference. Where it is
/// nearly level there, over its size.
std::map<std::string, double> waveform_differences(const Table& waveforms, const Table& reference);

struct Compared {
  std::vector<Variant> variants;
  int signal = 0;  ///< That stopped the comparison, if any.
};

/// Runs each variant into its own subfolder, prints the table, and writes comparison.csv and
/// report.html. With no `variants`, runs the problem's line-up.
Compared run_variants(const Document& document, std::vector<Assignments> variants,
                      const std::filesystem::path& folder, const Console& console);
/// The same, and prints the notes below the table. Returns the stop signal, or 0.
int compare_variants(const Document& document, std::vector<Assignments> variants,
                     const std::filesystem::path& folder, const Console& console);

}  // namespace intima
