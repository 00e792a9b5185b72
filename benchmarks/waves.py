"""The wave kernel beside its scalar form and the memory's bandwidth, and the time to 0.5 %."""
import json
import subprocess

import numpy as np

from measure import (INTIMA, QUIET, bandwidth, columns, cost, cubic, heading, intima, reference,
                     row, summary)

# A million points, half of them fluid, with no absorbing layers.
KERNEL = QUIET + ["geometry.boundary=free", "mesh.cell_size=5.65e-5", "mesh.degree=4",
                  "coupling.scheme=interface-implicit", "time.end=1e-6",
                  "output.energy_every=1000"]
# A step reads and writes two numbers of each unknown, and reads a point's mass.
BYTES_PER_UPDATE = 1.5 * 4 * 8 + 8


def trace_error(names: list[str]) -> float:
    probes, exact = columns("out/probes.csv"), reference("half-spaces-2d")
    found = np.array([cubic(probes["time"], probes[name], exact["time"]) for name in names])
    expected = np.array([exact[name] for name in names])
    return float(np.linalg.norm(found - expected) / np.linalg.norm(expected))


def run() -> None:
    memory = bandwidth()
    idle = cost([INTIMA, "--version"]).megabytes
    heading("Kernel", "Lanes", "Million updates a second", "Share of the memory's bandwidth",
            "Bytes a point")
    for name, flag in (("vector", "true"), ("scalar", "false")):
        settings = KERNEL + [f"solver.vectorised={flag}"]
        case = json.loads(
            subprocess.check_output(intima("check", "half-spaces-2d", settings) + ["--json"]))
        spent = cost(intima("run", "half-spaces-2d", settings))
        rate = summary()["point_updates_per_second"]
        row(name, case["vector_lanes"], f"{rate / 1e6:.0f}",
            f"{100 * rate * BYTES_PER_UPDATE / memory:.0f} %",
            f"{1e6 * (spent.megabytes - idle) / case['points']:.0f}")
    print(f"\nThere are {case['points']:,} points. The memory moves {memory / 1e9:.1f} GB/s.")

    spent = cost(intima("run", "waves-benchmark"), 5)
    heading("Case", "Solid velocity error", "Fluid pressure error", "Seconds")
    row("waves-benchmark", f"{100 * trace_error(['solid.velocity_x', 'solid.velocity_y']):.2f} %",
        f"{100 * trace_error(['fluid.pressure']):.2f} %", f"{spent.seconds:.2f}")
