"""Inputs whose cell names a series in place of a number."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ecs_core.case.case import TABLES, AnyCase, Case
from ecs_core.case.fields import Record, Spec, inputs_of
from ecs_core.case.measures import MONEY
from ecs_core.case.plant import Asset
from ecs_core.case.problems import Findings, nearest, tidy
from ecs_core.case.series import HEAT_DEMAND, NAMED_SERIES

AnyRecord = TypeVar("AnyRecord", bound=Record)


def series_named_by(records: Iterable[Record]) -> Iterator[Spec]:
    for record in records:
        for name, follows in record.follows.items():
            yield inputs_of(type(record))[name].spec.of_series(follows.series)


def with_stand_ins(case: AnyCase) -> AnyCase:
    """Give each input that names a series one figure, for the rules and the sentences that need only one."""
    tables: dict[str, Any] = {
        table: tuple(_with_stand_ins(record, case) for record in getattr(case, table))
        for table in TABLES
        if any(record.follows for record in getattr(case, table))
    }
    return replace(case, settings=_with_stand_ins(case.settings, case), **tables)


def _with_stand_ins(record: AnyRecord, case: Case) -> AnyRecord:
    figures, heat = {}, case.series[HEAT_DEMAND].values
    for name in record.follows:
        if _complaint(record, name, case) is None:
            values = case.by_step(record, name) * record.series_scale(name)
            at_peak = inputs_of(type(record))[name].spec.is_taken_at_peak and heat.any()
            mean = np.average(values, weights=case.timeline.hours_a_year + 1e-12)
            figures[name] = float(f"{values[heat.argmax()] if at_peak else mean:.12g}")
    return record.model_copy(update=figures) if figures else record


def check_varying(case: Case, findings: Findings) -> None:
    for record in (case.settings, *(each for table in TABLES for each in getattr(case, table))):
        # A library may hold plant that needs the weather or a source, in a study that has neither and leaves it out.
        is_idle = isinstance(record, Asset) and not (record.available or record.installed_count)
        for name, follows in record.follows.items():
            may_be_missing = is_idle and tidy(follows.series) in map(tidy, NAMED_SERIES)
            may_be_missing |= is_idle and name in ("cop", "source_temperature_c")
            if not may_be_missing and (complaint := _complaint(record, name, case)):
                findings.unreadable(record.source(name), complaint)


def _complaint(record: Record, name: str, case: Case) -> str | None:
    spec, wanted = inputs_of(type(record))[name].spec, record.follows[name].series
    own = spec.of_series(spec.label)
    unit = own.unit.replace(MONEY, case.settings.currency)
    if (series := case.series_named(wanted)) is None:
        header = f"{wanted} [{unit}]" if unit else wanted
        guess = nearest(wanted, case.series, likeness=0.8)
        advice = (
            f'Did you mean "{guess}"?'
            if guess
            else f'Type a number, or add a column "{header}" to the Series sheet or a table of that name to Demand.'
        )
        return f'"{wanted}" is not a number, and no series has that name. {advice}'
    if series.spec.measure.unit != own.measure.unit:
        its_unit = series.spec.unit.replace(MONEY, case.settings.currency)
        return f'"{series.name}" is in {its_unit or "no unit"}, and {spec.label} needs {unit or "a plain number"}.'
    values = case.by_step(record, name)
    for step in (int(values.argmin()), int(values.argmax())):
        if complaint := own.complaint(values[step]):
            return f'{complaint} That is the value of "{series.name}" at {case.timeline.describe(step)}.'
    return None
