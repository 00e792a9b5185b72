#include "intima/drivers/commands/comparison.h"

#include <fmt/format.h>

#include <sstream>

#include "intima/core/numerics/communicator.h"
#include "intima/core/settings/profile.h"
#include "intima/core/text.h"
#include "intima/drivers/report/comparison_report.h"
#include "intima/drivers/results/result_folder.h"
#include "intima/linalg/solver_cache.h"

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

bool is_resolution(const std::string& key) {
  return key.starts_with("mesh.") || key.ends_with(".cells") || key.ends_with(".degree") ||
         key == "time.step" || key == "time.substeps" || key == "wall.cells_across";
}

/// Unknowns times steps per time.
double fineness(const Variant& variant) {
  const Json& summary = variant.result->summary;
  const double step = summary.value("time_step", 0.0);
  return summary.value("unknowns", 0.0) * summary.value("substeps", 1.0) / (step > 0 ? step : 1);
}

/// The relative L2 difference of the drop in pressure between the last two places.
double drop_difference(const Table& waveforms, const Table& reference) {
  const auto drop = [](const Table& table) -> Outcome {
    const std::size_t n = table.columns.size();
    return {{},
            {},
            table.column(0),
            table.column(n - 4) - table.column(n - 2),
            Vector::Ones(std::ssize(table.rows))};
  };
  return relative_difference(drop(waveforms), drop(reference));
}

class Comparison {
  /// What a variant is measured against: a run of its own physics with an exact coupling, or
  /// another variant.
  enum class Measure { coupling, highest_fidelity, finest, first };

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
    if (!from_line_up) choose_measure();
    console_.out << comparison_heading(width, problem_) << std::flush;
    std::vector<Variant> done;
    for (Variant& variant : variants_) {
      if (signal_ != 0 && variant.status.empty()) continue;
      execute(variant);
      if (variant.status == "completed" && measure_ != Measure::coupling)
        measure_against_variant(variant);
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

  bool varies(const std::function<bool(const std::string& key)>& is_meant) const {
    const Assignments& first = variants_.front().assignments;
    return std::ranges::any_of(variants_, [&](const Variant& variant) {
      return std::ranges::any_of(variant.assignments, [&](const std::string& assignment) {
        return is_meant(key_of(assignment)) && std::ranges::count(first, assignment) == 0;
      });
    });
  }

  void choose_measure() {
    const auto choose = [this](Measure measure, const auto& is_meant) {
      if (measure_ != Measure::coupling || !varies(is_meant)) return;
      measure_ = measure;
      is_measured_ = is_meant;
    };
    const bool couplings = problem_.same_reference && varies(problem_.same_reference);
    choose(Measure::highest_fidelity,
           [this](const std::string& key) { return key == problem_.fidelity_key; });
    choose(Measure::finest, is_resolution);
    choose(Measure::first, [](const std::string& key) { return key.starts_with("geometry."); });
    if (!couplings) choose(Measure::first, [](const std::string& /*key*/) { return true; });
    const ComparedFigure flow = {"flow_difference", "flow (%)", "difference in flow (%)", "{:.2f}"};
    if (measure_ == Measure::highest_fidelity)
      problem_.compared = {
          {{{"unknowns", "unknowns", "unknowns", "{:.0f}"},
            {"pressure_difference", "p (%)", "difference in pressure (%)", "{:.2f}"},
            flow}}};
    else if (measure_ != Measure::coupling && !couplings && !problem_.fidelity_key.empty())
      problem_.compared = {
          {{flow,
            {"drop_difference", "dp (%)", "difference in pressure drop (%)", "{:.2f}"},
            {"tawss_difference", "WSS (%)", "difference in TAWSS (%)", "{:.2f}"}}}};
  }

  /// Of the variants that complete, and differ from this one only in what is measured.
  const Variant* reference_among_variants(const Variant& variant) {
    const auto others = [this](Assignments assignments) {
      std::erase_if(assignments,
                    [this](const std::string& one) { return is_measured_(key_of(one)); });
      return assignments;
    };
    std::multimap<double, Variant*, std::greater<>> candidates;
    for (Variant& other : variants_) {
      if (others(other.assignments) != others(variant.assignments)) continue;
      if (measure_ == Measure::finest && signal_ == 0) execute(other);
      double rank = measure_ == Measure::finest && other.result ? fineness(other) : 0;
      if (measure_ == Measure::highest_fidelity)
        rank =
            parse_number(with(other.assignments).value(problem_.fidelity_key).toml()).value_or(0);
      candidates.emplace(rank, &other);
    }
    for (const auto& [rank, candidate] : candidates) {
      if (signal_ == 0) execute(*candidate);
      if (signal_ != 0) return nullptr;
      if (candidate->status == "completed") return candidate;
    }
    return nullptr;
  }

  void measure_against_variant(Variant& variant) {
    const Variant* reference = reference_among_variants(variant);
    if (reference == nullptr) return;
    const RunResult& own = *variant.result;
    const RunResult& other = *reference->result;
    variant.reference = reference->name;
    auto& differences = variant.differences = waveform_differences(own.waveforms, other.waveforms);
    if (measure_ != Measure::highest_fidelity) {
      if (!differences.empty() && own.waveforms.columns.size() > 4)
        differences["drop"] = drop_difference(own.waveforms, other.waveforms);
      if (const double shear = other.summary.value("tawss", 0.0); shear > 0)
        differences["tawss"] = std::abs(own.summary.value("tawss", 0.0) / shear - 1);
      // At the end of a cycle the wall may be all but at rest, and tells nothing.
      if ((differences.empty() || other.summary.value("cycles", 0) == 0) &&
          own.outcome.x.size() > 0 && own.outcome.ordinate.name == other.outcome.ordinate.name)
        variant.difference = relative_difference(own.outcome, other.outcome);
    }
    for (const auto& [quantity, difference] : differences)
      variant.difference = std::max(variant.difference.value_or(0), difference);
  }

  /// The reference keeps the variant's physics and discretisation.
  void measure(Variant& variant) {
    // Where the keys of the reference have no effect, as on a rigid wall, the first variant serves.
    if (const Outcome& outcome = variant.result->outcome;
        problem_.reference.empty() ||
        !variant.result->keys.contains(key_of(problem_.reference.front()))) {
      const Variant& first = *firsts_.try_emplace(outcome.ordinate.name, &variant).first->second;
      variant.difference = relative_difference(outcome, first.result->outcome);
      variant.reference = first.name;
      return;
    }
    variant.reference = variant_name(problem_, problem_.reference, false);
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
  std::map<std::string, const Variant*> firsts_;  ///< By the kind of their outcome.
  Measure measure_ = Measure::coupling;
  std::function<bool(const std::string& key)> is_measured_;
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
