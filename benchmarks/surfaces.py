"""Surfaces: meshing real ones, also beside VMTK and Gmsh, and reading large ones."""
import json
import os
import shutil
import subprocess
import time
from pathlib import Path
from typing import Any, Sequence

import numpy as np
from numpy.typing import NDArray

from measure import INTIMA, ROOT, Numbers, cost, heading, row, summary
from pulse import baseline_seconds

VESSELS = ["pipe", "pipe-small", "carotid", "aorta", "cerebral", "siphon",
           "aortoiliac/model_surface.vtp", "coarctation", "pulmonary",
           "abdominal/aorta-surface-open-ends.stl", "abdominal/aorta-surface.stl", "aneurysm"]
# Open walls, and the length of VMTK's edges.
WALLS = {"abdominal/aorta-surface-open-ends.stl": 1.0, "aneurysm/artery.vtp": 0.4,
         "coarctation/wall_aorta.stl": 1.0}
GMSH_REMESH = """Merge "{file}"; ClassifySurfaces{{Pi, 1, 1, Pi}}; CreateGeometry;
Mesh.MeshSizeMax = {size};
"""


def real_vessels() -> Path | None:
    folder = Path(os.environ.get("INTIMA_REFERENCE_DIR", "")) / "vessels"
    if not folder.is_dir():
        print("\nSkipped: INTIMA_REFERENCE_DIR names no folder with vessels/.")
    return folder if folder.is_dir() else None


def facts(file: Path | str, *words: str) -> Any:
    return json.loads(subprocess.run([INTIMA, "mesh", str(file), "--json", *words], check=True,
                                     capture_output=True).stdout)


def meshed(file: Path, settings: Sequence[str] = ()) -> tuple[float, Any]:
    """From an empty cache."""
    os.environ["INTIMA_CACHE"] = os.path.abspath("cache")
    shutil.rmtree("cache", ignore_errors=True)
    words = ["-o", "mesh.vtu", *[word for setting in settings for word in ("--set", setting)]]
    return cost([INTIMA, "mesh", str(file), *words]).seconds, facts(file, *words)


def meshing() -> None:
    if (folder := real_vessels()) is None:
        return
    heading("Vessel", "Caps", "Cells", "Least angle", "Largest", "Volume off by", "Seconds to mesh",
            "To run ten steps")
    for name in VESSELS:
        seconds, mesh = meshed(folder / name)
        Path("case.toml").unlink(missing_ok=True)
        cost([INTIMA, "init", str(folder / name), "-o", "case.toml"])
        run = cost([INTIMA, "run", "case.toml", "-o", "out", "--set", "time.step=0.002", "--set",
                    "time.end=0.02", "--set", "time.start=periodic"])
        made = "surface_volume" in mesh
        row(name, sum(face["role"] != "wall" for face in mesh["faces"].values()),
            f"{mesh['cells']:,}", f"{mesh['least_angle']:.1f}°", f"{mesh['largest_angle']:.0f}°",
            f"{100 * (mesh['volume'] / mesh['surface_volume'] - 1):.2f} %" if made else "",
            f"{seconds:.1f}" if made else "given", f"{run.seconds:.1f}")


def coarctation() -> None:
    if (folder := real_vessels()) is None:
        return
    os.environ["INTIMA_CACHE"] = os.path.abspath("cache")
    baseline = baseline_seconds()
    spent = cost([INTIMA, "run", str(folder / "../../cases/coarctation.toml"), "-o", "out"])
    heading("Cells", "Cycles", "Steps", "Seconds", "Baselines", "MB")
    row(f"{summary()['cells']:,}", summary()["cycles"], summary()["steps"], f"{spent.seconds:.0f}",
        f"{spent.seconds / baseline:.1f}", f"{spent.megabytes:.0f}")


