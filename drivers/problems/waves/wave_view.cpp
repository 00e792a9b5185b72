#include "intima/drivers/problems/waves/wave_view.h"

namespace intima {

WaveScene::WaveScene(const WaveCase& waves, const WaveParticipant& fluid,
                     const WaveParticipant& solid) {
  constexpr double pixels = 20000;
  const WaveBox& box = waves.geometry.box;
  const Position size = box.high - box.low;
  const auto columns =
      static_cast<int>(std::clamp(std::sqrt(pixels * size.x() / size.y()), 20.0, 1000.0));
  scene_ = {"",
            "pressure",
            dimension::pressure,
            Vector::LinSpaced(columns, box.low.x(), box.high.x()),
            Vector::Constant(columns, box.low.y()),
            Vector::Constant(columns, box.high.y()),
            static_cast<int>(pixels) / columns};
  scene_.up = waves.geometry.exchanged ? 'z' : 'y';
  for (const auto& edge : waves.meshes[1].interface) {
    const Arc arc = waves.meshes[1].arc(edge);
    for (int part = 0, parts = waves.dual ? 1 : 3; part < parts; ++part) {
      const Point from = arc.point(1.0 * part / parts);
      const Point to = arc.point((part + 1.0) / parts);
      if (box.contains({(from.x() + to.x()) / 2, (from.y() + to.y()) / 2, box.low.z()}))
        scene_.outline.push_back({from.x(), from.y(), to.x(), to.y()});
    }
  }
  // Just off the rows' places, so that no point lies in both media.
  std::vector<Position> points;
  for (const double y : Vector(Vector::LinSpaced(scene_.rows, box.low.y() + 1e-5 * size.y(),
                                                 box.high.y() - 2e-5 * size.y())))
    for (const double x : scene_.x) points.emplace_back(x, y, waves.source.centre.z());
  samplers_ = {fluid.sampler(points), solid.sampler(points)};
}

Vector WaveScene::frame() const {
  const Matrix in_fluid = samplers_[0]();
  return (in_fluid + samplers_[1]()).row(0);
}

Field wave_field(const WaveGeometry& geometry, const WaveParticipant& medium) {
  Field field = medium.field();
  if (!geometry.exchanged) return field;
  // Exchanging the cells' own axes as well keeps them right-handed.
  const Index n = field.subdivisions + 1;
  std::vector<Index> order(field.points.cols());
  for (Index k = 0; k < field.points.cols(); ++k)
    order[k] = k - k % (n * n * n) + k % n + k / n % n * n * n + k / (n * n) % n * n;
  const std::array<int, 3> axes = {0, 2, 1};
  field.points = Matrix(field.points(axes, order));
  for (auto& [name, values] : field.quantities)
    values = values.rows() == 3 ? Matrix(values(axes, order)) : Matrix(values(Eigen::all, order));
  return field;
}

}  // namespace intima
