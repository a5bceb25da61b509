"""Formulas that notice when an input has changed since the run."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterator, Sequence

import numpy as np

from ecs_core.figures import functions as fn
from ecs_core.figures.tables import Role, Table
from ecs_core.figures.terms import ONE, Term, gather
from ecs_core.sheets.grid import Fault, Grid, address, column_letters
from ecs_core.sheets.writing.formulas import sheet_prefix

# Further down a long sheet, each column is watched through one sum.
_MOST_CELLS_ONE_BY_ONE = 6000
_LONG_SHEET_HEAD = 8
_ROOM_TO_ADD = (200, 30)


def fingerprint(grids: Sequence[Grid], *more: object) -> str:
    digest = hashlib.sha256(repr(more).encode())
    for grid in grids:
        digest.update(repr([(cell.row, cell.column, cell.value) for cell in grid.filled()]).encode())
    return digest.hexdigest()[:16]


class Watch:
    def __init__(self, grids: Sequence[Grid]) -> None:
        cells = [each for grid in grids for each in _cells(grid)]
        sums = [each for grid in grids for each in _sums(grid)]
        self.tables = [Table("Input sheets as a whole", len(sums)), Table("Input cells", len(cells))]
        changes = []
        for table, watched, same in zip(self.tables, (sums, cells), (_close, _exact), strict=True):
            table.label("What", [label for label, _ in watched])
            values = np.array([term.value for _, term in watched], dtype=object)
            then = table.add("At the run", "", Role.INPUT, values)
            now = table.formula("Now", "", gather(term for _, term in watched))
            now.value = now.shown = values
            changed = fn.or_else(fn.choose(same(then, now), 0, 1), ONE)
            changes.append(fn.total(table.formula("Changed", "count", changed)))
        self.changes = changes[0] + changes[1]


def _exact(then: Term, now: Term) -> Term:
    return Term(then.value == now.value, "EXACT({0},{1})", [then, now])


def _close(then: Term, now: Term) -> Term:
    """Two programs may add the same column in a different order."""
    return Term(then.value == now.value, "ABS({1}-{0})<=ABS({0})*1E-13", [then, now])


def _reference(grid: Grid, cells: str) -> str:
    return sheet_prefix(grid.name).replace("{", "{{").replace("}", "}}") + cells


def _first_summed_row(grid: Grid) -> int:
    return len(grid.rows) if sum(map(len, grid.rows)) <= _MOST_CELLS_ONE_BY_ONE else _LONG_SHEET_HEAD


def _cells(grid: Grid) -> Iterator[tuple[str, Term]]:
    last = _first_summed_row(grid)
    for cell in grid.filled():
        if cell.row >= last:
            return
        if not isinstance(cell.value, Fault):
            yield str(cell.source), Term(cell.value, _reference(grid, cell.fixed_address))


def _sums(grid: Grid) -> Iterator[tuple[str, Term]]:
    corner = address(len(grid.rows) + _ROOM_TO_ADD[0], grid.width + _ROOM_TO_ADD[1])
    area = _reference(grid, f"A1:{corner}")
    filled = sum(value is not None and value != Fault() for row in grid.rows for value in row)
    yield f"{grid.name}: cells filled", Term(float(filled), f"ROWS({area})*COLUMNS({area})-COUNTBLANK({area})")
    first = _first_summed_row(grid)
    for column in range(grid.width if first < len(grid.rows) else 0):
        cells = _reference(grid, f"{address(first, column)}:{address(len(grid.rows) - 1, column)}")
        values = [(row + 1, grid.value(row, column)) for row in range(first, len(grid.rows))]
        if not any(isinstance(value, Fault) for _, value in values):
            weighted = math.fsum(row * value for row, value in values if isinstance(value, float))
            yield f"{grid.name}: column {column_letters(column)}", Term(weighted, f"SUMPRODUCT({cells},ROW({cells}))")
