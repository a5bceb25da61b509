"""Puts a series' values at even steps: in order, each time once, with short gaps filled."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ecs_core.case.problems import Source
from ecs_core.case.timeline import Flags, Floats, Ints
from ecs_core.case.traces import LONGEST_GAP_MINUTES
from ecs_core.importer.dates import calendar_of, days_of, week_day
from ecs_core.importer.messages import SeriesError, clock_text, how_to_say, listed
from ecs_core.importer.steps import MINUTES_A_DAY

_MOST_FILLED_SHARE = 0.2
_MOST_LISTED = 10
# A long gap is filled from this many like days, which must lie within this many days of it.
_LIKE_DAYS, _LIKE_DAYS_WITHIN = 4, 21
_DAYS_A_PRICE_HOLDS, _DAYS_CLOSED_AT_AN_END = 7, 4


def in_order(times: Ints, values: Floats, clock: Ints, where: Callable[[int], Source], repairs: list[str]) -> Ints:
    """The positions of the values to keep, earliest first."""
    order = np.argsort(times, kind="stable")
    if (np.diff(order) < 0).any():
        repairs.append("The rows were put in order of time.")
    is_repeat = np.append(False, np.diff(times[order]) == 0)
    conflicts = order[is_repeat & np.append(False, np.diff(values[order]) != 0)]
    if len(conflicts):
        dates = listed([clock_text(each) for each in np.unique(clock[conflicts])], 5)
        raise SeriesError(where(conflicts[0]), f"There are different values for the same time: {dates}. Keep one.")
    if is_repeat.any():
        dates = listed([clock_text(each) for each in np.unique(clock[order[is_repeat]])])
        repairs.append(f"Rows that repeat another were left out: {dates}.")
    return np.asarray(order[~is_repeat])


def filled(
    times: Ints,
    values: Floats,
    steps: Ints,
    clock: Ints,
    where: Callable[[int], Source],
    fills_long_gaps: bool,
    repairs: list[str],
) -> Floats:
    """The values at `steps`, whose times on the clock are `clock`. A short gap is bridged by a straight line."""
    step, places = int(np.diff(steps).min()), np.searchsorted(steps, times).clip(max=len(steps) - 1)
    if (off := np.flatnonzero(steps[places] != times)).size:
        raise SeriesError(where(off[0]), f"The usual step is {step} minutes, but this time falls between two steps.")
    missing = np.ones(len(steps), dtype=np.int64)
    missing[places] = 0
    edges = np.flatnonzero(np.diff(missing, prepend=0, append=0)).reshape(-1, 2)
    gaps = {(a, b): f"{(b - a) * step / 60:.4g} h from {clock_text(clock[a])}" for a, b in edges.tolist()}
    long = [gap for gap in gaps if (gap[1] - gap[0]) * step > LONGEST_GAP_MINUTES]
    first_after = where(min(int(np.searchsorted(places, long[0][0])), len(times) - 1)) if long else where(0)
    dates = listed([gaps[gap] for gap in long or gaps], 5)
    if (long or len(gaps) > _MOST_LISTED) and missing.mean() > _MOST_FILLED_SHARE:
        advice = f"{missing.mean():.0%} of the {step}-minute steps have no value. That is too many to fill."
        raise SeriesError(first_after, f"Values are missing for {dates}. {advice}")
    whole = np.interp(np.arange(len(steps)), places, values)
    if short := [text for gap, text in gaps.items() if gap not in long]:
        repairs.append(f"Gaps were filled from the values beside them: {listed(short)}.")
    if not long:
        return whole
    wanted = np.concatenate([np.arange(*gap) for gap in long])
    whole[wanted] = _from_like_days(clock, whole, missing == 0, wanted)
    if unlike := [gaps[gap] for gap in long if np.isnan(whole[slice(*gap)]).any()]:
        raise SeriesError(first_after, f"Values are missing for {unlike[0]}, and no like day is near enough.")
    if not fills_long_gaps:
        setting = how_to_say("fills_gaps", "yes")
        advice = f"Gaps of over 3 hours are filled from like days only if you ask: in the settings, under {setting}."
        raise SeriesError(first_after, f"Values are missing for {dates}. {advice}")
    dates = listed([gaps[gap] for gap in long])
    repairs.append(f"{len(wanted) / len(steps):.1%} of its steps are estimates, from like days nearby: {dates}.")
    return whole


def closed_days(days: Ints) -> tuple[Ints, Ints]:
    """The days on which a market was closed, and the position of the price that holds on each.

    A weekend beside either end counts too, and so do the last few days to the turn of the month.
    """
    traded, positions = np.unique(days, return_index=True)
    (first, last), (years, months, _) = traded[[0, -1]], calendar_of(traded[[0, -1]])
    begins, ends = days_of(years, np.array([months[0], months[1] + 1]), np.array([1, 0])).tolist()
    begins = begins if first - begins <= _DAYS_CLOSED_AT_AN_END else first - 2 * (week_day(first) == 0)
    ends = ends if ends - last <= _DAYS_CLOSED_AT_AN_END else last + 2 * (week_day(last) == 4)
    closed = np.setdiff1d(np.arange(begins, ends + 1), traded)
    before = (np.searchsorted(traded, closed) - 1).clip(0)
    is_held = np.diff(traded, append=last)[before] <= _DAYS_A_PRICE_HOLDS + 1
    return closed[is_held], positions[before][is_held]


def _from_like_days(clock: Ints, values: Floats, is_given: Flags, wanted: Ints) -> Floats:
    """The mean at the same time of day on the nearest week days, or days of the weekend, that have a value then."""

    def is_weekend(minutes: Ints) -> Flags:
        return week_day(minutes // MINUTES_A_DAY) >= 5

    order = np.argsort(clock, kind="stable")
    totals, counts = np.zeros(len(wanted)), np.zeros(len(wanted))
    for days in range(1, _LIKE_DAYS_WITHIN + 1):
        is_short = counts < _LIKE_DAYS
        for then in (clock[wanted] - days * MINUTES_A_DAY, clock[wanted] + days * MINUTES_A_DAY):
            at = order[np.searchsorted(clock[order], then).clip(max=len(clock) - 1)]
            is_like = is_short & (clock[at] == then) & is_given[at] & (is_weekend(then) == is_weekend(clock[wanted]))
            totals, counts = totals + values[at] * is_like, counts + is_like
    return np.where(counts > 0, totals / np.maximum(counts, 1), np.nan)
