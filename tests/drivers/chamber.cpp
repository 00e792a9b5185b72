// A model that shares nothing with the shipped ones: a chamber at one pressure, with two inlets and
// three outlets. Its wall is five masses on springs, each with three components, spread over the
// ranks. It has no mesh, no field and no movie. contracts_test.cpp has its exact solution.
#include <nlohmann/json.hpp>

#include "intima/core/numerics/communicator.h"
#include "intima/coupling/coupler.h"
#include "intima/drivers/command_line.h"
#include "intima/drivers/periodicity.h"
#include "intima/drivers/report/report.h"
#include "intima/fluid/ends/outlet.h"
#include "intima/quantities/quantity.h"
#include "intima/structure/newmark.h"

namespace intima {
namespace {

constexpr int nodes = 5;

/// Out of order, and of three ranks the last has none.
InterfaceLayout shared_out() {
  std::vector<int> own;
  for (int node = nodes - 1; node >= 0; --node)
    if (node * node % ranks::size() == ranks::rank()) own.push_back(node);
  return InterfaceLayout::spread(own, 3);
}

Vector ramp(const InterfaceLayout& layout, double first, double last) {
  return layout.part(Vector::LinSpaced(3 * nodes, first, last));
}

class Springs : public WallParticipant, public WallOperators, public WallForces {
 public:
  Springs(const InterfaceLayout& layout, double step)
      : layout_(layout),
        step_(step),
        newmark_({diagonal_matrix(ramp(layout, 0.1, 0.1)), diagonal_matrix(ramp(layout, 2, 2)),
                  diagonal_matrix(ramp(layout, 20, 90)), ramp(layout, 1, 1)},
                 {}, step) {}

  InterfaceLayout interface_layout() const override { return layout_; }
  void begin_step(double /*time*/) override { newmark_.begin_step(Motion::rest(layout_.size())); }
  Vector solve(const Vector& load) override { return newmark_.solve(load); }
  void accept_step(const Vector& velocity) override { newmark_.accept_step(velocity); }
  const Vector& drift() const override { return newmark_.drift(); }
  double velocity_weight() const override { return newmark_.velocity_weight(); }
  const Vector& displacement() const override { return newmark_.motion().displacement; }
  const Vector& velocity() const override { return newmark_.motion().velocity; }
  SparseMatrix interface_mass() const override { return diagonal_matrix(mobility()); }

  SparseMatrix robin_operator(Operator which) const override {
    const Oscillator& system = newmark_.system();
    if (which == Operator::inertia) return system.mass / step_;
    return newmark_.step_operator(system.damping, system.stiffness);
  }

  Vector internal_force() const override {
    return newmark_.system().stiffness * displacement() + newmark_.system().damping * velocity();
  }

  void checkpoint(State& state) override {
    Motion motion = newmark_.motion();
    layout_.keep(state, "springs.displacement", motion.displacement);
    layout_.keep(state, "springs.velocity", motion.velocity);
    layout_.keep(state, "springs.acceleration", motion.acceleration);
    newmark_.start_from(motion);
  }

 private:
  InterfaceLayout layout_;
  double step_;
  Newmark newmark_;
};

/// inflow - outflow = areas . velocity,  and  load = pressure * areas - drag * velocity.
class ChamberFluid : public FluidParticipant, public RobinFluid {
 public:
  ChamberFluid(const InterfaceLayout& layout, std::vector<InletSettings> inlets,
               std::vector<OutletSettings> outlets, double step)
      : layout_(layout),
        areas_(ramp(layout, -1, 2)),
        drag_(ramp(layout, 1, 60)),
        inlets_(std::move(inlets)),
        ends_(std::move(outlets)) {
    for (const auto& end : ends_) outlets_.emplace_back(end, TimeRule(TimeScheme::bdf2, step), 0);
  }

  InterfaceLayout interface_layout() const override { return layout_; }

  void begin_step(double time) override {
    supply_ = conductance_ = 0;
    for (const auto& inlet : inlets_) supply_ += inlet.signal(time);
    for (Outlet& outlet : outlets_) {
      outlet.begin_step(time);
      supply_ += outlet.base_pressure() / outlet.resistance();
      conductance_ += 1 / outlet.resistance();
    }
  }

  Vector solve(const Vector& velocity) override {
    trial_pressure_ = (supply_ - layout_.dot(areas_, velocity)) / conductance_;
    return trial_pressure_ * areas_ - drag_.cwiseProduct(velocity);
  }

  void use_robin(const SparseMatrix& /*mapping*/, const SparseMatrix& coefficient) override {
    yield_ = (coefficient.diagonal() + drag_).cwiseInverse();
  }

  RobinSolution solve_robin(const Vector& data) override {
    const Vector reach = yield_.cwiseProduct(areas_);
    const double pressure =
        (supply_ - layout_.dot(reach, data)) / (conductance_ + layout_.dot(reach, areas_));
    const Vector velocity = yield_.cwiseProduct(data) + pressure * reach;
    return {velocity, solve(velocity)};
  }

  void accept_step() override {
    pressure_ = trial_pressure_;
    for (std::size_t i = 0; i < outlets_.size(); ++i) {
      flows_[i] = (pressure_ - outlets_[i].base_pressure()) / outlets_[i].resistance();
      outlets_[i].accept_step(flows_[i]);
    }
  }

