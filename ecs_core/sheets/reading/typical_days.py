"""Series that name a typical day on each row, and say how often it occurs."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ecs_core.case.calendar import EVERY_DAY
from ecs_core.case.measures import HOURS_A_DAY
from ecs_core.case.problems import Source, tidy
from ecs_core.case.series import Series
from ecs_core.case.timeline import Cycle, Floats, Form, Timeline
from ecs_core.cells import sizes
from ecs_core.cells.grid import Cell
from ecs_core.cells.reader import CellReader
from ecs_core.cells.times import read_clock, read_days, read_months
from ecs_core.importer.headers import COUNT, DAY, DAYS_OF_WEEK, MONTHS, time_header
from ecs_core.importer.reading import Part
from ecs_core.importer.recipe import SeriesError
from ecs_core.importer.table import SeriesTable
from ecs_core.importer.times import read_times
from ecs_core.importer.units import is_energy, typed_measure
from ecs_core.importer.values import check_range, read_values
from ecs_core.sheets.reading.demand import DAYS_A_YEAR, Demand


def read_typical_days(parts: Sequence[Part], reader: CellReader) -> Demand | None:
    table = parts[0].table
    sizes.check_size(Source(table.grid.name), len(table.rows), sizes.MOST_TYPICAL_STEPS, "steps of typical days")
    errors_before = len(reader.findings.errors)
    time = time_header(table).column
    days = _rows_by_day(table, reader)
    cycles = tuple(_cycle(table, name, rows, reader) for name, rows in days.items())
    clocks = [[_clock_h(table.grid.cell(row, time), reader) for row in rows] for rows in days.values()]
    numbers = [(part, _numbers(part, reader)) for part in parts]
    if len(reader.findings.errors) > errors_before:
        return None
    hours = [_lengths_h(table, rows, clock, reader) for rows, clock in zip(days.values(), clocks, strict=True)]
    clock_h = np.concatenate(clocks)
    timeline = Timeline(
        Form.TYPICAL_DAYS,
        cycles,
        cycle=np.repeat(np.arange(len(days)), [len(rows) for rows in days.values()]),
        hours=np.concatenate(hours),
        clock_h=clock_h,
        labels=tuple(f"{round(60 * each) // 60:02}:{round(60 * each) % 60:02}" for each in clock_h),
        sources=tuple(table.grid.cell(row, time).source for row in table.rows),
    )
    series: dict[str, Series] = {}
    for part, values in ((part, values) for part, values in numbers if values is not None):
        name, sources = part.spec.label, tuple(table.grid.cell(row, part.header.column).source for row in table.rows)
        values = values / timeline.hours if is_energy(part.recipe.unit, part.spec) else values
        series[name] = Series(name, part.spec, values + series[name].values if name in series else values, sources)
    return None if len(reader.findings.errors) > errors_before else Demand(timeline, series)


def _numbers(part: Part, reader: CellReader) -> Floats | None:
    """A typical day stands for many, so no gap in it is filled."""
    table, recipe, column = part.table, part.recipe, part.header.column
    if (typed_in := typed_measure(recipe.unit, part.spec, part.header, reader)) is None:
        return None
    numbers = read_values(table, recipe, read_times(table, recipe, None), part.spec, typed_in, reader)
    for position in (missing := np.flatnonzero(np.isnan(numbers)))[:5]:
        reader.findings.refuse(table.where(position, column), f"{part.spec.label} is needed here.")
    values = numbers * typed_in.factor * (recipe.factor or 1) + typed_in.offset
    try:
        if not len(missing):
            check_range(values, part.spec, lambda at: table.where(at, column))
    except SeriesError as error:
        reader.findings.refuse(error.source, str(error))
    return values


def _rows_by_day(table: SeriesTable, reader: CellReader) -> dict[str, list[int]]:
    """A blank name carries on the day above."""
    header, name = table.header(*DAY), "Typical day"
    days: dict[str, list[int]] = {}
    for row in table.rows:
        cell = table.grid.cell(row, header.column) if header else None
        if cell and not cell.is_blank and tidy(cell.text) != tidy(name):
            name = cell.text
            if tidy(name) in map(tidy, days):
                reader.findings.refuse(
                    cell.source, f'"{name}" also stands further up. Keep the rows of a day together.'
                )
        days.setdefault(name, []).append(row)
    return days


def _stated(table: SeriesTable, labels: Sequence[str], rows: Sequence[int], reader: CellReader) -> Cell | None:
    """The cell in which a day states something. It may state it on several rows, but they must agree."""
    header = table.header(*labels)
    cells = [cell for row in rows if header and not (cell := table.grid.cell(row, header.column)).is_blank]
    if other := next((cell for cell in cells if cell.text != cells[0].text), None):
        reader.findings.refuse(other.source, f"This differs from {cells[0].source}, which is the same day.")
    return cells[0] if cells else None


def _cycle(table: SeriesTable, name: str, rows: Sequence[int], reader: CellReader) -> Cycle:
    header = table.header(*COUNT) or time_header(table)
    count = _stated(table, COUNT, rows, reader) or table.grid.cell(rows[0], header.column)
    occurrences = reader.required_number(count, DAYS_A_YEAR, DAYS_A_YEAR.measure)
    parts = []
    for labels, read, example in ((MONTHS, read_months, "Dec-Feb"), (DAYS_OF_WEEK, read_days, "Mon-Fri")):
        cell = _stated(table, labels, rows, reader)
        parts.append(read(cell.text) if cell else None)
        if cell and parts[-1] is None:
            reader.findings.refuse(cell.source, f'"{cell.text}" is not a list such as {example}.')
    return Cycle(name, occurrences or 0.0, count.source, days_of_week=parts[1] or EVERY_DAY, months=parts[0])


def _clock_h(cell: Cell, reader: CellReader) -> float:
    """The hours since midnight, from Excel's share of a day, a plain number of hours, or a text."""
    if isinstance(cell.value, float) and cell.grid.number_format(cell.row, cell.column):
        return round(cell.value * HOURS_A_DAY * 60) / 60 % HOURS_A_DAY
    clock = cell.value if isinstance(cell.value, float) else read_clock(cell.text)
    if clock is None or not 0 <= clock <= HOURS_A_DAY:
        reader.findings.refuse(cell.source, f'"{cell.text}" is not a time of day such as 16:30.')
    return (clock or 0.0) % HOURS_A_DAY


def _lengths_h(table: SeriesTable, rows: Sequence[int], clock_h: Sequence[float], reader: CellReader) -> list[float]:
    """Each step lasts until the next begins, and the last until the first comes round again."""
    elapsed = (np.array(clock_h) - clock_h[0]) % HOURS_A_DAY
    lengths = np.diff(elapsed, append=HOURS_A_DAY)
    if (wrong := np.flatnonzero(lengths <= 0)).size:
        where = table.grid.cell(rows[wrong[0] + 1], time_header(table).column).source
        reader.findings.refuse(where, "The times of a day must be in order, each once, within 24 hours.")
    elif len(rows) > 2 and np.allclose(lengths[:-1], lengths[0]) and lengths[-1] > 1.5 * lengths[0]:
        where = table.grid.cell(rows[-1], time_header(table).column).source
        reader.findings.ask(where, f"This step lasts {lengths[-1]:g} hours, until the day ends.", "Are rows missing?")
    return list(lengths.round(9))
