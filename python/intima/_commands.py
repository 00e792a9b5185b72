"""The program's commands, as functions."""

from __future__ import annotations

import json
import os
import pathlib
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any, overload

from intima import _core, _ranks
from intima._case import Case, Changes, Path, as_dict, document, variations
from intima._errors import Error, InputError, warn
from intima._host import Host, Scratch
from intima._results import Comparison, Result
from intima._run import Run


def run(
    case: Case,
    *,
    set: Changes | None = None,
    output: Path | None = None,
    resume: bool = False,
    progress: bool = True,
    comm: Any = None,
) -> Result:
    """Runs a case, as `intima run` does. Other threads go on meanwhile.

    Args:
        case: The path of a case file, or a dict of its tables.
        set: Keys to override, such as {"time.step": "0.1 ms"}. None removes a key.
        output: The folder of the results. Without one they go to a temporary folder, which lasts
            as long as the result.
        resume: Whether to go on from the newest checkpoint in `output`.
        progress: Whether to show it on standard output.
        comm: Under mpirun, the communicator of mpi4py whose ranks share the run. By default all
            ranks do, and each must make this call.

    Raises:
        InputError: The case is unfit.
        SimulationError: A step has failed. The exception's `result` has the steps before it.
        KeyboardInterrupt: After Ctrl-C, once the results and a checkpoint are written.
    """
    return Run(case, set=set, output=output, resume=resume, progress=progress, comm=comm).finish()


def _findings(
    find: Callable[[_core.Document], str], case: Case, changes: Changes | None, comm: Any
) -> dict[str, Any]:
    with _ranks.joined(comm):
        findings: dict[str, Any] = json.loads(find(document(case, changes)))
    warn(findings["warnings"])
    return findings


def check(case: Case, *, set: Changes | None = None, comm: Any = None) -> dict[str, Any]:
    """Validates a case without stepping, and returns what was understood, as `intima check --json`
    prints it. Raises InputError."""
    return _findings(_core.check, case, set, comm)


def analyze(case: Case, *, set: Changes | None = None, comm: Any = None) -> dict[str, Any]:
    """Predicts which relaxation factors converge, and whether explicit coupling is stable, as
    `intima analyze --json` does."""
    return _findings(_core.analyze, case, set, comm)


def compare(
    case: Case,
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    set: Changes | None = None,
    output: Path | None = None,
    progress: bool = True,
    comm: Any = None,
) -> Comparison:
    """Runs every combination of the values in `vary`, such as {"coupling.relaxation": ["aitken",
    "iqn-ils"]}; or without it, a line-up of couplings that has your own relaxations too.

    A variant that fails or is refused is a row of the table, and a warning. The other arguments are
    those of `run`.
    """
    with _ranks.joined(comm):
        made, options = document(case, set), variations(vary)
        host = Host(output, progress)
        before = _ranks.from_first(lambda: _stamp(host.folder / "comparison.csv"))

        def collect() -> Comparison:
            if _stamp(host.folder / "comparison.csv") == before:
                raise Error("no variant has run.")
            return Comparison(host.folder, host.scratch)

        try:
            with host.watching():
                notes = _core.compare(made, options, os.fsencode(host.folder), host.core)
        except BaseException as error:
            if _core.ranks() == 1:
                with suppress(Error):
                    host.attach(error, collect())
            raise
        comparison = _ranks.from_first(collect)
        if signal := host.signal():
            raise host.interruption(signal, comparison)
    warn(notes)
    return comparison


def _stamp(file: pathlib.Path) -> int | None:
    return file.stat().st_mtime_ns if file.is_file() else None


@overload
def load(source: Mapping[str, Any], *, set: Changes | None = None) -> dict[str, Any]:
    ...


@overload
def load(source: Path, *, set: Changes | None = None) -> Result | Any:
    ...


def load(source: Case, *, set: Changes | None = None) -> Any:
    """Opens what the path holds: a folder gives its `Result` or `Comparison`, and a case file gives
    a dict to edit and run.

    A case, which may be a dict already, has its keys checked, `set` applied, and the paths in it
    made absolute.
    """
    path = pathlib.Path(source) if isinstance(source, (str, os.PathLike)) else None
    if path is not None and path.name in ("summary.json", "comparison.csv", "report.html"):
        path = path.parent
    if path is None or not path.is_dir():
        with _ranks.alone():
            return as_dict(document(source, set))
    if set is not None:
        raise InputError(f"set: {path} has results, which cannot be changed. Leave it out.")
    if (path / "summary.json").is_file():
        return Result(path)
    if (path / "comparison.csv").is_file():
        return Comparison(path)
    raise InputError(f"{path}: there is no summary.json here. Name the folder of a run's results.")


_meshes: list[Scratch] = []


def example(name: str) -> dict[str, Any]:
    """One of the shipped cases, such as "carotid", as a dict. `intima init` lists them."""
    folder = Scratch()
    file = folder.path / "case.toml"
    _core.write_example(name.removesuffix(".toml"), os.fsencode(file))
    case: dict[str, Any] = load(str(file))  # type: ignore[assignment]
    if "file" in case.get("geometry", {}):
        _meshes.append(folder)  # It must stay where the case says.
    return case
