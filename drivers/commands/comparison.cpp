#include "intima/drivers/commands/comparison.h"

#include <fmt/format.h>

#include <sstream>

#include "intima/core/numerics/communicator.h"
#include "intima/core/numerics/solver_cache.h"
#include "intima/core/settings/profile.h"
#include "intima/core/text.h"
#include "intima/drivers/report/comparison_report.h"
#include "intima/drivers/results/result_folder.h"

namespace intima {
namespace {

constexpr std::size_t most_variants = 1000;

std::vector<std::string> split_values(std::string_view text) {
  std::vector<std::string> values(1);
  int depth = 0;
  char quote = 0;
  for (const char letter : text) {
    if (letter == quote)
      quote = 0;
    else if (quote == 0 && (letter == '"' || letter == '\''))
      quote = letter;
    if (quote == 0 && std::string_view("[({").find(letter) != std::string::npos) ++depth;
    if (quote == 0 && std::string_view("])}").find(letter) != std::string::npos) --depth;
    if (letter == ',' && depth == 0 && quote == 0)
      values.emplace_back();
    else
      values.back() += letter;
  }
  return values;
}

std::string key_of(const std::string& assignment) {
  return assignment.substr(0, assignment.find('='));
}

std::string variant_name(const Problem& problem, const Assignments& assignments,
                         bool from_line_up) {
  std::vector<std::string> parts;
  for (const auto& assignment : assignments) {
    const std::string key = key_of(assignment);
    if (from_line_up && key == "coupling.max_iterations") continue;
    const std::string value = assignment.substr(key.size() + 1);
    const bool plain =
        std::count(problem.telling_keys.begin(), problem.telling_keys.end(), key) > 0 &&
        !parse_number(value);
    parts.push_back(plain ? value : assignment.substr(key.starts_with("coupling.") ? 9 : 0));
  }
  return join(parts, " ");
}

class Comparison {
 public:
  Comparison(const Document& document, std::filesystem::path path, const Console& console)
      : document_(document),
        problem_(problem_of(document)),
        path_(std::move(path)),
        console_(console) {
    if (problem_.reference_of) problem_.reference = problem_.reference_of(document);
    // Fields and checkpoints would cost the quick variants more than their solves do.
    for (const std::string key : {"output.fields_every", "output.checkpoint_every"})
      if (document.value(key).empty()) document_.set(key + "=0", "compare");
    if (document.value("output.report").empty()) document_.set("output.report=false", "compare");
  }

  Compared run(std::vector<Assignments> all) {
    const bool from_line_up = all.empty();
    if (from_line_up) all = problem_.line_up(validate_case(document_));
    for (const auto& assignments : all) {
      validate_case(with(assignments));
      variants_.push_back({assignments, variant_name(problem_, assignments, from_line_up),
                           fmt::format("variant-{:02}", variants_.size() + 1)});
    }
    refuse_if_none_can_run();
    ranks::together([&] {
      if (!ranks::is_first()) return;
      folder_ = std::make_unique<ResultFolder>(path_);
      folder_->check_free({"comparison.csv", "report.html"});
      folder_->clear();
    });
    std::size_t width = 0;
    for (const Variant& variant : variants_) width = std::max(width, variant.name.size());
    if (varies_fidelity()) problem_.compared = fidelity_figures();
    console_.out << comparison_heading(width, problem_) << std::flush;
    std::vector<Variant> done;
    for (Variant& variant : variants_) {
      if (signal_ != 0) break;
      execute(variant);
      if (variant.status == "completed" && varies_fidelity())
        measure_against_finest(variant);
      else if (variant.status == "completed" && variant.result->outcome.x.size() > 0)
        measure(variant);
      console_.out << comparison_line(variant, width, problem_) << std::flush;
      done.push_back(variant);
      write("comparison.csv", [&] { return comparison_csv(done); });
    }
    write("report.html", [&] { return comparison_report(document_, done, problem_); });
    return {done, signal_};
  }

 private:
  Document with(const Assignments& assignments) const {
    Document document = document_;
    for (const auto& assignment : assignments) document.set(assignment, "--vary");
    return document;
  }

