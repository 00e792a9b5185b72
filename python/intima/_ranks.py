"""Who takes part in a call: the ranks of MPI, and one thread at a time."""

import atexit
import os
import pickle
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from intima import _core
from intima._errors import InputError

T = TypeVar("T")

# MPI, Gmsh and the registries are one for the process.
_turn = threading.RLock()
_communicators: list[int | None] = []
_process = os.getpid()


def _after_fork() -> None:
    global _turn
    _turn = threading.RLock()


def _at_exit() -> None:
    # Ending MPI waits for all ranks. One that dies of an exception must not, or mpirun hangs.
    if os.getpid() == _process and (_core.ranks() == 1 or not hasattr(sys, "last_value")):
        _core.stop_mpi()


os.register_at_fork(after_in_child=_after_fork)
atexit.register(_at_exit)


@contextmanager
def alone() -> Iterator[None]:
    with _turn:
        yield


@contextmanager
def joined(comm: Any) -> Iterator[None]:
    """Takes this thread's turn, on the ranks of `comm`, or else on all."""
    if comm is not None and not (hasattr(comm, "py2f") and comm and not comm.Is_inter()):
        raise InputError("comm: give an intracommunicator of mpi4py, such as MPI.COMM_SELF.")
    with _turn:
        handle = None if comm is None else comm.py2f()
        _core.join_ranks(handle)
        _communicators.append(handle)
        try:
            yield
        finally:
            _communicators.pop()
            if _core.mpi_started():
                _core.join_ranks(_communicators[-1] if _communicators else None)


def from_first(work: Callable[[], T]) -> T:
    """Does the work on the first rank. All get its answer, or its exception."""
    if _core.ranks() == 1:
        return work()
    answer: Any = None
    failure: Exception | None = None
    if _core.rank() == 0:
        try:
            answer = work()
        except Exception as error:
            failure = error
    sent = _core.broadcast(pickle.dumps((answer, failure)) if _core.rank() == 0 else b"")
    if _core.rank() != 0:
        answer, failure = pickle.loads(sent)
    if failure is not None:
        raise failure
    return answer  # type: ignore[no-any-return]
