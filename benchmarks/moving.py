"""The moving domain and the solid wall: what they cost, and what a fixed domain misses."""
import numpy as np

from measure import QUIET, Numbers, columns, cost, heading, intima, row, summary
from pulse import FREEFEM, freefem

MOVING = ["fluid.domain=moving"]
MODELS: dict[str, list[str]] = {
    "zeroth-order": [], "the same, Stokes": ["fluid.model=stokes"],
    "first-order-normal": ["coupling.transpiration=first-order-normal"],
    "first-order": ["coupling.transpiration=first-order"]}
RUNS: dict[str, tuple[str, list[str]]] = {
    "thick tube": ("thick-tube", []),
    "the same, St Venant-Kirchhoff": ("thick-tube", ["wall.law=st-venant-kirchhoff"]),
    "the same, linear and monolithic": ("thick-tube", ["coupling.scheme=monolithic"]),
    "aorta, fixed domain": ("aorta", []), "aorta, moving domain": ("aorta", MOVING)}
# Young's moduli that move each wall by about 1, 2, 5, 10, 15 and 20 % of its radius.
MODULI = {"carotid": [5e6, 2.45e6, 8.8e5, 3.7e5, 2.14e5, 1.45e5],
          "aorta": [7e6, 3.35e6, 1.28e6, 5.9e5, 3.55e5, 2.4e5]}


def speed() -> None:
    baseline = cost(freefem(FREEFEM[-1])).seconds
    heading("Case", "Steps", "Fluid solves a step", "Linear solves a step", "Factorisations",
            "Seconds", "Baselines")
    for label, (case, settings) in RUNS.items():
        seconds = cost(intima("run", case, settings), repeats=3 if case == "aorta" else 1).seconds
        figures = summary()
        row(label, figures["steps"], f"{figures['fluid_solves_per_step']:.2f}",
            f"{figures['linear_solves_per_step']:.1f}", figures["factorisations"],
            f"{seconds:.1f}", f"{seconds / baseline:.2f}")
    print(f"\nThe baseline takes {baseline:.1f} s.")


def last_cycle(case: str, settings: list[str]) -> tuple[Numbers, float]:
    """The pulse pressure, the peak flow and the TAWSS at the middle, and the wall's strain."""
    cost(intima("run", case, QUIET + ["coupling.scheme=monolithic"] + settings))
    figures, probes = summary(), columns("out/probes.csv")
    middle = next(section for section in figures["sections"] if section["name"] == "middle")
    cycle = probes["time"] >= figures["statistics_from"]
    return (np.array([np.ptp(probes["middle.pressure"][cycle]), middle["peak_flow"],
                      middle["tawss"]]), figures["largest_displacement_over_radius"])


def domains() -> None:
    print("Errors in % against the moving domain: pulse pressure / peak flow / TAWSS.")
    heading("Vessel", "Displacement", *MODELS)
    for case, moduli in MODULI.items():
        for modulus in moduli:
            wall = [f"wall.young_modulus={modulus}"]
            moving, strain = last_cycle(case, wall + MOVING)
            errors = [100 * (last_cycle(case, wall + model)[0] / moving - 1)
                      for model in MODELS.values()]
            row(case, f"{100 * strain:.0f} %",
                *(" / ".join(f"{error:.1f}" for error in model) for model in errors))
