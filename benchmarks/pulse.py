"""Time to accuracy on the pressure pulse, against FreeFem++."""
import numpy as np
from matplotlib.figure import Figure

from measure import ROOT, columns, cost, cubic, heading, intima, reference, row

# The baseline and the benchmark case come last.
FREEFEM = ["32 6 12 200", "64 10 20 600", "128 16 30 1500"]
SETTINGS: list[list[str]] = [
    ["mesh.cells=[12,2]", "mesh.grading=12", "time.step=1e-4"],
    ["mesh.cells=[48,5]", "mesh.grading=40", "time.step=2e-5"], []]


def freefem(arguments: str) -> list[str]:
    """The command line of the FreeFem++ script. It writes wall.csv."""
    return ["FreeFem++-nw", "-v", "0", str(ROOT / "benchmarks/pulse.edp"), *arguments.split(),
            "wall.csv"]


def baseline_seconds() -> float:
    """Runs the baseline, the unit in which other benchmarks give their times."""
    return cost(freefem(FREEFEM[-1])).seconds


def error(file: str) -> float:
    """Relative L2, over the nodes of the file."""
    wall, exact = columns(file), reference("pulse-channel-wall")
    expected = cubic(exact["x"], exact["displacement"], wall["x"])
    return float(np.linalg.norm(wall["displacement"] - expected) / np.linalg.norm(expected))


def run() -> None:
    points: dict[str, list[tuple[float, float]]] = {"FreeFem++": [], "Intima": []}

    def record(program: str, label: str, command: list[str], file: str, repeats: int) -> None:
        spent = cost(command, repeats)
        points[program].append((spent.seconds, error(file)))
        row(program, label, f"{error(file):.1e}", f"{spent.seconds:.2f}", f"{spent.megabytes:.0f}")

    heading("Program", "Settings", "Error", "Seconds", "MB")
    for arguments in FREEFEM:
        record("FreeFem++", f"`{arguments}`", freefem(arguments), "wall.csv", 1)
    for settings in SETTINGS:
        record("Intima", f"`{' '.join(settings)}`" if settings else "as written",
               intima("run", "pulse-benchmark", settings), "out/wall.csv", 5)
    ratio = points["FreeFem++"][-1][0] / points["Intima"][-1][0]
    print(f"\nThe benchmark case takes 1/{ratio:.0f} of the baseline's time.")

    figure = Figure(figsize=(6, 3.4), layout="constrained")
    axes = figure.subplots()
    for program, line in points.items():
        axes.loglog(*zip(*sorted(line)), "o-", label=program)
    axes.axhline(1.5e-4, color="grey", linestyle=":", label="target")
    axes.set(xlabel="wall time of the whole process (s)", ylabel="relative error of the wall")
    axes.legend()
    (ROOT / "results").mkdir(exist_ok=True)
    figure.savefig(ROOT / "results/pulse-benchmark.png", dpi=110)
