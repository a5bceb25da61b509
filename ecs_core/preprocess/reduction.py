"""A dated series reduced to typical days or to bands. The peak days and every yearly total are kept."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from ecs_core.case.case import Case
from ecs_core.case.measures import HOURS_A_DAY, MONEY, in_figures
from ecs_core.case.problems import Findings, Kind, Problem, Source
from ecs_core.case.series import COOLING_DEMAND, HEAT_DEMAND, Series
from ecs_core.case.settings import Resolution
from ecs_core.case.timeline import Calendar, Cycle, Floats, Form, Ints, Timeline
from ecs_core.preprocess.period import Period

_SEASONS = {"Winter": (12, 1, 2), "Transition": (3, 4, 5, 10, 11), "Summer": (6, 7, 8, 9)}
# The plant must meet each of these demands at its highest, so that day is kept as it is, under this name.
_PEAK_DAYS = {HEAT_DEMAND: "Peak day", COOLING_DEMAND: "Peak day for cooling"}
# A price that keeps less than this share of its range draws a warning.
_ENOUGH_OF_A_RANGE = 0.9


def is_to_be_reduced(case: Case) -> bool:
    return case.timeline.dates is not None and case.settings.resolution is not Resolution.AS_GIVEN


def check_reduction(case: Period, findings: Findings) -> None:
    if not is_to_be_reduced(case):
        return
    timeline = case.timeline
    if timeline.clock_h[0] or abs(timeline.clock_h[-1] + timeline.hours[-1] - HOURS_A_DAY) > 1e-6:
        findings.refuse(case.settings.source("resolution"), "To be reduced, a series must begin and end at midnight.")


def reduced(case: Period) -> Period:
    """Every step of the series falls in one new step, whose values are the means of those that fall in it."""
    timeline, settings = case.timeline, case.settings
    assert timeline.dates is not None
    dates, day = np.unique(timeline.dates.astype("datetime64[D]"), return_inverse=True)
    step_h = float(timeline.hours[0])
    slot, slots = (timeline.clock_h / step_h).round().astype(np.int64), round(HOURS_A_DAY / step_h)
    shapes = _shapes(case, day * slots + slot, len(dates), slots)
    peak_days: dict[int, str] = {}
    for demand, name in _PEAK_DAYS.items():
        if _has_peak(case, demand):
            peak_days.setdefault(int(day[case.series[demand].values.argmax()]), name)
    is_bands = settings.resolution is Resolution.BANDS
    names = _by_season(dates) if is_bands else _by_likeness(shapes, list(peak_days), settings.typical_days - 1)
    names = [peak_days.get(number, name) for number, name in enumerate(names)]
    kinds = list(dict.fromkeys([*peak_days.values(), *names]))
    kind = np.array([kinds.index(name) for name in names])
    edges = [
        _band_edges(shapes[kind == number].mean(axis=0), settings.bands_a_day)
        if is_bands and number >= len(peak_days)
        else np.arange(slots)
        for number in range(len(kinds))
    ]
    cycle = np.repeat(np.arange(len(kinds)), [len(each) for each in edges])
    first_slot = np.concatenate(edges)
    new_step = np.searchsorted(cycle * slots + first_slot, kind[day] * slots + slot, side="right") - 1
    source = Source(f"{timeline.sources[0]}, reduced")
    days_a_year = np.bincount(kind[day], timeline.hours_a_year) / HOURS_A_DAY
    hours = np.concatenate([np.diff(each, append=slots) for each in edges]) * step_h
    clock = [f"{round(60 * h) // 60:02}:{round(60 * h) % 60:02}" for h in first_slot * step_h]
    cycles = tuple(Cycle(name, float(days), source) for name, days in zip(kinds, days_a_year, strict=True))
    form = Form.BANDS if is_bands else Form.TYPICAL_DAYS
    calendar = Calendar(dates, kind)
    days = Timeline(form, cycles, cycle, hours, first_slot * step_h, tuple(clock), (source,), calendar=calendar)
    return _moved_onto(case, days, new_step, len(peak_days))


def _has_peak(case: Period, demand: str) -> bool:
    return demand == HEAT_DEMAND or (demand in case.series and bool(np.ptp(case.series[demand].values)))


def _means(values: Floats, group: Ints, groups: int) -> Floats:
    """The mean of each group. An empty group, such as the hour that the clocks skip, is interpolated."""
    members = np.bincount(group, minlength=groups)
    filled = np.flatnonzero(members)
    return np.interp(np.arange(groups), filled, np.bincount(group, values, groups)[filled] / members[filled])


def _shapes(case: Period, cell: Ints, days: int, slots: int) -> Floats:
    """The features by which days and slots are compared, indexed by day, slot and series.

    Each series is in its own standard deviations, and heat counts double.
    """
    # A fee counts as a part of its price, and not as a series of its own.
    with_fees = {name: case.price(name) for name in dict.fromkeys(s.adds_to or s.name for s in case.series.values())}
    shapes = [
        _means(values, cell, days * slots) / values.std() * (2 if name == HEAT_DEMAND else 1)
        for name, values in with_fees.items()
        if values.std() > 1e-12
    ]
    return np.stack(shapes or [np.zeros(days * slots)], axis=1).reshape(days, slots, -1)


def _by_season(dates: np.ndarray) -> list[str]:
    months = dates.astype("datetime64[M]").astype(np.int64) % 12 + 1
    seasons = [next(name for name, own in _SEASONS.items() if month in own) for month in months]
    kinds = np.where(np.is_busday(dates), "week day", "weekend")
    return [f"{season} {kind}" for season, kind in zip(seasons, kinds, strict=True)]


def _by_likeness(shapes: Floats, peak_days: list[int], groups: int) -> list[str]:
    """Ward's clustering of the other days, numbered in the order in which they first occur. A peak day has no name."""
    from scipy.cluster.hierarchy import fcluster, linkage

    others = np.delete(shapes, peak_days, axis=0)
    if len(others) <= groups:
        found = list(range(len(others)))
    else:
        found = fcluster(linkage(others.reshape(len(others), -1), "ward"), groups, "maxclust").tolist()
    order = list(dict.fromkeys(found))
    names = (f"Day {order.index(each) + 1}" for each in found)
    return ["" if number in peak_days else next(names) for number in range(len(shapes))]


