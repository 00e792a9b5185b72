// intima._core: the thin layer under the package. intima/_core.pyi describes it.
#include <pybind11/stl.h>

#include "callback.h"
#include "host.h"
#include "intima/core/numerics/communicator.h"
#include "intima/core/numerics/transport.h"
#include "intima/core/output_file.h"
#include "intima/core/text.h"
#include "intima/drivers/command_line.h"
#include "intima/drivers/commands/analysis.h"
#include "intima/drivers/commands/commands.h"
#include "intima/drivers/report/comparison_report.h"
#include "intima/meshes/formats/vtk/vtk_file.h"
#include "plugins.h"

namespace intima::python {
namespace {

void raise(const char* type, const std::string& message) {
  PyErr_SetObject(py::module_::import("intima._errors").attr(type).ptr(), to_text(message).ptr());
}

void translate(std::exception_ptr thrown) {
  try {
    std::rethrow_exception(std::move(thrown));
  } catch (const PythonError& error) {
    error.restore();
  } catch (const InputError& error) {
    raise("InputError", error.what());
  } catch (const SimulationFailure& failure) {
    raise("SimulationError", failure.what());
  } catch (const py::builtin_exception&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const py::error_already_set&) {
    throw;
  } catch (const std::exception& error) {
    raise("Error", message_of(error));
  }
}

py::dict tables_of(const std::vector<Table>& tables) {
  py::dict all;
  for (const Table& table : tables) {
    py::dict columns;
    py::list labels;
    for (const std::string& label : table.labels) labels.append(to_text(label));
    if (!table.label_heading.empty()) columns[to_text(table.label_heading)] = labels;
    for (std::size_t i = 0; i < table.columns.size(); ++i)
      columns[to_text(table.columns[i].name)] = to_array(table.column(i));
    all[to_text(table.name)] = columns;
  }
  return all;
}

py::dict fields_of(const std::vector<Field>& fields) {
  py::dict all;
  for (const Field& field : fields) {
    py::dict arrays;
    arrays["points"] = to_rows(field.points);
    if (!field.simplices.empty())
      arrays["cells"] = to_indices(field.simplices).attr("reshape")(-1, field.dimension + 1);
    for (const auto& [name, values] : field.quantities)
      arrays[to_text(name)] =
          values.rows() == 1 ? to_array(values.data(), values.size()) : to_rows(values);
    all[to_text(field.name)] = arrays;
  }
  return all;
}

/// The points of a .vtu file, and the numbers at them, as columns.
py::dict read_map(const std::string& bytes, const std::string& name) {
  const CellFile file = parse_vtk(bytes, name);
  py::dict columns;
  for (int d = 0; d < 3; ++d)
    columns[py::str(std::string(1, "xyz"[d]))] = to_array(file.points.row(d));
  for (const auto& [quantity, array] : file.point_data)
    columns[to_text(quantity)] = to_array(array.values);
  return columns;
}

/// The case as written, with paths that hold from any folder.
py::dict entries_of(const Document& document) {
  const Settings settings = validate_case(document);
  py::dict entries;
  for (const auto& [name, entry] : document.entries())
    entries[to_text(name)] =
        to_object(settings.key(name).is_path() ? settings.given(name) : entry.value, true);
  return entries;
}

void bind_cases(py::module_& module) {
  py::class_<Document>(module, "Document")
      .def_static("read", [](const std::string& file) { return Document::read(file); })
      .def_static("generated", &Document::generated)
      .def("set", &Document::set)
      .def("erase", &Document::erase)
      .def("has", [](const Document& self,
                     const std::string& key) { return self.entries().contains(key); })
      .def("sections", &Document::sections)
      .def("entries", entries_of);
  using Unlocked = py::call_guard<py::gil_scoped_release>;
  module.def(
      "check", [](const Document& document) { return json_text(check_case(document)); },
      Unlocked());
  module.def(
      "analyze", [](const Document& document) { return json_text(analyse_case(document)); },
      Unlocked());
  module.def("write_example", [](const std::string& name, const std::string& file) {
    for (const auto& [path, text] : example_files(name, file)) OutputFile(path).append(text);
  });
  module.def("read_map", read_map);
  module.def("main", [](const std::vector<std::string>& words) {
    std::vector<const char*> arguments = {"intima"};
    for (const std::string& word : words) arguments.push_back(word.c_str());
    return run_command_line(static_cast<int>(arguments.size()), arguments.data());
  });
}

/// A run, and the console that it talks to.
struct Stepper {
  Stepper(const Document& document, const std::string& folder, bool resume, Host& talker)
      : host(talker) {
    host.run([&] { run.emplace(document, RunOptions{folder, resume}, host.console()); });
  }

