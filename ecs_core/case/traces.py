"""Dated series, each at its own step, brought onto one timeline."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ecs_core.case.fields import Spec
from ecs_core.case.measures import HOURS_A_DAY, HOURS_A_YEAR
from ecs_core.case.problems import Findings, Source
from ecs_core.case.series import AIR_TEMPERATURE, Series
from ecs_core.case.timeline import Cycle, Flags, Floats, Form, Ints, Timeline

Stamps = NDArray[np.datetime64]

LONGEST_GAP_MINUTES = 180

LEAST_YEAR_DAYS = 364.9
# A shorter series lacks a month or more, and is no fair sample of a year.
_LEAST_FAIR_DAYS = 335
_MINUTE = np.timedelta64(1, "m")


@dataclass(frozen=True, eq=False)
class Trace:
    """Values in the case's own unit, for steps that follow one another without a gap.

    `starts` is what the clock showed, to the minute, so it jumps where the clocks change. `utc` is the same
    moments in UTC, where that is known.
    """

    name: str
    spec: Spec
    starts: Stamps
    step_minutes: int
    values: Floats
    source: Source
    utc: Stamps | None = None
    typed_unit: str = ""
    currency: str | None = None
    repairs: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    # Where a part of a year has been completed, this marks the steps that were not given.
    is_estimated: Flags | None = None
    # A typical year had no year of its own, and so holds for the same dates of any.
    is_typical: bool = False
    # These say what of the file was not used, and give the inputs of the recipe by which each part was read.
    set_aside: tuple[str, ...] = ()
    recipes: tuple[dict[str, str], ...] = ()

    @property
    def days(self) -> float:
        return len(self.values) * self.step_minutes / 60 / HOURS_A_DAY


def stamp_text(stamps: Stamps) -> list[str]:
    return [text.replace("T", " ") for text in np.datetime_as_string(stamps, unit="m").tolist()]


def timeline_of(heat: Trace, findings: Findings) -> Timeline:
    """A series shorter than a year is taken to repeat until it fills one."""
    steps, step_h = len(heat.values), heat.step_minutes / 60
    days = heat.days
    occurrences = max(HOURS_A_YEAR / (steps * step_h), 1.0)
    span = "one day" if days == 1 else f"{days:.4g} days"
    repeats = f"This covers {span}, and is taken to repeat {occurrences:.4g} times a year."
    if days < _LEAST_FAIR_DAYS:
        first, last = (text[:10] for text in stamp_text(heat.starts[[0, -1]]))
        unfair = f"{first} to {last} is not a fair sample of a year"
        if mwh := heat.values.mean() * HOURS_A_YEAR:
            unfair += f": repeated, it gives {mwh:,.0f} MWh"
        advice = 'To estimate the other days, give a whole year of Air temperature and set "Complete the year" to Yes.'
        findings.ask(heat.source, f"{repeats} {unfair}.", advice, about_choice=True)
    elif days < LEAST_YEAR_DAYS:
        findings.note(heat.source, repeats)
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


def aligned(trace: Trace, heat: Trace, findings: Findings, has_site_clock: bool = False) -> Series | None:
    """A trace's mean over each step of the heat demand, matched by time stamp. None if it does not cover them."""
    own, heats = (trace.starts, heat.starts) if trace.utc is None or heat.utc is None else (trace.utc, heat.utc)
    if (trace.utc is None) != (heat.utc is None) and max(trace.step_minutes, heat.step_minutes) <= 60:
        unplaced = trace.name if trace.utc is None else heat.name
        doubt = f"{trace.name} is matched to the heat demand by the times as written: {unplaced} shows no time zone."
        # An hour or two does little to the weather, and nothing to a level series.
        if has_site_clock or trace.name == AIR_TEMPERATURE or not np.ptp(trace.values):
            findings.note(trace.source, doubt)
        else:
            advice = (
                f"Their clocks may differ by hours. If {unplaced} is on the site's clock, name that in the setting "
                '"Time zone", as Europe/London. If not, give its file\'s clock, as ;zone=UTC at the end of --series.'
            )
            findings.ask(trace.source, doubt, advice)
    if np.array_equal(own, heats):
        return Series(trace.name, trace.spec, trace.values, (trace.source,))
    # The two may begin at different minutes of the hour.
    finest = int(np.gcd.reduce([trace.step_minutes, heat.step_minutes, (own[0] - heats[0]) // _MINUTE]))
    wanted = (heats[:, None] + np.arange(0, heat.step_minutes, finest) * _MINUTE).ravel()
    near = _year(own[len(own) // 2]) - _year(wanted[len(wanted) // 2])
    # A typical year serves a study that runs from one summer to the next, with each date taken from that year.
    each_to_its_year = _year(own[len(own) // 2]) - wanted.astype("datetime64[Y]").astype(np.int64)
    shifts: list[int | Ints] = [0, near, near - 1, near + 1]
    for years in [*shifts, each_to_its_year] if trace.is_typical else shifts:
        moments = years_later(wanted, years)
        beyond = np.maximum(own.min() - moments, moments - own.max() - (trace.step_minutes - finest) * _MINUTE)
        if beyond.max() <= LONGEST_GAP_MINUTES * _MINUTE and beyond.min() <= 0 * _MINUTE:
            break
    else:
        is_outside = (wanted < own.min()) | (wanted >= own.max() + trace.step_minutes * _MINUTE)
        step = int(is_outside.argmax()) * finest // heat.step_minutes
        missing, first, last = stamp_text(np.array([heat.starts[step], *trace.starts[[0, -1]]]))
        findings.refuse(trace.source, f"{trace.name} runs from {first} to {last}, so it has no value for {missing}.")
        return None
    if np.any(years) and not trace.is_typical:
        advice = "is from another year than the heat demand. They are matched by date, so week days differ."
        findings.note(trace.source, f"{trace.name} {advice}")
    if hours := np.count_nonzero(beyond > 0 * _MINUTE) * finest / 60:
        advice = f"falls {hours:g} h short of the heat demand's first or last time. Its nearest value is used there."
        findings.note(trace.source, f"{trace.name} {advice}")
    # A day that the series passes over, which can only be 29 February, takes the day before.
    is_passed_over = ~np.isin(moments.astype("datetime64[D]"), own.astype("datetime64[D]")) & (beyond < 0 * _MINUTE)
    moments = moments - is_passed_over * np.timedelta64(1, "D")
    values = trace.values[_rows_at(own, moments, is_repeat=_repeats(wanted))]
    return Series(trace.name, trace.spec, values.reshape(len(heat.values), -1).mean(axis=1), (trace.source,))


def _year(stamp: np.datetime64) -> int:
    return int(stamp.astype("datetime64[Y]").astype(np.int64))


def years_later(stamps: Stamps, years: int | Ints) -> Stamps:
    """The same dates some years later. 29 February becomes the 28th in a year that has no 29th."""
    months = stamps.astype("datetime64[M]")
    later = months + 12 * years * np.timedelta64(1, "M")
    moved = later.astype("datetime64[m]") + (stamps - months)
    return np.asarray(np.where(moved.astype("datetime64[M]") > later, moved - np.timedelta64(1, "D"), moved))


def _repeats(stamps: Stamps) -> Flags:
    """Whether each stamp is in the second pass through the hour that is repeated when the clocks go back."""
    return np.append(False, stamps[1:] <= np.maximum.accumulate(stamps)[:-1])


def _rows_at(starts: Stamps, wanted: Stamps, is_repeat: Flags) -> Ints:
    """The row that holds at each moment, or the nearest. An hour that both have twice is matched first to first."""
    order = np.argsort(starts, kind="stable")
    last = np.maximum(np.searchsorted(starts[order], wanted, side="right") - 1, 0)
    first = np.searchsorted(starts[order], starts[order][last])
    return order[np.where(is_repeat, last, first)]