def _band_edges(shape: Floats, bands: int) -> Ints:
    """The first slot of each band. The two neighbours that are most alike merge, until few enough are left."""
    edges = np.arange(len(shape))
    while len(edges) > bands:
        sizes = np.diff(edges, append=len(shape))
        means = np.add.reduceat(shape, edges) / sizes[:, None]
        error_added = (np.diff(means, axis=0) ** 2).sum(axis=1) * sizes[1:] * sizes[:-1] / (sizes[1:] + sizes[:-1])
        edges = np.delete(edges, error_added.argmin() + 1)
    return edges


def _moved_onto(case: Period, timeline: Timeline, new_step: Ints, peak_days: int) -> Period:
    series = {}
    others = timeline.cycle >= peak_days
    for name, old in case.series.items():
        values = _means(old.values, new_step, len(timeline))
        if name in _PEAK_DAYS:
            # The peak may fall in the hour that occurs twice, whose mean is lower.
            values[new_step[old.values.argmax()]] = old.values.max()
        # Days of 23 and 25 hours leave a trace in the totals, which the days other than the peak take up.
        missing = old.values @ case.timeline.hours_a_year - values @ timeline.hours_a_year
        if old.spec.measure.unit == "MW" and (base := np.abs(values[others]) @ timeline.hours_a_year[others]):
            values[others] += np.abs(values[others]) * missing / base
        series[name] = replace(old, values=values, sources=(Source(f"{old.source()}, reduced"),))
    source = case.settings.source("resolution")
    stores = tuple(s if s.closes else s.changed(source, closes=True, start_level=None) for s in case.stores)
    note = Problem(source, _error_report(case, series, new_step, timeline), Kind.NOTE)
    case = replace(case, stated_peak_mw=case.peak_heat_mw, peak_source=case.series[HEAT_DEMAND].source())
    case = replace(case, priced_years=tuple(_with_mean_series(each, timeline, new_step) for each in case.priced_years))
    means = partial(_means, group=new_step, groups=len(timeline))
    candidates = (replace(c, heat_mw=means(c.heat_mw), joining_share=means(c.joining_share)) for c in case.candidates)
    case = replace(case, candidates=tuple(candidates))
    return replace(case, timeline=timeline, series=series, stores=stores, warnings=(*case.warnings, note))


def _with_mean_series(case: Period, timeline: Timeline, new_step: Ints) -> Period:
    series = {
        name: replace(old, values=_means(old.values, new_step, len(timeline))) for name, old in case.series.items()
    }
    return replace(case, timeline=timeline, series=series)


def _error_report(case: Period, series: Mapping[str, Series], new_step: Ints, timeline: Timeline) -> str:
    true_mw, heat_mw = case.series[HEAT_DEMAND].values, series[HEAT_DEMAND].values[new_step]
    peaks = "peak days for heat and cooling" if _has_peak(case, COOLING_DEMAND) else "peak day for heat"
    by_step, by_duration = (
        np.sqrt(np.mean(error**2)) / (true_mw.mean() or 1.0)
        for error in (heat_mw - true_mw, np.sort(heat_mw) - np.sort(true_mw))
    )
    return (
        f"The series is reduced to {len(timeline)} steps on {len(timeline.cycles)} days, keeping its {peaks} and "
        f"yearly totals. Against the mean heat demand, the typical error is {by_step:.1%} step by step and "
        f"{by_duration:.1%} on the duration curve. The gap holds for the reduced series only."
        f"{_lost_extremes(case, series)}"
    )


def _lost_extremes(case: Period, series: Mapping[str, Series]) -> str:
    """A sentence on the price whose range narrows most, since flexible plant earns its keep at the extremes."""
    kept_share = {
        name: np.ptp(series[name].values) / spread
        for name, old in case.series.items()
        if MONEY in old.spec.unit and (spread := np.ptp(old.values))
    }
    if min(kept_share.values(), default=1.0) >= _ENOUGH_OF_A_RANGE:
        return ""
    name = min(kept_share, key=kept_share.__getitem__)
    old, new = (
        f"{in_figures(each[name].values.min())} to {in_figures(each[name].values.max())}"
        for each in (case.series, series)
    )
    return f" {name} runs from {new}, and not from {old}, so the full series may need another plant."
