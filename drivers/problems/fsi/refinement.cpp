#include "intima/drivers/problems/fsi/refinement.h"

#include <Eigen/LU>

#include <numbers>

#include "intima/drivers/problem.h"
#include "intima/meshes/regions/bisection.h"

namespace intima {
namespace {

/// The Reynolds number of an edge, by the peak speed, above which wakes and the layers at walls
/// lose a percent.
constexpr double resolved_reynolds = 30;

/// Of all that an inlet or a wall is given, in the plane.
double peak_speed(const FlowCase& flow, const Timeline& timeline, const Mesh<2>& mesh) {
  constexpr int samples = 64;
  double peak = 0;
  const auto sample = [&](const std::string& name, const BoundaryValue& velocity) {
    for (const auto& face : mesh.boundaries.at(name).colwise())
      for (int n = 0; n <= samples; ++n)
        peak = std::max(peak,
                        velocity(in_space(Point(mesh.vertices(Eigen::all, face).rowwise().mean())),
                                 timeline.time(timeline.steps) * n / samples)
                            .norm());
  };
  for (const InletSettings& inlet : flow.inlets) {
    if (inlet.type == InletSettings::Type::pressure) continue;
    double area = 0;
    for (const auto& face : mesh.boundaries.at(inlet.name).colwise()) {
      const Point from = mesh.vertices.col(face[0]);
      const Point to = mesh.vertices.col(face[1]);
      area += (to - from).norm() * (mesh.axisymmetric ? std::numbers::pi * (from.y() + to.y()) : 1);
    }
    // A parabola's peak over its mean.
    const double factor =
        (mesh.axisymmetric ? 2 : 1.5) / (inlet.type == InletSettings::Type::flow ? area : 1);
    sample(inlet.name, [&](const Point3& place, double t) -> Point3 {
      return inlet.at_point ? inlet.at_point(place, Point3::UnitX(), t)
                            : factor * inlet.signal(t) * Point3::UnitX();
    });
  }
  for (const BoundarySettings& wall : flow.boundaries)
    if (wall.type == BoundarySettings::Type::held && wall.value) sample(wall.name, wall.value);
  return peak;
}

}  // namespace

template <int dim>
void refine_fluid(const Settings& settings, const FlowCase& flow, const Timeline& timeline,
                  Mesh<dim>& mesh) {
  const Value size = settings.value("mesh.cell_size");
  const auto cells = static_cast<double>(mesh.cells.cols());
  if (size.is_number()) {
    if (!mesh.has_simplices())
      settings.refuse(
          "mesh.cell_size",
          "only triangles and tetrahedra are halved. Leave it out, or raise fluid.degree.");
    // Each cell is halved about so often.
    double count = 0;
    for (const auto& cell : mesh.cells.colwise()) {
      const Eigen::Matrix<double, dim, dim> edges =
          mesh.vertices(Eigen::all, cell.tail(dim)).colwise() - mesh.vertices.col(cell[0]);
      count += std::max(
          1.0, (dim == 2 ? 2 : 4) * std::abs(edges.determinant()) / std::pow(size.number(), dim));
    }
    check_size(settings, "mesh.cell_size", 4.5 * count, 3000);
    bisect(mesh, size.number(), INFINITY, FlowCase::interface);
    return;
  }
  if constexpr (dim == 2) {
    const double speed = size.is("auto") && mesh.has_simplices() && flow.fluid.convects()
                             ? peak_speed(flow, timeline, mesh)
                             : 0;
    const double wanted = resolved_reynolds * flow.fluid.viscosity / (flow.fluid.density * speed);
    const double reached = speed > 0 ? bisect(mesh, wanted, 2 * cells, FlowCase::interface) : 0;
    if (static_cast<double>(mesh.cells.cols()) > cells)
      return settings.choose("mesh.cell_size", reached);
  }
  settings.choose("mesh.cell_size", "as-given");
}

template void refine_fluid(const Settings&, const FlowCase&, const Timeline&, Mesh<2>&);
template void refine_fluid(const Settings&, const FlowCase&, const Timeline&, Mesh<3>&);

}  // namespace intima
