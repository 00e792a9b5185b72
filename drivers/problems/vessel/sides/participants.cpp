#include "intima/drivers/problems/vessel/sides/participants.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "intima/core/text.h"
#include "intima/drivers/problems/coupled/precice_steps.h"
#include "intima/drivers/problems/vessel/sides/placeholders.h"
#include "intima/drivers/problems/vessel/sides/precice_case.h"
#include "intima/drivers/results/checkpoints.h"

namespace intima {
namespace {

/// Whether the key describes this side's physics, and not the interface or the other side.
bool describes(const std::string& side, const std::string& key) {
  for (const char* shared :
       {"wall.solver", "wall.model", "wall.cells", "wall.degree", "wall.reference_pressure",
        "fluid.solver", "fluid.degree", "fluid.domain"})
    if (key == shared) return false;
  if (side == "wall") return key.starts_with("wall.");
  return key.starts_with("fluid.") || key.starts_with("inlet.") || key.starts_with("outlet.") ||
         key.starts_with("solver.") || key == "time.scheme" || key == "coupling.load";
}

/// The estimates have read these, so they do not count as unused.
void warn_of_unread_keys(const SolverSetup& setup, const std::string& side) {
  std::vector<std::string> unread;
  for (const auto& [key, entry] : setup.settings.document().entries())
    if (describes(side, key) && entry.origin != placeholder && entry.origin != from_checkpoint &&
        !setup.read.contains(key))
      unread.push_back(key);
  if (unread.empty()) return;
  setup.settings.warn(
      side + ".solver",
      fmt::format("{} does not read {}. Such keys serve only for estimates, as of the mesh.",
                  in_quotes(setup.settings.text(side + ".solver")), printable(join(unread))));
}

precice::Vessel for_precice(const VesselPlan& plan, const Participants::Vessel& given,
                            const SolverSetup& setup) {
  const VesselModel& model = plan.model;
  const double middle = (model.geometry.start + model.geometry.end()) / 2;
  const Motion start =
      given.start.velocity.size() > 0 ? given.start : Motion::rest(setup.layout.size());
  precice::Vessel vessel{
      .fluid = given.fluid,
      .wall = given.wall,
      .layout = setup.layout,
      .mesh = setup.skin,
      .step = plan.timeline.step,
      .displacement_scale = plan.scales.displacement,
      .starts_at_rest = !plan.periodic_start,
      .needs_odd_substeps = model.fluid.scheme == TimeScheme::crank_nicolson,
      .theta = given.newmark.theta,
      .zeta = given.newmark.zeta,
      .ring_frequency = std::sqrt(model.hoop(middle) / model.wall.mass(middle)),
      .displacement = start.displacement,
      .velocity = start.velocity,
      .acceleration = start.acceleration,
      .balance = [wall = given.wall](const Vector& load) { wall->balance_acceleration(load); }};
  if (given.fluid != nullptr) given.complete_for_precice(vessel);
  return vessel;
}

}  // namespace

void choose_solvers(const Settings& settings, VesselPlan& plan) {
  const auto is_own = [&](const char* key) {
    return settings.has(key) && names_own_solver(settings.value(key));
  };
  if (is_own("wall.solver")) plan.wall_solver = Solver::own;
  if (is_own("fluid.solver")) plan.fluid_solver = Solver::own;
  if (is_coupled_by_precice(settings) && settings.has("coupling.participant"))
    (precice::read_parts(settings)[0].is_fluid ? plan.wall_solver : plan.fluid_solver) =
        Solver::partner;
  plan.knows_wave_speed = plan.wall_solver != Solver::own &&
                          settings.document().origin("wall.young_modulus") != placeholder;
}

std::unique_ptr<Steps> Participants::couple(const Settings& settings, const Context& context,
                                            const VesselPlan& plan, const Vessel& vessel) {
  const bool by_precice = is_coupled_by_precice(settings);
  if (by_precice || !plan.has_fluid() || !plan.has_wall())
    setup_ = std::make_unique<SolverSetup>(vessel.setup());
  make_own_solvers(settings, context, plan);
  FluidParticipant* fluid = own_fluid_ ? own_fluid_.get() : vessel.fluid;
  WallParticipant* wall = own_wall_ ? own_wall_.get() : vessel.wall;
  saved_ = {fluid, wall};
  std::erase(saved_, nullptr);
  wall_ = wall;
  if (vessel.wall != nullptr)
    settings.at_key("time.step", [&] { vessel.wall->stepper().check_step(); });

  if (!by_precice) {
    auto steps = std::make_unique<CouplerSteps>(settings, *fluid, *wall, plan.timeline,
                                                plan.timeline.step, plan.scales.displacement);
    coupler_ = &steps->coupler;
    interface_ = &coupler_->interface();
    if (own_fluid_)
      tractions_ = [this] {
        return setup_->skin.tractions(setup_->skin.axes() * own_fluid_->wall_load());
      };
    return steps;
  }
  auto steps = std::make_unique<PreciceSteps>(settings, context, plan.timeline,
                                              for_precice(plan, vessel, *setup_));
  const precice::Session& session = steps->session();
  if (fluid != nullptr) interface_ = session.fluid()->interface();
  if (wall == nullptr) wall_ = &interface_->wall();
  if (fluid == nullptr)
    tractions_ = [&session] { return session.mesh().tractions(session.wall()->partner_forces()); };
  return steps;
}

void Participants::make_own_solvers(const Settings& settings, const Context& context,
                                    const VesselPlan& plan) {
  if (plan.wall_solver != Solver::own && plan.fluid_solver != Solver::own) return;
  if (!context.stem.empty())
    settings.refuse(own_solver_key(settings.document()),
                    "a vessel inside a network has the built-in solvers. Leave it out.");
  if (plan.fluid_solver == Solver::own && has_key_ending(settings, ".systolic"))
    settings.refuse("fluid.solver",
                    "an own fluid has its own outlets, which cannot be tuned. Remove "
                    "outlet.systolic and outlet.diastolic.");
  if (plan.wall_solver == Solver::own)
    own_wall_ = wall_solvers().make(settings.text("wall.solver"), *setup_);
  if (plan.fluid_solver == Solver::own)
    own_fluid_ = fluid_solvers().make(settings.text("fluid.solver"), *setup_);
  if (own_wall_) warn_of_unread_keys(*setup_, "wall");
  if (own_fluid_) warn_of_unread_keys(*setup_, "fluid");
}

void Participants::checkpoint(State& state) {
  for (Participant* participant : saved_) participant->checkpoint(state);
}

void Participants::describe(Json& json) const {
  if (own_fluid_) json["own_solvers"]["fluid"] = setup_->settings.text("fluid.solver");
  if (own_wall_) json["own_solvers"]["wall"] = setup_->settings.text("wall.solver");
}

Motion interface_motion(const NewmarkWall& wall) {
  const SparseMatrix axes = wall.axes();
  return {axes * wall.displacement(), axes * wall.velocity(),
          axes * wall.stepper().motion().acceleration.head(axes.cols())};
}

void start_wall(NewmarkWall& wall, const std::function<Vector(double time)>& displacement,
                double step) {
  const Vector before = displacement(-step);
  const Vector now = displacement(0);
  const Vector after = displacement(step);
  wall.start_from({now, (after - before) / (2 * step), (after - 2 * now + before) / (step * step)});
}

void disturb(NewmarkWall& wall, const VesselPlan& plan) {
  Motion motion = Motion::rest(wall.velocity().size());
  motion.velocity = 1e-9 * plan.model.radius(plan.model.geometry.start) / plan.timeline.step *
                    (scattered_vector(motion.velocity.size()).array() + 0.5);
  wall.start_from(motion);
}

}  // namespace intima
