#include <boost/algorithm/string/replace.hpp>
#include <vtkAppendFilter.h>
#include <vtkCellData.h>
#include <vtkCellDataToPointData.h>
#include <vtkCompositeDataIterator.h>
#include <vtkCompositeDataSet.h>
#include <vtkCutter.h>
#include <vtkDataSetReader.h>
#include <vtkDelaunay2D.h>
#include <vtkFLUENTReader.h>
#include <vtkInformation.h>
#include <vtkIntArray.h>
#include <vtkMultiBlockDataSet.h>
#include <vtkOBJReader.h>
#include <vtkOutputWindow.h>
#include <vtkPlane.h>
#include <vtkSTLReader.h>
#include <vtkUnstructuredGrid.h>
#include <vtkXMLGenericDataObjectReader.h>

#include "intima/core/backend.h"
#include "intima/core/text.h"
#include "intima/meshes/formats/child_process.h"
#include "intima/meshes/formats/surface_builder.h"
#include "intima/meshes/formats/vtk/vtk_data.h"
#include "intima/meshes/formats/vtk/vtk_library.h"
#include "intima/meshes/formats/vtk/vtk_threads.h"

namespace intima {
namespace {

/// VTK goes on after an error, with what it has read so far. This keeps the first.
class Complaints : public vtkOutputWindow {
 public:
  explicit Complaints(std::string path) : path_(std::move(path)) {}

  void DisplayText(const char* message) override {
    std::string_view text = message;
    // Fluent's file of results is not needed, and a newer version of a format is tried.
    for (const char* harmless : {"open data file", "open dat file", "Reading file version"})
      if (text.find(harmless) != std::string_view::npos) return;
    text.remove_prefix(std::min(text.find('\n'), text.size()));
    if (const auto at = text.find("): "); at < 80) text.remove_prefix(at + 3);
    text = trim(text);
    if (first_.empty()) first_ = text.substr(0, text.find('\n'));
  }
  void check() const {
    if (!first_.empty()) throw std::runtime_error(boost::replace_all_copy(first_, " " + path_, ""));
  }

