"""Networks in 1D: ADAN56, trees of growing size, and a vessel in each dimension."""
import math
import re
import subprocess
import time
from pathlib import Path

from measure import INTIMA, QUIET, ROOT, cost, heading, intima, row, summary
from pulse import baseline_seconds

ADAN: dict[str, list[str]] = {
    "as shipped": [], "without fields, checkpoint and report": QUIET,
    "one substep": ["time.substeps=1"], "Womersley's friction": ["fluid.friction=womersley"],
    "viscoelastic, so all implicit": ["wall.damping=2e4"]}


def write_tree(vessels: int) -> Path:
    """A binary tree whose radius falls to 0.76 in each generation, with Windkessels."""
    lines = ['problem = "network"', 'time = {end = 1, start = "periodic"}',
             'fluid = {model = "navier-stokes", density = 1060, viscosity = 4e-3, friction = 2}',
             'wall = {thickness = "0.1 * r", young_modulus = 4e5, reference_pressure = 1e4}',
             'inlet = {type = "flow", period = 1,'
             ' value = "t < 0.3 ? 4e-4 * sin(pi * t / 0.3)^2 : 0"}', 'outlet.type = "windkessel"']
    for number in range(1, vessels + 1):
        generation = int(math.log2(number))
        radius, share = 0.012 * 0.76**generation, 2**generation
        lines.append(f"vessel.v{number} = {{from = {number // 2}, to = {number}, "
                     f"length = {radius * (15 + 7 * number % 10):.6g}, radius = {radius:.6g}}}")
        if 2 * number > vessels:
            lines.append(f"outlet.{number} = {{proximal_resistance = {1e7 * share}, "
                         f"compliance = {1e-8 / share}, distal_resistance = {1.6e8 * share}}}")
    file = Path(f"tree-{vessels}.toml")
    file.write_text("\n".join(lines) + "\n")
    return file


def speed() -> None:
    baseline = baseline_seconds()
    heading("ADAN56", "Cells", "Cycles", "Seconds", "Baselines", "Seconds a cycle",
            "Baselines a cycle")
    for label, settings in ADAN.items():
        seconds = cost(intima("run", "adan56", settings), repeats=5).seconds
        figures = summary()
        cycle = seconds / figures["cycles"]
        row(label, figures["cells"], figures["cycles"], f"{seconds:.2f}",
            f"{seconds / baseline:.4f}", f"{cycle:.3f}", f"{cycle / baseline:.4f}")
    print(f"\nThe baseline takes {baseline:.1f} s.")
    heading("Vessels", "Implicit", "Cells", "Seconds", "Milliseconds a vessel", "MB")
    for vessels in (101, 1001, 10001, 30001):
        taken = cost([INTIMA, "run", str(write_tree(vessels)), "-o", "out"], repeats=3)
        figures = summary()
        row(vessels, figures["implicit_vessels"], figures["cells"], f"{taken.seconds:.2f}",
            f"{1e3 * taken.seconds / vessels:.2f}", f"{taken.megabytes:.0f}")


def without_windkessels(file: Path) -> Path:
    tuned = Path(f"tuned-{file.name}")
    tuned.write_text(re.sub(r"\n(outlet\.)?\d+ = \{ ?proximal.*", "", file.read_text()))
    return tuned


def tuning() -> None:
    """Each tree is tuned to the pressures that its given Windkessels make."""
    heading("Vessels", "Seconds: given outlets", "tuned", "Ratio", "Cycles: given", "tuned")
    for file in [ROOT / "cases/adan56.toml", *map(write_tree, (63, 511, 8191))]:
        if file.stem != "adan56":
            file.write_text(file.read_text().replace("end = 1, ", ""))
        given = cost([INTIMA, "run", str(file), "-o", "out"], repeats=3).seconds
        before = summary()
        cuff = [word for key in ("systolic", "diastolic")
                for word in ("--set", f"outlet.{key}={before[key + '_pressure_mmHg']:.0f} mmHg")]
        tuned = cost([INTIMA, "run", str(without_windkessels(file)), "-o", "out", *cuff], 3).seconds
        row(before["vessels"], f"{given:.2f}", f"{tuned:.2f}", f"{tuned / given:.1f}",
            before["cycles"], summary()["cycles"])


def stopping() -> None:
    """The longest time from SIGTERM to the end, over signals at several moments."""
    Path("arch.toml").unlink(missing_ok=True)
    cost([INTIMA, "init", str(ROOT / "meshes/arch.stl")])
    tree = [str(without_windkessels(write_tree(8191))), "--set", "outlet.systolic=120 mmHg",
            "--set", "outlet.diastolic=80 mmHg"]
    fine = ["arch.toml", "--set", "mesh.cell_size=0.3 mm"]
    steady = ["arch.toml", "--set", "time.steady=true"]
    heading("Work", "Seconds to stop")
    for label, words in {"check of a tuned tree": ["check", *tree],
                         "run of a tuned tree": ["run", *tree, "-o", "out"],
                         "run of a fine mesh": ["run", *fine, "-o", "out"],
                         "steady run": ["run", *steady, "-o", "out"]}.items():
        longest = 0.0
        for moment in (0.3, 1, 3, 8):
            with subprocess.Popen([INTIMA, *words], stdout=subprocess.DEVNULL,
                                  stderr=subprocess.DEVNULL) as process:
                try:
                    process.wait(moment)
                except subprocess.TimeoutExpired:
                    start = time.perf_counter()
                    process.terminate()
                    process.wait()
                    longest = max(longest, time.perf_counter() - start)
        row(label, f"{longest:.1f}")


def dimensions() -> None:
    for case, values in (("carotid", "1,2,3"), ("bifurcation", "1,3")):
        subprocess.run(intima("compare", case) + ["--vary", f"geometry.dimension={values}"],
                       check=True)
