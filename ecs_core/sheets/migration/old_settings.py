"""The Settings sheet of an earlier format, whose rows are found by their labels."""

from __future__ import annotations

from collections.abc import Iterator

from ecs_core.case.fields import Input, Spec
from ecs_core.case.problems import Source
from ecs_core.cells.grid import Cell, Grid
from ecs_core.cells.reader import CellReader
from ecs_core.sheets.editing.edits import Edit, free_corner, retyped
from ecs_core.sheets.migration.labels import is_called
from ecs_core.sheets.reading.settings import settings_layout


class OldSettings:
    def __init__(self, grid: Grid) -> None:
        self._grid, self._reader = grid, CellReader()
        self._layout = settings_layout(grid, self._reader)
        self._free_row, _ = free_corner(grid)

    def label(self, name: str) -> Cell | None:
        labels = (self._grid.cell(row, self._layout.names) for row in range(self._layout.first_row, self._free_row))
        return next((label for label in labels if is_called(label, name)), None)

    def cell(self, name: str) -> Cell | None:
        label = self.label(name)
        return label and self._grid.cell(label.row, self._layout.values)

    def source(self, name: str) -> Source:
        cell = self.cell(name)
        return cell.source if cell else Source(self._grid.name)

    def is_typed(self, name: str) -> bool:
        cell = self.cell(name)
        return cell is not None and not cell.is_blank

    def number(self, name: str, unit: str = "") -> float | None:
        """None if the setting is blank, or cannot be read."""
        cell, spec = self.cell(name), Spec(name, unit, "")
        number: float | None = None
        if cell:
            number = self._reader.read(cell, Input("", float, spec, None, False), spec.measure)
        return number

    def typing(self, name: str, value: float | str) -> Iterator[Edit]:
        """The edits that give a setting a value, in a new row if it has none."""
        if cell := self.cell(name):
            yield retyped(cell, value)
            return
        yield Edit(self._grid.name, self._free_row, self._layout.names, name)
        yield Edit(self._grid.name, self._free_row, self._layout.values, value)
        self._free_row += 1

    def retiring(self, name: str) -> Iterator[Edit]:
        """The edits after which a setting's row is no longer read. Its label then says what it held."""
        if (label := self.label(name)) and (cell := self.cell(name)):
            held = self.number(name, "%")
            yield retyped(label, f"No longer read: {name}" + ("" if held is None else f", which was {held * 100:g}%"))
            yield retyped(cell, None)
