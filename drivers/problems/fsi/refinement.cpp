#include "intima/drivers/problems/fsi/refinement.h"

#include <Eigen/LU>

#include <numbers>
#include <set>

#include "intima/drivers/problem.h"
#include "intima/drivers/problems/fsi/regions.h"
#include "intima/meshes/regions/bisection.h"
#include "intima/meshes/volumes/point_search.h"

namespace intima {
namespace {

/// The Reynolds number, by the peak speed, of an edge that resolves the layer at a body's corners.
constexpr double resolved_reynolds = 5;
/// The most by which the cells are multiplied unasked.
constexpr double most_growth = 3;
/// How many times longer an edge may be for each size of the bodies that it lies from them.
constexpr double coarsening = 20;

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

/// The bodies are the solids, and the boundaries whose force is measured.
template <int dim>
std::function<double(const Point3&)> grading(const FlowCase& flow, const Mesh<dim>& mesh) {
  std::set<std::string> bodies = {Regions<dim>::interface, Regions<dim>::rigid};
  for (const auto& names : flow.forces) bodies.insert(names.begin(), names.end());
  std::vector<int> corners;
  for (const std::string& name : bodies)
    if (const auto found = mesh.boundaries.find(name); found != mesh.boundaries.end())
      corners.insert(corners.end(), found->second.data(),
                     found->second.data() + found->second.size());
  if (corners.empty()) return {};
  Points points = Points::Zero(3, std::ssize(corners));
  points.topRows<dim>() = mesh.vertices(Eigen::all, corners);
  const auto search = std::make_shared<PointSearch>(points);
  const double size = 2 * (points.colwise() - points.rowwise().mean()).colwise().norm().maxCoeff();
  return [=](const Point3& place) {
    return 1 + coarsening * (points.col(search->nearest(place)) - place).norm() / size;
  };
}

}  // namespace

template <int dim>
void refine_fluid(const Settings& settings, const FlowCase& flow, const Timeline& timeline,
                  Mesh<dim>& mesh) {
  const Value size = settings.value("mesh.cell_size");
  const auto cells = static_cast<double>(mesh.cells.cols());
  const auto allowance = grading(flow, mesh);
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
      const double length =
          size.number() * (allowance ? allowance(in_space(mesh.vertices.col(cell[0]))) : 1);
      count +=
          std::max(1.0, (dim == 2 ? 2 : 4) * std::abs(edges.determinant()) / std::pow(length, dim));
    }
    check_size(settings, "mesh.cell_size", 4.5 * count, 3000);
    bisect(mesh, {size.number(), allowance});
    return;
  }
  if constexpr (dim == 2) {
    const double speed = size.is("auto") && mesh.has_simplices() && flow.fluid.convects()
                             ? peak_speed(flow, timeline, mesh)
                             : 0;
    const double wanted = resolved_reynolds * flow.fluid.viscosity / (flow.fluid.density * speed);
    const double reached = speed > 0 ? bisect(mesh, {wanted, allowance, most_growth * cells}) : 0;
    if (static_cast<double>(mesh.cells.cols()) > cells)
      return settings.choose("mesh.cell_size", reached);
  }
  settings.choose("mesh.cell_size", "as-given");
}

template void refine_fluid(const Settings&, const FlowCase&, const Timeline&, Mesh<2>&);
template void refine_fluid(const Settings&, const FlowCase&, const Timeline&, Mesh<3>&);

}  // namespace intima
