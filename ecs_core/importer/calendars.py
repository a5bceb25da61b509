"""Gives dates to a series that has none, or no year of its own, and picks one year out of several."""

from __future__ import annotations

import calendar
from dataclasses import replace

import numpy as np

from ecs_core.case.problems import Source
from ecs_core.case.timeline import Flags, Floats, Ints
from ecs_core.case.traces import LONGEST_GAP_MINUTES, Trace, years_later
from ecs_core.cells.times import MINUTES_A_DAY, calendar_of, days_of
from ecs_core.importer.dates import read_moment
from ecs_core.importer.recipe import Recipe, SeriesError, ask, clock_text, spans_text
from ecs_core.importer.steps import on_steps, usual_gap, usual_step
from ecs_core.importer.times import Times

USUAL_YEAR = 2025
# No measurement is from before this year, so an earlier one only fills the place of a year.
_FIRST_TRUE_YEAR = 1930
_STEPS_OF_A_YEAR = (60, 30, 15, 10, 5, MINUTES_A_DAY)
_DAYS_OF_A_RUN_PERIOD = 5
_DAYS_BEFORE_LEAP_DAY = 31 + 28


def year_of(times: Times) -> int | None:
    """The year in which most of a dated series lies; of several whole ones, the last. None if it has no year."""
    if times.days is None or _has_no_year(times.days):
        return None
    years, counts = np.unique(calendar_of(times.days)[0], return_counts=True)
    return int(years[counts >= 0.95 * counts.max()][-1])


def in_a_year(times: Times, year: int, notes: list[str]) -> Times:
    """Put dates that have no year of their own into this one."""
    assert times.days is not None
    own_years, months, days = calendar_of(times.days)
    cause = "It has no year" if own_years.max() < _FIRST_TRUE_YEAR else "Its months come from different years"
    # A winter goes on from December into the next year.
    years = np.cumsum(np.append(0, np.diff(months) == -11) - np.append(0, np.diff(months) == 11))
    years -= years.min()
    while (is_leap_day := (months == 2) & (days == 29)).any() and not calendar.isleap(year + years[is_leap_day][0]):
        year -= 1
    notes.append(f"{cause}, so it is taken as {year}, with that year's week days.")
    return _without_design_days(replace(times, days=days_of(year + years, months, days)), notes)


def _has_no_year(days: Ints) -> bool:
    """Whether the dates have no true year: it is only a placeholder, or they are a typical year.

    A typical year has each month once, in order, and changes its year only between months.
    """
    years, months, _ = calendar_of(days)
    jumps, changes = np.flatnonzero(np.abs(np.diff(days)) > 300), np.diff(months)
    is_in_order = np.isin(changes[:-1], (0, 1)).all() and np.count_nonzero(changes) <= 12
    return bool(years.max() < _FIRST_TRUE_YEAR or (len(jumps) and is_in_order and changes[jumps].all()))


def _without_design_days(times: Times, notes: list[str]) -> Times:
    """A simulator may print the single days on which it sized the plant before the days that it ran."""
    assert times.days is not None
    starts = np.flatnonzero(~np.isin(np.diff(times.days), (0, 1)) | (np.diff(times.clock) < -120)) + 1
    if not len(starts) or (np.diff(times.clock) < 0).mean() > 0.5:
        return times
    *single, run = np.split(times.days, starts)
    if any(np.ptp(days) for days in single) or np.ptp(run) < _DAYS_OF_A_RUN_PERIOD or len(single) > 12:
        return times
    notes.append(f"Single days before the run were left out, in rows {spans_text(times.rows[: starts[-1]].tolist())}.")
    return times.only(np.arange(starts[-1], len(times.rows)))


def counted_steps(counted: Floats) -> Flags:
    """Mark the rows that are steps. A simulator also prints the moments between them at which something happens."""
    return on_steps(counted, usual_gap(counted) or 1.0, tolerance=0.02) & (np.diff(counted, append=np.inf) > 0)


