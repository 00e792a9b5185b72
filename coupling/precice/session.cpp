#include "intima/coupling/precice/session.h"

#include <fmt/format.h>

#include <cmath>
#include <fstream>

#include "intima/core/numerics/communicator.h"
#include "intima/core/text.h"
#include "intima/coupling/precice/own_config.h"

namespace intima::precice {
namespace {

namespace fs = std::filesystem;

/// Where the configuration gives no limit.
constexpr int most_iterations = 100000;
constexpr const char* own_config_name = "precice-config.xml";

/// preCICE has a loop of its own, so a Session takes the steps in place of a Coupler.
const bool scheme_is_listed = [] {
  schemes().set("precice",
                {.help = "Dirichlet-Neumann through preCICE's library, with its accelerations.",
                 .keys = session_keys(),
                 .traits = {.external = true}});
  return true;
}();

fs::path log_of(const fs::path& folder, const Part& part) {
  return folder / (part.is_fluid ? "fluid.log" : "wall.log");
}

}  // namespace

Keys session_keys() {
  Keys keys = {
      Key("coupling.config",
          "preCICE's configuration. Without it, Intima writes one with preCICE's default IQN-ILS, "
          "changed by those keys of a relaxation that the case gives.")
          .path()
          .free_on_resume(),
      Key("coupling.participant",
          "The one participant of coupling.config to play, as `intima precice` does. Without it, "
          "Intima plays both.")
          .text(),
      Key("coupling.wait", "How long to wait for the partner, each time, before the run fails.")
          .number(dimension::time)
          .above(0)
          .choice({"forever"})
          .by_default("forever")
          .free_on_resume()};
  append(keys, name_keys());
  return keys;
}

std::vector<Part> read_parts(const Settings& settings) {
  const Config config = Config::read(settings.path("coupling.config"));
  if (!settings.has("coupling.participant")) return config.both_parts(read_names(settings));
  return {config.part(settings.text("coupling.participant"), read_names(settings))};
}

Session::Session(const Settings& settings, Vessel vessel, double end, Host host)
    : settings_(settings), vessel_(std::move(vessel)), end_(end), host_(std::move(host)) {
  const bool alone = settings.has("coupling.participant");
  const bool given = alone || settings.has("coupling.config");
  if (!alone)
    both_ = given ? Config::read(settings.path("coupling.config"))
                  : own_config(settings, vessel_.mesh.dimension(), vessel_.step,
                               vessel_.displacement_scale);
  const std::vector<Part> parts = given ? read_parts(settings) : both_->both_parts(usual_names());
  // Without a step of its own, a side takes each window that its partner sets in one.
  double longest = vessel_.step;
  if (given && parts[0].window > 0) longest = settings.number("time.step");
  if (!settings.given("time.step").is_number() && parts[0].window == 0 && !parts[0].sets_windows)
    longest = INFINITY;
  for (const Part& part : parts) {
    part.check_dimension(vessel_.mesh.dimension());
    sides_.push_back(settings.at_key(given ? "coupling.config" : "coupling.scheme", [&] {
      return part.is_fluid ? make_fluid_side(settings, part, vessel_, longest)
                           : make_wall_side(part, vessel_, longest);
    }));
  }
  if (both_) {
    sides_[0]->match(*sides_[1]);
    sides_[1]->match(*sides_[0]);
  } else if (settings.value("coupling.wait").is_number()) {
    wait_ = settings.number("coupling.wait");
  }
  goes_on_ = parts[0].implicit && settings.text("coupling.on_limit") == "continue";
}

const Side* Session::side(bool fluid) const {
  for (const auto& side : sides_)
    if (side->part().is_fluid == fluid) return side.get();
  return nullptr;
}

std::vector<std::string> Session::files() const {
  std::vector<std::string> names;
  if (both_) names.emplace_back(own_config_name);
  for (const auto& side : sides_) names.push_back(log_of("", side->part()));
  return names;
}

void Session::connect() {
  began_ = true;
  const fs::path config =
      both_ ? host_.folder / own_config_name : settings_.path("coupling.config");
  ranks::together([&] {
    if (!ranks::is_first()) return;
    fs::create_directories(host_.folder);
    if (!both_) return static_cast<void>(whereabouts_.emplace(first().part(), vessel_.mesh));
    fs::remove_all(host_.folder / "precice-run");  // The addresses of a run that was killed.
    if (!(std::ofstream(config) << both_->for_both(end_ - first().time()) << std::flush))
      throw std::runtime_error("cannot write " + config.string() + ". Check the disk.");
  });
  for (const auto& side : sides_) {
    const Part& part = side->part();
    side->library().create(part.name, config, both_ ? host_.folder : ".",
                           log_of(host_.folder, part));
    side->connect();
  }
  if (both_) return;
  const Part& part = first().part();
  std::vector<std::string> places;
  for (const std::string& place : part.meeting_places)
    places.push_back(fs::weakly_canonical(fs::absolute(place)));
  host_.say(fmt::format("Playing the {}, as {}. Waiting for {} to connect, through the folder {}.",
                        part.is_fluid ? "fluid" : "wall", printable(part.name),
                        printable(join(part.partners)), join(places)));
}

void Session::check_overlap() const {
  ranks::together([&] {
    if (!whereabouts_) return;
    const Part& part = first().part();
    if (const std::string gap = whereabouts_->gap(log_of(host_.folder, part)); !gap.empty())
      settings_.refuse("coupling.config",
                       fmt::format("the meshes of {} and {} do not overlap: {}. Give both the same "
                                   "wall, in the same place and unit.",
                                   printable(part.name), printable(join(part.partners)), gap));
  });
}

const Status& Session::listen(Side& side) {
  double told = 0;
  return side.listen([&](double seconds) -> std::string {
    const std::string partners = printable(join(side.part().partners));
    if (host_.should_stop()) return "stopped by a signal, while waiting for " + partners + ".";
    if (wait_ > 0 && seconds > wait_)
      return fmt::format(
          "{} has not {} within coupling.wait = {:g} s. {}, or wait longer.", partners,
          side.is_connected() ? "answered" : "connected", wait_,
          side.is_connected() ? "Look at its output" : "Start it with the same configuration");
    if (seconds > std::max(2 * told, 10.0))
      host_.say(fmt::format("Still waiting for {}, after {:.0f} s.", partners, told = seconds));
    return "";
  });
}

void Session::iterate_window() {
  // The second side hears of a window only once the first has begun the next, so the first judges.
  for (bool complete = false; !complete;) {
    for (const auto& side : sides_) {
      listen(*side);
      side->try_window();
    }
    const Status& status = listen(*sides_[0]);
    complete = status.window_complete;
    over_ = !status.ongoing;
    log_.push_back({first().residual(), {}});
    if (!complete && std::ssize(log_) >= most_iterations && first().part().iteration_limit == 0)
      throw SimulationFailure(
          SimulationFailure::Kind::not_converged,
          fmt::format("preCICE did not converge in {} iterations. Give its scheme an acceleration.",
                      most_iterations));
  }
}

/// preCICE itself goes on from a window that reaches its limit.
void Session::judge_window() {
  const Part& part = first().part();
  if (part.iteration_limit == 0 || std::ssize(log_) < part.iteration_limit) return;
  if (goes_on_) {
    ++unconverged_windows_;
    return;
  }
  throw SimulationFailure(
      SimulationFailure::Kind::not_converged,
      fmt::format("preCICE did not converge in {} iterations. The relative change went from {:.3g} "
                  "to {:.3g}. Try another acceleration, or raise {}. To accept such steps, set "
                  "coupling.on_limit = \"continue\".",
                  log_.size(), log_.front().residual, log_.back().residual,
                  settings_.has("coupling.config") ? "<max-iterations> at " + part.limit_place
                                                   : "coupling.max_iterations"));
}

void Session::guarded(const std::function<void()>& work) {
  try {
    work();
  } catch (const Library::Ended& ended) {
    fail(ended.reason);
  } catch (...) {
    end(0);
    throw;
  }
}

void Session::open() {
  guarded([&] {
    connect();
    listen(*sides_[0]);
    check_overlap();
  });
}

void Session::advance() {
  if (!began_ && !first().has_steps()) open();
  guarded([&] {
    if (!first().has_steps()) {
      log_.clear();
      iterate_window();
      if (std::exchange(in_first_window_, false)) check_overlap();
      judge_window();
      for (const auto& side : sides_) side->end_window();
    }
    for (const auto& side : sides_) side->take_step();
    if (!began_ || first().has_steps() || !first().window_is_void()) return;
    const auto log = log_;
    iterate_window();
    log_ = log;
  });
}

void Session::leave() {
  // The second of a serial scheme learns that a window stands only with the next one's data.
  if (!both_ && began_ && !over_ && !first().has_steps()) guarded([&] { sides_[0]->try_window(); });
  end(over_ ? 60 : 0.5);
}

void Session::fail(const std::string& reason) {
  const Part& part = first().part();
  const bool connected = first().is_connected();
  began_ = false;
  end(0);
  const std::string log = both_ ? host_.folder : log_of(host_.folder, part);
  if (reason.empty())
    throw SimulationFailure(SimulationFailure::Kind::interrupted,
                            fmt::format("preCICE has ended without a reason. See {}.", log));
  const bool lost = reason.find("other participant") != std::string::npos ||
                    reason.find("another participant") != std::string::npos;
  if (!connected && !lost)
    settings_.refuse(settings_.has("coupling.config") ? "coupling.config" : "coupling.scheme",
                     "preCICE says: " + reason);
  throw SimulationFailure(
      lost ? SimulationFailure::Kind::interrupted : SimulationFailure::Kind::not_converged,
      lost ? fmt::format("the partner {} has gone before the coupling's end. Look at its output. "
                         "preCICE's own is in {}.",
                         printable(join(part.partners)), log)
           : fmt::format("preCICE fails; see {}. {}It says: {}", log,
                         reason.find("maxStoredTime") == std::string::npos
                             ? ""
                             : "Let whole windows fill the run, or exchange substeps. ",
                         reason));
}

void Session::end(double seconds) {
  for (const auto& side : sides_) side->library().close();
  for (const auto& side : sides_) side->library().end(seconds);
  if (!std::exchange(began_, false) || first().is_connected() || !ranks::is_first()) return;
  // An address that is left behind would stop the next run.
  std::error_code absent;
  for (const fs::path& folder : first().part().addresses)
    if (!both_ && folder.parent_path().filename() == "precice-run") fs::remove_all(folder, absent);
}

std::vector<std::string> Session::warnings() const {
  std::vector<std::string> warnings;
  for (const auto& side : sides_)
    for (const auto& warning : side->warnings()) warnings.push_back(warning);
  if (resumed_at_ > 0 && !both_)
    warnings.push_back(fmt::format(
        "The run goes on from t = {:g} s, and preCICE counts its time from there. {} must go on "
        "from that time too.",
        resumed_at_, printable(join(first().part().partners))));
  if (unconverged_windows_ > 0)
    warnings.push_back(fmt::format(
        "{} of preCICE's windows did not converge within {} iterations, and were accepted. The "
        "result may be far from the coupled solution.",
        unconverged_windows_, first().part().iteration_limit));
  return warnings;
}

void Session::checkpoint(State& state) {
  for (const auto& side : sides_) side->checkpoint(state);
  state.keep("precice.unconverged_windows", unconverged_windows_);
  if (state.restoring()) resumed_at_ = first().time();
}

}  // namespace intima::precice
