#include "intima/drivers/report/motion_view.h"

#include "intima/drivers/report/levels.h"
#include "intima/drivers/report/report_page.h"

namespace intima {

Json motion_view(const RunRecord& record) {
  const Scene& scene = record.scene;
  const Points& points = scene.shape.points;
  const Index n = points.cols();
  const Index coloured = scene.coloured < 0 ? n : scene.coloured;
  const int dimension = scene.shape.dimension;
  const Point3 middle = (points.rowwise().maxCoeff() + points.rowwise().minCoeff()) / 2;
  const double radius = (points.colwise() - middle).colwise().norm().maxCoeff();
  const auto in_units = [&](const Matrix& lengths) {
    std::vector<long> numbers;
    for (const double length : lengths.reshaped())
      numbers.push_back(std::lround(1e4 * length / radius));
    return numbers;
  };

  double largest = 0;
  for (const Vector& frame : record.movie.frames())
    largest = std::max(largest, frame.head(dimension * n).cwiseAbs().maxCoeff());
  // A fluid's cells would fold over.
  const bool magnifies = coloured == n && largest > 0 && largest < 0.02 * radius;
  const double factor =
      magnifies ? std::pow(10, std::floor(std::log10(0.25 * radius / largest))) : 1;
  Json view = {{"points", in_units(points.colwise() - middle)},
               {"corners", scene.shape.simplices},
               {"marks", Json::array()},
               {"flat", dimension == 2},
               {"magnified", factor},
               {"times", Json::array()},
               {"moves", Json::array()}};
  for (const double step : record.movie.steps())
    view["times"].push_back(record.timeline.time(static_cast<int>(step)));
  for (const Vector& frame : record.movie.frames())
    if (largest > 0)
      view["moves"].push_back(
          in_units(factor * frame.head(dimension * n).reshaped(n, dimension).transpose()));

  for (Index first = dimension * n; const Table::Column& column : scene.moving) {
    std::vector<double> sorted;
    for (const Vector& frame : record.movie.frames())
      for (const double value : frame.segment(first, coloured)) sorted.push_back(value);
    std::sort(sorted.begin(), sorted.end());
    const double lowest = sorted[sorted.size() / 100];
    const double highest = sorted[sorted.size() - 1 - sorted.size() / 100];
    Json quantity = {{"label", axis_label(column, record.settings.units())},
                     {"lowest", lowest},
                     {"highest", highest},
                     {"levels", 99}};
    for (const Vector& frame : record.movie.frames())
      quantity["frames"].push_back(in_levels(frame.segment(first, coloured), lowest, highest, 99));
    view["quantities"].push_back(quantity);
    first += n;
  }
  return view;
}

}  // namespace intima
