#pragma once

#include <nlohmann/json.hpp>

#include <filesystem>
#include <functional>

#include "intima/drivers/simulation.h"

namespace intima {

/// The self-contained page for the data. All texts in the data stay text.
///
/// The data are {title, status, message, facts: [[name, text]], warnings, movie, surface, charts,
/// tables, case}; report/page.js draws whichever are there.
std::string report_page(const Json& data);

/// A number in a summary; NaN if it is absent or not finite.
double figure_of(const Json& summary, const std::string& key);

/// "pressure (Pa)".
std::string axis_label(const Table::Column& column, UnitSystem units);

/// Points of a curve, thinned as they come so that a long one keeps its peaks.
class ThinnedCurve {
 public:
  /// `most` bounds the number of points.
  explicit ThinnedCurve(std::size_t most) : most_(most) {}
  ThinnedCurve() = default;

  void add(double x, double y);
  /// {name, points}, with numbers of six digits.
  Json series(const std::string& name) const;

 private:
  struct Bucket {
    std::pair<double, double> lowest;
    std::pair<double, double> highest;
  };

  std::size_t most_ = 1200;
  std::size_t width_ = 1;
  std::size_t count_ = 0;
  std::vector<Bucket> buckets_;
};

/// An empty chart. `style` is "line", "from-zero", "count", "log" for a logarithmic y, or "log-log"
/// or "scatter" for two.
Json make_chart(const std::string& title, const std::string& x, const std::string& y,
                const std::string& style = "line");

/// Calls `use` with each row of numbers in a time series.
void for_each_row(const std::filesystem::path& file,
                  const std::function<void(const std::vector<double>&)>& use);
/// The same from a time on.
void for_each_row(const std::filesystem::path& file,
                  const std::function<void(const std::vector<double>&)>& use, double from);

/// What a report shows of iterations.csv.
struct IterationHistory {
  ThinnedCurve per_step;
  double mean = 0;
  int most = 0;
  int hardest_step = 0;
  /// The residuals of the hardest step, the last step and the steps asked for.
  std::map<int, ThinnedCurve> residuals;
};
IterationHistory read_iterations(const std::filesystem::path& file, const std::vector<int>& steps);

}  // namespace intima
