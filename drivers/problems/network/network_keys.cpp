#include "intima/drivers/problems/network/network_keys.h"

#include <fmt/format.h>

#include <set>

#include "intima/coupling/coupler.h"
#include "intima/drivers/problems/plan/vessel_plan.h"
#include "intima/reduced/network/network_model.h"

namespace intima {
namespace {

namespace dim = dimension;

Keys graph_keys() {
  Keys keys = {
      Key("vessel.from",
          "The node at which it starts, by name or number. Its flow counts from there.")
          .integer()
          .text(),
      Key("vessel.to",
          "The node at which it ends; for a resolved vessel, one for each of `outlets`.")
          .integer()
          .text()
          .list(1, 100, true),
      Key("vessel.length", "Its length.").number(dim::length).above(0),
      profile_key("vessel.radius",
                  "Its radius at rest. A pair is that at both ends, and x counts from `from`.",
                  dim::length)
          .above(0)
          .list(2, 2, true),
      network_fluid_keys()[0].copy_as("vessel.friction", "In place of fluid.friction."),
      Key("vessel.loss", "A further drop of pressure along it, over density * velocity^2 / 2.")
          .number()
          .at_least(0)
          .at_most(1e6)
          .by_default(0),
      profile_key("vessel.initial_pressure",
                  "In a start from rest, in place of wall.reference_pressure.", dim::pressure),
      profile_key("vessel.initial_flow", "In a start from rest, in place of 0.", dim::flow(true)),
      Key("vessel.case",
          "A vessel case in 2D or 3D, which resolves this vessel. The network gives it its inlet, "
          "its outlets and its times.")
          .path(),
      Key("vessel.outlets", "Where that case has several outlets, their names or numbers.")
          .integer()
          .text()
          .list(1, 100),
      Key("node.position",
          "Where to draw it. Unless every node has one, the network is drawn as a diagram.")
          .number(dim::length)
          .list(3, 3)};
  for (Key& key : keys) key.per_name();
  return keys;
}

bool counts_in_a_line(const std::string& wall_key) {
  return std::set<std::string>{
      "model",         "law",     "stiffness_index", "thickness",          "young_modulus",
      "poisson_ratio", "damping", "support",         "reference_pressure", "cells"}
      .contains(wall_key);
}

bool is_for_networks(const std::string& name) {
  for (const char* other :
       {"solver.", "inlet.extension", "outlet.extension", "time.scatter", "time.scheme",
        "fluid.domain", "fluid.axis", "fluid.degree", "fluid.convection", "fluid.backflow",
        "fluid.grad_div", "fluid.stabilisation_time", "coupling.config", "coupling.participant",
        "coupling.wait", "coupling.names."})
    if (name.starts_with(other)) return false;
  return true;
}

}  // namespace

std::string name_of(const Value& value) {
  return value.is_text() ? value.text() : fmt::format("{:.0f}", value.number());
}

Keys line_keys() {
  Keys keys = network_fluid_keys();
  append(keys,
         {Key("time.substeps",
              "In 1D, the parts in which a step is taken. `auto` resolves the signals, and suits "
              "mesh.cell_size. The run adds more if its waves outrun the cells.")
              .integer()
              .at_least(1)
              .at_most(1e6)
              .or_auto()
              .kept_on_resume(),
          Key("mesh.headroom",
              "In 1D, the speed of waves that the cells allow, over that at rest. `auto` estimates "
              "the peak pressure and flow.")
              .number()
              .at_least(1)
              .at_most(100)
              .or_auto()
              .kept_on_resume()});
  return keys;
}

Keys network_keys() {
  Keys keys = graph_keys();
  for (Key key : wall_keys()) {
    if (key.name() == "wall.fields_file") continue;
    const std::string name = key.name().substr(key.name().find('.'));
    key.optional().per_name();
    if (name == ".cells")
      key = key.copy_as(key.name(), "The number of a vessel's cells, in place of mesh.cell_size.");
    keys.push_back(key);
    keys.push_back(key.copy_as("vessel" + name, counts_in_a_line(name.substr(1))
                                                    ? fmt::format("In place of wall{}.", name)
                                                    : "Accepted, but of no effect in 1D."));
  }
  append(
      keys,
      {Key("mesh.cell_size",
           "The cells' greatest length. `auto` is what a wave crosses in a substep.")
           .number(dim::length)
           .above(0)
           .or_auto(),
       Key("solver.tolerance",
           "The relative error at which Newton's method stops, at the junctions or in a steady "
           "flow.")
           .number()
           .at_least(1e-15)
           .below(1)
           .or_auto(),
       Key("coupling.tolerance",
           "A step has converged when the waves that enter the resolved vessels change by less "
           "than this share.")
           .number()
           .above(0)
           .below(1)
           .by_default(1e-5)
           .free_on_resume(),
       Key("coupling.absolute_tolerance",
           "Or by less than this pressure. `auto` is 1e-6 * tolerance times the pressure that the "
           "signals suggest.")
           .number(dim::pressure)
           .at_least(0)
           .or_auto()
           .free_on_resume()
           .kept_on_resume(),
       Key("coupling.scheme",
           "The resolved vessels take the network's waves, and return their own.")
           .choice({"dirichlet-neumann"})
           .by_default("dirichlet-neumann"),
       Key("coupling.transpiration", "The ends of a resolved vessel do not move.")
           .choice({"zeroth-order"})
           .by_default("zeroth-order")});
  for (const Key& key : flow_keys())
    if (is_for_networks(key.name())) append(keys, {key});
  append(keys, line_keys());
  append(keys,
         {Key("probe[].name", "The start of the probe's columns in probes.csv.").text().required(),
          Key("probe[].vessel", "The vessel that it is in.").integer().text().required(),
          Key("probe[].at", "Its place there: 0 at `from`, and 1 at `to`.")
              .number()
              .at_least(0)
              .at_most(1)
              .by_default(0.5)});
  return keys;
}

}  // namespace intima
