#include "intima/meshes/volumes/built_in.h"

#include <fmt/format.h>

#include <cmath>
#include <functional>
#include <numbers>

#include "intima/core/error.h"
#include "intima/meshes/volumes/stacking.h"

namespace intima {
namespace {

using std::numbers::pi;

Disc disc_for(const CellSizes& sizes) {
  const int half = Disc::segments_for(sizes.at_radius / sizes.across);
  const double size = pi / half;
  // Together the layers take no more than the outer half.
  const double squeeze = std::min(1.0, 0.5 / (size * 0.7 / 0.3));
  std::vector<double> layers;
  for (int layer = sizes.layers; layer > 0; --layer)
    layers.push_back(squeeze * size * std::pow(0.7, layer));
  return {half, layers};
}

/// The size at a distance from an end that wants `at_end`, or nothing for 0.
double grown(double at_end, double distance) {
  return at_end > 0 ? at_end + 0.25 * distance : INFINITY;
}

/// Stacks discs, and cuts the prisms between them into tetrahedra.
class Stack {
 public:
  using Slice = std::vector<int>;

  Stack(const CellSizes& sizes, const std::vector<std::string>& faces) : disc(disc_for(sizes)) {
    for (const std::string& name : faces)
      mesh_.faces.push_back({name, static_cast<int>(mesh_.faces.size()) + 1});
  }

  int add(const Point3& point) {
    points_.push_back(point);
    return static_cast<int>(points_.size()) - 1;
  }

  Slice slice(const std::function<Point3(int node)>& place) {
    Slice nodes;
    for (int node = 0; node < std::ssize(disc.points); ++node) nodes.push_back(add(place(node)));
    return nodes;
  }

  void close(const Slice& end, int face) {
    for (const auto& [a, b, c] : disc.triangles)
      mesh_.faces[face].triangles.push_back({end[a], end[b], end[c]});
  }

  void connect(const Slice& from, const Slice& to, int wall) {
    for (const Triangle& at : disc.triangles)
      for (const Tetrahedron& cell : prism_cells(at, from, to)) mesh_.cells.push_back(cell);
    for (std::size_t i = 1; i < disc.rim.size(); ++i) {
      const int a = disc.rim[i - 1];
      const int b = disc.rim[i];
      for (const auto& [low, high] : {std::pair(a, b), {disc.mirror[a], disc.mirror[b]}})
        for (const Triangle& at : prism_side(low, high, from, to))
          mesh_.faces[wall].triangles.push_back(at);
    }
  }

  VolumeMesh finish() {
    mesh_.points = Eigen::Map<const Points>(points_[0].data(), 3, std::ssize(points_));
    return std::move(mesh_);
  }

  const Point3& point(int node) const { return points_[node]; }

  const Disc disc;

