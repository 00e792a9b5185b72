"""Fits a wall's stiffness to a pressure trace."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

import intima

Array = NDArray[np.float64]
IN_1D = {"geometry.dimension": 1, "inlet.profile": None, "wall.density": None, "wall.ends": None}
CASE = intima.load(intima.example("carotid"), set=IN_1D)
MMHG = 133.322


def trace(modulus: float, times: Array) -> Array:
    """The pressure at these times of the last heartbeat."""
    changes = {"wall.young_modulus": modulus, "output.report": False}
    probes = intima.run(CASE, set=changes, progress=False).tables["probes"]
    start = probes["time"][-1] - CASE["inlet"]["period"]
    return np.interp(start + times, probes["time"], probes["middle.pressure"])


if __name__ == "__main__":
    # In place of a measurement: a run with a known modulus, and noise of half a mmHg.
    known = 9e5
    times = np.linspace(0, CASE["inlet"]["period"], 1000)
    measured = trace(known, times) + np.random.default_rng(1).normal(0, MMHG / 2, times.size)

    guess = 4e5
    fit = least_squares(lambda x: trace(guess * x[0], times) - measured, [1], diff_step=1e-2)
    found = guess * fit.x[0]
    print(f"Young's modulus: {found:.4g} Pa, which is {abs(found / known - 1):.2%} off")
