#include "intima/drivers/problems/fsi/fsi_keys.h"

#include <set>

#include "intima/core/ends/boundary_settings.h"
#include "intima/coupling/coupler.h"
#include "intima/drivers/timeline.h"
#include "intima/fluid/fluid_settings.h"
#include "intima/meshes/formats/gmsh_file.h"
#include "intima/structure/body/body_case.h"

namespace intima {
namespace {

/// Those that differ from a vessel's keys of the same names.
Keys own_fsi_keys() {
  namespace dim = dimension;
  return {
      Key("geometry.axisymmetric", "Whether a mesh in 2D is a body of revolution about y = 0.")
          .flag()
          .by_default(false),
      Key("mesh.cell_size",
          "The fluid's triangles or tetrahedra are halved until no edge is longer beside a solid, "
          "or beside a boundary whose force is measured. At a tenth of those bodies' size from "
          "them an edge may be three times as long. In 2D, `auto` aims at a Reynolds number of 5 "
          "on those edges, but stops at three times as many cells.")
          .number(dim::length)
          .above(0)
          .choice({"as-given"})
          .or_auto()
          .kept_on_resume(),
      Key("fluid.region",
          "The fluid's region, or a list of them. By default those without a [solid.NAME].")
          .text()
          .integer()
          .list(1, 1000, true),
      Key("fluid.domain",
          "A `moving` mesh follows the solid, and a `fixed` one suits small motions.")
          .choice({"fixed", "moving"})
          .by_default("moving"),
      Key("fluid.degree",
          "The velocity's degree. The pressure's is one less. On triangles and tetrahedra it is 2.")
          .integer()
          .at_least(2)
          .at_most(8)
          .by_default(2),
      Key("fluid.grad_div", "A bulk viscosity that keeps spurious divergence out of the flow.")
          .number(dim::viscosity)
          .at_least(0)
          .by_default(0),
      Key("inlet.type",
          "What the inlet's signal is. A `velocity` that does not depend on the place is the mean "
          "over the inlet.")
          .choice({"pressure", "flow", "velocity"})
          .per_name(),
      Key("inlet.value",
          "The inlet's pressure, flow or inward velocity; or a list with each component of the "
          "velocity.")
          .quantity("that of the type")
          .expression(place_and_time())
          .list(2, 3, true)
          .per_name(),
      Key("inlet.file", "A waveform file, in place of `value`.").path().per_name(),
      Key("outlet.type",
          "`coronary` is a Windkessel with a second compliance, on which the signal presses.")
          .choice({"pressure", "resistance", "windkessel", "coronary"})
          .by_default("pressure")
          .per_name(),
      Key("outlet.value", "The pressure at the outlet, or beyond its resistances. By default 0.")
          .quantity("that of the type")
          .expression({"t"})
          .per_name(),
      Key("time.steady",
          "Solves for the steady state. A signal that repeats gives its mean, and any other its "
          "last value.")
          .flag()
          .by_default(false),
      Key("time.step",
          "The time step. It is shortened where needed, so that whole steps reach the end.")
          .number(dim::time)
          .above(0)
          .kept_on_resume(),
      Key("coupling.tolerance",
          "A step has converged when |new - old| <= tolerance |new|, for the interface's "
          "displacement before relaxation. In a steady run the default is 1e-6.")
          .number()
          .at_least(0)
          .below(1)
          .by_default(1e-7)
          .free_on_resume(),
      Key("coupling.mapping",
          "How motion passes from the solid's mesh to the fluid's, where they differ. Loads go "
          "back by the transpose.")
          .choice({"l2-projection", "interpolation"})
          .by_default("l2-projection"),
      Key("coupling.transpiration", "On a fixed domain, the fluid takes the solid's velocity.")
          .choice({"zeroth-order"})
          .by_default("zeroth-order"),
      Key("solver.tolerance",
          "The relative change at which the fluid's iteration stops; the solid's is a hundredth of "
          "it, or at rest a tenth. `auto` is 1e-6, or 1e-8 in a steady run, and less under a "
          "tighter coupling.tolerance.")
          .number()
          .at_least(1e-13)
          .below(1)
          .or_auto()
          .free_on_resume(),
      Key("probe[].name", "The start of the probe's columns in probes.csv.").text().required(),
      Key("probe[].position", "A point in a fluid or a solid, at rest.")
          .number(dim::length)
          .list(2, 3)
          .required(),
      Key("force[].name", "The start of the force's columns in probes.csv.").text().required(),
      Key("force[].on",
          "The boundaries, and the solids, on which the fluid's force is measured. In a plane it "
          "is per unit depth.")
          .text()
          .integer()
          .list(1, 1000, true)
          .required()};
}

}  // namespace

Keys fsi_keys() {
  const std::set<std::string> of_vessels = {
      "fluid.axis",        "fluid.convection", "fluid.stabilisation_time", "inlet.length_unit",
      "outlet.reflection", "outlet.systolic",  "outlet.diastolic",         "outlet.flow_share",
      "coupling.load",     "solver.method"};
  Keys keys =
      gmsh_keys("A Gmsh mesh in 2D or 3D, with a physical group for each region and boundary.");
  keys[0].required();
  for (const Keys& more :
       {fluid_keys(), solid_keys(), boundary_keys(), timeline_keys(), coupling_keys()})
    append(keys, more);
  std::erase_if(keys, [&](const Key& key) { return of_vessels.contains(key.name()); });
  for (Key& key : keys)
    if (key.name().starts_with("fluid.")) key.optional();
  for (const Key& own : own_fsi_keys()) {
    const auto same = std::ranges::find(keys, own.name(), &Key::name);
    same == keys.end() ? keys.push_back(own) : void(*same = own);
  }
  return keys;
}

}  // namespace intima