  double time() const { return run->simulation().timeline().time(run->step()); }

  void advance(double steps, double until) {
    host.run([&] {
      run->open();
      const double slack = 1e-6 * run->simulation().timeline().step;
      const double last = run->step() + steps;
      while (!run->is_over() && run->step() < last && time() < until - slack) run->advance();
    });
  }

  void finish() {
    host.run([&] { run->finish(); });
  }

  Host& host;
  std::optional<CaseRun> run;
};

py::list compare(const Document& document, const std::vector<std::string>& vary,
                 const std::string& folder, Host& host) {
  std::string notes;
  host.run([&] {
    notes = comparison_notes(
        run_variants(document, combinations(vary), folder, host.console()).variants);
  });
  return to_text(notes).attr("splitlines")();
}

void bind_runs(py::module_& module) {
  py::class_<Host>(module, "Host").def(py::init<py::object, py::object, bool>());
  py::class_<Stepper>(module, "Stepper")
      .def(py::init<const Document&, const std::string&, bool, Host&>(), py::keep_alive<1, 5>())
      .def("advance", &Stepper::advance)
      .def("finish", &Stepper::finish)
      .def("close", [](Stepper& self) { self.run.reset(); })
      .def("time", &Stepper::time)
      .def("step", [](const Stepper& self) { return self.run->step(); })
      .def("is_over", [](const Stepper& self) { return self.run->is_over(); })
      .def("has_stopped", [](const Stepper& self) { return self.run->has_stopped(); })
      .def("summary", [](Stepper& self) { return json_text(self.run->summary()); })
      .def("tables",
           [](const Stepper& self) { return tables_of(self.run->simulation().final_tables()); })
      .def("fields",
           [](const Stepper& self) { return fields_of(self.run->simulation().fields()); });
  module.def("compare", compare);
}

void join_ranks(std::optional<int> communicator) {
  if (communicator && !ranks::transport().started())
    throw InputError(
        "comm: this mpi4py is not built on the Open MPI that Intima uses. Take Debian's "
        "python3-mpi4py, or build mpi4py with mpicc.openmpi.");
  ranks::start_if_launched();
  if (ranks::started()) ranks::use(communicator);
  if (const auto launch = communicator ? std::nullopt : ranks::foreign_launch())
    throw InputError(foreign_launch_message(*launch));
}

void bind_ranks(py::module_& module) {
  module.def("join_ranks", join_ranks);
  module.def("mpi_started", ranks::started);
  module.def("stop_mpi", ranks::stop);
  module.def("rank", ranks::rank);
  module.def("ranks", ranks::size);
  module.def("most", ranks::max);
  module.def("broadcast", [](std::string bytes) {
    {
      const py::gil_scoped_release unlocked;
      ranks::broadcast(bytes);
    }
    return py::bytes(bytes);
  });
}

}  // namespace
}  // namespace intima::python

PYBIND11_MODULE(_core, module) {
  using namespace intima::python;
  module.attr("version") = INTIMA_VERSION;
  py::register_local_exception_translator(translate);
  bind_cases(module);
  bind_runs(module);
  bind_ranks(module);
  bind_plugins(module);
}
