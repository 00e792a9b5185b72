"""Vessels in three dimensions: beside svMultiPhysics, and from small meshes to large ones."""
import os
import tomllib
from pathlib import Path
from typing import Any

import numpy as np

from measure import (INTIMA, QUIET, ROOT, Cost, bandwidth, columns, cost, heading, intima, row,
                     summary)
from pulse import baseline_seconds

# The file of svMultiPhysics's results, and the least time that it took for them, in baselines.
PEERS = {"carotid": ("carotid", 8), "pipe": ("pipe", 12), "aorta": ("aorta-rigid", 11)}
CELL_SIZES = [1.15e-3, 0.36e-3, 0.205e-3]


def difference(theirs: Path) -> float:
    """The worst RMS difference of a face's flow or pressure, over that signal's peak."""
    ours, peer = columns("out/faces.csv"), columns(theirs)
    return max(float(np.sqrt(np.mean((np.interp(peer["time"], ours["time"], ours[name])
                                      - values) ** 2)) / np.abs(values).max())
               for name, values in peer.items())


def peer_run(name: str, folder: Path) -> list[str]:
    case = ROOT / f"benchmarks/peers/{name}.toml"
    mesh = folder / tomllib.loads(case.read_text())["geometry"]["file"]
    return [INTIMA, "run", str(case), "-o", "out", "--set", f"geometry.file={mesh}"]


def peers() -> None:
    folder = Path(os.environ.get("INTIMA_REFERENCE_DIR", ""))
    if not (folder / "peer-3d").is_dir():
        print("\nSkipped: INTIMA_REFERENCE_DIR names no folder with vessels/ and peer-3d/.")
        return
    baseline = baseline_seconds()
    heading("Case", "Cells", "Steps", "Krylov iterations a step", "Seconds", "MB",
            "Share of the peer's time", "Difference")
    for name, (results, baselines) in PEERS.items():
        spent = cost(peer_run(name, folder), 3)
        figures = summary()
        row(name, f"{figures['cells']:,}", figures["steps"],
            f"{figures['krylov_iterations_per_solve']:.1f}", f"{spent.seconds:.1f}",
            f"{spent.megabytes:.0f}", f"1/{baselines * baseline / spent.seconds:.0f}",
            f"{100 * difference(folder / f'peer-3d/{results}.csv'):.2f} %")
    print(f"\nThe baseline takes {baseline:.1f} s.")


def fork(cell_size: float, wall: str, steps: int, ranks: int = 1) -> tuple[Cost, Any]:
    settings = [f"mesh.cell_size={cell_size}", "mesh.stretch=1.5", "mesh.layers=2",
                f"wall.model={wall}", "time.start=periodic", "time.step=2e-3",
                f"time.end={2 * steps}e-3"]
    return cost(intima("run", "fork", QUIET + settings), ranks=ranks), summary()


def least_bytes(figures: Any) -> float:
    """What a step in a rigid vessel must move. It passes twice over the cells. It writes the
    matrix, reads it twice and stores it in single precision. Each iteration reads that two and a
    half times, and the pressure's matrix twice."""
    entries = 3 * figures["unknowns"] / 4 + 2 * figures["cells"]
    return float(560 * figures["cells"]
                 + entries * (228 + 116 * figures["krylov_iterations_per_solve"]))


def scaling() -> None:
    memory = bandwidth()
    heading("Wall", "Cells", "Krylov iterations a step", "µs a step and cell", "kB a cell",
            "Share of the memory's bandwidth")
    for wall in ("rigid", "membrane"):
        for cell_size in CELL_SIZES:
            spent, figures = fork(cell_size, wall, 30)
            step, cells = figures["seconds_per_step"], figures["cells"]
            row(wall, f"{cells:,}", f"{figures['krylov_iterations_per_solve']:.1f}",
                f"{1e6 * step / cells:.2f}", f"{1e3 * spent.megabytes / cells:.2f}",
                f"{100 * least_bytes(figures) / step / memory:.0f} %" if wall == "rigid" else "")
    print(f"\nThe memory moves {memory / 1e9:.1f} GB/s.")


def ranks() -> None:
    heading("Wall", "Cells", "Seconds on one rank", "On two", "Ratio")
    for wall in ("rigid", "membrane"):
        # The runs alternate, so that a busy spell of the machine hits both.
        one, two = np.median([[fork(CELL_SIZES[1], wall, 150, count)[0].seconds for count in (1, 2)]
                              for _ in range(5)], axis=0)
        row(wall, f"{summary()['cells']:,}", f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}")
