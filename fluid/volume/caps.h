#pragma once

#include <optional>

#include "intima/fluid/ends/developed_flow.h"
#include "intima/fluid/ends/outlet.h"
#include "intima/fluid/volume/wall_rows.h"

namespace intima {

/// An inlet or an outlet of a vessel in three dimensions. It either holds the velocity, or is a
/// port with a pressure. Flows count outwards.
class Cap {
 public:
  // The surface must have a node off its rim, and outlive the cap. A developed flow runs along the
  // axis, which points out.
  Cap(const Surface& surface, const Point3& axis, const InletSettings& inlet,
      const FluidSettings& fluid, const TimeRule& rule, FlowSystem& system);
  Cap(const Surface& surface, const Point3& axis, const OutletSettings& outlet,
      const FluidSettings& fluid, const TimeRule& rule, FlowSystem& system);

  bool is_port() const { return outlet_.has_value(); }
  const std::optional<Outlet>& outlet() const { return outlet_; }
  /// Marks the nodes whose velocity it gives.
  void hold(std::vector<bool>& held) const;

  /// To be called when the surface has moved.
  void take_shape();
  /// Puts its condition at `time` into the assembled system, and what it holds into the state.
  /// `velocity` is the one that convects.
  void begin_step(double time, const NodeValues& velocity, Vector& state);
  /// This rank's share of the flow and of the pressure: a port's own, or else the mean.
  Eigen::Vector2d measure(const Vector& state) const;
  /// Takes the cap's own pressure force from a load on the wall, at this rank's nodes of the rim.
  void unload_rim(const Surface& wall, const Vector& state, NodeValues& load) const;
  void accept_step(double flow);

  /// Starts as if the flow had always been this function of time, with this period.
  void start_from(const std::function<double(double)>& flow, double period,
                  const std::function<double(double)>& pressure);
  /// Replaces its signal by a constant.
  void hold_at(double value);
  void retune(const Retuned& outlet);
  void use_rule(const TimeRule& rule);
  void checkpoint(State& state, const std::string& name);

 private:
  Cap(const Surface& surface, const Point3& axis, const FluidSettings& fluid, const TimeRule& rule,
      FlowSystem& system);
  void open(const OutletSettings& settings);
  Vector inflow_profile(double time) const;
  Points inflow(double time) const;

  const Surface& surface_;
  const FluidSettings& fluid_;
  TimeRule rule_;
  FlowSystem& system_;
  SurfaceInPart here_;
  Point3 slant_;  ///< The axis less the normal, at rest.
  Point3 axis_;
  Vector inside_;
  Vector distances_;  ///< From the axis, at rest.
  Points rest_points_;
  double rest_area_;
  double area_ratio_ = 1;  ///< The developed flow counts per the area at rest.
  DevelopedFlow developed_;
  History<double> flows_{};
  InletSettings inlet_;
  std::optional<Outlet> outlet_;
  double proximal_resistance_ = 0;
  std::size_t port_ = 0;
};

}  // namespace intima
