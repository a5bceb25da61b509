"""Formulas that notice when an input has changed since the run."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ecs_core.cells.grid import Cell, Fault, Grid, address, column_letters
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Role, Table
from ecs_core.formulas.terms import ONE, Term, gather
from ecs_core.sheets.writing.places import reference_to

# Further down a long sheet, each column is watched through one sum.
_MOST_CELLS_ONE_BY_ONE = 6000
_LONG_SHEET_HEAD = 8
_ROOM_TO_ADD = (200, 30)
# A spreadsheet's own search for an IRR stays well within this share of the figure.
_FIGURE_TOLERANCE = 1e-5


def fingerprint(grids: Sequence[Grid], *more: object) -> str:
    digest = hashlib.sha256(repr(more).encode())
    for grid in grids:
        digest.update(repr([(cell.row, cell.column, cell.value) for cell in grid.filled()]).encode())
    return digest.hexdigest()[:16]


class Sum(NamedTuple):
    label: str
    total: Term
    # The sum would come to this if no term were negative.
    unsigned: float


class Watch:
    def __init__(self, grids: Sequence[Grid]) -> None:
        cells = [cell for grid in grids for cell in _cells(grid)]
        sums = [each for grid in grids for each in _sums(grid)]
        of_sheets = Table("Input sheets as a whole", len(sums))
        self.tables = [of_sheets]
        self.changes = changed_sums(of_sheets, sums)
        # These tables repeat hidden cells, so their rows are to be hidden too.
        self.hidden_tables: list[Table] = []
        self._watch(self.tables, "Input cells", [cell for cell in cells if not cell.is_hidden])
        self._watch(self.hidden_tables, "Hidden input cells", [cell for cell in cells if cell.is_hidden])

    def _watch(self, tables: list[Table], title: str, cells: Sequence[Cell]) -> None:
        if not cells:
            return
        table = Table(title, len(cells))
        watched = [(str(c.source), Term(c.value, reference_to(c.grid.name, c.fixed_address))) for c in cells]
        self.changes += _changes(table, _exact(*_then_and_now(table, watched)))
        tables.append(table)


def changed_sums(table: Table, sums: Sequence[Sum]) -> Term:
    """Give each sum a row of the table, and return how many of them differ from the run."""
    then, now = _then_and_now(table, [(each.label, each.total) for each in sums])
    unsigned = table.add("Without signs, at the run", "", Role.INPUT, np.array([each.unsigned for each in sums]))
    return _changes(table, _close(then, now, unsigned))


def changed_figures(table: Table, figures: Sequence[tuple[str, Term]]) -> Term:
    """Give each figure a row of the table, and return how many of them differ from the run."""
    then, now = _then_and_now(table, figures)
    sizes = np.array([abs(float(term)) + 1 for _, term in figures])
    allowed = table.add("Allowed", "", Role.INPUT, sizes * _FIGURE_TOLERANCE)
    return _changes(table, Term(then.value == now.value, "ABS({1}-{0})<={2}", [then, now, allowed]))


def _then_and_now(table: Table, watched: Sequence[tuple[str, Term]]) -> tuple[Term, Term]:
    table.label("What", [label for label, _ in watched])
    values = np.array([term.value for _, term in watched], dtype=object)
    then = table.add("At the run", "", Role.INPUT, values)
    now = table.formula("Now", "", gather(term for _, term in watched))
    now.value = now.shown = values
    return then, now


def _changes(table: Table, is_same: Term) -> Term:
    return fn.total(table.formula("Changed", "count", fn.or_else(fn.choose(is_same, 0, 1), ONE)))


def _exact(then: Term, now: Term) -> Term:
    return Term(then.value == now.value, "EXACT({0},{1})", [then, now])


def _close(then: Term, now: Term, unsigned: Term) -> Term:
    """Two programs round a long sum differently, in proportion to its terms, which may nearly cancel."""
    return Term(then.value == now.value, "ABS({1}-{0})<={2}*1E-13", [then, now, unsigned])


def _first_summed_row(grid: Grid) -> int:
    return len(grid.rows) if sum(map(len, grid.rows)) <= _MOST_CELLS_ONE_BY_ONE else _LONG_SHEET_HEAD


def _cells(grid: Grid) -> Iterator[Cell]:
    last = _first_summed_row(grid)
    for cell in grid.filled():
        if cell.row >= last:
            return
        if not isinstance(cell.value, Fault):
            yield cell


def _sums(grid: Grid) -> Iterator[Sum]:
    corner = address(len(grid.rows) + _ROOM_TO_ADD[0], grid.width + _ROOM_TO_ADD[1])
    area = reference_to(grid.name, f"A1:{corner}")
    filled = sum(value is not None and value != Fault() for row in grid.rows for value in row)
    count = Term(float(filled), f"ROWS({area})*COLUMNS({area})-COUNTBLANK({area})")
    yield Sum(f"{grid.name}: cells filled", count, float(filled))
    first = _first_summed_row(grid)
    for column in range(grid.width if first < len(grid.rows) else 0):
        cells = reference_to(grid.name, f"{address(first, column)}:{address(len(grid.rows) - 1, column)}")
        values = [(row + 1, grid.value(row, column)) for row in range(first, len(grid.rows))]
        if not any(isinstance(value, Fault) for _, value in values):
            weighted = [row * value for row, value in values if isinstance(value, float)]
            total = Term(math.fsum(weighted), f"SUMPRODUCT({cells},ROW({cells}))")
            yield Sum(f"{grid.name}: column {column_letters(column)}", total, math.fsum(map(abs, weighted)))
