#include "intima/drivers/report/report_page.h"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>

#include <fstream>

#include "intima/core/text.h"
#include "intima/drivers/embedded.h"

namespace intima {
namespace {

double shortened(double number, int digits) {
  return parse_number(fmt::format("{:.{}g}", number, digits)).value_or(NAN);
}

}  // namespace

std::string report_page(const Json& data) {
  std::string text = data.dump(-1, ' ', true, Json::error_handler_t::replace);
  boost::replace_all(text, "<", "\\u003c");  // Nothing in the data can end its script element.
  const auto& files = embedded_files();
  // The library's licence notice stays; its links do not, so that nothing looks like a fetch.
  std::string library(files.at("chart.js"));
  library = library.substr(0, library.find("//# sourceMappingURL"));
  boost::replace_all(library, "https://", "");
  return fmt::format(
      fmt::runtime(files.at("page.html")), fmt::arg("style", files.at("page.css")),
      fmt::arg("data", text), fmt::arg("library", library), fmt::arg("movie", files.at("movie.js")),
      fmt::arg("surface", files.at("surface.js")), fmt::arg("network", files.at("network.js")),
      fmt::arg("page", files.at("page.js")));
}

double figure_of(const Json& summary, const std::string& key) {
  return summary.contains(key) && summary[key].is_number() ? summary[key].get<double>() : NAN;
}

std::string axis_label(const Table::Column& column, UnitSystem units) {
  const std::string unit = unit_name(column.dimension, units);
  return unit.empty() ? column.name : fmt::format("{} ({})", column.name, unit);
}

void ThinnedCurve::add(double x, double y) {
  if (!std::isfinite(y)) return;
  const auto merge = [](Bucket& into, const Bucket& other) {
    if (other.lowest.second < into.lowest.second) into.lowest = other.lowest;
    if (other.highest.second >= into.highest.second) into.highest = other.highest;
  };
  if (count_ % width_ == 0 && buckets_.size() == 2 * (most_ / 4)) {
    for (std::size_t i = 0; i < buckets_.size() / 2; ++i) {
      buckets_[i] = buckets_[2 * i];
      merge(buckets_[i], buckets_[2 * i + 1]);
    }
    buckets_.resize(buckets_.size() / 2);
    width_ *= 2;
  }
  const Bucket point{{x, y}, {x, y}};
  if (count_++ % width_ == 0)
    buckets_.push_back(point);
  else
    merge(buckets_.back(), point);
}

Json ThinnedCurve::series(const std::string& name) const {
  Json points = Json::array();
  for (const Bucket& bucket : buckets_) {
    const auto& [first, second] = std::minmax(bucket.lowest, bucket.highest);
    points.push_back({shortened(first.first, 7), shortened(first.second, 6)});
    if (second != first)
      points.push_back({shortened(second.first, 7), shortened(second.second, 6)});
  }
  return {{"name", name}, {"points", points}};
}

Json make_chart(const std::string& title, const std::string& x, const std::string& y,
                const std::string& style) {
  return {{"title", title}, {"x", x}, {"y", y}, {"style", style}, {"series", Json::array()}};
}

void for_each_row(const std::filesystem::path& file,
                  const std::function<void(const std::vector<double>&)>& use) {
  for_each_row(file, use, -INFINITY);
}

void for_each_row(const std::filesystem::path& file,
                  const std::function<void(const std::vector<double>&)>& use, double from) {
  std::ifstream stream(file);
  std::string line;
  std::getline(stream, line);
  std::vector<double> row;
  while (std::getline(stream, line)) {
    if (parse_number(std::string_view(line).substr(0, line.find(','))).value_or(from) < from)
      continue;
    row.clear();
    for (const auto cell : split(line, ',')) row.push_back(parse_number(cell).value_or(NAN));
    use(row);
  }
}

IterationHistory read_iterations(const std::filesystem::path& file, const std::vector<int>& steps) {
  IterationHistory history;
  ThinnedCurve current;
  ThinnedCurve hardest;
  int step = 0;
  int count = 0;
  double time = 0;
  const auto end_step = [&] {
    if (count == 0) return;
    history.per_step.add(time, count);
    history.mean += (count - history.mean) / std::max(step, 1);
    if (count > history.most) {
      history.most = count;
      history.hardest_step = step;
      hardest = current;
    }
    if (std::find(steps.begin(), steps.end(), step) != steps.end())
      history.residuals[step] = current;
  };
  for_each_row(file, [&](const std::vector<double>& row) {
    if (row.size() < 4) return;
    if (row[2] == 1) {
      end_step();
      current = ThinnedCurve(300);
    }
    step = static_cast<int>(row[0]);
    time = row[1];
    count = static_cast<int>(row[2]);
    if (row[3] > 0) current.add(count, row[3]);
  });
  end_step();
  if (count == 0) return history;
  history.residuals[step] = current;
  history.residuals[history.hardest_step] = hardest;
  return history;
}

}  // namespace intima
