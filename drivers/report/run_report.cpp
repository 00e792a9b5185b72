#include "intima/drivers/report/run_report.h"

#include <fmt/format.h>

#include "intima/drivers/report/levels.h"
#include "intima/drivers/report/motion_view.h"
#include "intima/drivers/report/report.h"

namespace intima {
namespace {

/// Frames as whole numbers from 0 to `levels`, between the lowest and the highest value of all.
/// `clipped` lets the largest values saturate, since a point source would hide its own waves.
Json quantised(const Movie& movie, Index first, Index count, int levels, bool clipped = false) {
  double lowest = INFINITY;
  double highest = -INFINITY;
  for (const Vector& frame : movie.frames()) {
    lowest = std::min(lowest, frame.segment(first, count).minCoeff());
    highest = std::max(highest, frame.segment(first, count).maxCoeff());
  }
  if (clipped) {
    std::vector<double> sizes;
    for (const Vector& frame : movie.frames())
      for (const double value : frame.segment(first, count)) sizes.push_back(std::abs(value));
    const auto bound = sizes.begin() + std::ssize(sizes) * 993 / 1000;
    std::nth_element(sizes.begin(), bound, sizes.end());
    highest = *bound > 0 ? *bound : std::max(highest, -lowest);
    lowest = -highest;
  }
  Json frames = Json::array();
  for (const Vector& frame : movie.frames())
    frames.push_back(in_levels(frame.segment(first, count), lowest, highest, levels));
  return {{"lowest", lowest}, {"highest", highest}, {"levels", levels}, {"frames", frames}};
}

Json movie_data(const RunRecord& record) {
  const Scene& scene = record.scene;
  const UnitSystem units = record.settings.units();
  Json data = {{"x", to_list(scene.x)},     {"bottom", to_list(scene.bottom)},
               {"top", to_list(scene.top)}, {"up", scene.up},
               {"outline", scene.outline},  {"length_unit", unit_name(dimension::length, units)},
               {"times", Json::array()}};
  for (const double step : record.movie.steps())
    data["times"].push_back(record.timeline.time(static_cast<int>(step)));
  const Index on_line = scene.line_name.empty() ? 0 : scene.x.size();
  if (on_line > 0) {
    data["line"] = quantised(record.movie, 0, on_line, 999);
    data["line"]["label"] = axis_label({scene.line_name, dimension::length}, units);
  }
  if (scene.rows > 0) {
    data["picture"] = quantised(record.movie, on_line, scene.rows * scene.x.size(),
                                on_line > 0 ? 255 : 98, on_line == 0);
    data["picture"]["name"] = scene.picture_name;
    data["picture"]["label"] = axis_label({scene.picture_name, scene.picture_dimension}, units);
  }
  return data;
}

}  // namespace

Facts summary_facts(const Json& summary) {
  const auto number = [&](const char* name) { return figure_of(summary, name); };
  const bool steady = summary.contains("steady");
  Facts facts;
  const bool picard = summary.contains("picard_iterations");
  if (steady)
    facts.emplace_back(
        picard ? "Picard iterations" : "Newton iterations",
        fmt::format("{}, in {:.3g} s", number(picard ? "picard_iterations" : "newton_iterations"),
                    number("seconds")));
  else
    facts.emplace_back("steps", fmt::format("{} to t = {:g} s, in {:.3g} s", number("steps"),
                                            number("time"), number("seconds")));
  facts.emplace_back("unknowns", summary["unknowns"].dump());
  if (!steady && number("fluid_solves_per_step") > 0)
    facts.emplace_back("fluid solves a step",
                       fmt::format("{:.2f}", number("fluid_solves_per_step")));
  if (summary.contains("cycle_mean_change"))
    facts.emplace_back(
        "periodic after",
        fmt::format("{} cycles, in the mean to {:.2g}, with a scatter of {:.2g}", number("cycles"),
                    number("cycle_mean_change"), number("cycle_change")));
  else if (summary.contains("periodic") && summary.contains("cycle_change"))
    facts.emplace_back(summary["periodic"] ? "periodic after" : "not periodic after",
                       fmt::format("{} cycles, the last changing by {:.2g}", number("cycles"),
                                   number("cycle_change")));
  if (const Problem& problem = problem_named(summary["problem"]); problem.add_facts)
    problem.add_facts(summary, facts);
  return facts;
}

std::string run_report(const RunRecord& record) {
  Report report(record);
  if (const Problem& problem = problem_of(record.settings.document()); problem.draw)
    problem.draw(report);
  Json facts = Json::array();
  for (const auto& [name, text] : summary_facts(record.summary))
    facts.push_back(Json::array({name, text}));
  const bool has_frames = !record.movie.frames().empty();
  const bool on_triangles = has_frames && !record.scene.moving.empty();
  return report_page({{"title", record.settings.document().file().filename().string()},
                      {"status", record.summary["status"]},
                      {"message", record.summary.value("message", "")},
                      {"facts", facts},
                      {"warnings", record.summary["warnings"]},
                      {"movie", has_frames && !on_triangles ? movie_data(record) : Json()},
                      {"surface", on_triangles ? motion_view(record) : report.surface()},
                      {"charts", report.charts()},
                      {"tables", report.tables()},
                      {"case", record.settings.toml()}});
}

}  // namespace intima
