"""A meter's running total, turned into the use in each step."""

from __future__ import annotations

import numpy as np

from ecs_core.case.problems import Source
from ecs_core.case.timeline import Flags, Floats, Ints
from ecs_core.cells.times import MINUTES_A_DAY
from ecs_core.importer.recipe import SeriesError, clock_text, listed

# A reading is false, or of another meter, if it implies this many times the use of a busy step.
_FAR_ABOVE_BUSY = 10
_MOST_FALSE_READINGS = 48


def use_of(
    times: Ints, readings: Floats, one_unit: float, step: int, clock: Ints, source: Source, repairs: list[str]
) -> tuple[Ints, Floats]:
    """The starts of even steps and the energy of each, which is NaN where it is not known.

    `one_unit` is what the meter shows as 1. A step between two readings has its even share of their difference.
    """
    rates = np.diff(readings) / np.diff(times)
    if not (rates > 0).any():
        raise SeriesError(source, "These are taken as a meter's readings, but they never rise.")
    most_rate = _FAR_ABOVE_BUSY * float(np.percentile(rates[rates > 0], 90, method="lower"))
    is_true = _true_readings(times, readings, most_rate)
    notes = {"Readings that fall and recover were passed over": [clock_text(each) for each in clock[~is_true]]}
    times, readings, clock = times[is_true], readings[is_true], clock[is_true]
    used, spans = np.diff(readings), np.diff(times)
    falls = np.flatnonzero(used < 0)
    begins_afresh = len(falls) > 2 and bool((readings[falls + 1] <= most_rate * spans[falls]).all())
    for at in np.flatnonzero((used < 0) | (used > most_rate * spans * 3)):
        dial = _dial(readings[at] / one_unit, readings[at + 1] / one_unit, most_rate * spans[at] / one_unit)
        if used[at] < 0 and dial:
            used[at], what = used[at] + dial * one_unit, "The meter rolls over"
        elif used[at] < 0 and begins_afresh and readings[at + 1] > 0:
            used[at], what = readings[at + 1], "The total begins again"
        else:
            used[at], what = np.nan, "The reading jumps, as for a new meter, so one step's use is estimated"
        notes.setdefault(what, []).append(clock_text(clock[at + 1]))
    is_spread = spans > 1.5 * step
    used[spans > max(MINUTES_A_DAY, 7 * step)] = np.nan
    notes["The use between two readings was spread evenly"] = [
        f"{spans[at] / 60:g} h from {clock_text(clock[at])}" for at in np.flatnonzero(is_spread & ~np.isnan(used))
    ]
    repairs.append("These are a meter's running readings, so the use in each step is the rise from one to the next.")
    repairs += [f"{what}: {listed(when, 5)}." for what, when in notes.items() if when]
    # The steps begin on the marks of the clock, unless the readings keep to marks of their own.
    phase = int(times[0] % step) if (times % step == times[0] % step).all() else int(times[0] - clock[0]) % step
    edges = np.arange(times[0] + (phase - times[0]) % step, times[-1] + 1, step)
    totals, unknown = (
        np.interp(edges, times, np.append(0, np.cumsum(each))) for each in (np.nan_to_num(used), np.isnan(used))
    )
    return edges[:-1], np.where(np.diff(unknown) > 0, np.nan, np.diff(totals))


def _true_readings(times: Ints, readings: Floats, most_rate: float) -> Flags:
    """A reading is false if the meter soon goes on from where it stood before it: a dip, a 0 or a wild figure."""
    is_true = np.ones(len(readings), dtype=bool)
    changes = np.diff(readings)
    for at in np.flatnonzero((changes < 0) | (changes > 3 * most_rate * np.diff(times))):
        if not is_true[at]:
            continue
        later = np.arange(at + 2, min(int(at) + 2 + _MOST_FALSE_READINGS, len(readings)))
        gained = readings[later] - readings[at]
        goes_on = later[(gained >= 0) & (gained <= most_rate * (times[later] - times[at]))]
        # A total that began again from nothing will also pass the old reading in the end.
        began_again = changes[at] < -readings[at] / 2 and len(goes_on) and _climbs(readings[at + 1 : goes_on[0] + 1])
        if len(goes_on) and not began_again:
            is_true[at + 1 : goes_on[0]] = False
    return is_true


def _climbs(readings: Floats) -> bool:
    return len(readings) > 2 and np.diff(readings).max() < np.ptp(readings) / 2


def _dial(before: float, after: float, most_use: float) -> float | None:
    """The figure at which the meter went back to 0, if it was about to reach one."""
    dials = (base ** np.ceil(np.log(max(before, 1.0) + 1e-9) / np.log(base)) for base in (10.0, 65536.0))
    return next((float(dial) for dial in dials if 0 <= dial - before + after <= most_use), None)
