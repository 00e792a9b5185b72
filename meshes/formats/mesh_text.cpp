#include "intima/meshes/formats/mesh_text.h"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>

#include <set>

#include "intima/core/text.h"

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

std::string xml_text(std::string text) {
  for (const auto& [sign, entity] :
       {std::pair("&", "&amp;"), {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}})
    boost::replace_all(text, sign, entity);
  return text;
}

std::string stated_unit(std::string opening) {
  opening = lower_case(opening);
  for (const char* unit : {"m", "cm"})
    if (opening.find(fmt::format("<!-- a mesh made by intima, in {} -->", unit)) !=
        std::string::npos)
      return unit;
  return "";
}

std::string vtu_bytes(const VolumeMesh& mesh, const std::string& unit) {
  std::vector<int> corners;
  std::vector<int> ends;
  std::vector<std::uint8_t> types;
  std::vector<int> tags;
  const auto add = [&](const auto& elements, std::uint8_t type, int tag) {
    for (const auto& element : elements) {
      corners.insert(corners.end(), element.begin(), element.end());
      ends.push_back(static_cast<int>(corners.size()));
    }
    types.resize(ends.size(), type);
    tags.resize(ends.size(), tag);
  };
  add(mesh.cells, 10, 0);
  std::string text =
      "<?xml version=\"1.0\"?>\n<!-- A mesh made by Intima" + (unit.empty() ? "" : ", in " + unit) +
      " -->\n<VTKFile type=\"UnstructuredGrid\" "
      "version=\"1.0\" "
      "byte_order=\"LittleEndian\" header_type=\"UInt64\">\n<UnstructuredGrid>\n<FieldData>\n";
  const std::vector<int> numbers = face_numbers(mesh);
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    add(mesh.faces[i].triangles, 5, numbers[i]);
    text += fmt::format(
        "<DataArray type=\"Int32\" Name=\"face:{}\" NumberOfTuples=\"1\" "
        "format=\"ascii\">{}</DataArray>\n",
        xml_text(mesh.faces[i].name), numbers[i]);
  }
  std::string data;
  const auto array = [&](const char* type, const std::string& name, const auto& values,
                         int components = 1) {
    text += fmt::format(
        "<DataArray type=\"{}\" Name=\"{}\" NumberOfComponents=\"{}\" format=\"appended\" "
        "offset=\"{}\"/>\n",
        type, xml_text(name), components, data.size());
    const std::uint64_t bytes = values.size() * sizeof *values.data();
    data.append(reinterpret_cast<const char*>(&bytes), sizeof bytes);
    data.append(reinterpret_cast<const char*>(values.data()), bytes);
  };
  text +=
      fmt::format("</FieldData>\n<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<Points>\n",
                  mesh.points.cols(), ends.size());
  array("Float64", "Points", mesh.points, 3);
  text += "</Points>\n<Cells>\n";
  array("Int32", "connectivity", corners);
  array("Int32", "offsets", ends);
  array("UInt8", "types", types);
  text += "</Cells>\n<CellData Scalars=\"CellEntityIds\">\n";
  array("Int32", "CellEntityIds", tags);
  text += "</CellData>\n<PointData>\n";
  for (const auto& [name, values] : mesh.fields) array("Float64", name, values);
  return text + "</PointData>\n</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_" +
         data + "\n</AppendedData>\n</VTKFile>\n";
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
