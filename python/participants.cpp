#include "participants.h"

#include <fmt/format.h>

#include "callback.h"

namespace intima::python {
namespace {

auto solver_maker(const char* adapter, const std::string& name, const SolverSetup& setup) {
  return [&, adapter](const py::module_& adapters) {
    return Loan<SolverSetup>::to(setup, [&](const py::object& loan) {
      const py::object vessel = adapters.attr("Vessel")(
          loan, setup.step, setup.layout.components(), to_rows(setup.skin.points()),
          to_rows(setup.normals), to_indices(setup.skin.cells()), to_triplets(setup.mass),
          to_triplets(setup.stiffness));
      return adapters.attr(adapter)(name, vessel);
    });
  };
}

/// Calls a method of the adapter, which returns an array.
template <typename... Arguments>
Vector ask(const Callback& user, const char* method, const Arguments&... arguments) {
  Vector answer;
  user.call([&](const py::handle& adapter) {
    answer = from_array(adapter.attr(method)(to_array(arguments)...));
  });
  return answer;
}

class PythonWall : public WallParticipant {
 public:
  PythonWall(std::unique_ptr<Callback> user, const SolverSetup& setup)
      : setup_(setup),
        adapter_(std::move(user)),
        mobility_(ask(user_, "mobility")),
        displacement_(ask(user_, "displacement")),
        velocity_(ask(user_, "first_velocity")),
        drift_(displacement_) {
    user_.call([&](const py::handle& adapter) { weight_ = adapter.attr("weight").cast<double>(); });
  }

  InterfaceLayout interface_layout() const override { return setup_.layout; }

  void begin_step(double time) override {
    user_.call([&](const py::handle& adapter) {
      drift_ = from_array(
          adapter.attr("begin_step")(time, to_array(displacement_), to_array(velocity_)));
    });
  }

  Vector solve(const Vector& load) override { return ask(user_, "solve", load); }

  void accept_step(const Vector& velocity) override {
    velocity_ = velocity;
    user_.call(
        [&](const py::handle& adapter) {
          adapter.attr("accept_step")(to_array(velocity));
          displacement_ = from_array(adapter.attr("displacement")());
        },
        false);
  }

  void checkpoint(State& state) override {
    user_.checkpoint(state, "python.wall");
    state.keep("python.wall.velocity", velocity_);
    state.keep("python.wall.displacement", displacement_);
    if (state.restoring() && !ask(user_, "displacement").isApprox(displacement_, 1e-6))
      setup_.settings.refuse(
          "wall.solver",
          "the attributes in its `kept` do not bring back its displacement. List "
          "all of its state there, and run again from the start.");
  }

  const Vector& drift() const override { return drift_; }
  double velocity_weight() const override { return weight_; }
  const Vector& displacement() const override { return displacement_; }
  const Vector& velocity() const override { return velocity_; }
  Vector mobility() const override { return mobility_; }
  /// So that a monolithic step checks the wall's own answer, and does not trust its operator.
  bool is_linear() const override { return false; }

  SparseMatrix interface_mass() const override {
    return setup_.layout.for_each_component(setup_.mass);
  }

 protected:
  const SolverSetup& setup_;
  std::unique_ptr<Callback> adapter_;
  Callback& user_ = *adapter_;

 private:
  Vector mobility_;
  Vector displacement_;
  Vector velocity_;
  Vector drift_;
  double weight_ = 0;
};

class WallWithOperators : public PythonWall, public WallOperators {
 public:
  using PythonWall::PythonWall;

  SparseMatrix robin_operator(Operator which) const override {
    const char* name = which == Operator::step    ? "step"
                       : which == Operator::local ? "local"
                                                  : "inertia";
    SparseMatrix matrix;
    user_.call([&](const py::handle& adapter) {
      matrix = from_triplets(adapter.attr("robin_operator")(name), setup_.layout.size());
    });
    return matrix;
  }
};

class WallWithForces : public WallWithOperators, public WallForces {
 public:
  using WallWithOperators::WallWithOperators;

  Vector internal_force() const override { return ask(user_, "internal_force"); }
};

class PythonFluid : public OwnFluid {
 public:
  PythonFluid(const std::string& name, const SolverSetup& setup)
      : setup_(setup),
        user_(solver_maker("Fluid", name, setup)),
        moves_(setup.settings.text("fluid.domain") == "moving"),
        load_(Vector::Zero(setup.layout.size())),
        latest_load_(load_) {
    if (moves_ && !user_.offers("move_wall"))
      setup.settings.refuse("fluid.domain",
                            "this needs the fluid's move_wall(). Give it one, or use \"fixed\".");
  }

  InterfaceLayout interface_layout() const override { return setup_.layout; }

  void begin_step(double time) override {
    user_.call([&](const py::handle& adapter) { adapter.attr("begin")(time); });
  }

  Vector solve(const Vector& wall_velocity) override {
    return latest_load_ = ask(user_, "solve", wall_velocity);
  }

  void accept_step() override {
    user_.call([](const py::handle& adapter) { adapter.attr("accept_step")(); }, false);
    load_ = latest_load_;
  }

  bool follows_wall() const override { return moves_; }
  void move_wall(const Vector& displacement) override {
    user_.call(
        [&](const py::handle& adapter) { adapter.attr("move_wall")(to_array(displacement)); });
  }

  void checkpoint(State& state) override {
    user_.checkpoint(state, "python.fluid");
    state.keep("python.fluid.load", load_);
  }

  Vector wall_load() const override { return load_; }

 private:
  const SolverSetup& setup_;
  Callback user_;
  bool moves_;
  Vector load_;
  Vector latest_load_;
};

}  // namespace

std::unique_ptr<WallParticipant> make_wall(const std::string& name, const SolverSetup& setup) {
  auto user = std::make_unique<Callback>(solver_maker("Wall", name, setup));
  if (!user->offers("robin_operator")) return std::make_unique<PythonWall>(std::move(user), setup);
  if (!user->offers("internal_force"))
    return std::make_unique<WallWithOperators>(std::move(user), setup);
  return std::make_unique<WallWithForces>(std::move(user), setup);
}

std::unique_ptr<OwnFluid> make_fluid(const std::string& name, const SolverSetup& setup) {
  return std::make_unique<PythonFluid>(name, setup);
}

}  // namespace intima::python
