#include <Eigen/LU>

#include "intima/core/numerics/communicator.h"
#include "intima/fem/point_search.h"
#include "intima/fluid/taylor_hood/flow_forms.h"
#include "intima/linalg/linear_solver.h"
#include "support/boxes.h"
#include "support/program.h"

namespace intima::test {
namespace {

/// After a map that bends the box, Gauss's theorem still holds for the field x, and a point is
/// found.
template <int dim>
void expect_consistent_geometry(bool simplices, int degree) {
  Space<dim> space(unit_box<dim>(2, simplices), {degree, degree + 2, degree > 1});
  EXPECT_NEAR(ranks::sum(space.weights.sum()), 1, 1e-13);
  EXPECT_EQ(ranks::sum(space.owned.sum()), space.global_size);
  double right = 0;
  for (int cell = 0; cell < space.n_cells(); ++cell)
    right += space.regions[cell] * space.weights.col(cell).sum();
  EXPECT_NEAR(ranks::sum(right), 0.5, 1e-13);

  Matrix places = space.places();
  places.col(0) =
      places.col(0).array() * (1 + 0.5 * places.col(1).array().pow(std::min(degree, 2) - 1));
  space.move_to(places,
                [](const Eigen::ArrayXXd& determinants) { EXPECT_TRUE((determinants > 0).all()); });
  const double volume = degree > 1 ? 1.25 : 1.5;
  EXPECT_NEAR(ranks::sum(space.weights.sum()), volume, 1e-13);
  double flux = 0;
  for (const auto& [name, faces] : space.boundaries)
    for (const BoundaryPoint<dim>& at : boundary_quadrature(space, name))
      flux += at.weight * at.normal.dot(at.point);
  EXPECT_NEAR(ranks::sum(flux), dim * volume, 1e-12);

  const PointIn<dim> inside = PointIn<dim>::LinSpaced(1.1, 0.7);
  const PointValues<dim> values(space, {inside, -inside});
  Vector position = Vector::Zero(space.size());
  position.head(space.vector_size()) = places.reshaped();
  EXPECT_EQ(values.found, Point(1, 0));
  EXPECT_NEAR(evaluate(values.components[0], position)[0], 1.1, 1e-10);
  EXPECT_NEAR(evaluate(values.gradient[1][1], position)[0], 1, 1e-10);
}

TEST(Space, MeasuresAMovedMeshOfEachKindOfCell) {
  ranks::start_if_launched();
  for (const int degree : {1, 2, 3}) {
    for (const bool simplices : {false, true}) {
      if (simplices && degree > 2) continue;
      expect_consistent_geometry<2>(simplices, degree);
      expect_consistent_geometry<3>(simplices, degree);
    }
  }
  if (ranks::size() > 1) ranks::stop();
}

TEST(Space, DoesSoOnFiveRanksOfWhichSomeHaveNoCell) {
  const Exit exit = Process(Scratch(), on_ranks(built_file("tests/intima_tests"), 5) +
                                           Words{"--gtest_filter=Space.Measures*"})
                        .wait();
  EXPECT_EQ(exit.code, 0) << exit.out << exit.errors;
  EXPECT_THAT(exit.out, HasSubstr("1 test from Space"));
}

/// The flow u_i = sin(x_j), for the next axis j, is free of divergence. With the pressure cos(x),
/// it needs this force. Returns the velocity's error in the L2 norm.
template <int dim>
double navier_stokes_error(int cells, bool simplices) {
  using Place = PointIn<dim>;
  const auto exact = [](const Place& x) -> Place {
    return Place::NullaryExpr([&](Index i) { return std::sin(x[(i + 1) % dim]); });
  };
  const auto force = [&](const Place& x) -> Place {
    const Place u = exact(x);
    const Place carried =
        Place::NullaryExpr([&](Index i) { return u[(i + 1) % dim] * std::cos(x[(i + 1) % dim]); });
    return 0.5 * u + carried - std::sin(x[0]) * Place::UnitX();
  };
  const Space<dim> space(unit_box<dim>(cells, simplices), {2, 4});
  const FlowForms forms{space};
  Vector flow = Vector::Zero(space.size());
  Vector free = Vector::Ones(space.size());
  free[space.size() - 1] = 0;
  for (const auto& [name, faces] : space.boundaries) {
    for (const int node : boundary_nodes(space, name)) {
      for (int d = 0; d < dim; ++d) {
        flow[d * space.nodes.size() + node] = exact(space.nodes.points[node])[d];
        free[d * space.nodes.size() + node] = 0;
      }
    }
  }
  // The penalty fixes the pressures that no velocity feels, in corners of simplices.
  Vector penalty = Vector::Zero(space.size());
  penalty.tail(space.pressure.size()).setConstant(-1e-10);
  const SparseMatrix stokes = forms.stokes_matrix(0, 0.5, 0.1) + diagonal_matrix(penalty);
  double change = 1;
  for (int newton = 0; newton < 4; ++newton) {
    const SparseMatrix tangent = stokes + for_each_component(space, forms.convection_matrix(flow)) +
                                 forms.stretching_matrix(flow);
    const Vector residual = body_force(space, force) - stokes * flow - forms.convection_force(flow);
    double iterations = 0;
    const Vector step = make_direct_solver({constrained(tangent, free), space.vector_size(),
                                            space.ids, space.owned, false})
                            ->solve(free.cwiseProduct(residual), iterations);
    flow += step;
    change = step.head(space.vector_size()).norm();
  }
  EXPECT_LT(change, 1e-8);
  const QuadratureField<dim> found = values_of(space, flow);
  const QuadratureField<dim> places = values_of(space, Vector(space.places().reshaped()));
  double square = 0;
  for (int i = 0; i < dim; ++i)
    square += (space.weights.array() * (found[i] - places[(i + 1) % dim].sin()).square()).sum();
  return std::sqrt(square);
}

TEST(FlowForms, AreOfThirdOrderInBothDimensionsOnEachKindOfCell) {
  for (const bool simplices : {false, true}) {
    EXPECT_NEAR(measured("order in 2D", std::log2(navier_stokes_error<2>(4, simplices) /
                                                  navier_stokes_error<2>(8, simplices))),
                3, 0.15);
    EXPECT_NEAR(measured("order in 3D", std::log2(navier_stokes_error<3>(2, simplices) /
                                                  navier_stokes_error<3>(4, simplices))),
                3, 0.25);
  }
}

}  // namespace

}  // namespace intima::test
