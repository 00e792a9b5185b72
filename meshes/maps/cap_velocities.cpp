#include "intima/meshes/maps/cap_velocities.h"

#include <fmt/format.h>

#include <numbers>

#include "intima/core/error.h"
#include "intima/linalg/graph.h"
#include "intima/meshes/surfaces/triangle_search.h"

namespace intima {
namespace {

/// The ratio of areas up to which a map and a cap are the same lumen.
constexpr double widest_lumen = 2.5;

[[noreturn]] void refuse_map(const std::string& fault, const Surface& cap) {
  throw InputError(fmt::format(
      "{}. The inlet has its centre at {} and a radius of {:.3g}. Put the map into the mesh's "
      "coordinates, or set the inlet's length_unit.",
      fault, point_text(cap.centre()), cap.radius()));
}

}  // namespace

CapVelocities::CapVelocities(VelocitySheet sheet, const Surface& cap,
                             std::vector<std::string>& remarks)
    : sheet_(std::move(sheet)), normal_(cap.normal()) {
  if (take_own_nodes(cap)) return;
  for (auto& [a, b, c] : sheet_.triangles) {
    const Points& x = sheet_.points;
    if ((x.col(b) - x.col(a)).cross(x.col(c) - x.col(a)).dot(normal_) < 0) std::swap(b, c);
  }
  if (sheet_.triangles.empty()) refuse_map("the map has no surface near the inlet", cap);
  const Surface lumen = lumen_near(cap);
  if (lumen.size() == 0) {
    flows_.resize(sheet_.frames.size());
  } else if (lumen.area() > widest_lumen * cap.area()) {
    take_part_on(cap, remarks);
  } else {
    measure_flows(lumen);
    move_onto(lumen, cap, remarks);
  }
}

/// As in SimVascular's files, which may hold other inlets too.
bool CapVelocities::take_own_nodes(const Surface& cap) {
  if (sheet_.points.cols() < cap.size()) return false;
  const PointSearch search(sheet_.points);
  const double slack = 0.02 * std::sqrt(cap.areas.minCoeff());
  std::vector<int> same;
  for (const auto point : cap.points.colwise()) {
    same.push_back(search.nearest(point));
    if ((sheet_.points.col(same.back()) - point).norm() > slack) return false;
  }
  for (Points& frame : sheet_.frames) frame = frame(Eigen::all, same).eval();
  sheet_.points = cap.points;
  sheet_.triangles = cap.triangles;
  measure_flows(Surface(cap.points, cap.triangles));
  return true;
}

/// The connected piece that is nearest to the cap. If that is wider, the same without the
/// triangles in which nothing ever moves.
Surface CapVelocities::lumen_near(const Surface& cap) const {
  const Point3 centre = cap.centre();
  const auto nearest_piece = [&](std::vector<Triangle> triangles) {
    if (triangles.empty()) return Surface();
    const auto distance = [&](const Triangle& triangle) {
      return (sheet_.points(Eigen::all, triangle).rowwise().mean() - centre).norm();
    };
    const std::vector<int> pieces = pieces_of(Graph::joining(sheet_.points.cols(), triangles));
    const Triangle nearest =
        *std::min_element(triangles.begin(), triangles.end(),
                          [&](auto& a, auto& b) { return distance(a) < distance(b); });
    std::erase_if(triangles, [&](const Triangle& t) { return pieces[t[0]] != pieces[nearest[0]]; });
    return Surface(sheet_.points, std::move(triangles));
  };
  Surface whole = nearest_piece(sheet_.triangles);
  if (whole.area() < 1.05 * cap.area()) return whole;
  Vector speeds = Vector::Zero(sheet_.points.cols());
  for (const Points& frame : sheet_.frames) speeds += frame.colwise().norm().transpose();
  std::vector<Triangle> moving = sheet_.triangles;
  std::erase_if(moving, [&](const Triangle& triangle) { return speeds(triangle).sum() == 0; });
  Surface lumen = nearest_piece(std::move(moving));
  // In a masked scan, the wall lies between the last voxels that move and the first that do not.
  if (lumen.size() > 0 && lumen.area() < 0.95 * whole.area())
    lumen.areas = (speeds(lumen.nodes).array() > 0).select(lumen.areas, 0);
  return lumen;
}

void CapVelocities::measure_flows(const Surface& surface) {
  for (const Points& frame : sheet_.frames)
    flows_.push_back(-frame(Eigen::all, surface.nodes).cwiseProduct(surface.fluxes).sum());
}

void CapVelocities::move_onto(const Surface& lumen, const Surface& cap,
                              std::vector<std::string>& remarks) {
  const Point3 shift = cap.centre() - lumen.centre();
  const double ratio = lumen.area() / cap.area();
  const double tilt =
      std::acos(std::min(lumen.normal().dot(normal_), 1.0)) * 180 / std::numbers::pi;
  const std::string misfit = fmt::format(
      "the map has {:.3g} times the inlet's area, lies {:.2g} radii from it, and is tilted by "
      "{:.0f} "
      "degrees",
      ratio, shift.norm() / cap.radius(), tilt);
  if (!(ratio * widest_lumen > 1 && tilt < 60 && shift.norm() < 2 * cap.radius()))
    refuse_map(misfit, cap);
  if (std::abs(ratio - 1) > 0.2 || tilt > 5 || shift.norm() > 0.2 * cap.radius())
    remarks.push_back(misfit + ". It is moved on to the inlet, and keeps its flow.");
  const Eigen::Matrix3d turn = Eigen::Quaterniond::FromTwoVectors(lumen.normal(), normal_).matrix();
  sheet_.points = (turn * (lumen.points.colwise() - lumen.centre()) / std::sqrt(ratio)).colwise() +
                  cap.centre();
  sheet_.triangles = lumen.triangles;
  for (Points& frame : sheet_.frames)
    frame = (ratio * turn * frame(Eigen::all, lumen.nodes)).eval();
}

/// By the midpoint rule, with each of the cap's triangles in 16 parts.
void CapVelocities::take_part_on(const Surface& cap, std::vector<std::string>& remarks) {
  constexpr int cuts = 4;
  const Index count = std::ssize(cap.triangles) * cuts * cuts;
  Points places(3, count);
  Points areas(3, count);
  for (Index k = 0; const Triangle& triangle : cap.triangles) {
    for (int part = 0; part < cuts * cuts; ++part, ++k) {
      Eigen::Array2d at =
          (Eigen::Array2i(part / cuts, part % cuts).cast<double>() + 1.0 / 3) / cuts;
      if (at.sum() > 1) at = 1 - at;
      places.col(k) = cap.points(Eigen::all, triangle) * Point3(at[0], at[1], 1 - at.sum());
      areas.col(k) = cap.area_vector(triangle) / (cuts * cuts);
    }
  }
  for (std::size_t frame = 0; frame < sheet_.frames.size(); ++frame)
    flows_.push_back(-sample(frame, places).cwiseProduct(areas).sum());
  const Points gaps = sheet_.points * weights_ - places;
  if (gaps.colwise().norm().maxCoeff() > 0.3 * cap.radius())
    refuse_map("the map is far wider than the inlet, and does not cover it", cap);
  remarks.emplace_back(
      "the map is far wider than the inlet, so only its part on the inlet counts. If its lengths "
      "are in another unit than the mesh's, set the inlet's length_unit.");
}

Points CapVelocities::sample(std::size_t frame, const Points& places) const {
  if (places.cols() != places_.cols() || places != places_) {
    const TriangleSearch search(sheet_.points, sheet_.triangles);
    Triplets weights;
    for (Index i = 0; i < places.cols(); ++i) {
      const TriangleSearch::Hit hit = search.nearest(places.col(i), normal_);
      for (int k = 0; hit.triangle >= 0 && k < 3; ++k)
        weights.emplace_back(sheet_.triangles[hit.triangle][k], i, hit.weights[k]);
    }
    weights_ = sparse_matrix(sheet_.points.cols(), places.cols(), weights);
    places_ = places;
  }
  return sheet_.frames[frame] * weights_;
}

}  // namespace intima