 private:
  std::string path_;
  std::string first_;
};

using Data = vtkSmartPointer<vtkDataObject>;

template <typename Filter>
Data output_of(const vtkNew<Filter>& filter) {
  filter->Update();
  return filter->GetOutputDataObject(0);
}

template <typename Reader, typename... Options>
Data read_by(const std::string& path, Options... options) {
  const vtkNew<Reader> reader;
  reader->SetFileName(path.c_str());
  ((reader.Get()->*options)(), ...);
  return output_of(reader);
}

Data read_data(const VtkJob& job) {
  using enum MeshFormat::Reader;
  if (job.reader == stl)
    return read_by<vtkSTLReader>(job.path, &vtkSTLReader::MergingOff, &vtkSTLReader::ScalarTagsOn);
  if (job.reader == obj) return read_by<vtkOBJReader>(job.path);
  if (job.reader == fluent) return read_by<vtkFLUENTReader>(job.path);
  if (job.reader == vtk_xml) return read_by<vtkXMLGenericDataObjectReader>(job.path);
  return read_by<vtkDataSetReader>(job.path, &vtkDataReader::ReadAllScalarsOn,
                                   &vtkDataReader::ReadAllVectorsOn,
                                   &vtkDataReader::ReadAllFieldsOn);
}

/// The blocks as one grid, whose faces they are.
Data joined(vtkCompositeDataSet& blocks, std::map<int, std::string>& names) {
  const vtkNew<vtkAppendFilter> all;
  all->MergePointsOn();
  const auto block = vtk::TakeSmartPointer(blocks.NewIterator());
  for (int number = 1; block->IsDoneWithTraversal() == 0; block->GoToNextItem(), ++number) {
    auto* part = vtkDataSet::SafeDownCast(block->GetCurrentDataObject());
    if (part == nullptr) continue;
    const vtkNew<vtkIntArray> labels;
    labels->SetName(CellFile::labels);
    labels->SetNumberOfValues(part->GetNumberOfCells());
    labels->FillValue(number);
    part->GetCellData()->AddArray(labels);
    const char* name = block->GetCurrentMetaData()->Get(vtkCompositeDataSet::NAME());
    names[number] = name != nullptr ? name : std::to_string(number);
    all->AddInputData(part);
  }
  return output_of(all);
}

Data section_of(Data data, const VtkSection& section) {
  const vtkNew<vtkCellDataToPointData> at_points;
  at_points->SetInputData(data);
  data = output_of(at_points);
  auto* set = vtkDataSet::SafeDownCast(data);
  int dimension = 0;
  for (vtkIdType cell = 0; cell < set->GetNumberOfCells() && dimension < 3; ++cell)
    dimension = std::max(dimension, set->GetCell(cell)->GetCellDimension());
  if (dimension == 2) return data;
  if (dimension < 2) {
    const vtkNew<vtkDelaunay2D> triangles;
    triangles->SetProjectionPlaneMode(VTK_BEST_FITTING_PLANE);
    triangles->SetInputData(data);
    return output_of(triangles);
  }
  const vtkNew<vtkPlane> plane;
  plane->SetOrigin(section.origin.data());
  plane->SetNormal(section.normal.data());
  const vtkNew<vtkCutter> cutter;
  cutter->SetCutFunction(plane);
  cutter->SetInputData(data);
  return output_of(cutter);
}

/// STL repeats a point in each of its triangles.
void merge_points(CellFile& read) {
  DistinctPoints distinct;
  for (int& corner : read.cells.items) corner = distinct.number_of(read.points.col(corner));
  read.points = as_columns(distinct.points());
}

CellFile load_cells(const VtkJob& job) {
  using enum MeshFormat::Reader;
  Complaints& complaints = *new Complaints(job.path);  // The child ends with it.
  vtkOutputWindow::SetInstance(&complaints);
  if (job.reader == ply) return load_ply(job.path);
  Data data = read_data(job);
  complaints.check();
  std::map<int, std::string> names;
  if (auto* blocks = vtkCompositeDataSet::SafeDownCast(data)) data = joined(*blocks, names);
  if (vtkDataSet::SafeDownCast(data) == nullptr) throw std::runtime_error("It holds no mesh");
  if (job.section) {
    const vtkSmartPointer<vtkFieldData> fields = data->GetFieldData();
    data = section_of(data, *job.section);
    data->SetFieldData(fields);
  }
  CellFile read = cells_from(*vtkDataSet::SafeDownCast(data));
  complaints.check();
  read.face_names.merge(names);
  for (const char* name : {"STLSolidLabeling", "GroupIds"})
    if (auto array = read.cell_data.extract(name); job.reader != vtk_xml && !array.empty())
      read.cell_data[CellFile::labels] = {array.mapped().values, true};
  if (job.reader == stl) merge_points(read);
  return read;
}

void carry_cells(Channel& channel, CellFile& file) {
  const auto carry_matrix = [&](auto& values) {
    Eigen::Vector2<Index> size(values.rows(), values.cols());
    channel.carry(size.data(), 2);
    values.resize(size[0], size[1]);
    channel.carry(values.data(), values.size());
  };
  carry_matrix(file.points);
  channel.carry_lists(file.cells.start, file.cells.items, file.dimensions, file.numbers);
  channel.carry(&file.curved, 1);
  channel.carry_lists(file.edge_nodes);
  channel.carry(&file.time, 1);
  for (auto* arrays : {&file.point_data, &file.cell_data})
    channel.carry_map(*arrays, [&](std::string& name, CellFile::Array& array) {
      channel.carry_lists(name);
      carry_matrix(array.values);
      channel.carry(&array.whole, 1);
    });
  channel.carry_map(file.vectors, [&](std::string& name, Points& values) {
    channel.carry_lists(name);
    carry_matrix(values);
  });
  channel.carry_map(file.face_names, [&](int& tag, std::string& name) {
    channel.carry(&tag, 1);
    channel.carry_lists(name);
  });
}

CellFile load_in_child(const VtkJob& job) {
  CellFile read;
  // Far more time and memory than a sound file of this size needs, even if it is compressed.
  in_child(
      {5 + job.bytes / 5e5, 1e9 + 100 * job.bytes}, "It crashes the reader",
      [&] { without_vtk_threads([&] { read = load_cells(job); }); },
      [&](Channel& channel) { carry_cells(channel, read); });
  return read;
}

}  // namespace

extern "C" const Entry<load_with_vtk> intima_vtk_reading = load_in_child;

}  // namespace intima
