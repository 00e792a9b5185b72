#pragma once

#include "intima/linalg/graph.h"
#include "intima/meshes/mesher/limbs/section.h"
#include "intima/meshes/surfaces/vessel_surface.h"

namespace intima {

/// The steepest wall at which a limb may end.
constexpr double gentle_slope = 0.9;

/// The axis of a tube, from a cap inwards, at every quarter of its radius, or more often where its
/// wall is steep.
struct Trace {
  struct Station {
    Point3 centre;
    double bore = 0;
    double slope = 0;  ///< The wall's steepest, since the station before.
  };

  std::vector<Station> stations;
  std::size_t nodes = 0;  ///< Those of the wall that it has passed.
};

/// The cap's own, with the tangent into the vessel.
TubeSection section_at(const VesselSurface::Cap& cap, const Points& points);

/// Goes on while the wall is that of one plain tube, no wider than `widest` and with no
/// slope over `steepest`. It stops at a branch,
/// a sac, a step or a kink, and before any of the places that are `taken`. `ring` joins the nodes.
Trace trace_tube(const SlicedWall& wall, const Graph& ring, const VesselSurface::Cap& cap,
                 double widest, double steepest, const std::vector<Point3>& taken);

}  // namespace intima
