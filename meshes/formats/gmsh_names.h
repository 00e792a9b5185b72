#pragma once

#include "intima/meshes/formats/gmsh_file.h"

namespace intima {

/// The names by which a problem knows the curves and the surfaces of a mesh.
struct PartNames {
  std::vector<std::string> curves;
  std::vector<std::string> surfaces;
};

/// geometry.names.NAME for each of them.
Keys part_name_keys(const PartNames& names);

/// Ends the name of a group that geometry.names has passed over, so that it means nothing.
constexpr const char* unlisted_mark = " (not in geometry.names)";

/// Gives the groups that geometry.names lists our names. Throws InputError for a group that the
/// mesh does not have.
void rename_parts(const Settings& settings, const PartNames& names, GmshFile& mesh);

/// A group's name as it is compared with ours: in lower case, without blanks around it.
std::string plain_name(const std::string& name);

/// "The physical curves found are: ...", for a message.
std::string list_curves(const GmshFile& mesh);
std::string list_surfaces(const GmshFile& mesh);

}  // namespace intima
