"""Fluid solves a step: our partitioned default beside preCICE's, and beside its best tuning."""
import csv
import math
import os
import re
import subprocess
from concurrent.futures import ProcessPoolExecutor
from contextlib import chdir
from dataclasses import dataclass, replace
from pathlib import Path

from measure import INTIMA, ROOT, heading, intima, row

ALL = '<time-windows-reused value="100000" />'
# The acceleration, and what stands inside it.
TUNINGS = {
    "default": ("IQN-ILS", ""),
    "all windows, QR3 1e-2": ("IQN-ILS", ALL),
    "all windows, QR3 1e-4": ("IQN-ILS", ALL + '<filter type="QR3" limit="1e-4" />'),
    "all windows, QR1 1e-13": ("IQN-ILS", ALL + '<filter type="QR1" limit="1e-13" />'),
    "30 windows, 200 columns": ("IQN-ILS", '<time-windows-reused value="30" />'
                                '<max-used-iterations value="200" />'),
    "IQN-IMVJ": ("IQN-IMVJ", ""),
    "IQN-IMVJ, RS-SLIDE 40": ("IQN-IMVJ", '<imvj-restart-mode type="RS-SLIDE" chunk-size="40" />')}
# The other two start each window from a better guess, since preCICE itself has no predictor.
DATA = ["Displacement", "DisplacementDelta", "Velocity"]


def write_config(tuning: str, datum: str, tolerance: float, step: float, dimension: int) -> None:
    method, options = TUNINGS[tuning]
    # On a small interface the whole Jacobian is far quicker than preCICE's restarts.
    if tuning == "IQN-IMVJ" and dimension == 2:
        options = '<imvj-restart-mode type="no-restart" />'
    text = (ROOT / "examples/precice/pulse.xml").read_text()
    for old, new in [("</acceleration", options + "</acceleration"), ("IQN-ILS", method),
                     ("Displacement", datum), ("nearest-projection", "nearest-neighbor"),
                     ('dimensions="2"', f'dimensions="{dimension}"'),
                     ('"5e-5"', f'"{step}"'), ('"1e-6"', f'"{tolerance}"'),
                     ("<data:", '<log enabled="0" /><profiling mode="off" /><data:')]:
        text = re.sub(old, new, text, count=1 if old == "<data:" else 0)
    Path("config.xml").write_text(text)


def is_installed() -> bool:
    check = intima("check", "pulse-channel", ["coupling.scheme=precice"])
    if subprocess.run(check, capture_output=True).returncode == 0:
        return True
    print("\nSkipped: preCICE is not installed.")
    return False


@dataclass(order=True)
class Result:
    solves: float = math.inf
    error: float = math.inf
    seconds: float = math.inf
    tuning: str = "default"
    datum: str = ""
    tolerance: float = math.nan

    def label(self) -> str:
        return f"{self.tuning}; {self.datum}; {self.tolerance:.1e}" if self.datum else self.tuning


@dataclass
class Case:
    file: Path
    step: float
    dimension: int
    keys: list[str]

    def measure(self, variant: str, keys: list[str]) -> Result:
        words = [word for key in [*self.keys, *keys, f"time.step={self.step}"]
                 for word in ("--set", key)]
        subprocess.run([INTIMA, "compare", str(self.file), "-o", "out", "--vary", variant, *words],
                       check=True, capture_output=True)
        with open("out/comparison.csv", newline="") as stream:
            line = next(csv.DictReader(stream))
        if line["status"] != "completed":
            return Result()
        return Result(float(line["fluid_solves_per_step"]), float(line["difference"]),
                      float(line["seconds"]))

    def through_precice(self, tuning: str, datum: str, tolerance: float) -> Result:
        write_config(tuning, datum, tolerance, self.step, self.dimension)
        return replace(self.measure("coupling.scheme=precice", ["coupling.config=config.xml"]),
                       tuning=tuning, datum=datum, tolerance=tolerance)

    def at_error(self, tuning: str, datum: str, error: float, to_beat: float) -> Result:
        """Seeks a tolerance that gives up to twice the error: preCICE gets the doubt."""
        best = Result(tuning=tuning, datum=datum)
        tolerance = error if datum == "Displacement" else 300 * error
        for _ in range(4):
            result = self.through_precice(tuning, datum, tolerance)
            if result.error <= 2 * error:
                best = min(best, result)
            if error <= result.error <= 2 * error or result.solves >= 1.15 * to_beat:
                break
            tolerance *= min(max(1.5 * error / result.error, 0.02), 30)
        return best

    def loosened(self, start: Result, error: float) -> Result:
        """The error does not grow steadily with the tolerance, so this goes on past one miss."""
        best, tolerance, misses = start, start.tolerance, 0
        # A relative tolerance of 1 would accept any guess. NaN, for none found, also ends it.
        while misses < 2 and (tolerance := 1.5 * tolerance) < 1:
            result = self.through_precice(start.tuning, start.datum, tolerance)
            misses = 0 if result.error <= 2 * error else misses + 1
            if misses == 0:
                best = min(best, result)
        return best


def cases() -> dict[str, Case]:
    pulse = ROOT / "cases/pulse-channel.toml"
    found = {"pulse": Case(pulse, 5e-5, 2, []),
             "light wall": Case(pulse, 5e-5, 2, ["wall.density=0.011"]),
             "thick tube": Case(ROOT / "cases/thick-tube.toml", 1e-4, 2, [])}
    mesh = Path(os.environ.get("INTIMA_REFERENCE_DIR", "")) / "vessels/carotid/caroCritic_5kv.mesh"
    if mesh.is_file():
        # At the solver's default the monolithic run is itself 2e-6 off, which hides the couplings.
        found["3D carotid"] = Case(ROOT / "benchmarks/peers/carotid.toml", 4e-3, 3,
                                   [f"geometry.file={mesh}", "solver.tolerance=1e-9"])
    else:
        print("\nThe carotid is skipped: INTIMA_REFERENCE_DIR names no folder with vessels/.")
    return found


def contest(case: Case, folder: Path) -> dict[str, Result]:
    folder.mkdir(exist_ok=True)
    with chdir(folder):
        ours = case.measure("coupling.scheme=dirichlet-neumann", [])
        found = [case.loosened(case.at_error("default", DATA[0], ours.error, math.inf), ours.error)]
        # Each tuning with the velocity, and then the best of them with each other datum.
        for tuning in TUNINGS:
            found.append(case.at_error(tuning, DATA[2], ours.error, min(found).solves))
        for datum in DATA[:2]:
            found.append(case.at_error(min(found).tuning, datum, ours.error, min(found).solves))
        best = min(case.loosened(result, ours.error) for result in sorted(found)[:3])
    return {"Intima": ours, "preCICE": found[0], "preCICE, tuned": best}


def run() -> None:
    if not is_installed():
        return
    chosen = cases()
    heading("Case", "Coupling", "Tuning; datum; tolerance", "Solves a step", "Error", "Seconds")
    with ProcessPoolExecutor(2) as pool:
        # The last case takes as long as the others together, so it starts first.
        jobs = {name: pool.submit(contest, chosen[name], Path(name.replace(" ", "-")).resolve())
                for name in reversed(chosen)}
        for name in chosen:
            for coupling, result in jobs[name].result().items():
                row(name, coupling, result.label(), f"{result.solves:.2f}", f"{result.error:.1e}",
                    f"{result.seconds:.1f}")
