"""Puts a series' values at even steps: in order, each time once, with short gaps filled."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ecs_core.case.problems import Source
from ecs_core.case.timeline import Floats, Ints
from ecs_core.estimate.traces import LONGEST_GAP_MINUTES, stamp_text
from ecs_core.sheets.reading.series.stamps import SeriesError

_MOST_FILLED_SHARE = 0.2
_MOST_LISTED_IN_A_REFUSAL = 10


def clock_text(minutes: int) -> str:
    return stamp_text(np.array([minutes]).astype("datetime64[m]"))[0]


def usual_step(times: Ints) -> int:
    steps, counts = np.unique(np.diff(np.unique(times)), return_counts=True)
    return int(steps[counts.argmax()]) if len(steps) else 0


def listed(items: Sequence[str], most: int = _MOST_LISTED_IN_A_REFUSAL) -> str:
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def in_order(times: Ints, values: Floats, clock: Ints, where: Callable[[int], Source], repairs: list[str]) -> Ints:
    """The positions of the values to keep, earliest first."""
    order = np.argsort(times, kind="stable")
    if (np.diff(order) < 0).any():
        repairs.append("The rows were put in order of time.")
    is_repeat = np.append(False, np.diff(times[order]) == 0)
    conflicts = order[is_repeat & np.append(False, np.diff(values[order]) != 0)]
    if len(conflicts):
        dates = listed([clock_text(each) for each in np.unique(clock[conflicts])])
        raise SeriesError(where(conflicts[0]), f"There are different values for the same time: {dates}. Keep one.")
    if is_repeat.any():
        dates = listed([clock_text(each) for each in np.unique(clock[order[is_repeat]])])
        repairs.append(f"Rows that repeat another were left out: {dates}.")
    return np.asarray(order[~is_repeat])


def filled(
    times: Ints, values: Floats, steps: Ints, clock: Ints, where: Callable[[int], Source], repairs: list[str]
) -> Floats:
    """The values at `steps`, whose times on the clock are `clock`. A gap is bridged by a straight line."""
    step = int(steps[1] - steps[0])
    if (off := np.flatnonzero((times - steps[0]) % step)).size:
        raise SeriesError(where(off[0]), f"The step is {step} minutes, but this time falls between two steps.")
    missing = np.ones(len(steps), dtype=np.int64)
    missing[(times - steps[0]) // step] = 0
    edges = np.flatnonzero(np.diff(missing, prepend=0, append=0)).reshape(-1, 2)
    gaps = {(a, b): f"{(b - a) * step / 60:g} h from {clock_text(clock[a])}" for a, b in edges.tolist()}
    if long := [gap for gap in gaps if (gap[1] - gap[0]) * step > LONGEST_GAP_MINUTES]:
        after = min(int(np.searchsorted(times, steps[long[0][0]])), len(times) - 1)
        dates = listed([gaps[gap] for gap in long])
        raise SeriesError(where(after), f"Values are missing for {dates}. Only gaps of up to 3 hours are filled.")
    if len(gaps) > _MOST_LISTED_IN_A_REFUSAL and missing.mean() > _MOST_FILLED_SHARE:
        advice = f"{missing.mean():.0%} of the {step}-minute steps have no value: {listed(list(gaps.values()), 3)}."
        raise SeriesError(where(0), f"{advice} Give the series one step throughout.")
    if gaps:
        repairs.append(f"Gaps were filled from the values beside them: {', '.join(gaps.values())}.")
    return np.interp(steps, times, values)
