"""Dated series, each at its own step, brought onto one timeline."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ecs_core.case.fields import Spec
from ecs_core.case.measures import HOURS_A_DAY, HOURS_A_YEAR
from ecs_core.case.problems import Findings, Source
from ecs_core.case.series import Series
from ecs_core.case.timeline import Cycle, Floats, Form, Ints, Timeline

Stamps = NDArray[np.datetime64]

_MINUTE = np.timedelta64(1, "m")


@dataclass(frozen=True, eq=False)
class Trace:
    """Values in the case's own unit, for steps that follow one another without a gap.

    `starts` is what the clock showed, to the minute, so it jumps where the clocks change.
    """

    name: str
    spec: Spec
    starts: Stamps
    step_minutes: int
    values: Floats
    source: Source


def stamp_text(stamps: Stamps) -> list[str]:
    return [text.replace("T", " ") for text in np.datetime_as_string(stamps, unit="m").tolist()]


def timeline_of(heat: Trace, findings: Findings) -> Timeline:
    """A series shorter than a year is taken to repeat until it fills one."""
    steps, step_h = len(heat.values), heat.step_minutes / 60
    days = steps * step_h / HOURS_A_DAY
    occurrences = max(HOURS_A_YEAR / (steps * step_h), 1.0)
    if days < 364.9:
        findings.warn(
            heat.source, f"This covers {days:.4g} days, and is taken to repeat {occurrences:.4g} times a year."
        )
    clock_h = (heat.starts - heat.starts.astype("datetime64[D]")) / _MINUTE / 60
    return Timeline(
        Form.SERIES,
        (Cycle("Series", occurrences, heat.source),),
        cycle=np.zeros(steps, dtype=np.int64),
        hours=np.full(steps, step_h),
        clock_h=clock_h,
        labels=tuple(stamp_text(heat.starts)),
        sources=(heat.source,),
        dates=heat.starts,
    )


def aligned(trace: Trace, heat: Trace, findings: Findings) -> Series | None:
    """A trace's mean over each step of the heat demand, matched by time stamp. None if it does not cover them."""
    if np.array_equal(trace.starts, heat.starts):
        return Series(trace.name, trace.spec, trace.values, (trace.source,))
    finest = int(np.gcd(trace.step_minutes, heat.step_minutes))
    wanted = (heat.starts[:, None] + np.arange(0, heat.step_minutes, finest) * _MINUTE).ravel()
    rows = _rows_at(trace, wanted)
    if (rows < 0).any():
        years = _year(trace.starts[len(trace.starts) // 2]) - _year(wanted[len(wanted) // 2])
        moved = _rows_at(trace, _years_later(wanted, years))
        if not years or (moved < 0).any():
            missing, (first, last) = stamp_text(wanted[rows < 0][:1])[0], stamp_text(trace.starts[[0, -1]])
            findings.refuse(
                trace.source, f"{trace.name} runs from {first} to {last}, so it has no value for {missing}."
            )
            return None
        rows = moved
        advice = (
            f"{trace.name} is from another year than the heat demand. They are matched by date, so week days differ."
        )
        findings.warn(trace.source, advice)
    return Series(
        trace.name, trace.spec, trace.values[rows].reshape(len(heat.values), -1).mean(axis=1), (trace.source,)
    )


def _year(stamp: np.datetime64) -> int:
    return int(stamp.astype("datetime64[Y]").astype(np.int64))


def _years_later(stamps: Stamps, years: int) -> Stamps:
    """29 February takes the 28th where there is no 29th."""
    months = stamps.astype("datetime64[M]")
    later = months + np.timedelta64(12 * years, "M")
    moved = later.astype("datetime64[m]") + (stamps - months)
    return np.asarray(np.where(moved.astype("datetime64[M]") > later, moved - np.timedelta64(1, "D"), moved))


def _rows_at(trace: Trace, wanted: Stamps) -> Ints:
    """The row that holds at each moment, or -1. An hour that both have twice is matched first to first."""
    order = np.argsort(trace.starts, kind="stable")
    starts = trace.starts[order]
    last = np.searchsorted(starts, wanted, side="right") - 1
    first = np.searchsorted(starts, starts[last])
    is_repeat = np.append(False, wanted[1:] <= np.maximum.accumulate(wanted)[:-1])
    inside = (last >= 0) & (wanted < starts[-1] + trace.step_minutes * _MINUTE)
    return np.where(inside, order[np.where(is_repeat, last, first)], -1)
