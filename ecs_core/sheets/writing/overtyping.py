"""Formulas that notice when a yellow cell, or a formula that Summary rests on, has been typed over."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from ecs_core.cells.grid import address
from ecs_core.formulas.tables import Figure, Role, Table
from ecs_core.formulas.terms import Term
from ecs_core.sheets.writing.description import CellRun, Sheet
from ecs_core.sheets.writing.looks import Look
from ecs_core.sheets.writing.places import reference_to
from ecs_core.sheets.writing.watch import Sum, changed_figures, changed_sums

# Few enough ranges go into one sum for its formula to stay readable.
_RANGES_A_SUM = 2


class Overtyping:
    """`changes` counts what differs from the run. The banners refer to it before the cells are placed."""

    def __init__(self) -> None:
        self.changes = Figure("Sums and figures that have changed", "count", Role.FORMULA, 0.0)

    def tables(self, sheets: Sequence[Sheet], summary: Sheet) -> list[Table]:
        sums = [each for sheet in sheets for each in _sums(sheet)]
        of_sums, count = Table("Yellow cells of the result sheets", len(sums)), Table("Cells typed over")
        figures = list(_figures(summary))
        of_figures = Table("Figures of Summary", len(figures))
        self.changes.definition = changed_sums(of_sums, sums) + changed_figures(of_figures, figures)
        count.figures.append(self.changes)
        return [of_sums, of_figures, count]


def _figures(summary: Sheet) -> Iterator[tuple[str, Term]]:
    for run in summary.runs:
        for row, value in enumerate(run.values, start=run.row):
            if isinstance(value, float):
                cell = address(row, run.column)
                yield f"{summary.name}: {cell}", Term(value, reference_to(summary.name, cell))


def _sums(sheet: Sheet) -> Iterator[Sum]:
    """A sum keeps to one column and weights each cell by its row, so that equal and opposite changes do not cancel."""
    runs = [run for run in sheet.runs if run.style.look is Look.INPUT and _weighted(run)]
    for group in _groups(_joined(runs)):
        numbers = [number for run in group for number in _weighted(run)]
        formula = ",".join(_weighted_sum(sheet, run) for run in group)
        label = f"{sheet.name}: {_cells(group[0])} to {_cells(group[-1])}"
        yield Sum(label, Term(math.fsum(numbers), f"SUM({formula})"), float(np.abs(numbers).sum()))


def _groups(stretches: Sequence[CellRun]) -> Iterator[list[CellRun]]:
    for _, of_column in groupby(stretches, key=lambda run: run.column):
        runs = list(of_column)
        yield from (runs[first : first + _RANGES_A_SUM] for first in range(0, len(runs), _RANGES_A_SUM))


def _joined(runs: Sequence[CellRun]) -> list[CellRun]:
    """Runs that follow one another down a column become one."""
    joined: list[CellRun] = []
    for run in sorted(runs, key=lambda each: (each.column, each.row)):
        last = joined[-1] if joined else None
        if last and (last.column, last.row + len(last.values)) == (run.column, run.row):
            last.values = [*last.values, *run.values]
        else:
            joined.append(CellRun(run.row, run.column, run.style, run.values))
    return joined


def _weighted_sum(sheet: Sheet, run: CellRun) -> str:
    cells = reference_to(sheet.name, _cells(run))
    return f"SUMPRODUCT({cells},ROW({cells}))"


def _weighted(run: CellRun) -> list[float]:
    return [
        value * row
        for row, value in enumerate(run.values, start=run.row + 1)
        if isinstance(value, int | float) and not isinstance(value, bool)
    ]


def _cells(run: CellRun) -> str:
    first, last = address(run.row, run.column), address(run.row + len(run.values) - 1, run.column)
    return first if first == last else f"{first}:{last}"