def vmtk() -> None:
    if (folder := real_vessels()) is None:
        return
    if not shutil.which("micromamba"):
        return print("\nSkipped: VMTK comes from conda-forge, by micromamba.")
    prefix = os.environ.get("VMTK_PREFIX", str(ROOT / "build/vmtk"))
    if not Path(prefix).is_dir():
        subprocess.run(["micromamba", "create", "-yq", "-p", prefix, "-c", "conda-forge", "vmtk"],
                       check=True)
    heading("Wall", "Mesher", "Cells", "Least angle", "Largest", "Seconds", "Share of VMTK's")
    for name, edge in WALLS.items():
        peer = cost(["micromamba", "run", "-p", prefix, "vmtkmeshgenerator", "-ifile",
                     str(folder / name), "-ofile", "vmtk.vtu", "-edgelength", str(edge),
                     "-boundarylayer", "1", "-sublayers", "2", "-boundarylayeroncaps", "0",
                     "-tetrahedralize", "1"]).seconds
        theirs, size = facts("vmtk.vtu"), edge
        for _ in range(4):
            seconds, ours = meshed(folder / name, [f"mesh.cell_size={size}", "mesh.layers=2"])
            size *= (ours["cells"] / theirs["cells"] / 1.005) ** 0.4
        for mesher, mesh, spent in (("VMTK", theirs, peer), ("Intima", ours, seconds)):
            row(name.split("/")[0], mesher, f"{mesh['cells']:,}", f"{mesh['least_angle']:.2f}°",
                f"{mesh['largest_angle']:.0f}°", f"{spent:.1f}", f"{spent / peer:.2f}")
    Path("wall.geo").write_text(GMSH_REMESH.format(file=folder / name, size=edge))
    spent = cost(["gmsh", "-2", "wall.geo", "-o", "wall.msh"]).seconds
    print(f"\nGmsh takes {spent:.1f} s to remesh the last wall alone.")


def closed_tube(triangles: int) -> tuple[Numbers, NDArray[np.int32]]:
    """Of radius 1 and length 25, with fans as its caps."""
    sides = round((triangles / 8) ** 0.5)
    angle, z = np.meshgrid(2 * np.pi * np.arange(sides) / sides, np.linspace(0, 25, 4 * sides))
    points = np.stack([np.cos(angle), np.sin(angle), z], axis=-1).reshape(-1, 3)
    here = np.arange(len(points), dtype=np.int32).reshape(-1, sides)
    beside, hub = np.roll(here, -1, axis=1), np.full(sides, len(points), dtype=np.int32)
    parts = [(here[:-1], beside[:-1], beside[1:]), (here[:-1], beside[1:], here[1:]),
             (hub, beside[0], here[0]), (hub + 1, here[-1], beside[-1])]
    return (np.vstack([points, [0, 0, 0], [0, 0, 25]]),
            np.vstack([np.stack(part, axis=-1).reshape(-1, 3) for part in parts]))


def write_surface(file: Path, points: Numbers, corners: NDArray[np.int32]) -> None:
    with open(file, "wb") as stream:
        if file.suffix == ".obj":
            np.savetxt(stream, points, "v %.7f %.7f %.7f")
            np.savetxt(stream, corners + 1, "f %d %d %d")
        elif file.suffix == ".ply":
            stream.write(f"ply\nformat binary_little_endian 1.0\nelement vertex {len(points)}\n"
                         "property double x\nproperty double y\nproperty double z\n"
                         f"element face {len(corners)}\nproperty list int int vertex_indices\n"
                         "end_header\n".encode())
            stream.write(points.tobytes() + np.insert(corners, 0, 3, axis=1).tobytes())
        elif file.stem == "text":
            np.savetxt(stream, points[corners].reshape(-1, 9), "facet normal 0 0 0\nouter loop\n"
                       + 3 * "vertex %.7f %.7f %.7f\n" + "endloop\nendfacet",
                       header="solid", footer="endsolid", comments="")
        else:
            facets = np.zeros(len(corners), np.dtype([("", "<f4", (4, 3)), ("", "<u2")]))
            facets["f0"][:, 1:] = points[corners]
            stream.write(bytes(80) + np.uint32(len(corners)).tobytes() + facets.tobytes())


def reading() -> None:
    sizes = (50_000, 500_000, 5_000_000)
    heading("µs and bytes a triangle", *[f"{size:,}" for size in sizes])
    for file in map(Path, ("binary.stl", "text.stl", "binary.ply", "text.obj")):
        cells = []
        for size in sizes:
            write_surface(file, *closed_tube(size))
            spent = cost([INTIMA, "mesh", str(file)], 3)
            cells.append(f"{1e6 * spent.seconds / size:.1f}, {1e6 * spent.megabytes / size:.0f}")
        row(file, *cells)
    write_surface(Path("binary.stl"), *closed_tube(10_100_000))
    start = time.perf_counter()
    code = subprocess.run([INTIMA, "mesh", "binary.stl"], capture_output=True).returncode
    print(f"\nPast the limit it ends with {code} after {time.perf_counter() - start:.2f} s.")
