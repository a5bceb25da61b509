"""Hides two harmless ERROR lines that SCIP prints whenever OR-Tools 9.15 makes a solve interruptible."""

from __future__ import annotations

import os
import threading

_STDERR = 2
# The descriptor belongs to the whole process, so only one solve may have it turned away.
_LOCK = threading.Lock()


class Hush:
    """Turns standard error away until `end`, which is called as presolving begins: the lines come before that."""

    def __init__(self) -> None:
        self._saved: int | None = None
        self._holds_lock = _LOCK.acquire()
        try:
            self._saved = os.dup(_STDERR)
        except OSError:
            # A program without a console has no standard error to protect.
            return
        nowhere = os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, _STDERR)
        os.close(nowhere)

    def end(self) -> None:
        if self._saved is not None:
            os.dup2(self._saved, _STDERR)
            os.close(self._saved)
            self._saved = None
        if self._holds_lock:
            self._holds_lock = False
            _LOCK.release()
