#include <vtkCellArray.h>
#include <vtkCellData.h>
#include <vtkDataArray.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkPoints.h>
#include <vtkTypeInt32Array.h>
#include <vtkUnstructuredGrid.h>
#include <vtkXMLUnstructuredGridWriter.h>

#include "intima/core/backend.h"
#include "intima/core/xml.h"
#include "intima/meshes/formats/vtk/vtk_library.h"
#include "intima/meshes/formats/vtk/vtk_threads.h"

namespace intima {
namespace {

/// With a tuple for each column. VTK writes a name as it is, so that is escaped here.
vtkSmartPointer<vtkDataArray> array_of(const std::string& name, const Matrix& values, int type) {
  auto array = vtk::TakeSmartPointer(vtkDataArray::CreateDataArray(type));
  array->SetName(xml_text(name).c_str());
  array->SetNumberOfComponents(static_cast<int>(values.rows()));
  array->SetNumberOfTuples(values.cols());
  for (Index i = 0; i < values.cols(); ++i) array->SetTuple(i, &values(0, i));
  return array;
}

vtkNew<vtkTypeInt32Array> list_of(const std::vector<int>& numbers) {
  vtkNew<vtkTypeInt32Array> array;
  array->SetNumberOfValues(std::ssize(numbers));
  std::copy(numbers.begin(), numbers.end(), array->GetPointer(0));
  return array;
}

void fill_grid(const CellFile& file, int real, vtkUnstructuredGrid& grid) {
  const vtkNew<vtkPoints> points;
  points->SetData(array_of("Points", file.points, real));
  grid.SetPoints(points);
  constexpr std::array simplices = {VTK_VERTEX, VTK_LINE, VTK_TRIANGLE, VTK_TETRA};
  std::vector<int> types = file.dimensions;
  for (int& type : types) type = simplices.at(type);
  const vtkNew<vtkCellArray> cells;
  cells->SetData(list_of(file.cells.start), list_of(file.cells.items));
  grid.SetCells(types.data(), cells);
  for (const auto& [name, array] : file.point_data)
    grid.GetPointData()->AddArray(array_of(name, array.values.transpose(), real));
  for (const auto& [name, values] : file.vectors)
    grid.GetPointData()->AddArray(array_of(name, values, real));
  for (const auto& [name, array] : file.cell_data)
    grid.GetCellData()->SetScalars(array_of(name, array.values.transpose(), VTK_INT));
  for (const auto& [tag, name] : file.face_names)
    grid.GetFieldData()->AddArray(array_of("face:" + name, Matrix::Constant(1, 1, tag), VTK_INT));
  if (!std::isnan(file.time))
    grid.GetFieldData()->AddArray(array_of("TIME", Matrix::Constant(1, 1, file.time), VTK_DOUBLE));
}

std::string write_grid(const CellFile& file, bool for_viewing) {
  const vtkNew<vtkUnstructuredGrid> grid;
  fill_grid(file, for_viewing ? VTK_FLOAT : VTK_DOUBLE, *grid);
  const vtkNew<vtkXMLUnstructuredGridWriter> writer;
  writer->SetInputData(grid);
  writer->WriteToOutputStringOn();
  writer->EncodeAppendedDataOff();
  writer->SetHeaderTypeToUInt64();
  writer->SetCompressorTypeToNone();
  int written = 0;
  without_vtk_threads([&] { written = writer->Write(); });
  if (written == 0) throw std::runtime_error("VTK cannot write a mesh. Free some memory.");
  return writer->GetOutputString();
}

}  // namespace

extern "C" const Entry<write_with_vtk> intima_vtk_writing = write_grid;

}  // namespace intima
