"""Brings times that drift, steps that change and steps that are very short onto one even step."""

from __future__ import annotations

import numpy as np

from ecs_core.case.problems import Source
from ecs_core.case.timeline import Flags, Floats, Ints
from ecs_core.importer.messages import SeriesError, clock_text, listed

MINUTES_A_DAY, LEAST_STEP_MINUTES = 1440, 15
_ROUND_STEPS = np.array([1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60, 120, 180, 240, 360, 480, 720, 1440])
# A time may be out by this share of a step.
_DRIFT = 1 / 6
# A step counts as the file's own, and not as a run of gaps, once it lasts for this many values.
_VALUES_OF_A_NEW_STEP, _MOST_CHANGES = 12, 6
_MOST_STRAYS = 0.02


def usual_gap(times: Ints | Floats, percentile: int = 50) -> float:
    gaps = np.diff(np.unique(times))
    return float(np.percentile(gaps, percentile, method="lower")) if len(gaps) else 0.0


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
    is_near = (np.abs(off) <= max(1, step * _DRIFT)) & ~np.isin(clock - off, clock)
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
    longer = next(each for each in (15, 30, 60, MINUTES_A_DAY) if each % step == 0)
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
