"""Relaxations, walls and fluids that are written in Python, by name."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from intima import _core, _ranks
from intima._errors import InputError

T = TypeVar("T", bound=Callable[..., Any])
Defaults = Mapping[str, bool | int | float | str]

# The key that picks one, and the methods that it must have.
KINDS = {
    "relaxation": ("coupling.relaxation", ["next"]),
    "wall": ("wall.solver", ["solve", "accept_step"]),
    "fluid": ("fluid.solver", ["solve", "accept_step"]),
}
BUILT_IN = _core.declared_keys()


@dataclass
class Plugin:
    maker: Callable[..., Any]
    keys: dict[str, Any]


plugins: dict[tuple[str, str], Plugin] = {}


def _check_keys(kind: str, name: str, keys: Defaults) -> None:
    section = KINDS[kind][0].partition(".")[0]
    for key, default in keys.items():
        if not re.fullmatch(section + r"\.[a-z][a-z0-9_]{0,63}", str(key)):
            raise InputError(f"keys: {key!r}: write {section}.NAME, with a NAME in lower case.")
        if key in BUILT_IN:
            raise InputError(f"keys: {key} is Intima's own. Read it without declaring it.")
        if not isinstance(default, (int, float, str)):
            raise InputError(f"keys: {key}: give its default, as a number, a text or a bool.")
        for other, plugin in plugins.items():
            if other != (kind, name) and type(plugin.keys.get(key, default)) is not type(default):
                raise InputError(f"keys: {key} has another type in {other[1]!r}. Rename it.")


def _decorator(kind: str, name: str, keys: Defaults | None) -> Callable[[T], T]:
    chooser, methods = KINDS[kind]
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]{0,63}", name):
        raise InputError(f"name it with up to 64 letters, digits, - and _: @intima.{kind}('mine').")
    if name.lower().replace("_", "-") in BUILT_IN[chooser]:
        raise InputError(f"{chooser} = {name!r} is built in. Give yours another name.")
    defaults = dict(keys or {})
    _check_keys(kind, name, defaults)

    def register(maker: T) -> T:
        if not (kind == "relaxation" and inspect.isfunction(maker)):
            for method in methods:
                if not callable(getattr(maker, method, None)):
                    raise InputError(f"the {kind} {name!r} needs a method {method}(). Add it.")
        summary = (maker.__doc__ or "written in Python.").strip().partition("\n")[0]
        with _ranks.alone():
            _core.register(kind, name, summary, defaults, hasattr(maker, "move_wall"))
            plugins[kind, name] = Plugin(maker, defaults)
        return maker

    return register


def relaxation(name: str, *, keys: Defaults | None = None) -> Callable[[T], T]:
    """Registers a class, or a plain function, for `coupling.relaxation = name`.

        @intima.relaxation("half")
        class Half:
            def next(self, iteration):
                return iteration.iterate + 0.5 * iteration.residual

    Each run makes its own object. If `__init__` has an argument, that is the case's `Settings`.
    `next` gets each `Iteration` that has not converged, and returns the next iterate. Optional:

        end_step(iteration)          sees each step's last iteration
        expected_move(residual)      between steps, the move that would cancel it; this gets the
                                     strategy the `learnt` predictor
        survey(iteration, mobility)  before `next`, may measure the derivative along each entry
        columns = ("omega",)         attributes to log in iterations.csv
        kept = ("omega",)            attributes that a resumed run needs
        iteration_limit = 1000       where the case gives no coupling.max_iterations

    `keys` declares keys of its own by their defaults, such as {"coupling.depth": 5}. A default with
    a unit, such as "3 mm", makes a key that takes any unit of that kind. Registering a name again
    replaces it.
    """
    return _decorator("relaxation", name, keys)


def wall(name: str, *, keys: Defaults | None = None) -> Callable[[T], T]:
    """Registers a class for `wall.solver = name`. `__init__` gets the `Vessel`. It needs:

        solve(load)            the velocity at the step's end under these nodal forces. It is called
                               any number of times, each from the same old state.
        accept_step(velocity)  ends the step with this velocity
        displacement           that of the latest accepted step

    Optional:

        begin_step(time)       the step ends at this time
        kept = ("velocity",)   the attributes that hold its state; without it there is no resuming
        velocity               at the start, if it is not at rest
        drift, velocity_weight the step ends at the displacement drift + velocity_weight * velocity;
                               by default the trapezoidal rule's. `drift` is read after begin_step.
        mobility               0 for the entries that are held still, and 1 for the others
        robin_operator(which)  for the monolithic and Robin schemes, force per velocity: of the
                               whole "step", of its "local" terms, or of the "inertia" alone
        internal_force()       for explicit Robin-Neumann, the elastic and viscous forces

    `keys` are as for `relaxation`, such as {"wall.foundation": "1e4 Pa/m"}.
    """
    return _decorator("wall", name, keys)


def fluid(name: str, *, keys: Defaults | None = None) -> Callable[[T], T]:
    """Registers a class for `fluid.solver = name`. `__init__` gets the `Vessel`. It needs:

        solve(velocity)  the nodal forces on a wall that has this velocity at the step's end, less
                         those of wall.reference_pressure. It is called any number of times, each
                         from the same old state.
        accept_step()    makes the latest solve the old state

    `begin_step` and `kept` are optional, as for `wall`. So is `move_wall(displacement)`, which is
    told where the wall is. Without it, `fluid.domain` is "fixed".
    """
    return _decorator("fluid", name, keys)
