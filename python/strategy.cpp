#include "strategy.h"

#include "callback.h"

namespace intima::python {
namespace {

/// Empty unless the answer is a contiguous array of so many finite doubles. NumPy takes several
/// times as long to tell that, which shows in the iterations of a small mesh.
Vector if_fit(const py::handle& answer, Index size) {
  Py_buffer view;
  if (PyObject_GetBuffer(answer.ptr(), &view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT) != 0) {
    PyErr_Clear();
    return {};
  }
  Vector values;
  if (view.ndim == 1 && view.shape[0] == size && std::string_view(view.format) == "d")
    values = Eigen::Map<const Vector>(static_cast<const double*>(view.buf), size);
  PyBuffer_Release(&view);
  return values.allFinite() ? values : Vector();
}

class Strategy : public Relaxation {
 public:
  Strategy(const std::string& name, const Settings& settings)
      : user_([&](const py::module_& adapters) {
          return Loan<Settings>::to(settings, [&](const py::object& loan) {
            return adapters.attr("Strategy")(name, loan);
          });
        }),
        ends_steps_(user_.offers("end_step")),
        learns_(user_.offers("expected_move")),
        surveys_(user_.offers("survey")) {
    user_.call([&](const py::handle& adapter) {
      for (const py::handle column : adapter.attr("columns"))
        columns_.push_back(column.cast<std::string>());
      limit_ = adapter.attr("iteration_limit").cast<int>();
      read_values(adapter);
    });
  }

  Vector next(const Iteration& iteration) override {
    Vector iterate;
    user_.call([&](const py::handle& adapter) {
      const py::object answer = tell(adapter.attr("next"), iteration);
      const Index size = iteration.iterate.size();
      iterate = if_fit(answer, size);
      if (iterate.size() == 0) iterate = from_array(adapter.attr("as_iterate")(answer, size));
      read_values(adapter);
    });
    return iterate;
  }

  void end_step(const Iteration& iteration) override {
    if (!ends_steps_) return;
    user_.call([&](const py::handle& adapter) {
      tell(adapter.attr("end_step"), iteration);
      read_values(adapter);
    });
  }

  Vector expected_move(const Vector& residual) const override {
    Vector move;
    if (learns_)
      user_.call([&](const py::handle& adapter) {
        move = from_array(adapter.attr("expected_move")(to_array(residual)));
      });
    return move;
  }

  void survey(const Iteration& iteration, const Vector& mobility) override {
    if (surveys_)
      user_.call([&](const py::handle& adapter) {
        tell(adapter.attr("survey"), iteration, to_array(mobility));
      });
  }

  std::vector<std::string> columns() const override { return columns_; }
  std::vector<double> values() const override { return values_; }
  int iteration_limit() const override { return limit_; }

  void checkpoint(State& state) override {
    user_.checkpoint(state, "python.relaxation");
    user_.call([&](const py::handle& adapter) { read_values(adapter); });
  }

 private:
  template <typename... More>
  static py::object tell(const py::object& method, const Iteration& iteration, More... more) {
    return Loan<Iteration>::to(iteration, [&](const py::object& loan) {
      return method(py::make_tuple(iteration.number, to_array(iteration.iterate),
                                   to_array(iteration.residual), iteration.target,
                                   iteration.cautious_omega, to_array(iteration.load), loan),
                    more...);
    });
  }

  void read_values(const py::handle& adapter) {
    if (columns_.empty()) return;
    values_.clear();
    const py::object user = adapter.attr("user");
    for (const py::handle column : adapter.attr("columns")) {
      const py::object value = user.attr(column);
      if (PyFloat_Check(value.ptr()) == 0) adapter.attr("check_column")(column, value);
      values_.push_back(value.cast<double>());
    }
  }

  Callback user_;
  bool ends_steps_;
  bool learns_;
  bool surveys_;
  int limit_ = 0;
  std::vector<std::string> columns_;
  std::vector<double> values_;
};

}  // namespace

std::unique_ptr<Relaxation> make_strategy(const std::string& name, const Settings& settings) {
  return std::make_unique<Strategy>(name, settings);
}

}  // namespace intima::python
