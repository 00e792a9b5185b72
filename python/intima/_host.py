"""What a command needs of the process around it: a folder, a place for progress, and Ctrl-C."""

from __future__ import annotations

import os
import pathlib
import shutil
import signal
import sys
import tempfile
import threading
import time
import weakref
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any

from intima import _core, _ranks
from intima._case import Path
from intima._errors import InputError


class Scratch:
    """A folder that lasts as long as this object."""

    def __init__(self, inside: str | None = None) -> None:
        self.path = pathlib.Path(tempfile.mkdtemp(prefix="intima-", dir=inside)).absolute()
        self._removal = weakref.finalize(self, self._remove, self.path, os.getpid())

    def keep(self) -> None:
        self._removal.detach()

    @staticmethod
    def _remove(path: pathlib.Path, owner: int) -> None:
        if os.getpid() == owner:
            shutil.rmtree(path, ignore_errors=True)


class Host:
    """To be made on all ranks."""

    def __init__(self, output: Path | None, progress: bool) -> None:
        if output is not None and not (isinstance(output, (str, os.PathLike)) and output != ""):
            raise InputError("output: give the path of a folder.")
        self.scratch: Scratch | None = None
        # The caller may change the working folder between two steps.
        self.folder = pathlib.Path(output or _ranks.from_first(self._scratch)).absolute()
        self._stop = _Stop()
        notebook = "ipykernel" in type(sys.stdout).__module__
        terminal = notebook or (hasattr(sys.stdout, "isatty") and sys.stdout.isatty())
        shows = progress and _core.rank() == 0
        self.core = _core.Host(
            (_show_in_notebook if notebook else _show) if shows else None,
            self._stop.received,
            terminal and _core.ranks() == 1,
        )

    def _scratch(self) -> pathlib.Path:
        # Ranks on other machines cannot see this one's temporary folder.
        self.scratch = Scratch("." if _core.ranks() > 1 else None)
        return self.scratch.path

    def watching(self) -> AbstractContextManager[None]:
        """A context in which Ctrl-C and SIGTERM only leave a note."""
        return self._stop.deferred()

    def signal(self) -> int:
        """The one that any rank has received, or 0."""
        return int(_core.most(self._stop.number))

    def attach(self, error: BaseException, result: Any) -> None:
        """Lets an exception carry what has been computed."""
        if self.scratch is not None and not isinstance(error, Exception):
            self.scratch.keep()
        if self.scratch is None or not isinstance(error, Exception):
            error.add_note(f"The results so far are in {self.folder}.")
        if getattr(error, "result", None) is None:
            with suppress(AttributeError):
                setattr(error, "result", result)

    def interruption(self, number: int, result: Any) -> KeyboardInterrupt:
        """SIGTERM ends the process here, as it would have."""
        error = KeyboardInterrupt()
        self.attach(error, result)
        if number == signal.SIGTERM:
            print(error.__notes__[0], file=sys.stderr, flush=True)
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
        return error


def _show(text: str) -> None:
    print(text, end="", flush=True)


def _show_in_notebook(text: str) -> None:
    _show(text.replace("\r\033[K", "\r" + " " * 100 + "\r"))


class _Stop:
    """Python would raise KeyboardInterrupt anywhere, also halfway through a user's accept_step."""

    USUAL = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}

    def __init__(self) -> None:
        self.number = 0
        self._at = 0.0

    def received(self) -> int:
        return self.number

    @contextmanager
    def deferred(self) -> Iterator[None]:
        in_main = threading.current_thread() is threading.main_thread()
        taken = [n for n, usual in self.USUAL.items() if in_main and signal.getsignal(n) == usual]
        for number in taken:
            signal.signal(number, self._note)
        try:
            yield
        finally:
            for number in taken:
                signal.signal(number, self.USUAL[number])  # type: ignore[arg-type]

    def _note(self, number: int, frame: Any) -> None:
        # A launcher may deliver one request twice. A later one breaks out of a callback that hangs.
        if self.number == 0:
            self.number, self._at = number, time.monotonic()
        elif time.monotonic() - self._at > 1:
            raise KeyboardInterrupt
