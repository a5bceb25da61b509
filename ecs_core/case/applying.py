"""Applies changes to a case."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from pydantic import ValidationError

from ecs_core.case.case import AnyCase
from ecs_core.case.changes import Change, Operation
from ecs_core.case.fields import Follows, Record
from ecs_core.case.markets import Fuel, Tariff
from ecs_core.case.network import CHOOSE
from ecs_core.case.problems import Findings, Source
from ecs_core.case.series import HEAT_DEMAND, NAMED_SERIES, Series
from ecs_core.case.varying import with_stand_ins

AnyRecord = TypeVar("AnyRecord", bound=Record)


def apply_changes(case: AnyCase, changes: Iterable[Change], findings: Findings) -> AnyCase:
    """Apply changes in order. One that cannot be made is reported and left out."""
    for change in changes:
        try:
            case = _in_each_future(_in_later_years(_applied(case, change, findings), change), change)
        except ValidationError as error:
            findings.refuse(change.source, validation_message(error.errors()[0]))
        except ValueError as error:
            findings.refuse(change.source, str(error))
    return with_stand_ins(case)


def validation_message(error: Any) -> str:
    if error["type"] == "literal_error":
        return f"This must be a whole number, or {error['ctx']['expected']}."
    if error["type"] == "int_from_float":
        return f"This must be a whole number, not {error['input']:g}."
    return str(error.get("ctx", {}).get("error", error["msg"]))


def _in_later_years(case: AnyCase, change: Change) -> AnyCase:
    """Repeat the change in each year that sets the same input anew, since that would otherwise undo it."""
    again = [(year, repeat) for year, own in case.by_year if (repeat := _on_top_of(own, change))]
    return replace(case, by_year=(*case.by_year, *dict.fromkeys(again)))


def _in_each_future(case: AnyCase, change: Change) -> AnyCase:
    """Repeat the change in each future that sets the same input anew, since that would otherwise undo it."""
    futures = []
    for future in case.futures:
        again = dict.fromkeys(repeat for own in future.changes if (repeat := _on_top_of(own, change)))
        futures.append(future.model_copy(update={"changes": (*future.changes, *again)}))
    return replace(case, futures=tuple(futures))


def _on_top_of(own: Change, change: Change) -> Change | None:
    """The part of `change` that `own` would undo, if any."""
    if own.operation is not Operation.SET or (own.table, own.name) != (change.table, change.name):
        return None
    rows = change.rows if own.rows is None else tuple(filter(change.covers, own.rows))
    return None if rows == () else replace(change, rows=rows)


def _applied(case: AnyCase, change: Change, findings: Findings) -> AnyCase:
    is_of_heat_demand = change.table == "peak" or (change.table, change.name) == ("series", HEAT_DEMAND)
    if is_of_heat_demand and case.awaits_buildings:
        return replace(case, deferred=(*case.deferred, change))
    if change.table == "series":
        return _with_series(case, change)
    if change.table == "days":
        return _with_days(case, change)
    if change.table == "peak":
        peak_mw = change.of(case.peak_heat_mw)
        if peak_mw < case.series[HEAT_DEMAND].values.max():
            raise ValueError("The peak cannot be lower than the heat demand of a step.")
        return replace(case, stated_peak_mw=peak_mw, peak_source=change.source)
    old: tuple[Any, ...] = (case.settings,) if change.table == "settings" else getattr(case, change.table)
    covered = [record for row, record in enumerate(old) if change.covers(row)]
    blank = [record for record in covered if _cannot_take(record, change)]
    if blank and not findings.any_unreadable(record.source(change.name) for record in blank):
        if len(blank) == len(covered):
            raise ValueError(f'This input is blank, so "{change.operation}" has nothing to work on. Use "Set to".')
        left = ", ".join(record.name for record in blank)
        findings.note(change.source, f"This does not change {left}, where the input is blank.")
    new = tuple(_with_value(record, change) if change.covers(row) else record for row, record in enumerate(old))
    changed: dict[str, Any] = {change.table: new[0] if change.table == "settings" else new}
    if (change.table, change.name) == ("fuels", "price"):
        changed["tariffs"] = tuple(_with_fuel_price(tariff, covered, change) for tariff in case.tariffs)
    return replace(case, **changed)


def _with_fuel_price(tariff: Tariff, fuels: Sequence[Fuel], change: Change) -> Tariff:
    """A change to a fuel's price holds too in the hours that Tariffs price. Its fees stay as they are."""
    fuel = next(filter(tariff.prices, fuels), None)
    if fuel is None or tariff.is_added or change.value is None:
        return tariff
    is_amount = change.operation is not Operation.MULTIPLY and not isinstance(change.value, Follows)
    return _with_value(
        tariff, replace(change, value=change.value / fuel.series_scale("price")) if is_amount else change
    )


def _cannot_take(record: Record, change: Change) -> bool:
    return change.operation is not Operation.SET and getattr(record, change.name) in (None, (), CHOOSE)


def _with_value(record: AnyRecord, change: Change) -> AnyRecord:
    if _cannot_take(record, change):
        return record
    new = change.of(getattr(record, change.name))
    if (follows := record.follows.get(change.name)) and change.operation is Operation.MULTIPLY:
        new = Follows(follows.series, change.of(follows.times), change.of(follows.plus))
    elif follows and change.operation is Operation.ADD:
        new = replace(follows, plus=follows.plus + change.value / record.series_scale(change.name))
    default = type(record).model_fields[change.name].default
    return record.changed(change.source, **{change.name: default if new is None else new})


def _with_series(case: AnyCase, change: Change) -> AnyCase:
    absent = np.zeros(len(case.timeline))
    old = case.series.get(change.name) or Series(change.name, NAMED_SERIES[change.name], absent, (Source("none"),))
    if change.name not in case.series and change.operation is not Operation.SET:
        raise ValueError(
            f'There is no {change.name} yet, so "{change.operation}" has nothing to work on. Use "Set to".'
        )
    # A missing demand can be taken as 0 in the other steps, but a missing price cannot.
    if change.name not in case.series and change.rows is not None and old.spec.measure.unit != "MW":
        raise ValueError(f"There is no {change.name} for the other bands. Set it for all of them first.")
    steps = np.arange(len(old.values)) if change.rows is None else np.array(change.rows)
    values = old.values.copy()
    values[steps] = change.of(values[steps])
    for extreme in (values.min(), values.max()):
        if complaint := old.spec.complaint(extreme):
            raise ValueError(complaint)
    sources = tuple(
        Source(f"{source} and {change.source}") if len(old.sources) == 1 or change.covers(step) else source
        for step, source in enumerate(old.sources)
    )
    case = replace(case, series={**case.series, change.name: replace(old, values=values, sources=sources)})
    if change.name == HEAT_DEMAND and change.rows is None and case.stated_peak_mw:
        return replace(case, stated_peak_mw=change.of(case.stated_peak_mw), peak_source=change.source)
    return case


def _with_days(case: AnyCase, change: Change) -> AnyCase:
    cycles = tuple(
        replace(cycle, occurrences=change.of(cycle.occurrences), source=change.source) if change.covers(row) else cycle
        for row, cycle in enumerate(case.timeline.cycles)
    )
    if min(cycle.occurrences for cycle in cycles) < 0:
        raise ValueError("Days a year must be 0 or more.")
    return replace(case, timeline=replace(case.timeline, cycles=cycles))
