#include "intima/meshes/formats/vtk_file.h"

#include <boost/property_tree/xml_parser.hpp>
#include <fmt/format.h>

#include <sstream>

#include "intima/core/error.h"
#include "intima/core/text.h"
#include "intima/meshes/formats/vtk_array.h"

namespace intima {
namespace {

using Xml = boost::property_tree::ptree;

Xml parse_xml(const std::string& text, const std::string& file) {
  // The parser calls itself for each level.
  int depth = 0;
  for (std::size_t at = text.find('<'); at != std::string::npos; at = text.find('<', at + 1))
    if (++depth > 10000)
      throw InputError(fmt::format("{}: it has over 10000 tags. Save it with fewer arrays.", file));
  Xml tree;
  std::istringstream stream(text);
  try {
    boost::property_tree::read_xml(stream, tree);
  } catch (const boost::property_tree::xml_parser_error& error) {
    throw InputError(fmt::format("{}:{}: its XML is damaged: {}. Save the mesh again.", file,
                                 error.line(), error.message()));
  }
  return tree;
}

const Xml& child(const Xml& parent, const std::string& name) {
  static const Xml none;
  return parent.get_child(name, none);
}

std::string attribute(const Xml& element, const std::string& name) {
  return std::string(trim(child(element, "<xmlattr>." + name).data()));
}

Index counted(const Xml& element, const std::string& name, double absent = 0) {
  const std::string text = attribute(element, name);
  const double count = text.empty() ? absent : parse_number(text).value_or(-1);
  if (count < 0 || count > (name == "offset" ? 1e12 : 2e8))
    throw InputError(fmt::format("{} = {} is out of range", name, in_quotes(text)));
  return static_cast<Index>(count);
}

class VtkParser {
 public:
  VtkParser(const Xml& root, std::string_view appended, bool in_base64)
      : appended_(appended), in_base64_(in_base64) {
    const std::string compressor = attribute(root, "compressor");
    if (!compressor.empty() && compressor != "vtkZLibDataCompressor")
      throw InputError(
          fmt::format("it is compressed by {}, and only zlib is read", in_quotes(compressor)));
    coding_ = {attribute(root, "header_type") == "UInt64",
               attribute(root, "byte_order") == "BigEndian", !compressor.empty()};
    const std::string type = attribute(root, "type");
    if (type != "UnstructuredGrid" && type != "PolyData")
      throw InputError(fmt::format("its type is {}, not UnstructuredGrid", in_quotes(type)));
    if (child(root, type).count("Piece") != 1) throw InputError("it is not in one Piece");
    read_piece(child(root, type + ".Piece"), type == "PolyData");
    for (const auto& [tag, array] : child(root, type + ".FieldData"))
      if (const std::string name = attribute(array, "Name"); name.starts_with("face:"))
        if (const double number = values(array, 1)[0]; std::abs(number) < 2e9)
          read.face_names[static_cast<int>(number)] = name.substr(5);
  }

  VtkFile read;

 private:
  Vector values(const Xml& array, Index count) const {
    const std::string format = attribute(array, "format");
    const std::string type = attribute(array, "type");
    try {
      if (format == "ascii") return vtk_text_array(array.data(), count);
      if (format == "binary") return vtk_binary_array(array.data(), true, coding_, type, count);
      const auto offset = static_cast<std::size_t>(counted(array, "offset"));
      if (format != "appended" || offset > appended_.size()) throw InputError("has no data");
      return vtk_binary_array(appended_.substr(offset), in_base64_, coding_, type, count);
    } catch (const InputError& error) {
      throw InputError(
          fmt::format("its array {} {}", in_quotes(attribute(array, "Name")), error.what()));
    }
  }

