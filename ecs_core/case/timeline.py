"""Time as the model sees it: steps, grouped in cycles that each occur some number of times a year."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecs_core.case.calendar import EVERY_DAY
from ecs_core.case.problems import Source

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.signedinteger[Any]]
Flags = NDArray[np.bool_]


class Form(StrEnum):
    BANDS = "bands"
    TYPICAL_DAYS = "typical days"
    SERIES = "series"


@dataclass(frozen=True)
class Cycle:
    """A typical day, or a whole series."""

    name: str
    occurrences: float
    source: Source
    season: str = ""
    day_type: str = ""
    days_of_week: frozenset[int] = EVERY_DAY
    months: frozenset[int] | None = None
    # This is the cycle's year in a plan, counted from 0.
    year: int = 0


@dataclass(frozen=True, eq=False)
class Calendar:
    dates: NDArray[np.datetime64]
    # For each date, this has the number of the typical day that stands for it.
    cycle: Ints


@dataclass(frozen=True, eq=False)
class Timeline:
    """The time steps of a study. The steps of a cycle are consecutive and in order."""

    form: Form
    cycles: tuple[Cycle, ...]
    cycle: Ints
    hours: Floats
    # Each step begins at this time of day. It is NaN for a band that has only a name.
    clock_h: Floats
    labels: tuple[str, ...]
    # There is one source for each step, or one for them all.
    sources: tuple[Source, ...]
    # Only a dated series has these: the local date and time at which each step begins.
    dates: NDArray[np.datetime64] | None = None
    # Only a reduced series has a calendar, which lists its days in order.
    calendar: Calendar | None = None

    def __len__(self) -> int:
        return len(self.hours)

    @property
    def wraps(self) -> bool:
        """Whether each cycle follows itself, as a typical day does. A series instead begins with every unit off."""
        return self.form is not Form.SERIES

    @cached_property
    def occurrences(self) -> Floats:
        return np.array([cycle.occurrences for cycle in self.cycles])[self.cycle]

    @cached_property
    def hours_a_year(self) -> Floats:
        return self.hours * self.occurrences

    @cached_property
    def first(self) -> Ints:
        """The first step of each cycle."""
        return np.searchsorted(self.cycle, np.arange(len(self.cycles)))

    @cached_property
    def last(self) -> Ints:
        return np.asarray(np.append(self.first[1:], len(self)) - 1)

    @cached_property
    def opens(self) -> Flags:
        return np.asarray(np.arange(len(self)) == self.first[self.cycle])

    @cached_property
    def begins_h(self) -> Floats:
        """Hours from the start of its cycle to the start of each step."""
        elapsed = np.cumsum(self.hours) - self.hours
        return np.asarray(elapsed - elapsed[self.first[self.cycle]])

    @cached_property
    def cycle_h(self) -> Floats:
        """The length of each step's cycle."""
        return np.asarray(np.bincount(self.cycle, self.hours)[self.cycle], dtype=float)

    @cached_property
    def ends_day(self) -> Flags:
        """Whether each step reaches midnight. Where bands have no times, the last step of each typical day does."""
        is_last = np.arange(len(self)) == self.last[self.cycle]
        return np.asarray(np.where(np.isnan(self.clock_h), is_last, self.clock_h + self.hours > 24 - 1e-6))

    @cached_property
    def day_begins(self) -> Ints:
        """The first step of each step's day."""
        begins = self.opens if self.wraps else np.append(True, self.ends_day[:-1])
        return np.asarray(np.maximum.accumulate(np.where(begins, np.arange(len(self)), 0)))

    @cached_property
    def day_of_week(self) -> Ints:
        """The day of the week of each step of a series, with Monday as 0. Day 0 of numpy's calendar was a Thursday."""
        assert self.dates is not None
        return np.asarray((self.dates.astype("datetime64[D]").astype(np.int64) + 3) % 7)

    @cached_property
    def month(self) -> Ints:
        """The month of each step of a series, with January as 1."""
        assert self.dates is not None
        return np.asarray(self.dates.astype("datetime64[M]").astype(np.int64) % 12 + 1)

    def earlier(self, steps_back: int) -> tuple[Ints, Flags]:
        """For each step, the step that lies `steps_back` before it in its cycle, and whether there is one."""
        first = self.first[self.cycle]
        length = self.last[self.cycle] - first + 1
        position = np.arange(len(self)) - first - steps_back
        return first + position % length, (position >= 0) | self.wraps

    def describe(self, step: int) -> str:
        label = self.labels[step]
        return f"{self.cycles[self.cycle[step]].name}, {label}" if self.wraps else label


def one_after_another(years: Sequence[Timeline]) -> Timeline:
    if len(years) == 1:
        return years[0]
    firsts = np.cumsum([0, *(len(each.cycles) for each in years)])
    return Timeline(
        years[0].form,
        tuple(replace(cycle, year=year) for year, each in enumerate(years) for cycle in each.cycles),
        np.concatenate([each.cycle + first for each, first in zip(years, firsts, strict=False)]),
        np.concatenate([each.hours for each in years]),
        np.concatenate([each.clock_h for each in years]),
        tuple(label for each in years for label in each.labels),
        years[0].sources[:1],
    )
