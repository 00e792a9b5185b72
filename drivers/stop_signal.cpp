#include "intima/drivers/stop_signal.h"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <ctime>
#include <string_view>

#include "intima/core/numerics/communicator.h"

namespace intima {
namespace {

volatile std::sig_atomic_t received = 0;
volatile std::sig_atomic_t received_at = 0;

std::atomic<int> delays = 0;

extern "C" void end_at_deadline(int /*alarm*/) {
  if (delays > 0) {
    alarm(1);
    return;
  }
  constexpr std::string_view message =
      "stopped by a signal. Go on from the last checkpoint with --resume.\n";
  [[maybe_unused]] const auto written = write(STDERR_FILENO, message.data(), message.size());
  _exit(128 + SIGTERM);
}

extern "C" void note_signal(int number) {
  // Launchers such as timeout(1) deliver one request twice, so only a later one counts as a second.
  const auto now = static_cast<std::sig_atomic_t>(std::time(nullptr) % 1000000000);
  if (received == 0) {
    received = number;
    received_at = now;
    if (number == SIGTERM) alarm(seconds_to_stop);
  } else if (now - received_at > 1) {
    std::signal(number, SIG_DFL);
    std::raise(number);
  }
}

}  // namespace

void catch_stop_signals() {
  std::signal(SIGALRM, end_at_deadline);
  std::signal(SIGINT, note_signal);
  std::signal(SIGTERM, note_signal);
  std::signal(SIGXFSZ, SIG_IGN);  // Makes a file over its size limit an error like a full disk.
}

StopDelay::StopDelay() {
  ++delays;
}

StopDelay::~StopDelay() {
  --delays;
}

bool has_stop_signal() {
  return received != 0;
}

int own_stop_signal() {
  return received;
}

int stop_signal() {
  return static_cast<int>(ranks::max(received));
}

}  // namespace intima
