"""Puts a file on disk whole, or not at all."""

from __future__ import annotations

import os
import re
import secrets
import socket
import stat
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil
from filelock import FileLock

from ecs_core.case.problems import EcsError
from ecs_core.sheets.saving.file_names import names_like
from ecs_core.sheets.saving.seals import hash_of
from ecs_core.sheets.saving.signals import signals_held

_DRAFT = re.compile(r"\.ecs-(?P<computer>[0-9a-f]{4})-(?P<process>[0-9]{1,9})-[0-9a-f]{4}\.tmp")
_COMPUTER = hash_of(socket.gethostname())[:4]
_DRAFT_IS_STALE_S = 24 * 3600
_LOCK_WAIT_S = 120


class NotWritableError(OSError):
    """A cause that was found here, and not by the system. Its text ends the sentence of `why_not_written`."""


class NameTakenError(NotWritableError):
    def __init__(self) -> None:
        super().__init__("it was made or changed meanwhile")


def why_not_written(path: Path, error: OSError) -> str:
    if isinstance(error, NotWritableError):
        cause = str(error)
    elif isinstance(error, FileNotFoundError):
        cause = "its folder does not exist"
    elif isinstance(error, PermissionError):
        cause = "it is open in another program, or you may not write there"
    else:
        cause = (error.strerror or str(error)).lower()
    return f"{path} could not be written: {cause}."


def check_writable(path: Path) -> None:
    """Raise OSError for what can be seen to stand in the way, without writing anything."""
    path = Path(os.path.realpath(path))
    try:
        mode = path.stat().st_mode
    except FileNotFoundError:
        path.parent.stat()
        return
    if not mode & stat.S_IWUSR:
        raise NotWritableError("it is read-only")
    # Windows itself guards a workbook that is open. Elsewhere only the file that Excel or LibreOffice leaves tells.
    for sign in () if sys.platform == "win32" else (f"~${path.name}", f".~lock.{path.name}#"):
        if os.path.lexists(path.with_name(sign)):
            raise NotWritableError(f"it is open in another program (if it is not, delete {sign})")


@contextmanager
def locked(purpose: str) -> Iterator[None]:
    """Take turns with this user's other runs. The lock is among the temporary files, and not beside the user's own."""
    name = f"ecs-tool-{purpose}-{hash_of(str(Path.home()))}.lock"
    with ExitStack() as holding:
        # A lock that cannot be had must not cost an answer. Each writer still looks at the file just before it writes.
        with suppress(OSError):
            holding.enter_context(FileLock(Path(tempfile.gettempdir(), name), _LOCK_WAIT_S))
        yield


def save_whole(
    path: Path, content: bytes, may_write: Callable[[Path], bool] = lambda _: True, like: Path | None = None
) -> None:
    """Write beside the file and then swap, so that a failure leaves any earlier file as it was. Raises OSError.

    `may_write` is asked at the last moment. A link is followed. The file gets the mode and the owner of `like`, or
    else of the one that it replaces.
    """
    check_writable(path)
    target = Path(os.path.realpath(path))
    _sweep_drafts(target.parent)
    draft = target.with_name(f".ecs-{_COMPUTER}-{os.getpid()}-{secrets.token_hex(2)}.tmp")
    with signals_held():
        try:
            with draft.open("xb") as file:
                _copy_permissions(like or target, draft)
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            with locked("saving"):
                if not may_write(path):
                    raise NameTakenError
                draft.replace(target)
        finally:
            with suppress(OSError):
                draft.unlink()


def save_under_free_name(path: Path, content: bytes, like: Path | None = None) -> Path:
    """Save as `path` or "path (2)" and so on, replacing nothing. Returns where it went, or raises EcsError.

    If the folder takes no files, the working folder is tried, and then that for temporary files.
    """
    causes = []
    for folder in _folders_from(path.parent):
        for name in filter(_is_unused, names_like(folder / path.name)):
            try:
                save_whole(name, content, _is_unused, like)
            except NameTakenError:
                continue
            except OSError as error:
                causes.append(why_not_written(path, error))
                break
            return name
    raise EcsError(f"{causes[0]} It could not be saved anywhere else either.")


def _is_unused(path: Path) -> bool:
    return not os.path.lexists(path)


def _folders_from(first: Path) -> Iterator[Path]:
    yield first
    # The working folder may have been deleted, and on a full disk Python finds no folder for temporary files.
    for find in (os.getcwd, tempfile.gettempdir):
        with suppress(OSError):
            yield Path(find())


def _copy_permissions(source: Path, draft: Path) -> None:
    """There may be no such file, and only root may give one away."""
    with suppress(OSError):
        status = source.stat()
        draft.chmod(stat.S_IMODE(status.st_mode))
        if sys.platform != "win32":
            os.chown(draft, -1, status.st_gid)
            os.chown(draft, status.st_uid, -1)


def _sweep_drafts(folder: Path) -> None:
    """Remove the drafts of runs that were killed. Of another computer's run, only the draft's age can tell."""
    for draft in folder.glob(".ecs-*.tmp"):
        if found := _DRAFT.fullmatch(draft.name):
            with suppress(OSError):
                has_ended = found["computer"] == _COMPUTER and not psutil.pid_exists(int(found["process"]))
                if has_ended or time.time() - draft.stat().st_mtime > _DRAFT_IS_STALE_S:
                    draft.unlink()