 private:
  std::vector<Point3> points_;
  VolumeMesh mesh_;
};

/// One of the three vessels of a junction.
struct Limb {
  Point3 cap;      ///< The centre of its far end.
  Point3 towards;  ///< From there to the junction.
  double radius = 0;
  /// The half sections that it ends in, on its left and on its right.
  std::array<int, 2> sheets;
  int cap_face = 0;
  int wall_face = 0;
};

void add_limb(const Limb& limb, const std::array<Stack::Slice, 3>& sheets, const CellSizes& sizes,
              Stack& stack) {
  const Disc& disc = stack.disc;
  const Point3 left = Point3::UnitZ().cross(limb.towards);
  Stack::Slice joint;
  double shortest = INFINITY;
  for (int node = 0; node < std::ssize(disc.points); ++node) {
    joint.push_back(disc.points[node].x() >= 0 ? sheets[limb.sheets[0]][node]
                                               : sheets[limb.sheets[1]][disc.mirror[node]]);
    shortest = std::min(shortest, (stack.point(joint.back()) - limb.cap).dot(limb.towards));
  }
  if (shortest < limb.radius)
    throw InputError(fmt::format(
        "the junction leaves too little of the {}. Lengthen it by {:.3g} or more, or widen the "
        "angle.",
        limb.cap_face == 0 ? "trunk" : "branches", 1.01 * (limb.radius - shortest)));
  const double length = (stack.point(joint[0]) - limb.cap).dot(limb.towards);
  const double blend = std::min(3 * limb.radius, length) / length;
  const double at_cap = sizes.at_ends[limb.cap_face == 0 ? 0 : 1];
  const double scale = limb.radius / sizes.at_radius;
  Stack::Slice last;
  for (const double share : stations_along(length, [&](double x) {
         return std::min({scale * sizes.along, grown(at_cap, x),
                          grown(scale * sizes.across, (length - x) / 2)});
       })) {
    const double near = std::max(1 - (1 - share) / blend, 0.0);
    const Stack::Slice next = share == 1 ? joint : stack.slice([&](int node) -> Point3 {
      const Point3 start = limb.cap + limb.radius * (disc.points[node].x() * left +
                                                     disc.points[node].y() * Point3::UnitZ());
      const Point3 way = stack.point(joint[node]) - start;
      const Point3 ahead = way.dot(limb.towards) * limb.towards;
      return start + share * ahead + near * near * (way - ahead);
    });
    last.empty() ? stack.close(next, limb.cap_face) : stack.connect(last, next, limb.wall_face);
    last = next;
  }
}

}  // namespace

double CellSizes::cells(double length) const {
  const double round = 2 * pi * at_radius / across;
  return 3 * round * (2 * layers + round / 5) * std::max(length / along, 2.0);
}

VolumeMesh tube_mesh(double length, const Profile& radius, const CellSizes& sizes) {
  Stack stack(sizes, {"inlet", "outlet", "wall"});
  Stack::Slice last;
  for (const double share : stations_along(length, [&](double x) {
         return std::min(
             {sizes.along, grown(sizes.at_ends[0], x), grown(sizes.at_ends[1], length - x)});
       })) {
    const double r = radius(share * length);
    const Stack::Slice next = stack.slice([&](int node) {
      return Point3(share * length, r * stack.disc.points[node].x(),
                    r * stack.disc.points[node].y());
    });
    last.empty() ? stack.close(next, 0) : stack.connect(last, next, 2);
    last = next;
  }
  stack.close(last, 1);
  return stack.finish();
}

/// The three vessels meet in three half ellipses, which share a line along z and end where the
/// walls cross: one at each side, and one in the crotch.
VolumeMesh bifurcation_mesh(const Bifurcation& shape, const CellSizes& sizes) {
  const double sine = std::sin(shape.angle / 2);
  const double cosine = std::cos(shape.angle / 2);
  const double trunk = shape.radius;
  const double branch = shape.branch_radius;
  const Point3 fork(shape.length, 0, 0);
  const Point3 crotch = fork + Point3(branch / sine, 0, 0);
  const double side = std::clamp((trunk * cosine - branch) / sine, -trunk, branch / sine / 3);
  const double width = (trunk + (branch + side * sine) / cosine) / 2;
  const std::array<Point3, 3> corners = {fork + Point3(side, width, 0),
                                         fork + Point3(side, -width, 0), crotch};
  const Point3 middle = (corners[0] + corners[1] + corners[2]) / 3;

  Stack stack(sizes, {"inlet", "left", "right", "trunk", "branches"});
  std::array<Stack::Slice, 3> sheets;
  for (const Point& point : stack.disc.points) {
    for (int sheet = 0; sheet < 3; ++sheet) {
      const Point3 place = middle + point.x() * (corners[sheet] - middle) +
                           point.y() * (trunk + branch) / 2 * Point3::UnitZ();
      const bool fresh = point.x() > 0 || (point.x() == 0 && sheet == 0);
      sheets[sheet].push_back(fresh ? stack.add(place) : sheet == 0 ? -1 : sheets[0].back());
    }
  }
  const Point3 left(cosine, sine, 0);
  const Point3 right(cosine, -sine, 0);
  for (const Limb& limb : {Limb{Point3::Zero(), Point3::UnitX(), trunk, {0, 1}, 0, 3},
                           {fork + shape.branch_length * left, -left, branch, {2, 0}, 1, 4},
                           {fork + shape.branch_length * right, -right, branch, {1, 2}, 2, 4}})
    add_limb(limb, sheets, sizes, stack);
  return stack.finish();
}

}  // namespace intima
