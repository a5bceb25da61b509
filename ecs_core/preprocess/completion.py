"""A heat demand for part of a year, carried on through a year of air temperature."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ecs_core.case.measures import HOURS_A_DAY
from ecs_core.case.problems import Findings, Source
from ecs_core.case.series import AIR_TEMPERATURE
from ecs_core.case.traces import LEAST_YEAR_DAYS, Trace, aligned, stamp_text
from ecs_core.preprocess.heat_model import CUT_OFF_C, fitted

_LEAST_DAYS = 28
_MINUTES_A_DAY = 60 * HOURS_A_DAY


def completed(heat: Trace, air: Trace | None, asked_at: Source, findings: Findings) -> Trace:
    """Fill a part of a year out to a whole one.

    A missing day takes its heat from two lines that are fitted to the daily mean temperature, and its shape from the
    mean of the measured days.
    """
    if heat.days >= LEAST_YEAR_DAYS:
        findings.note_idle(asked_at, "Complete the year has no effect: the heat demand covers a year.")
        return heat
    if air is None or air.days < LEAST_YEAR_DAYS:
        findings.refuse(asked_at, f'This needs a whole year of "{AIR_TEMPERATURE} [°C]".')
        return heat
    year = _year_around(heat, air)
    if (air_c := aligned(air, year, findings)) is None:
        return heat
    steps_a_day = _MINUTES_A_DAY // heat.step_minutes
    measured = np.full(len(year.starts), np.nan)
    # The hour that the clocks repeat keeps one of its two values, and the hour that they skip is estimated.
    measured[np.searchsorted(year.starts, heat.starts).clip(max=len(measured) - 1)] = heat.values
    by_day, mean_c = measured.reshape(-1, steps_a_day), air_c.values.reshape(-1, steps_a_day).mean(axis=1)
    is_whole = ~np.isnan(by_day).any(axis=1)
    lines = fitted(mean_c[is_whole], by_day[is_whole].mean(axis=1)) if is_whole.sum() >= _LEAST_DAYS else None
    if lines is None or lines.heating[0] >= 0:
        advice = f"This needs {_LEAST_DAYS} whole days of heat demand at least, with more heat on the colder ones."
        findings.refuse(asked_at, advice)
        return heat
    shape = by_day[is_whole].mean(axis=0) / by_day[is_whole].mean()
    values = np.where(np.isnan(measured), np.outer(lines.at(mean_c), shape).ravel(), measured)
    error = np.std(lines.at(mean_c[is_whole]) - by_day[is_whole].mean(axis=1)) / by_day[is_whole].mean()
    has_summer = (mean_c[is_whole] >= CUT_OFF_C).any()
    no_summer = "" if has_summer else f" No day above {CUT_OFF_C:g} °C was measured, so summer is the least certain."
    first, last = stamp_text(heat.starts[[0, -1]])
    mwh, estimated = values.sum() * heat.step_minutes / 60, values[np.isnan(measured)].sum() / values.sum()
    findings.note(
        asked_at,
        f"The heat demand is measured from {first} to {last}, and otherwise estimated from the weather: "
        f"{estimated:.0%} "
        f"of {mwh:,.0f} MWh a year. On the measured days, the estimate's typical error is {error:.1%}.{no_summer}",
    )
    return replace(year, values=values, is_estimated=np.isnan(measured))


def _year_around(heat: Trace, air: Trace) -> Trace:
    """A year of zeros at the heat demand's step.

    It is the first of these that holds the measured heat: the temperature's year, the calendar year, or the year from
    the first measured day.
    """
    first, last = heat.starts[[0, -1]].astype("datetime64[D]")
    choices = (air.starts[0] + np.timedelta64(12, "h")).astype("datetime64[D]"), first.astype("datetime64[Y]"), first

    def year_on(day: np.datetime64) -> np.datetime64:
        month = day.astype("datetime64[M]")
        return np.datetime64((month + np.timedelta64(12, "M")).astype("datetime64[D]") + (day - month), "D")

    begins = next(day for each in choices if (day := each.astype("datetime64[D]")) <= first and last < year_on(day))
    starts = np.arange(begins, year_on(begins), np.timedelta64(heat.step_minutes, "m"), dtype="datetime64[m]")
    source = Source(f"{heat.source}, completed from the weather")
    return replace(heat, starts=starts, values=np.zeros(len(starts)), source=source, utc=None)
