#include "intima/drivers/problems/fsi/motion_scene.h"

#include "intima/core/numerics/communicator.h"
#include "intima/drivers/report/surface_view.h"
#include "intima/meshes/regions/outer_faces.h"
#include "intima/quantities/observers/region_states.h"

namespace intima {

template <int dim>
MotionScene<dim>::MotionScene(const FsiModel<dim>& model) : model_(model) {
  const Regions<dim>& regions = model.description.regions;
  const bool shows_fluid = model.flow && (dim == 2 || !model.body);
  Field shape{.dimension = dim};
  if (shows_fluid)
    fluid_nodes_ = owned_nodes(model.flow->space(), add_triangles(*regions.fluid, shape));
  const Index first_solid = shape.points.cols();
  if (model.body)
    solid_nodes_ = owned_nodes(model.body->space(), add_triangles(*regions.solid, shape));
  const Index count = shape.points.cols();
  means_ = merge_nearby_points(shape, 8000, first_solid);
  scene_.shape = std::move(shape);
  if (!shows_fluid) {
    scene_.moving = {{"displacement", dimension::length}};
    return;
  }
  scene_.moving = {{"speed", dimension::velocity}, {"pressure", dimension::pressure}};
  if (dim == 3) std::swap(scene_.moving[0], scene_.moving[1]);
  scene_.coloured = (means_ * (Vector::LinSpaced(count, 0, count - 1).array() < first_solid)
                                  .template cast<double>()
                                  .matrix())
                        .count();
}

template <int dim>
std::vector<int> MotionScene<dim>::add_triangles(const Mesh<dim>& mesh, Field& shape) const {
  const Eigen::MatrixXi polygons =
      dim == 2 ? mesh.cells : corners_of<dim>(OuterFaces<dim>(mesh), [](int) { return true; });
  std::vector<int> points(mesh.vertices.cols(), -1);
  Index count = shape.points.cols();
  shape.points.conservativeResize(3, count + mesh.vertices.cols());
  for (Index k = 0; k < polygons.cols(); ++k) {
    for (const int i :
         polygons.rows() == 3 ? std::vector{0, 1, 2} : std::vector{0, 1, 3, 0, 3, 2}) {
      int& point = points[polygons(i, k)];
      if (point < 0)
        shape.points.col(point = count++) = in_space(mesh.vertices.col(polygons(i, k)));
      shape.simplices.push_back(point);
    }
  }
  shape.points.conservativeResize(3, count);
  return points;
}

template <int dim>
std::vector<std::array<int, 2>> MotionScene<dim>::owned_nodes(const Space<dim>& space,
                                                              const std::vector<int>& points) {
  const Eigen::MatrixXi corners = space.corner_nodes();
  std::map<int, int> nodes;
  for (Index k = 0; k < space.vertices.size(); ++k) {
    const int node = corners(k);
    if (points[space.vertices(k)] >= 0 && space.owned[node] != 0)
      nodes[points[space.vertices(k)]] = node;
  }
  std::vector<std::array<int, 2>> pairs;
  pairs.reserve(nodes.size());
  for (const auto& [point, node] : nodes) pairs.push_back({point, node});
  return pairs;
}

template <int dim>
Vector MotionScene<dim>::frame() const {
  Matrix values = Matrix::Zero(means_.cols(), dim + std::ssize(scene_.moving));
  const auto vector_at = [](const Space<dim>& space, const Vector& local,
                            int node) -> PointIn<dim> {
    return local(Eigen::seqN(node, Eigen::fix<dim>, space.nodes.size()));
  };
  if (!fluid_nodes_.empty()) {
    const Flow<dim>& flow = *model_.flow;
    Vector pressures(flow.space().nodes.size());
    pressures(flow.space().nodes.of_cell.reshaped()) =
        pressures_by_cell(flow.space(), flow.flow()).reshaped();
    for (const auto [point, node] : fluid_nodes_) {
      const Point shown(vector_at(flow.space(), flow.flow(), node).norm(), pressures[node]);
      values.row(point) << vector_at(flow.space(), flow.displacement(), node).transpose(),
          shown[dim - 2], shown[3 - dim];
    }
  }
  for (const auto [point, node] : solid_nodes_) {
    const PointIn<dim> moved =
        vector_at(model_.body->space(), model_.body->motion().displacement, node);
    values.row(point).head(dim) = moved;
    if (scene_.moving.size() == 1) values(point, dim) = moved.norm();
  }
  ranks::sum(values.data(), values.size());
  return Matrix(means_ * values).reshaped();
}

template class MotionScene<2>;
template class MotionScene<3>;

}  // namespace intima
