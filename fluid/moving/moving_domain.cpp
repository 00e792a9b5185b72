#include "intima/fluid/moving/moving_domain.h"

#include <fmt/format.h>

#include <numbers>

#include "intima/core/error.h"
#include "intima/core/numerics/communicator.h"

namespace intima {
namespace {

// The shares of the radius, and of a cell's area, at which a run stops.
constexpr double least_radius = 0.05;
constexpr double least_area = 0.02;

}  // namespace

MovingDomain::MovingDomain(const Space<2>& rest, Boundaries& boundaries, const TimeRule& rule)
    : rest_(rest),
      boundaries_(boundaries),
      rule_(rule),
      extension_(rest, boundaries),
      rest_fluxes_{boundaries.inlet_flux, boundaries.outlet_flux},
      space_(rest),
      shape_(shape_for(Vector::Zero(boundaries.wall_axes.rows()))),
      end_(shape_) {
  const auto& inverse = rest.inverse_jacobian;
  rest_jacobians_ =
      1 / (inverse[0][0].cwiseProduct(inverse[1][1]) - inverse[0][1].cwiseProduct(inverse[1][0]))
              .array();
  past_.levels.fill(shape_);
}

double MovingDomain::widening(const Shape& shape, Boundary end) const {
  const std::vector<Point>& points = boundaries_.wall.curve().points();
  const Index corner = end == Boundary::inlet ? 0 : std::ssize(points) - 1;
  return 1 + shape.wall[2 * corner + 1] / points[corner].y();
}

void MovingDomain::check_open(const Vector& wall) const {
  const std::vector<Point>& points = boundaries_.wall.curve().points();
  Index node = 0;
  const double share = Vector::NullaryExpr(std::ssize(points), [&](Index i) {
                         return 1 + wall[2 * i + 1] / points[i].y();
                       }).minCoeff(&node);
  if (share < least_radius)
    throw SimulationFailure(
        SimulationFailure::Kind::not_converged,
        fmt::format(
            "the lumen is about to close at x = {:.4g}: {:.2g} % of its radius is left. Contact is "
            "not "
            "modelled. Check the pressures against wall.reference_pressure, or stiffen the wall.",
            points[node].x(), 100 * std::max(share, 0.0)));
}

void MovingDomain::check_cells(const Eigen::ArrayXXd& areas) const {
  Index point = 0;
  Index cell = 0;
  const double here = areas.size() > 0 ? areas.minCoeff(&point, &cell) : 1;
  const double least = -ranks::max(-here);
  if (least >= least_area) return;
  Vector place = Vector::Constant(2, INFINITY);
  if (!(here > least))
    place = rest_.nodes.points[rest_.nodes.of_cell(rest_.nodes.of_cell.rows() / 2, cell)];
  ranks::min(place);
  throw SimulationFailure(
      SimulationFailure::Kind::not_converged,
      fmt::format(
          "the cell at x = {:.4g}, y = {:.4g} is about to turn inside out: {:.2g} % of its area is "
          "left. The wall moves too far, or too unevenly, for this mesh. Check the wall's "
          "stiffness and its ends, or make the cells there larger.",
          place[0], place[1], 100 * std::max(least, 0.0)));
}

void MovingDomain::take(const Shape& shape) {
  check_open(shape.wall);
  space_.move_to(
      rest_places_ + shape.nodes.head(rest_.vector_size()).reshaped(rest_.nodes.size(), 2),
      [&](const Eigen::ArrayXXd& areas) { check_cells(areas / rest_jacobians_); });
  boundaries_.inlet_flux =
      boundaries_.inlet.area_ratio(widening(shape, Boundary::inlet)) * rest_fluxes_[0];
  boundaries_.outlet_flux =
      boundaries_.outlet.area_ratio(widening(shape, Boundary::outlet)) * rest_fluxes_[1];
  shape_ = shape;
}

void MovingDomain::step_to(const Vector& wall) {
  check_open(wall);
  end_ = shape_for(wall);
  take(rule_.weight() < 1 ? shape_for(rule_.stage(accepted().wall, wall)) : end_);
}

Vector MovingDomain::velocity() const {
  return rule_.rate() * shape_.nodes -
         rule_.memory(History<Vector>{{past_.levels[0].nodes, past_.levels[1].nodes}});
}

void MovingDomain::accept_step() {
  if (rule_.weight() < 1) take(end_);
  past_.push(end_);
}

void MovingDomain::start_from(const std::array<Vector, 3>& walls) {
  for (int level = 0; level < 3; ++level) past_.levels[level] = shape_for(walls[level]);
  take(end_ = accepted());
}

void MovingDomain::checkpoint(State& state) {
  std::array<Vector, 3> walls;
  for (int level = 0; level < 3; ++level)
    state.keep("domain.wall." + std::to_string(level), walls[level] = past_.levels[level].wall);
  if (state.restoring()) start_from(walls);
}

}  // namespace intima