  /// A mistake that all variants share is the case's.
  void refuse_if_none_can_run() const {
    std::string first_message;
    for (const Variant& variant : variants_) {
      try {
        problem_.make(validate_case(with(variant.assignments)), {});
        return;
      } catch (const InputError& error) {
        if (first_message.empty()) first_message = error.what();
      }
    }
    throw InputError(first_message);
  }

  void write(const std::string& name, const std::function<std::string()>& text) {
    ranks::together([&] {
      if (folder_) folder_->write(name, text());
    });
  }

  void execute(Variant& variant) {
    if (!variant.status.empty()) return;
    ranks::together([&] {
      if (folder_) folder_->claim(variant.folder + "/.intima-results");
    });
    std::ostringstream unheard;
    try {
      variant.result = run_case(with(variant.assignments), {path_ / variant.folder, false, &cache_},
                                {unheard, unheard, false, console_.signal});
      variant.status = variant.result->summary["status"];
      variant.reason = variant.result->summary.value("message", "");
      signal_ = variant.result->signal;
      variant.iterations = read_iterations(path_ / variant.folder / "iterations.csv", {});
    } catch (const InputError& error) {
      variant.status = "refused";
      variant.reason = error.what();
    }
  }

  static std::array<ComparedFigure, 3> fidelity_figures() {
    return {{{"unknowns", "unknowns", "unknowns", "{:.0f}"},
             {"pressure_difference", "p (%)", "difference in pressure (%)", "{:.2f}"},
             {"flow_difference", "flow (%)", "difference in flow (%)", "{:.2f}"}}};
  }

  /// The variant's fidelity, and its other assignments.
  std::pair<double, Assignments> split_fidelity(const Variant& variant) const {
    std::pair<double, Assignments> parts;
    for (const auto& assignment : variant.assignments) {
      if (key_of(assignment) == problem_.fidelity_key)
        parts.first = parse_number(assignment.substr(assignment.find('=') + 1)).value_or(0);
      else
        parts.second.push_back(assignment);
    }
    return parts;
  }

  bool varies_fidelity() const {
    const Assignments& first = variants_.front().assignments;
    return std::any_of(first.begin(), first.end(), [&](const std::string& assignment) {
      return key_of(assignment) == problem_.fidelity_key;
    });
  }

  /// That is the finest of those that differ from it in nothing else, and complete.
  void measure_against_finest(Variant& variant) {
    const Assignments others = split_fidelity(variant).second;
    std::multimap<double, Variant*, std::greater<>> candidates;
    for (Variant& other : variants_)
      if (const auto [fidelity, rest] = split_fidelity(other); rest == others)
        candidates.emplace(fidelity, &other);
    for (const auto& [fidelity, finest] : candidates) {
      execute(*finest);
      if (signal_ != 0) return;
      if (finest->status != "completed") continue;
      variant.differences =
          waveform_differences(variant.result->waveforms, finest->result->waveforms);
      for (const auto& [quantity, difference] : variant.differences)
        variant.difference = std::max(variant.difference.value_or(0), difference);
      return;
    }
  }

  /// The reference keeps the variant's physics and discretisation.
  void measure(Variant& variant) {
    // Where the keys of the reference have no effect, as on a rigid wall, the first variant serves.
    if (const Outcome& outcome = variant.result->outcome;
        problem_.reference.empty() ||
        !variant.result->keys.contains(key_of(problem_.reference.front()))) {
      variant.difference = relative_difference(
          outcome, first_outcomes_.try_emplace(outcome.ordinate.name, outcome).first->second);
      return;
    }
    Assignments kept;
    for (const auto& assignment : variant.assignments)
      if (!problem_.same_reference(key_of(assignment))) kept.push_back(assignment);
    if (!references_.contains(kept)) {
      Variant reference{kept, "", fmt::format("reference-{:02}", references_.size() + 1)};
      for (const auto& assignment : problem_.reference) reference.assignments.push_back(assignment);
      if (std::is_permutation(variant.assignments.begin(), variant.assignments.end(),
                              reference.assignments.begin(), reference.assignments.end()))
        reference = variant;
      else
        execute(reference);
      references_[kept] =
          reference.status == "completed" ? std::optional(reference.result->outcome) : std::nullopt;
    }
    if (const auto& reference = references_.at(kept))
      variant.difference = relative_difference(variant.result->outcome, *reference);
    else
      variant.reason = "its reference run did not complete, so there is no difference to give.";
  }

