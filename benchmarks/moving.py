"""The moving domain and the solid wall: what they cost, and what a fixed domain misses."""
import os
from pathlib import Path

import numpy as np

from measure import INTIMA, QUIET, Numbers, columns, cost, heading, intima, row, summary
from pulse import baseline_seconds
from surfaces import VESSELS, real_vessels
from vessels import peer_run

FIXED, MOVING = ["fluid.domain=fixed"], ["fluid.domain=moving"]
MODELS: dict[str, list[str]] = {
    "zeroth-order": FIXED, "the same, Stokes": FIXED + ["fluid.model=stokes"],
    "first-order-normal": ["coupling.transpiration=first-order-normal"],
    "first-order": ["coupling.transpiration=first-order"]}
RUNS: dict[str, tuple[str, list[str]]] = {
    "thick tube": ("thick-tube", []),
    "the same, St Venant-Kirchhoff": ("thick-tube", ["wall.law=st-venant-kirchhoff"]),
    "the same, linear and monolithic": ("thick-tube", ["coupling.scheme=monolithic"]),
    "aorta, fixed domain": ("aorta", FIXED), "aorta, moving domain": ("aorta", [])}
# Young's moduli that move each wall by about 1, 2, 5, 10, 15 and 20 % of its radius.
MODULI = {"carotid": [5e6, 2.45e6, 8.8e5, 3.7e5, 2.14e5, 1.45e5],
          "aorta": [7e6, 3.35e6, 1.28e6, 5.9e5, 3.55e5, 2.4e5]}


def speed() -> None:
    baseline = baseline_seconds()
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


def with_settings(command: list[str], settings: list[str]) -> list[str]:
    return command + [word for setting in settings for word in ("--set", setting)]


def speed_in_space() -> None:
    commands = {"fork": intima("run", "fork")}
    if (folder := real_vessels()) is not None:
        commands["the peer's carotid"] = peer_run("carotid", folder.parent)
    heading("Case", "Krylov iterations a step: fixed", "moving", "Seconds: fixed", "moving",
            "Ratio")
    for name, command in commands.items():
        # The runs alternate, so that a busy spell of the machine hits both.
        fixed, moving = np.median(
            [[(cost(with_settings(command, domain)).seconds,
               summary()["krylov_iterations_per_solve"]) for domain in (FIXED, MOVING)]
             for _ in range(5)], axis=0)
        row(name, f"{fixed[1]:.1f}", f"{moving[1]:.1f}", f"{fixed[0]:.1f}", f"{moving[0]:.1f}",
            f"{moving[0] / fixed[0]:.2f}")


def heartbeat(name: str, case: str, settings: list[str]) -> None:
    command = with_settings([INTIMA, "run", case, "-o", "out"], QUIET + settings)
    fixed, moving = ((cost(with_settings(command, domain)).seconds, summary())
                     for domain in (FIXED, MOVING))
    row(name, f"{100 * moving[1]['largest_displacement_over_radius']:.0f} %",
        f"{moving[1]['least_cell_volume_ratio']:.2f}",
        *(f"{figures['tawss']:.3g}" for _, figures in (fixed, moving)),
        *(f"{seconds:.0f}" for seconds, _ in (fixed, moving)))


def heartbeats() -> None:
    """One beat of the case that `intima init` writes for each public vessel."""
    if (folder := real_vessels()) is None:
        return
    os.environ["INTIMA_CACHE"] = os.path.abspath("cache")
    heading("Vessel", "Displacement", "Least cell volume", "TAWSS (Pa): fixed", "moving",
            "Seconds: fixed", "moving")
    heartbeat("coarctation, twice its own inflow", str(folder / "../../cases/coarctation.toml"),
              ["inlet.inlet.scale=2", "time.end=0.5"])
    for name in VESSELS:
        Path("case.toml").unlink(missing_ok=True)
        cost([INTIMA, "init", str(folder / name), "-o", "case.toml"])
        cost([INTIMA, "check", "case.toml"])  # It makes the mesh.
        heartbeat(name, "case.toml", ["time.end=1"])
