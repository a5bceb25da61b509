"""The user's own formulas that point at results, and whether each still finds the figure that it meant."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from xlsxwriter.utility import xl_cell_to_rowcol

from ecs_core.case.problems import Source
from ecs_core.cells.grid import Caption, Grid, Pointer, address
from ecs_core.sheets.writing.description import Sheet

_TEXTS = re.compile(r'"[^"]*"')
# A sheet of another workbook follows a closing bracket, and is left out.
_REFERENCE = re.compile(r"(?:'([^'\[\]]+)'|(?<![\]\w])(\w+))!\$?([A-Z]{1,3})\$?(\d+)")


@dataclass(frozen=True)
class Target:
    sheet: str
    row: int
    column: int


def targets_of(formula: str) -> Iterator[Target]:
    """The cells that a formula refers to with a sheet's name. A range counts as its first cell."""
    for quoted, bare, letters, number in _REFERENCE.findall(_TEXTS.sub("", formula)):
        yield Target(quoted or bare, *xl_cell_to_rowcol(f"{letters}{number}"))


def pointer(formula_at: Source, target: Target, results: Grid) -> Pointer:
    return Pointer(formula_at, target.sheet, target.row, target.column, _caption(results, target.row, target.column))


def moved_cells(pointers: Sequence[Pointer], sheets: Sequence[Sheet]) -> list[str]:
    """A warning for each formula whose cell has another caption on the sheets that are about to be written."""
    wanted = {each.sheet for each in pointers}
    grids = {sheet.name: _grid_of(sheet) for sheet in sheets if sheet.name in wanted}
    return [warning for each in pointers if (warning := _warning_of(each, grids))]


def _warning_of(pointer: Pointer, grids: Mapping[str, Grid]) -> str:
    grid, then = grids.get(pointer.sheet), pointer.caption
    if grid is None or not any(then) or _caption(grid, pointer.row, pointer.column) == then:
        return ""
    cell = Source(grid.name, address(pointer.row, pointer.column))
    found = _only_cell_of(grid, then)
    now = f"It is now at {found}." if found else "It has moved or gone."
    return f'Your formula in {pointer.formula_at} points at {cell}, which was "{", ".join(filter(None, then))}". {now}'


def _caption(grid: Grid, row: int, column: int) -> Caption:
    """The nearest text to the left of a cell, and the nearest above it within its table."""
    to_the_left = (grid.value(row, left) for left in range(column - 1, -1, -1))
    label = next((value for value in to_the_left if isinstance(value, str) and value), "")
    if isinstance(grid.value(row, column), str):
        return Caption(label, "")
    for above in range(min(row, len(grid.rows)) - 1, -1, -1):
        if isinstance(header := grid.value(above, column), str) and header:
            return Caption(label, header)
        if all(value in (None, "") for value in grid.rows[above]):
            break
    return Caption(label, "")


def _only_cell_of(grid: Grid, caption: Caption) -> Source | None:
    """The figure with this caption, or else the only figure with its label."""
    rows = [row for row, values in enumerate(grid.rows) if caption.label in values]
    figures = [
        (cell, _caption(grid, cell.row, cell.column))
        for cell in (grid.cell(row, column) for row in rows for column in range(len(grid.rows[row])))
        if isinstance(cell.value, float)
    ]
    found = [cell for cell, its in figures if its == caption] or [
        cell for cell, its in figures if its.label == caption.label
    ]
    return found[0].source if len(found) == 1 else None


def _grid_of(sheet: Sheet) -> Grid:
    extent = sheet.extent
    grid = Grid(sheet.name, [[None] * extent.columns for _ in range(extent.rows)])
    for run in sheet.runs:
        for row, value in enumerate(run.values, run.row):
            grid.rows[row][run.column] = value
    return grid
