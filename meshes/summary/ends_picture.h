#pragma once

#include "intima/meshes/summary/mesh_summary.h"

namespace intima {

/// An SVG picture of a vessel from three sides, with its ends named and its coordinates marked.
std::string ends_picture(const MeshSummary& summary);

/// Writes it beside a file, as NAME-ends.svg, and returns that path. Where it cannot, or a file of
/// the user's is in the way, it adds a warning to the summary and returns nothing.
std::filesystem::path write_ends_picture(const std::filesystem::path& beside, MeshSummary& summary);
/// A line that points to it, if there is one.
std::string picture_text(const std::filesystem::path& picture);

}  // namespace intima
