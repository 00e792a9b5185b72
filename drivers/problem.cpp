#include "intima/drivers/problem.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "intima/core/numerics/communicator.h"
#include "intima/core/text.h"
#include "intima/drivers/memory_limit.h"

namespace intima {
namespace {

constexpr int case_format = 1;
constexpr double most_unknowns = 5e8;
constexpr int most_probes = 1000;

std::set<std::string> sections_of(const Keys& keys) {
  std::set<std::string> sections;
  for (const Key& key : keys) sections.insert(key.name().substr(0, key.name().find('.') + 1));
  return sections;
}

/// For a case that names no problem: refuses a section that only another one knows.
void check_sections(const Document& document, const Keys& keys) {
  const std::set<std::string> own = sections_of(keys);
  for (const Problem& other : problems()) {
    for (const std::string& section : sections_of(other.keys())) {
      const auto found = document.entries().lower_bound(section);
      if (!own.contains(section) && found != document.entries().end() &&
          found->first.starts_with(section))
        throw InputError(
            fmt::format("{}: {}: this key is for another problem. Add problem = \"{}\" at the top, "
                        "or remove it.",
                        found->second.origin, printable(found->first), other.name));
    }
  }
}

}  // namespace

std::vector<std::string> result_files(const Problem& problem) {
  std::vector<std::string> files = {"summary.json", "case.toml", "report.html"};
  files.insert(files.end(), problem.files.begin(), problem.files.end());
  return files;
}

const Problem& problem_named(const std::string& name) {
  for (const Problem& problem : problems())
    if (problem.name == name) return problem;
  throw std::out_of_range("there is no problem " + name);
}

Keys common_keys() {
  std::vector<std::string> names;
  std::string help = "What the case describes.";
  for (const Problem& problem : problems()) {
    names.push_back(problem.name);
    help += fmt::format(" `{}`: {}", problem.name, problem.help);
  }
  return {Key("format", "The version of the case format.")
              .integer()
              .at_least(1)
              .by_default(case_format),
          Key("problem", help).choice(names).by_default(names[0]),
          Key("units", "The units of all plain numbers, in the case and in the results.")
              .choice({"si", "cgs"})
              .by_default("si"),
          Key("output.fields_every",
              "Steps between the fields for ParaView; 0 for none. `auto` gives about 50 in a run "
              "or 20 in a cycle; for a vessel in 3D and for waves 20, and for waves in 3D 4.")
              .integer()
              .at_least(0)
              .or_auto(),
          Key("output.checkpoint_every",
              "Steps between checkpoints; 0 for none. `auto` writes one a minute, and after each "
              "step of over 3 s. There is also one at the end.")
              .integer()
              .at_least(0)
              .or_auto(),
          Key("output.report", "Whether to write report.html.").flag().by_default(true)};
}

const Problem& problem_of(const Document& document) {
  const Value given = document.value("problem");
  if (given.empty()) return problems().front();
  try {
    return problem_named(common_keys()[1].checked(given, UnitSystem::si).text());
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: problem: {}", document.origin("problem"), error.what()));
  }
}

Document read_case(const std::filesystem::path& file, const Assignments& assignments) {
  Document document = Document::read(file);
  for (const auto& assignment : assignments) document.set(assignment);
  return document;
}

Settings validate_case(const Document& document) {
  const Value format = document.value("format");
  if (parse_number(format.is_text() ? format.text() : format.toml()).value_or(0) > case_format)
    throw InputError(
        fmt::format("{}: format: this Intima reads cases up to format {}. Install a newer one.",
                    document.origin("format"), case_format));
  const Problem& problem = problem_of(document);
  Keys keys = problem.keys();
  append(keys, common_keys());
  if (document.value("problem").empty()) check_sections(document, keys);
  Settings settings =
      problem.settings ? problem.settings(document, keys) : Settings(document, keys);
  for (const Key& key : common_keys()) settings.value(key.name());
  if (settings.count("probe") > most_probes)
    settings.refuse(fmt::format("probe[{}].name", most_probes),
                    fmt::format("a case may have {} probes. Remove some.", most_probes));
  return settings;
}

std::string probe_name(const Settings& settings, int index, const std::string& list) {
  const std::string key = fmt::format("{}[{}].name", list, index);
  const std::string& name = settings.text(key);
  const auto is_control = [](unsigned char letter) { return letter < ' ' || letter == 0x7F; };
  if (name.size() > 200 || std::any_of(name.begin(), name.end(), is_control))
    settings.refuse(key, "give a name of one line, up to 200 characters.");
  for (int other = 0; other < index; ++other)
    if (settings.text(fmt::format("{}[{}].name", list, other)) == name)
      settings.refuse(key,
                      fmt::format("another {} is named {}. Rename one.", list, in_quotes(name)));
  return name;
}

Keys line_probe_keys() {
  return {Key("probe[].name", "The start of the probe's columns in probes.csv.").text().required(),
          Key("probe[].x", "The probe's position.").number(dimension::length).required()};
}

std::vector<double> probe_positions(const Settings& settings, double from, double to) {
  std::vector<double> positions;
  const double slack = 1e-9 * (to - from);
  for (int i = 0; i < settings.count("probe"); ++i) {
    const std::string point = fmt::format("probe[{}].position", i);
    std::string key = fmt::format("probe[{}].x", i);
    if (!settings.has(key) && settings.declares(point) && settings.has(point)) key = point;
    const double x = settings.value(key).item(0).number();
    if (x < from - slack || x > to + slack)
      settings.refuse(
          key,
          fmt::format("{:g} is outside the domain. Give a value from {:g} to {:g}.", x, from, to));
    positions.push_back(std::clamp(x, from, to));
  }
  return positions;
}

double memory_needed(double unknowns, double bytes_per_unknown, const RankCosts& each_rank) {
  constexpr double idle_program = 1.6e8;
  const double count = ranks::size();
  return unknowns * (bytes_per_unknown + (count - 1) * each_rank.bytes_per_unknown) +
         count * idle_program;
}

double memory_available() {
  const double own = std::min(machine_memory() / ranks::on_this_machine(), process_memory_limit());
  return -ranks::size() * ranks::max(-own);
}

void check_size(const Settings& settings, const std::string& key, double unknowns,
                double bytes_per_unknown, const RankCosts& each_rank) {
  const double count = ranks::size();
  const double bytes = memory_needed(unknowns, bytes_per_unknown, each_rank);
  const double available = memory_available();
  const double limit = std::min(most_unknowns, count * each_rank.most_unknowns);
  if (unknowns > limit || bytes > available)
    settings.refuse(
        key,
        fmt::format("this makes about {:.3g} unknowns, which need an estimated {:.3g} GB of "
                    "memory. There are {:.3g} GB, and the limit is {:.3g} unknowns on {}. Take a "
                    "coarser mesh, or more machines.",
                    unknowns, bytes / 1e9, available / 1e9, limit,
                    count == 1 ? "one rank" : fmt::format("{} ranks", count)));
}

}  // namespace intima
