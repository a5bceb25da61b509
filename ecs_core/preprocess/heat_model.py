"""A building's heat demand from the outdoor temperature and the time of week, after Sansom's section 3.1."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ecs_core.case.case import Case
from ecs_core.case.measures import HOURS_A_DAY
from ecs_core.case.network import Shape
from ecs_core.case.timeline import Floats, Timeline

CUT_OFF_C = 15.5
LEAST_DAYS_A_LINE = 3
_QUARTERS = 4 * HOURS_A_DAY


@dataclass(frozen=True)
class TwoLines:
    """A day's heat against its mean temperature. Each line is (slope, value at 0 C)."""

    heating: tuple[float, float]
    warm: tuple[float, float]

    def at(self, mean_c: Floats) -> Floats:
        return np.where(mean_c < CUT_OFF_C, np.polyval(self.heating, mean_c), np.polyval(self.warm, mean_c)).clip(0.0)


def fitted(mean_c: Floats, heat: Floats) -> TwoLines | None:
    """Fit both lines by least squares, or return None if too few days are cold.

    With too few warm days, their line is level from the cut-off.
    """
    is_warm = mean_c >= CUT_OFF_C

    def line(days: np.ndarray) -> tuple[float, float] | None:
        if len(np.unique(mean_c[days])) < LEAST_DAYS_A_LINE:
            return None
        slope, at_0 = np.polyfit(mean_c[days], heat[days], 1)
        return float(slope), float(at_0)

    heating = line(~is_warm)
    if heating is None:
        return None
    return TwoLines(heating, line(is_warm) or (0.0, float(np.polyval(heating, CUT_OFF_C))))


def history_of(case: Case) -> tuple[Floats, Floats]:
    return np.array([day.temperature_c for day in case.history]), np.array([day.heat_mwh for day in case.history])


def lines_of(case: Case) -> TwoLines | None:
    if case.history:
        return fitted(*history_of(case))
    settings = case.settings
    return TwoLines((-settings.heating_slope, settings.heating_at_0), (-settings.warm_slope, settings.warm_at_0))


def daily_mean(values: Floats, timeline: Timeline) -> Floats:
    """For each step, the mean over its day."""
    day = timeline.cycle
    if timeline.dates is not None:
        day = np.unique(timeline.dates.astype("datetime64[D]"), return_inverse=True)[1]
    return np.asarray((np.bincount(day, values * timeline.hours) / np.bincount(day, timeline.hours))[day])


def week_shape(rows: Sequence[Shape], timeline: Timeline) -> Floats:
    """The mean level in each step. Hours that no row covers have the level 1."""
    week, clock_h = np.ones((7, _QUARTERS)), (np.arange(_QUARTERS) + 0.5) / 4
    for row in rows:
        days = sorted(row.days.numbers or ()) if row.days else list(range(7))
        quarters = np.flatnonzero(row.hours.holds(clock_h)) if row.hours else np.arange(_QUARTERS)
        week[np.ix_(np.array(days, dtype=int), quarters)] = row.level
    # The sum goes twice round the clock, because a band may run past midnight.
    so_far = np.hstack([np.zeros((7, 1)), np.tile(week, 2).cumsum(axis=1) / 4])
    is_timed, edges = ~np.isnan(timeline.clock_h), np.arange(2 * _QUARTERS + 1) / 4
    start, length = np.nan_to_num(timeline.clock_h), np.where(is_timed, timeline.hours, HOURS_A_DAY)
    by_day = np.array([np.interp(start + length, edges, day) - np.interp(start, edges, day) for day in so_far]) / length
    if timeline.dates is not None:
        return np.asarray(by_day[timeline.day_of_week, np.arange(len(timeline))])
    days_of_cycles = np.array([[day in cycle.days_of_week for cycle in timeline.cycles] for day in range(7)])
    stands_for = days_of_cycles[:, timeline.cycle]
    return np.asarray((by_day * stands_for).sum(axis=0) / stands_for.sum(axis=0))
