#pragma once

#include <nlohmann/json.hpp>

#include <filesystem>

#include "intima/drivers/problem.h"
#include "intima/drivers/progress.h"

namespace intima {

struct RunOptions {
  std::filesystem::path folder;
  bool resume = false;
  SolverCache* cache = nullptr;
};

struct RunResult {
  Json summary;  ///< As in summary.json.
  Outcome outcome;
  std::map<std::string, Value> keys;  ///< The case as run.
  int signal = 0;                     ///< That stopped the run, if any.
  std::vector<std::string> unused;    ///< The keys that had no effect.
  Table waveforms;

  bool completed() const { return summary["status"] == "completed"; }
};

/// A run that its caller takes a step at a time. Under MPI every rank makes every call.
class CaseRun {
 public:
  /// The console must outlive it. Throws as run_case() does.
  CaseRun(Document document, const RunOptions& options, const Console& console);
  CaseRun(const CaseRun&) = delete;
  CaseRun& operator=(const CaseRun&) = delete;
  ~CaseRun();

  /// Records step 0, if that is still to do.
  void open();
  /// Takes a step, unless the run is over.
  void advance();
  /// Whether it has reached its end, has failed, or was stopped by a signal.
  bool is_over() const;
  /// Whether it is one of the last two.
  bool has_stopped() const;
  /// Writes the results, once. A run that is not over gets a checkpoint to go on from.
  RunResult finish();

  int step() const;
  const Simulation& simulation() const;
  /// Of the run so far.
  Json summary();

 private:
  class Loop;
  std::unique_ptr<Loop> loop_;
};

/// Runs a case and writes its results. A failed step ends the run with the results so far, and is
/// told in the summary. Bad input throws InputError, and trouble with the files std::runtime_error.
RunResult run_case(Document document, const RunOptions& options, const Console& console);

/// How the warning about keys that nothing reads begins.
constexpr const char* unused_keys_warning = "With the other settings, these have no effect";

/// Those of the case, of its simulation, and of its unused keys. Where the program has added keys
/// to a case, `written` is what the user wrote, and only those count as unused.
std::vector<std::string> all_warnings(const Settings& settings, const Simulation& simulation,
                                      bool finished, const Document* written = nullptr);

/// What is understood of a case before any step: the output of `check`.
Json describe_case(const Settings& settings, const Simulation& simulation);

/// Indented, with any invalid UTF-8 replaced.
std::string json_text(const Json& json);

}  // namespace intima
