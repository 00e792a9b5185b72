#pragma once

#include <set>

#include "intima/core/settings/settings.h"
#include "intima/meshes/formats/gmsh_library.h"
#include "intima/meshes/mesh.h"

namespace intima {

/// A Gmsh mesh in 2D or 3D, whose physical groups name regions and boundaries.
class RegionFile {
 public:
  /// The file that geometry.file names, in the case's units. Throws InputError.
  explicit RegionFile(const Settings& settings);
  /// The same from its bytes.
  RegionFile(const std::string& bytes, const std::string& file, double scale = 1);

  int dimension() const { return dimension_; }
  const std::vector<std::string>& regions() const { return regions_; }
  const std::vector<std::string>& boundaries() const { return boundaries_; }

  /// The cells of these regions, and the faces of each boundary whose corners they have. Cells of
  /// mixed shapes are split into simplices. With `may_overlap`, a cell in several is taken once.
  /// Throws InputError, without a place.
  template <int dim>
  Mesh<dim> mesh_of(const std::vector<std::string>& regions, bool may_overlap = false) const;

 private:
  std::string name_of(int dimension, int group) const;
  std::vector<std::string> names_of(const GmshModel::Block& block) const;

  GmshModel model_;  ///< Its elements name the columns of `points_`.
  Points points_;
  int dimension_ = 0;
  std::vector<std::string> regions_;
  std::vector<std::string> boundaries_;
  std::vector<std::string> warnings_;
};

}  // namespace intima
