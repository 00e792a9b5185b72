"""Saves one swirling flow down the z axis, in a circle of radius 0.5 cm, as scans and solvers store
velocities. Its flow is (5 + 2 sin(2 pi t)) ml/s."""
from pathlib import Path

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkFiltersSources import vtkDiskSource
from vtkmodules.vtkIOXML import vtkXMLImageDataWriter, vtkXMLPolyDataWriter

TIMES = np.arange(9) / 8


def velocity(points, time, radius=0.5):
    x, y = points[:, 0], points[:, 1]
    shape = np.maximum(1 - (x * x + y * y) / radius**2, 0)
    mean = (5 + 2 * np.sin(2 * np.pi * time)) / (np.pi * radius**2)
    swirl = shape / radius**3
    return np.stack([-y * swirl, x * swirl, 2 * mean * shape * (1 + x / radius)], axis=1)


def save(writer, data, name, arrays):
    data.GetPointData().Initialize()
    for title, values in arrays.items():
        array = numpy_to_vtk(values, deep=1)
        array.SetName(title)
        data.GetPointData().AddArray(array)
    Path(name).parent.mkdir(exist_ok=True)
    writer.SetInputData(data)
    writer.SetFileName(name)
    writer.Write()


def disc(radius):
    source = vtkDiskSource()
    source.SetInnerRadius(1e-4 * radius)
    source.SetOuterRadius(radius)
    source.SetRadialResolution(30)
    source.SetCircumferentialResolution(90)
    source.Update()
    return source.GetOutput(), vtk_to_numpy(source.GetOutput().GetPoints().GetData())


lumen, points = disc(0.5)
save(vtkXMLPolyDataWriter(), lumen, "bct.vtp",
     {f"velocity_{time:.4f}": velocity(points, time) for time in TIMES})
with open("bct.dat", "w") as text:
    print(len(points), len(TIMES), file=text)
    for number, point in enumerate(points):
        print(*point, len(TIMES), number + 1, file=text)
        for time in TIMES:
            print(*velocity(point[None], time)[0], time, file=text)

# A lumen that is segmented too wide and off centre, in millimetres, with a file for each frame.
lumen, points = disc(5.6)
flows = [velocity(points / 10, time, 0.56) for time in TIMES[:-1]]
points += np.array([1.5, 0, -1], dtype=points.dtype)
for frame, flow in enumerate(flows):
    save(vtkXMLPolyDataWriter(), lumen, f"frames/map{frame + 5}.vtp", {"Velocity": flow})

# A volume of voxels, which is 0 outside the lumen; and one in which all that moves.
volume = vtkImageData()
volume.SetDimensions(61, 61, 3)
volume.SetSpacing(0.04, 0.04, 0.3)
volume.SetOrigin(-1.2, -1.2, -0.2)
points = np.array([volume.GetPoint(i) for i in range(volume.GetNumberOfPoints())])
for name, noise in (("masked", 0), ("whole", 1e-3)):
    rows = ""
    for frame, time in enumerate(TIMES):
        save(vtkXMLImageDataWriter(), volume, f"{name}/{frame}.vti",
             {"v": velocity(points, time) + noise})
        rows += f'<DataSet timestep="{1000 * time}" file="{name}/{frame}.vti"/>'
    Path(f"{name}.pvd").write_text(
        f'<VTKFile type="Collection"><Collection>{rows}</Collection></VTKFile>')
