#include "intima/drivers/problems/fsi/fsi_model.h"

#include <fmt/format.h>

#include "intima/core/numerics/communicator.h"
#include "intima/drivers/problem.h"
#include "intima/drivers/problems/coupled/precice_steps.h"

namespace intima {
namespace {

std::vector<Coupler::Record> records_of(const Newton& newton) {
  std::vector<Coupler::Record> log;
  for (const double change : newton.log()) log.push_back({change});
  return log;
}

/// A fluid, a solid, or both where they do not meet. A steady one keeps what it has reached when it
/// fails.
template <int dim>
class ApartSteps : public Steps {
 public:
  ApartSteps(Flow<dim>* flow, Body<dim>* body, const Timeline& timeline)
      : flow_(flow), body_(body), timeline_(timeline) {}

  void try_step(int step) override {
    if (flow_ != nullptr) {
      flow_->begin_step(timeline_.time(step));
      ++solves_;
      keeping(flow_, [&] { flow_->solve(Vector::Zero(flow_->interface_layout().size())); });
    }
    if (body_ == nullptr) return;
    body_->begin_step(timeline_.time(step));
    keeping(body_, [&] { body_->solve({}); });
  }

  void accept_step() override {
    if (flow_ != nullptr) accept(flow_);
    if (body_ != nullptr) accept(body_);
  }

  std::optional<Table> iterations(int step, double time) const override {
    if (!timeline_.steady()) return {};
    return iterations_table({}, records_of(flow_ != nullptr ? flow_->newton() : body_->newton()),
                            step, time);
  }
  double fluid_solves() const override { return solves_; }
  void checkpoint(State& state) override { state.keep("steps.fluid_solves", solves_); }

  template <typename Side>
  void keeping(Side* side, const std::function<void()>& solve) {
    try {
      solve();
    } catch (const SimulationFailure&) {
      if (timeline_.steady()) accept(side);
      throw;
    }
  }

 private:
  static void accept(Flow<dim>* flow) { flow->accept_step(); }
  static void accept(Body<dim>* body) { body->accept_step({}); }

  Flow<dim>* flow_;
  Body<dim>* body_;
  const Timeline& timeline_;
  double solves_ = 0;
};

/// First the flow past the solid at rest, and then the shape that the two settle in.
template <int dim>
class SteadySteps : public ApartSteps<dim> {
 public:
  SteadySteps(const Settings& settings, FsiModel<dim>& model)
      : ApartSteps<dim>(model.flow.get(), nullptr, model.description.timeline),
        flow_(*model.flow),
        body_(*model.body),
        coupler_(settings, flow_, body_, 0, model.displacement_scale()) {}

  void try_step(int step) override {
    if (step == 1) return ApartSteps<dim>::try_step(step);
    flow_.begin_step(0);
    body_.begin_step(0);
    const SparseMatrix& mapping = coupler_.interface().mapping();
    const auto answer = [&](const Vector& shape) -> Vector {
      if (flow_.follows_wall()) flow_.move_wall(mapping * shape);
      ++solves_;
      const Vector load = flow_.solve(Vector::Zero(mapping.rows()));
      flow_.accept_step();
      Vector displacement;
      this->keeping(&body_, [&] { displacement = body_.solve(mapping.transpose() * load); });
      body_.accept_step({});
      return displacement;
    };
    coupler_.interface().moves_domain() ? coupler_.settle(answer)
                                        : void(answer(body_.displacement()));
  }

  std::optional<Table> iterations(int step, double time) const override {
    return step < 2 ? ApartSteps<dim>::iterations(step, time)
                    : iterations_table({}, without_values(coupler_.log()), step, time);
  }
  double fluid_solves() const override { return ApartSteps<dim>::fluid_solves() + solves_; }

 private:
  static std::vector<Coupler::Record> without_values(std::vector<Coupler::Record> log) {
    for (Coupler::Record& record : log) record.values.clear();
    return log;
  }

