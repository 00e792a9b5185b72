#pragma once

#include "intima/core/numerics/algebra.h"
#include "support/program.h"

namespace intima::test {

/// A case with problem = "fsi" and its mesh, mesh.msh, in a folder of their own.
class FsiFiles {
 public:
  /// Each is a text, or the path of a file in the source tree. `options` are Gmsh's.
  FsiFiles(const std::string& geo, const std::string& toml, const Words& options = {});

  std::string path() const { return scratch / "case.toml"; }
  /// Expects the run to complete.
  std::unique_ptr<Results> run(const Words& assignments = {}, int ranks = 1) const;
  /// The last values in probes.csv.
  std::map<std::string, double> probes(const Words& assignments = {}, int ranks = 1) const;
  /// Of `intima check`, which must refuse the case.
  std::string refusal(const Words& assignments = {}) const;

  Scratch scratch;
};

/// The box from the origin to `sizes`, of two or three, with the sides x0, x1, y0 and so on. Its
/// one region is "box".
std::string box_geo(const Numbers& sizes, double cell_size, bool cubes = false);

}  // namespace intima::test
