#pragma once

#include <deque>
#include <memory>

#include "intima/core/participant.h"
#include "intima/coupling/interface.h"
#include "intima/coupling/precice/interface_mesh.h"
#include "intima/coupling/precice/library.h"

namespace intima::precice {

/// What the sides need of a vessel.
struct Vessel {
  FluidParticipant* fluid = nullptr;  ///< Null if it is the partner's.
  WallParticipant* wall = nullptr;
  InterfaceLayout layout;  ///< Of the wall.
  InterfaceMesh mesh;
  double step = 0;  ///< That the participants were made for.
  double displacement_scale = 0;
  bool starts_at_rest = true;
  /// Crank-Nicolson's load alternates after a kink in the motion, and is right at every other step.
  bool needs_odd_substeps = false;

  // The wall's time scheme, and the angular frequency of a ring of it.
  double theta = 0.5;
  double zeta = 0.25;
  double ring_frequency = 0;
  // The wall's first motion, in the fluid's components.
  Vector displacement;
  Vector velocity;
  Vector acceleration;
  /// Gives the wall the acceleration that balances this load.
  std::function<void(const Vector& load)> balance;

  // On the fluid's nodes.
  Vector first_load;
  /// Optional: the latest solve's forces along the wall, in space, where its load lacks them.
  std::function<Vector()> friction;
  /// Optional: starts a moving domain at this displacement.
  std::function<void(const Vector& displacement)> displace;
};

/// One participant of a configuration, played by a fluid or a wall. It tries a window as often as
/// preCICE asks, each time from the same state, and then takes that window's steps one by one.
class Side {
 public:
  /// No step is longer than `longest_step`. The vessel must outlive it.
  Side(Part part, const Vessel& vessel, double longest_step);
  virtual ~Side() = default;

  /// For both sides in one run, which must take the same steps.
  void match(Side& other);
  const Part& part() const { return part_; }
  Library& library() { return library_; }
  /// Gives preCICE the mesh and the initial data, once the library has its participant.
  void connect();
  bool is_connected() const { return connected_; }

  /// Awaits preCICE's answer to the latest window, or to connect(), if that is still due.
  const Status& listen(const Library::Patience& patience);
  void try_window();
  /// The relative change that the latest answer makes to the data, at the window's end.
  double residual() const { return residual_; }
  /// Whether the window to come is too short for a step, and is only the round-off of the times.
  bool window_is_void() const;
  /// The window that was tried stands, and its steps are due.
  void end_window();

  bool has_steps() const { return !due_.empty(); }
  void take_step();
  // Of the latest step.
  double time() const { return time_; }
  /// The fluid's side: the interface to the wall, which moves as the partner says. Else null.
  virtual const Interface* interface() const { return nullptr; }
  /// The wall's side: the partner's forces in space. Else empty.
  virtual Vector partner_forces() const { return {}; }
  double solves() const { return solves_; }
  virtual std::vector<std::string> warnings() const { return {}; }
  /// Without the solver's state.
  void checkpoint(State& state);

 protected:
  /// The start, with what the partner gives of it.
  virtual void start() = 0;
  /// What each step of a window is given. The partner's steps are `pieces`, and one of the two
  /// numbers divides the other.
  virtual std::vector<Vector> inputs(int steps, int pieces) = 0;
  virtual void use_steps(const std::array<double, 3>& steps) = 0;
  virtual void begin(double time) = 0;
  virtual void solve(const Vector& input) = 0;
  /// Of the latest solve, or else of the start.
  virtual Vector value_of(Datum datum) const = 0;
  virtual void accept(const Vector& input) = 0;
  /// A window stands: before its steps are taken, and then before the next is tried.
  virtual void keep_window() {}
  virtual void look_back() {}
  /// The side's own state: what changes with each step, and what changes with each window.
  virtual void keep_by_step(State& state) = 0;
  virtual void keep_by_window(State& state) = 0;

  /// At a share of the window.
  Vector read(const Exchange& exchange, double share);
  double span() const { return span_; }

  Part part_;
  const Vessel& vessel_;

 private:
  struct Step {
    double time = 0;
    double length = 0;
    Vector input;
  };

  /// The number of equal steps that the partner took in this window, judged by the kinks in its
  /// data. Smooth data count as `own` steps.
  int partner_steps(int own);
  void plan_steps();
  void write_all(bool is_void);
  void begin_and_solve(const Step& step);
  void accept_step(const Step& step);
  void keep_steps(State& state);
  void try_steps();

  Library library_;
  double longest_step_;
  bool matched_ = false;
  bool connected_ = false;
  bool awaits_ = false;
  bool was_void_ = false;
  bool looks_back_ = false;
  Status status_;
  double span_ = 0;
  int partner_steps_ = 1;
  Vector used_;
  std::array<Vector, 2> written_;
  double residual_ = 0;

  std::vector<Step> tried_;
  std::deque<Step> due_;
  double begun_ = -1;    ///< The end of the step that the solver has begun.
  bool solved_ = false;  ///< Whether it holds the solution of the step that is due.
  std::array<double, 3> in_use_;

  int started_ = 0;
  double time_ = 0;
  double last_step_;
  double earlier_step_;
  double solves_ = 0;
};

std::unique_ptr<Side> make_fluid_side(const Settings& settings, Part part, const Vessel& vessel,
                                      double longest_step);
std::unique_ptr<Side> make_wall_side(Part part, const Vessel& vessel, double longest_step);

}  // namespace intima::precice
