"""The CSV files of a folder of results, as arrays."""

import csv
import io
import pathlib
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from intima._errors import InputError

Table = dict[str, NDArray[Any]]

# Names may look like numbers, so these go by their headings.
TEXTS = {"section", "face", "vessel", "variant", "status", "folder", "reason", "reference"}


def listed(folder: pathlib.Path) -> list[str]:
    """The files that Intima made. A copy may lack the list, and then all count."""
    try:
        names = (folder / ".intima-results").read_text("utf-8", "surrogateescape").split("\n")
    except FileNotFoundError:
        names = [path.name for path in folder.iterdir()]
    inside = {name for name in names if ".." not in name and not name.startswith(("/", "#"))}
    return sorted(name for name in inside if name and (folder / name).is_file())


def _plain(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it."""
    return re.sub(r"^'(?=[-=+@\t\r])", "", cell)


class TableFile:
    """One that may still grow. Each reading parses only the new rows."""

    def __init__(self, path: pathlib.Path) -> None:
        self._path = path
        self._offset = 0
        self._table: Table = {}

    def read(self) -> Table:
        with self._path.open("rb") as file:
            file.seek(self._offset)
            raw = file.read()
        raw = raw[: raw.rfind(b"\n") + 1]  # A kill may have cut the last row short.
        try:
            self._add(io.StringIO(raw.decode("utf-8-sig", "replace"), newline=""))
        except (ValueError, csv.Error) as error:
            raise InputError(
                f"{self._path}: this table is damaged ({error}). Restore it, or run the case again."
            ) from None
        self._offset += len(raw)
        return dict(self._table)

    def _add(self, text: io.StringIO) -> None:
        if not self._table:
            names = [_plain(name) for name in next(csv.reader(text), [])]
            self._table = {name: np.empty(0, str if name in TEXTS else float) for name in names}
        rest = text.read()
        if not rest.strip():
            return
        names = list(self._table)
        columns: Any
        if TEXTS.isdisjoint(names):
            columns = np.loadtxt(rest.splitlines(), delimiter=",", comments=None, ndmin=2).T
        else:
            rows = zip(*filter(None, csv.reader(io.StringIO(rest, newline=""))), strict=True)
            columns = [
                [_plain(cell) if name in TEXTS else float(cell or "nan") for cell in cells]
                for name, cells in zip(names, rows, strict=True)
            ]
        if len(columns) != len(names):
            raise ValueError(f"{len(names)} headings stand over {len(columns)} columns")
        for name, column in zip(names, columns):
            self._table[name] = np.concatenate([self._table[name], column])
