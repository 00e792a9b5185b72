"""A new relaxation, compared with the built-in ones."""

import numpy as np
from numpy.typing import ArrayLike

import intima


@intima.relaxation("broyden")
class Broyden:
    """Broyden's second method, which keeps its inverse Jacobian from step to step."""

    def next(self, it: intima.Iteration) -> ArrayLike:
        if not hasattr(self, "inverse"):
            self.inverse = -it.cautious_omega * np.eye(it.iterate.size)
        if it.number > 1:
            dx, dr = it.iterate - self.last.iterate, it.residual - self.last.residual
            self.inverse += np.outer(dx - self.inverse @ dr, dr) / (dr @ dr)
        self.last: intima.Iteration = it
        return it.iterate - self.inverse @ it.residual


if __name__ == "__main__":
    intima.compare(
        intima.example("pulse-channel"),
        {"coupling.relaxation": ["broyden", "aitken", "iqn-ils", "iqn-imvj"]},
        set={"time.end": 0.005},
        output="results/broyden",
    )
