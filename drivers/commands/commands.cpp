#include "intima/drivers/commands/commands.h"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>

#include "intima/core/numerics/communicator.h"
#include "intima/core/output_file.h"
#include "intima/core/text.h"
#include "intima/drivers/commands/analysis.h"
#include "intima/drivers/commands/comparison.h"
#include "intima/drivers/commands/key_reference.h"
#include "intima/drivers/embedded.h"
#include "intima/drivers/report/run_report.h"
#include "intima/drivers/stop_signal.h"

namespace intima {
namespace {

namespace fs = std::filesystem;

fs::path result_folder(const Arguments& arguments, const std::string& ending) {
  if (!arguments.output.empty()) return arguments.output;
  return fs::path("results") / (fs::path(arguments.subject).stem().string() + ending);
}

void tell_where(const fs::path& folder, const Console& console) {
  console.out << fmt::format("Results are in {}", folder.string());
  if (fs::exists(folder / "report.html"))
    console.out << fmt::format("; open {}", (folder / "report.html").string());
  console.out << '\n';
}

void tell_warnings(const Json& findings, const Console& console) {
  for (const std::string warning : findings["warnings"])
    console.errors << "warning: " << warning << '\n';
}

int run_and_tell(const Document& document, const RunOptions& options, const Console& console) {
  catch_stop_signals();
  const RunResult result = run_case(document, options, console);
  if (result.completed()) {
    console.out << "Completed.\n";
    for (const auto& [name, text] : summary_facts(result.summary))
      console.out << fmt::format("  {:<22}{}\n", name, text);
  } else {
    console.errors << (result.signal == 0 ? "error: " : "")
                   << result.summary["message"].get<std::string>() << '\n';
  }
  tell_where(options.folder, console);
  if (result.signal != 0) return exit_code::by_signal + result.signal;
  return result.completed() ? 0 : exit_code::simulation_failed;
}

std::vector<std::string> example_names() {
  std::vector<std::string> names;
  for (const auto& [name, text] : embedded_files())
    if (name.starts_with("cases/")) names.push_back(fs::path(name).stem().string());
  return names;
}

Json describe_unstepped(const Settings& settings) {
  return describe_case(settings, *problem_of(settings.document()).make(settings, {}));
}

Json value_as_json(const Value& value) {
  if (value.is_flag()) return value.flag();
  if (value.is_text()) return value.text();
  if (value.is_number()) {
    const double number = value.number();
    return number == std::round(number) && std::abs(number) < 1e9 ? Json(static_cast<int>(number))
                                                                  : Json(number);
  }
  Json list = Json::array();
  for (const Value& item : value.list()) list.push_back(value_as_json(item));
  return list;
}

Json& in_sections(Json& json, const std::string& name) {
  std::string pointer = "/";
  for (const char letter : name)
    if (letter != ']') pointer += letter == '.' || letter == '[' ? '/' : letter;
  return json[Json::json_pointer(pointer)];
}

/// The keys in use go under their sections, beside what was worked out from them.
Json check_json(const Settings& settings, Json description) {
  // A table's name is the user's, and may be a number or hold any sign. A network has thousands,
  // and an ordered object would search them all for each key.
  std::map<std::string, std::map<std::string, Json>> tables;
  for (const auto& [name, value] : settings.used()) {
    const auto first = name.find('.');
    const auto last = name.rfind('.');
    const Key& key = settings.key(name);
    Json& place = key.is_per_name() && name != key.name()
                      ? tables[name.substr(0, first)][name.substr(first + 1, last - first - 1)]
                              [name.substr(last + 1)]
                      : in_sections(description, name);
    if (place.is_null()) place = value_as_json(value);
  }
  for (auto& [section, named] : tables) {
    const Json plain = description.value(section, Json::object());
    auto& entries = (description[section] = plain).get_ref<Json::object_t&>();
    for (auto& [name, table] : named)
      if (!plain.contains(name)) entries.emplace_back(name, std::move(table));
  }
  return description;
}

std::string check_text(const Settings& settings, const Json& description) {
  std::string text = settings.toml() + "\n# The case is valid.\n";
  const Json flat = description.flatten();
  for (const auto& [pointer, value] : flat.items()) {
    if (pointer.starts_with("/warnings") || value.is_null() ||
        settings.used().contains(pointer.substr(1)))
      continue;
    std::string name = pointer.substr(1);
    std::replace(name.begin(), name.end(), '/', ' ');
    // A face's name is the user's.
    const auto from = pointer.starts_with("/faces/") || pointer.starts_with("/tuning/outlets/")
                          ? name.rfind(' ')
                          : 0;
    std::replace(name.begin() + static_cast<std::ptrdiff_t>(from), name.end(), '_', ' ');
    text += fmt::format("# {:<21} {}\n", name,
                        value.is_number()
                            ? fmt::format("{:.7g}", value.get<double>())
                            : (value.is_string() ? value.get<std::string>() : value.dump()));
  }
  return text;
}

}  // namespace

Json check_case(const Document& document) {
  const Settings settings = validate_case(document);
  return check_json(settings, describe_unstepped(settings));
}

fs::path case_to_write(const Arguments& arguments, const std::string& name) {
  const fs::path file = arguments.output.empty() ? name + ".toml" : arguments.output;
  return fs::is_directory(file) ? file / (name + ".toml") : file;
}

void write_new_files(const std::map<fs::path, std::string>& files) {
  ranks::together([&] {
    if (!ranks::is_first()) return;
    for (const auto& [path, text] : files)
      if (fs::exists(fs::symlink_status(path)))
        throw InputError(
            fmt::format("{}: this file exists. Move it, or name another with -o.", path.string()));
    for (const auto& [path, text] : files) OutputFile(path).append(text);
  });
}

int run_command(const Arguments& arguments, const Console& console) {
  return run_and_tell(read_case(arguments.subject, arguments.set),
                      {result_folder(arguments, ""), arguments.resume}, console);
}

int precice_command(const Arguments& arguments, const Console& console) {
  Document document = read_case(arguments.subject, arguments.set);
  if (const std::string& name = problem_of(document).name; name != "vessel" && name != "fsi")
    throw InputError(document.origin("problem") +
                     ": problem: preCICE couples a vessel in 2D or 3D, or problem = \"fsi\". Give "
                     "a case of one.");
  if (const Value own = document.value("coupling.scheme");
      !own.empty() && lower_case(own.toml()) != "\"precice\"")
    console.errors << fmt::format(
        "warning: {}: coupling.scheme: it is not used, since preCICE couples.\n",
        document.origin("coupling.scheme"));
  document.set("coupling.scheme=precice", "intima precice");
  document.set("coupling.config=" + Value(fs::absolute(arguments.config).string()).toml(),
               "--config");
  document.set("coupling.participant=" + Value(arguments.participant).toml(), "--participant");
  // Both sides of one case get a folder each.
  const std::string ending = "-" + boost::replace_all_copy(arguments.participant, "/", "-");
  return run_and_tell(document, {result_folder(arguments, ending), arguments.resume}, console);
}

int compare_command(const Arguments& arguments, const Console& console) {
  catch_stop_signals();
  const fs::path folder = result_folder(arguments, "-comparison");
  const int signal = compare_variants(read_case(arguments.subject, arguments.set),
                                      combinations(arguments.vary), folder, console);
  tell_where(folder, console);
  return signal == 0 ? 0 : exit_code::by_signal + signal;
}

int check_command(const Arguments& arguments, const Console& console) {
  const Settings settings = validate_case(read_case(arguments.subject, arguments.set));
  const Json description = describe_unstepped(settings);
  console.out << (arguments.json ? json_text(check_json(settings, description))
                                 : check_text(settings, description))
              << std::flush;
  tell_warnings(description, console);
  return 0;
}

int analyze_command(const Arguments& arguments, const Console& console) {
  const Json analysis = analyse_case(read_case(arguments.subject, arguments.set));
  console.out << (arguments.json ? json_text(analysis) : analysis_text(analysis));
  tell_warnings(analysis, console);
  return 0;
}

int keys_command(const Arguments& arguments, const Console& console) {
  console.out << (arguments.markdown ? key_reference_markdown()
                                     : key_reference(lower_case(arguments.subject)));
  return 0;
}

std::map<fs::path, std::string> example_files(const std::string& name, const fs::path& file) {
  const std::vector<std::string> examples = example_names();
  if (std::count(examples.begin(), examples.end(), name) == 0)
    throw InputError(fmt::format("there is no example {}. Did you mean {}? There are: {}.",
                                 in_quotes(name), nearest(name, examples), join(examples)));
  const std::string text(embedded_files().at("cases/" + name + ".toml"));
  const std::string folder = "../meshes/";
  const std::size_t start = text.find(folder) + folder.size();
  const std::string mesh = text.find(folder) == std::string::npos
                               ? ""
                               : text.substr(start, text.find('"', start) - start);
  std::map<fs::path, std::string> files = {
      {file, boost::replace_all_copy(text, folder + mesh, mesh)}};
  const fs::path beside = file.parent_path() / mesh;
  if (embedded_files().contains(mesh) &&
      !(fs::is_regular_file(beside) &&
        read_bytes(beside, UINTMAX_MAX) == embedded_files().at(mesh)))
    files.emplace(beside, embedded_files().at(mesh));
  return files;
}

int init_command(const Arguments& arguments, const Console& console) {
  const std::vector<std::string> examples = example_names();
  if (arguments.subject.empty()) {
    console.out << join(examples, "\n") << '\n';
    return 0;
  }
  const std::string name = lower_case(fs::path(arguments.subject).stem().string());
  const bool example = std::find(examples.begin(), examples.end(), name) != examples.end();
  const std::string ending = lower_case(fs::path(arguments.subject).extension().string());
  const bool is_path = !example || arguments.subject.find('/') != std::string::npos;
  if (ending.empty() ? is_path && fs::exists(arguments.subject) : ending != ".toml")
    return init_from_mesh(arguments, console);
  if (!arguments.set.empty())
    throw InputError("intima init: an example takes no --set. Edit the case that it writes.");
  const fs::path file = case_to_write(arguments, name);
  write_new_files(example_files(name, file));
  console.out << fmt::format("Wrote {0}. Edit it, then: intima run {0}\n", file.string());
  return 0;
}

}  // namespace intima
