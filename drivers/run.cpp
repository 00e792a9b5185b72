#include "intima/drivers/run.h"

#include <fmt/format.h>

#include <exception>

#include "intima/core/numerics/communicator.h"
#include "intima/core/text.h"
#include "intima/drivers/report/run_report.h"
#include "intima/drivers/results/checkpoints.h"
#include "intima/drivers/results/field_series.h"
#include "intima/linalg/solver_cache.h"

namespace intima {
namespace {

constexpr int summary_format = 1;
constexpr double seconds_between_checkpoints = 60;

/// What stands for the keys of the model that the case leaves open.
std::string chosen_text(const Settings& settings) {
  std::vector<std::string> parts;
  for (const std::string& name : problem_of(settings.document()).model_keys) {
    const auto used = settings.used().find(name);
    if (used == settings.used().end() || (settings.has(name) && !settings.given(name).is("auto")))
      continue;
    const Value& value = used->second;
    std::string& part = parts.emplace_back(fmt::format(
        "{} = {}", name, value.is_number() ? fmt::format("{:.6g}", value.number()) : value.text()));
    if (name.ends_with("_pressure") && value.number() != 0)
      part +=
          fmt::format(" ({:.1f} mmHg)",
                      value.number() / unit_factor("mmHg", dimension::pressure, settings.units()));
  }
  return join(parts);
}

}  // namespace

class CaseRun::Loop {
 public:
  Loop(Document document, const RunOptions& options, const Console& console)
      : options_(options), console_(console) {
    std::optional<Checkpoint> checkpoint;
    validate_case(document);
    if (options.resume) {
      open_folder();
      on_first_rank([&] { folder_->adopt_copied_results(); });
      checkpoint = read_checkpoint(folder_.get(), options.folder, notes_);
      if (checkpoint) adopt_choices(*checkpoint, document);
    }
    settings_ = std::make_unique<Settings>(validate_case(document));
    simulation_ = problem_of(document).make(
        *settings_, {.cache = options.cache,
                     .fixed_step = checkpoint ? checkpoint->time_step : 0,
                     .resumed = checkpoint ? options.folder : "",
                     .folder = options.folder,
                     .say =
                         [&console](const std::string& line) {
                           console.out << (console.terminal ? "\r\033[K" : "") << line << std::endl;
                         },
                     .should_stop = [&console] { return console.signal() != 0; }});
    timeline_ = simulation_->timeline();
    keys_ = checkpoint_keys(*settings_);
    movie_ = settings_->has("time.end") ? Movie(0, timeline_.steps)
                                        : Movie(timeline_.cycle_steps, timeline_.cycle_steps);
    if (!options.resume) open_folder();
    fields_ = std::make_unique<FieldSeries>(folder_.get(), options.folder, timeline_);
    checkpoint ? resume(*checkpoint) : start();
  }

  RunResult end() {
    progress_.reset();
    guarded([&] {
      open();
      if (!is_at_end()) return stop(fmt::format("stopped after step {}.", step_));
      message_ = simulation_->failure_at_end();
      status_ = message_.empty() ? "completed" : "not-converged";
      write_fields();
      if (keeps_checkpoints()) save();
    });
    RunResult result{finish(), simulation_->outcome(), settings_->used(),
                     signal_,  settings_->unused(),    simulation_->waveforms()};
    if (error_) std::rethrow_exception(error_);
    return result;
  }

 private:
  friend CaseRun;

  /// Does nothing once the run has stopped, and stops it if the work fails.
  void guarded(const std::function<void()>& work) {
    if (stopped_) return;
    try {
      return work();
    } catch (const SimulationFailure& failure) {
      record_failure(failure);
    } catch (const InputError& bad_value) {
      // An expression may turn out not to be finite only now. What is computed is still kept.
      message_ = bad_value.what();
      error_ = std::current_exception();
    } catch (const PluginError& error) {
      message_ = fmt::format("step {}: {}", step_ + 1, error.what());
      error_ = std::current_exception();
      if (error.resumable() && has_start_ && keeps_checkpoints()) save();
    }
    stopped_ = true;
  }

  template <typename Work>
  void on_first_rank(Work work) {
    ranks::together([&] {
      if (ranks::is_first()) work();
    });
  }

