"""Progress, the time limit and cancelling."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from _typeshed import SupportsWrite

Answer = TypeVar("Answer")

_POLL_S = 0.1
_GRACE_S = 4.0
# A piece of work that the answer cannot do without gets this long, even after the time limit.
_LEAST_PART_S = 5.0


@dataclass(frozen=True)
class Progress:
    """`objective` and `gap` are None until there is a first answer."""

    stage: str
    seconds: float
    objective: float | None = None
    gap: float | None = None
    # Of many runs: how many are done, and how many there are so far.
    runs: tuple[int, int] | None = None

    def __str__(self) -> str:
        best = "" if self.objective is None else f", best so far {self.objective:,.0f}"
        runs = "" if self.runs is None else ": {} of {} runs done".format(*self.runs)
        gap = "" if self.gap is None else ", gap over 100%" if self.gap > 1 else f", gap {self.gap:.2%}"
        return self.stage + runs + best + gap


@dataclass(frozen=True)
class Records:
    """What a run leaves for someone who wants to follow it: a line for each round, and the program as an MPS file."""

    log: SupportsWrite[str] | None = None
    save_model: Callable[[bytes], None] | None = None


class Monitor:
    def __init__(
        self,
        time_limit_s: float,
        on_progress: Callable[[Progress], None] | None = None,
        cancel: threading.Event | None = None,
        records: Records | None = None,
    ) -> None:
        self.records = records or Records()
        self._started = time.monotonic()
        self._limit_s = time_limit_s
        self._on_progress = on_progress
        self._cancel = cancel or threading.Event()
        self._given_up = threading.Event()
        self._interrupts: list[Callable[[], object]] = []
        self._lock, self._reporting = threading.Lock(), threading.Lock()
        self._was_pressed = False
        self._cancelled_s: float | None = None
        self._stage = ""

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def share_of_time(self) -> float:
        return self.seconds / self._limit_s

    @property
    def _is_cancelled(self) -> bool:
        return self._cancel.is_set() or self._given_up.is_set()

    def give_up(self) -> None:
        """Cancel this work and its parts, and no other."""
        self._given_up.set()

    @property
    def stopped(self) -> str:
        """Why the search must end, or "" while it may go on."""
        if self._is_cancelled:
            return "cancelled"
        return "" if self.seconds < self._limit_s else "time limit"

    @property
    def is_overdue(self) -> bool:
        """Whether it was stopped so long ago that even the work for a first answer must be given up."""
        if self._is_cancelled and self._cancelled_s is None:
            self._cancelled_s = self.seconds
        return self.seconds > min(self._limit_s, self._cancelled_s or self._limit_s) + _GRACE_S

    def with_more_time(self, seconds: float) -> Monitor:
        """Itself, with its time limit set this far ahead."""
        self._limit_s = self.seconds + seconds
        return self

    def part(self, share: float, title: str = "") -> Monitor:
        """One for a piece of the work, with this share of the time that is left. A cancel stops both."""
        begun_s = self.seconds

        def report(progress: Progress) -> None:
            if self._on_progress:
                stage = f"{title}: {progress.stage}" if title else progress.stage
                self._on_progress(replace(progress, stage=stage, seconds=begun_s + progress.seconds))

        self.log(title)
        # The first piece has the program that is worth writing to a file.
        records, self.records = self.records, Records(self.records.log)
        limit_s = max(share * (self._limit_s - begun_s), _LEAST_PART_S)
        part = Monitor(limit_s, report if self._on_progress else None, self._cancel, records)
        part._given_up = self._given_up
        return part

    def beside(self) -> Monitor:
        """One for work on another thread, which has the same time and reports nothing."""
        return Monitor(max(self._limit_s - self.seconds, _LEAST_PART_S), cancel=self._cancel)

    @contextmanager
    def saving_no_model(self) -> Iterator[None]:
        """For a side run, whose program must not take the place of the one that was asked for."""
        records, self.records = self.records, Records(self.records.log)
        try:
            yield
        finally:
            self.records = records

    def is_pressed(self, share_needed: float) -> bool:
        """Whether work that needs this share of the time limit must be cut short."""
        self._was_pressed |= share_needed > 1
        return share_needed > 1 or bool(self.stopped)

    @property
    def cut_short_by(self) -> str:
        """As `stopped`, but also if the time limit only hurried the work."""
        return self.stopped or ("time limit" if self._was_pressed else "")

    def log(self, line: str) -> None:
        if self.records.log:
            with self._reporting:
                self.records.log.write(f"{self.seconds:7.2f} s  {line}\n")

    def report(self, stage: str, objective: float | None = None, gap: float | None = None) -> None:
        if stage != self._stage:
            self._stage = stage
            self.log(stage)
        if self._on_progress:
            with self._reporting:
                self._on_progress(Progress(stage, self.seconds, objective, gap))

    @property
    def is_watched(self) -> bool:
        return self._on_progress is not None

    @contextmanager
    def stopping(self, interrupt: Callable[[], object]) -> Iterator[None]:
        """Within this, a stop calls `interrupt`: again and again, as a solver that has not begun does not hear it."""
        with self._lock:
            self._interrupts.append(interrupt)
        try:
            yield
        finally:
            with self._lock:
                self._interrupts.remove(interrupt)

    def _interrupt_all(self) -> None:
        with self._lock:
            for interrupt in self._interrupts:
                interrupt()

    def run(self, work: Callable[[], Answer]) -> Answer:
        """Work on another thread, because Python sees Ctrl-C only between calls into a solver. Ctrl-C cancels."""
        with ThreadPoolExecutor(1) as pool:
            future = pool.submit(work)
            while not future.done():
                try:
                    if self.is_overdue or self.stopped:
                        self._interrupt_all()
                    wait([future], _POLL_S)
                except KeyboardInterrupt:
                    self._cancel.set()
            return future.result()
