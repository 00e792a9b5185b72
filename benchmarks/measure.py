"""Times whole processes, and measures errors against the stored exact solutions."""
import csv
import json
import os
import shutil
import subprocess
import sys
import time
import timeit
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Sequence

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
INTIMA = str(ROOT / "build/intima")
QUIET = ["output.fields_every=0", "output.checkpoint_every=0", "output.report=false"]
Numbers = NDArray[np.float64]


@dataclass(order=True)
class Cost:
    seconds: float
    megabytes: float


def cost(command: Sequence[str], repeats: int = 1, ranks: int = 1) -> Cost:
    """The median wall time, and the peak memory of the largest process. A rank gets one core."""
    launcher = ["taskset", "--cpu-list", str(max(os.sched_getaffinity(0)))]
    if ranks > 1:
        launcher = ["mpirun", "--use-hwthread-cpus", "-n", str(ranks)]
        launcher += ["--allow-run-as-root"] if os.geteuid() == 0 else []
    costs = []
    for _ in range(repeats):
        start = time.perf_counter()
        done = subprocess.run(["/usr/bin/time", "-f", "%M", "-o", "memory", *launcher, *command],
                              capture_output=True, text=True,
                              env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})
        if done.returncode != 0:
            sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
        costs.append(Cost(time.perf_counter() - start, int(Path("memory").read_text()) * 1.024e-3))
    return sorted(costs)[repeats // 2]


def bandwidth() -> float:
    """Bytes a second that one core reads and writes in  a += b,  far beyond the caches."""
    a, b = np.ones(50_000_000), np.ones(50_000_000)
    return 3 * a.nbytes / min(timeit.repeat(lambda: np.add(a, b, out=a), number=1, repeat=5))


def intima(command: str, case: str, settings: Sequence[str] = ()) -> list[str]:
    """The command line for a shipped case. Results go to ./out."""
    words = [INTIMA, command, str(ROOT / f"cases/{case}.toml")]
    words += [] if command == "check" else ["-o", "out"]
    return words + [word for setting in settings for word in ("--set", setting)]


def copy_tree(to: Path) -> None:
    """The sources, without anything built."""
    shutil.copytree(ROOT, to, ignore=lambda folder, names: [
        name for name in names
        if Path(folder) == ROOT and name.startswith(("build", "results", ".git"))])


def summary() -> Any:
    return json.loads(Path("out/summary.json").read_text())


def columns(file: Path | str) -> dict[str, Numbers]:
    with open(file, newline="") as stream:
        names, *rows = csv.reader(stream)
    return dict(zip(names, np.array(rows, dtype=float).T))


def reference(name: str) -> dict[str, Numbers]:
    return columns(ROOT / f"tests/reference/{name}.csv")


def cubic(x: Numbers, y: Numbers, at: Numbers) -> Numbers:
    """Interpolates through the four nearest samples."""
    first = np.clip(np.searchsorted(x, at) - 2, 0, len(x) - 4)
    values = np.zeros(len(at))
    for i in range(4):
        term = y[first + i]
        for k in set(range(4)) - {i}:
            term = term * (at - x[first + k]) / (x[first + i] - x[first + k])
        values += term
    return values


def heading(*names: str) -> None:
    print()
    row(*names)
    print("|---" * len(names) + "|")


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
