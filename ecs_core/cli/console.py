"""Writing to the terminal. One that is closed or full never ends a run."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from typing import Any, TextIO


class Terminal:
    """A stream whose writes never fail. After a failure, whatever is written to it goes nowhere."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> None:
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError as error:
            # Otherwise Python would try the same text again as it exits, and change the exit code.
            with suppress(OSError):
                _send_nowhere(self._stream.fileno())
            if self._stream is sys.stdout and not isinstance(error, BrokenPipeError):
                say(f"Standard output could not be written: {error.strerror}.", err=True)

    def flush(self) -> None:
        self.write("")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def say(text: object, *, err: bool = False) -> None:
    """Use this in place of click.echo.

    On Windows click writes to a console handle that it stored at its import, and reading SCIP's log closes that handle.
    """
    if stream := sys.stderr if err else sys.stdout:
        Terminal(stream).write(f"{text}\n")


def fill_closed_streams() -> None:
    """Otherwise the next file to be opened would take the number of a closed stream, and get what SCIP prints."""
    for number in range(3):
        try:
            os.fstat(number)
        except OSError:
            _send_nowhere(number)
    # Python has None for a stream that was closed as it started, and loky then cannot start a worker.
    sys.stdout = sys.stdout or os.fdopen(1, "w", closefd=False)
    sys.stderr = sys.stderr or os.fdopen(2, "w", closefd=False)


def _send_nowhere(number: int) -> None:
    nowhere = os.open(os.devnull, os.O_RDWR)
    if nowhere != number:
        os.dup2(nowhere, number)
        os.close(nowhere)
    os.set_inheritable(number, True)
