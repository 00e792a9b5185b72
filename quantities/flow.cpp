#include <numbers>

#include "intima/quantities/quantity.h"

namespace intima {
namespace {

void add_flow_numbers(Statistics& table) {
  if (!table.on_sections() || !table.facts.has_fluid) return;
  const Blood& fluid = table.facts.fluid;
  const Course course = table.of("flow");
  const Vector peak = course.highest.cwiseMax(-course.lowest);
  table.add("mean_flow", dimension::flow(table.facts.axisymmetric), course.mean);
  table.add("peak_flow", dimension::flow(table.facts.axisymmetric), peak);
  if (fluid.viscosity == 0) return;

  const Vector half_widths = table.sections.radii / (fluid.no_slip_axis ? 2 : 1);
  const Vector per_flow =
      2 * fluid.density / fluid.viscosity * half_widths.cwiseQuotient(table.sections.areas);
  table.add("mean_reynolds", dimension::none, per_flow.cwiseProduct(course.mean.cwiseAbs()));
  table.add("peak_reynolds", dimension::none, per_flow.cwiseProduct(peak));
  if (const double period = table.facts.heartbeat; period > 0)
    table.add(
        "womersley", dimension::none,
        half_widths * std::sqrt(2 * std::numbers::pi / period * fluid.density / fluid.viscosity));
}

const bool has_flow =
    add_quantity<SectionState>({.name = "flow",
                                .dimension = dimension::flow(true),
                                .measure = &SectionState::flow,
                                .position = 40,
                                .of_fluid = true,
                                .per_depth = true}) &&
    add_quantity<SectionState>({.name = "area",
                                .dimension = dimension::length * dimension::length,
                                .measure = &SectionState::open_areas,
                                .position = 70,
                                .recorded = false,
                                .per_depth = true}) &&
    add_quantity<WallState>({.name = "flow",
                             .dimension = dimension::flow(true),
                             .measure = &WallState::flow,
                             .position = 70,
                             .recorded = false,
                             .per_depth = true}) &&
    add_statistic({add_flow_numbers, 60});

}  // namespace

}  // namespace intima
