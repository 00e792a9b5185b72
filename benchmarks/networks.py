"""Networks in 1D: ADAN56, trees of growing size, and a vessel in each dimension."""
import math
import subprocess
from pathlib import Path

from measure import INTIMA, QUIET, cost, heading, intima, row, summary
from pulse import FREEFEM, freefem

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
    baseline = cost(freefem(FREEFEM[-1])).seconds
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


def dimensions() -> None:
    for case, values in (("carotid", "1,2,3"), ("bifurcation", "1,3")):
        subprocess.run(intima("compare", case) + ["--vary", f"geometry.dimension={values}"],
                       check=True)
