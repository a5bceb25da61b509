"""Series that have a date and time on each row."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ecs_core.case.measures import HOURS_A_DAY
from ecs_core.estimate.traces import Stamps, Trace, stamp_text
from ecs_core.sheets.grid import Value
from ecs_core.sheets.reading.cells import CellReader
from ecs_core.sheets.reading.series.columns import Column, SeriesTable, read_numbers

DAY_ZERO = np.datetime64("1899-12-30", "m")
_MINUTES_A_DAY = 60 * HOURS_A_DAY
_LEAST_STEP_MINUTES = 15


def read_traces(table: SeriesTable, columns: Sequence[Column], reader: CellReader) -> list[Trace]:
    starts = _stamps(table, reader)
    step = None if starts is None else _step_minutes(table, starts, reader)
    numbers = [(column, read_numbers(table, column, reader)) for column in columns]
    if starts is None or step is None:
        return []
    return [
        Trace(column.name, column.spec, starts, step, values, table.source(column.header))
        for column, values in numbers
        if values is not None
    ]


def _stamp(value: Value) -> np.datetime64:
    if isinstance(value, float) and 10_000 < value < 100_000:
        return DAY_ZERO + np.timedelta64(round(value * _MINUTES_A_DAY), "m")
    if isinstance(value, str) and len(value) >= len("2020-01-01") and value[4] == "-":
        return np.datetime64(value.strip(), "m")
    raise ValueError(value)


def _stamps(table: SeriesTable, reader: CellReader) -> Stamps | None:
    stamps = []
    for row in table.rows:
        try:
            stamps.append(_stamp(table.grid.value(row, table.time.column)))
        except ValueError:
            cell = table.grid.cell(row, table.time.column)
            reader.findings.refuse(cell.source, f'"{cell.text}" is not a date and time such as 2025-01-31 16:00.')
            return None
    return np.array(stamps)


def _step_minutes(table: SeriesTable, starts: Stamps, reader: CellReader) -> int | None:
    gaps = np.diff(starts).astype(np.int64)
    step = int(np.median(gaps)) if len(gaps) else 0
    if step < _LEAST_STEP_MINUTES or _MINUTES_A_DAY % step:
        reader.findings.refuse(table.time.source, "A series needs a regular step, from 15 minutes to a day.")
        return None
    if (uneven := np.flatnonzero(gaps != step)).size:
        before, after = stamp_text(starts[uneven[0] : uneven[0] + 2])
        where = table.grid.cell(table.rows[uneven[0] + 1], table.time.column).source
        reader.findings.refuse(where, f"The step is {step} minutes, but {after} follows {before}.")
        return None
    return step
