#pragma once

#include "intima/core/ends/boundary_settings.h"
#include "intima/meshes/regions/region_file.h"

namespace intima {

/// A case's fluid and solids as two meshes, and where they meet.
template <int dim>
struct Regions {
  /// Throws InputError for regions that overlap, and for a part of the fluid's boundary that has no
  /// condition.
  Regions(const Settings& settings, const RegionFile& file);

  // The boundaries of each are the file's without their wet faces, and those below.
  std::optional<Mesh<dim>> fluid;
  std::optional<Mesh<dim>> solid;
  static constexpr const char* interface = interface_boundary;
  static constexpr const char* axis = "the axis";
  static constexpr const char* rigid = "the rigid solids";

  /// The names with a table of their own, by its section: "inlet", "outlet" or "boundary".
  std::map<std::string, std::string> sections;
  /// For each name of the file, the fluid's boundary that it stands for in a [[force]].
  std::map<std::string, std::string> surfaces;
};

/// The names in a key, which may be numbers.
std::vector<std::string> names_in(const Settings& settings, const std::string& key);

}  // namespace intima
