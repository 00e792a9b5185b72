#include "plugins.h"

#include <pybind11/stl.h>

#include "callback.h"
#include "intima/core/settings/unit_grammar.h"
#include "intima/drivers/problem.h"
#include "participants.h"
#include "strategy.h"

namespace intima::python {
namespace {

constexpr const char* keys_too_late =
    "the case can be read only in __init__. Keep the values that you need.";
constexpr const char* iteration_too_late = "this iteration is over, and cannot be asked again.";

/// The default says what the key takes: a truth value, a number, a quantity or a text.
Key key_like(const std::string& name, const std::string& help, const py::handle& given) {
  Key key(name, help);
  if (py::isinstance<py::bool_>(given)) return key.flag().by_default(given.cast<bool>());
  if (py::isinstance<py::int_>(given)) return key.integer().by_default(given.cast<double>());
  if (!py::isinstance<py::str>(given)) return key.number().by_default(given.cast<double>());
  const auto text = given.cast<std::string>();
  const auto units = unit_readings(is_quantity(text) ? split_quantity(text).second : "");
  return (units.empty() ? key.text() : key.number(units[0].dimension)).by_default(text);
}

/// Puts the defaults that have a unit into the case's units.
void convert_defaults(const Keys& keys, const Settings& settings) {
  for (const Key& key : keys)
    settings.prefer(key.name(), key.checked(key.default_value(), settings.units()));
}

void register_plugin(const std::string& kind, const std::string& name, const std::string& help,
                     const py::dict& defaults, bool moves) {
  Keys keys;
  for (const auto& [key, given] : defaults) {
    keys.push_back(key_like(key.cast<std::string>(), "A key of `" + name + "`.", given));
    keys.back().checked(keys.back().default_value(), UnitSystem::si);
  }
  const auto solver = [&](auto make) {
    return [=](const SolverSetup& setup) {
      convert_defaults(keys, setup.settings);
      return make(name, setup);
    };
  };
  if (kind == "wall") return wall_solvers().set(name, {help, keys, solver(make_wall)});
  if (kind == "fluid") {
    moving_fluids().erase(name);
    if (moves) moving_fluids().insert(name);
    return fluid_solvers().set(name, {help, keys, solver(make_fluid)});
  }
  relaxations().set(name, {help, keys, [=](const Settings& settings) {
                             convert_defaults(keys, settings);
                             return make_strategy(name, settings);
                           }});
}

/// The words that each key of a vessel takes.
std::map<std::string, std::vector<std::string>> declared_keys() {
  std::map<std::string, std::vector<std::string>> words;
  for (const Problem& problem : problems())
    for (const Key& key : problem.keys()) words.emplace(key.name(), key.words());
  return words;
}

py::object read_key(const Settings& settings, const std::string& name,
                    const std::function<Value()>& read) {
  if (!settings.declares(name)) throw py::key_error(name);
  return to_object(read(), settings.key(name).describe_type().find("whole") != std::string::npos);
}

auto asking(LinearMap Iteration::*map) {
  return [map](Loan<Iteration>& loan, const py::buffer& given) {
    const Vector argument = from_array(given);
    return to_array(loan.use(iteration_too_late, [&](const Iteration& iteration) {
      const py::gil_scoped_release unlocked;
      return (iteration.*map)(argument);
    }));
  };
}

template <typename Thing>
auto bind_loan(py::module_& module, const char* name) {
  return py::class_<Loan<Thing>, std::shared_ptr<Loan<Thing>>>(module, name);
}

}  // namespace

void bind_plugins(py::module_& module) {
  module.def("register", register_plugin);
  module.def("declared_keys", declared_keys);
  bind_loan<Iteration>(module, "IterationLoan")
      .def("size",
           [](Loan<Iteration>& loan) {
             return loan.use(iteration_too_late,
                             [](const Iteration& iteration) { return iteration.iterate.size(); });
           })
      .def("derivative", asking(&Iteration::derivative))
      .def("wall", asking(&Iteration::wall));
  bind_loan<Settings>(module, "SettingsLoan")
      .def("value", [](Loan<Settings>& loan, const std::string& name) {
        return loan.use(keys_too_late, [&](const Settings& settings) {
          return read_key(settings, name, [&] { return settings.value(name); });
        });
      });
  py::class_<Signal>(module, "Signal").def("__call__", &Signal::operator());
  bind_loan<SolverSetup>(module, "SetupLoan")
      .def("value",
           [](Loan<SolverSetup>& loan, const std::string& name) {
             return loan.use(keys_too_late, [&](const SolverSetup& setup) {
               return read_key(setup.settings, name, [&] { return setup.value(name); });
             });
           })
      .def("signal", [](Loan<SolverSetup>& loan, const std::string& end) {
        return loan.use(keys_too_late, [&](const SolverSetup& setup) { return setup.signal(end); });
      });
}

}  // namespace intima::python
