"""Formulas that notice when a yellow cell of a result sheet has been typed over."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ecs_core.formulas.tables import Figure, Role, Table
from ecs_core.formulas.terms import Term
from ecs_core.sheets.grid import address
from ecs_core.sheets.writing.description import CellRun, Sheet
from ecs_core.sheets.writing.looks import Look
from ecs_core.sheets.writing.places import reference_to
from ecs_core.sheets.writing.watch import Sum, changed_sums

# Few enough ranges go into one sum for its formula to stay readable.
_RANGES_A_SUM = 6


class Overtyping:
    """`changes` counts the sums that have changed. The banners refer to it before the yellow cells are placed."""

    def __init__(self) -> None:
        self.changes = Figure("Sums that have changed", "count", Role.FORMULA, 0.0)

    def tables(self, sheets: Sequence[Sheet]) -> list[Table]:
        sums = [each for sheet in sheets for each in _sums(sheet)]
        of_sums, count = Table("Yellow cells of the result sheets", len(sums)), Table("Yellow cells typed over")
        self.changes.definition = changed_sums(of_sums, sums)
        count.figures.append(self.changes)
        return [of_sums, count]


def _sums(sheet: Sheet) -> Iterator[Sum]:
    runs = [run for run in sheet.runs if run.style.look is Look.INPUT and _numbers(run)]
    stretches = _joined(runs)
    for first in range(0, len(stretches), _RANGES_A_SUM):
        group = stretches[first : first + _RANGES_A_SUM]
        numbers = [number for run in group for number in _numbers(run)]
        ranges = ",".join(reference_to(sheet.name, _cells(run)) for run in group)
        label = f"{sheet.name}: {_cells(group[0])} to {_cells(group[-1])}"
        yield Sum(label, Term(math.fsum(numbers), f"SUM({ranges})"), float(np.abs(numbers).sum()))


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


def _numbers(run: CellRun) -> list[float]:
    return [value for value in run.values if isinstance(value, int | float) and not isinstance(value, bool)]


def _cells(run: CellRun) -> str:
    first, last = address(run.row, run.column), address(run.row + len(run.values) - 1, run.column)
    return first if first == last else f"{first}:{last}"
