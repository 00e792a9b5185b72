#pragma once

#include "intima/core/ends/boundary_settings.h"
#include "intima/fluid/fluid_settings.h"

namespace intima {

/// A fluid in a region of any shape. The names are those of its mesh's boundaries.
struct FlowCase {
  /// The boundary that moves with a solid. It may be missing.
  static constexpr const char* interface = interface_boundary;

  /// Whether no boundary has a given pressure or traction.
  bool is_closed() const {
    using enum BoundarySettings::Type;
    return outlets.empty() &&
           std::ranges::count(inlets, InletSettings::Type::pressure, &InletSettings::type) == 0 &&
           std::ranges::all_of(boundaries,
                               [](auto& one) { return one.type == held || one.type == sliding; });
  }

  /// Its own inlet and outlet are not used. The flow's pressure is over its reference pressure.
  FluidSettings fluid;
  double step = 0;  ///< 0 for a steady flow.
  std::vector<InletSettings> inlets;
  std::vector<OutletSettings> outlets;
  std::vector<BoundarySettings> boundaries;
  /// For openings that are cut on a slant: the direction in which the flow leaves.
  std::map<std::string, Point3> axes;
  /// For each force that is measured, the boundaries that it acts on.
  std::vector<std::vector<std::string>> forces;
};

}  // namespace intima
