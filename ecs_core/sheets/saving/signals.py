"""Keeps Ctrl-C, and a request to end, from breaking into work that must be finished."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

# SIGHUP comes when the terminal is closed, and SIGBREAK is Ctrl-Break on Windows.
_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


@contextmanager
def signals_held(cancel: threading.Event | None = None) -> Iterator[None]:
    """A signal takes effect only at the end of this block.

    Any signal sets `cancel` at once. Ctrl-C has then done its job, and is not raised at the end. A signal that
    the program ignores or handles itself is left alone.
    """
    held: list[int] = []

    def hold(number: int, _frame: object) -> None:
        # A second signal may break into this handler, and would wait for ever for the event's lock.
        is_first = not held
        held.append(number)
        if cancel and is_first:
            cancel.set()

    def release() -> None:
        for number in dict.fromkeys(held):
            if not (cancel and number == signal.SIGINT):
                signal.raise_signal(number)

    with ExitStack() as ending:
        ending.callback(release)
        # Python gives signals only to the main thread.
        if threading.current_thread() is threading.main_thread():
            for number in _SIGNALS:
                if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
                    ending.callback(signal.signal, number, signal.signal(number, hold))
        yield
