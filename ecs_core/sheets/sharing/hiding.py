"""Decides which hidden cells a result file leaves out, and which it keeps hidden."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from ecs_core.cells import names
from ecs_core.cells.grid import Cell, Grid, column_letters, input_sheet_called
from ecs_core.cells.reader import Area, Use
from ecs_core.importer.recipe import listed, spans_text
from ecs_core.sheets.reading.study import Study
from ecs_core.sheets.sharing.trial import needless
from ecs_core.sheets.sharing.usage import Scope, SheetUsage, Usage

_MOST_COLUMNS_NAMED = 12


class Hiding:
    """`gone` are the cells to leave out. Only the sheets that hide something are looked at."""

    def __init__(self, study: Study, scope: Scope) -> None:
        self._study, self._usage = study, Usage(study, scope)
        self._sheets = {grid: self._usage.of(grid) for grid in study.book.grids if grid.hidden}
        self.gone = {cell for usage in self._sheets.values() for row in usage.idle_plant for cell in row}
        if groups := [group for grid, usage in self._sheets.items() for group in _unused(grid, usage, study.areas)]:
            self.gone |= needless(study.book, groups, study.checked_case().scenario, self._usage.series)
        self._kept = {grid: self._hidden_and_kept(grid) for grid in self._sheets}

    def leaves_out(self, grid: Grid) -> bool:
        """Whether a whole sheet goes. A workbook needs its Settings, however empty."""
        return grid.hidden.sheet and not self._kept[grid] and input_sheet_called(grid.name) != names.SETTINGS

    def keeps(self, area: Area) -> bool:
        """The help that comes with an entry on Demand names its series, so it goes with an unused table."""
        if area.declared and input_sheet_called(area.first.grid.name) == names.DEMAND:
            return area.declared.spec.label not in self.series_that_are_gone
        return area.use is Use.ENTRY or area.first not in self.gone

    @cached_property
    def series_that_are_gone(self) -> set[str]:
        if not self.gone:
            return set()
        unused = {name: spans for name, spans in self._usage.sources.items() if name not in self._usage.series}
        return {name for name, spans in unused.items() if not all(self.gone.isdisjoint(s.cells()) for s in spans)}

    def rows_that_are_gone(self) -> set[tuple[Grid, int]]:
        """The rows of plant, scenarios and sensitivities that are left out whole."""
        rows = (
            row for usage in self._sheets.values() for row in (*usage.idle_rows, *usage.idle_plant) if row <= self.gone
        )
        return {(cell.grid, cell.row) for row in rows for cell in row}

    def sheets_that_lose_cells(self) -> list[str]:
        """The help over a folded column is no loss, though another release may have worded it."""
        entries = (area.first for area in self._study.areas if area.declared and area.rows > 1)
        helps = {first.moved(rows=-2) for first in entries if first.column in first.grid.hidden.columns}
        losing = {cell.grid for cell in self.gone - helps}
        return [grid.name for grid in self._sheets if grid in losing]

    def kept_in_words(self) -> list[str]:
        return [f"{grid.name}: {_in_words(grid, cells)}." for grid, cells in self._kept.items() if cells]

    def _hidden_and_kept(self, grid: Grid) -> set[Cell]:
        """A header with nothing under it is no secret, so the frame counts only in a hidden row."""
        frame = self._sheets[grid].frame
        rows = frozenset() if grid.hidden.sheet else grid.hidden.rows
        cells = (cell for cell in grid.filled() if cell.is_hidden and cell not in self.gone)
        return {cell for cell in cells if cell not in frame or cell.row in rows}


def _unused(grid: Grid, usage: SheetUsage, areas: Sequence[Area]) -> Iterator[set[Cell]]:
    """The hidden cells that the run did not use, in groups that stay or go together."""
    whole_rows = [row for row in usage.idle_rows if any(cell.is_hidden for cell in row)]
    yield from whole_rows
    known = usage.inputs.union(usage.frame, *whole_rows, *usage.idle_plant)
    cells = [cell for cell in grid.filled() if cell.is_hidden and cell not in known]
    if input_sheet_called(grid.name) != names.SERIES:
        yield from ({cell} for cell in cells)
        return
    # A year of steps is too many to try one by one.
    header = next((area.first.row for area in areas if area.first.grid is grid and area.use is Use.HEADER), -1)
    table_rows = {header, *(cell.row for cell in usage.inputs)}
    columns, other_rows = defaultdict[int, set[Cell]](set), set[Cell]()
    for cell in cells:
        if cell.row < header:
            yield {cell}
        elif cell.row in table_rows:
            columns[cell.column].add(cell)
        else:
            other_rows.add(cell)
    yield from filter(None, (*columns.values(), other_rows))


def _in_words(grid: Grid, cells: set[Cell]) -> str:
    if grid.hidden.sheet:
        return "the sheet"
    rows = sorted({cell.row for cell in cells} & grid.hidden.rows)
    columns = sorted({cell.column for cell in cells} & grid.hidden.columns)
    of_columns = f"column {listed(list(map(column_letters, columns)), _MOST_COLUMNS_NAMED)}" if columns else ""
    return "; ".join(filter(None, (of_columns, f"row {spans_text(rows)}" if rows else "")))
