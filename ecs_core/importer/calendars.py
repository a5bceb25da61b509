"""Gives dates to a series that has none, or that has no year of its own."""

from __future__ import annotations

import calendar
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ecs_core.case.measures import measure
from ecs_core.case.problems import Source
from ecs_core.case.timeline import Floats, Ints
from ecs_core.case.traces import Trace
from ecs_core.importer.calendar_parts import is_hinted
from ecs_core.importer.contents import Kind
from ecs_core.importer.dates import MINUTES_A_DAY, read_moment
from ecs_core.importer.layout import SeriesTable, bare
from ecs_core.importer.recipe import Recipe, SeriesError, ask
from ecs_core.importer.repairs import clock_text, spans_text
from ecs_core.importer.stamps import Times
from ecs_core.importer.units import bracketed

USUAL_YEAR = 2025
# No measurement is from before this year, so an earlier one only fills the place of a year.
_FIRST_TRUE_YEAR = 1930
_STEPS_OF_A_YEAR = (60, 30, 15, 10, 5, MINUTES_A_DAY)
_MINUTES_IN = {"h": 60.0, "s": 1 / 60, "day": 1440.0}
_DAYS_OF_A_RUN_PERIOD = 5
_DAYS_BEFORE_LEAP_DAY = 31 + 28


@dataclass(frozen=True)
class Counter:
    """A column that counts the time since a simulation began. `step_minutes` is None if its unit is not known."""

    column: int
    step_minutes: int | None
    first_minute: int
    begins_at_zero: bool
    # These are the positions of the rows that lie between steps.
    events: Sequence[int] = ()


@dataclass(frozen=True)
class Placed:
    times: Times
    notes: tuple[str, ...] = ()
    # A typical year holds for the same dates of any year.
    is_typical: bool = False


def find_counter(table: SeriesTable, columns: Sequence[int]) -> Counter | None:
    """Find a column that counts time by rising evenly. A table's only column of numbers is taken for the values."""
    figures = [column for column, kind in table.kinds.items() if kind is Kind.NUMBER]
    for column in (each for each in columns[:4] if each in figures and len(figures) > 1 and len(table.rows) > 2):
        try:
            counted = np.array([text.replace(",", ".") for text in table.texts(column)], dtype=float)
        except ValueError:
            continue
        if not np.isfinite(counted).all():
            continue
        rise = float(np.median(np.diff(counted)))
        if not (rise > 0 and (np.diff(counted) >= 0).all()):
            continue
        # A simulator also prints the moments between its steps at which something happens.
        steps = (counted - counted[0]) / rise
        is_on_a_step = (np.abs(steps - steps.round()) < 0.02) & (np.diff(counted, append=np.inf) > 0)
        is_even = np.array_equal(steps[is_on_a_step].round(), np.arange(is_on_a_step.sum()))
        if is_even and is_on_a_step.mean() > 0.8:
            return replace(_counter(table, column, counted, rise), events=np.flatnonzero(~is_on_a_step).tolist())
    return None


def _counter(table: SeriesTable, column: int, counted: Floats, rise: float) -> Counter:
    title = table.titles[column]
    words = [title.unit, *bracketed(title.own), *re.split(r"[\s_/]+", title.own)[::-1]]
    units = [_MINUTES_IN.get(found.unit) for word in words if word and (found := measure(word))]
    a_unit = next(filter(None, units), None)
    if a_unit is None and any(word.lower() in ("min", "minute", "minutes") for word in words):
        a_unit = 1.0
    if a_unit is None and (is_hinted(table, column, "hour") or bare(title.own) in ("hoy", "hourofyear")):
        a_unit = 60.0
    # No other unit gives so long a step.
    a_unit = a_unit or (_MINUTES_IN["s"] if rise >= 300 else None)
    step = round(rise * a_unit) if a_unit else 0
    if not a_unit or not 1 <= step <= MINUTES_A_DAY or not 0 <= counted[0] * a_unit < 366 * MINUTES_A_DAY:
        return Counter(column, None, 0, counted[0] == 0)
    # A count that begins one step into a day gives the end of each step.
    first = round(counted[0] * a_unit)
    gives_ends = (first - step) % MINUTES_A_DAY == 0
    return Counter(column, step, first - step if gives_ends else first, first % MINUTES_A_DAY == 0)


def year_of(times: Times) -> int | None:
    """The year in which most of a dated series lies; of several whole ones, the last. None if it has no year."""
    if times.days is None or _has_no_year(times.days):
        return None
    years, counts = np.unique(_years(times.days), return_counts=True)
    return int(years[counts >= 0.95 * counts.max()][-1])


def placed(times: Times, counter: Counter | None, recipe: Recipe, year: int, heat: Trace | None, at: Source) -> Placed:
    """Give dates to times that have none, or that have no year of their own. `year` is the study's."""
    if times.days is None:
        return _counted(times, counter, recipe, year, heat, at)
    if not _has_no_year(times.days):
        return Placed(times)
    cause = "It has no year" if _years(times.days).max() < _FIRST_TRUE_YEAR else "Its months come from different years"
    months, days = _months_and_days(times.days)
    # A winter goes on from December into the next year.
    years = np.cumsum(np.append(0, np.diff(months) == -11) - np.append(0, np.diff(months) == 11))
    years -= years.min()
    if (is_leap_day := (months == 1) & (days == 28)).any():
        while not calendar.isleap(year + int(years[is_leap_day][0])):
            year -= 1
    dates = ((year + years - 1970) * 12 + months).astype("datetime64[M]").astype("datetime64[D]") + days
    times, notes = _without_design_days(replace(times, days=dates.astype(np.int64)))
    return Placed(times, (f"{cause}, so it is taken as {year}, with that year's week days.", *notes), is_typical=True)


