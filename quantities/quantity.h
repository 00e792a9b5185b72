#pragma once

#include <functional>

#include "intima/core/table.h"
#include "intima/quantities/states.h"

namespace intima {

/// The place, among the columns of a table, of a quantity that does not state one.
constexpr int after_built_in = 1000;

/// Something that is measured of a WallState, a SectionState, a FluidState or a SolidState.
///
/// Those of the wall reach wall.csv, the wall's field, the probes and both tables of statistics.
/// Those of the fluid and the solid reach their fields, and their means reach means.csv.
template <typename State>
struct Quantity {
  std::string name;
  Dimension dimension;
  /// A value at each point, or none where the quantity does not apply.
  std::function<Vector(const State&)> measure;
  /// Optional. What a field shows in place of those values.
  std::function<Points(const State&)> vectors;

  // The built-in quantities state these. Each of those also registers its own sections' values and
  // its own statistics.
  int position = after_built_in;
  bool recorded = true;    ///< Whether its course through time is kept.
  bool shown = true;       ///< Whether it has a column and a field.
  bool of_fluid = false;   ///< Whether it is unknown if the fluid is another solver's.
  bool per_depth = false;  ///< Whether in a channel its dimension is over a length.

  bool is_added() const { return position == after_built_in; }
};

/// In the order of their positions, and then of their names.
template <typename State>
const std::vector<Quantity<State>>& quantities();
/// Returns true, to initialise a constant before main(). Throws std::invalid_argument if the name
/// is taken, or is not of lower-case letters, digits and underscores.
template <typename State>
bool add_quantity(Quantity<State> quantity);

/// A quantity at each point, over the last whole cycle or the part of the run that stands for it.
struct Course {
  Vector mean;
  Vector mean_magnitude;
  Vector lowest;
  Vector highest;
  /// The step, within the cycle, at which the steepest rise meets the lowest value before it: the
  /// foot of the pulse by intersecting tangents. It is negative if the rise began in the cycle
  /// before.
  Vector foot;
};

/// A table of statistics as it is being made.
struct Statistics {
  enum class Place { sections, wall_table, wall_map };
  struct Column {
    Table::Column heading;
    Vector values;
  };

  /// The course of a recorded quantity, at this table's places.
  Course of(const std::string& name) const { return (on_sections() ? at_sections : on_wall)(name); }
  bool on_sections() const { return place == Place::sections; }
  double mmhg() const { return unit_factor("mmHg", dimension::pressure, facts.units); }

  void add(const std::string& name, Dimension dimension, Vector values) {
    columns.push_back({{name, dimension}, std::move(values)});
  }
  /// Empty if there is no such column.
  Vector column(const std::string& name) const;

  Place place;
  const VesselFacts& facts;
  const WallState& wall;
  const SectionState& sections;
  std::function<Course(const std::string&)> on_wall;
  std::function<Course(const std::string&)> at_sections;
  /// The means round each section of values on the wall.
  std::function<Vector(const Vector&)> round_sections;
  std::vector<Column> columns;
};

/// Adds its columns to each table that they belong in.
struct Statistic {
  std::function<void(Statistics&)> add_to;
  int position = after_built_in;
};

const std::vector<Statistic>& statistics();
bool add_statistic(Statistic statistic);

}  // namespace intima
