#include "intima/meshes/formats/volume_file.h"

#include <fmt/format.h>

#include "intima/core/error.h"

namespace intima {
namespace {

constexpr std::size_t most_faces = 10000;

}  // namespace

void VolumeFile::add_triangle(int number, const Triangle& triangle, const std::string& name) {
  const auto [place, fresh] = faces_by_number_.try_emplace(number, mesh.faces.size());
  if (fresh) mesh.faces.push_back({name.empty() ? std::to_string(number) : name, number});
  if (mesh.faces.size() > most_faces)
    throw InputError(
        fmt::format("{}: it has over {} faces. Give each cap one tag, and the wall a "
                    "few.",
                    file, most_faces));
  mesh.faces[place->second].triangles.push_back(triangle);
}

}  // namespace intima
