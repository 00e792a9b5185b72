"""Between the solvers and a user's classes: what those are given, and the checks on their answers.

strategy.cpp and participants.cpp call the adapters, with flat arrays.
"""

from __future__ import annotations

import functools
import inspect
import numbers
import types
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from intima import _core, _memory
from intima._errors import InputError, PluginError
from intima._registry import plugins
from intima._tables import TEXTS

Array = NDArray[np.float64]
Triplets = tuple[Array, NDArray[Any], NDArray[Any]]


def _checked(given: Any, shape: tuple[int, ...], what: str) -> Array:
    try:
        array = np.asarray(given)
    except ValueError:
        array = np.asarray(None)
    if array.dtype.kind not in "fiub":
        found = "None" if given is None else f"a {type(given).__name__} of {array.dtype}"
        raise PluginError(f"{what} is {found}. It must be an array of reals, of shape {shape}.")
    if array.shape != shape:
        raise PluginError(f"{what} has the shape {array.shape}. It must have {shape}.")
    if not np.isfinite(array).all():
        place = np.argwhere(~np.isfinite(np.atleast_1d(array)))[0].tolist()
        found = "NaN" if np.isnan(np.atleast_1d(array)[tuple(place)]) else "an infinity"
        raise PluginError(f"{what} has {found} at {place}. Every entry must be finite.")
    return np.ascontiguousarray(array, float)


class Settings:
    """The keys of the case, as in settings["coupling.omega"], with their defaults and in the case's
    units. A key that is read counts as used. They can be read only during `__init__`."""

    def __init__(self, loan: _core.SettingsLoan | _core.SetupLoan) -> None:
        self._keys = loan

    def __getitem__(self, key: str) -> Any:
        return self._keys.value(key)


class Vessel(Settings):
    """What a wall or a fluid is made from: the case's keys, and the nodes of the wall at rest.

    In 2D those are the nodes of `wall.cells` elements of `wall.degree`, from the inlet on. In 3D
    they are the corners of the wall's triangles.
    """

    step: float
    """The length of a time step."""
    points: Array
    """A row of coordinates for each node."""
    normals: Array
    """A unit vector out of the fluid for each node."""
    cells: NDArray[Any]
    """The nodes of each triangle, or in 2D each pair of neighbours."""
    shape: tuple[int, ...]
    """Of a load, a velocity and a displacement. With one number a node, as for a thin wall in 2D,
    they are along the normal. Otherwise each node has a row: x, y and in 3D z."""
    areas: Array
    """The integral of each node's shape function: the force of a pressure of 1. Round an axis it is
    that on the whole ring, and in a channel that per unit depth."""

    def __init__(
        self, loan: _core.SetupLoan, step: float, components: int, points: Array, normals: Array,
        cells: NDArray[Any], mass: Triplets, stiffness: Triplets,
    ) -> None:
        super().__init__(loan)
        self._loan, self._mass, self._stiffness = loan, mass, stiffness
        self.step, self.points, self.normals = step, points, normals
        self.cells = cells.reshape(-1, points.shape[1])
        self.shape = (len(points),) if components == 1 else (len(points), components)
        self.areas = np.bincount(mass[1], mass[0]).astype(float)

    @functools.cached_property
    def mass_matrix(self) -> Any:
        """The integrals of phi_i phi_j, as a sparse matrix of SciPy's. It turns a pressure at the
        nodes into forces."""
        return self._sparse(self._mass)

    @functools.cached_property
    def stiffness_matrix(self) -> Any:
        """The same of grad phi_i . grad phi_j, along the wall."""
        return self._sparse(self._stiffness)

    def signal(self, end: str) -> Callable[[float], float]:
        """The function of time that the case gives an end, such as "inlet". Ask in `__init__`."""
        return self._loan.signal(end)

    def _sparse(self, entries: Triplets) -> Any:
        from scipy.sparse import csc_matrix

        return csc_matrix((entries[0], entries[1:]), (len(self.points),) * 2)


