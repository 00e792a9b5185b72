#include <vtkPLY.h>

#include <cstdlib>
#include <fstream>
#include <set>

#include "intima/core/text.h"
#include "intima/meshes/formats/vtk/vtk_data.h"

namespace intima {
namespace {

/// Reads a text file in step with VTK, which checks neither a row's length nor its numbers.
class PlyText {
 public:
  explicit PlyText(const std::string& path) : stream_(path) {
    while (!row_.starts_with("end_header") && std::getline(stream_, row_)) ++line_;
  }

  void check_row(const PlyElement& element) {
    if (++line_; !std::getline(stream_, row_)) throw std::runtime_error("The file ends early");
    const std::vector<std::string_view> words = split_on_blanks(row_);
    double needed = 0;
    for (const PlyProperty* property : std::span(element.props, element.nprops)) {
      const bool counts = property->is_list != 0 && needed < static_cast<double>(words.size());
      needed += 1 + (counts ? std::abs(parse_number(words[std::lround(needed)]).value_or(NAN)) : 0);
    }
    if (needed != static_cast<double>(words.size()) ||
        row_.find_first_not_of("0123456789 .-+eE\t") != std::string::npos)
      throw std::runtime_error("The row at line " + std::to_string(line_) +
                               " is not the numbers of one " + element.name);
  }

 private:
  std::ifstream stream_;
  std::string row_;
  int line_ = 0;
};

/// The rows of one element, which VTK reads into `row`: each number as a double, and after them the
/// length and the address of the list of corners.
class PlyRows {
 public:
  PlyRows(PlyFile& file, const PlyElement& element, PlyText& text)
      : file_(file), element_(element), text_(text), row_(element.nprops + 2) {
    const std::set<std::string> for_the_eye = {"nx",    "ny", "nz", "red", "green", "blue",
                                               "alpha", "s",  "t",  "u",   "v",     "flags"};
    const auto offset = [](int column) { return column * static_cast<int>(sizeof(double)); };
    const int count = element.nprops;
    vtkPLY::ply_get_element_setup(&file, element.name, 0, nullptr);
    for (int i = 0; i < count; ++i) {
      const PlyProperty& given = *element.props[i];
      const std::string name = given.name;
      PlyProperty wanted{given.name, 0, PLY_DOUBLE, offset(i)};
      if (given.is_list != 0)
        wanted = {given.name, 0, PLY_INT, offset(count + 1), 1, 0, PLY_DOUBLE, offset(count)};
      if (given.is_list != 0 ? !name.starts_with("vertex_ind") : for_the_eye.contains(name))
        continue;
      vtkPLY::ply_get_property(&file, element.name, &wanted);
      if (given.is_list != 0) continue;
      columns[name] = i;
      const int type = given.external_type;
      if (tag < 0 && type != PLY_FLOAT && type != PLY_FLOAT32 && type != PLY_DOUBLE &&
          type != PLY_FLOAT64)
        tag = i;
    }
  }

  void next() {
    if (file_.file_type == PLY_ASCII) text_.check_row(element_);
    row_[row_.size() - 2] = 0;
    vtkPLY::ply_get_element(&file_, row_.data());
    if (!file_.is->good()) throw std::runtime_error("The file ends early");
  }
  double operator[](int column) const { return row_[column]; }

  void take_corners(CellFile& read) const {
    const auto count = static_cast<std::size_t>(row_[row_.size() - 2]);
    int* corners = count > 0 ? std::bit_cast<int*>(row_.back()) : nullptr;
    read.add_cell(2, {corners, count});
    std::free(corners);
  }

  std::map<std::string, int> columns;
  int tag = -1;  ///< The first column of whole numbers.

 private:
  PlyFile& file_;
  const PlyElement& element_;
  PlyText& text_;
  std::vector<double> row_;
};

void read_vertices(PlyRows& rows, int count, CellFile& read) {
  Matrix values(count, rows.columns.size());
  for (int i = 0; i < count; ++i) {
    rows.next();
    for (Index k = 0; const auto& [name, column] : rows.columns) values(i, k++) = rows[column];
  }
  read.points.setConstant(3, count, NAN);
  for (Index k = 0; const auto& [name, column] : rows.columns) {
    if (name == "x" || name == "y" || name == "z")
      read.points.row(name[0] - 'x') = values.col(k++);
    else
      read.point_data[name] = {values.col(k++)};
  }
}

void read_faces(PlyRows& rows, int count, CellFile& read) {
  std::vector<double> tags;
  for (int i = 0; i < count; ++i) {
    rows.next();
    rows.take_corners(read);
    if (rows.tag >= 0) tags.push_back(rows[rows.tag]);
  }
  if (rows.tag >= 0) read.cell_data[CellFile::tags] = {to_vector(tags), true};
}

}  // namespace

CellFile load_ply(const std::string& path) {
  int count = 0;
  char** names = nullptr;
  PlyFile* file = vtkPLY::ply_open_for_reading(path.c_str(), &count, &names);
  if (file == nullptr) throw std::runtime_error("Its header is damaged");
  CellFile read;
  PlyText text(path);
  for (const PlyElement* element : std::span(file->elems, count)) {
    PlyRows rows(*file, *element, text);
    const std::string name = element->name;
    if (name == "vertex")
      read_vertices(rows, element->num, read);
    else if (name == "face" && read.cells.size() == 0)
      read_faces(rows, element->num, read);
    else
      for (int i = 0; i < element->num && element->nprops > 0; ++i) rows.next();
  }
  for (const int corner : read.cells.items)
    if (corner < 0 || corner >= read.points.cols())
      throw std::runtime_error("There is no vertex " + std::to_string(corner));
  return read;
}

}  // namespace intima