  void open_folder() {
    on_first_rank([&] { folder_ = std::make_unique<ResultFolder>(options_.folder); });
  }

  /// `lengths` is what to keep of each time series.
  void open_files(const std::map<std::string, std::uintmax_t>& lengths) {
    layout_ = simulation_->step_rows(0, false);
    const Json early = summary();
    on_first_rank([&] {
      folder_->write("summary.json", json_text(early));
      folder_->write("case.toml", settings_->toml());
      for (const Table& table : layout_) {
        const std::string name = table.name + ".csv";
        const bool kept = lengths.contains(name);
        series_[name] =
            std::make_unique<OutputFile>(folder_->claim(name), kept ? lengths.at(name) : 0);
        if (!kept) series_[name]->append(table.csv_header());
      }
    });
    const Json description = describe_case(*settings_, *simulation_);
    const std::string plan =
        timeline_.steady()
            ? "steady"
            : fmt::format("{}{} steps of {:.4g} s", settings_->has("time.end") ? "" : "up to ",
                          timeline_.steps, timeline_.step);
    console_.out << fmt::format("{}: {} unknowns, {}{}\n", settings_->document().file().string(),
                                description["unknowns"].dump(), plan,
                                step_ > 0 ? fmt::format(", resumed after step {}", step_) : "");
    if (description.contains("chosen"))
      console_.out << "  by default: " << description["chosen"].get<std::string>() << '\n';
    for (const std::string warning : early["warnings"])
      console_.errors << "warning: " << warning << '\n';
    told_ = early["warnings"];
  }

  void start() {
    if (options_.resume) console_.out << "There is no checkpoint, so the run starts from time 0.\n";
    std::vector<std::string> names = result_files(problem_of(settings_->document()));
    for (const auto& tables : {simulation_->step_rows(0, false), simulation_->final_tables()})
      for (const Table& table : tables) names.push_back(table.name + ".csv");
    for (const Field& map : simulation_->final_fields()) names.push_back(map.name + ".vtu");
    const auto first_files = simulation_->take_first_files();
    for (const auto& files : {first_files, simulation_->final_files()})
      for (const auto& [name, bytes] : files) names.push_back(name);
    on_first_rank([&] {
      folder_->check_free(names);
      folder_->clear();
      for (const auto& [name, bytes] : first_files) folder_->write(name, bytes);
    });
    open_files({});
  }

  void resume(Checkpoint& checkpoint) {
    check_same_case(checkpoint, *settings_);
    if (!timeline_.has_step(checkpoint.step))
      settings_->refuse(settings_->has("time.end") ? "time.end" : "time.max_cycles",
                        fmt::format("the checkpoint is already at t = {:g}. Give a later end, or "
                                    "run again without --resume.",
                                    timeline_.time(checkpoint.step)));
    ranks::together([&] { movie_.checkpoint(checkpoint.state); });
    simulation_->checkpoint(checkpoint.state);
    step_ = saved_step_ = checkpoint.step;
    has_start_ = true;
    on_first_rank([&] {
      drop_checkpoints_after(*folder_, step_);
      fields_->resume_at(step_);
    });
    open_files(checkpoint.lengths);
  }

  int fields_every() const {
    if (!settings_->is_auto("output.fields_every"))
      return settings_->integer("output.fields_every");
    return std::max(settings_->has("time.end") ? timeline_.steps / simulation_->snapshots()
                                               : timeline_.cycle_steps / 20,
                    1);
  }

  void append_rows(int step, bool failed) {
    const std::vector<Table> tables = simulation_->step_rows(step, failed);
    on_first_rank([&] {
      for (const Table& table : tables) series_.at(table.name + ".csv")->append(table.csv_rows());
    });
  }

  void write_fields() {
    if (fields_every() == 0 || fields_step_ == step_) return;
    fields_->write(simulation_->fields(), step_);
    fields_step_ = step_;
  }

  void record_step() {
    append_rows(step_, false);
    if (timeline_.steady()) return;
    if (settings_->flag("output.report")) movie_.record(*simulation_, step_);
    if (fields_every() > 0 && step_ % fields_every() == 0) write_fields();
  }

  bool keeps_checkpoints() const {
    return settings_->is_auto("output.checkpoint_every") ||
           settings_->integer("output.checkpoint_every") > 0;
  }

