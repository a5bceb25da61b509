"""Picks one year out of a series that holds several."""

from __future__ import annotations

import numpy as np

from ecs_core.case.problems import Source
from ecs_core.case.timeline import Flags, Ints
from ecs_core.case.traces import LONGEST_GAP_MINUTES, Trace, years_later
from ecs_core.importer.dates import MINUTES_A_DAY
from ecs_core.importer.recipe import SeriesError, ask
from ecs_core.importer.repairs import clock_text, usual_step


def one_year(
    clock: Ints, asked: int | None, usual: int | None, heat: Trace | None, source: Source, repairs: list[str]
) -> Flags:
    """Mark the times of the year to use.

    That is the year `asked` for this series, or else the `usual` one of the settings, or else the dates of the heat
    demand.
    """
    first, last = int(clock.min()), int(clock.max())
    a_year_later = f"{int(clock_text(first)[:4]) + 1}{clock_text(first)[4:]}"
    if asked is None and clock_text(last) == a_year_later:
        repairs.append(f"{a_year_later} begins another year, and was left out.")
        return np.asarray(clock < last)
    if asked is None and last - first < 366 * MINUTES_A_DAY:
        return np.ones(len(clock), dtype=bool)
    span = f"This runs from {clock_text(first)} to {clock_text(last)}"
    if year := asked or usual:
        is_in_year = clock.astype("datetime64[m]").astype("datetime64[Y]").astype(np.int64) + 1970 == year
        if not is_in_year.any():
            raise SeriesError(source, f"{span}, so it has nothing for {year}.")
        return np.asarray(is_in_year)
    if heat is not None:
        start, end = heat.starts[[0, -1]].astype(np.int64)
        if first <= start + LONGEST_GAP_MINUTES and end - MINUTES_A_DAY < last:
            # The two may keep different clocks, and long steps show their length only beside their neighbours.
            margin = 0 if heat.utc is None and usual_step(clock) <= 60 else MINUTES_A_DAY
            start -= start % MINUTES_A_DAY
            return np.asarray((clock >= start - margin) & (clock < end + heat.step_minutes + margin))
    example = clock_text(first + MINUTES_A_DAY)[:4]
    advice = f'Choose one with the setting "Year of the series", or end what you ask for with @{example}.'
    years = [str(year) for year in range(int(example), int(clock_text(last - MINUTES_A_DAY)[:4]) + 1)]
    ambiguity = ask(source, f"{span}. Which year is wanted?", "year", years or [example]).ambiguity
    raise SeriesError(source, f"{span}, which is more than a year. {advice}", ambiguity)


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
