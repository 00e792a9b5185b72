#include "intima/drivers/problems/vessel/vessel_keys.h"

#include "intima/drivers/problem.h"
#include "intima/drivers/problems/network/network_keys.h"
#include "intima/drivers/problems/plan/vessel_plan.h"
#include "intima/drivers/problems/vessel/sides/own_solvers.h"

namespace intima {

Keys vessel_keys() {
  Keys keys = vessel_geometry_keys();
  append(keys, wall_keys());
  append(keys, flow_keys());
  append(keys, own_solver_keys());
  append(keys, line_keys());
  append(keys,
         {Key("probe[].x", "The probe's position along the x axis.").number(dimension::length),
          Key("probe[].position",
              "In place of x, a point: the probe is the smallest section through it.")
              .number(dimension::length)
              .list(3, 3)});
  append(keys, line_probe_keys());
  return keys;
}

}  // namespace intima