def undated_step(times: Times, recipe: Recipe) -> int | None:
    """The step that the recipe or a count of time gives, or else the one at which the values make a year."""
    if times.counted is None:
        # An empty line in a bare column is a missing value.
        step, counts = 0, [len(times.rows), int(np.ptp(times.rows)) + 1]
    else:
        step, count = round(usual_gap(times.counted) * times.minutes_a_count), counted_steps(times.counted).sum()
        counts = [count, count - (times.counted[0] * (times.minutes_a_count or 1) % MINUTES_A_DAY == 0)]
    of_a_year = (each for count in counts for each in _STEPS_OF_A_YEAR if count * each / MINUTES_A_DAY in (365, 366))
    return recipe.step_minutes or step or next(of_a_year, None)


def with_dates(times: Times, recipe: Recipe, year: int, heat: Trace | None, at: Source, notes: list[str]) -> Times:
    """Give dates to values that are only in order. `year` is the study's."""
    step = undated_step(times, recipe)
    if times.counted is not None and not (is_a_step := counted_steps(times.counted)).all():
        notes.append(f"{np.count_nonzero(~is_a_step):,} rows lie between the steps, and were left out.")
        times = times.only(is_a_step)
    positions = np.arange(len(times.rows))
    if step and times.counted is None and (np.ptp(times.rows) + 1) * step / MINUTES_A_DAY in (365, 366):
        positions = positions if len(positions) * step / MINUTES_A_DAY == 365 else times.rows - times.rows[0]
    if not step and heat is not None and len(positions) == len(heat.values):
        step = heat.step_minutes
    if not step:
        doubt = f"This has no dates, and its {len(positions):,} values are not a year of hours or of shorter steps."
        answers = [str(each) for each in (60, 30, 15, 1440) if len(positions) * each <= 366 * MINUTES_A_DAY]
        raise ask(at, f"{doubt} How many minutes is each step?", "step_minutes", answers or ["60"])
    first = 0 if times.counted is None else round(times.counted[0] * times.minutes_a_count)
    begins_a_day = (
        times.counted is not None and (first % MINUTES_A_DAY if times.minutes_a_count else times.counted[0]) == 0
    )
    if begins_a_day and len(positions) > 1 and positions[-1] * step % MINUTES_A_DAY == 0 and step < MINUTES_A_DAY:
        notes.append(f"Row {times.rows[0] + 1} is the state before the first step, and was left out.")
        times, positions = times.only(positions[1:]), positions[:-1]
    minutes = positions * step
    is_part_of_a_year = minutes[-1] + step < 365 * MINUTES_A_DAY
    if recipe.first_time:
        clock = _first_time(recipe, at) + minutes
    elif heat is not None and is_part_of_a_year and len(positions) * step == len(heat.values) * heat.step_minutes:
        clock = heat.starts[0].astype(np.int64) + minutes
    else:
        # A count that begins one step into a day gives the end of each step.
        gives_ends = times.minutes_a_count and (first - step) % MINUTES_A_DAY == 0
        clock = _from_new_year(minutes + (first - step if gives_ends else first), step, year)
    notes.append(f"It has no dates, so it is taken as steps of {step} minutes from {clock_text(int(clock[0]))}.")
    return replace(times, days=clock // MINUTES_A_DAY, minutes=clock % MINUTES_A_DAY)


def _first_time(recipe: Recipe, at: Source) -> int:
    if (first := read_moment(recipe.first_time)) is None or first.day_first is None or first[0] != first[1]:
        raise SeriesError(at, f'"{recipe.first_time}" is not a first time such as 2025-10-01 00:00.')
    return first.day_first * MINUTES_A_DAY + first.minute


def _from_new_year(minutes: Ints, step: int, year: int) -> Ints:
    """Count the minutes from 1 January. A series of 365 days skips 29 February, and one of 366 needs a leap year."""
    has_leap_day = minutes[-1] + step > 365 * MINUTES_A_DAY
    while has_leap_day and not calendar.isleap(year):
        year -= 1
    if calendar.isleap(year) and not has_leap_day:
        minutes = np.where(minutes >= _DAYS_BEFORE_LEAP_DAY * MINUTES_A_DAY, minutes + MINUTES_A_DAY, minutes)
    return np.asarray(np.datetime64(f"{year}-01-01", "m").astype(np.int64) + minutes)


def _a_year_on(minute: int, years: int = 1) -> int:
    return int(years_later(np.array([minute]).astype("datetime64[m]"), years).astype(np.int64)[0])


def one_year(clock: Ints, recipe: Recipe, usual: int | None, heat: Trace | None, at: Source, notes: list[str]) -> Flags:
    """Mark the times to use: the recipe's twelve months, or else the `usual` year, or else the heat demand's dates."""
    first, last, is_asked = int(clock.min()), int(clock.max()), recipe.year or recipe.first_time
    if not is_asked and last == _a_year_on(first):
        notes.append(f"{clock_text(last)} begins another year, and was left out.")
        return np.asarray(clock < last)
    if not is_asked and last - first < 366 * MINUTES_A_DAY:
        return np.ones(len(clock), dtype=bool)
    span, year = f"This runs from {clock_text(first)} to {clock_text(last)}", recipe.year or usual
    if recipe.first_time or year:
        start = _first_time(recipe, at) if recipe.first_time else int(days_of(year or 0, 1, 1)) * MINUTES_A_DAY
        if not (is_in_year := (clock >= start) & (clock < _a_year_on(start))).any():
            raise SeriesError(at, f"{span}, so it has nothing for {recipe.first_time or year}.")
        return np.asarray(is_in_year)
    if heat is not None:
        start, end = heat.starts[[0, -1]].astype(np.int64)
        if first <= start + LONGEST_GAP_MINUTES and end - MINUTES_A_DAY < last:
            # The two may keep different clocks, and long steps show their length only beside their neighbours.
            margin = 0 if heat.utc is None and usual_step(clock) <= 60 else MINUTES_A_DAY
            start -= start % MINUTES_A_DAY
            return np.asarray((clock >= start - margin) & (clock < end + heat.step_minutes + margin))
    raise _which_year(first, last + usual_step(clock), heat, f"{span}, which is more than a year.", at)


def _which_year(first: int, end: int, heat: Trace | None, doubt: str, at: Source) -> SeriesError:
    """Offer the calendar years that would serve or, if none would, the twelve months that would."""
    low, high = calendar_of(np.array([first, end]) // MINUTES_A_DAY)[0].tolist()
    start, length = (0, 365) if heat is None else (int(heat.starts[0].astype(np.int64)), heat.days)
    starts = [_a_year_on(start, year - int(clock_text(start)[:4])) for year in range(low, high + 1)]
    starts = [
        each
        for each in starts
        if first - LONGEST_GAP_MINUTES <= each <= end + LONGEST_GAP_MINUTES - length * MINUTES_A_DAY
    ]
    if starts and clock_text(start)[:4] == clock_text(start + int(length * MINUTES_A_DAY) - 1)[:4]:
        years = [clock_text(each)[:4] for each in starts]
        more = f'Or use the setting "Year of the series", or end what you ask for with @{years[0]}.'
        return ask(at, f"{doubt} Which year is wanted?", "year", years, more)
    if heat is None:
        months = (days_of(low, np.arange(1, 37), 1) * MINUTES_A_DAY).tolist()
        starts = [each for each in months if first <= each and _a_year_on(each) <= end][::-1]
        midnight = first + -first % MINUTES_A_DAY
        starts = starts or [midnight if _a_year_on(midnight) <= end else first]
    if not starts:
        return SeriesError(at, f"{doubt} No year of it has all the dates of the heat demand.")
    return ask(at, f"{doubt} When do the twelve months to take begin?", "first_time", list(map(clock_text, starts)))


def within_the_study(clock: Ints, step: int, heat: Trace) -> Flags:
    """Leaves out the stretches that long gaps part from the heat demand's dates, in its own year or the nearest."""
    stretch = np.cumsum(np.diff(clock, prepend=clock[0]) > max(step, 60) + LONGEST_GAP_MINUTES)
    first, last = heat.starts[[0, -1]]
    years_apart = round((int(np.median(clock)) - int(first.astype(np.int64))) / (365.25 * MINUTES_A_DAY))
    for years in (0, years_apart, years_apart - 1):
        start, end = years_later(np.array([first, last]), years).astype(np.int64)
        if (is_inside := (clock >= start) & (clock <= end)).any():
            return np.isin(stretch, stretch[is_inside])
    return np.ones(len(clock), dtype=bool)
