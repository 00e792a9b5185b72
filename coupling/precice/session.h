#pragma once

#include "intima/coupling/coupler.h"
#include "intima/coupling/precice/overlap.h"
#include "intima/coupling/precice/side.h"

namespace intima::precice {

/// The keys of coupling.scheme = "precice".
Keys session_keys();
/// The participants that a case with coupling.config plays: one, or both in the order in which they
/// solve.
std::vector<Part> read_parts(const Settings& settings);

/// In place of a Coupler, where preCICE couples: one side of a vessel to a partner, or both sides
/// to each other.
class Session {
 public:
  /// What it needs of the run.
  struct Host {
    std::filesystem::path folder;  ///< For preCICE's files.
    std::function<void(const std::string& line)> say;
    std::function<bool()> should_stop;
  };

  /// `end` is the time at which both sides stop. Throws InputError.
  Session(const Settings& settings, Vessel vessel, double end, Host host);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session() { end(0); }

  // These two throw SimulationFailure, and InputError for what preCICE refuses.
  /// Meets the partner, and takes its initial data.
  void open();
  /// Takes one step, and opens first if that is still to do.
  void advance();
  /// Whether preCICE has ended the coupling, and all its steps are taken.
  bool is_over() const { return over_ && !sides_[0]->has_steps(); }

  /// Whether the configuration says when to end, in place of the case.
  bool says_when() const { return !both_ && first().part().ends; }
  /// For a run that ends before the coupling does.
  void leave();

  /// Those that it writes in the host's folder, apart from preCICE's own.
  std::vector<std::string> files() const;
  const InterfaceMesh& mesh() const { return vessel_.mesh; }
  /// Null for a side that the partner plays.
  const Side* fluid() const { return side(true); }
  const Side* wall() const { return side(false); }
  const Side& first() const { return *sides_[0]; }
  /// The iterations of the latest step's window, also when it failed.
  const std::vector<Coupler::Record>& log() const { return log_; }
  std::vector<std::string> warnings() const;
  void checkpoint(State& state);

 private:
  const Side* side(bool fluid) const;
  /// Ends the helpers if the work fails.
  void guarded(const std::function<void()>& work);
  void connect();
  void check_overlap() const;
  const Status& listen(Side& side);
  void iterate_window();
  void judge_window();
  [[noreturn]] void fail(const std::string& reason);
  /// Gives preCICE these seconds to finalize.
  void end(double seconds);

  const Settings& settings_;
  Vessel vessel_;
  double end_;
  Host host_;
  std::optional<Config> both_;
  std::vector<std::unique_ptr<Side>> sides_;
  std::optional<Whereabouts> whereabouts_;
  double wait_ = 0;  ///< The most seconds, or 0.
  bool goes_on_ = false;

  bool began_ = false;
  bool in_first_window_ = true;  ///< In which preCICE works out some of its mappings.
  bool over_ = false;
  std::vector<Coupler::Record> log_;
  int unconverged_windows_ = 0;
  double resumed_at_ = 0;
};

}  // namespace intima::precice
