#pragma once

#include <sys/types.h>

#include <filesystem>
#include <functional>

#include "intima/coupling/precice/messages.h"

namespace intima::precice {

/// preCICE's library in a helper process, for one participant. Under MPI the first rank has that
/// process, and every rank makes every call and gets every reply.
class Library {
 public:
  /// The helper has ended. `reason` is preCICE's own, if it gave one.
  struct Ended {
    std::string reason;
  };
  /// Called a few times a second while a reply is awaited, with the seconds so far. It ends the
  /// wait by returning a reason, which is then thrown as a SimulationFailure.
  using Patience = std::function<std::string(double seconds)>;

  /// Throws InputError, without a place, if the library is not found.
  Library();
  Library(const Library&) = delete;
  Library& operator=(const Library&) = delete;
  ~Library() { end(0); }

  /// What preCICE prints goes to `log`, and its other files to `folder`.
  void create(const std::string& participant, const std::filesystem::path& config,
              const std::filesystem::path& folder, const std::filesystem::path& log);
  /// Waiting also ends if this one's helper does.
  void watch(Library& other) { twin_ = &other; }

  void post(Message request);
  /// The reply to what was posted. Throws Ended.
  Message collect(const Patience& patience = {});
  Message ask(Message request) {
    post(std::move(request));
    return collect();
  }

  /// Has preCICE finalize, once it has done what was posted.
  void close() const;
  /// After that, kills the helper if it has not ended within these seconds.
  void end(double seconds);

 private:
  std::string wait_for_reply(Message& reply, const Patience& patience);
  std::string last_words() const;

  pid_t helper_ = 0;
  int socket_ = -1;
  std::filesystem::path log_;
  Library* twin_ = nullptr;
};

/// Whether a Library can be made.
bool is_installed();

}  // namespace intima::precice
