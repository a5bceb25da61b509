"""Cells to be typed into a workbook, described once for the file and for the open workbook."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ecs_core.cells.grid import Book, Cell, Grid


@dataclass(frozen=True)
class Edit:
    """One cell. Its sheet is added to the workbook if it is not there."""

    sheet: str
    row: int
    column: int
    value: float | str | None
    is_header: bool = False
    # Its number is in per cent, which a cell that is formatted as a percentage must hold as a fraction.
    is_percentage: bool = False
    # A cell that is new takes the look of an input or a header.
    is_new: bool = True


def retyped(cell: Cell, value: float | str | None) -> Edit:
    return Edit(cell.grid.name, cell.row, cell.column, value, is_new=False)


def free_corner(grid: Grid | None) -> tuple[int, int]:
    """The first row below, and the first column to the right of, all that is typed. A formula may show nothing."""
    used = [*((cell.row, cell.column) for cell in grid.filled()), *grid.formula_cells] if grid else []
    return max((row + 1 for row, _ in used), default=0), max((column + 1 for _, column in used), default=0)


def edited(book: Book, edits: Sequence[Edit]) -> Book:
    """A copy of the workbook as it will be."""
    grids = {grid.name: grid for grid in book.grids}
    for name in dict.fromkeys(edit.sheet for edit in edits):
        old = grids.get(name, Grid(name, []))
        grids[name] = replace(old, rows=[list(row) for row in old.rows], formats=dict(old.formats))
    for edit in edits:
        rows = grids[edit.sheet].rows
        rows.extend([] for _ in range(edit.row + 1 - len(rows)))
        rows[edit.row] += [None] * (edit.column + 1 - len(rows[edit.row]))
        rows[edit.row][edit.column] = edit.value
    return replace(book, grids=list(grids.values()), sheet_names=list(dict.fromkeys([*book.sheet_names, *grids])))