  /// SIGTERM does not wait for a long step, so the one before it must be saved.
  bool checkpoint_is_due(double step_seconds) const {
    if (settings_->is_auto("output.checkpoint_every"))
      return ranks::max(std::max(since_checkpoint_.seconds() / seconds_between_checkpoints,
                                 step_seconds / (seconds_to_stop - 1))) > 1;
    return keeps_checkpoints() && step_ % settings_->integer("output.checkpoint_every") == 0;
  }

  void save() {
    if (saved_step_ == step_) return;
    const StopDelay delay;
    Checkpoint checkpoint{step_, timeline_.step, keys_};
    simulation_->checkpoint(checkpoint.state);
    movie_.checkpoint(checkpoint.state);
    on_first_rank([&] {
      for (const auto& [name, file] : series_) {
        file->sync();
        checkpoint.lengths[name] = file->length();
      }
    });
    write_checkpoint(folder_.get(), options_.folder, checkpoint);
    saved_step_ = step_;
    since_checkpoint_ = {};
  }

  void open() {
    if (has_start_) return;
    simulation_->open();
    record_step();
    has_start_ = true;
  }

  bool is_at_end() const { return !timeline_.has_step(step_ + 1) || simulation_->settled(); }
  int stop_signal() const { return static_cast<int>(ranks::max(console_.signal())); }

  void stop(const std::string& message) {
    message_ = message + " Go on with --resume.";
    stopped_ = true;
    save();
  }

  void take_step() {
    open();
    if (is_at_end()) return;
    if (!progress_) progress_.emplace(console_, timeline_, step_, !settings_->has("time.end"));
    if (signal_ = stop_signal(); signal_ != 0)
      return stop(fmt::format("stopped by a signal after step {}.", step_));
    const Stopwatch stepping;
    simulation_->advance(step_ + 1);
    const double seconds = stepping.seconds();
    const StopDelay delay;
    // The first step also factors the matrix.
    if (++steps_taken_ > 1) stepping_seconds_ += seconds;
    ++step_;
    record_step();
    if (checkpoint_is_due(seconds)) save();
    progress_->show(step_);
  }

  void record_failure(const SimulationFailure& failure) {
    const bool diverged = failure.kind() == SimulationFailure::Kind::diverged;
    if (failure.kind() == SimulationFailure::Kind::interrupted)
      signal_ = stop_signal();
    else
      status_ = diverged ? "diverged" : "not-converged";
    message_ = timeline_.steady() ? failure.what()
                                  : fmt::format("step {} (t = {:g} s): {}", step_ + 1,
                                                timeline_.time(step_ + 1), failure.what());
    write_fields();
    if (!diverged && has_start_ && keeps_checkpoints()) save();
    if (status_ != "interrupted") append_rows(step_ + 1, true);
  }

  Json summary() {
    const Json description = describe_case(*settings_, *simulation_);
    if (options_.cache != nullptr) shared_seconds_ += options_.cache->take_saved_seconds();
    Json summary = {{"format", summary_format}, {"status", status_}};
    if (!message_.empty()) summary["message"] = message_;
    summary.update({{"problem", description["problem"]},
                    {"units", description["units"]},
                    {"steps", step_},
                    {"time", timeline_.time(step_)},
                    {"time_step", timeline_.step},
                    {"unknowns", description["unknowns"]},
                    {"ranks", ranks::size()},
                    {"seconds", watch_.seconds() + shared_seconds_},
                    {"warnings", notes_}});
    if (timeline_.steady()) summary["steady"] = true;
    if (steps_taken_ > 1) summary["seconds_per_step"] = stepping_seconds_ / (steps_taken_ - 1);
    for (const auto& warning : all_warnings(*settings_, *simulation_, status_ == "completed"))
      summary["warnings"].push_back(warning);
    const bool in_failed_step = stopped_ && (status_ == "diverged" || status_ == "not-converged");
    simulation_->summarise(summary, step_ + (in_failed_step ? 1 : 0));
    summary.emplace("fluid_solves_per_step", 0);
    return summary;
  }