def _years(days: Ints) -> Ints:
    return days.astype("datetime64[D]").astype("datetime64[Y]").astype(np.int64) + 1970


def _months_and_days(days: Ints) -> tuple[Ints, Ints]:
    """The month of each day and its day of the month, both counted from 0."""
    months = days.astype("datetime64[D]").astype("datetime64[M]")
    return months.astype(np.int64) % 12, days - months.astype("datetime64[D]").astype(np.int64)


def _has_no_year(days: Ints) -> bool:
    """Whether the dates have no true year: it is only a placeholder, or they are a typical year.

    A typical year has each month once, in order, and changes its year only between months.
    """
    if _years(days).max() < _FIRST_TRUE_YEAR:
        return True
    jumps = np.flatnonzero(np.abs(np.diff(days)) > 300)
    months, _ = _months_and_days(days)
    changes = np.diff(months)
    is_in_order = np.isin(changes[:-1], (0, 1)).all() and np.count_nonzero(changes) <= 12
    return bool(len(jumps) and is_in_order and changes[jumps].all())


def _without_design_days(times: Times) -> tuple[Times, tuple[str, ...]]:
    """A simulator may print the single days on which it sized the plant before the days that it ran."""
    assert times.days is not None
    starts = np.flatnonzero(~np.isin(np.diff(times.days), (0, 1)) | (np.diff(times.clock) < -120)) + 1
    if not len(starts) or (np.diff(times.clock) < 0).mean() > 0.5:
        return times, ()
    *single, run = np.split(times.days, starts)
    if any(np.ptp(days) for days in single) or np.ptp(run) < _DAYS_OF_A_RUN_PERIOD or len(single) > 12:
        return times, ()
    note = f"Single days before the run were left out, in rows {spans_text(times.rows[: starts[-1]].tolist())}."
    return times.only(np.arange(starts[-1], len(times.rows))), (note,)


def _counted(
    times: Times, counter: Counter | None, recipe: Recipe, year: int, heat: Trace | None, at: Source
) -> Placed:
    notes = []
    if counter and counter.events:
        notes.append(f"{len(counter.events):,} rows lie between the steps, and were left out.")
        times = times.only(np.delete(np.arange(len(times.rows)), counter.events))
    positions = np.arange(len(times.rows))
    step = recipe.step_minutes or (counter and counter.step_minutes) or _step_of_a_year(len(positions), counter)
    if not step and _step_of_a_year(int(times.rows[-1] - times.rows[0]) + 1, None):
        # An empty line in a bare column is a missing value.
        positions = times.rows - times.rows[0]
        step = _step_of_a_year(int(positions[-1]) + 1, None)
    if not step and heat is not None and len(positions) == len(heat.values):
        step = heat.step_minutes
    if not step:
        doubt = f"This has no dates, and its {len(positions):,} values are not a year of hours or of shorter steps."
        raise ask(at, f"{doubt} How many minutes is each step?", "step_minutes", ["60", "30", "15", "1440"])
    if counter and counter.begins_at_zero and (len(positions) - 1) * step % MINUTES_A_DAY == 0 and step < MINUTES_A_DAY:
        notes.append(f"Row {times.rows[0] + 1} is the state before the first step, and was left out.")
        times, positions = times.only(positions[1:]), positions[:-1]
    minutes = positions * step
    is_whole_year = minutes[-1] + step >= 365 * MINUTES_A_DAY
    if recipe.first_time:
        if (first := read_moment(recipe.first_time)) is None or first.day_first is None or first[0] != first[1]:
            raise SeriesError(at, f'"{recipe.first_time}" is not a first time such as 2025-10-01 00:00.')
        clock = first.day_first * MINUTES_A_DAY + first.minute + minutes
    elif heat is not None and not is_whole_year and len(positions) * step == len(heat.values) * heat.step_minutes:
        clock = heat.starts[0].astype(np.int64) + minutes
    else:
        clock = _from_new_year(minutes + (counter.first_minute if counter else 0), step, year)
    notes.insert(0, f"It has no dates, so it is taken as steps of {step} minutes from {clock_text(int(clock[0]))}.")
    dated = replace(times, days=clock // MINUTES_A_DAY, minutes=clock % MINUTES_A_DAY, are_ends=False)
    return Placed(dated, tuple(notes), is_typical=not recipe.first_time and bool(is_whole_year))


def _step_of_a_year(count: int, counter: Counter | None) -> int | None:
    counts = (count, count - 1) if counter and counter.begins_at_zero else (count,)
    fitting = (s for each in counts for s in _STEPS_OF_A_YEAR if each * s in (365 * MINUTES_A_DAY, 366 * MINUTES_A_DAY))
    return next(fitting, None)


def _from_new_year(minutes: Ints, step: int, year: int) -> Ints:
    """Count the minutes from 1 January. A series of 365 days skips 29 February, and one of 366 needs a leap year."""
    has_leap_day = minutes[-1] + step > 365 * MINUTES_A_DAY
    while has_leap_day and not calendar.isleap(year):
        year -= 1
    if calendar.isleap(year) and not has_leap_day:
        minutes = np.where(minutes >= _DAYS_BEFORE_LEAP_DAY * MINUTES_A_DAY, minutes + MINUTES_A_DAY, minutes)
    return np.asarray(np.datetime64(f"{year}-01-01", "m").astype(np.int64) + minutes)
