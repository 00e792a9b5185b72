#pragma once

#include <optional>

#include "intima/core/json.h"
#include "intima/core/participant.h"
#include "intima/quantities/quantity.h"

namespace intima {

/// Samples a model's participants, and shows them in the same form for every dimension.
class Observer {
 public:
  /// A row of balance.csv.
  struct Balance {
    double inflow = 0;
    double outflow = 0;
    double volume_rate = 0;
    std::optional<double> energy;
  };

  virtual ~Observer() = default;

  /// Brings `wall` and `sections` to the accepted state.
  virtual void update() = 0;
  /// The means round each section of a quantity's values on the wall.
  virtual Vector round_sections(const Table::Column& /*quantity*/, const Vector& on_wall) const {
    return wall_to_sections * on_wall;
  }
  /// Those that tell whether a run repeats.
  virtual Vector cycle_signals() const = 0;
  virtual Balance balance() const = 0;
  /// The distance between a moving mesh and the wall, at each of the wall's nodes.
  virtual Vector mesh_gaps() const { return {}; }

  /// Whether the wall's nodes lie along one line, so that a table can list them.
  virtual bool has_one_wall() const { return facts.dimension == 2; }
  /// The wall's cells, with any arrays that describe them.
  virtual Field wall_cells() const = 0;
  /// Only if facts.has_fluid.
  virtual FluidState fluid() const = 0;
  virtual std::optional<SolidState> solid() const { return {}; }

  // What only this dimension has, from the statistics at the sections.
  virtual void add_tables(const Statistics& /*sections*/, std::vector<Table>& /*tables*/) const {}
  virtual void add_figures(const Statistics& /*sections*/, Json& /*summary*/) const {}

  VesselFacts facts;
  WallState wall;
  SectionState sections;
  SparseMatrix wall_to_sections;
};

/// The participants that an observer of a vessel in 2D or 3D reads. All must outlive it.
template <typename OurFluid, typename OurWall>
struct Observed {
  const OurFluid* fluid = nullptr;  ///< Null where it is another solver.
  const OurWall* wall = nullptr;
  const WallParticipant* motion = nullptr;  ///< The wall, whoever's it is.
  /// Of another solver's fluid, a column for each node of the wall: the pressure over the
  /// reference, and the stress along the wall.
  std::function<Matrix()> tractions;
  bool has_energy = true;

  /// The fluid's, and the wall's if that is ours.
  std::optional<double> energy() const {
    if (!has_energy) return {};
    return fluid->kinetic_energy() + (wall != nullptr ? wall->stepper().energy() : 0) +
           fluid->rescaling_work();
  }
};

}  // namespace intima
