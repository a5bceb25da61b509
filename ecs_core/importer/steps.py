"""Brings values onto one even step: in order, each time once, without drift, and with gaps filled."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ecs_core.case.problems import Source
from ecs_core.case.timeline import Flags, Floats, Ints
from ecs_core.case.traces import LONGEST_GAP_MINUTES
from ecs_core.cells.times import MINUTES_A_DAY, calendar_of, days_of, week_day
from ecs_core.importer.recipe import SeriesError, clock_text, how_to_say, listed

LEAST_STEP_MINUTES = 15
_ROUND_STEPS = np.array([1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60, 120, 180, 240, 360, 480, 720, 1440])
# A time may be out by this share of a step.
_DRIFT = 1 / 6
# A step counts as the file's own, and not as a run of gaps, once it lasts for this many values.
_VALUES_OF_A_NEW_STEP, _MOST_CHANGES = 12, 6
_MOST_STRAYS = 0.02
_MOST_FILLED_SHARE = 0.2
_MOST_LISTED = 10
# A long gap is filled from this many like days, which must lie within this many days of it.
_LIKE_DAYS, _LIKE_DAYS_WITHIN = 4, 21
_DAYS_A_PRICE_HOLDS, _DAYS_CLOSED_AT_AN_END = 7, 4


def usual_gap(times: Ints | Floats, percentile: int = 50) -> float:
    gaps = np.diff(np.sort(times))
    return float(np.percentile(gaps[gaps > 0], percentile, method="lower")) if (gaps > 0).any() else 0.0


def usual_step(clock: Ints, percentile: int = 50) -> int:
    """The usual gap in minutes or, if that is no part of a day, the nearest round step."""
    gap = int(usual_gap(clock, percentile))
    is_exact = not gap or MINUTES_A_DAY % gap == 0 or gap > 1.5 * MINUTES_A_DAY
    return gap if is_exact else int(_ROUND_STEPS[np.abs(np.log(_ROUND_STEPS / gap)).argmin()])


def on_steps(times: Ints | Floats, step: float, tolerance: float = 0.0) -> Flags:
    """Mark the times that lie a whole number of steps from most of the others, to within a share of a step."""
    return np.asarray(np.abs(_off_steps(times, step)) <= tolerance * step)


def _off_steps(times: Ints | Floats, step: float) -> Floats:
    phases, counts = np.unique(times % step, return_counts=True)
    return np.asarray((times - phases[counts.argmax()] + step / 2) % step - step / 2)


def is_regular(times: Ints | Floats, least_share: float, tolerance: float = 0.05) -> bool:
    """Whether this share of the gaps are the usual one."""
    gaps, usual = np.diff(np.unique(times)), usual_gap(times)
    return bool(usual and (np.abs(gaps - usual) <= tolerance * usual).mean() >= least_share)


def without_drift(clock: Ints, repairs: list[str]) -> Ints:
    """Times that are a little off their steps are moved onto them, as 03:59 is to 04:00, unless those are taken."""
    # Where the step changes, the shorter one sets the marks.
    if not 5 <= (step := usual_step(clock, percentile=10)) <= MINUTES_A_DAY:
        return clock
    off = _off_steps(clock, step).astype(np.int64)
    # Only in the early hours of a Sunday, when the clocks go back, may a step come twice.
    may_come_twice = (week_day(clock // MINUTES_A_DAY) == 6) & (clock % MINUTES_A_DAY < 270)
    is_near = (np.abs(off) <= max(1, step * _DRIFT)) & (may_come_twice | ~np.isin(clock - off, clock))
    moved, phase = clock - off * is_near, int(clock[0] - off[0]) % step
    # A service that measures at ten past each hour means that hour.
    mark = min(step, 60)
    if phase % min(step, LEAST_STEP_MINUTES):
        moved = moved - ((phase + mark // 2) % mark - mark // 2)
    if not (changed := np.flatnonzero(moved != clock)).size or len(np.unique(moved)) < len(set(clock)) - 120 // mark:
        return clock
    example = f"{clock_text(clock[changed[0]])} to {clock_text(moved[changed[0]])[-5:]}"
    repairs.append(f"{len(changed):,} times were moved onto their steps, such as {example}.")
    return np.asarray(moved)


def step_lengths(times: Ints, are_ends: bool, source: Source) -> Ints:
    """The minutes that each value stands for. `times` rise."""
    gaps, usual = np.diff(times), usual_step(times)
    if not usual:
        raise SeriesError(source, "This needs values for two times at least. If it has dates alone, add the times.")
    edges = np.flatnonzero(np.diff(gaps, prepend=-1, append=-1))
    starts, sizes = edges[:-1], np.diff(edges)
    lasting = starts[(sizes >= _VALUES_OF_A_NEW_STEP) & (MINUTES_A_DAY % gaps[starts] == 0)]
    if 0 < np.count_nonzero(np.diff(gaps[lasting])) <= _MOST_CHANGES:
        # The gap after a start is that value's length, and so is the gap before an end.
        own = np.searchsorted(lasting, np.arange(len(times)) - are_ends, side="right") - 1
        room = np.append(MINUTES_A_DAY, gaps) if are_ends else np.append(gaps, MINUTES_A_DAY)
        return np.asarray(np.minimum(gaps[lasting][own.clip(0)], room))
    if usual > MINUTES_A_DAY or (usual != usual_gap(times) and is_regular(times, 0.9)):
        cause = (
            f"not {usual_gap(times):,g} minutes" if usual <= MINUTES_A_DAY else f"not {usual / MINUTES_A_DAY:,.3g} days"
        )
        raise SeriesError(source, f"A series needs a regular step of a day or less, {cause}.")
    return np.full(len(times), usual)


def strays(times: Ints, lengths: Ints) -> Flags:
    """Mark the readings that lie between the steps, if they are only a few."""
    is_off = ~on_steps(times, int(np.gcd.reduce(lengths)))
    return is_off & bool(is_off.sum() <= max(len(times) >= _VALUES_OF_A_NEW_STEP, _MOST_STRAYS * len(times)))


def changes_of_step(clock: Ints, lengths: Ints) -> list[str]:
    changes = [
        f"from {lengths[at]} to {lengths[at + 1]} minutes at {clock_text(clock[at + 1])}"
        for at in np.flatnonzero(np.diff(lengths))
    ]
    return [f"The step changes {listed(changes, 3)}. Each longer step was divided evenly."] if changes else []


def check_no_values_are_missing(times: Ints, lengths: Ints, power: Floats, clock: Ints, source: Source) -> None:
    """If the mean power jumps just as the step does, the longer steps are short ones with the others missing."""
    for at in np.flatnonzero(np.diff(lengths)) + 1:
        is_near = np.abs(times - times[at]) <= 2 * MINUTES_A_DAY
        before, after = power[:at][is_near[:at]].mean(), power[at:][is_near[at:]].mean()
        steps_ratio = np.log(lengths[at - 1] / lengths[at])
        if before > 0 and after > 0 and np.log(after / before) / steps_ratio > 0.75:
            advice = (
                f"The step changes from {lengths[at - 1]} to {lengths[at]} minutes at {clock_text(clock[at])}, but the "
                "energy of each step does not. Values may be missing, or these may be powers: check the unit."
            )
            raise SeriesError(source, advice)


def divided(times: Ints, lengths: Ints) -> tuple[Ints, Ints, int]:
    """The starts of steps of one length, the value that each belongs to, and that length."""
    step = int(np.gcd.reduce(lengths))
    parts = lengths // step
    owner = np.repeat(np.arange(len(times)), parts)
    within = np.arange(len(owner)) - np.repeat(np.cumsum(parts) - parts, parts)
    return times[owner] + within * step, owner, step


def gathered(starts: Ints, values: Floats, step: int, repairs: list[str]) -> tuple[Ints, Floats, int]:
    """Steps that are too short are averaged. Returns the position of each new step's first, its mean and its length."""
    if step >= LEAST_STEP_MINUTES:
        return np.arange(len(values)), values, step
    longer = next(each for each in (15, 30, 60, 120, 180, MINUTES_A_DAY) if each % step == 0)
    count, first = longer // step, int(np.argmax(starts % longer < step))
    whole = (len(values) - first) // count
    left_out = len(values) - whole * count
    ends = f" {left_out} at its ends made no whole step, and were left out." if left_out else ""
    repairs.append(f"Steps of {step} minutes were averaged over {longer}.{ends}")
    return (
        first + count * np.arange(whole),
        values[first : first + whole * count].reshape(-1, count).mean(axis=1),
        longer,
    )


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
