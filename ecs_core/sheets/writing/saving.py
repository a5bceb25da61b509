"""Puts a finished file on disk whole, or not at all."""

from __future__ import annotations

import contextlib
import itertools
import os
import re
import tempfile
import uuid
from collections.abc import Iterator
from pathlib import Path

from ecs_core.case.problems import EcsError

_OTHER_NAMES = 20


def save_whole(path: Path, content: bytes) -> None:
    """Write beside the file and then swap, so that a failure leaves any earlier file as it was."""
    # Outside Windows, a swap would replace a read-only file.
    if path.exists() and not path.stat().st_mode & 0o200:
        raise PermissionError(13, "it is read-only")
    draft = path.with_name(f".ecs-{uuid.uuid4().hex[:8]}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink(missing_ok=True)


def save_somewhere(path: Path, content: bytes, keep_existing: bool = False) -> tuple[Path, str]:
    """A finished result is worth more than its name. Returns where it went and, if not to `path`, why not."""
    cause = ""
    for candidate in itertools.chain([] if keep_existing and path.exists() else [path], _other_places(path)):
        try:
            save_whole(candidate, content)
        except OSError as error:
            cause = cause or why_not_written(path, error)
        else:
            return candidate, cause
    raise EcsError(f"{cause} It could not be saved anywhere else either.")


def why_not_written(path: Path, error: OSError) -> str:
    if isinstance(error, FileNotFoundError):
        cause = "its folder does not exist"
    elif isinstance(error, PermissionError) and error.strerror != "it is read-only":
        cause = "it is open in another program, or you may not write there"
    else:
        cause = (error.strerror or str(error)).lower()
    return f"{path} could not be written: {cause}."


def _other_places(path: Path) -> Iterator[Path]:
    for folder in (path.parent, Path.cwd(), Path(tempfile.gettempdir())):
        names = (folder / f"{path.stem[:100]} ({number}){path.suffix}" for number in range(2, _OTHER_NAMES))
        yield from itertools.islice((name for name in names if not os.path.lexists(name)), 1)


def safe_name(text: str) -> str:
    """Text as part of a file's name, on any system."""
    return re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", text)[:80]