  Document document_;
  Problem problem_;
  std::filesystem::path path_;
  const Console& console_;
  std::unique_ptr<ResultFolder> folder_;
  SolverCache cache_;
  std::vector<Variant> variants_;
  std::map<Assignments, std::optional<Outcome>> references_;
  std::map<std::string, Outcome> first_outcomes_;
  int signal_ = 0;
};

}  // namespace

double Variant::figure(const std::string& key) const {
  for (const auto& [quantity, share] : differences)
    if (key == quantity + "_difference") return 100 * share;
  return result ? figure_of(result->summary, key) : NAN;
}

std::vector<Assignments> combinations(const std::vector<std::string>& options) {
  std::vector<Assignments> all(options.empty() ? 0 : 1);
  for (const auto& option : options) {
    const std::string key(trim(key_of(option)));
    const auto equals = option.find('=');
    if (equals == std::string::npos || key.empty())
      throw InputError(
          fmt::format("--vary {}: write KEY=A,B,..., such as coupling.relaxation=aitken,iqn-ils.",
                      in_quotes(option)));
    std::vector<Assignments> longer;
    for (const auto& assignments : all) {
      for (const auto& earlier : assignments)
        if (key_of(earlier) == key)
          throw InputError(
              fmt::format("--vary: {} is varied twice. List all its values once.", key));
      for (const auto& value : split_values(option.substr(equals + 1))) {
        longer.push_back(assignments);
        longer.back().push_back(fmt::format("{}={}", key, trim(value)));
      }
    }
    if (longer.size() > most_variants)
      throw InputError(
          fmt::format("--vary: that makes over {} variants. Vary less.", most_variants));
    all = std::move(longer);
  }
  return all;
}

double relative_difference(const Outcome& outcome, const Outcome& reference) {
  Vector values = outcome.y;
  if (outcome.x.size() != reference.x.size() || outcome.x != reference.x)
    values = reference.x.unaryExpr([x = to_list(outcome.x), y = to_list(outcome.y)](double at) {
      return interpolate(x, y, at);
    });
  const double difference = reference.weights.dot((values - reference.y).cwiseAbs2());
  return difference == 0 ? 0
                         : std::sqrt(difference / reference.weights.dot(reference.y.cwiseAbs2()));
}

std::map<std::string, double> waveform_differences(const Table& waveforms, const Table& reference) {
  if (waveforms.rows.empty() || waveforms.columns.size() != reference.columns.size()) return {};
  const std::vector<double> times = to_list(waveforms.column(0));
  // By quantity: the reference's values, and the gaps to them.
  std::map<std::string, std::array<std::vector<double>, 2>> found;
  for (std::size_t i = 1; i < reference.columns.size(); ++i) {
    const std::string& name = reference.columns[i].name;
    auto& [values, gaps] = found[name.substr(0, name.find(' '))];
    const std::vector<double> own = to_list(waveforms.column(i));
    for (const auto& row : reference.rows) {
      values.push_back(row[i]);
      gaps.push_back(interpolate(times, own, row[0]) - row[i]);
    }
  }
  std::map<std::string, double> differences;
  for (const auto& [quantity, lists] : found) {
    const Vector values = to_vector(lists[0]);
    const double gap = to_vector(lists[1]).norm() / std::sqrt(values.size());
    const double size = values.lpNorm<Eigen::Infinity>();
    const double range = gap > 0 ? values.maxCoeff() - values.minCoeff() : 1;
    differences[quantity] = gap / (range > 1e-3 * size ? range : size);
  }
  return differences;
}

Compared run_variants(const Document& document, std::vector<Assignments> variants,
                      const std::filesystem::path& folder, const Console& console) {
  return Comparison(document, folder, console).run(std::move(variants));
}

int compare_variants(const Document& document, std::vector<Assignments> variants,
                     const std::filesystem::path& folder, const Console& console) {
  const Compared compared = run_variants(document, std::move(variants), folder, console);
  console.out << '\n' << comparison_notes(compared.variants);
  return compared.signal;
}

}  // namespace intima
