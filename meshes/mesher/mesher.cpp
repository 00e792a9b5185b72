#include "intima/meshes/mesher/mesher.h"

#include <fmt/format.h>

#include <set>

#include "intima/core/error.h"
#include "intima/linalg/graph.h"
#include "intima/meshes/mesher/gmsh_filling.h"
#include "intima/meshes/mesher/layers.h"
#include "intima/meshes/mesher/limbs/sweep.h"
#include "intima/meshes/mesher/quality.h"
#include "intima/meshes/mesher/throats.h"
#include "intima/meshes/surfaces/repair.h"
#include "intima/meshes/volumes/mesh_check.h"

namespace intima {
namespace {

constexpr float goal_of_core = 0.35F;  ///< The sine of 20 degrees.

/// A fold within a few triangles does not count, since remeshing irons it out.
void check_crossings(const VesselSurface& surface, const std::vector<Triangle>& triangles,
                     const TriangleSearch& search) {
  const Graph ring = Graph::joining(surface.walls.mesh.points.cols(), triangles);
  const auto is_far = [&](const TriangleSearch::Crossing& crossing) {
    std::set<int> near = {crossing.from, crossing.to};
    for (int hop = 0; hop < 3; ++hop)
      for (const int node : std::set(near)) near.insert(ring[node].begin(), ring[node].end());
    return !near.contains(triangles[crossing.hit.triangle][0]);
  };
  for (const auto& crossing : search.crossings(1, is_far))
    refuse_at(surface.walls.file, crossing.hit.point,
              "the surface passes through itself. Part the two walls there, or join them into one; "
              "if a flow extension is in the way, shorten it.");
}

/// Where a wall is hardest to fill.
Point3 sharpest_fold(const Points& points, const std::vector<Triangle>& triangles) {
  const Shell shell(points, triangles);
  std::pair<double, int> sharpest = {2, 0};
  for (int edge = 0; edge < shell.edges(); ++edge)
    if (const int other = shell.opposite[edge]; other > edge)
      sharpest = std::min(
          sharpest,
          {shell.area_vector(edge / 3).normalized().dot(shell.area_vector(other / 3).normalized()),
           edge});
  return points.col(shell.from(sharpest.second));
}

void fill_core(const VesselSurface& surface, const EvenWall& wall, double cells, VolumeMesh& mesh) {
  const int first = static_cast<int>(mesh.points.cols() - wall.points.cols());
  // Gmsh's tolerances suit a model of about unit size near the origin.
  const Point3 origin = wall.points.rowwise().mean();
  const double unit = surface.widest();
  Hollow hollow{(mesh.points.rightCols(wall.points.cols()).colwise() - origin) / unit,
                wall.triangles,
                wall.rims,
                {},
                cells};
  for (const VesselSurface::Cap& cap : surface.caps) hollow.normals.push_back(cap.normal);
  Filling filling;
  try {
    filling = fill_with_gmsh(hollow);
  } catch (const InputError& error) {
    throw InputError(fmt::format(
        "{}: it cannot be filled with cells: {}. Its sharpest fold is at {}. Smooth the surface "
        "there, or try another mesh.cell_size or fewer mesh.layers.",
        surface.walls.file, error.what(),
        point_text(origin + unit * sharpest_fold(hollow.points, wall.triangles))));
  }
  Index node = mesh.points.cols();
  mesh.points.conservativeResize(3, node + std::ssize(filling.points));
  for (const Point3& point : filling.points) mesh.points.col(node++) = origin + unit * point;
  for (std::size_t cap = 0; cap < filling.discs.size(); ++cap)
    for (const auto& [a, b, c] : filling.discs[cap])
      mesh.faces[cap].triangles.push_back({first + a, first + b, first + c});
  for (Tetrahedron cell : filling.cells) {
    for (int& corner : cell) corner += first;
    if (mesh.volume(cell) < 0) std::swap(cell[0], cell[1]);
    mesh.cells.push_back(cell);
  }
}

/// Each new triangle and node takes the face and the fields of the nearest old place.
void add_walls(const VolumeMesh& given, const SlicedWall& old, const std::vector<Triangle>& wall,
               VolumeMesh& mesh) {
  const Surface made(mesh.points, wall);
  std::vector<std::size_t> face_of;
  for (const VolumeMesh::Face& face : given.faces) {
    face_of.resize(face_of.size() + face.triangles.size(), mesh.faces.size());
    mesh.faces.push_back({face.name, face.number});
  }
  for (std::size_t t = 0; const Triangle& triangle : made.triangles) {
    const Point3 middle = made.points(Eigen::all, triangle).rowwise().mean();
    const int near = given.faces.size() > 1
                         ? old.search.nearest(middle, made.area_vector(triangle)).triangle
                         : 0;
    mesh.faces[face_of[std::max(near, 0)]].triangles.push_back(wall[t++]);
  }
  for (const auto& [name, values] : given.fields)
    mesh.fields[name].setConstant(mesh.points.cols(), NAN);
  for (Index node = 0; node < made.size() && !given.fields.empty(); ++node) {
    const TriangleSearch::Hit hit =
        old.search.nearest(made.points.col(node), made.fluxes.col(node));
    for (const auto& [name, values] : given.fields)
      mesh.fields[name][made.nodes[node]] =
          hit.weights.dot(values(old.shell.triangles[std::max(hit.triangle, 0)]));
  }
}

/// The least angle of a right prism's cells in the first layer, in degrees.
double usual_angle(const MeshingPlan& plan) {
  return 50 * layer_thickness(0, std::max(plan.layers, 3));
}

struct Attempt {
  VolumeMesh mesh;
  double least_angle = 0;  ///< Of the cells that are not swept.
};

/// All that the limbs leave. The mesh has a face for each cap, or for the cut of its limb.
EvenWall fill_junctions(VesselSurface surface, const SlicedWall& whole,
                        const std::vector<Limb>& limbs, const RemeshPlan& sizes, int layers,
                        VolumeMesh& mesh) {
  std::vector<Cut> cuts;
  cuts.reserve(limbs.size());
  for (const Limb& limb : limbs) cuts.push_back(limb.cut.value());
  for (auto limb = limbs.begin(); auto& cap : cut_off(whole.shell, cuts, surface.walls.mesh)) {
    VesselSurface::Cap& own = surface.caps[limb++->cap];
    std::tie(cap.name, cap.number) = std::tie(own.name, own.number);
    own = std::move(cap);
  }
  EvenWall wall =
      remesh(surface, SlicedWall(surface.walls.mesh.points, surface.wall_triangles()), sizes);
  for (const auto& crossing : TriangleSearch(wall.points, wall.triangles).crossings(1))
    refuse_at(surface.walls.file, crossing.hit.point,
              "two walls are so near, or the surface is so folded, that its new triangles cross. "
              "Part or smooth the walls there, or take a smaller mesh.cell_size.");
  mesh = grow_layers(wall, surface.caps, layers);
  std::vector<float> goals;
  for (int layer = 0; layer < layers; ++layer)
    goals.resize(goals.size() + 3 * wall.triangles.size(),
                 std::min(static_cast<float>(0.65 * layer_thickness(layer, layers)), goal_of_core));
  fill_core(surface, wall,
            (1 + sizes.widest / sizes.cell_size) * static_cast<double>(wall.triangles.size()),
            mesh);
  goals.resize(mesh.cells.size(), goal_of_core);
  mesh.faces.push_back({"", 0, wall.triangles});  // It holds the wall's nodes.
  polish(mesh, goals);
  mesh.faces.pop_back();
  return wall;
}

Attempt fill_parts(const VesselSurface& surface, const SlicedWall& given,
                   const std::vector<Limb>& limbs, const RemeshPlan& sizes,
                   const MeshingPlan& plan) {
  const std::string& file = surface.walls.file;
  VolumeFile made;
  made.file = file;
  VolumeMesh& mesh = made.mesh;
  EvenWall wall;
  double least_free_angle = 90;
  if (!limbs.empty() && !limbs[0].cut) {
    for (const VesselSurface::Cap& cap : surface.caps) mesh.faces.push_back({cap.name, cap.number});
    sweep_disc(limbs[0], disc_with_layers(sizes.widest / sizes.cell_size, plan.layers), mesh,
               wall.triangles);
  } else {
    wall = fill_junctions(surface, given, limbs, sizes, plan.layers, mesh);
    least_free_angle = MeshQuality(mesh).least_angle;
    for (const Limb& limb : limbs) sweep_from_cut(limb, wall.rims[limb.cap], mesh, wall.triangles);
  }
  add_walls(surface.walls.mesh, given, wall.triangles, mesh);
  for (const Tetrahedron& cell : mesh.cells)
    if (mesh.volume(cell) <= 0)
      refuse_at(
          file, mesh.points.col(cell[0]),
          "the wall bends too sharply for its layers. Smooth it there, or take fewer mesh.layers.");
  const MeshQuality quality(mesh);
  // Swept cells must do better, since free ones can take their place; and most so over facets.
  const double slack = quality.least_angle >= least_free_angle            ? 25
                       : surface.finish == VesselSurface::Finish::faceted ? 2.2
                                                                          : 7;
  if (quality.least_angle < usual_angle(plan) / std::max(plan.stretch / 1.4, 1.0) / slack)
    refuse_at(file, quality.worst_place,
              "a cell is flat. Take a smaller mesh.cell_size, or fewer mesh.layers.");
  std::erase_if(mesh.faces, [](const auto& face) { return face.triangles.empty(); });
  check_and_mend(made);
  if (!made.warnings.empty())
    throw InputError(fmt::format("{}: its mesh is not sound: {} Try another mesh.cell_size.", file,
                                 made.warnings[0]));
  return {std::move(made.mesh), least_free_angle};
}

Attempt make_cells(const VesselSurface& surface, const MeshingPlan& plan, bool rough) {
  const SlicedWall given(surface.walls.mesh.points, surface.wall_triangles());
  check_crossings(surface, given.shell.triangles, given.search);
  const double across = surface.widest() / plan.cell_size;
  const double most_triangles = plan.most_cells / (3 * plan.layers + 1 + across);
  const RemeshPlan sizes{plan.cell_size, surface.widest(), static_cast<std::size_t>(most_triangles),
                         rough || surface.finish == VesselSurface::Finish::faceted};
  // The slopes of a rough wall are noise, which the cells should not follow far.
  const std::vector<Limb> limbs =
      find_limbs(surface, given, plan.stretch * plan.cell_size, sizes.rough ? gentle_slope : 2,
                 most_triangles / (20 * across));
  try {
    if (!limbs.empty()) return fill_parts(surface, given, limbs, sizes, plan);
  } catch (const InputError&) {
    // Free cells follow a shape that swept ones cannot.
  }
  return fill_parts(surface, given, {}, sizes, plan);
}

/// A throat that smoothing would widen by much is no noise, and stays as it is.
Attempt make_cells_smoothed(const VesselSurface& given, const MeshingPlan& plan) {
  VesselSurface surface = given;
  surface.smooth();
  const SlicedWall smoothed(surface.walls.mesh.points, surface.wall_triangles());
  std::vector<Throat> worn = find_throats({given.walls.mesh.points, smoothed.shell.triangles});
  std::erase_if(worn, [&](const Throat& throat) {
    const std::optional<Outline> now = smoothed.outline(throat.outline.plane);
    return !now || now->area < 1.25 * throat.outline.area;
  });
  if (!worn.empty()) {
    surface = given;
    surface.smooth([&](const Point3& place) {
      return std::ranges::any_of(worn, [&](const Throat& throat) {
        return (place - throat.outline.plane.point).norm() < 3 * throat.outline.radius();
      });
    });
  }
  return make_cells(surface, plan, true);
}

}  // namespace

VolumeMesh mesh_surface(const VesselSurface& surface, const MeshingPlan& plan) {
  if (plan.smooth.has_value())
    return (*plan.smooth ? make_cells_smoothed(surface, plan) : make_cells(surface, plan, false))
        .mesh;
  // A noisy surface may defeat the layers. The second try smooths it.
  Attempt first;
  try {
    first = make_cells(surface, plan, false);
  } catch (const InputError&) {
    return make_cells_smoothed(surface, plan).mesh;
  }
  if (first.least_angle > 0.4 * usual_angle(plan)) return std::move(first.mesh);
  try {
    Attempt second = make_cells_smoothed(surface, plan);
    if (second.least_angle > first.least_angle) return std::move(second.mesh);
  } catch (const InputError&) {
    // The first one serves.
  }
  return std::move(first.mesh);
}

}  // namespace intima
