"""write_segmentations.py FIRST LAST: an STL file for each seed, named SEED-ENDS.stl.

Each is an arch or a trunk with branches, drawn in voxels of 0.5 to 5 mm and contoured as
segmentation tools do. A branch is at least 1.8 slices wide, and sticks out by 2.5 radii or more.
"""
import sys

import numpy as np
from scipy.spatial.transform import Rotation
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkFiltersCore import vtkMarchingCubes, vtkWindowedSincPolyDataFilter
from vtkmodules.vtkIOGeometry import vtkSTLWriter


def branch(random, start, way, trunk, thinnest):
    radius = random.uniform(thinnest, max(thinnest, 6))
    length = 1.15 * trunk + radius * random.uniform(2.5, 7)
    return start, start + length * np.array(way) / np.linalg.norm(way), radius, False


def arch(random, thinnest):
    """Tubes as (start, end, radius, whether the end is flat), and the number of ends."""
    radius = random.uniform(10, 15)
    turns = np.linspace(0, np.pi, 17)
    bend = random.uniform(1.8, 3) * radius * np.c_[-np.cos(turns), 0 * turns, np.sin(turns)]
    flat = random.random() < 0.7
    tubes = [(a, b, radius, False) for a, b in zip(bend, bend[1:])]
    tubes += [(bend[0], bend[0] - [0, 0, random.uniform(25, 50)], radius, flat),
              (bend[-1], bend[-1] - [0, 0, random.uniform(50, 80)], 0.9 * radius, flat)]
    branches = random.integers(4)
    for i in range(branches):
        way = [0.4 * (i - 1) + random.uniform(-0.1, 0.1), random.uniform(-0.3, 0.3), 1]
        tubes.append(branch(random, bend[4 + 4 * i], way, radius, thinnest))
    return tubes, 2 + branches


def trunk(random, thinnest):
    radius = random.uniform(8, 11)
    tubes = [(np.array([0, 0, -55.0]), np.array([0, 0, 50.0]), radius, random.random() < 0.5)]
    for i in range(random.integers(1, 5)):
        turn = 2.4 * i + random.uniform(-0.3, 0.3)
        way = [np.cos(turn), np.sin(turn), random.uniform(-0.6, 0.3)]
        tubes.append(branch(random, np.array([0, 0, 18 - 12.0 * i]), way, radius, thinnest))
    return tubes, 1 + len(tubes)


def depths(tubes, axes, turn):
    """How far inside the vessel each voxel is, where that is near 0 or more."""
    found = np.full([len(axis) for axis in axes], -9, "f4")
    for start, end, radius, flat in tubes:
        start, end = turn.apply(start), turn.apply(end)
        low, high = np.minimum(start, end) - radius - 9, np.maximum(start, end) + radius + 9
        box = tuple(slice(*np.searchsorted(axes[i], [low[i], high[i]])) for i in range(3))
        grid = np.meshgrid(*(axis[part] for axis, part in zip(axes, box)), indexing="ij")
        places = np.stack(grid, -1) - start
        way = end - start
        along = places @ way / (way @ way)
        depth = radius - np.linalg.norm(places - along.clip(0, 1)[..., None] * way, axis=-1)
        if flat:
            depth = np.minimum(depth, (1 - along) * np.linalg.norm(way))
        found[box] = np.maximum(found[box], depth)
    return found


def write(seed):
    random = np.random.default_rng(seed)
    slices = [0.5, 1, 1.5, 2, 3, 4, 5][seed % 7]
    pixel = slices if slices > 0.5 and random.random() < 0.3 else random.choice([0.7, 1, 1.5])
    tubes, ends = (trunk if seed % 3 == 0 else arch)(random, max(2.5, 0.9 * slices, 1.3 * pixel))
    turn = Rotation.from_rotvec(random.normal(size=3) * random.choice([0, 0.15, 0.6]))
    corners = turn.apply([place for tube in tubes for place in tube[:2]])
    origin, spacing = corners.min(0) - 22 - 5 * random.random(3), (pixel, pixel, slices)
    values = depths(tubes, [np.arange(*r) for r in zip(origin, corners.max(0) + 22, spacing)], turn)
    kind = random.choice(["mask", "mask", "smoothed", "grey"])
    image = vtkImageData()
    image.SetDimensions(values.shape)
    image.SetSpacing(spacing)
    image.SetOrigin(origin)
    values = values if kind == "grey" else (values > 0) - 0.5
    image.GetPointData().SetScalars(numpy_to_vtk(values.ravel("F"), deep=1))
    last = contour = vtkMarchingCubes()
    contour.SetInputData(image)
    contour.SetValue(0, 0)
    if kind == "smoothed":
        last = vtkWindowedSincPolyDataFilter()
        last.SetInputConnection(contour.GetOutputPort())
        last.NormalizeCoordinatesOn()
    writer = vtkSTLWriter()
    writer.SetInputConnection(last.GetOutputPort())
    writer.SetFileTypeToBinary()
    writer.SetFileName(f"{seed}-{ends}.stl")
    writer.Write()


for number in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
    write(number)
