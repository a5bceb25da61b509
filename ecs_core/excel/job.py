"""A run's folder, through which the VBA, the button's Python and the worker talk.

Saved workbooks hold their own copy of the VBA, so this much is fixed for good: the VBA makes the folder, calls
`buttons.press`, reads `status`, and may create `cancel` or `abandon`. docs/excel.md has the whole protocol.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import shutil
import time
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any

import psutil

_STALE_AFTER_S = 14 * 24 * 3600
_PATIENCE_S = 2.0
# The buttons of formats 1 and 2 show one of these, and can show nothing else.
_PLEASE_UPGRADE = (
    "These buttons are too old to show ECS Tool's messages. To upgrade, click Check: it saves a copy of this workbook "
    "with new ones."
)
_UPGRADED = "An upgraded copy of this workbook has been saved. Use that one from now on: Input check says where it is."


class State(StrEnum):
    RUNNING = "running"
    # The worker has left a delivery, and the VBA is to call Python to write it.
    READY = "ready"
    WRITING = "writing"
    # The VBA is to put a question to the user, and to press again with the answer.
    ASKING = "asking"
    DONE = "done"


class Dialog(StrEnum):
    """The questions that the VBA can put. Saved workbooks know all of them, whether or not a button uses one yet."""

    FILE_TO_OPEN = "file"
    FILE_TO_SAVE = "save"
    TEXT = "text"
    YES_OR_NO = "confirm"


@dataclass(frozen=True)
class DialogRequest:
    """The VBA presses `action` again with the answer added to it. If the user cancels, the run just ends."""

    dialog: Dialog
    prompt: str
    action: str
    suggestion: str = ""


def to_hex(text: str) -> str:
    """Spell a text with four hex digits for each UTF-16 code unit, which no code page or command line can spoil."""
    return text.encode("utf-16-be", "surrogatepass").hex()


def from_hex(digits: str) -> str:
    return bytes.fromhex(digits).decode("utf-16-be", "surrogatepass")


@dataclass(frozen=True)
class Process:
    """A process that is still recognised after its number has gone to another."""

    pid: int
    created: float

    @classmethod
    def of(cls, pid: int) -> Process:
        return cls(pid, psutil.Process(pid).create_time())

    @property
    def is_alive(self) -> bool:
        try:
            return self == Process.of(self.pid) and psutil.Process(self.pid).status() != psutil.STATUS_ZOMBIE
        # Access is denied when the number has gone to a process of the system's.
        except (psutil.NoSuchProcess, psutil.AccessDenied):
            return False


@dataclass(frozen=True)
class Job:
    folder: Path

    @property
    def log(self) -> Path:
        return self.folder / "log"

    @property
    def can_ask(self) -> bool:
        return (self.folder / "asks").exists()

    @property
    def is_cancelled(self) -> bool:
        return (self.folder / "cancel").exists()

    @property
    def is_over(self) -> bool:
        """Whether the VBA has removed its files, as it does at the end. A virus scanner may keep the folder itself."""
        return not any((self.folder / name).exists() for name in ("asks", "status"))

    @property
    def is_abandoned(self) -> bool:
        return (self.folder / "abandon").exists() or not self.folder.exists()

    def post(self, state: State, text: str = "", show: str = "", more: Sequence[str] = ()) -> None:
        """`text` goes to the status bar or, once done, to a message box. `show` is the sheet to go to."""
        to_old_buttons = _UPGRADED if state is State.DONE and more else _PLEASE_UPGRADE
        lines = (state, to_old_buttons, show, str(time.time_ns()), *map(to_hex, (text, show, *more)), "")
        self._write("status", "\r\n".join(lines).encode("ascii"))

    def ask(self, request: DialogRequest) -> None:
        self.post(State.ASKING, request.prompt, more=(request.dialog, request.action, request.suggestion))

    def put(self, name: str, thing: object) -> None:
        self._write(name, pickle.dumps(thing))

    def get(self, name: str) -> Any:
        """What was `put` under this name, or None.

        Unpickling is safe, because only this run writes to its folder, among the user's own temporary files.
        """
        path = self.folder / name
        return pickle.loads(path.read_bytes()) if path.exists() else None

    def claim(self) -> bool:
        """Claim the results, which only the first caller can. On a Mac the VBA does not wait, so it may ask twice."""
        try:
            (self.folder / "claimed").touch(exist_ok=False)
        except FileExistsError:
            return False
        return True

    def finish(self, text: str = "", show: str = "", then_open: Path | None = None) -> None:
        """End the run. Only the status file is left, which the VBA removes with the folder."""
        for path in self.folder.iterdir():
            if path.name != "status":
                with contextlib.suppress(OSError):
                    path.unlink()
        self.post(State.DONE, text, show, [str(then_open)] if then_open else [])

    def remove(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    def sweep_neighbours(self) -> None:
        """Remove what runs left behind when Excel crashed."""
        for folder in self.folder.parent.glob("ecs-run-*"):
            with contextlib.suppress(OSError):
                if time.time() - folder.stat().st_mtime > _STALE_AFTER_S:
                    Job(folder).remove()

    def _write(self, name: str, content: bytes) -> None:
        draft = self.folder / f"{name}.{os.getpid()}.tmp"
        draft.write_bytes(content)
        deadline = time.monotonic() + _PATIENCE_S
        while True:
            try:
                draft.replace(self.folder / name)
            # Windows will not replace a file while the VBA is reading it.
            except PermissionError:
                if time.monotonic() > deadline:
                    raise
                time.sleep(0.02)
            else:
                return
