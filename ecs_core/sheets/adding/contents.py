"""What a workbook holds already, and where on its sheets that is."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ecs_core.case.fields import Record
from ecs_core.case.markets import Fuel
from ecs_core.case.plant import Store, Unit
from ecs_core.case.problems import InputError, Problem, Source
from ecs_core.cells import names
from ecs_core.cells.grid import Book, Cell
from ecs_core.cells.reader import CellReader, Use
from ecs_core.sheets.migration.migration import migration_of
from ecs_core.sheets.reading.settings import read_settings
from ecs_core.sheets.reading.study import read_tables


class Contents:
    """A workbook's settings and plant, read as a run would read them. No demand is needed, as plant may come first."""

    def __init__(self, book: Book) -> None:
        book = migration_of(book).book
        self.book, self.reader = book, CellReader()
        if (grid := book.grid(names.SETTINGS)) is None:
            advice = f'The workbook has no sheet called "{names.SETTINGS}", so its currency is not known.'
            raise InputError([Problem(Source(names.SETTINGS), advice)])
        self.settings_grid, self.settings = grid, read_settings(grid, self.reader)
        tables = read_tables(book, self.reader)
        self.units: Sequence[Unit] = tables["units"]
        self.stores: Sequence[Store] = tables["stores"]
        self.fuels: Sequence[Fuel] = tables["fuels"]

    @property
    def records(self) -> list[Any]:
        return [*self.units, *self.stores, *self.fuels]

    def headers(self, record: type[Record]) -> dict[str, Cell]:
        """The header cell of each input that a table has. Data sheets on the same sheet are no part of it."""
        grid = self.book.grid(record.sheet)
        areas = [area for area in self.reader.areas if area.first.grid is grid]
        header_cells = {area.first for area in areas if area.use is Use.HEADER}
        tops = [(area.declared.name, area.first.moved(rows=-1)) for area in areas if area.declared]
        row = next((top.row for name, top in tops if name == "name" and top in header_cells), None)
        return {name: top for name, top in tops if top.row == row and top in header_cells}

    def cells_of(self, name: str, *sheets: str) -> list[Cell]:
        """Every cell in which an input is typed, even on a row that could not be read."""
        grids = [self.book.grid(sheet) for sheet in sheets]
        areas = (area for area in self.reader.areas if area.first.grid in grids and area.declared)
        wanted = [area for area in areas if area.declared and area.declared.name == name]
        return [area.first.moved(rows=down) for area in wanted for down in range(area.rows)]
