"""Where new rows go in a table of the user's, and their values in the units of its headers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ecs_core.case.fields import Input, Record, inputs_of
from ecs_core.case.markets import Fuel
from ecs_core.case.measures import MONEY, Measure
from ecs_core.case.problems import plain
from ecs_core.cells.grid import Cell
from ecs_core.cells.reader import CellReader
from ecs_core.sheets.adding.contents import Contents
from ecs_core.sheets.editing.edits import Edit, free_corner
from ecs_core.sheets.reading.tables import labels_of
from ecs_core.sheets.writing.looks import with_unit

NOTES = "Notes"


@dataclass(frozen=True)
class NewRow:
    """`values` are in each input's usual unit, by its name. `fuel` is that which the row describes or burns."""

    values: Mapping[str, float | str]
    notes: str
    fuel: Fuel | None = None


def row_in_library(record: Record, library: Contents) -> tuple[dict[str, float | str], str]:
    """The values of a library's record as they are typed, and its notes."""
    headers = library.headers(type(record))
    cell = next(c for c in library.cells_of("name", record.sheet) if c.source == record.source("name"))
    typed = {name: cell.grid.value(cell.row, header.column) for name, header in headers.items()}
    notes_at = _notes_column(headers["name"])
    notes = "" if notes_at is None else cell.grid.cell(cell.row, notes_at).text
    return {name: value for name, value in typed.items() if isinstance(value, float | str)}, notes


def table_edits(
    record: type[Record], rows: Sequence[NewRow], own: Contents, to_fill_in: Sequence[str] = ()
) -> Iterator[Edit]:
    """Rows go below all that is on the sheet, and columns to the right of it, so that no cell moves or is lost.

    `to_fill_in` names inputs that need a column even though no row has a value for them.
    """
    if not rows:
        return
    grid, headers = own.book.grid(record.sheet), own.headers(record)
    sheet, (first_row, free_column) = grid.name if grid else record.sheet, free_corner(grid)
    if headers:
        header_row, notes_at = headers["name"].row, _notes_column(headers["name"])
    else:
        # A new table leaves an empty row below whatever is on the sheet.
        header_row = first_row + 1 if first_row else 0
        notes_at, free_column = None, 0
        first_row = header_row + 1
    for name, declared in inputs_of(record).items():
        given = [(at, row) for at, row in enumerate(rows, first_row) if name in row.values]
        if name in headers:
            column = headers[name].column
        elif given or name in to_fill_in:
            column, free_column = free_column, free_column + 1
            unit = declared.spec.unit.replace(MONEY, own.settings.currency)
            yield Edit(sheet, header_row, column, with_unit(declared.spec.label, unit), is_header=True)
        for at, row in given:
            value, typed_in = row.values[name], _measure(record, declared, headers.get(name), row.fuel, own)
            if isinstance(value, float):
                value = float(f"{value * declared.spec.measure.factor / typed_in.factor:.12g}")
            yield Edit(sheet, at, column, value, is_percentage=isinstance(value, float) and typed_in.unit == "%")
    if notes_at is None and any(row.notes for row in rows):
        yield Edit(sheet, header_row, free_column, NOTES, is_header=True)
    for at, row in enumerate(rows, first_row):
        if row.notes:
            yield Edit(sheet, at, free_column if notes_at is None else notes_at, row.notes)


def _notes_column(header: Cell) -> int | None:
    cells = (header.grid.cell(header.row, column) for column in range(header.grid.width))
    return next((cell.column for cell in cells if plain(cell.text) == plain(NOTES)), None)


def _measure(record: type[Record], declared: Input, header: Cell | None, fuel: Fuel | None, own: Contents) -> Measure:
    match = labels_of(record).match(header.text) if header else None
    if header is None or match is None:
        return declared.spec.measure
    reader = CellReader()
    reader.currency = own.reader.currency
    if fuel:
        reader.fuel_unit, reader.fuel_mwh = fuel.unit, fuel.mwh_each
    return reader.measure_of(declared.spec, match[1], header)
