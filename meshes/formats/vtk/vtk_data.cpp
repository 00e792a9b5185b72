#include "intima/meshes/formats/vtk/vtk_data.h"

#include <vtkCellData.h>
#include <vtkDataArray.h>
#include <vtkDataSet.h>
#include <vtkGenericCell.h>
#include <vtkIdList.h>
#include <vtkNew.h>
#include <vtkPointData.h>

namespace intima {
namespace {

struct CellShape {
  int dimension = 0;
  vtkIdType corners = 0;  ///< 0 for any number.
};

CellShape shape_of(int type) {
  if (type == VTK_POLYGON || type == VTK_TRIANGLE_STRIP) return {2};
  if (type == VTK_POLYHEDRON || type == VTK_CONVEX_POINT_SET || type == VTK_PENTAGONAL_PRISM ||
      type == VTK_HEXAGONAL_PRISM)
    throw std::runtime_error("It has polyhedra, which ParaView's Tetrahedralize can split");
  vtkNew<vtkGenericCell> cell;
  cell->SetCellType(type);
  const int dimension = cell->GetCellDimension();
  if (dimension < 2) return {dimension};
  // By Euler's formula.
  return {dimension,
          cell->GetNumberOfEdges() + (dimension == 3 ? 2 - cell->GetNumberOfFaces() : 0)};
}

void add_cells(vtkDataSet& data, CellFile& read) {
  std::map<int, CellShape> shapes;
  vtkNew<vtkIdList> ids;
  std::vector<int> corners;
  for (vtkIdType cell = 0; cell < data.GetNumberOfCells(); ++cell) {
    const int type = data.GetCellType(cell);
    if (type == VTK_EMPTY_CELL) continue;
    if (!shapes.contains(type)) shapes[type] = shape_of(type);
    const auto [dimension, count] = shapes[type];
    data.GetCellPoints(cell, ids);
    const auto is_point = [&](vtkIdType id) { return id >= 0 && id < read.points.cols(); };
    if (ids->GetNumberOfIds() < count || !std::all_of(ids->begin(), ids->end(), is_point))
      throw std::runtime_error("Cell " + std::to_string(cell) + " names a point that is missing");
    corners.assign(ids->begin(), count > 0 ? ids->begin() + count : ids->end());
    read.curved = read.curved || std::ssize(corners) < ids->GetNumberOfIds();
    if (type == VTK_QUADRATIC_TETRA && ids->GetNumberOfIds() == 10)
      for (const int i : {0, 1, 4, 1, 2, 5, 2, 0, 6, 0, 3, 7, 1, 3, 8, 2, 3, 9})
        read.edge_nodes.push_back(static_cast<int>(ids->GetId(i)));
    for (std::size_t i = 2; (type == VTK_PIXEL || type == VTK_VOXEL) && i < corners.size(); i += 4)
      std::swap(corners[i], corners[i + 1]);
    if (type != VTK_TRIANGLE_STRIP) read.add_cell(dimension, corners);
    for (std::size_t i = 2; type == VTK_TRIANGLE_STRIP && i < corners.size(); ++i)
      read.add_cell(2, std::span(corners).subspan(i - 2, 3));
    read.numbers.resize(read.dimensions.size(), cell);
  }
}

/// With a column for each tuple.
Matrix values_of(vtkDataArray& array, vtkIdType count) {
  if (array.GetNumberOfTuples() != count)
    throw std::runtime_error(std::string("The array ") + array.GetName() + " has a wrong length");
  Matrix values(array.GetNumberOfComponents(), count);
  for (vtkIdType i = 0; i < count; ++i) array.GetTuple(i, &values(0, i));
  return values;
}

std::map<std::string, vtkDataArray*> arrays_of(vtkFieldData& data, int components) {
  std::map<std::string, vtkDataArray*> arrays;
  for (int i = 0; i < data.GetNumberOfArrays(); ++i)
    if (vtkDataArray* array = data.GetArray(i); array != nullptr && array->GetName() != nullptr &&
                                                array->GetNumberOfComponents() == components)
      arrays[array->GetName()] = array;
  return arrays;
}

bool is_whole(vtkDataArray& array) {
  return array.GetDataType() != VTK_FLOAT && array.GetDataType() != VTK_DOUBLE;
}

}  // namespace

CellFile cells_from(vtkDataSet& data) {
  CellFile read;
  const vtkIdType points = data.GetNumberOfPoints();
  read.points.resize(3, points);
  for (vtkIdType i = 0; i < points; ++i) data.GetPoint(i, &read.points(0, i));
  add_cells(data, read);
  for (const auto& [name, array] : arrays_of(*data.GetPointData(), 1))
    read.point_data[name] = {values_of(*array, points).transpose(), is_whole(*array)};
  for (const auto& [name, array] : arrays_of(*data.GetPointData(), 3))
    read.vectors[name] = values_of(*array, points);
  for (const auto& [name, array] : arrays_of(*data.GetCellData(), 1)) {
    const Vector all = values_of(*array, data.GetNumberOfCells()).transpose();
    read.cell_data[name] = {all(read.numbers), is_whole(*array)};
  }
  for (const auto& [name, array] : arrays_of(*data.GetFieldData(), 1)) {
    const double value = array->GetNumberOfTuples() == 1 ? array->GetTuple1(0) : NAN;
    if (name.starts_with("face:") && std::abs(value) < 2e9)
      read.face_names[static_cast<int>(value)] = name.substr(5);
    if (name == "TimeValue" || name == "TIME") read.time = value;
  }
  return read;
}

}  // namespace intima
