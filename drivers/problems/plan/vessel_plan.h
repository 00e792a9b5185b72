#pragma once

#include "intima/drivers/problems/plan/solver_roles.h"
#include "intima/drivers/problems/plan/start_up.h"
#include "intima/drivers/problems/plan/vessel_scales.h"
#include "intima/reduced/circuit/tuning.h"

namespace intima {

/// What is settled of a run before its vessel is cut into cells, in any dimension.
struct VesselPlan {
  VesselModel model;  ///< In 3D, a tube that stands for the vessel in estimates.
  VesselScales scales;
  Timeline timeline;
  bool periodic_start = false;
  double horizon = INFINITY;      ///< To read the signals with.
  double periodic_tolerance = 0;  ///< 0 if the run has a fixed end.
  bool must_repeat = false;       ///< Whether it fails if it does not become periodic.
  /// Whether wall.reference_pressure was chosen as the first pressure of a start from rest.
  bool at_first_pressure = false;
  std::vector<std::string> probe_names;
  UnitSystem units = UnitSystem::si;
  std::vector<std::string> warnings;
  std::string mesh_gap_advice;
  StatisticsWindow window;
  double scatter = 0;  ///< That a periodic flow may have.
  std::vector<std::string> end_names = {"inlet", "outlet"};
  Index inlet_count = 1;  ///< They come first.
  Solver fluid_solver = Solver::built_in;
  Solver wall_solver = Solver::built_in;
  bool knows_wave_speed = true;  ///< False where the wall's stiffness is another solver's.

  bool has_fluid() const { return fluid_solver == Solver::built_in; }
  bool has_wall() const { return wall_solver == Solver::built_in; }
  VesselFacts facts(int dimension) const;
  /// With their names alone.
  SectionState sections() const { return {probe_names, end_names, inlet_count}; }
  /// Without its ends.
  Tuning::Vessel for_tuning() const;

  void name_ends(const std::vector<InletSettings>& inlets,
                 const std::vector<OutletSettings>& outlets);
};

/// A tube for each inlet, made by `tube_at` its number, with the signals of both prepared. The plan
/// gets the one that leads: of the longest period, and then the widest.
std::vector<VesselModel> make_inlet_tubes(const Settings& settings,
                                          const std::function<VesselModel(std::size_t)>& tube_at,
                                          std::vector<InletSettings>& inlets, VesselPlan& plan);

/// The keys of time, coupling and the fluid, which vessels and networks share.
Keys flow_keys();

/// Settles how the run starts.
void begin_plan(const Settings& settings, VesselPlan& plan);
/// Settles the rest, once the plan has its model. `others` are that model with each further inlet
/// or outlet in place of its own.
void complete_plan(const Settings& settings, const std::vector<VesselModel>& others,
                   double fixed_step, VesselPlan& plan);

/// Calls `start`, which puts a model into its periodic state, and refuses time.start if that fails.
void start_or_refuse(const Settings& settings, const std::function<void()>& start);

/// Gives an inlet with its own velocity field a signal, and a steady run constant ones.
void prepare_signals(const Settings& settings, VesselModel& model);
/// For an absorbing outlet: refuses it if the wall is rigid.
void check_absorbing(const Settings& settings, const OutletSettings& outlet, bool rigid);
/// Whether the fluid is blood, and the radius is beyond an aorta's or below `least` metres.
bool is_unlike_an_artery(const Settings& settings, double radius, double least);
/// Warns if that holds for the inlet of a mesh.
void check_mesh_unit(const Settings& settings, const VesselModel& model, double least);
/// Whether the case has a key of [coupling] that asks for a sub-iteration, or a solver of its own.
bool says_how_to_iterate(const Settings& settings);
// For choosing other keys' defaults. These do not count as reading a key.
bool has_key_ending(const Settings& settings, const std::string& ending);
bool is_absent_or(const Settings& settings, const std::string& key, const std::string& word);

}  // namespace intima
