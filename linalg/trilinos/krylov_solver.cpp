#include <fmt/format.h>

#include "intima/core/backend.h"
#include "intima/core/error.h"
#include "intima/core/numerics/communicator.h"
#include "intima/linalg/gmres.h"
#include "intima/linalg/linear_solver.h"
#include "intima/linalg/trilinos/ml_cycle.h"
#include "intima/linalg/trilinos/trilinos_errors.h"

namespace intima {
namespace {

MlCycle cycle_on_block(const LinearSystem& system, Index first, const SparseMatrix& matrix,
                       int sweeps) {
  return {matrix,
          {system.ids.begin() + first, system.ids.begin() + first + matrix.rows()},
          system.owned.segment(first, matrix.rows()),
          {.sweeps = sweeps}};
}

class KrylovSolver : public LinearSolver {
 public:
  KrylovSolver(LinearSystem& system, double tolerance)
      : tolerance_(tolerance),
        all_(system.ids, system.owned),
        velocity_(cycle_on_block(system, 0, system.velocity_approximation, 1)),
        pressure_(cycle_on_block(system, system.n_velocities, system.pressure_laplacian, 2)),
        pressure_mass_(pressure_.distribution().collect(system.pressure_mass)),
        scale_(all_.collect(Vector(system.owned.cwiseProduct(
            equilibration(system, [&](Vector& v) { v = all_.spread(all_.collect(v)); }))))),
        gradient_(system.matrix.topRightCorner(system.n_velocities, system.pressure_mass.size())) {
    matrix_.swap(system.matrix);
  }

  Vector solve(const Vector& right_side, double& iterations) const override {
    const Vector scaled = scale_.cwiseProduct(all_.collect(right_side));
    const double size = std::sqrt(ranks::sum(scaled.squaredNorm()));
    const auto map = [&](const Vector& vector) -> Vector {
      return scale_.cwiseProduct(all_.collect(Vector(matrix_ * all_.spread(precondition(vector)))));
    };
    const auto result = with_trilinos("the Krylov solver", [&] {
      return gmres(map, scaled, {tolerance_ * size, 1500, 75, [](Vector& v) { ranks::sum(v); }});
    });
    iterations += result.iterations;
    if (!result.converged && std::isfinite(size))
      throw SimulationFailure(
          SimulationFailure::Kind::not_converged,
          fmt::format(
              "the fluid's Krylov solver reached a relative residual of {:.2g} in {} iterations; "
              "solver.tolerance is {:g}. Try solver.method = \"direct\", or a shorter time.step.",
              result.residual / size, result.iterations, tolerance_));
    return all_.spread(precondition(result.solution));
  }

 private:
  /// The block upper triangle: the pressure first, and then the velocity that answers to it.
  Vector precondition(const Vector& scaled) const {
    Vector vector = scaled.cwiseQuotient(scale_);
    auto p = vector.tail(pressure_mass_.size());
    auto u = vector.head(vector.size() - p.size());
    p = -pressure_.apply(p) - p.cwiseQuotient(pressure_mass_);
    u = velocity_.apply(u - velocity_.distribution().collect(
                                Vector(gradient_ * pressure_.distribution().spread(p))));
    return vector;
  }

  double tolerance_;
  Distribution all_;
  MlCycle velocity_;
  MlCycle pressure_;
  Vector pressure_mass_;
  Vector scale_;
  SparseMatrix gradient_;
  SparseMatrix matrix_;
};

std::unique_ptr<LinearSolver> set_up_krylov(LinearSystem& system, double tolerance) {
  ranks::start();  // ML calls MPI even on one rank.
  return with_trilinos("the multigrid's set-up",
                       [&] { return std::make_unique<KrylovSolver>(system, tolerance); });
}

}  // namespace

extern "C" const Entry<make_krylov_solver> intima_krylov = set_up_krylov;

}  // namespace intima
