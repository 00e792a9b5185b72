"""A run that is taken a step at a time."""

from __future__ import annotations

import json
import math
import numbers
import os
from collections.abc import Iterator
from contextlib import nullcontext, suppress
from typing import Any

import numpy as np

from intima import _core, _ranks
from intima._case import Case, Changes, Path, document
from intima._errors import Error, InputError, SimulationError, warn
from intima._host import Host
from intima._results import Result
from intima._tables import Table, TableFile, listed


class Run:
    """A case that is set up, and waits at its start. The arguments are those of `run`.

        with intima.Run("carotid.toml") as run:
            run.advance(until=0.2)
            pressure = run.tables["probes"]["middle.pressure"][-1]
            result = run.finish()

    Iterating over it takes a step each time round. Leaving the `with` block closes it. A failure or
    Ctrl-C ends it as in `run`.
    """

    result: Result | None
    """Once it has ended."""
    step: int
    """The number of the latest step; 0 at the start."""
    time: float
    """At the end of that step."""
    done: bool
    """Whether there is no step left to take."""

    def __init__(
        self,
        case: Case,
        *,
        set: Changes | None = None,
        output: Path | None = None,
        resume: bool = False,
        progress: bool = False,
        comm: Any = None,
    ) -> None:
        if resume and output is None:
            raise InputError("resume: it needs the `output` of the run to go on with.")
        self.result, self.step, self.time, self.done = None, 0, 0.0, False
        self._comm = comm
        self._told: list[str] = []
        self._files: dict[str, TableFile] = {}
        self._warm = False
        self._busy = False
        self._stepper: _core.Stepper | None = None
        try:
            with _ranks.joined(comm):
                self._host = Host(output, progress)
                folder = os.fsencode(self._host.folder)
                self._stepper = _core.Stepper(document(case, set), folder, resume, self._host.core)
            self._warn(self.summary)
        except BaseException:
            self._let_go()  # A traceback that is kept would keep the folder locked.
            raise
        self._take(0, math.inf)

    def advance(self, steps: int | None = None, *, until: float | None = None) -> bool:
        """Takes so many steps, or those up to the first that reaches the time `until`; by default,
        one. It stops at the run's end. Returns whether it took any."""
        if steps is not None and not (isinstance(steps, numbers.Integral) and steps >= 0):
            raise InputError("steps: give a whole number from 0. For a time, write until=TIME.")
        if until is not None and not (isinstance(until, numbers.Real) and until >= 0):
            raise InputError("until: give a time in seconds, from 0.")
        before = self.step
        most = steps if steps is not None else 1 if until is None else math.inf
        self._take(most, math.inf if until is None else until)
        return self.step > before

    def finish(self) -> Result:
        """Takes the remaining steps, and writes the results."""
        if self._stepper is not None:
            self._take(math.inf, math.inf)
        return self.close()

    def close(self) -> Result:
        """Writes the results of the steps so far. Before the run's end their status is
        "interrupted", and `resume` goes on from there."""
        if self._stepper is not None:
            self._end()
        if self.result is None:
            raise Error("this run has failed, and has no results.")
        return self.result

    @property
    def summary(self) -> dict[str, Any]:
        """As `Result.summary`, of the steps so far."""
        if self.result is not None:
            return self.result.summary
        with _ranks.joined(self._comm):
            summary: dict[str, Any] = json.loads(self._live().summary())
        return summary | {"status": "running"}

    @property
    def tables(self) -> dict[str, Table]:
        """As `Result.tables`. The time series reach the latest step, and "wall" is that step's."""
        if self.result is not None:
            return self.result.tables
        with _ranks.joined(self._comm):
            latest = self._live().tables()
            tables = _ranks.from_first(lambda: self._series(latest))
        return {
            name: {key: np.array(column) for key, column in table.items()}
            for name, table in (tables | latest).items()
        }

    @property
    def fields(self) -> dict[str, Table]:
        """What ParaView would get of the latest step, such as "fluid" and "wall": the "points", and
        each quantity with a row for each of them. Triangles and tetrahedra add their "cells". Under
        MPI the fluid is this rank's part."""
        with _ranks.joined(self._comm):
            return self._live().fields()

    def __iter__(self) -> Iterator[Run]:
        while not self.done and self.advance():
            yield self

    def __enter__(self) -> Run:
        return self

    def __exit__(self, kind: Any, error: BaseException | None, traceback: Any) -> None:
        if self._stepper is None:
            return
        with _ranks.joined(self._comm):
            # The other ranks may not have this exception, and writing would wait for them.
            if error is not None and _core.ranks() > 1:
                return
        self._end()
        if isinstance(error, KeyboardInterrupt):
            self._host.attach(error, self.result)

    def _live(self) -> _core.Stepper:
        if self._stepper is None:
            raise Error("this run has ended. Its `result` has what it computed.")
        if self._busy:
            raise Error("this run is in the middle of a step.")
        return self._stepper

    def _series(self, others: dict[str, Any]) -> dict[str, Table]:
        if not self._files:
            names = [name[:-4] for name in listed(self._host.folder) if name.endswith(".csv")]
            self._files = {
                name: TableFile(self._host.folder / f"{name}.csv")
                for name in names
                if name not in others
            }
        return {name: file.read() for name, file in self._files.items()}

    def _warn(self, summary: dict[str, Any]) -> None:
        new = [message for message in summary["warnings"] if message not in self._told]
        self._told += new
        warn(new)

    def _take(self, steps: float, until: float) -> None:
        stepper = self._live()
        try:
            self._busy = True
            with self._host.watching():
                # The first step loads and starts what the run needs. If MPI is not among that, the
                # others may overlap with those of other threads.
                if not self._warm:
                    with _ranks.joined(self._comm):
                        stepper.advance(min(steps, 1), until)
                    self._warm, steps = steps > 0 and stepper.step() > self.step, max(steps - 1, 0)
                with _ranks.joined(self._comm) if _core.mpi_started() else nullcontext():
                    stepper.advance(steps, until)
                    signal = self._host.signal()
                self._busy = False
                self.step, self.time, self.done = stepper.step(), stepper.time(), stepper.is_over()
        except (Error, MemoryError):
            self._let_go()  # The state may be that of half a step.
            raise
        except BaseException as error:
            self._busy = False
            self._end(error)
            raise
        if signal or stepper.has_stopped():
            self._end()

    def _let_go(self) -> None:
        if self._stepper is not None:
            with _ranks.joined(self._comm):
                self._stepper.close()
        self._stepper, self.done = None, True

    def _end(self, cause: BaseException | None = None) -> None:
        """Raises what has stopped the run, unless there is a `cause` for the caller to raise."""
        stepper, host = self._live(), self._host
        failure: BaseException | None = None
        with host.watching(), _ranks.joined(self._comm):
            self.step, self.time = stepper.step(), stepper.time()
            stopped = stepper.has_stopped()
            try:
                self._busy = True
                stepper.finish()
            except BaseException as error:
                failure = error
            self._let_go()
            with suppress(Error) if failure else nullcontext():
                self.result = _ranks.from_first(lambda: Result(host.folder, host.scratch))
            signal = host.signal()
        summary = self.result.summary if self.result else {"warnings": []}
        if reason := failure or cause:
            host.attach(reason, self.result)
        elif signal:
            failure = host.interruption(signal, self.result)
        elif stopped:
            failure = SimulationError(summary["message"])
            host.attach(failure, self.result)
        try:
            self._warn(summary)
        finally:
            if failure is not None:
                raise failure
