#include "intima/waves/meshes/wave_boundaries.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "intima/core/numerics/curve.h"

namespace intima {
namespace {

const std::array<std::string, 3> condition_names = {"pml", "free", "rigid"};

std::string place_of(const Arc& arc) {
  return fmt::format("({:g}, {:g})", arc.point(0.5).x(), arc.point(0.5).y());
}

double slack_of(const WaveBox& box) {
  return 1e-7 * (box.high - box.low).norm();
}

/// How far the whole arc lies beyond the side, if it is straight and parallel to it; else NaN.
double beyond(const WaveBox& box, int side, const Arc& arc) {
  const int axis = side / 2;
  const double level = arc.point(0.5)[axis];
  for (const double t : {0.0, 1.0})
    if (std::abs(arc.point(t)[axis] - level) > slack_of(box)) return NAN;
  return side % 2 == 0 ? box.low[axis] - level : level - box.high[axis];
}

bool is_on_side(const WaveBox& box, int side, const Arc& arc) {
  return std::abs(beyond(box, side, arc)) <= slack_of(box);
}

/// Whether the middle of `part` is on `whole`.
bool lies_along(const Arc& part, const Arc& whole) {
  const Point middle = part.point(0.5);
  const double length = (part.point(1) - part.point(0)).norm();
  if ((middle - whole.point(0.5)).norm() > 2 * (whole.point(1) - whole.point(0)).norm())
    return false;
  const double t = whole.nearest(middle);
  return t > 0 && t < 1 && (whole.point(t) - middle).norm() < 1e-3 * length;
}

WaveBoundary condition_of(const WaveGeometry& geometry, const Arc& arc) {
  const WaveBox& box = geometry.box;
  if (const auto named = named_condition(geometry.imported, arc)) {
    if (*named != WaveBoundary::pml) return *named;
    throw InputError(fmt::format(
        "the curve named pml at {} is not on a side of the mesh's bounding box, where alone layers "
        "can be added. Mesh a rectangle around it, or name it free or rigid.",
        place_of(arc)));
  }
  bool in_layer = false;
  for (int side = 0; side < 4; ++side) {
    if (box.sides[side] != WaveBoundary::pml) continue;
    if (beyond(box, side, arc) > slack_of(box)) return WaveBoundary::pml;
    const double level = arc.point(0.5)[side / 2];
    in_layer = in_layer || (side % 2 == 0 ? box.low[side / 2] - level
                                          : level - box.high[side / 2]) > slack_of(box);
  }
  for (int side = 0; side < 4; ++side)
    if (is_on_side(box, side, arc) && box.sides[side] != WaveBoundary::pml) return box.sides[side];
  if (in_layer && (arc.point(0) - arc.point(1)).cwiseAbs().minCoeff() <= slack_of(box))
    return WaveBoundary::free;
  if (geometry.unnamed) return *geometry.unnamed;
  throw InputError(
      fmt::format("the boundary at {} is not on a side of the mesh's bounding box, where "
                  "geometry.boundary holds. Put it in a physical curve named free or rigid.",
                  place_of(arc)));
}

/// Just inside an edge that is no interface lies no other medium, and just outside it not its own.
void check_overlap(const std::array<WaveMesh, 2>& meshes, int medium, const std::vector<Arc>& outer,
                   double level) {
  for (const bool inside : {true, false}) {
    std::vector<Position> points;
    for (const Arc& arc : outer) {
      const Point point = arc.point(0.5) + (inside ? 1e-3 : -1e-3) * left_of(arc.tangent(0.5));
      points.emplace_back(point.x(), point.y(), level);
    }
    const auto places = meshes[inside ? 1 - medium : medium].locate(points);
    for (std::size_t i = 0; i < places.size(); ++i) {
      if (!places[i]) continue;
      throw InputError(
          inside ? fmt::format("the fluid and the solid overlap at {}. Cut the one out of the "
                               "other, with BooleanDifference or BooleanFragments.",
                               place_of(outer[i]))
                 : fmt::format("two parts of the {} meet or overlap at {} without sharing their "
                               "nodes. Join them, with Coherence or BooleanFragments.",
                               medium == 0 ? "fluid" : "solid", place_of(outer[i])));
    }
  }
}

/// The straight edges of the imported cells that lie on a side of the box.
std::vector<Arc> edges_on_side(const WaveGeometry& geometry, int side) {
  std::vector<Arc> found;
  for (const auto& cells : geometry.imported.cells) {
    for (const auto& cell : cells) {
      for (const double level : {0.0, 1.0}) {
        for (const Arc& edge : {Arc{[&cell, level](double t) { return cell.map(t, level); }},
                                Arc{[&cell, level](double t) { return cell.map(level, t); }}})
          if (is_on_side(geometry.box, side, edge)) found.push_back(edge);
      }
    }
  }
  return found;
}

}  // namespace

std::optional<WaveBoundary> named_condition(const ImportedMedia& media, const Arc& arc) {
  for (const auto& [named, condition] : media.boundaries)
    if (lies_along(arc, named)) return condition;
  return {};
}

void apply_named_sides(const Settings& settings, WaveGeometry& geometry) {
  for (int side = 0; side < 4; ++side) {
    WaveBoundary& own = geometry.box.sides[side];
    const WaveBoundary given = own;
    std::array<int, 3> named{};
    int unnamed = 0;
    for (const Arc& edge : edges_on_side(geometry, side)) {
      const auto condition = named_condition(geometry.imported, edge);
      ++(condition ? named[static_cast<int>(*condition)] : unnamed);
    }
    const bool absorbs = named[0] > 0;
    if (absorbs && unnamed > 0 && given != WaveBoundary::pml)
      settings.refuse("geometry.boundary",
                      fmt::format("the curve named pml covers only part of the {} side in {}. Name "
                                  "the rest of that side too.",
                                  side % 2 == 0 ? "low" : "high", "xy"[side / 2]));
    if (absorbs)
      own = WaveBoundary::pml;
    else if (unnamed == 0 && (named[1] + named[2] > 0 || given == WaveBoundary::pml))
      own = named[2] > named[1] ? WaveBoundary::rigid : WaveBoundary::free;
    if (own != given && settings.value("geometry.boundary").is_list())
      settings.warn("geometry.boundary",
                    fmt::format("its {} for the {} side in {} is unused: the mesh's named curves "
                                "hold there.",
                                condition_names[static_cast<int>(given)],
                                side % 2 == 0 ? "low" : "high", "xy"[side / 2]));
  }
}

void find_boundaries(const WaveGeometry& geometry, std::array<WaveMesh, 2>& meshes) {
  std::array<std::vector<WaveMesh::Edge>, 2> outlines;
  std::array<std::vector<Arc>, 2> arcs;
  std::array<std::vector<bool>, 2> meets;
  for (int medium = 0; medium < 2; ++medium) {
    outlines[medium] = meshes[medium].outline();
    for (const auto& edge : outlines[medium]) arcs[medium].push_back(meshes[medium].arc(edge));
    meets[medium].resize(arcs[medium].size());
  }
  for (const Overlap& overlap : overlaps(arcs[0], arcs[1]))
    meets[0][overlap.first] = meets[1][overlap.second] = true;
  for (int medium = 0; medium < 2; ++medium) {
    std::vector<Arc> outer;
    for (std::size_t i = 0; i < outlines[medium].size(); ++i) {
      WaveMesh& mesh = meshes[medium];
      (meets[medium][i] ? mesh.interface : mesh.boundary).push_back(outlines[medium][i]);
      if (!meets[medium][i]) outer.push_back(arcs[medium][i]);
    }
    if (geometry.shape == WaveGeometry::Shape::imported)
      check_overlap(meshes, medium, outer, geometry.box.low.z());
  }
  for (WaveMesh& mesh : meshes)
    for (WaveMesh::Edge& edge : mesh.boundary)
      edge.condition = condition_of(geometry, mesh.arc(edge));
  if (meshes[0].interface.empty())
    throw InputError("the fluid and the solid do not touch. Give them a common boundary.");
}

void tell_of_idle_curves(const Settings& settings, const WaveGeometry& geometry,
                         const std::array<WaveMesh, 2>& meshes) {
  std::vector<Arc> outer;
  for (const WaveMesh& mesh : meshes)
    for (const auto& edge : mesh.boundary) outer.push_back(mesh.arc(edge));
  std::array<bool, 3> told{};
  for (const auto& [arc, condition] : geometry.imported.boundaries) {
    bool used = std::any_of(outer.begin(), outer.end(),
                            [&whole = arc](const Arc& part) { return lies_along(part, whole); });
    for (int side = 0; side < 4; ++side)
      used = used || (condition == WaveBoundary::pml && is_on_side(geometry.box, side, arc));
    if (used || std::exchange(told[static_cast<int>(condition)], true)) continue;
    settings.warn(
        "geometry.file",
        fmt::format("the curve named {} is unused at {}, where it lies inside a medium or "
                    "on the interface. For a wall inside, leave a gap in the mesh.",
                    condition_names[static_cast<int>(condition)], place_of(arc)));
  }
}

}  // namespace intima
