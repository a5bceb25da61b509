"""Parts of a day and of a week."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecs_core.case.measures import HOURS_A_DAY

# Days of the week count from Monday, 0.
WEEK_DAYS = frozenset(range(5))
WEEKEND = frozenset({5, 6})
EVERY_DAY = WEEK_DAYS | WEEKEND


@dataclass(frozen=True)
class Part:
    """A part of the year, week or day as it was typed.

    Text that cannot be read as times may still name a season, day or band.
    """

    text: str

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Months(Part):
    numbers: frozenset[int] | None = None


@dataclass(frozen=True)
class Days(Part):
    numbers: frozenset[int] | None = None


@dataclass(frozen=True)
class Dates(Part):
    # Each span is its first and last day, as 100 x month + day, and may run past the new year.
    spans: tuple[tuple[int, int], ...] | None = None

    def holds(self, dates: NDArray[np.datetime64]) -> NDArray[np.bool_]:
        months = dates.astype("datetime64[M]")
        day = 100 * (months.astype(np.int64) % 12 + 1) + (dates.astype("datetime64[D]") - months).astype(np.int64) + 1
        inside = np.zeros(dates.shape, dtype=bool)
        for first, last in self.spans or ():
            inside |= (day >= first) & (day <= last) if first <= last else (day >= first) | (day <= last)
        return inside


@dataclass(frozen=True)
class Hours(Part):
    # Each span is (start, length) in hours, and may run past midnight.
    spans: tuple[tuple[float, float], ...] | None = None

    def holds(self, clock_h: NDArray[np.floating[Any]]) -> NDArray[np.bool_]:
        inside = np.zeros(clock_h.shape, dtype=bool)
        for start, length in self.spans or ():
            inside |= (clock_h - start) % HOURS_A_DAY < length
        return inside

    def overlaps(self, clock_h: NDArray[np.floating[Any]], length_h: NDArray[np.floating[Any]]) -> NDArray[np.bool_]:
        """Whether any part of each step lies in these hours."""
        tolerance_h = 1e-6
        touched = self.holds(clock_h + tolerance_h)
        for start, _ in self.spans or ():
            touched |= (start - clock_h) % HOURS_A_DAY < length_h - tolerance_h
        return touched
