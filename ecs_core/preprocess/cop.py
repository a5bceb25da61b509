"""A heat pump's COP from its source and sink temperatures.

The tables are those of DECC's "Heat Pumps in District Heating" (2016), as printed in Tables 9 to 11 of Corral Acero's
Energy Centre Synthesis model. Rows are source temperatures and columns sink temperatures, both in steps of 5 C.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ecs_core.case.case import Case
from ecs_core.case.plant import Refrigerant, Unit
from ecs_core.case.problems import Findings
from ecs_core.case.timeline import Flags, Floats
from ecs_core.preprocess.temperatures import reached_c

_STEP_C = 5.0
_X = np.nan


@dataclass(frozen=True)
class _Table:
    first_source_c: float
    first_sink_c: float
    cop: tuple[tuple[float, ...], ...]

    @property
    def sources_c(self) -> Floats:
        return self.first_source_c + _STEP_C * np.arange(len(self.cop))

    @property
    def sinks_c(self) -> Floats:
        return self.first_sink_c + _STEP_C * np.arange(len(self.cop[0]))


_TABLES = {
    Refrigerant.AMMONIA: _Table(
        5,
        75,
        (
            (3.46, 3.23, 2.99, 2.75),
            (3.68, 3.42, 3.16, 2.90),
            (3.86, 3.56, 3.25, 2.95),
            (4.06, 3.71, 3.37, 3.03),
            (4.28, 3.89, 3.50, 3.11),
            (4.51, 4.07, 3.64, 3.19),
            (4.75, 4.26, 3.77, 3.28),
            (5.00, 4.45, 3.90, 3.36),
            (5.27, 4.66, 4.05, 3.44),
            (5.55, 4.88, 4.20, 3.52),
        ),
    ),
    Refrigerant.R134A: _Table(
        -15,
        30,
        (
            (2.57, 2.31, 2.07, _X, _X, _X, _X, _X, _X, _X),
            (3.12, 2.78, 2.48, 2.21, 1.97, _X, _X, _X, _X, _X),
            (3.76, 3.34, 2.96, 2.62, 2.32, 2.06, _X, _X, _X, _X),
            (4.52, 4.00, 3.53, 3.11, 2.74, 2.41, 2.13, 1.88, 1.65, _X),
            (5.42, 4.78, 4.21, 3.69, 3.24, 2.83, 2.48, 2.18, 1.92, 1.69),
            (6.51, 5.71, 5.01, 4.38, 3.82, 3.33, 2.90, 2.53, 2.21, 1.93),
            (7.81, 6.82, 5.95, 5.18, 4.51, 3.92, 3.40, 2.95, 2.56, 2.22),
            (_X, _X, 7.06, 6.12, 5.31, 4.60, 3.98, 3.44, 2.97, 2.56),
        ),
    ),
    Refrigerant.R407C: _Table(
        -15,
        30,
        (
            (2.80, 2.44, 2.11, _X, _X, _X, _X, _X),
            (3.41, 2.97, 2.57, 2.22, _X, _X, _X, _X),
            (4.13, 3.58, 3.10, 2.66, 2.28, _X, _X, _X),
            (4.98, 4.30, 3.71, 3.18, 2.72, 2.32, _X, _X),
            (6.01, 5.17, 4.44, 3.80, 3.24, 2.75, 2.33, 1.97),
            (7.25, 6.20, 5.31, 4.53, 3.86, 3.27, 2.76, 2.33),
            (8.74, 7.44, 6.34, 5.40, 4.58, 3.88, 3.27, 2.75),
            (10.54, 8.91, 7.57, 6.43, 5.45, 4.60, 3.87, 3.25),
        ),
    ),
}


def table_cop(refrigerant: Refrigerant, source_c: Floats, sink_c: Floats | float) -> Floats:
    """The COP, interpolated linearly between the table's entries. It is NaN outside them."""
    table, sinks = _TABLES[refrigerant], np.broadcast_to(sink_c, source_c.shape)
    found = np.empty(source_c.shape)
    levels, level = np.unique(sinks, return_inverse=True)
    by_source = np.array([_between(levels, table.sinks_c, row) for row in np.array(table.cop)])
    for number in range(len(levels)):
        found[level == number] = _between(source_c[level == number], table.sources_c, by_source[:, number])
    return found


