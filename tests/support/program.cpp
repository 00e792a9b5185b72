#include "support/program.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>

#include "intima/core/backend.h"
#include "intima/core/numerics/communicator.h"
#include "intima/drivers/command_line.h"

namespace intima::test {
namespace {

/// Loading deal.II takes longer than most runs here. So they are copies of this process, which
/// loads it once. A copy cannot use this process's MPI.
Exit run_soon(const Scratch& scratch, const Words& arguments, int count) {
  if (count > 1 || ranks::started()) return intima(scratch, arguments, count);
  backend_symbol("fem_deal_ii", "intima_number_plane");
  return Process(scratch, intima_command(arguments), run_command_line).wait();
}

}  // namespace

Process::Process(const Scratch& scratch, const Words& words, int (*main)(int, const char* const*)) {
  static int count = 0;
  log_ = scratch / fmt::format("process-{}", ++count);
  std::vector<char*> arguments;
  for (const auto& word : words) arguments.push_back(const_cast<char*>(word.c_str()));
  arguments.push_back(nullptr);
  const int out = creat((log_.string() + ".out").c_str(), 0600);
  const int errors = creat((log_.string() + ".err").c_str(), 0600);
  std::fflush(nullptr);
  id_ = fork();
  if (id_ == 0) {
    dup2(out, STDOUT_FILENO);
    dup2(errors, STDERR_FILENO);
    setenv("INTIMA_CACHE", (scratch / "cache").c_str(), 1);
    if (chdir(scratch.path().c_str()) != 0) _exit(127);
    if (main != nullptr) {
      const int code = main(static_cast<int>(words.size()), arguments.data());
      std::fflush(nullptr);
      _exit(code);
    }
    execvp(arguments[0], arguments.data());
    _exit(127);
  }
  close(out);
  close(errors);
}

void Process::send(int signal) const {
  kill(id_, signal);
}

void Process::wait_for_lines(const fs::path& file, long lines) const {
  for (siginfo_t info{};
       waitid(P_PID, id_, &info, WEXITED | WNOHANG | WNOWAIT) == 0 && info.si_pid == 0;) {
    const std::string text = fs::exists(file) ? contents(file) : "";
    if (std::count(text.begin(), text.end(), '\n') >= lines) return;
    usleep(500);
  }
}

Exit Process::wait() const {
  int status = 0;
  waitpid(id_, &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
          contents(log_.string() + ".out"), contents(log_.string() + ".err")};
}

Words operator+(Words words, const Words& more) {
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

Words sets(const Words& assignments) {
  Words words;
  for (const auto& assignment : assignments) words.insert(words.end(), {"--set", assignment});
  return words;
}

Words on_ranks(const fs::path& program, int ranks) {
  Words launcher;
  if (ranks > 1)
    launcher = {
        "mpirun", "--oversubscribe",    "--bind-to", "none", "--mca", "mpi_yield_when_idle", "1",
        "-n",     std::to_string(ranks)};
  if (ranks > 1 && geteuid() == 0) launcher.emplace_back("--allow-run-as-root");
  return launcher + Words{program.string()};
}

Words intima_command(const Words& arguments, int ranks) {
  return on_ranks(built_file("intima"), ranks) + arguments;
}

Exit intima(const Scratch& scratch, const Words& arguments, int ranks) {
  return Process(scratch, intima_command(arguments, ranks)).wait();
}

fs::path gmsh(const Scratch& scratch, const std::string& geo, const Words& options,
              const std::string& commands) {
  const std::string name = fs::path(geo).stem();
  const auto file = scratch.write(name + ".geo", contents(source_file(geo)) + commands + '\n');
  const Exit exit = Process(scratch, Words{"gmsh", "-2", file} + options).wait();
  if (exit.code != 0) throw std::runtime_error("gmsh failed: " + exit.errors);
  return scratch / (name + ".msh");
}

Results::Results(const std::string& file, const Words& assignments, int ranks)
    : exit(run_soon(scratch, Words{"run", file, "-o", "out"} + sets(assignments), ranks)) {
  if (!fs::exists(scratch / "out/summary.json"))
    throw std::runtime_error("no results: " + exit.errors);
  summary = nlohmann::json::parse(contents(scratch / "out/summary.json"));
}

std::map<std::string, Numbers> Results::csv(const std::string& name) const {
  return read_csv(scratch / ("out/" + name + ".csv"));
}

nlohmann::json read_with_vtk(const Results& run, const std::string& series) {
  const Exit exit =
      Process(run.scratch, {"/usr/bin/python3", source_file("tests/support/read_fields.py"),
                            "out/" + series + ".pvd"})
          .wait();
  EXPECT_EQ(exit.errors, "");
  auto found = nlohmann::json::parse(exit.out);
  EXPECT_EQ(found["messages"], "");
  return found;
}

bool has_precice() {
  const Exit exit = intima(Scratch(), Words{"check", case_file("pulse-channel")} +
                                          sets({"coupling.scheme=precice", "mesh.cells=[2,1]"}));
  const bool missing = exit.errors.find("cannot be loaded") != std::string::npos;
  EXPECT_FALSE(missing && std::getenv("INTIMA_NEEDS_PRECICE") != nullptr) << exit.errors;
  return !missing;
}

double measured(const std::string& name, double value) {
  fmt::print("measured: {}: {:.4g}\n", name, value);
  return value;
}

void expect_no_regression(const std::string& name, double error, double recorded) {
  EXPECT_LE(measured(name, error), (recorded < 1e-9 ? 20 : 1.25) * recorded) << name;
}

}  // namespace intima::test
