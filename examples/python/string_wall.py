"""A wall of your own, coupled to Intima's fluid and compared with Intima's wall."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import factorized

import intima

Array = NDArray[np.float64]


@intima.wall("my-string")
class String:
    """mass eta_tt + hoop eta - tension eta_xx = p, with clamped ends, by the trapezoidal rule."""

    kept = ("displacement", "velocity", "acceleration")

    def __init__(self, vessel: intima.Vessel) -> None:
        thickness, radius = vessel["wall.thickness"], vessel.points[0, 1]
        modulus = vessel["wall.young_modulus"] / (1 - vessel["wall.poisson_ratio"] ** 2)
        self.mass = vessel["wall.density"] * thickness * vessel.mass_matrix
        self.stiffness = modulus * thickness / radius**2 * vessel.mass_matrix
        self.stiffness += vessel["wall.tension"] * vessel.stiffness_matrix
        self.half = vessel.step / 2
        self.inverse = factorized((self.mass / self.half + self.half * self.stiffness)[1:-1, 1:-1])
        self.displacement, self.velocity, self.acceleration = np.zeros((3, *vessel.shape))

    def solve(self, load: Array) -> Array:
        known = self.mass @ (self.velocity / self.half + self.acceleration)
        known -= self.stiffness @ (self.displacement + self.half * self.velocity)
        return np.pad(self.inverse((load + known)[1:-1]), 1)

    def accept_step(self, velocity: Array) -> None:
        self.displacement = self.displacement + self.half * (self.velocity + velocity)
        self.acceleration = (velocity - self.velocity) / self.half - self.acceleration
        self.velocity = velocity


if __name__ == "__main__":
    case = intima.example("pulse-channel")
    for key in ("damping", "viscoelasticity", "ends"):  # String has no use for these.
        del case["wall"][key]
    intima.compare(case, {"wall.solver": ["built-in", "my-string"]}, output="results/my-string")
