import os
import runpy
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np

import intima

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("INTIMA_BINARY_DIR", SOURCE / "build"))
EXAMPLES = SOURCE / "examples/python"
PULSE = SOURCE / "cases/pulse-channel.toml"
QUIET = {"output.fields_every": 0, "output.report": False}
SMALL = QUIET | {"mesh.cells": [12, 2], "time.step": 1e-4, "time.end": 0.003}
MPIRUN = ["mpirun", "--oversubscribe", "--bind-to", "none", "--mca", "mpi_yield_when_idle", "1"]
MPIRUN += ["--allow-run-as-root"] * (os.geteuid() == 0) + ["-n"]

TUBE = {
    "units": "cgs",
    "geometry": {"shape": "tube", "dimension": 3, "length": 2.0, "radius": 0.5},
    "mesh": {"cell_size": 0.25},
    "fluid": {"model": "stokes", "density": 1.0, "viscosity": 0.035},
    "wall": {"density": 1.1, "thickness": 0.1, "young_modulus": 3e6},
    "inlet": {"type": "pressure", "value": "1e3 * (1 - cos(2 * pi * t / 0.005))"},
    "outlet": {"type": "pressure"},
    "time": {"end": 0.002, "step": 1e-4},
    "probe": [{"name": "middle", "x": 1.0}],
}


def run(case=PULSE, changes=None, base=SMALL, **options):
    return intima.run(case, set=base | (changes or {}), progress=False, **options)


def gap(values, reference):
    return np.linalg.norm(values - reference) / np.linalg.norm(reference)


def wall(result):
    return result.tables["wall"]["displacement"]


def measured(name, value):
    print(f"measured: {name} = {value:.3g}")
    return value


def call(*words, code=0, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == code, done.stdout + done.stderr
    return done


def command_line(command, case, changes, *more, code=0):
    sets = [word for key, value in changes.items() for word in ("--set", f"{key}={value}".lower())]
    return call(BUILD / "intima", command, case, *sets, *more, code=code)


def script(text, ranks=1):
    """The command that runs it in a new interpreter, with these helpers."""
    start = f"import sys; sys.path.append({str(Path(__file__).parent)!r}); from support import *\n"
    Path("script.py").write_text(start + textwrap.dedent(text))
    return (MPIRUN + [str(ranks)]) * (ranks > 1) + [sys.executable, "-B", "script.py"]


def example(name):
    """Registers what it defines."""
    return runpy.run_path(str(EXAMPLES / f"{name}.py"))


@intima.relaxation("python-aitken")
class Aitken:
    columns = kept = ("omega",)
    omega = 0.0

    def next(self, it):
        if it.number == 1:
            self.omega = min(self.omega, it.cautious_omega) if self.omega > 0 else it.cautious_omega
        else:
            change = it.residual - self.residual
            self.omega *= -(self.residual @ change) / (change @ change)
        self.residual = it.residual
        return it.iterate + self.omega * it.residual
