"""What a run and a comparison have written."""

from __future__ import annotations

import html
import json
import os
import pathlib
import shutil
import tomllib
from collections.abc import Callable
from typing import Any

from intima import _core
from intima._case import Path
from intima._errors import Error, InputError
from intima._host import Scratch
from intima._tables import Table, TableFile, listed

NEWEST_FORMAT = 1


def _parsed(path: pathlib.Path, parse: Callable[[str], Any]) -> dict[str, Any]:
    try:
        return dict(parse(path.read_text("utf-8-sig", "replace")))
    except (OSError, ValueError, TypeError, RecursionError) as error:
        raise InputError(
            f"{path}: it cannot be read ({error}). Restore it, or run the case again."
        ) from None


class _Stored:
    folder: pathlib.Path | None
    """Where the files are. Without an `output` they last only as long as this object, so that a
    copy in another process has None."""

    def __init__(self, folder: pathlib.Path, scratch: Scratch | None) -> None:
        self.folder = folder.absolute()
        self._scratch = scratch
        self._report: str | None = None
        self._stamp = self._report_stamp()

    def _report_stamp(self) -> tuple[int, int] | None:
        if self.folder is None or not (self.folder / "report.html").is_file():
            return None
        status = (self.folder / "report.html").stat()
        return status.st_mtime_ns, status.st_size

    @property
    def report(self) -> str | None:
        """The text of report.html. None if there is none, or a later run has replaced it."""
        if self.folder is not None and self._stamp and self._stamp == self._report_stamp():
            return (self.folder / "report.html").read_text("utf-8", "replace")
        return self._report

    def save(self, folder: Path) -> None:
        """Copies all of its files into a new folder."""
        if self.folder is None:
            raise Error("the files stayed in the process that ran the case. Give it an `output`.")
        if os.path.lexists(folder):
            raise InputError(f"{os.fspath(folder)}: this exists. Name a new folder.")
        shutil.copytree(self.folder, folder)

    def __getstate__(self) -> dict[str, Any]:
        if self._scratch is None:
            return self.__dict__
        return self.__dict__ | {"folder": None, "_scratch": None, "_report": self.report}

    def _repr_html_(self) -> str | None:
        page = self.report
        if page is None:
            return None
        return (
            '<iframe title="Intima report" sandbox="allow-scripts allow-downloads" '
            f'style="width: 100%; height: 800px; border: 0" srcdoc="{html.escape(page)}"></iframe>'
        )


class Result(_Stored):
    """The results of a run. A notebook shows its report."""

    summary: dict[str, Any]
    """summary.json: the status, the warnings and the main figures."""
    tables: dict[str, Table]
    """Each CSV file by its name, such as "probes", as an array for each column. In 3D,
    "wall_statistics" has the wall's nodes."""
    case: dict[str, Any]
    """The case as run, with its defaults and automatic choices."""

    def __init__(self, folder: pathlib.Path, scratch: Scratch | None = None) -> None:
        super().__init__(folder, scratch)
        self.summary = _parsed(folder / "summary.json", json.loads)
        if self.summary.get("format") not in range(1, NEWEST_FORMAT + 1):
            raise InputError(
                f"{folder / 'summary.json'}: format: this Intima reads results up to format "
                f"{NEWEST_FORMAT}. Install a newer one."
            )
        self.case = _parsed(folder / "case.toml", tomllib.loads)
        self.tables = {}
        for name in listed(folder):
            if name.endswith(".csv"):
                self.tables[name[:-4]] = TableFile(folder / name).read()
            elif name.endswith("wall_statistics.vtu") and name[:-4] not in self.tables:
                path = folder / name
                self.tables[name[:-4]] = _core.read_map(path.read_bytes(), os.fsencode(path))

    def __repr__(self) -> str:
        return (
            f"<intima.Result: {self.summary.get('status')} after {self.summary.get('steps')} "
            f"steps; tables {', '.join(self.tables)}>"
        )


class Comparison(_Stored):
    """The results of a comparison. A notebook shows its report."""

    table: Table
    """comparison.csv, as an array for each column. A figure that a variant lacks is NaN."""
    results: dict[str, Result]
    """By its name, each variant that was not refused."""

    def __init__(self, folder: pathlib.Path, scratch: Scratch | None = None) -> None:
        super().__init__(folder, scratch)
        self.table = TableFile(folder / "comparison.csv").read()
        columns = [self.table[key] for key in ("variant", "status", "folder") if key in self.table]
        if len(columns) < 3:
            raise InputError(f"{folder / 'comparison.csv'}: this is no comparison of Intima's.")
        self.results = {
            str(name): Result(folder / inner, scratch)
            for name, status, inner in zip(*columns)
            if status != "refused"
        }

    def __repr__(self) -> str:
        width = max(map(len, ["variant", *self.table["variant"]]))
        lines = [f"{'variant':<{width}}  status         solves  seconds  difference  from"]
        columns = ("variant", "status", "fluid_solves_per_step", "seconds", "difference")
        for name, status, solves, seconds, gap in zip(*(self.table[key] for key in columns)):
            lines.append(f"{name:<{width}}  {status:<13} {solves:7.2f} {seconds:8.2f} {gap:11.1e}")
        for row, reference in enumerate(self.table.get("reference", []), 1):
            lines[row] += f"  {reference}"
        return "\n".join(lines)
