#include "intima/drivers/problems/vessel/plane/newton_stages.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace intima {
namespace {

class NewtonStages : public Steps {
 public:
  NewtonStages(std::unique_ptr<Steps> coupled, Coupler& coupler, Fluid& fluid, Wall& wall, int most)
      : coupled_(std::move(coupled)), coupler_(coupler), fluid_(fluid), wall_(wall), most_(most) {}

  void try_step(int /*step*/) override {
    has_shape_ = 0;
    coupler_.interface().moves_domain() ? settle_on_moving_domain() : settle_on_fixed_domain();
    has_shape_ = 1;
  }

  bool has_converged() const override { return newton().done() && has_shape_ != 0; }

  void conclude(int step, bool settled) override {
    if (step == most_ && !settled)
      throw SimulationFailure(
          SimulationFailure::Kind::not_converged,
          fmt::format(
              "{} stages reach only {:.3g} % of the Reynolds number, which is the flow that "
              "the results hold. Refine the mesh, or set time.steady = false.",
              step, 100 * newton().share()));
  }

  /// Once a moving domain follows the wall, the iterations are those of its shape.
  std::optional<Table> iterations(int step, double time) const override {
    std::vector<Coupler::Record> log;
    for (const Coupler::Record& record : coupler_.log()) log.push_back({record.residual, {1}});
    if (log.empty())
      for (const auto& [change, share] : newton().log()) log.push_back({change, {share}});
    return iterations_table({"reynolds_share"}, log, step, time);
  }

  double fluid_solves() const override { return newton().iterations(); }

  void checkpoint(State& state) override {
    coupled_->checkpoint(state);
    if (fluid_.domain() != nullptr) state.keep("steady.has_shape", has_shape_);
  }

  void summarise(Json& summary) const override {
    summary["newton_iterations"] = newton().iterations();
    summary["reynolds_share"] = newton().share();
  }

 private:
  const SteadySolver& newton() const { return *fluid_.steady(); }
  const SparseMatrix& mapping() const { return coupler_.interface().mapping(); }

  /// The wall follows each of the fluid's iterations.
  void settle_on_fixed_domain() {
    fluid_.settle([&](const Vector& load) {
      wall_.rest_at(wall_.static_displacement(mapping().transpose() * load));
      fluid_.use_transpiration(coupler_.interface().transpiration(),
                               mapping() * wall_.displacement());
    });
  }

  /// The domain follows the wall once the flow has its whole inertia.
  void settle_on_moving_domain() {
    Vector load;
    const auto settle_fluid = [&] { fluid_.settle([&](const Vector& latest) { load = latest; }); };
    if (!newton().done()) settle_fluid();
    if (!newton().done()) return;
    coupler_.settle([&](const Vector& shape) -> Vector {
      fluid_.move_wall(mapping() * shape);
      settle_fluid();
      wall_.rest_at(wall_.static_displacement(mapping().transpose() * load));
      return wall_.displacement();
    });
  }

  std::unique_ptr<Steps> coupled_;
  Coupler& coupler_;
  Fluid& fluid_;
  Wall& wall_;
  int most_;
  int has_shape_ = 1;  ///< A moving domain can fail to find it after the flow has settled.
};

}  // namespace

std::unique_ptr<Steps> make_newton_stages(std::unique_ptr<Steps> coupled, Coupler& coupler,
                                          Fluid& fluid, Wall& wall, int most) {
  return std::make_unique<NewtonStages>(std::move(coupled), coupler, fluid, wall, most);
}

}  // namespace intima
