#pragma once

#include <functional>

#include "convert.h"
#include "intima/core/error.h"
#include "intima/core/state.h"

namespace intima::python {

/// An exception of Python's, on its way through the solvers back to Python.
class PythonError : public PluginError {
 public:
  PythonError(const py::error_already_set& error, bool resumable);
  void restore() const { py::error_already_set(error_).restore(); }

 private:
  py::error_already_set error_;
};

/// Something of the solvers' that Python may use during one call. The object in Python may outlive
/// that, and then refuses.
template <typename Thing>
class Loan {
 public:
  explicit Loan(const Thing& thing) : thing_(&thing) {}

  /// What `work` throws goes on as it was, if the callback lets it pass.
  template <typename Work>
  auto use(const char* too_late, Work work) {
    if (thing_ == nullptr) throw std::runtime_error(too_late);
    try {
      return work(*thing_);
    } catch (...) {
      failure_ = std::current_exception();
      throw;
    }
  }

  /// Calls `borrower` with a loan of the thing.
  static py::object to(const Thing& thing, const std::function<py::object(py::object)>& borrower) {
    const auto loan = std::make_shared<Loan>(thing);
    try {
      py::object answer = borrower(py::cast(loan));
      loan->thing_ = nullptr;
      return answer;
    } catch (const py::error_already_set&) {
      loan->thing_ = nullptr;
      if (loan->failure_) loan->pass_on_failure();
      throw;
    }
  }

 private:
  /// A step that the solvers have failed is no error of the callback's.
  void pass_on_failure() const {
    try {
      std::rethrow_exception(failure_);
    } catch (const SimulationFailure&) {
      throw;
    } catch (const std::exception&) {
      return;
    }
  }

  const Thing* thing_;
  std::exception_ptr failure_;
};

/// A user's object, behind its adapter from _adapters.py. It is for code that does not hold the
/// interpreter's lock.
class Callback {
 public:
  /// `make` gets the module of the adapters.
  explicit Callback(const std::function<py::object(const py::module_&)>& make);
  Callback(const Callback&) = delete;
  Callback& operator=(const Callback&) = delete;
  ~Callback();

  /// Does the work under the lock. If it fails on any rank, all throw PluginError. See there for
  /// `resumable`.
  void call(const std::function<void(const py::handle& adapter)>& work,
            bool resumable = true) const;
  /// Whether the user's object has this method.
  bool offers(const char* method) const;
  /// Saves or restores the attributes that it lists under `kept`.
  void checkpoint(State& state, const std::string& name) const;

 private:
  py::handle adapter_;
};

}  // namespace intima::python
