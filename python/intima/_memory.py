"""A user's state as one array of numbers, which is all that a checkpoint holds.

Each value is its kind's number, then any sizes, and then its contents. The numbers are part of
format 1 of checkpoints.
"""

import itertools
import math
import numbers
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

NOTHING, FLAG, WHOLE, REAL, LIST, TUPLE, FLAGS, WHOLES, REALS = range(9)
ARRAYS = {"b": FLAGS, "i": WHOLES, "u": WHOLES, "f": REALS}
TYPES: dict[int, Any] = {
    FLAG: bool, WHOLE: int, REAL: float, LIST: list, TUPLE: tuple,
    FLAGS: bool, WHOLES: int, REALS: float,
}


def _pieces(value: Any) -> Iterator[Any]:
    if value is None:
        yield [NOTHING]
    elif isinstance(value, (bool, np.bool_)):
        yield [FLAG, value]
    elif isinstance(value, numbers.Real):
        yield [WHOLE if isinstance(value, numbers.Integral) else REAL, value]
    elif isinstance(value, np.ndarray) and value.dtype.kind in ARRAYS:
        yield [ARRAYS[value.dtype.kind], value.ndim, *value.shape]
        yield np.asarray(value).ravel()
    elif type(value) in (list, tuple):
        yield [LIST if isinstance(value, list) else TUPLE, len(value)]
        for item in value:
            yield from _pieces(item)
    else:
        raise TypeError(type(value).__name__)


def pack(value: Any) -> NDArray[np.float64]:
    """Raises TypeError with the name of a type that has no place here."""
    return np.concatenate([np.asarray(piece, float) for piece in _pieces(value)])


def _take(stream: Iterator[float]) -> Any:
    kind = int(next(stream))
    if kind == NOTHING:
        return None
    if kind in (LIST, TUPLE):
        return TYPES[kind]([_take(stream) for _ in range(int(next(stream)))])
    if kind in (FLAG, WHOLE, REAL):
        return TYPES[kind](next(stream))
    shape = [int(next(stream)) for _ in range(int(next(stream)))]
    values = np.fromiter(itertools.islice(stream, math.prod(shape)), float)
    return values.reshape(shape).astype(TYPES[kind])


def unpack(packed: NDArray[np.float64]) -> Any:
    """Raises ValueError for numbers that pack() has not made."""
    try:
        return _take(iter(packed.tolist()))
    except (StopIteration, KeyError, OverflowError, RecursionError) as error:
        raise ValueError("not a packed value") from error
