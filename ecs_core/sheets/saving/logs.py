"""A text that is written bit by bit, so that it can be followed meanwhile."""

from __future__ import annotations

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from ecs_core.case.problems import EcsError
from ecs_core.sheets.saving.disk import why_not_written
from ecs_core.sheets.saving.outputs import ANY_RUN
from ecs_core.sheets.saving.seals import FileKind, Seal


def is_stream(path: Path) -> bool:
    """Whether this is a terminal, a pipe or the like, which holds nothing that could be lost."""
    with suppress(OSError):
        return path.is_char_device() or path.is_fifo()
    return False


class Log:
    """A write that fails ends the log, and not the run. `failure` then says why.

    The seal is renewed with each write, so that the log of a run that was killed is still known for ours.
    """

    def __init__(self, path: Path) -> None:
        self._path, self._is_sealed = path, not is_stream(path)
        self._hash, self._sealed_size = hashlib.sha256(), 0
        self.failure = ""
        try:
            self._file = path.open("wb")
        except OSError as error:
            raise EcsError(why_not_written(path, error)) from error
        self.write("")

    def write(self, text: str) -> None:
        if self.failure:
            return
        content = text.encode(errors="backslashreplace")
        try:
            self._file.write(content)
            if self._is_sealed:
                self._renew_seal(content)
            self._file.flush()
        except OSError as error:
            self.failure = why_not_written(self._path, error)
            self.close()
            # Half a line would break the seal.
            with suppress(OSError):
                os.truncate(self._path, self._sealed_size)

    def close(self) -> None:
        with suppress(OSError):
            self._file.close()

    def _renew_seal(self, added: bytes) -> None:
        self._hash.update(added)
        self._file.seek(0)
        self._file.write(Seal.of(FileKind.LOG, ANY_RUN, self._hash.hexdigest()).mark)
        self._sealed_size = self._file.seek(0, os.SEEK_END)
