"""Progress, the time limit and cancelling."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import TypeVar

from ortools.util.python.solve_interrupter import SolveInterrupter

Answer = TypeVar("Answer")

_POLL_S = 0.1


@dataclass(frozen=True)
class Progress:
    """`objective` and `gap` are None until there is a first answer."""

    stage: str
    seconds: float
    objective: float | None = None
    gap: float | None = None

    def __str__(self) -> str:
        best = "" if self.objective is None else f", best so far {self.objective:,.0f}"
        return self.stage + best + ("" if self.gap is None else f", gap {self.gap:.2%}")


class Monitor:
    def __init__(
        self,
        time_limit_s: float,
        on_progress: Callable[[Progress], None] | None = None,
        cancel: threading.Event | None = None,
    ) -> None:
        self._started = time.monotonic()
        self._limit_s = time_limit_s
        self._on_progress = on_progress
        self._cancel = cancel or threading.Event()
        self.interrupter = SolveInterrupter()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def remaining_s(self) -> float:
        return max(self._limit_s - self.seconds, 0.0)

    @property
    def stopped(self) -> str:
        """Why the search must end, or "" while it may go on."""
        if self._cancel.is_set():
            return "cancelled"
        return "" if self.remaining_s else "time limit"

    def report(self, stage: str, objective: float | None = None, gap: float | None = None) -> None:
        if self._on_progress:
            self._on_progress(Progress(stage, self.seconds, objective, gap))

    def run(self, work: Callable[[], Answer]) -> Answer:
        """Work on another thread, because Python sees Ctrl-C only between calls into a solver. Ctrl-C cancels."""
        with ThreadPoolExecutor(1) as pool:
            future = pool.submit(work)
            while not future.done():
                try:
                    if self.stopped:
                        self.interrupter.interrupt()
                    wait([future], _POLL_S)
                except KeyboardInterrupt:
                    self._cancel.set()
            return future.result()
