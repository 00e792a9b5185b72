"""The Krylov solver on graded meshes of growing size, and on two ranks."""
from typing import Any

from measure import QUIET, Cost, cost, heading, intima, row, summary

MESHES = [(144, 24), (288, 48), (576, 96), (1152, 192)]
STEPS = 3


def pulse(cells: tuple[int, int], ranks: int = 1) -> tuple[Cost, Any]:
    settings = [f"mesh.cells=[{cells[0]},{cells[1]}]", "solver.method=krylov", "time.step=1e-4",
                "coupling.scheme=robin-neumann", f"time.end={STEPS}e-4"]
    return cost(intima("run", "pulse-channel", QUIET + settings), ranks=ranks), summary()


def run() -> None:
    heading("Unknowns", "Ranks", "Iterations a solve", "Seconds", "Seconds a step",
            "µs a step and unknown", "kB an unknown and rank")
    seconds = {}
    for cells, ranks in [(cells, 1) for cells in MESHES] + [(MESHES[2], 2)]:
        spent, figures = pulse(cells, ranks)
        step, unknowns = figures["seconds_per_step"], figures["unknowns"]
        seconds[cells, ranks] = spent.seconds
        row(f"{unknowns:,}", ranks, f"{figures['krylov_iterations_per_solve']:.0f}",
            f"{spent.seconds:.1f}", f"{step:.2f}", f"{1e6 * step / unknowns:.1f}",
            f"{1e3 * spent.megabytes / unknowns:.2f}")
    ratio = seconds[MESHES[2], 1] / seconds[MESHES[2], 2]
    print(f"\nTwo ranks are {ratio:.2f} times as fast as one, as whole processes.")
