#include "intima/drivers/report/surface_view.h"

#include <nlohmann/json.hpp>

#include "intima/drivers/report/levels.h"

namespace intima {
namespace {

constexpr std::size_t most_triangles_drawn = 60000;

}  // namespace

SurfaceView::SurfaceView(const Field& field)
    : middle_((field.points.rowwise().maxCoeff() + field.points.rowwise().minCoeff()) / 2) {
  points_ = field.points.colwise() - middle_;
  scale_ = 2000 / points_.colwise().norm().maxCoeff();
  points_ *= scale_;
  double width = 1;
  do {
    merge(field, width);
    width *= 1.5;
  } while (corners_.size() > 3 * most_triangles_drawn);
  points_ = points_ * means_.transpose();
}

void SurfaceView::merge(const Field& field, double width) {
  std::map<std::array<long, 3>, int> boxes;
  Triplets entries;
  for (Index node = 0; node < points_.cols(); ++node) {
    const Eigen::Vector3d at = points_.col(node) / width;
    const std::array<long, 3> box = {std::lround(at[0]), std::lround(at[1]), std::lround(at[2])};
    entries.emplace_back(boxes.try_emplace(box, boxes.size()).first->second, node, 1);
  }
  means_ = sparse_matrix(std::ssize(boxes), points_.cols(), entries);
  means_ = diagonal_matrix(Vector(means_ * Vector::Ones(points_.cols())).cwiseInverse()) * means_;
  corners_.clear();
  for (std::size_t first = 0; first < field.simplices.size(); first += 3) {
    const auto corner = [&](int i) { return entries[field.simplices[first + i]].row(); };
    if (corner(0) != corner(1) && corner(1) != corner(2) && corner(2) != corner(0))
      corners_.insert(corners_.end(), {corner(0), corner(1), corner(2)});
  }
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
