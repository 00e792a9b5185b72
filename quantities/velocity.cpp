#include "intima/quantities/quantity.h"

namespace intima {
namespace {

Vector mean_velocity(const SectionState& sections) {
  if (sections.open_areas.size() == 0) return {};
  return sections.flow.cwiseQuotient(sections.open_areas);
}

Vector velocity_in_1d(const FluidState& fluid) {
  return fluid.velocity.rows() == 1 ? Vector(fluid.velocity.row(0)) : Vector();
}

Points velocity_in_space(const FluidState& fluid) {
  return fluid.velocity.rows() == 3 ? Points(fluid.velocity) : Points();
}

void add_centreline_velocity(Statistics& table) {
  if (table.on_sections() && table.sections.centreline_velocity.size() > 0)
    table.add("centreline_velocity", dimension::velocity, table.sections.centreline_velocity);
}

const bool has_velocity = add_quantity<WallState>({.name = "velocity",
                                                   .dimension = dimension::velocity,
                                                   .measure = &WallState::velocity,
                                                   .vectors = &WallState::velocity_vectors,
                                                   .position = 20,
                                                   .recorded = false}) &&
                          add_quantity<SectionState>({.name = "velocity",
                                                      .dimension = dimension::velocity,
                                                      .measure = mean_velocity,
                                                      .position = 80,
                                                      .recorded = false}) &&
                          add_quantity<SectionState>({.name = "centreline_velocity",
                                                      .dimension = dimension::velocity,
                                                      .measure = &SectionState::centreline_velocity,
                                                      .position = 90,
                                                      .recorded = false}) &&
                          add_quantity<FluidState>({.name = "velocity",
                                                    .dimension = dimension::velocity,
                                                    .measure = velocity_in_1d,
                                                    .vectors = velocity_in_space,
                                                    .position = 10}) &&
                          add_quantity<SolidState>({.name = "velocity",
                                                    .dimension = dimension::velocity,
                                                    .vectors = &SolidState::velocity,
                                                    .position = 20}) &&
                          add_statistic({add_centreline_velocity, 80});

}  // namespace

}  // namespace intima
