#include "intima/meshes/formats/mesh_text.h"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>

#include <set>

#include "intima/core/text.h"
#include "intima/meshes/formats/vtk/vtk_library.h"

namespace intima {
namespace {

std::vector<int> face_numbers(const VolumeMesh& mesh) {
  std::multiset<int> taken;
  for (const VolumeMesh::Face& face : mesh.faces) taken.insert(face.number);
  std::vector<int> numbers;
  int free = 0;
  for (const VolumeMesh::Face& face : mesh.faces) {
    const bool own = face.number > 0 && taken.count(face.number) == 1;
    while (!own && taken.contains(++free)) continue;
    numbers.push_back(own ? face.number : free);
  }
  return numbers;
}

}  // namespace

std::string stated_unit(std::string opening) {
  opening = lower_case(opening);
  for (const char* unit : {"m", "cm"})
    if (opening.find(fmt::format("<!-- a mesh made by intima, in {} -->", unit)) !=
        std::string::npos)
      return unit;
  return "";
}

std::string vtu_bytes(const VolumeMesh& mesh, const std::string& unit) {
  CellFile file{.points = mesh.points};
  for (const Tetrahedron& cell : mesh.cells) file.add_cell(3, cell);
  std::vector<double> tags(mesh.cells.size());
  const std::vector<int> numbers = face_numbers(mesh);
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    for (const Triangle& triangle : mesh.faces[i].triangles) file.add_cell(2, triangle);
    tags.resize(file.dimensions.size(), numbers[i]);
    file.face_names[numbers[i]] = mesh.faces[i].name;
  }
  file.cell_data[CellFile::tags] = {to_vector(tags), true};
  for (const auto& [name, values] : mesh.fields) file.point_data[name] = {values};
  std::string bytes = write_with_vtk(file, false);
  return bytes.insert(bytes.find("<VTKFile"), fmt::format("<!-- A mesh made by Intima{} -->\n",
                                                          unit.empty() ? "" : ", in " + unit));
}

std::string msh_bytes(const VolumeMesh& mesh) {
  const std::vector<int> numbers = face_numbers(mesh);
  std::string text = fmt::format(
      "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Comments\nA mesh made by "
      "Intima\n$EndComments\n$PhysicalNames\n{}\n",
      numbers.size() + 1);
  const auto out = std::back_inserter(text);
  std::size_t count = mesh.cells.size();
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    fmt::format_to(out, "2 {} \"{}\"\n", numbers[i],
                   boost::replace_all_copy(mesh.faces[i].name, "\"", "'"));
    count += mesh.faces[i].triangles.size();
  }
  fmt::format_to(out, "3 1 \"fluid\"\n$EndPhysicalNames\n$Nodes\n{}\n", mesh.points.cols());
  for (Index node = 0; const auto point : mesh.points.colwise())
    fmt::format_to(out, "{} {} {} {}\n", ++node, point[0], point[1], point[2]);
  fmt::format_to(out, "$EndNodes\n$Elements\n{}\n", count);
  count = 0;
  for (std::size_t i = 0; i < numbers.size(); ++i)
    for (const auto& [a, b, c] : mesh.faces[i].triangles)
      fmt::format_to(out, "{0} 2 2 {1} {1} {2} {3} {4}\n", ++count, numbers[i], a + 1, b + 1,
                     c + 1);
  for (const auto& [a, b, c, d] : mesh.cells)
    fmt::format_to(out, "{} 4 2 1 1 {} {} {} {}\n", ++count, a + 1, b + 1, c + 1, d + 1);
  return text + "$EndElements\n";
}

}  // namespace intima