  Json finish() {
    const std::vector<Table> tables = simulation_->final_tables();
    const std::vector<Field> maps = simulation_->final_fields();
    Json result = summary();
    const bool report = settings_->flag("output.report");
    if (report) movie_.finish(*simulation_, step_);
    on_first_rank([&] {
      for (const Table& table : tables) folder_->write(table.name + ".csv", table.csv());
      for (const Field& map : maps)
        folder_->write(map.name + ".vtu", field_bytes(map, timeline_.time(step_)));
      for (const auto& [name, bytes] : simulation_->final_files()) folder_->write(name, bytes);
      fields_->write_lists();
      if (report)
        folder_->write("report.html",
                       run_report({*settings_, result, options_.folder, timeline_, layout_, tables,
                                   simulation_->scene(), movie_, maps}));
      folder_->write("summary.json", json_text(result));
    });
    for (const auto& warning : result["warnings"])
      if (std::find(told_.begin(), told_.end(), warning) == told_.end())
        console_.errors << "warning: " << warning.get<std::string>() << '\n';
    return result;
  }

  Stopwatch watch_;
  RunOptions options_;
  const Console& console_;
  std::unique_ptr<Settings> settings_;
  std::unique_ptr<Simulation> simulation_;
  Timeline timeline_;
  std::map<std::string, std::string> keys_;

  std::unique_ptr<ResultFolder> folder_;
  std::vector<Table> layout_;
  std::map<std::string, std::unique_ptr<OutputFile>> series_;
  std::unique_ptr<FieldSeries> fields_;
  Movie movie_{0, 0};
  std::optional<Progress> progress_;

  bool has_start_ = false;  ///< Whether step 0 is recorded.
  int step_ = 0;
  int saved_step_ = -1;
  int fields_step_ = -1;
  Stopwatch since_checkpoint_;
  double shared_seconds_ = 0;
  int steps_taken_ = 0;
  double stepping_seconds_ = 0;
  std::string status_ = "interrupted";
  std::string message_;
  bool stopped_ = false;
  std::exception_ptr error_;  ///< To be thrown once the results are written.
  int signal_ = 0;
  std::vector<std::string> notes_;
  Json told_;
};

CaseRun::CaseRun(Document document, const RunOptions& options, const Console& console)
    : loop_(std::make_unique<Loop>(std::move(document), options, console)) {}

CaseRun::~CaseRun() = default;

void CaseRun::open() {
  loop_->guarded([this] { loop_->open(); });
}

void CaseRun::advance() {
  loop_->guarded([this] { loop_->take_step(); });
}

bool CaseRun::is_over() const {
  return loop_->stopped_ || (loop_->has_start_ && loop_->is_at_end());
}

bool CaseRun::has_stopped() const {
  return loop_->stopped_;
}

RunResult CaseRun::finish() {
  return loop_->end();
}

int CaseRun::step() const {
  return loop_->step_;
}

const Simulation& CaseRun::simulation() const {
  return *loop_->simulation_;
}

Json CaseRun::summary() {
  return loop_->summary();
}

RunResult run_case(Document document, const RunOptions& options, const Console& console) {
  CaseRun run(std::move(document), options, console);
  while (!run.is_over()) run.advance();
  return run.finish();
}

std::vector<std::string> all_warnings(const Settings& settings, const Simulation& simulation,
                                      bool finished, const Document* written) {
  std::vector<std::string> warnings = settings.warnings();
  for (const auto& warning : simulation.warnings(finished)) warnings.push_back(warning);
  std::vector<std::string> unused;
  for (const auto& name : settings.unused())
    if (written == nullptr || written->entries().contains(name))
      unused.push_back(fmt::format("{} ({})", name, settings.document().origin(name)));
  if (!unused.empty())
    warnings.push_back(fmt::format("{}: {}.", unused_keys_warning, join(unused)));
  return warnings;
}

Json describe_case(const Settings& settings, const Simulation& simulation) {
  const Timeline& timeline = simulation.timeline();
  Json description = {{"format", summary_format},        {"problem", settings.text("problem")},
                      {"units", settings.text("units")}, {"steps", timeline.steps},
                      {"time_step", timeline.step},      {"end", timeline.time(timeline.steps)}};
  if (timeline.steady()) description["steady"] = true;
  if (const std::string chosen = chosen_text(settings); !chosen.empty())
    description["chosen"] = chosen;
  simulation.describe(description);
  description["warnings"] = all_warnings(settings, simulation, false);
  return description;
}

std::string json_text(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace intima
