#include "intima/meshes/mesher/mesh_cache.h"

#include <fmt/format.h>
#include <unistd.h>

#include "intima/core/numerics/communicator.h"
#include "intima/core/output_file.h"
#include "intima/core/text.h"
#include "intima/meshes/formats/gmsh_file.h"
#include "intima/meshes/formats/mesh_text.h"
#include "intima/meshes/formats/vtk/vtk_file.h"
#include "intima/meshes/volumes/mesh_check.h"

namespace intima {
namespace {

namespace fs = std::filesystem;

/// To be raised whenever the same surface and plan come to give another mesh.
constexpr int mesher_version = 2;
constexpr std::uintmax_t cache_bytes = 2000000000;
constexpr double bytes_to_mesh_a_cell = 700;

fs::path cache_folder() {
  for (const auto& [variable, inside] : {std::pair("INTIMA_CACHE", "meshes"),
                                         {"XDG_CACHE_HOME", "intima/meshes"},
                                         {"HOME", ".cache/intima/meshes"}})
    if (const char* folder = std::getenv(variable); folder != nullptr && *folder != 0)
      return fs::path(folder) / inside;
  return ".intima-meshes";
}

/// Tells of all that the mesh depends on.
std::string fingerprint(const VesselSurface& surface, const MeshingPlan& plan) {
  const auto digest = [](const auto& values) {
    return stable_hash(
        {reinterpret_cast<const char*>(values.data()), values.size() * sizeof *values.data()});
  };
  const VolumeMesh& mesh = surface.walls.mesh;
  std::string text =
      fmt::format("{} {} {} {} {} {}", mesher_version, plan.cell_size, plan.layers, plan.stretch,
                  plan.smooth ? int{*plan.smooth} : -1, digest(mesh.points));
  for (const auto& face : mesh.faces)
    text += fmt::format(" {} {} {}", face.name, face.number, digest(face.triangles));
  for (const auto& cap : surface.caps) text += fmt::format(" {} {}", cap.name, cap.number);
  for (const auto& [name, values] : mesh.fields)
    text += fmt::format(" {} {}", name, digest(values));
  return fmt::format("{:016x}", digest(text));
}

/// A file in the cache ends in a comment with its checksum, so that a damaged one is made again.
std::string seal_of(std::string_view bytes) {
  return fmt::format("<!-- {:08x} -->\n", checksum(bytes));
}

std::string take_from_cache(const fs::path& file) {
  std::error_code absent;
  if (!fs::is_regular_file(file, absent) || access(file.c_str(), R_OK) != 0) return "";
  const std::string sealed = read_bytes(file, UINTMAX_MAX);
  std::string bytes = sealed.substr(0, sealed.size() - std::min(sealed.size(), seal_of("").size()));
  fs::last_write_time(file, fs::file_time_type::clock::now(), absent);
  return sealed.ends_with(seal_of(bytes)) ? bytes : "";
}

/// Makes room by removing the meshes that have gone unused for longest.
void put_in_cache(const fs::path& file, const std::string& bytes) {
  fs::create_directories(file.parent_path());
  const fs::path own = fs::path(file) += fmt::format(".{}", getpid());
  write_atomically(own, bytes + seal_of(bytes));
  fs::rename(own, file);
  std::error_code gone;
  std::multimap<fs::file_time_type, fs::path, std::greater<>> newest;
  for (const fs::path& other : files_in(file.parent_path(), {".vtu"}))
    if (other != file && other.filename().string().starts_with("kept-"))
      newest.emplace(fs::last_write_time(other, gone), other);
  for (std::uintmax_t held = bytes.size(); const auto& [time, other] : newest)
    if ((held += fs::file_size(other, gone)) > cache_bytes) fs::remove(other, gone);
}

std::string make_mesh_bytes(const Settings& settings, const VesselSurface& surface,
                            const MeshingPlan& plan) {
  try {
    return vtu_bytes(settings.at_key("geometry.file", [&] { return mesh_surface(surface, plan); }));
  } catch (const std::length_error&) {
    settings.refuse(
        "mesh.cell_size",
        fmt::format(
            "this makes over {:.3g} cells, which is the limit with the memory at hand. Take a "
            "larger size, in the case's unit of length; or fewer mesh.layers.",
            plan.most_cells));
  }
}

}  // namespace

VolumeMesh CachedMesh::read(const Settings& settings, double scale) const {
  VolumeFile found =
      settings.at_key("geometry.file", [&] { return mesh_of(parse_vtk(bytes, file)); });
  check_and_mend(found);
  if (stated_unit(bytes.substr(0, 200)).empty()) found.mesh.points *= scale;
  return std::move(found.mesh);
}

CachedMesh mesh_of_surface(const Settings& settings, const VesselSurface& surface, double scale,
                           double spare, const fs::path& stored, double bytes_per_cell) {
  MeshingPlan plan = read_meshing_plan(settings, surface, scale);
  plan.most_cells =
      std::clamp(spare / std::max(bytes_per_cell, bytes_to_mesh_a_cell), 0.0, plan.most_cells);
  CachedMesh kept{
      "", (cache_folder() / fmt::format("kept-{}.vtu", fingerprint(surface, plan))).string()};
  ranks::together([&] {
    if (!ranks::is_first()) return;
    if (fs::is_regular_file(stored))
      kept.bytes = read_bytes(kept.file = stored.string(), UINTMAX_MAX);
    else
      kept.bytes = take_from_cache(kept.file);
    kept.reused = !kept.bytes.empty();
    if (kept.reused) return;
    kept.bytes = make_mesh_bytes(settings, surface, plan);
    try {
      put_in_cache(kept.file, kept.bytes);
    } catch (const std::runtime_error& error) {
      settings.warn("geometry.file", fmt::format("its mesh is not kept for the next run ({}). Set "
                                                 "INTIMA_CACHE to a folder that you can write to.",
                                                 error.what()));
    }
  });
  ranks::broadcast(kept.bytes);
  return kept;
}

}  // namespace intima