class Iteration:
    """One sub-iteration, as a relaxation sees it. Its arrays are flat, and yours to keep."""

    __slots__ = ("number", "iterate", "residual", "target", "cautious_omega", "load", "_loan")

    number: int
    """From 1 in each step."""
    iterate: Array
    residual: Array
    """iterate + residual is the unrelaxed next iterate."""
    target: float
    """The 2-norm of the residual at which the step would converge."""
    cautious_omega: float
    """A factor for when nothing is known yet."""
    load: Array
    """The fluid's, under the iterate."""
    _loan: _core.IterationLoan

    def __init__(self, parts: tuple[Any, ...]) -> None:
        (self.number, self.iterate, self.residual, self.target, self.cautious_omega, self.load,
         self._loan) = parts

    def derivative(self, direction: ArrayLike) -> Array:
        """The change of the residual along a direction. Each call costs a fluid solve."""
        given = _checked(direction, self._shape(), "the argument of derivative()")
        return self._loan.derivative(given) if given.any() else np.zeros_like(given)

    def wall(self, load: ArrayLike) -> Array:
        """The wall's answer to any load. That to `self.load` is iterate + residual."""
        return self._loan.wall(_checked(load, self._shape(), "the argument of wall()"))

    def _shape(self) -> tuple[int, ...]:
        return (self._loan.size(),)


class _Adapter:
    def __init__(self, kind: str, name: str, settings: Settings) -> None:
        self.title = f"the {kind} {name!r}"
        maker = plugins[kind, name].maker
        self.user: Any
        if inspect.isfunction(maker):
            self.user = types.SimpleNamespace(next=maker)
        else:
            first = next(iter(inspect.signature(maker).parameters.values()), None)
            wants = first and (first.default is first.empty or first.name in ("settings", "vessel"))
            self.user = maker(settings) if wants else maker()
        self.kept = self.attributes("kept")
        self.memory()  # So that a mistake in it shows now, and not at the first checkpoint.

    def attributes(self, listing: str) -> list[str]:
        names = getattr(self.user, listing, ())
        names = [names] if isinstance(names, str) else list(names)
        for name in names:
            if not hasattr(self.user, name):
                raise PluginError(
                    f"{self.title} lists {name!r} in `{listing}`, and has no such attribute. Give "
                    "it a first value in __init__."
                )
        return names

    def offers(self, method: str) -> bool:
        return callable(getattr(self.user, method, None))

    def memory(self) -> list[Any]:
        values = [getattr(self.user, name) for name in self.kept]
        for name, value in zip(self.kept, values):
            try:
                _memory.pack(value)
            except TypeError as error:
                raise PluginError(
                    f"{self.title} cannot keep {name!r}, which has a {error}. A checkpoint holds "
                    "numbers, arrays of reals, None, and lists and tuples of those."
                ) from None
        return values

    def save(self) -> Array:
        return _memory.pack(self.memory())

    def restore(self, packed: Array) -> None:
        values = _memory.unpack(packed)
        if len(values) != len(self.kept):
            raise InputError(
                f"{self.title} keeps {len(self.kept)} attributes, and kept {len(values)} at the "
                "checkpoint. Put `kept` back, or run again without resuming."
            )
        for name, value in zip(self.kept, values):
            setattr(self.user, name, value)


class Strategy(_Adapter):
    def __init__(self, name: str, loan: _core.SettingsLoan) -> None:
        super().__init__("relaxation", name, Settings(loan))
        self.columns = self.attributes("columns")
        usual = ["step", "time", "iteration", "residual", *TEXTS]
        if len({*usual, *self.columns}) != len(usual) + len(self.columns):
            raise PluginError(
                f"{self.title} needs `columns` that differ from each other, and from: "
                f"{', '.join(sorted(usual))}."
            )
        self.iteration_limit = getattr(self.user, "iteration_limit", 0)
        if not (isinstance(self.iteration_limit, int) and 0 <= self.iteration_limit <= 10**7):
            raise PluginError(f"{self.title} needs an `iteration_limit` from 1 to 10000000.")

    def next(self, parts: tuple[Any, ...]) -> Any:
        return self.user.next(Iteration(parts))

    def as_iterate(self, answer: Any, size: int) -> Array:
        return _checked(answer, (size,), f"what next() of {self.title} returns")

    def end_step(self, parts: tuple[Any, ...]) -> None:
        self.user.end_step(Iteration(parts))

    def survey(self, parts: tuple[Any, ...], mobility: Array) -> None:
        self.user.survey(Iteration(parts), mobility)

    def expected_move(self, residual: Array) -> Array:
        what = f"what expected_move() of {self.title} returns"
        return _checked(self.user.expected_move(residual), residual.shape, what)

    def check_column(self, name: str, value: Any) -> None:
        if not isinstance(value, numbers.Real):
            raise PluginError(f"the column {name!r} of {self.title} must be a number.")


