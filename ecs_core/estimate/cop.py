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
from ecs_core.case.timeline import Floats

_STEP_C = 5.0
_X = np.nan


@dataclass(frozen=True)
class _Table:
    first_source_c: float
    first_sink_c: float
    cop: tuple[tuple[float, ...], ...]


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


def table_cop(refrigerant: Refrigerant, source_c: Floats, sink_c: float) -> Floats:
    """Linear between the table's entries, and NaN outside them."""
    table = _TABLES[refrigerant]
    cop = np.array(table.cop)
    sinks_c = table.first_sink_c + _STEP_C * np.arange(cop.shape[1])
    sources_c = table.first_source_c + _STEP_C * np.arange(cop.shape[0])
    at_sink = np.array([_between(np.array(sink_c), sinks_c, row) for row in cop])
    return _between(source_c, sources_c, at_sink)


def _between(at: Floats, known: Floats, values: Floats) -> Floats:
    filled = ~np.isnan(values)
    if not filled.any():
        return np.full(at.shape, np.nan)
    return np.asarray(np.interp(at, known[filled], values[filled], left=np.nan, right=np.nan))


def _temperatures(unit: Unit, case: Case) -> tuple[Floats, float]:
    series = case.series_named(unit.source_series)
    source_c = series.values if series else np.full(len(case.timeline), unit.source_temperature_c, dtype=float)
    return source_c, case.settings.supply_temperature_c if unit.sink_temperature_c is None else unit.sink_temperature_c


def unit_cop(unit: Unit, refrigerant: Refrigerant, case: Case) -> Floats:
    return table_cop(refrigerant, *_temperatures(unit, case))


def check_cop_tables(case: Case, findings: Findings) -> None:
    for unit in case.units:
        if not unit.refrigerant or not (case.series_named(unit.source_series) or unit.is_set("source_temperature_c")):
            continue
        source_c, sink_c = _temperatures(unit, case)
        if (outside := np.isnan(table_cop(unit.refrigerant, source_c, sink_c))).any():
            step = int(np.argmax(outside))
            when = f" ({case.timeline.describe(step)})" if unit.source_series else ""
            findings.refuse(
                unit.source("refrigerant"),
                f"The {unit.refrigerant} table has no COP for a source at {source_c[step]:g} °C{when} and a sink at "
                f"{sink_c:g} °C. Choose another table, or give a COP series.",
            )
