#include "intima/drivers/stop_signal.h"

#include <csignal>
#include <ctime>

#include "intima/core/numerics/communicator.h"

namespace intima {
namespace {

volatile std::sig_atomic_t received = 0;
volatile std::sig_atomic_t received_at = 0;

extern "C" void note_signal(int number) {
  // Launchers such as timeout(1) deliver one request twice, so only a later one counts as a second.
  const auto now = static_cast<std::sig_atomic_t>(std::time(nullptr) % 1000000000);
  if (received == 0) {
    received = number;
    received_at = now;
  } else if (now - received_at > 1) {
    std::signal(number, SIG_DFL);
    std::raise(number);
  }
}

}  // namespace

void catch_stop_signals() {
  std::signal(SIGINT, note_signal);
  std::signal(SIGTERM, note_signal);
  std::signal(SIGXFSZ, SIG_IGN);  // Makes a file over its size limit an error like a full disk.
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
