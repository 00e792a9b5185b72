#include "intima/quantities/quantity.h"

namespace intima {
namespace {

/// From the first inlet, by the feet of the pressure's pulse. 0 where that is not known.
Vector foot_to_foot_velocities(const Statistics& table) {
  const VesselFacts& facts = table.facts;
  const SectionState& sections = table.sections;
  const Vector feet = table.of("pressure").foot;
  // Of several beats, the two places may have their steepest rise in different ones.
  if (facts.several_beats || sections.inlets > 1) return Vector::Zero(feet.size());
  return Vector::NullaryExpr(feet.size(), [&](Index section) {
    double delay = feet[section] - feet[std::ssize(sections.probes)];
    if (delay < -facts.cycle_steps / 2.0) delay += facts.cycle_steps;
    if (delay > facts.cycle_steps) delay -= facts.cycle_steps;
    const double speed = delay > 0.01 ? sections.distances[section] / (delay * facts.step) : 0;
    // No foot outruns the waves by that much. Their reflections have hidden it.
    return speed < 2 * std::max(facts.wave_speed, sections.wave_speeds[section]) ? speed : 0;
  });
}

void add_wave_speeds(Statistics& table) {
  if (table.place == Statistics::Place::wall_map && table.wall.wave_speeds.size() > 0)
    table.add("pulse_wave_velocity", dimension::velocity, table.wall.wave_speeds);
  if (!table.on_sections() || table.facts.rigid || table.sections.wave_speeds.size() == 0) return;
  table.add("pulse_wave_velocity", dimension::velocity, table.sections.wave_speeds);
  if (table.sections.distances.size() > 0 && !table.facts.fluid.steady())
    table.add("foot_to_foot_velocity", dimension::velocity, foot_to_foot_velocities(table));
}

const bool has_pulse_wave = add_statistic({add_wave_speeds, 70});

}  // namespace

}  // namespace intima
