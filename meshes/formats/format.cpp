#include "intima/meshes/formats/format.h"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>

#include "intima/core/error.h"
#include "intima/core/text.h"

namespace intima {
namespace {

namespace fs = std::filesystem;

const std::vector<MeshFormat>& known_formats() {
  using enum MeshFormat::Reader;
  static const std::vector<MeshFormat> formats = {
      {"Gmsh", gmsh, {".msh"}},
      {"VTK XML", vtk_xml, {".vtu", ".vtp", ".vts", ".vtr", ".vti", ".pvtu", ".pvtp", ".vtm"}},
      {"legacy VTK", vtk_legacy, {".vtk"}},
      {"STL", stl, {".stl"}},
      {"PLY", ply, {".ply"}},
      {"OBJ", obj, {".obj"}},
      {"Medit", medit, {".mesh"}},
      {"Fluent", fluent, {".cas"}},
      {"UNV", gmsh_other, {".unv"}, "-1"},
      {"Nastran", gmsh_other, {".bdf", ".nas"}, "enddata"},
      {"VRML", gmsh_other, {".wrl", ".vrml", ".iv"}},
      {"PLY2", gmsh_other, {".ply2"}},
      {"GEOM", gmsh_other, {".geom"}},
      {"STEP", cad, {".step", ".stp"}, "end-iso-10303-21;"},
      {"IGES", cad, {".iges", ".igs"}},
      {"BREP", cad, {".brep", ".brp"}},
      {"Abaqus", none, {".inp"}},
      {"XDMF", none, {".xdmf", ".xmf"}},
      {"HDF5", none, {".h5", ".hdf", ".hdf5", ".vtkhdf"}},
      {"CGNS", none, {".cgns"}},
      {"MED", none, {".med"}},
      {"Exodus", none, {".exo", ".e", ".ex2"}},
      {"binary Medit", none, {".meshb"}},
      {"Diffpack", none, {".diff"}},
      {"Gambit", none, {".neu"}},
      {"ANSYS", none, {".cdb"}},
      {"SU2", none, {".su2"}},
      {"OFF", none, {".off"}},
      {"3MF", none, {".3mf"}},
      {"glTF", none, {".gltf", ".glb"}},
      {"Plot3D", none, {".p3d"}},
      {"TetGen", none, {".node", ".ele"}},
      {"OpenFOAM", none, {".foam"}},
      {"COMSOL", none, {".mphtxt", ".mphbin"}},
      {"FEBio", none, {".feb"}},
      {"Parasolid", none, {".x_t", ".x_b", ".xmt_txt"}},
      {"medical image", none, {".nii", ".nrrd", ".mha", ".mhd", ".dcm"}},
      {"compressed", none, {".gz", ".zip", ".xz", ".bz2"}},
      {"JSON", none, {".json"}},
      {"Gmsh script", none, {".geo"}}};
  return formats;
}

/// The usual ending of a file that starts so, or nothing.
std::string ending_by_content(const std::string& opening) {
  const auto has = [&](const char* mark) { return opening.find(mark) != std::string::npos; };
  const std::string_view start = trim(opening);
  if (has("$meshformat") || start.starts_with("$nod")) return ".msh";
  if (has("<vtkfile")) return ".vtu";
  if (has("meshversionformatted")) return ".mesh";
  if (has("# vtk datafile")) return ".vtk";
  if (has("<xdmf")) return ".xdmf";
  if (start.starts_with("iso-10303-21")) return ".step";
  if (start.starts_with("ply") && has("element vertex")) return ".ply";
  if (start.starts_with("solid") && has("facet")) return ".stl";
  // Fluent's meshes end in .msh too.
  for (const char* section : {"(0 ", "(1 ", "(2 "})
    if (start.starts_with(section)) return ".cas";
  return "";
}

}  // namespace

const MeshFormat& format_of(const fs::path& path) {
  static const MeshFormat unknown;
  std::string ending = ending_by_content(opening_of(path));
  if (ending.empty()) ending = lower_case(path.extension().string());
  for (const MeshFormat& format : known_formats())
    if (std::count(format.endings.begin(), format.endings.end(), ending) > 0) return format;
  return unknown;
}

std::string formats_read() {
  std::vector<std::string> names;
  for (const MeshFormat& format : known_formats())
    if (format.reader != MeshFormat::Reader::none)
      names.push_back(fmt::format("{} ({})", format.name, format.endings[0]));
  return fmt::format("Save it in a format that is read: {}.", join(names));
}

std::vector<std::string> endings_read() {
  std::vector<std::string> endings;
  for (const MeshFormat& format : known_formats())
    if (format.reader != MeshFormat::Reader::none)
      endings.insert(endings.end(), format.endings.begin(), format.endings.end());
  return endings;
}

bool is_gmsh_file(const fs::path& path) {
  if (fs::is_directory(path)) return false;
  // The plane reader tells what is wrong with a file of no known kind.
  const MeshFormat& format = format_of(path);
  return format.reader == MeshFormat::Reader::gmsh || format.name.empty() ||
         format.endings[0] == ".geo";
}

std::string opening_of(const fs::path& path) {
  std::string bytes(4096, ' ');
  if (fs::is_regular_file(path))
    std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes));
  std::erase(bytes, '\0');
  return lower_case(bytes);
}

std::vector<fs::path> files_in(const fs::path& folder, const std::vector<std::string>& endings) {
  std::vector<fs::path> files;
  std::error_code absent;
  for (const auto& entry : fs::directory_iterator(folder, absent))
    if (std::count(endings.begin(), endings.end(), lower_case(entry.path().extension().string())) >
            0 &&
        !entry.path().filename().string().starts_with('.'))
      files.push_back(entry.path());
  std::sort(files.begin(), files.end());
  return files;
}

void expect_numbers(std::string_view row, const std::string& file, int line) {
  const auto fits = [](char letter) {
    return (letter >= '0' && letter <= '9') || letter == ' ' || letter == '.' || letter == '-' ||
           letter == '+' || letter == 'e' || letter == 'E' || letter == '\t';
  };
  if (!std::all_of(row.begin(), row.end(), fits))
    throw InputError(fmt::format("{}:{}: {} is not a row of numbers. Save the mesh again.", file,
                                 line, in_quotes(trim(row))));
}

}  // namespace intima
