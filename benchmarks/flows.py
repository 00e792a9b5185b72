"""The flows with strong convection, in units of the FreeFem++ baseline."""
from measure import cost, heading, intima, row, summary
from pulse import baseline_seconds

FIRST_ORDER = ["coupling.transpiration=first-order"]
RUNS: dict[str, tuple[str, list[str]]] = {
    "nozzle": ("nozzle", []), "stenosis": ("stenosis", []),
    "aorta, first-order transpiration": ("aorta", FIRST_ORDER),
    "the same, Dirichlet-Neumann": ("aorta", FIRST_ORDER + ["coupling.scheme=dirichlet-neumann"])}


def run() -> None:
    baseline = baseline_seconds()
    heading("Case", "Steps", "Linear solves a step", "Factorisations", "Seconds", "Baselines")
    for label, (case, settings) in RUNS.items():
        seconds = cost(intima("run", case, settings)).seconds
        figures = summary()
        row(label, figures["steps"], f"{figures['linear_solves_per_step']:.1f}",
            figures["factorisations"], f"{seconds:.1f}", f"{seconds / baseline:.2f}")
    print(f"\nThe baseline takes {baseline:.1f} s.")
