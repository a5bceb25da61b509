"""Tariffs as people type them, turned into a price for each step of any timeline."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ecs_core.case.calendar import EVERY_DAY, Hours
from ecs_core.case.case import AnyCase, Case
from ecs_core.case.markets import Fuel, Price, Tariff
from ecs_core.case.measures import HOURS_A_DAY, HOURS_A_YEAR
from ecs_core.case.problems import Findings, Source, plain, tidy, unknown
from ecs_core.case.series import NAMED_SERIES, Series
from ecs_core.case.timeline import Flags, Floats, Ints, Timeline

_ANY_PRICE = NAMED_SERIES[Price.IMPORT]
_NEVER_HOLDS = "This price has no effect: it holds in none of the study's hours."
_DAYS_IN_MONTH = {0: 1, **dict(enumerate((31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31), start=1))}


@dataclass(frozen=True)
class _Pieces:
    """The steps, cut so that no tariff begins or ends inside a piece. A month of 0 means that it is not known."""

    step: Ints
    month: Ints
    day_of_week: Ints
    clock_h: Floats
    weight: Floats

    def mean_by_step(self, values: Floats) -> Floats:
        means = np.bincount(self.step, values * self.weight) / np.bincount(self.step, self.weight)
        # Averaging leaves a trace in the last digit even of a price that is the same all through a step.
        return np.asarray(means.round(10))


def with_tariffs(case: AnyCase, findings: Findings) -> AnyCase:
    """The case with a series for each price and each fee that its tariffs give. A step has the mean over its hours."""
    series = dict(case.series)
    priced: dict[str, tuple[list[Tariff], Fuel | None]] = {
        **{price.value: ([row for row in case.tariffs if row.applies_to is price], None) for price in Price},
        **{fuel.price_name: ([row for row in case.tariffs if row.prices(fuel)], fuel) for fuel in case.fuels},
    }
    for name, (rows, fuel) in priced.items():
        own = [row for row in rows if not row.is_added]
        if own and name not in series and (found := _price_series(name, own, case, fuel, findings)):
            series[name] = found
        for number, row in enumerate((row for row in rows if row.is_added), start=1):
            if fee := _fee(f"{fuel.name if fuel else name}: {row.name or f'fee {number}'}", name, row, case, findings):
                series[fee.name] = fee
    return replace(case, series=series)


def _fee(name: str, adds_to: str, row: Tariff, case: Case, findings: Findings) -> Series | None:
    pieces = _cut(case.timeline, [row])
    if (holds := _covered(row, pieces, case.timeline, findings)) is None:
        return None
    if not holds.any():
        _report_never_holds(row, case.timeline, findings)
    values = pieces.mean_by_step(case.by_step(row, "price")[pieces.step] * holds)
    return Series(name, _ANY_PRICE.of_series(name), values, (row.source("price"),), adds_to)


def _report_never_holds(giver: Tariff | Fuel, timeline: Timeline, findings: Findings) -> None:
    source = giver.source("price")
    if isinstance(giver, Fuel):
        findings.ask(source, _NEVER_HOLDS, 'Tariffs replaces it. For a fee there, set "Added on top" to Yes.')
    elif giver.price and (timeline.wraps or timeline.hours.sum() >= HOURS_A_YEAR):
        findings.ask(source, _NEVER_HOLDS, "Correct its Months, Days or Hours.")
    else:
        findings.note_idle(source, _NEVER_HOLDS)


def _price_series(
    name: str, rows: Sequence[Tariff], case: Case, fuel: Fuel | None, findings: Findings
) -> Series | None:
    """The series of one price, or None if its rows are refused.

    Where no row holds, a fuel has its price from the Fuels sheet.
    """
    timeline = case.timeline
    pieces = _cut(timeline, rows)
    found = [_covered(row, pieces, timeline, findings) for row in rows]
    masks = [mask for mask in found if mask is not None]
    if len(masks) < len(rows):
        return None
    winner = _narrowest(rows, masks, pieces, timeline, findings)
    givers: list[Tariff | Fuel] = [*rows, *([fuel] if fuel and "price" in fuel.model_fields_set else [])]
    if (winner < 0).any() and len(givers) == len(rows):
        when, what = timeline.describe(pieces.step[np.argmin(winner)]), f"price of {fuel.name}" if fuel else name
        advice = f"No {what} covers all of {when}. Add a row for it, or one with Months, Days and Hours blank."
        findings.refuse(rows[-1].source("applies_to"), advice)
        return None
    winner = np.where(winner < 0, len(rows), winner)
    for unused in sorted(set(range(len(givers))) - set(winner.tolist())):
        # A row for all hours may rightly lie beneath rows that cover them all.
        if unused < len(rows) and masks[unused].any():
            findings.note_idle(rows[unused].source("price"), _NEVER_HOLDS)
        else:
            _report_never_holds(givers[unused], timeline, findings)
    values = pieces.mean_by_step(np.array([case.by_step(each, "price") for each in givers])[winner, pieces.step])
    groups = [winner[pieces.step == step] for step in range(len(timeline))] if timeline.wraps else [winner]
    sources = [dict.fromkeys(str(givers[row].source("price")) for row in np.unique(group)) for group in groups]
    spec = NAMED_SERIES.get(name) or _ANY_PRICE.of_series(name)
    return Series(name, spec, values, tuple(Source(", ".join(each)) for each in sources))


def _cut(timeline: Timeline, rows: Sequence[Tariff]) -> _Pieces:
    spans = [span for row in rows if row.hours for span in row.hours.spans or ()]
    edges = np.unique([edge for start, length in spans for edge in (start, start + length)])
    clock_h, hours = np.nan_to_num(timeline.clock_h)[:, None], timeline.hours[:, None]
    inner = np.sort(np.minimum((edges - clock_h) % HOURS_A_DAY, hours), axis=1)
    cuts = np.hstack([np.zeros_like(hours), inner, hours])
    step, position = np.nonzero(np.diff(cuts) > 1e-6)
    length = np.diff(cuts)[step, position]
    middle = clock_h[step, 0] + cuts[step, position] + length / 2
    if timeline.dates is not None:
        return _Pieces(step, timeline.month[step], timeline.day_of_week[step], middle, length)
    stands_for = [
        (piece, month, day, _DAYS_IN_MONTH[month])
        for piece, number in enumerate(timeline.cycle[step])
        for month in timeline.cycles[number].months or (0,)
        for day in timeline.cycles[number].days_of_week
    ]
    piece, month, day_of_week, days = np.array(stands_for).T
    return _Pieces(step[piece], month, day_of_week, middle[piece], length[piece] * days)


def _covered(row: Tariff, pieces: _Pieces, timeline: Timeline, findings: Findings) -> Flags | None:
    """The pieces in which a row holds; None if it names a time that the timeline does not have."""
    parts = [within(row, pieces, timeline, findings) for within in (_in_months, _in_days, _in_hours)]
    masks = [mask for mask in parts if mask is not None]
    return np.logical_and.reduce(masks) if len(masks) == len(parts) else None


def _called(text: str, names: Sequence[str], timeline: Timeline) -> Flags:
    return np.array([timeline.wraps and plain(name) == plain(text) for name in names])


def _unknown(kind: str, text: str, names: Sequence[str], timeline: Timeline, example: str) -> str:
    return f"{unknown(kind, text, filter(None, names) if timeline.wraps else ())} Or type {example}."


def _in_months(row: Tariff, pieces: _Pieces, timeline: Timeline, findings: Findings) -> Flags | None:
    if row.months is None:
        return np.ones(len(pieces.step), dtype=bool)
    seasons = [cycle.season or cycle.name for cycle in timeline.cycles]
    if (by_name := _called(row.months.text, seasons, timeline)).any():
        return by_name[timeline.cycle[pieces.step]]
    if row.months.numbers is None:
        advice = _unknown("season", row.months.text, seasons, timeline, "months, such as Nov-Feb")
    elif len(row.months.numbers) == len(_DAYS_IN_MONTH) - 1:
        return np.ones(len(pieces.step), dtype=bool)
    elif pieces.month.all():
        return np.isin(pieces.month, list(row.months.numbers))
    else:
        advice = "Name a season here, or give the months of each with its demand."
    findings.refuse(row.source("months"), advice)
    return None


def _in_days(row: Tariff, pieces: _Pieces, timeline: Timeline, findings: Findings) -> Flags | None:
    if row.days is None:
        return np.ones(len(pieces.step), dtype=bool)
    if row.days.numbers is not None:
        any_day = [cycle.name for cycle in timeline.cycles if cycle.days_of_week == EVERY_DAY]
        if row.days.numbers != EVERY_DAY and 0 < len(any_day) < len(timeline.cycles):
            advice = f'"{any_day[0]}" may be any day of the week, so it takes this price in proportion.'
            findings.note(row.source("days"), advice)
        return np.isin(pieces.day_of_week, list(row.days.numbers))
    day_types = [cycle.day_type or cycle.name for cycle in timeline.cycles]
    if (by_name := _called(row.days.text, day_types, timeline)).any():
        return by_name[timeline.cycle[pieces.step]]
    example = "Week days, Weekend, or days such as Mon-Sat"
    findings.refuse(row.source("days"), _unknown("kind of day", row.days.text, day_types, timeline, example))
    return None


def _in_hours(row: Tariff, pieces: _Pieces, timeline: Timeline, findings: Findings) -> Flags | None:
    if row.hours is None:
        return np.ones(len(pieces.step), dtype=bool)
    if timeline.wraps and (bands := _bands_meant(row.hours, timeline)).any():
        return bands[pieces.step]
    if row.hours.spans is None:
        advice = _unknown("band", row.hours.text, timeline.labels, timeline, "times, such as 07:00-19:00")
    elif np.isnan(timeline.clock_h).any():
        advice = "Name a band here, or label each band of the demand with its times."
    else:
        return row.hours.holds(pieces.clock_h)
    findings.refuse(row.source("hours"), advice)
    return None


def _bands_meant(hours: Hours, timeline: Timeline) -> Flags:
    """The bands that a tariff's Hours name, if they are a name and not times.

    Times hold on every kind of day, whatever its bands. They are taken for a name only where they cannot be that band's
    times, as "0500 - 0900" cannot be those of a band of five hours.
    """
    if hours.spans is None or np.isnan(timeline.clock_h).any():
        return _called(hours.text, timeline.labels, timeline)
    same_label = np.array([tidy(label) == tidy(hours.text) for label in timeline.labels])
    only_a_name = ~np.isclose(timeline.hours, hours.spans[0][1])
    return same_label if (same_label & only_a_name).any() else np.zeros_like(same_label)


def _narrowest(
    rows: Sequence[Tariff], masks: Sequence[Flags], pieces: _Pieces, timeline: Timeline, findings: Findings
) -> Ints:
    """The row that holds in each piece, or -1. Rows that only partly overlap leave the price in doubt."""
    breadth = [
        (int(mask.sum()), -sum(part is not None for part in (row.months, row.days, row.hours)))
        for row, mask in zip(rows, masks, strict=True)
    ]
    winner = np.full(len(pieces.step), -1)
    clashing = winner.copy()
    for row in sorted(range(len(rows)), key=breadth.__getitem__, reverse=True):
        mask = masks[row]
        clashing[mask] = -1
        for other in np.unique(winner[mask & (winner >= 0)]):
            within = breadth[row] < breadth[other] and not (mask & ~masks[other]).any()
            if not within and (rows[row].price, rows[row].follows) != (rows[other].price, rows[other].follows):
                clashing[mask & (winner == other)] = other
        winner[mask] = row
    for piece in np.unique(winner * len(rows) + clashing, return_index=True)[1]:
        if clashing[piece] >= 0:
            other_cell, when = rows[clashing[piece]].source("price"), timeline.describe(pieces.step[piece])
            advice = (
                f"This row and {other_cell} both give a price for {when}. Narrow one, or add a row for the overlap."
            )
            findings.refuse(rows[winner[piece]].source("price"), advice)
    return winner
