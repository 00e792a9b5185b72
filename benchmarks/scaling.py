"""The Krylov solver on graded meshes of growing size, and on two ranks."""
from operator import itemgetter
from typing import Any

from measure import QUIET, Cost, cost, heading, intima, row, summary

MESHES = [(144, 24), (288, 48), (576, 96), (1152, 192)]


def pulse(cells: tuple[int, int], steps: int, ranks: int) -> tuple[Cost, Any]:
    settings = [f"mesh.cells=[{cells[0]},{cells[1]}]", "solver.method=krylov", "time.step=1e-4",
                "coupling.scheme=robin-neumann", f"time.end={steps}e-4"]
    return cost(intima("run", "pulse-channel", QUIET + settings), ranks=ranks), summary()


def run() -> None:
    heading("Unknowns", "Iterations a solve", "Seconds a step", "µs a step and unknown",
            "kB an unknown")
    for cells in MESHES:
        spent, figures = pulse(cells, 3, 1)
        step, unknowns = figures["seconds_per_step"], figures["unknowns"]
        row(f"{unknowns:,}", f"{figures['krylov_iterations_per_solve']:.0f}", f"{step:.2f}",
            f"{1e6 * step / unknowns:.1f}", f"{1e3 * spent.megabytes / unknowns:.2f}")

    # The runs alternate, so that a busy spell of the machine hits both.
    runs = [[pulse(MESHES[2], 10, ranks) for ranks in (1, 2)] for _ in range(3)]
    heading("Ranks", "Seconds a step", "Seconds for 10 steps, whole process", "MB a rank")
    seconds = []
    for ranks, repeats in enumerate(zip(*runs), 1):
        spent, figures = sorted(repeats, key=itemgetter(0))[1]
        seconds.append(spent.seconds)
        row(ranks, f"{figures['seconds_per_step']:.2f}", f"{spent.seconds:.1f}",
            f"{spent.megabytes:.0f}")
    print(f"\nOn {figures['unknowns']:,} unknowns, two ranks are {seconds[0] / seconds[1]:.2f} "
          "times as fast as one.")
