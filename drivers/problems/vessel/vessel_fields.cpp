#include "intima/drivers/problems/vessel/vessel_fields.h"

#include <unsupported/Eigen/KroneckerProduct>

#include "intima/drivers/results/line_field.h"

namespace intima {

VesselFields::VesselFields(const VesselCase& description, const Vessel& vessel)
    : vessel_(vessel), reference_pressure_(description.model.fluid.reference_pressure) {
  const Space& space = vessel.fluid.space();
  const Vector nodes = LagrangeBasis(space.degree).nodes();
  const LagrangeBasis pressure_basis(space.degree - 1);
  Matrix along(nodes.size(), space.degree);
  for (Index i = 0; i < nodes.size(); ++i) along.row(i) = pressure_basis.values(nodes[i]);
  pressure_at_nodes_ = Eigen::kroneckerProduct(along, along);

  // Straight lines between the wall's nodes are close enough for a picture.
  const Curve& wall = vessel.wall.interface();
  const std::vector<Point> normals = wall.normals();
  const auto& on_wall = wall.points();
  std::array<Triplets, 2> entries;
  for (int node = 0; node < space.velocity.size(); ++node) {
    const Point& point = space.velocity.points[node];
    const auto after = std::partition_point(on_wall.begin() + 1, on_wall.end() - 1,
                                            [&](const Point& p) { return p.x() < point.x(); });
    const Point& before = *(after - 1);
    const double share =
        std::clamp((point.x() - before.x()) / std::max(after->x() - before.x(), 1e-300), 0.0, 1.0);
    const double height = point.y() / ((1 - share) * before.y() + share * after->y());
    const auto i = static_cast<int>(after - on_wall.begin());
    for (int d = 0; d < 2; ++d) {
      entries[d].emplace_back(node, i - 1, height * (1 - share) * normals[i - 1][d]);
      entries[d].emplace_back(node, i, height * share * normals[i][d]);
    }
  }
  for (int d = 0; d < 2; ++d)
    warp_[d] = sparse_matrix(space.velocity.size(), wall.size(), entries[d]);
}

Field VesselFields::fluid() const {
  const Space& space = vessel_.fluid.space();
  const Vector& solution = vessel_.fluid.solution();
  const auto& nodes = space.velocity.of_cell;
  const std::array<Vector, 2> warp = {warp_[0] * vessel_.wall.displacement(),
                                      warp_[1] * vessel_.wall.displacement()};
  Eigen::Matrix3Xd points(3, nodes.size());
  Matrix velocity = points;
  Matrix displacement = points;
  for (Index k = 0; k < nodes.size(); ++k) {
    const int node = nodes(k);
    points.col(k) << space.velocity.points[node], 0;
    velocity.col(k) << solution[node], solution[space.velocity.size() + node], 0;
    displacement.col(k) << warp[0][node], warp[1][node], 0;
  }
  const Matrix pressure = pressure_at_nodes_ * space.pressure.of_cell.unaryExpr([&](int node) {
    return solution[space.velocity_size() + node] + reference_pressure_;
  });
  return {"fluid",
          2,
          space.degree,
          true,
          points,
          {{"velocity", velocity},
           {"pressure", pressure.reshaped().transpose()},
           {"displacement", displacement}}};
}

Field VesselFields::wall(const Table& table) const {
  return line_field(vessel_.wall.interface(), table);
}

VesselScene::VesselScene(const VesselCase& description, const Vessel& vessel)
    : vessel_(vessel),
      offset_(description.model.steady() ? 0 : description.model.fluid.reference_pressure) {
  const bool steady = description.model.steady();
  const int columns = steady ? 481 : 121;
  const int rows = steady ? 41 : 9;
  scene_ = {"wall displacement",
            steady ? "axial velocity" : "pressure",
            steady ? dimension::velocity : dimension::pressure,
            description.model.stations(columns),
            Vector::Zero(columns),
            Vector(columns),
            rows};
  std::vector<double> parameters;
  std::vector<Point> points(static_cast<std::size_t>(columns) * rows);
  const Curve& edge = vessel.fluid.interface();
  for (int i = 0; i < columns; ++i) {
    parameters.push_back(edge.parameter_at(scene_.x[i]));
    scene_.top[i] = edge.at(parameters.back()).point.y();
    for (int j = 0; j < rows; ++j)
      points[j * columns + i] = {scene_.x[i], scene_.top[i] * j / (rows - 1)};
  }
  line_ = vessel.wall.interface().interpolation(parameters);
  const PointValues values = point_values(vessel.fluid.space(), points);
  picture_ = steady ? values.velocity[0] : values.pressure;
}

Vector VesselScene::frame() const {
  Vector frame(line_.rows() + picture_.rows());
  frame << line_ * vessel_.wall.displacement(),
      evaluate(picture_, vessel_.fluid.solution()).array() + offset_;
  return frame;
}

}  // namespace intima
