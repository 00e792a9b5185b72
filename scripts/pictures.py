#!/usr/bin/python3
"""Draws the manual's pictures that are named, or all, into docs/pictures.

Needs a build, and the packages of the groups test and benchmark in install-dependencies.sh.
"""
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

ROOT = Path(__file__).resolve().parent.parent
PICTURES = ROOT / "docs/pictures"
ARTERIES = ["carotid", "aorta", "stenosis", "aneurysm", "stent"]
# The command, the case, and the height of the page that is shown.
REPORTS = {"report": ("run", "pulse-channel", 596), "bone": ("run", "bone-2d", 1168),
           "comparison": ("compare", "pulse-channel", 664), "nozzle": ("run", "nozzle", 1240),
           "fork": ("run", "fork", 796), "arch": ("run", "arch", 1352),
           "thick-tube": ("run", "thick-tube", 1040), "adan56": ("run", "adan56", 1526),
           "flag": ("run", "fsi3", 1006)}


def run(command: str, case: str, *settings: str) -> Path:
    folder = ROOT / "results" / "-".join([case, command, *settings]).replace("/", "-")
    words = [word for setting in settings for word in ("--set", setting)]
    program, file = str(ROOT / "build/intima"), ROOT / f"cases/{case}.toml"
    if not file.exists():
        folder.mkdir(parents=True, exist_ok=True)
        file = folder / file.name
        file.unlink(missing_ok=True)
        subprocess.run([program, "init", f"meshes/{case}.stl", "-o", file], cwd=ROOT, check=True)
    subprocess.run([program, command, file, "-o", folder, *words], cwd=ROOT, check=True,
                   stdout=subprocess.DEVNULL)
    return folder


def table(file: Path) -> Any:
    return np.genfromtxt(file, delimiter=",", names=True, deletechars="")


def screenshot(page: Path, name: str, width: int, height: int) -> None:
    with tempfile.TemporaryDirectory() as profile:
        subprocess.run(
            ["chromium", "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
             "--disable-background-networking", "--disable-component-update", "--disable-sync",
             "--hide-scrollbars", f"--user-data-dir={profile}", f"--window-size={width},{height}",
             f"--screenshot={PICTURES / name}.png", *["--no-sandbox"] * (os.geteuid() == 0),
             page.as_uri()], check=True, capture_output=True)


def report(name: str) -> None:
    command, case, height = REPORTS[name]
    screenshot(run(command, case) / "report.html", name, 1100, height)


def ends() -> None:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([ROOT / "build/intima", "mesh", ROOT / "meshes/arch.stl"], cwd=folder,
                       check=True)
        screenshot(Path(folder) / "arch-ends.svg", "ends", 1680, 620)


def cropped() -> None:
    """The README's picture is a part of the arch's report."""
    Image.open(PICTURES / "arch.png").crop((210, 312, 1070, 750)).resize(
        (602, 307), Image.Resampling.LANCZOS).save(PICTURES / "wall.png", optimize=True)


def artery(name: str) -> None:
    folder = run("run", name)
    probes, wall = table(folder / "probes.csv"), table(folder / "wall_statistics.csv")
    start = table(folder / "cycles.csv")["time"][-2]
    cycle = probes[probes["time"] >= start]
    figure = Figure(figsize=(9, 5), layout="constrained")
    (pressure, flow), (shear, motion) = figure.subplots(2, 2)
    for probe in [column[:-5] for column in cycle.dtype.names if column.endswith(".flow")]:
        pressure.plot(cycle["time"] - start, cycle[f"{probe}.pressure"] / 133.322, label=probe)
        flow.plot(cycle["time"] - start, 1e6 * cycle[f"{probe}.flow"])
    pressure.set(xlabel="time (s)", ylabel="pressure (mmHg)")
    pressure.legend()
    flow.set(xlabel="time (s)", ylabel="flow (ml/s)")
    x = 1e3 * wall["x"]
    shear.plot(x, wall["tawss"], "k")
    shear.set(xlabel="x (mm)", ylabel="TAWSS (Pa)", ylim=(0, 1.1 * wall["tawss"].max()))
    index = shear.twinx()
    index.plot(x, wall["osi"], "C3--")
    index.set(ylabel="OSI (dashed)", ylim=(0, 0.52))
    motion.fill_between(x, 0, 1e3 * wall["radius"], color="0.88", label="at rest")
    motion.plot(x, 1e3 * (wall["radius"] + wall["displacement_range"]), "k",
                label="plus the wall's stroke")
    motion.set(xlabel="x (mm)", ylabel="radius (mm)", ylim=(0, None))
    motion.legend(loc="lower right")
    figure.savefig(PICTURES / f"{name}.png", dpi=90)


def stamm() -> None:
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    converged, limited = figure.subplots(1, 2, sharey=True)
    for ends in ("free", "clamped"):
        wall = table(run("run", "stamm", f"wall.ends={ends}") / "wall.csv")
        converged.plot(wall["x"], wall["displacement"], label=f"{ends} ends")
    for limit in (150, 600, 3000):
        # The first-order term vanishes on this straight wall, and costs an inner iteration.
        wall = table(run("run", "stamm-original", f"coupling.max_iterations={limit}",
                         "coupling.transpiration=zeroth-order") / "wall.csv")
        limited.plot(wall["x"], wall["displacement"], label=f"at most {limit} iterations")
    converged.set(title="converged", xlabel="x (cm)", ylabel="displacement (cm)")
    limited.set(title="the report's algorithm, free ends", xlabel="x (cm)")
    converged.legend()
    limited.legend()
    figure.savefig(PICTURES / "stamm.png", dpi=90)


def resolved() -> None:
    narrowed = run("run", "adan56", "vessel.common_carotid_R.case=cases/stenosis.toml")
    wall = table(narrowed / "common_carotid_R_wall_statistics.csv")
    figure = Figure(figsize=(10, 3), layout="constrained")
    shear, pressure, flow = figure.subplots(1, 3)
    shear.plot(1e3 * wall["x"], wall["tawss"], "k")
    shear.set(xlabel="x (mm)", ylabel="TAWSS (Pa)")
    pressure.plot(1e3 * wall["x"], wall["mean_pressure_mmHg"], "k")
    pressure.set(xlabel="x (mm)", ylabel="mean pressure (mmHg)")
    for label, folder in (("healthy", run("run", "adan56")), ("with the stenosis", narrowed)):
        probes = table(folder / "probes.csv")
        time = probes["time"] - probes["time"][-1] + 1
        flow.plot(time[time >= 0], 1e6 * probes["RightICA.flow"][time >= 0], label=label)
    flow.set(xlabel="time (s)", ylabel="internal carotid's flow (ml/s)")
    flow.legend()
    figure.savefig(PICTURES / "adan56-stenosis.png", dpi=90)


if __name__ == "__main__":
    drawn = {"stamm": stamm, "adan56-stenosis": resolved, "wall": cropped, "ends": ends}
    for picture in sys.argv[1:] or [*REPORTS, *ARTERIES, *drawn]:
        if picture in drawn:
            drawn[picture]()
        else:
            (report if picture in REPORTS else artery)(picture)
