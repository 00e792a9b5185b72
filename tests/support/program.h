#pragma once

#include <nlohmann/json.hpp>
#include <sys/types.h>

#include "support/files.h"

namespace intima::test {

using Words = std::vector<std::string>;

struct Exit {
  int code = 0;  ///< 128 + the signal, if one ended the process.
  std::string out;
  std::string errors;
};

/// A process that runs in the scratch folder.
class Process {
 public:
  /// With a `main`, the process is a copy of this one that calls that in place of a program.
  Process(const Scratch& scratch, const Words& words,
          int (*main)(int, const char* const*) = nullptr);

  void send(int signal) const;
  /// Returns when the file has that many lines, or the process has ended.
  void wait_for_lines(const fs::path& file, long lines) const;
  Exit wait() const;

 private:
  fs::path log_;
  pid_t id_;
};

Words operator+(Words words, const Words& more);
/// "--set" before each assignment.
Words sets(const Words& assignments);
/// The command line that starts a program, under mpirun if there is more than one rank.
Words on_ranks(const fs::path& program, int ranks);
Words intima_command(const Words& arguments, int ranks = 1);
Exit intima(const Scratch& scratch, const Words& arguments, int ranks = 1);

/// Meshes a .geo file of the source tree, with more commands after it, into the scratch folder.
fs::path gmsh(const Scratch& scratch, const std::string& geo, const Words& options = {},
              const std::string& commands = "");

/// `intima run` on a case, into a folder of its own.
struct Results {
  Results(const std::string& file, const Words& assignments = {}, int ranks = 1);

  std::map<std::string, Numbers> csv(const std::string& name) const;
  Numbers displacement() const { return csv("wall")["displacement"]; }
  double figure(const std::string& name) const { return summary.at(name); }
  std::string warnings() const { return summary.at("warnings").dump(); }

  Scratch scratch;
  Exit exit;
  nlohmann::json summary;
};

/// What VTK finds in a series: see read_fields.py.
nlohmann::json read_with_vtk(const Results& run, const std::string& series);

/// Whether preCICE's library is there. If not, that fails the test under INTIMA_NEEDS_PRECICE.
bool has_precice();
#define SKIP_WITHOUT_PRECICE() \
  if (!has_precice()) GTEST_SKIP() << "preCICE is not installed; see docs/how-to/precice.md"

/// Prints a measured figure for the docs, and passes it on.
double measured(const std::string& name, double value);
/// Prints an error, and holds it to what Intima gave before, as docs/explanation/verification.md
/// lists: a quarter more at most, or below 1e-9, where round-off sets it, twenty times.
void expect_no_regression(const std::string& name, double error, double recorded);

}  // namespace intima::test
