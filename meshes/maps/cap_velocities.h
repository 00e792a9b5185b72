#pragma once

#include "intima/meshes/maps/velocity_file.h"

namespace intima {

/// Measured velocities, laid on an inlet's cap.
///
/// A map of the lumen is turned into the cap's plane, and shifted and stretched until it has the
/// cap's centre and area. Its flow stays its own. Of a map that is much wider than the cap, such as
/// a scan's whole slice, the part on the cap counts.
class CapVelocities {
 public:
  /// Adds to `remarks` what the user should know of the fit. Throws InputError, without a place, if
  /// the map is not this cap's.
  CapVelocities(VelocitySheet sheet, const Surface& cap, std::vector<std::string>& remarks);

  /// Into the vessel, for each frame.
  const std::vector<double>& flows() const { return flows_; }
  /// At points of the cap.
  Points sample(std::size_t frame, const Points& places) const;

 private:
  bool take_own_nodes(const Surface& cap);
  Surface lumen_near(const Surface& cap) const;
  void move_onto(const Surface& lumen, const Surface& cap, std::vector<std::string>& remarks);
  void take_part_on(const Surface& cap, std::vector<std::string>& remarks);
  void measure_flows(const Surface& surface);

  VelocitySheet sheet_;
  Point3 normal_;
  std::vector<double> flows_;
  // From the sheet's points to the places that were last asked for.
  mutable Points places_;
  mutable SparseMatrix weights_;
};

}  // namespace intima
