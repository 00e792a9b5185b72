#include "intima/drivers/problems/vessel/plane/plane_scene.h"

namespace intima {

PlaneScene::PlaneScene(const VesselModel& model, const Curve& wall, const Fluid* fluid)
    : fluid_(fluid), offset_(model.steady() ? 0 : model.fluid.reference_pressure) {
  const bool steady = model.steady();
  const int columns = steady ? 481 : 121;
  const int rows = fluid == nullptr ? 0 : steady ? 41 : 9;
  scene_ = {"wall displacement",
            steady ? "axial velocity" : "pressure",
            steady ? dimension::velocity : dimension::pressure,
            model.stations(columns),
            Vector::Zero(columns),
            Vector::Zero(columns),
            rows};
  std::vector<double> parameters;
  std::vector<Point> points(static_cast<std::size_t>(columns) * rows);
  const Curve& edge = fluid != nullptr ? fluid->interface() : wall;
  for (int i = 0; i < columns; ++i) {
    parameters.push_back(edge.parameter_at(scene_.x[i]));
    if (rows > 0) scene_.top[i] = edge.at(parameters.back()).point.y();
    for (int j = 0; j < rows; ++j)
      points[j * columns + i] = {scene_.x[i], scene_.top[i] * j / (rows - 1)};
  }
  line_ = wall.interpolation(parameters);
  if (fluid == nullptr) return;
  const PointValues<2> values(fluid->space(), points);
  picture_ = steady ? values.components[0] : values.pressure;
}

Vector PlaneScene::frame(const Vector& displacement) const {
  Vector frame(line_.rows() + picture_.rows());
  frame.head(line_.rows()) = line_ * displacement;
  if (fluid_ != nullptr)
    frame.tail(picture_.rows()) = evaluate(picture_, fluid_->solution()).array() + offset_;
  return frame;
}

}  // namespace intima
