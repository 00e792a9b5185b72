"""Turek and Hron's flag and Richter's block: time, error, and what each coupling costs."""
import csv
import math
import subprocess

import numpy as np

import precice
from measure import INTIMA, QUIET, ROOT, Numbers, columns, cost, heading, intima, row, summary
from pulse import baseline_seconds

# FeatFlow's finest results for FSI3.
FLAG = [("A.displacement_y", "amplitude", 34.99e-3), ("body.force_x", "mean", 460.5),
        ("body.force_y", "amplitude", 153.91)]
# FSI3 until the flag is in full flutter, without the refinement that triples its cost.
SHORTER = ["mesh.cell_size=as-given", "time.end=6"]


def error(found: float, reference: float) -> str:
    return f"{100 * (found / reference - 1):+.2f} %"


def flag() -> None:
    baseline = baseline_seconds()
    heading("FSI3's mesh", "Unknowns", "Seconds", "Baselines", "Solves a step", "Tip's amplitude",
            "Mean drag", "Lift's amplitude")
    for size in ("auto", "as-given"):
        spent = cost(intima("run", "fsi3", [f"mesh.cell_size={size}"]))
        found = summary()
        row(size, found["unknowns"], f"{spent.seconds:.0f}", f"{spent.seconds / baseline:.1f}",
            f"{found['fluid_solves_per_step']:.2f}",
            *[error(found["oscillations"][name][figure], value) for name, figure, value in FLAG])


def richter_run(size: float) -> list[str]:
    """Meshes the problem with cells of this size at the block, and returns the command to run."""
    subprocess.run(["gmsh", "-3", "-setnumber", "h", str(size), "-o", "richter.msh",
                    ROOT / "examples/fsi/richter.geo"], check=True, capture_output=True)
    return [INTIMA, "run", str(ROOT / "examples/fsi/richter.toml"), "-o", "out",
            "--set", "geometry.file=richter.msh"]


def richter() -> None:
    baseline = baseline_seconds()
    heading("Cell size", "Unknowns", "Seconds", "Baselines", "MB", "Displacement", "Drag")
    for size in (0.01, 0.0075):
        spent = cost(richter_run(size))
        found = summary()
        row(size, found["unknowns"], f"{spent.seconds:.0f}", f"{spent.seconds / baseline:.1f}",
            f"{spent.megabytes:.0f}", error(found["probes"]["A.displacement_x"], 5.95e-5),
            error(found["probes"]["block.force_x"], 1.33))


def variants() -> None:
    keys = SHORTER + ["time.step=0.004", "coupling.max_iterations=100"]
    subprocess.run(intima("compare", "fsi3", keys), check=True, capture_output=True)
    shown = ["variant", "status", "fluid_solves_per_step", "difference"]
    heading(*shown)
    with open("out/comparison.csv", newline="") as stream:
        for line in csv.DictReader(stream):
            row(*[line[name] for name in shown])


def tip_and_solves(keys: list[str]) -> tuple[Numbers, float]:
    """NaN, if the run fails."""
    if subprocess.run(intima("run", "fsi3", QUIET + SHORTER + keys),
                      capture_output=True).returncode != 0:
        return np.array([math.nan]), math.nan
    return columns("out/probes.csv")["A.displacement_y"], summary()["fluid_solves_per_step"]


def beside_precice() -> None:
    """The error is that of the tip's whole history, against a tightly converged run."""
    if not precice.is_installed():
        return
    converged, _ = tip_and_solves(["coupling.tolerance=1e-9"])

    def show(coupling: str, label: str, keys: list[str]) -> None:
        tip, solves = tip_and_solves(keys)
        row(coupling, label, f"{solves:.2f}",
            f"{np.linalg.norm(tip - converged) / np.linalg.norm(converged):.1e}")

    heading("Coupling", "Tuning; datum; tolerance", "Solves a step", "Error")
    show("Intima", "default", [])
    # A velocity's tolerance of 1e-5 asks about as much as the displacement's of 1e-7.
    for tuning, datum, tolerance in [
            ("default", "Displacement", 1e-7), ("default", "Velocity", 1e-5),
            ("30 windows, 200 columns", "Velocity", 1e-5)]:
        precice.write_config(tuning, datum, tolerance, 1e-3, 2)
        show("preCICE", f"{tuning}; {datum}; {tolerance:.0e}",
             ["coupling.scheme=precice", "coupling.config=config.xml"])
