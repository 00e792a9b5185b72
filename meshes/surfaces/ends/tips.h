#pragma once

#include "intima/meshes/surfaces/cutting.h"

namespace intima {

struct Tips {
  std::vector<Cut> cuts;
  std::vector<Point3> stubs;  ///< The tops of what is nearly long enough, such as a sac.
};

/// The closed ends of a wall's tubes, whatever their shape: rounded, tapering, or flat with a
/// rounded or stepped rim. Each is cut square, as near to its tip as the tube is whole. A sac or a
/// bump is none. `shortest` is the least length that counts as a tube, and not as noise.
Tips find_tips(const SlicedWall& wall, double shortest);

/// Cuts off whatever sticks out at this node of the wall.
std::optional<Cut> cut_tip_at(const SlicedWall& wall, int node);

}  // namespace intima
