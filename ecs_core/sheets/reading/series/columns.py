"""Finds a table of series in a grid, and reads its columns of numbers."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ecs_core.case.fields import Input, Spec
from ecs_core.case.measures import Measure
from ecs_core.case.problems import Source, plain
from ecs_core.case.timeline import Floats
from ecs_core.sheets.grid import Cell, Grid, address
from ecs_core.sheets.reading.cells import CellReader, Use

_TIME_HEADERS = ("time", "date", "datetime", "timestamp")
_HEADER_WITHIN_ROWS = 60
_MOST_PROBLEMS_A_COLUMN = 5


@dataclass(frozen=True)
class SeriesTable:
    grid: Grid
    header_row: int
    rows: Sequence[int]
    time: Cell

    @property
    def headers(self) -> list[Cell]:
        cells = (self.grid.cell(self.header_row, column) for column in range(self.grid.width))
        return [cell for cell in cells if not cell.is_blank]

    def header(self, *labels: str) -> Cell | None:
        return next((cell for cell in self.headers if plain(cell.text) in map(plain, labels)), None)

    def source(self, header: Cell) -> Source:
        return Source(self.grid.name, f"{address(self.rows[0], header.column)}:{address(self.rows[-1], header.column)}")


@dataclass(frozen=True)
class Column:
    """A column that is to be read as a series."""

    name: str
    spec: Spec
    header: Cell
    typed_in: Measure


def find_table(grid: Grid, reader: CellReader) -> SeriesTable | None:
    """None if there is nothing under a header."""
    for row, values in enumerate(grid.rows[:_HEADER_WITHIN_ROWS]):
        labels = [plain(value) if isinstance(value, str) else "" for value in values]
        if time := next((label for label in _TIME_HEADERS if label in labels), None):
            body = [each for each in range(row + 1, len(grid.rows)) if any(v is not None for v in grid.rows[each])]
            table = SeriesTable(grid, row, body, grid.cell(row, labels.index(time)))
            for header in table.headers:
                reader.note(Use.HEADER, header)
                reader.note(Use.ENTRY, header.moved(rows=1), max(len(grid.rows) - row - 1, 24))
            return table if body else None
    if len(grid.rows) > 2:
        reader.findings.refuse(Source(grid.name, "A1"), 'No header was found. It needs a column headed "Time".')
    return None


def read_numbers(table: SeriesTable, column: Column, reader: CellReader) -> Floats | None:
    """In the case's own unit; None after a refusal."""
    grid, at, spec = table.grid, column.header.column, column.spec
    declared, refused = Input("", float, spec, None, True), 0
    is_plain_text = reader.decimal_mark(grid) in (None, ".")
    values = np.full(len(table.rows), np.nan)
    for position, row in enumerate(table.rows):
        value = grid.value(row, at)
        if is_plain_text and isinstance(value, str) and value[-4:-3] == "." and value[-3:].isdecimal():
            with suppress(ValueError):
                value = float(value)
        if type(value) is float and (row, at) not in grid.formats:
            values[position] = value * column.typed_in.factor
        elif (number := reader.read(grid.cell(row, at), declared, column.typed_in)) is not None:
            values[position] = number
        else:
            reader.findings.refuse(grid.cell(row, at).source, f"{column.name} is needed here.")
            if (refused := refused + 1) == _MOST_PROBLEMS_A_COLUMN:
                break
    if refused:
        return None
    for position in (int(values.argmin()), int(values.argmax())):
        if complaint := spec.complaint(values[position]):
            reader.findings.refuse(grid.cell(table.rows[position], at).source, complaint)
            return None
    return values
