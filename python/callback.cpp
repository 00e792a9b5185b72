#include "callback.h"

#include "intima/core/numerics/communicator.h"

namespace intima::python {
namespace {

std::string without_traceback(const std::string& message) {
  return message.substr(0, message.find("\n\nAt:"));
}

}  // namespace

PythonError::PythonError(const py::error_already_set& error, bool resumable)
    : PluginError(without_traceback(error.what()), resumable), error_(error) {}

Callback::Callback(const std::function<py::object(const py::module_&)>& make) {
  call([&](const py::handle& /*none*/) {
    adapter_ = make(py::module_::import("intima._adapters")).release();
  });
}

Callback::~Callback() {
  const PyGILState_STATE lock = PyGILState_Ensure();
  adapter_.dec_ref();
  PyGILState_Release(lock);
}

void Callback::call(const std::function<void(const py::handle&)>& work, bool resumable) const {
  std::exception_ptr failure;
  try {
    const py::gil_scoped_acquire lock;
    work(adapter_);
  } catch (const py::error_already_set& error) {
    failure = std::make_exception_ptr(PythonError(error, resumable));
  }
  const int rank = static_cast<int>(ranks::max(failure ? ranks::rank() : -1));
  if (failure) std::rethrow_exception(failure);
  if (rank >= 0)
    throw PluginError("the Python code has raised an exception on rank " + std::to_string(rank),
                      resumable);
}

bool Callback::offers(const char* method) const {
  bool found = false;
  call([&](const py::handle& adapter) { found = adapter.attr("offers")(method).cast<bool>(); });
  return found;
}

void Callback::checkpoint(State& state, const std::string& name) const {
  Vector memory;
  if (!state.restoring())
    call([&](const py::handle& adapter) { memory = from_array(adapter.attr("save")()); }, false);
  state.keep(name, memory);
  if (state.restoring())
    call([&](const py::handle& adapter) { adapter.attr("restore")(to_array(memory)); });
}

}  // namespace intima::python
