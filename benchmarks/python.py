"""The Python module: what a relaxation costs there, and memory over many runs in one process."""
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

from measure import ROOT, heading, intima as command, row

CASES: list[tuple[str, str, dict[str, Any]]] = [
    ("pulse-channel", "pulse-channel", {}),
    ("the same, on 12 × 2 cells", "pulse-channel", {"mesh.cells": [12, 2]}),
    ("thick-tube, to 1 ms", "thick-tube", {"time.end": 0.001, "time.statistics_from": 0})]


class Aitken:
    """The built-in method, line for line."""

    columns = ("omega",)
    omega = 0.0

    def next(self, it: Any) -> Any:
        if it.number == 1:
            self.omega = min(self.omega, it.cautious_omega) if self.omega > 0 else it.cautious_omega
        else:
            change = it.residual - self.residual
            self.omega *= -(self.residual @ change) / (change @ change)
        self.residual: Any = it.residual
        return it.iterate + self.omega * it.residual


def relaxation() -> None:
    import intima

    intima.relaxation("python-aitken")(Aitken)
    heading("Case", "Solves a step: built in", "In Python", "Gap between the walls",
            "Seconds: built in", "In Python", "Ratio")
    for label, case, changes in CASES:
        seconds: dict[str, list[float]] = {"aitken": [], "python-aitken": []}
        results = {}
        for name in list(seconds) * 5:
            start = time.perf_counter()
            results[name] = intima.run(ROOT / f"cases/{case}.toml", progress=False,
                                       set=changes | {"coupling.relaxation": name})
            seconds[name].append(time.perf_counter() - start)
        built_in, own = (result.tables["wall"]["displacement"] for result in results.values())
        medians = [statistics.median(times) for times in seconds.values()]
        row(label, *(f"{r.summary['fluid_solves_per_step']:.2f}" for r in results.values()),
            f"{np.linalg.norm(own - built_in) / np.linalg.norm(built_in):.1e}",
            *(f"{median:.2f}" for median in medians), f"{medians[1] / medians[0]:.2f}")


def many_runs() -> None:
    import intima

    subprocess.run(command("run", "pulse-channel"), check=True, capture_output=True)
    expected = intima.load("out").tables
    heading("Runs of pulse-channel", "Equal to the command line's", "MB")
    equal = 0
    for count in range(1, 1001):
        tables = intima.run(ROOT / "cases/pulse-channel.toml", progress=False).tables
        equal += all(np.array_equal(column, tables[name][key])
                     for name, table in expected.items() for key, column in table.items())
        if count in (1, 10, 100, 500, 1000):
            pages = int(Path("/proc/self/statm").read_text().split()[1])
            row(count, equal, f"{pages * os.sysconf('SC_PAGESIZE') / 1e6:.1f}")


def run() -> None:
    subprocess.run([ROOT / "scripts/build.sh", "intima_python"], check=True)
    sys.path.insert(0, str(ROOT / "build/python"))
    relaxation()
    many_runs()