class _Solver(_Adapter):
    def __init__(self, kind: str, name: str, vessel: Vessel) -> None:
        self.shape = vessel.shape
        super().__init__(kind, name, vessel)

    def attribute(self, name: str, default: Any = None) -> Array:
        return _checked(getattr(self.user, name, default), self.shape, f"`{name}` of {self.title}")

    def begin(self, time: float) -> None:
        if self.offers("begin_step"):
            self.user.begin_step(time)

    def solve(self, given: Array) -> Array:
        answer = self.user.solve(given.reshape(self.shape))
        return _checked(answer, self.shape, f"what solve() of {self.title} returns")

    def restore(self, packed: Array) -> None:
        if not hasattr(self.user, "kept"):
            raise InputError(
                f"{self.title} does not say what its state is, so it cannot be resumed. List those "
                "attributes in `kept`, and run again from the start."
            )
        super().restore(packed)


class Wall(_Solver):
    def __init__(self, name: str, vessel: Vessel) -> None:
        super().__init__("wall", name, vessel)
        self.weight = getattr(self.user, "velocity_weight", vessel.step / 2)
        self._step = vessel.step
        if not (isinstance(self.weight, numbers.Real) and 0 <= float(self.weight) < np.inf):
            raise PluginError(f"`velocity_weight` of {self.title} must be a number from 0.")

    def displacement(self) -> Array:
        return self.attribute("displacement")

    def first_velocity(self) -> Array:
        return self.attribute("velocity", np.zeros(self.shape))

    def mobility(self) -> Array:
        mobility = self.attribute("mobility", np.ones(self.shape))
        if not (np.isin(mobility, (0, 1)).all() and mobility.any()):
            raise PluginError(f"`mobility` of {self.title} must be 0 or 1, and 1 somewhere.")
        return mobility

    def begin_step(self, time: float, displacement: Array, velocity: Array) -> Array:
        self.begin(time)
        coasting = displacement + (self._step - self.weight) * velocity
        return self.attribute("drift", coasting.reshape(self.shape))

    def accept_step(self, velocity: Array) -> None:
        self.user.accept_step(velocity.reshape(self.shape))

    def internal_force(self) -> Array:
        what = f"what internal_force() of {self.title} returns"
        return _checked(self.user.internal_force(), self.shape, what)

    def robin_operator(self, which: str) -> tuple[Array, ...]:
        matrix = self.user.robin_operator(which)
        what = f"what robin_operator() of {self.title} returns"
        shape = (int(np.prod(self.shape)),) * 2
        places: tuple[NDArray[Any], ...]
        if hasattr(matrix, "tocoo") and matrix.shape == shape:
            entries = matrix.tocoo()
            values, places = entries.data, (entries.row, entries.col)
        elif hasattr(matrix, "tocoo"):
            raise PluginError(f"{what} has the shape {matrix.shape}. It must have {shape}.")
        else:
            dense = _checked(matrix, shape, what)
            values, places = dense[dense.nonzero()], dense.nonzero()
        return _checked(values, values.shape, what), *(place.astype(float) for place in places)


class Fluid(_Solver):
    def __init__(self, name: str, vessel: Vessel) -> None:
        super().__init__("fluid", name, vessel)

    def accept_step(self) -> None:
        self.user.accept_step()

    def move_wall(self, displacement: Array) -> None:
        self.user.move_wall(displacement.reshape(self.shape))
