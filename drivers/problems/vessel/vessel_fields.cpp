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
  const auto& on_wall = wall.points();
  Triplets entries;
  for (int node = 0; node < space.velocity.size(); ++node) {
    const Point& point = space.velocity.points[node];
    const auto after = std::partition_point(on_wall.begin() + 1, on_wall.end() - 1,
                                            [&](const Point& p) { return p.x() < point.x(); });
    const Point& before = *(after - 1);
    const double share =
        std::clamp((point.x() - before.x()) / std::max(after->x() - before.x(), 1e-300), 0.0, 1.0);
    const double height = point.y() / ((1 - share) * before.y() + share * after->y());
    const auto i = static_cast<int>(after - on_wall.begin());
    entries.emplace_back(node, i - 1, height * (1 - share));
    entries.emplace_back(node, i, height * share);
  }
  warp_ = sparse_matrix(space.velocity.size(), wall.size(), entries);
}

Field VesselFields::fluid() const {
  const Space& space = vessel_.fluid.space();
  const Vector& solution = vessel_.fluid.solution();
  const auto& nodes = space.velocity.of_cell;
  const Matrix on_wall = vessel_.wall.in_plane(vessel_.wall.displacement());
  const auto warp_along = [&](Index d) -> Vector {
    if (const MovingDomain* domain = vessel_.fluid.domain())
      return domain->accepted().nodes.segment(d * warp_.rows(), warp_.rows());
    return warp_ * Vector(on_wall.row(d));
  };
  const std::array<Vector, 2> warp = {warp_along(0), warp_along(1)};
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
  const Wall& wall = vessel_.wall;
  Field field = line_field(wall.interface(), table);
  if (wall.solid() == nullptr) return field;
  const std::array<Matrix, 2> vectors = {wall.in_plane(wall.displacement()),
                                         wall.in_plane(wall.velocity())};
  for (Index k = 0; k < field.points.cols(); ++k)
    for (int q = 0; q < 2; ++q)
      field.quantities[q].values.col(k).head<2>() =
          vectors[q].col(k - k / (field.subdivisions + 1));
  return field;
}

Field VesselFields::solid() const {
  const Solid& solid = *vessel_.wall.solid();
  const Motion& motion = vessel_.wall.stepper().motion();
  const NodeSet& nodes = solid.space().velocity;
  const Index count = nodes.of_cell.size();
  const auto in_space = [&](const Vector& vector) {
    Matrix values = Matrix::Zero(3, count);
    values.topRows(2) = solid.by_cell(vector);
    return values;
  };
  const Matrix stress = solid.stresses(motion.displacement);
  Eigen::Matrix3Xd points(3, count);
  Matrix von_mises(1, count);
  Matrix layer(1, count);
  for (Index k = 0; k < count; ++k) {
    points.col(k) << nodes.points[nodes.of_cell(k)], 0;
    const Eigen::Array3d normal = stress.col(k).head<3>();
    von_mises(k) =
        std::sqrt(1.5 * (normal - normal.mean()).square().sum() + 3 * std::pow(stress(3, k), 2));
    layer(k) = solid.layer_of_cell()[k / nodes.of_cell.rows()];
  }
  return {"solid",
          2,
          solid.space().degree,
          false,
          points,
          {{"displacement", in_space(motion.displacement)},
           {"velocity", in_space(motion.velocity)},
           {"hoop_stress", stress.row(2)},
           {"von_mises_stress", von_mises},
           {"layer", layer}}};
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
  frame << line_ * vessel_.wall.normal_part(vessel_.wall.displacement()),
      evaluate(picture_, vessel_.fluid.solution()).array() + offset_;
  return frame;
}

}  // namespace intima
