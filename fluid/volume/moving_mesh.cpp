#include "intima/fluid/volume/moving_mesh.h"

#include <fmt/format.h>

#include "intima/core/error.h"
#include "intima/core/numerics/communicator.h"
#include "intima/linalg/lanes.h"

namespace intima {
namespace {

/// The share of a cell's volume at which a run stops.
constexpr double least_share = 0.02;

void cross_into(const Double4& a, const Double4& b, Double4& product) {
  product = Double4{a[1], a[2], a[0], 0} * Double4{b[2], b[0], b[1], 0} -
            Double4{a[2], a[0], a[1], 0} * Double4{b[1], b[2], b[0], 0};
}

/// `volumes` gets a quarter of each cell at each of its nodes.
INTIMA_KERNEL void reshape_cells(const double* points, const MeshPart& rest, MeshPart& moved,
                                 double* ratios, double* volumes) {
  const Double4* x = fours(points);
  for (std::size_t cell = 0; cell < rest.cells.size(); ++cell) {
    const Tetrahedron& at = rest.cells[cell];
    const Double4 a = x[at[1]] - x[at[0]];
    const Double4 b = x[at[2]] - x[at[0]];
    const Double4 c = x[at[3]] - x[at[0]];
    Double4 normals[3];
    cross_into(b, c, normals[0]);
    cross_into(c, a, normals[1]);
    cross_into(a, b, normals[2]);
    const Double4 parts = a * normals[0];
    const double determinant = parts[0] + parts[1] + parts[2];
    const double inverse = 1 / determinant;
    MeshPart::Element& element = moved.elements[cell];
    Double4* g = fours(element.gradients[0].data());
    for (int i = 0; i < 3; ++i) g[i + 1] = inverse * normals[i];
    g[0] = -inverse * (normals[0] + normals[1] + normals[2]);
    element.volume = determinant * (1.0 / 6);
    ratios[cell] *= element.volume;
    for (const int node : at) volumes[node] += element.volume * 0.25;
  }
}

}  // namespace

MovingMesh::MovingMesh(const MeshPart& rest, const VolumeBoundary& rest_boundary,
                       MovedGeometry& moved, FlowSystem& system)
    : rest_(rest),
      rest_boundary_(rest_boundary),
      moved_(moved),
      system_(system),
      motion_(system, rest_boundary),
      shape_{Points::Zero(3, rest_boundary.wall.size()), NodeValues::Zero(4, rest.size())},
      past_{shape_, shape_},
      inverse_volumes_(Vector::NullaryExpr(
          std::ssize(rest.cells), [&](Index cell) { return 1 / rest.elements[cell].volume; })) {
  take(shape_);
}

Vector MovingMesh::take(const Shape& shape) {
  NodeValues points = shape.nodes;
  points.topRows<3>() += rest_.points;
  Vector ratios = inverse_volumes_;
  Vector volumes = Vector::Zero(rest_.size());
  reshape_cells(points.data(), rest_, moved_.part, ratios.data(), volumes.data());
  system_.volumes = volumes.head(rest_.owned);
  moved_.part.points = points.topRows<3>();
  moved_.boundary.wall.move_to(rest_boundary_.wall.points + shape.wall);
  for (std::size_t cap = 0; cap < rest_boundary_.caps.size(); ++cap)
    moved_.boundary.caps[cap].move_to(rest_boundary_.caps[cap].points +
                                      motion_.on_cap(cap, shape.wall));
  return ratios;
}

void MovingMesh::move_to(const Points& wall) {
  if (wall == shape_.wall) return;
  if (!wall.allFinite())
    throw SimulationFailure(SimulationFailure::Kind::diverged,
                            "the wall's displacement is not finite. Check the case's units.");
  Shape shape{wall, motion_(wall)};
  const Vector ratios = take(shape);
  const double here = ratios.minCoeff();
  const double least = -ranks::max(-here);
  if (least >= least_share) {
    shape_ = std::move(shape);
    least_now_ = least;
    return;
  }
  take(shape_);
  Vector place = Vector::Constant(3, INFINITY);
  if (Index cell = 0; ratios.minCoeff(&cell) == least)
    place = rest_.points(Eigen::all, rest_.cells[cell]).rowwise().mean();
  ranks::min(place);
  throw SimulationFailure(
      SimulationFailure::Kind::not_converged,
      fmt::format("the cell at {} is about to turn inside out: {:.2g} % of its volume is left. The "
                  "wall moves too far, or too unevenly, for this mesh. Check the wall's stiffness "
                  "and the pressures against wall.reference_pressure, or improve the cells there.",
                  point_text(place), 100 * std::max(least, 0.0)));
}

NodeValues MovingMesh::velocity() const {
  return system_.terms.rate * shape_.nodes - system_.terms.recall[0] * past_[0].nodes -
         system_.terms.recall[1] * past_[1].nodes;
}

void MovingMesh::accept_step() {
  std::swap(past_[0], past_[1]);
  past_[0] = shape_;
  least_so_far_ = std::min(least_so_far_, least_now_);
}

void MovingMesh::start_from(const Points& now, const Points& before) {
  move_to(now);
  past_ = {shape_, {before, motion_(before)}};
}

void MovingMesh::checkpoint(State& state) {
  std::array<Matrix, 2> walls = {past_[0].wall, past_[1].wall};
  for (int level = 0; level < 2; ++level)
    state.keep("domain.wall." + std::to_string(level), walls[level]);
  state.keep("domain.least_volume", least_so_far_);
  if (state.restoring()) start_from(walls[0], walls[1]);
}

}  // namespace intima
