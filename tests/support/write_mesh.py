"""Saves the tetrahedra and tagged triangles of a Medit file with VTK, in each of its encodings, and
as SimVascular's mesh-complete folder."""
import sys
from pathlib import Path

from vtkmodules.vtkCommonCore import vtkDoubleArray, vtkIntArray, vtkPoints
from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid
from vtkmodules.vtkFiltersGeometry import vtkGeometryFilter
from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter, vtkXMLUnstructuredGridWriter

words = Path(sys.argv[1]).read_text().split()


def section(title, width):
    start = words.index(title) + 2
    return [words[start + width * i:start + width * (i + 1)] for i in range(int(words[start - 1]))]


def grid_of(cells):
    points, tags, depth = vtkPoints(), vtkIntArray(), vtkDoubleArray()
    points.SetDataTypeToDouble()
    tags.SetName("CellEntityIds")
    depth.SetName("wall depth")
    for row in section("Vertices", 4):
        points.InsertNextPoint(*map(float, row[:3]))
        depth.InsertNextValue(0.03 + 0.001 * float(row[0]))
    grid = vtkUnstructuredGrid()
    grid.SetPoints(points)
    for *corners, tag in cells:
        grid.InsertNextCell({3: 5, 4: 10}[len(corners)], len(corners),
                            [int(corner) - 1 for corner in corners])
        tags.InsertNextValue(int(tag) if len(corners) == 3 else 0)
    grid.GetCellData().AddArray(tags)
    grid.GetPointData().AddArray(depth)
    return grid


def save(writer, data, name, *settings):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    writer.SetFileName(name)
    writer.SetInputData(data)
    for setting in settings:
        getattr(writer, setting)()
    writer.Write()


triangles, tetrahedra = section("Triangles", 4), section("Tetrahedra", 5)
for number, settings in enumerate([
        ["SetDataModeToAscii"], ["SetDataModeToBinary"], [], ["EncodeAppendedDataOff"],
        ["SetDataModeToBinary", "SetCompressorTypeToNone", "SetHeaderTypeToUInt64"],
        ["EncodeAppendedDataOff", "SetCompressorTypeToNone", "SetByteOrderToBigEndian"],
        ["SetHeaderTypeToUInt64", "SetIdTypeToInt32"]]):
    save(vtkXMLUnstructuredGridWriter(), grid_of(tetrahedra + triangles), f"vtk/{number}.vtu",
         *settings)
save(vtkXMLUnstructuredGridWriter(), grid_of(tetrahedra), "untagged.vtu")
save(vtkXMLUnstructuredGridWriter(), grid_of(tetrahedra), "complete/mesh-complete.mesh.vtu")
for tag in {row[-1] for row in triangles}:
    surface = vtkGeometryFilter()
    surface.SetInputData(grid_of([row for row in triangles if row[-1] == tag]))
    surface.Update()
    save(vtkXMLPolyDataWriter(), surface.GetOutput(), f"complete/mesh-surfaces/{tag}.vtp")
