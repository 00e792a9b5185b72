#include "intima/coupling/precice/library.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <fstream>
#include <system_error>

#include "intima/core/backend.h"
#include "intima/core/error.h"
#include "intima/core/numerics/communicator.h"
#include "intima/core/stopwatch.h"
#include "intima/core/text.h"

namespace intima::precice {
namespace {

/// Without what would make preCICE's MPI take the helper for a rank of our run.
std::vector<char*> helper_environment() {
  std::vector<char*> kept;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view name = *entry;
    const std::array launchers = {"OMPI_", "ORTE_", "OPAL_", "PMIX_", "PMI_", "SLURM_"};
    if (std::none_of(launchers.begin(), launchers.end(),
                     [&](const char* start) { return name.starts_with(start); }))
      kept.push_back(*entry);
  }
  kept.push_back(nullptr);
  return kept;
}

std::pair<pid_t, int> start_helper() {
  std::string program = beside_core("intima-precice");
  if (access(program.c_str(), X_OK) != 0)
    throw std::runtime_error(program + " is missing. Build or install Intima again.");
  const std::array<char*, 2> arguments = {program.data(), nullptr};
  const std::vector<char*> environment = helper_environment();
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    throw std::system_error(errno, std::generic_category(), "starting preCICE");
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, ends[1], helper_socket);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    posix_spawn_file_actions_addopen(&files, stream, "/dev/null", O_RDWR, 0);
  posix_spawn_file_actions_addclosefrom_np(&files, helper_socket + 1);
  pid_t child = 0;
  const int error =
      posix_spawn(&child, program.c_str(), &files, nullptr, arguments.data(), environment.data());
  posix_spawn_file_actions_destroy(&files);
  ::close(ends[1]);
  if (error != 0) throw std::system_error(error, std::generic_category(), "starting preCICE");
  return {child, ends[0]};
}

std::vector<std::string> files_to_try(const char* prefix) {
  const std::string name = "libprecice.so.3";
  if (prefix == nullptr) return {name};
  std::vector<std::string> files;
  for (const char* folder : {"lib", "lib64", "lib/x86_64-linux-gnu", "lib/aarch64-linux-gnu", "."})
    files.push_back(std::filesystem::path(prefix) / folder / name);
  return files;
}

}  // namespace

Library::Library() {
  ranks::together([&] {
    if (ranks::is_first()) std::tie(helper_, socket_) = start_helper();
  });
  const char* prefix = std::getenv("PRECICE_PREFIX");
  if (prefix != nullptr && *prefix == 0) prefix = nullptr;
  std::string reason = "it crashes as it loads";
  try {
    reason = ask({Request::load, files_to_try(prefix)}).words[0];
  } catch (const Ended&) {
    // The reason stands.
  }
  if (reason.empty()) return;
  end(0);
  throw InputError(fmt::format(
      "the library of preCICE 3 cannot be loaded{} ({}). Install it, such as by `micromamba create "
      "-p DIR -c conda-forge precice`, and set PRECICE_PREFIX=DIR.",
      prefix != nullptr ? " from PRECICE_PREFIX" : "", reason));
}

void Library::create(const std::string& participant, const std::filesystem::path& config,
                     const std::filesystem::path& folder, const std::filesystem::path& log) {
  log_ = log;
  ask({Request::create, {participant, absolute(config), folder, log}});
}

void Library::post(Message request) {
  if (helper_ != 0) carry(socket_, true, request);  // collect() finds a helper that has gone.
}

/// A letter for the outcome, and then a text.
std::string Library::wait_for_reply(Message& reply, const Patience& patience) {
  const Stopwatch waiting;
  while (true) {
    std::array<pollfd, 2> sockets = {{{socket_, POLLIN}, {twin_ != nullptr ? twin_->socket_ : -1}}};
    poll(sockets.data(), sockets.size(), 100);
    if (sockets[0].revents != 0 && carry(socket_, false, reply))
      return "r" + (reply.words.empty() ? "" : reply.words[0]);
    if (sockets[0].revents != 0 || sockets[1].revents != 0) {
      // Of two that have ended, one may only have missed the other.
      const std::string own = last_words();
      const std::string other = twin_ != nullptr ? twin_->last_words() : "";
      return "e" + (own.empty() || (!other.empty() && own.find("socket") != std::string::npos)
                        ? other
                        : own);
    }
    if (const std::string reason = patience ? patience(waiting.seconds()) : ""; !reason.empty())
      return "s" + reason;
  }
}

Message Library::collect(const Patience& patience) {
  Message reply;
  std::string outcome = ranks::is_first() ? wait_for_reply(reply, patience) : "";
  ranks::broadcast(outcome);
  if (outcome[0] == 'e') throw Ended{outcome.substr(1)};
  if (outcome[0] == 's')
    throw SimulationFailure(SimulationFailure::Kind::interrupted, outcome.substr(1));
  reply.words = {outcome.substr(1)};
  const double count = ranks::max(static_cast<double>(reply.numbers.size()));
  reply.numbers.resize(static_cast<std::size_t>(count));
  ranks::sum(reply.numbers.data(), std::ssize(reply.numbers));
  return reply;
}

/// The error at the end of the log, as one line without colours.
std::string Library::last_words() const {
  std::ifstream log(log_, std::ios::ate);
  if (!log) return "";
  log.seekg(std::max<std::streamoff>(log.tellg() - std::streamoff(16000), 0));
  std::string text(std::istreambuf_iterator<char>(log), {});
  for (const std::string_view mark : {"ASSERTION FAILED", "what():", "ERROR:"}) {
    const auto at = text.rfind(mark);
    if (at == std::string::npos) continue;
    std::string words;
    bool in_colour = false;
    for (const char letter : text.substr(at + (mark.back() == ':' ? mark.size() : 0), 1000)) {
      if (!in_colour && letter != '\033')
        words += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
      in_colour = letter == '\033' || (in_colour && letter != 'm');
    }
    words.erase(std::min({words.find("terminate called"), words.find("Stacktrace"), words.size()}));
    std::vector<std::string> parts;
    for (const auto part : split_on_blanks(words)) parts.emplace_back(part);
    return join(parts, " ");
  }
  return "";
}

void Library::close() const {
  if (helper_ != 0) shutdown(socket_, SHUT_WR);
}

void Library::end(double seconds) {
  if (helper_ == 0) return;
  close();
  Message unread;
  pollfd socket{socket_, POLLIN};
  while (poll(&socket, 1, static_cast<int>(1000 * seconds)) > 0 && carry(socket_, false, unread))
    continue;
  kill(helper_, SIGKILL);
  while (waitpid(helper_, nullptr, 0) < 0 && errno == EINTR) continue;
  ::close(socket_);
  helper_ = 0;
  socket_ = -1;
}

bool is_installed() {
  try {
    const Library library;
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace intima::precice
