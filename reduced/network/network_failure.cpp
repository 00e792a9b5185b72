#include "intima/reduced/network/network_failure.h"

#include <fmt/format.h>

#include "intima/core/text.h"

namespace intima {

SimulationFailure network_failure(Trouble trouble, const NetworkModel& model,
                                  const NetworkGrid& grid, Index point) {
  const NetworkVessel& vessel = model.vessels[grid.vessels[point]];
  const NetworkGrid::Span& span = grid.spans[grid.vessels[point]];
  const bool at_node = point == span.first || point == span.last;
  const std::string name = "the vessel " + in_quotes(vessel.name);
  const std::string where =
      at_node ? "at the node " + in_quotes(model.nodes[vessel.nodes[point == span.first ? 0 : 1]])
              : fmt::format("at {:.2g} of its length", grid.x[point] / vessel.length);
  const auto say = [&](const std::string& text) -> SimulationFailure {
    return {SimulationFailure::Kind::not_converged, fmt::format(fmt::runtime(text), name, where)};
  };
  const auto through_time = [&](const char* text) {
    return std::string(model.steady() ? "" : text);
  };
  if (trouble == Trouble::collapses)
    return say(
        "{} collapses {}: the pressure is too far below its wall's reference_pressure. Check that "
        "and the outlets' pressures, draw less flow from it, or stiffen its wall.");
  if (trouble == Trouble::bursts)
    return say(
        "{} swells without bound {}: the pressure is more than its wall can hold. Check the units "
        "of the inflow and of the outlets, or stiffen its wall.");
  if (trouble == Trouble::chokes)
    return say(
        "{} chokes {}: the flow is as fast as its pulse wave, and no more can pass without a "
        "collapse. Check the inflow's unit and the outlets' pressures, or widen or stiffen the "
        "vessel." +
        through_time(" If a start from rest meets a pressure far from the wall's "
                     "reference_pressure, ramp it up, or set time.start = \"periodic\"."));
  return say(
      "the junctions' iteration does not converge in {} {}. The flow there may be near the speed "
      "of its pulse wave, or nothing may resist it. Check the radii and the ends' values, give a "
      "narrow vessel a `loss`, or try fluid.junction = \"static\"" +
      through_time(" or a shorter time.step") + ".");
}

}  // namespace intima
