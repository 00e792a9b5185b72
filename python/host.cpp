#include "host.h"

#include <csignal>
#include <utility>

namespace intima::python {

Host::Host(py::object write, py::object signal, bool terminal)
    : write_(std::move(write)),
      signal_(std::move(signal)),
      out_(write_.is_none() ? nullptr : static_cast<std::stringbuf*>(this)),
      silent_(nullptr),
      console_{out_, silent_, terminal, [this] { return poll(); }} {}

void Host::run(const std::function<void()>& work) {
  {
    const py::gil_scoped_release unlocked;
    work();
    out_.flush();
  }
  if (raised_) std::rethrow_exception(std::exchange(raised_, nullptr));
}

void Host::in_python(const std::function<void()>& work) {
  try {
    const py::gil_scoped_acquire lock;
    work();
  } catch (const py::error_already_set&) {
    if (!raised_) raised_ = std::current_exception();
    received_ = SIGINT;
  }
}

int Host::sync() {
  if (!view().empty()) in_python([this] { write_(to_text(str())); });
  str("");
  return 0;
}

/// A busy thread keeps the lock for 5 ms, which is longer than many a step.
int Host::poll() {
  if (received_ != 0 || since_poll_.seconds() < 0.1) return received_;
  in_python([this] { received_ = signal_().cast<int>(); });
  since_poll_ = {};
  return received_;
}

}  // namespace intima::python
