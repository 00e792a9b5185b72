#pragma once

#include <sstream>

#include "convert.h"
#include "intima/drivers/progress.h"

namespace intima::python {

/// The console of a command that Python has called: it shows the progress through `write`, and asks
/// `signal` whether to stop. Warnings come from the summary instead.
class Host : private std::stringbuf {
 public:
  /// `write` may be None.
  Host(py::object write, py::object signal, bool terminal);

  const Console& console() const { return console_; }
  /// Does the work without the interpreter's lock. If Python has raised an exception meanwhile, as
  /// the handler of a signal may, the work is asked to stop, and this then throws it.
  void run(const std::function<void()>& work);

 private:
  int sync() override;
  int poll();
  void in_python(const std::function<void()>& work);

  py::object write_;
  py::object signal_;
  std::ostream out_;
  std::ostream silent_;
  Console console_;
  Stopwatch since_poll_;
  int received_ = 0;
  std::exception_ptr raised_;
};

}  // namespace intima::python
