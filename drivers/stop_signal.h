#pragma once

namespace intima {

/// From now on, SIGINT and SIGTERM only leave a note. A second one ends the process at once, and
/// SIGTERM ends it after so many seconds, whatever it is doing.
void catch_stop_signals();
constexpr int seconds_to_stop = 4;

/// While one of these lives, that deadline waits. It is for saving what has been computed.
class StopDelay {
 public:
  StopDelay();
  ~StopDelay();
  StopDelay(const StopDelay&) = delete;
  StopDelay& operator=(const StopDelay&) = delete;
};

/// The signal that any rank has received, or 0. Every rank must call it.
int stop_signal();
/// Whether this rank has received one.
bool has_stop_signal();
/// Which one, or 0.
int own_stop_signal();

}  // namespace intima
