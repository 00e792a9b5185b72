"""Cases as dicts, to and from the program's documents."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Union

import numpy as np

from intima import _core
from intima._errors import InputError

Path = Union[str, "os.PathLike[str]"]
Case = Union[Path, Mapping[str, Any]]
Changes = Mapping[str, Any]

DEEPEST = 8
WORD = re.compile(r"(?!true|false|inf|nan)[A-Za-z][A-Za-z0-9_-]*")


def _quoted(text: str) -> str:
    # Not even an escaped quote remains, at which a list of values could be split.
    escaped = re.sub(r'["\\\x00-\x1f\x7f]', lambda found: f"\\u{ord(found[0]):04x}", text)
    return f'"{escaped}"'


def _toml(value: Any, place: str, depth: int = 0) -> str:
    """`place` starts a message."""
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        value = os.path.abspath(value)
    if depth > DEEPEST:
        raise InputError(f"{place}: it is nested over {DEEPEST} deep. Give a plain value.")
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int) and abs(value) < 1e300:
        return str(int(value)) if abs(value) < 2**53 else repr(float(value))
    if isinstance(value, float):
        return repr(float(value))
    if isinstance(value, str) and not re.search("[\ud800-\udfff]", value):
        return _quoted(value)
    if isinstance(value, Mapping):
        return "{" + ", ".join(_lines(value, place + ".", depth + 1)) + "}"
    if isinstance(value, (list, tuple, range)):
        return "[" + ", ".join(_toml(item, place, depth + 1) for item in value) + "]"
    raise InputError(
        f"{place}: this {type(value).__name__} is no value for a case. Give a number, a text, "
        "True or False, a list or a dict."
    )


def _lines(table: Mapping[Any, Any], start: str, depth: int) -> Iterator[str]:
    for key, value in table.items():
        if value is not None:
            place = f"{start}{key}"
            yield f"{_toml(str(key), ascii(place))} = {_toml(value, place, depth)}"


def _names(table: Mapping[Any, Any], start: str = "") -> Iterator[str]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _names(value, f"{start}{key}.")
        elif value is not None:
            yield f"{start}{key}"


def _refuse_repeats(table: Mapping[Any, Any], origin: str) -> None:
    seen: set[str] = set()
    for name in _names(table):
        if name in seen:
            raise InputError(f"{origin}: {name}: it is given twice. Keep one.")
        seen.add(name)


def _assignment(key: Any, values: Iterable[Any], origin: str) -> str:
    if not isinstance(key, str) or "=" in key or not key.isprintable() or not key.strip():
        raise InputError(f"{origin}: {key!r} is no key. Write one such as 'time.step'.")

    def text(value: Any) -> str:
        # A variant is named after its words, which read better bare.
        if isinstance(value, str) and WORD.fullmatch(value):
            return value
        return _toml(value, f"{origin}: {key}")

    return f"{key}={','.join(map(text, values))}"


def _mapping(given: Any, name: str, example: str) -> Mapping[str, Any]:
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"{name}: give a dict, such as {example}.")
    return given or {}


def document(case: Case, changes: Changes | None) -> _core.Document:
    if isinstance(case, Mapping):
        tables = {key: value for key, value in case.items() if key != "probe" or value != []}
        text = "\n".join(_lines(tables, "<dict>: ", 0))
        _refuse_repeats(tables, "<dict>")
        made = _core.Document.generated(text, "<dict>")
    elif isinstance(case, (str, os.PathLike)):
        made = _core.Document.read(os.fsencode(case))
    else:
        raise InputError(f"a case is a path or a dict, and this is a {type(case).__name__}.")
    changes = _mapping(changes, "set", "{'time.step': 1e-4}")
    for key, value in changes.items():
        assignment = _assignment(key, [] if value is None else [value], "set")
        if value is not None:
            made.set(assignment, "set")
        elif made.has(key):
            made.erase(key)
        else:
            raise InputError(f"set: {key}: None removes a key, and the case has no such key.")
    _refuse_repeats(changes, "set")
    return made


def variations(vary: Mapping[str, Iterable[Any]] | None) -> list[str]:
    """As after --vary."""
    options = []
    for key, values in _mapping(vary, "vary", "{'time.step': [1e-4, 2e-4]}").items():
        is_list = isinstance(values, Iterable) and not isinstance(values, (str, Mapping))
        listed = list(values) if is_list else []
        if not listed:
            raise InputError(f"vary: {key}: give a list of the values to compare.")
        options.append(_assignment(key, listed, "vary"))
    return options


def as_dict(made: _core.Document) -> dict[str, Any]:
    case: dict[str, Any] = {}

    def table_of(section: str) -> Any:
        if item := re.fullmatch(r"(\w+)\[(\d+)\]", section):
            tables, index = case.setdefault(item[1], []), int(item[2])
            tables.extend({} for _ in range(index + 1 - len(tables)))
            return tables[index]
        # A table's own name may have dots.
        first, _, name = section.partition(".")
        table = case.setdefault(first, {}) if first else case
        return table.setdefault(name, {}) if name else table

    for name, value in made.entries().items():
        section, _, key = name.rpartition(".")
        table_of(section)[key] = value
    sections = made.sections()
    outer = {section.rpartition(".")[0] for section in sections}
    for section in sections.keys() - outer:
        table_of(section)
    return case