  std::vector<int> numbers(const Xml& parent, const std::string& name, Index count,
                           Index limit) const {
    for (const auto& [tag, array] : parent) {
      if (tag != "DataArray" || attribute(array, "Name") != name) continue;
      const Vector found = values(array, count);
      if (!(found.array() >= 0 && found.array() < static_cast<double>(limit)).all())
        throw InputError(fmt::format("its {} has a number outside 0 to {}", name, limit - 1));
      return {found.begin(), found.end()};
    }
    throw InputError(fmt::format("it has no array called {}", name));
  }

  void add_cells(const Xml& parent, Index count) {
    if (count == 0) return;
    const std::vector<int> ends = numbers(parent, "offsets", count, 500000000);
    if (!std::is_sorted(ends.begin(), ends.end())) throw InputError("its offsets do not rise");
    for (const int end : ends)
      read.cells.start.push_back(static_cast<int>(read.cells.items.size()) + end);
    for (const int point : numbers(parent, "connectivity", ends.back(), read.points.cols()))
      read.cells.items.push_back(point);
  }

  std::map<std::string, VtkFile::Array> scalars(const Xml& parent, Index count) const {
    std::map<std::string, VtkFile::Array> arrays;
    for (const auto& [tag, array] : parent) {
      const std::string type = attribute(array, "type");
      const bool whole = type.find("Int") != std::string::npos;
      if (tag == "DataArray" && counted(array, "NumberOfComponents", 1) == 1 &&
          (whole || type.starts_with("Float")))
        arrays[attribute(array, "Name")] = {values(array, count), whole};
    }
    return arrays;
  }

  void read_piece(const Xml& piece, bool polygons) {
    const Index points = counted(piece, "NumberOfPoints");
    read.points = values(child(piece, "Points.DataArray"), 3 * points).reshaped(3, points);
    if (!(read.points.array().abs() < 1e15).all())
      throw InputError("a coordinate is not a number below 1e15");
    if (polygons) {
      for (const auto& [kind, type] : {std::pair<std::string, int>("Verts", 2),
                                       {"Lines", 4},
                                       {"Polys", VtkFile::polygon},
                                       {"Strips", VtkFile::strip}}) {
        add_cells(child(piece, kind), counted(piece, "NumberOf" + kind));
        read.types.resize(read.cells.size(), type);
      }
    } else if (const Index cells = counted(piece, "NumberOfCells"); cells > 0) {
      add_cells(child(piece, "Cells"), cells);
      read.types = numbers(child(piece, "Cells"), "types", cells, 256);
    }
    read.point_data = scalars(child(piece, "PointData"), points);
    read.cell_data = scalars(child(piece, "CellData"), read.cells.size());
  }

  std::string_view appended_;
  bool in_base64_;
  VtkCoding coding_;
};

void add_face_names(const Xml& parent, std::map<int, std::string>& names) {
  for (const auto& [tag, element] : parent) {
    const double number = parse_number(attribute(element, "id")).value_or(NAN);
    if (tag == "face" && std::abs(number) < 2e9 && !attribute(element, "name").empty())
      names[static_cast<int>(number)] = attribute(element, "name");
    add_face_names(element, names);
  }
}

}  // namespace

VtkFile parse_vtk(std::string_view bytes, const std::string& file) {
  // What is appended may be raw bytes, which are no XML.
  const std::size_t tag = std::min(bytes.find("<AppendedData"), bytes.size());
  const std::size_t mark = std::min(bytes.find('_', tag), bytes.size());
  const Xml tree = parse_xml(
      decode_text(std::string(bytes.substr(0, tag))) + (tag < bytes.size() ? "</VTKFile>" : ""),
      file);
  try {
    return VtkParser(child(tree, "VTKFile"), bytes.substr(std::min(mark + 1, bytes.size())),
                     bytes.substr(tag, mark - tag).find("base64") != std::string::npos)
        .read;
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}. Save the mesh again.", file, error.what()));
  }
}

std::map<int, std::string> parse_face_names(std::string_view text, const std::string& file) {
  std::map<int, std::string> names;
  add_face_names(parse_xml(std::string(text), file), names);
  return names;
}

}  // namespace intima