  Flow<dim>& flow_;
  Body<dim>& body_;
  Coupler coupler_;
  double solves_ = 0;
};

template <int dim>
precice::Vessel sides_for_precice(const Settings& settings, FsiModel<dim>& model) {
  Body<dim>* body = model.body.get();
  const InterfaceLayout layout =
      body != nullptr ? body->interface_layout() : model.flow->interface_layout();
  const NewmarkParameters newmark = read_body(settings, {}, dim, 1, false).newmark;
  const Vector rest = Vector::Zero(layout.size());
  return {.fluid = model.flow.get(),
          .wall = body,
          .layout = layout,
          .mesh = precice::InterfaceMesh(*layout.faces(), body == nullptr),
          .step = model.description.timeline.step,
          .displacement_scale = model.displacement_scale(),
          .needs_odd_substeps =
              model.flow && model.description.flow->fluid.scheme == TimeScheme::crank_nicolson,
          .theta = newmark.theta,
          .zeta = newmark.zeta,
          .displacement = rest,
          .velocity = rest,
          .acceleration = rest,
          .balance = [body](const Vector& /*load*/) { body->forget_acceleration(); },
          .first_load = Vector::Zero(model.flow ? model.flow->interface_layout().size() : 0)};
}

/// The coupling's derivative turns with the solid, so old secants must give way to new ones.
void choose_iteration(const Settings& settings, Index interface_size) {
  settings.prefer("coupling.relaxation", "iqn-imvj");
  settings.prefer("coupling.predictor", "learnt");
  settings.prefer("coupling.filter", 1e-2);
  // Without a bound, IQN-IMVJ keeps a dense matrix over the interface.
  if (interface_size > 1500) settings.prefer("coupling.directions", 400);
}

void check_factors(const Settings& settings, const std::vector<const Newton*>& solvers) {
  double unknowns = 0;
  double bytes = 0;
  for (const Newton* newton : solvers) {
    unknowns += newton->system().size();
    bytes += newton->system().size() * newton->bytes_per_unknown();
  }
  check_size(settings, "geometry.file", unknowns, bytes / std::max(unknowns, 1.0));
}

}  // namespace

template <int dim>
FsiModel<dim>::FsiModel(const Settings& settings, FsiCase<dim> given, const Context& context)
    : description(std::move(given)) {
  std::vector<const Newton*> solvers;
  settings.at_key("geometry.file", [&] {
    if (description.body)
      body = std::make_unique<Body<dim>>(*description.regions.solid, *description.body);
    if (description.flow)
      flow = std::make_unique<Flow<dim>>(*description.regions.fluid, *description.flow);
  });
  if (body) solvers.push_back(&body->newton());
  if (flow) solvers.push_back(&flow->newton());
  check_factors(settings, solvers);

  const Timeline& timeline = description.timeline;
  if (!description.coupled) {
    steps = std::make_unique<ApartSteps<dim>>(flow.get(), body.get(), timeline);
  } else if (timeline.steady()) {
    steps = std::make_unique<SteadySteps<dim>>(settings, *this);
  } else if (description.by_precice) {
    steps = std::make_unique<PreciceSteps>(settings, context, timeline,
                                           sides_for_precice(settings, *this));
  } else {
    choose_iteration(settings, body->interface_layout().size());
    auto own = std::make_unique<CouplerSteps>(settings, *flow, *body, timeline, timeline.step,
                                              displacement_scale());
    coupler = &own->coupler;
    steps = std::move(own);
  }
}

template <int dim>
double FsiModel<dim>::displacement_scale() const {
  const Points& wet =
      (body ? body->interface_layout() : flow->interface_layout()).faces()->points();
  return 0.1 * (wet.rowwise().maxCoeff() - wet.rowwise().minCoeff()).norm();
}

template <int dim>
void FsiModel<dim>::checkpoint(State& state) {
  if (flow) flow->checkpoint(state);
  if (body) body->checkpoint(state);
  steps->checkpoint(state);
}

template struct FsiModel<2>;
template struct FsiModel<3>;

}  // namespace intima