  void checkpoint(State& state) override {
    state.keep("blood.pressure", pressure_);
    for (Outlet& outlet : outlets_) outlet.checkpoint(state);
  }

  double pressure() const { return pressure_; }

  Table faces(double time) const {
    Table table{"faces",
                {{"time", dimension::time}, {"chamber.pressure", dimension::pressure}},
                {{time, pressure_}}};
    for (Index i = 0; i < std::ssize(ends_); ++i)
      table.add_column(ends_[i].name + ".flow", dimension::flow(true), flows_.segment(i, 1));
    return table;
  }

 private:
  InterfaceLayout layout_;
  Vector areas_, drag_, yield_;
  std::vector<InletSettings> inlets_;
  std::vector<OutletSettings> ends_;
  std::vector<Outlet> outlets_;
  Vector flows_ = Vector::Zero(3);
  double supply_ = 0, conductance_ = 0, trial_pressure_ = 0, pressure_ = 0;
};

class Chamber : public Simulation {
 public:
  Chamber(const Settings& settings, const Context& context)
      : inlets_(read_inlets(settings, {"vein", "7"}, true, INFINITY)),
        length_(read_run_length(settings, inlets_[0].signal.period, "inlet.period")),
        timeline_(make_timeline(settings, settings.number("time.step"), length_.end,
                                inlets_[0].signal.period, context.fixed_step)),
        blood_(layout_, inlets_,
               read_outlets(settings, {"left", "right", "a.b c"}, true, 0, INFINITY),
               timeline_.step),
        wall_(layout_, timeline_.step),
        coupler_(settings, blood_, wall_, timeline_.step, 1),
        periodicity_(1, timeline_, length_.periodic_tolerance) {}

  const Timeline& timeline() const override { return timeline_; }
  bool settled() const override { return periodicity_.reached(); }

  void advance(int step) override {
    coupler_.advance(timeline_.time(step));
    periodicity_.record(step, Vector::Constant(1, blood_.pressure()));
  }

  void checkpoint(State& state) override {
    blood_.checkpoint(state);
    wall_.checkpoint(state);
    coupler_.checkpoint(state);
    periodicity_.checkpoint(state);
  }

  std::vector<Table> step_rows(int step, bool /*failed*/) const override {
    std::vector<Table> tables = {blood_.faces(timeline_.time(step))};
    periodicity_.add_rows(timeline_.time(step), tables);
    return tables;
  }

  Outcome outcome() const override {
    const Vector y = layout_.whole(wall_.displacement());
    return {{"entry"},
            {"displacement"},
            Vector::LinSpaced(y.size(), 1, 3 * nodes),
            y,
            Vector::Ones(y.size())};
  }

  void describe(Json& description) const override { description["unknowns"] = 3 * nodes; }

  void summarise(Json& summary, int /*steps*/) const override {
    periodicity_.summarise(summary);
    summary["solves"] = coupler_.interface().fluid_solves();
  }

  std::vector<std::string> warnings(bool /*finished*/) const override {
    return coupler_.warnings();
  }

 private:
  InterfaceLayout layout_ = shared_out();
  std::vector<InletSettings> inlets_;
  RunLength length_;
  Timeline timeline_;
  ChamberFluid blood_;
  Springs wall_;
  Coupler coupler_;
  Periodicity periodicity_;
};

Keys chamber_keys() {
  Keys keys;
  for (const Keys& more : {end_keys(), timeline_keys(), periodicity_keys(), coupling_keys()})
    append(keys, more);
  return keys;
}

std::vector<Assignments> every_variant(const Settings& /*settings*/) {
  std::vector<Assignments> variants;
  for (const auto& [name, entry] : relaxations().entries()) {
    if (name != "none") variants.push_back({"coupling.relaxation=" + name});
    variants.push_back(
        {"coupling.scheme=robin-neumann", "coupling.robin=35", "coupling.relaxation=" + name});
  }
  variants.push_back({"coupling.predictor=adaptive", "coupling.norm=max"});
  variants.push_back({"coupling.scheme=explicit-dirichlet-neumann"});
  variants.push_back({"coupling.scheme=explicit-robin-neumann"});
  return variants;
}

/// For extensions_test.cpp, beside the examples.
const bool has_quantities =
    add_quantity<FluidState>(
        {"axial_velocity", dimension::velocity,
         [](const FluidState& fluid) -> Vector { return fluid.velocity.row(0); }}) &&
    add_quantity<SolidState>(
        {"radial_stress", dimension::pressure,
         [](const SolidState& solid) -> Vector { return solid.stress.row(4); }});

const bool registered = add_problem(
    {.name = "chamber",
     .help = "a test of the contracts.",
     .keys = chamber_keys,
     .make = [](const Settings& settings,
                const Context& context) { return std::make_unique<Chamber>(settings, context); },
     .line_up = every_variant,
     .reference = {"coupling.scheme=monolithic"},
     .same_reference = [](const std::string& key) { return key.starts_with("coupling."); },
     .telling_keys = {"coupling.scheme", "coupling.relaxation"},
     .files = {"faces.csv", "cycles.csv"},
     .draw = [](Report& report) { report.chart_places("faces", "Faces"); }});

}  // namespace
}  // namespace intima

int main(int argc, char** argv) {
  return intima::run_command_line(argc, argv);
}
