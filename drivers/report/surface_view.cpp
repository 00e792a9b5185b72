#include "intima/drivers/report/surface_view.h"

#include <nlohmann/json.hpp>

#include "intima/drivers/report/levels.h"

namespace intima {
namespace {

constexpr std::size_t most_triangles_drawn = 60000;

}  // namespace

SparseMatrix merge_nearby_points(Field& field, std::size_t most_triangles, Index apart) {
  const Point3 middle = (field.points.rowwise().maxCoeff() + field.points.rowwise().minCoeff()) / 2;
  const double radius = (field.points.colwise() - middle).colwise().norm().maxCoeff();
  for (double width = radius / 2000;; width *= 1.5) {
    std::map<std::array<long, 4>, int> boxes;
    Triplets entries;
    for (Index node = 0; node < field.points.cols(); ++node) {
      const Point3 at = (field.points.col(node) - middle) / width;
      const std::array<long, 4> box = {std::lround(at[0]), std::lround(at[1]), std::lround(at[2]),
                                       node < apart};
      entries.emplace_back(boxes.try_emplace(box, boxes.size()).first->second, node, 1);
    }
    std::vector<int> corners;
    for (std::size_t first = 0; first < field.simplices.size(); first += 3) {
      const auto corner = [&](int i) { return entries[field.simplices[first + i]].row(); };
      if (corner(0) != corner(1) && corner(1) != corner(2) && corner(2) != corner(0))
        corners.insert(corners.end(), {corner(0), corner(1), corner(2)});
    }
    if (corners.size() > 3 * most_triangles) continue;
    SparseMatrix means = sparse_matrix(std::ssize(boxes), field.points.cols(), entries);
    means = diagonal_matrix(Vector(means * Vector::Ones(means.cols())).cwiseInverse()) * means;
    field.points = Points(field.points * means.transpose());
    field.simplices = std::move(corners);
    return means;
  }
}

SurfaceView::SurfaceView(const Field& field)
    : middle_((field.points.rowwise().maxCoeff() + field.points.rowwise().minCoeff()) / 2),
      scale_(2000 / (field.points.colwise() - middle_).colwise().norm().maxCoeff()) {
  Field merged{.points = field.points, .simplices = field.simplices};
  means_ = merge_nearby_points(merged, most_triangles_drawn);
  points_ = scale_ * (merged.points.colwise() - middle_);
  corners_ = std::move(merged.simplices);
}

Json SurfaceView::shape() const {
  std::vector<long> points;
  for (const double coordinate : points_.reshaped()) points.push_back(std::lround(coordinate));
  return {{"points", points},
          {"corners", corners_},
          {"quantities", Json::array()},
          {"marks", Json::array()}};
}

Json SurfaceView::mark(const std::string& name, const Eigen::Vector3d& point) const {
  return {{"name", name}, {"point", to_list((scale_ * (point - middle_)).array().round())}};
}

Json SurfaceView::quantity(const std::string& label, const Vector& values) const {
  const Vector merged =
      means_ * values.unaryExpr([](double value) { return std::isfinite(value) ? value : 0; });
  std::vector<double> sorted = to_list(merged);
  std::sort(sorted.begin(), sorted.end());
  const double lowest = sorted[sorted.size() / 100];
  const double highest = sorted[sorted.size() - 1 - sorted.size() / 100];
  return {{"label", label},
          {"lowest", lowest},
          {"highest", highest},
          {"levels", 255},
          {"values", in_levels(merged, lowest, highest, 255)}};
}

}  // namespace intima
