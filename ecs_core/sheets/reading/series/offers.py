"""The series that a sheet or a file offers, before any of their values is read."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

from ecs_core.case.series import HEAT_DEMAND, POWER_DEMAND
from ecs_core.sheets.grid import Cell
from ecs_core.sheets.reading.cells import CellReader
from ecs_core.sheets.reading.demand import SeriesLabels
from ecs_core.sheets.reading.series.columns import Column, find_columns, named
from ecs_core.sheets.reading.series.day_rows import day_columns, read_day_rows
from ecs_core.sheets.reading.series.layout import SeriesTable, find_table
from ecs_core.sheets.reading.series.requests import SeriesFile
from ecs_core.sheets.reading.series.stamps import SeriesError, Times, read_times
from ecs_core.sheets.reading.series.typical_days import own_headers


@dataclass(frozen=True)
class Offer:
    table: SeriesTable
    columns: list[Column]
    year: int | None
    # Where a row holds a whole day: its columns.
    day: range | None = None

    def times(self, zone: str | None, reader: CellReader) -> Times | None:
        try:
            return read_day_rows(self.table, self.day, zone) if self.day else read_times(self.table, zone)
        except SeriesError as error:
            reader.findings.refuse(error.source, str(error))
            return None


def offer_of(request: SeriesFile, labels: SeriesLabels, reader: CellReader, replaced: Collection[str]) -> Offer | None:
    table = find_table(request.grid, reader)
    if table is None:
        return None
    if day := day_columns(table):
        columns = _of_day_rows(table, day, request, labels, reader)
    elif request.is_text and (stray := _beyond_the_header(table)):
        advice = "This row has more cells than the header. If its numbers have decimal commas, separate with ;."
        reader.findings.refuse(stray.source, advice)
        return None
    else:
        taken = [*table.when, *own_headers(table)]
        headers = [cell for cell in table.headers if cell not in taken]
        if not (request.is_text or request.column):
            headers = _filled(table, headers, labels, replaced, reader)
        if not headers:
            return None
        columns = find_columns(table, headers, request, labels, reader)
    return Offer(table, [column for column in columns if column.name not in replaced], request.year, day)


def _filled(
    table: SeriesTable, headers: list[Cell], labels: SeriesLabels, replaced: Collection[str], reader: CellReader
) -> list[Cell]:
    """A blank workbook has headers for demands that a study may not have, so those may be empty."""
    filled = [cell for cell in headers if any(table.grid.value(row, cell.column) is not None for row in table.rows)]
    for header in headers:
        match = None if header in filled else labels.match(table.title(header))
        if match and match[0][0] not in (HEAT_DEMAND, POWER_DEMAND, *replaced):
            reader.findings.warn(header.source, "This column has no values, so it is not read.")
    return filled


def _beyond_the_header(table: SeriesTable) -> Cell | None:
    grid, width = table.grid, len(table.grid.rows[table.header_row if table.has_header else table.rows[0]])
    long = (row for row in table.rows if any(grid.rows[row][width:]))
    return next((grid.cell(row, width) for row in long), None)


def _of_day_rows(
    table: SeriesTable, day: range, request: SeriesFile, labels: SeriesLabels, reader: CellReader
) -> list[Column]:
    """One series, which the request names, or else a title above the table."""
    first = table.grid.cell(table.rows[0], day[0])
    above = (value for row in table.grid.rows[: table.header_row + 1] for value in row if isinstance(value, str))
    title = next((text for text in above if labels.match(text)), "")
    if not (request.name or title):
        advice = f'This has a row for each day. Name its series in a title, or as in "{HEAT_DEMAND} [kWh]=FILE".'
        reader.findings.refuse(first.source, advice)
        return []
    return named(request.name or title, title, first, labels, reader)
