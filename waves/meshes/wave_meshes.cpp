#include <numbers>

#include "intima/waves/meshes/section_builder.h"
#include "intima/waves/meshes/wave_boundaries.h"

namespace intima {
namespace {

using Shape = WaveGeometry::Shape;
using Curve = std::function<Point(double)>;
using std::numbers::pi;

/// The quarter of a circle that faces right, up, left or down.
Curve quarter_circle(double radius, int quarter) {
  return [=](double t) {
    const double angle = pi / 2 * (quarter + t - 0.5);
    return Point(radius * std::cos(angle), radius * std::sin(angle));
  };
}

Curve side_of_rectangle(const Point& low, const Point& high, int quarter) {
  const std::array<Point, 4> corners = {Point(high.x(), low.y()), high, Point(low.x(), high.y()),
                                        low};
  return [from = corners[quarter], to = corners[(quarter + 1) % 4]](double t) -> Point {
    return from + t * (to - from);
  };
}

void add_band(SectionBuilder& builder, const Curve& inner, const Curve& outer, int along,
              int across) {
  builder.add_block([=](double s, double t) -> Point { return (1 - t) * inner(s) + t * outer(s); },
                    along, across, true);
}

void add_disc(SectionBuilder& builder, double radius, double size) {
  const int n = cells_to_fill(pi / 2 * radius, size);
  const Point corner = Point::Constant(0.45 * radius);
  const auto cuts = equal_cuts(-corner.x(), corner.x(), n);
  builder.add_grid(cuts, cuts);
  for (int quarter = 0; quarter < 4; ++quarter)
    add_band(builder, side_of_rectangle(-corner, corner, quarter), quarter_circle(radius, quarter),
             n, cells_to_fill(0.55 * radius, size));
}

/// Bands from the circle to a rectangle around it, and a grid from there to the box.
void add_surroundings(SectionBuilder& builder, const WaveBox& box, double radius, double size) {
  const auto reach = [&](double room) {
    return room < 1.4 * radius + size / 2 ? room : 1.4 * radius;
  };
  const Point low = -(-box.low.head<2>()).unaryExpr(reach);
  const Point high = box.high.head<2>().unaryExpr(reach);
  const int n = cells_to_fill((high - low).maxCoeff(), size);
  const int across = cells_to_fill(high.cwiseMax(-low).norm() - radius, 1.15 * size);
  for (int quarter = 0; quarter < 4; ++quarter)
    add_band(builder, quarter_circle(radius, quarter), side_of_rectangle(low, high, quarter), n,
             across);
  const auto cuts = [&](int axis, int part) {
    const std::array<double, 4> ends = {box.low[axis], low[axis], high[axis], box.high[axis]};
    const double length = ends[part + 1] - ends[part];
    return length > 0
               ? equal_cuts(ends[part], ends[part + 1], part == 1 ? n : cells_to_fill(length, size))
               : std::vector<double>();
  };
  for (int part = 0; part < 9; ++part)
    if (part != 4 && !cuts(0, part % 3).empty())
      builder.add_grid(cuts(0, part % 3), cuts(1, part / 3));
}

void add_medium(SectionBuilder& builder, const WaveGeometry& geometry, int medium, double size) {
  const WaveBox& box = geometry.box;
  const auto [inner, outer] = geometry.radii;
  const auto cuts = [&](double from, double to) {
    return equal_cuts(from, to, cells_to_fill(to - from, size));
  };
  if (geometry.shape == Shape::layers) {
    builder.add_grid(cuts(box.low.x(), box.high.x()),
                     medium == 0 ? cuts(0, box.high.y()) : cuts(box.low.y(), 0));
  } else if (geometry.shape == Shape::imported) {
    const int parts = cells_to_fill(geometry.imported.longest_edges[medium], size);
    for (const auto& cell : geometry.imported.cells[medium])
      builder.add_block(cell.map, parts, parts, cell.curved);
  } else if (medium == 0) {
    if (inner > 0) add_disc(builder, inner, size);
    add_surroundings(builder, box, outer, size);
  } else if (inner == 0) {
    add_disc(builder, outer, size);
  } else {
    for (int quarter = 0; quarter < 4; ++quarter)
      add_band(builder, quarter_circle(inner, quarter), quarter_circle(outer, quarter),
               cells_to_fill(pi / 2 * outer, size), cells_to_fill(outer - inner, size));
  }
}

WaveMesh make_medium(const WaveGeometry& geometry, const WaveMeshSizes& sizes, int medium) {
  const WaveBox& box = geometry.box;
  SectionBuilder builder((box.high - box.low).head<2>().norm());
  add_medium(builder, geometry, medium, sizes.cell[medium]);
  const auto& corners = builder.mesh.cells[0].corners;
  const Point inside = builder.mesh.vertices[corners[3]] - builder.mesh.vertices[corners[0]];
  const auto distances = [&](int axis) {
    const double thickness = sizes.layer_thickness[axis];
    if (sizes.layer_cells[medium] > 0)
      return equal_cuts(
          0, thickness,
          std::max(sizes.layer_cells[medium], cells_to_fill(thickness, sizes.cell[medium])));
    const int count = cells_to_fill(thickness, inside[axis % 2]);
    return equal_cuts(0, count * inside[axis % 2], count);
  };
  builder.add_layers(box, {distances(0), distances(1)}, [&](const Arc& edge) {
    return named_condition(geometry.imported, edge).value_or(WaveBoundary::pml) ==
           WaveBoundary::pml;
  });
  if (box.dimension == 3) {
    std::vector<double>& levels = builder.mesh.levels;
    levels = equal_cuts(box.low.z(), box.high.z(),
                        cells_to_fill(box.high.z() - box.low.z(), sizes.cell[medium]));
    for (const double distance : distances(2)) {
      if (distance > 0 && box.absorbs(2, 0)) levels.insert(levels.begin(), box.low.z() - distance);
      if (distance > 0 && box.absorbs(2, 1)) levels.push_back(box.high.z() + distance);
    }
  }
  return std::move(builder.mesh);
}

}  // namespace

std::array<WaveMesh, 2> wave_meshes(const WaveGeometry& geometry, const WaveMeshSizes& sizes) {
  std::array<WaveMesh, 2> meshes = {make_medium(geometry, sizes, 0),
                                    make_medium(geometry, sizes, 1)};
  find_boundaries(geometry, meshes);
  return meshes;
}

}  // namespace intima
