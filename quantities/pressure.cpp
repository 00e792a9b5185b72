#include "intima/quantities/quantity.h"

namespace intima {
namespace {

void add_pressures(Statistics& table) {
  const Course course = table.of("pressure");
  const std::array<std::pair<std::string, Vector>, 3> pressures = {
      {{"systolic_pressure", course.highest},
       {"diastolic_pressure", course.lowest},
       {"mean_pressure", course.mean}}};
  for (const auto& [name, values] : pressures) table.add(name, dimension::pressure, values);
  for (const auto& [name, values] : pressures)
    table.add(name + "_mmHg", dimension::none, values / table.mmhg());
}

void add_pulse_pressure(Statistics& table) {
  if (table.place != Statistics::Place::wall_map || table.facts.dimension != 1) return;
  const Course course = table.of("pressure");
  table.add("pulse_pressure", dimension::pressure, course.highest - course.lowest);
  table.add("pulse_pressure_mmHg", dimension::none,
            (course.highest - course.lowest) / table.mmhg());
}

const bool has_pressure = add_quantity<WallState>({.name = "pressure",
                                                   .dimension = dimension::pressure,
                                                   .measure = &WallState::pressure,
                                                   .position = 30}) &&
                          add_quantity<SectionState>({.name = "wall_pressure",
                                                      .dimension = dimension::pressure,
                                                      .measure = &SectionState::wall_pressure,
                                                      .position = 20}) &&
                          add_quantity<SectionState>({.name = "pressure",
                                                      .dimension = dimension::pressure,
                                                      .measure = &SectionState::pressure,
                                                      .position = 30,
                                                      .of_fluid = true}) &&
                          add_quantity<FluidState>({.name = "pressure",
                                                    .dimension = dimension::pressure,
                                                    .measure = &FluidState::pressure,
                                                    .position = 20}) &&
                          add_statistic({add_pressures, 10}) &&
                          add_statistic({add_pulse_pressure, 50});

}  // namespace

}  // namespace intima
