#pragma once

#include <filesystem>

#include "intima/meshes/surface.h"

namespace intima {

/// Velocities at one or more times, on one set of triangles.
struct VelocitySheet {
  Points points;
  std::vector<Triangle> triangles;
  std::vector<Points> frames;
};

struct VelocityFile {
  std::vector<VelocitySheet> sheets;
  std::vector<double> times;  ///< Of each frame of each sheet. Empty if the files do not tell.
};

/// Whether this is a file or a folder that read_velocities() is for.
bool is_velocity_file(const std::filesystem::path& path);

/// Reads SimVascular's bct.vtp or bct.dat, a VTK file with a vector, or a series of those as a .pvd
/// list or a folder. `cap` is in the file's unit of length: a volume is cut by its plane. `array`
/// may name the vector. Throws InputError.
VelocityFile read_velocities(const std::filesystem::path& path, const Surface& cap,
                             const std::string& array);

/// A file with the arrays of bct.vtp.
std::string velocity_bytes(const Points& points, const std::vector<Points>& frames,
                           const std::vector<double>& times);

}  // namespace intima