def _between(at: Floats, known: Floats, values: Floats) -> Floats:
    filled = ~np.isnan(values)
    if not filled.any():
        return np.full(at.shape, np.nan)
    return np.asarray(np.interp(at, known[filled], values[filled], left=np.nan, right=np.nan))


def _source_range_c(table: _Table, sink_c: Floats) -> tuple[Floats, Floats]:
    """The coldest and the warmest source for which the table has a COP at each sink."""
    has_cop = np.array([~np.isnan(_between(sink_c, table.sinks_c, row)) for row in np.array(table.cop)])
    return table.sources_c[has_cop.argmax(axis=0)], table.sources_c[::-1][has_cop[::-1].argmax(axis=0)]


def _temperatures(unit: Unit, case: Case) -> tuple[Floats, Floats]:
    is_typed = unit.sink_temperature_c is not None
    sink_c = case.by_step(unit, "sink_temperature_c") if is_typed else reached_c(case, unit)
    return case.by_step(unit, "source_temperature_c"), sink_c


def unit_cop(unit: Unit, refrigerant: Refrigerant, case: Case) -> tuple[Floats, Flags]:
    """The COP in each step, and whether the unit can run then.

    For a source too warm or a sink too cool for the table, the edge's COP holds. Below its coldest source it stops.
    """
    table = _TABLES[refrigerant]
    source_c, sink_c = _temperatures(unit, case)
    sink_c = sink_c.clip(table.sinks_c[0], table.sinks_c[-1])
    coldest, warmest = _source_range_c(table, sink_c)
    return table_cop(refrigerant, np.nan_to_num(source_c).clip(coldest, warmest), sink_c), source_c >= coldest


def check_cop_tables(case: Case, findings: Findings) -> None:
    for unit in case.units:
        has_source = not np.isnan(case.by_step(unit, "source_temperature_c")).any()
        if unit.refrigerant and has_source and not findings.any_unreadable(unit.sources.values()):
            _check_table(unit, unit.refrigerant, case, findings)


def _check_table(unit: Unit, refrigerant: Refrigerant, case: Case, findings: Findings) -> None:
    table, cell = _TABLES[refrigerant], unit.source("refrigerant")
    source_c, sink_c = _temperatures(unit, case)
    coolest, hottest = table.sinks_c[[0, -1]]
    if sink_c.max() > hottest or sink_c.max() < coolest:
        findings.refuse(
            cell,
            f"The {refrigerant} table has no COP for a sink at {sink_c.max():g} °C: its sinks run from {coolest:g} to "
            f'{hottest:g} °C. Give a "Highest supply temperature" in that range, or a "Lorenz efficiency" instead.',
        )
        return
    coldest, warmest = _source_range_c(table, sink_c.clip(coolest))
    too_cold, too_warm = source_c < coldest, source_c > warmest
    step = int((too_cold | too_warm).argmax())
    its_range = f"At a sink of {sink_c[step]:g} °C its sources run from {coldest[step]:g} to {warmest[step]:g} °C."
    if too_cold.all() or too_warm.all():
        advice = 'Choose another table, or give a "Lorenz efficiency" instead.'
        findings.refuse(
            cell, f"The {refrigerant} table has no COP for a source at {source_c[0]:g} °C. {its_range} {advice}"
        )
        return
    for steps, what in (
        (too_cold, "its source is too cold for the table, and it is off"),
        (too_warm, "its source is too warm for the table, and the COP of the warmest source holds"),
        (sink_c < coolest, f"its sink is too cool for the table, and the COP at {coolest:g} °C holds"),
    ):
        if steps.any():
            findings.note(cell, f"{unit.name}: for {_hours_of(case, steps)} {what}. {its_range}")


def _hours_of(case: Case, steps: Flags) -> str:
    return f"{case.timeline.hours_a_year[steps].sum():,.0f} hours a year"
