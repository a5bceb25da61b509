"""Changes a file of the user's own."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import BinaryIO, TypeVar

from ecs_core.case.problems import EcsError
from ecs_core.cells.files import read_bytes
from ecs_core.sheets.saving.disk import NotWritableError, check_writable, locked, save_under_free_name, why_not_written
from ecs_core.sheets.saving.signals import signals_held

Outcome = TypeVar("Outcome")


def change_in_place(path: Path, change: Callable[[bytes], tuple[bytes, Outcome]], advice: str = "") -> Outcome:
    """Give the file the content that `change` makes of it, and return whatever else `change` does.

    Changes take turns. The file itself is written, so it keeps its links, owner, mode and access rights. If that
    fails, it is as it was, and the EcsError ends with `advice`.
    """
    with locked("changing"):
        before = read_bytes(path)
        after, outcome = change(before)
        if after != before:
            try:
                _rewrite(path, before, after)
            except OSError as error:
                raise EcsError(f"{why_not_written(path, error)} {advice}".strip()) from error
    return outcome


def _rewrite(path: Path, before: bytes, after: bytes) -> None:
    check_writable(path)
    with signals_held(), ExitStack() as tidying:
        # If the power fails while the file is half written, this copy is left.
        backup = save_under_free_name(path.with_stem(f"{path.stem} backup"), before, like=path)
        tidying.callback(_remove, backup)
        with path.open("r+b", buffering=0) as file:
            if file.read() != before:
                raise NotWritableError("another program changed it meanwhile")
            try:
                _fill(file, after)
            except OSError as error:
                try:
                    _fill(file, before)
                except OSError:
                    tidying.pop_all()
                    raise EcsError(f"{why_not_written(path, error)} What it held is in {backup}.") from error
                raise


def _remove(backup: Path) -> None:
    """A virus scanner may have it open, which is no reason to say that the change failed."""
    with suppress(OSError):
        backup.unlink()


def _fill(file: BinaryIO, content: bytes) -> None:
    """The file is cut only at the end, so that on a full disk there is still room to put the old content back."""
    written = file.seek(0)
    while written < len(content):
        written += file.write(content[written:])
    file.truncate()
    os.fsync(file.fileno())
