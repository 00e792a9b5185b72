#pragma once

#include "intima/coupling/precice/interface_mesh.h"

namespace intima::precice {

/// preCICE maps between meshes however far apart, and shows a participant no mesh but its own. So a
/// side leaves the box round its mesh where it meets its partner, for as long as it lives. Of a
/// partner that is not Intima, only the distances in preCICE's log tell.
class Whereabouts {
 public:
  Whereabouts(const Part& part, const InterfaceMesh& mesh);
  Whereabouts(const Whereabouts&) = delete;
  Whereabouts& operator=(const Whereabouts&) = delete;
  ~Whereabouts();

  /// How the partner's mesh misses this one, or nothing if it is not known to.
  std::string gap(const std::filesystem::path& log) const;

 private:
  std::string gap_between_boxes() const;
  std::string gap_in_log(const std::filesystem::path& log) const;

  Matrix box_;  ///< The lowest and the highest corner.
  double radius_ = 0;
  double longest_edge_ = 0;
  std::filesystem::path own_;
  std::filesystem::path partners_;
  int descriptor_ = -1;
};

}  // namespace intima::precice
