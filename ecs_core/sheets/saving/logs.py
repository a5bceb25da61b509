"""A text that is written bit by bit, so that it can be followed meanwhile."""

from __future__ import annotations

import hashlib
import os
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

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
        # An earlier log stays until this run has something to say.
        self._file: BinaryIO | None = None

    def write(self, text: str) -> None:
        if self.failure:
            return
        content = text.encode(errors="backslashreplace")
        try:
            if self._file is None:
                self._file = self._path.open("wb")
                self._add(self._file, b"")
            self._add(self._file, content)
        except OSError as error:
            self.failure = why_not_written(self._path, error)
            self.close()
            # Half a line would break the seal.
            with suppress(OSError):
                if self._file:
                    os.truncate(self._path, self._sealed_size)

    def close(self) -> None:
        with suppress(OSError):
            if self._file:
                self._file.close()

    def _add(self, file: BinaryIO, content: bytes) -> None:
        file.write(content)
        if self._is_sealed:
            self._hash.update(content)
            file.seek(0)
            file.write(Seal.of(FileKind.LOG, ANY_RUN, self._hash.hexdigest()).mark)
            self._sealed_size = file.seek(0, os.SEEK_END)
        file.flush()
