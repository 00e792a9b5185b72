"""The exceptions and the warning."""

import inspect
import warnings
from collections.abc import Iterable
from typing import Any


class Error(Exception):
    """The base of Intima's exceptions. As itself it is trouble with the files or the machine."""

    result: Any = None
    """The `Result` with what had been computed, or None if the run had not begun."""


class InputError(Error, ValueError):
    """A mistake in a case or an argument. The message says where it is and how to fix it."""


class SimulationError(Error, RuntimeError):
    """A step did not converge, or the run has blown up."""


class PluginError(Error, ValueError):
    """A relaxation, a wall or a fluid written in Python has given something unfit."""


class CaseWarning(UserWarning):
    """A part of a case is unused, or its result may mislead."""


def warn(messages: Iterable[str]) -> None:
    """Blames the first caller outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, CaseWarning, stacklevel=level)
