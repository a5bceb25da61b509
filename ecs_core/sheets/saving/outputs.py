"""Decides which file an output may replace: once before the work, and again as it is saved."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ecs_core.case.problems import EcsError, InputError, Problem, Source
from ecs_core.sheets.saving.disk import check_writable, save_under_free_name, save_whole, why_not_written
from ecs_core.sheets.saving.file_names import fitted, is_same_file, names_like
from ecs_core.sheets.saving.seals import FileKind, Seal, hash_of, seal_of, sealed

ANY_RUN = hash_of()


@dataclass(frozen=True)
class _Untouched:
    """A file of ours. A run that writes the very same bytes meanwhile still changes its time."""

    seal: Seal
    modified_ns: int


class Output:
    """The place for a file that is about to be made. Get one from `named_output` or `default_output`."""

    def __init__(self, wanted: Path, path: Path, kind: FileKind, run: str, note: str = "") -> None:
        self._wanted, self.path, self.kind, self.run = wanted, path, kind, run
        # This says why `path` is not the one that was wanted, if it is not.
        self.note = note
        self._replaces = _untouched(path)

    @property
    def obstacle(self) -> str:
        """Why the file could not be written just now, or "" if nothing is seen to stand in the way."""
        try:
            check_writable(self.path)
            if self.path.is_file():
                self.path.open("rb").close()
        except OSError as error:
            return why_not_written(self.path, error)
        return ""

    def save(self, content: bytes, like: Path | None = None) -> None:
        """Save under this name, or raise EcsError. The file gets the mode and the owner of `like`."""
        try:
            save_whole(self.path, sealed(content, self.kind, self.run), self._is_as_found, like)
        except OSError as error:
            raise EcsError(why_not_written(self.path, error)) from error
        self._replaces = _untouched(self.path)

    def save_somewhere(self, content: bytes, like: Path | None = None) -> None:
        """A finished answer is worth more than its name. Afterwards `path` says where it went, and `note` why."""
        try:
            self.save(content, like)
        except EcsError as error:
            self.path = save_under_free_name(self._wanted, sealed(content, self.kind, self.run), like)
            self.note = str(error)
            self._replaces = _untouched(self.path)

    def save_unfinished(self, content: bytes) -> None:
        """What a cancelled run has found may be worth less than the earlier file, so it replaces none."""
        if _holds_nothing(self.path):
            self.save_somewhere(content)
            return
        self.note = f"{self.path} is kept, because this run was cancelled."
        self.path = save_under_free_name(self._wanted, sealed(content, self.kind, self.run), None)

    def _is_as_found(self, path: Path) -> bool:
        return _holds_nothing(path) or (self._replaces is not None and _untouched(path) == self._replaces)


def named_output(path: Path, kind: FileKind, run: str = ANY_RUN, inputs: Sequence[Path] = ()) -> Output:
    """The file that the user named. Raises InputError unless it is new, empty or an untouched one of this kind."""
    if cause := _why_not_replaced(path, kind, inputs):
        raise InputError([Problem(Source(path.name), cause)])
    return Output(path, path, kind, run)


def default_output(path: Path, kind: FileKind, run: str, inputs: Sequence[Path] = ()) -> Output:
    """The first of `path`, "path (2)" and so on that is new, empty or an untouched file of this same run."""

    def will_do(name: Path) -> bool:
        if not os.path.lexists(name):
            return True
        found = _untouched(name)
        is_own = found is not None and (found.seal.kind, found.seal.run) == (kind, run)
        is_empty = _holds_nothing(name) and not name.is_symlink()
        return (is_own or is_empty) and not _is_among(name, inputs) and not Output(name, name, kind, run).obstacle

    chosen, first = next(filter(will_do, names_like(path))), fitted(path)
    note = "" if chosen == first else f"{first} is kept: it was changed, is in use, or is not from this run."
    return Output(path, chosen, kind, run, note)


def untouched_seal(path: Path) -> Seal | None:
    """The seal of a file that ECS Tool made and that is as it was made, or else None."""
    with suppress(OSError):
        # To open a pipe would be to wait for ever.
        return seal_of(path) if path.is_file() else None
    return None


def _why_not_replaced(path: Path, kind: FileKind, inputs: Sequence[Path]) -> str:
    if _is_among(path, inputs):
        return "Results never overwrite their inputs. Choose another name."
    if _holds_nothing(path):
        return ""
    if not path.is_file():
        return f"This is {'a folder' if path.is_dir() else 'not a file'}. Name a file."
    try:
        seal = seal_of(path)
    except OSError:
        # Excel may keep others from reading a file that it has open. That is an obstacle, and may pass.
        return ""
    if seal and seal.kind == kind:
        return ""
    what = f"is a {seal.kind}, and not a {kind}" if seal else "may hold your own work"
    return f"This file exists already, and {what}. Choose another name, or delete it."


def _is_among(path: Path, others: Sequence[Path]) -> bool:
    return any(is_same_file(path, each) for each in others)


def _holds_nothing(path: Path) -> bool:
    try:
        return path.stat().st_size == 0 and path.is_file()
    except OSError:
        # If the path is unfit for any file, then writing to it will fail and say why.
        return True


def _untouched(path: Path) -> _Untouched | None:
    with suppress(OSError):
        seal = untouched_seal(path)
        return _Untouched(seal, path.stat().st_mtime_ns) if seal else None
    return None
