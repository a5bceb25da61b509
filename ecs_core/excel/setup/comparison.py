"""How the results in an open workbook differ from those of the same run from its file."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ecs_core.cells import names
from ecs_core.cells.files import read_workbook
from ecs_core.cells.grid import Grid, Value
from ecs_core.excel.reader import read_values

# Rows that begin with these words say when the run was and how long it took, and so always differ.
_OF_THE_MOMENT = ("ECS Tool ", "Finished", "Time to solve")
# Excel finds an IRR only to about this precision.
_TOLERANCE = 1e-6


def differences(book: Any, from_file: Path) -> list[str]:
    """List the cells and charts that differ from the file's.

    The file holds the values that Python worked out, so this also tests Excel's own arithmetic on the formulas.
    """
    grids = read_workbook(from_file, wanted=lambda name: name in (*names.RESULT_SHEETS, *names.PAGES)).grids
    present = book.sheet_names
    if missing := [grid.name for grid in grids if grid.name not in present]:
        return [f"The sheet {name} is missing." for name in missing]
    found = [each for grid in grids for each in cell_differences(read_values(grid.name, book.sheets[grid.name]), grid)]
    twin = book.app.books.open(from_file, read_only=True, add_to_mru=False)
    try:
        for grid in grids:
            ours, theirs = (chart_series(each.sheets[grid.name]) for each in (book, twin))
            titles = sorted(title for title in {*ours, *theirs} if ours.get(title) != theirs.get(title))
            found += [f'The chart "{each}" draws {ours.get(each)}, and not {theirs.get(each)}.' for each in titles]
    finally:
        twin.close()
    return found


def cell_differences(live: Grid, expected: Grid) -> Iterator[str]:
    places = sorted({(cell.row, cell.column) for grid in (live, expected) for cell in grid.filled()})
    for row, column in places:
        ours, theirs = live.cell(row, column), expected.cell(row, column)
        if not _agree(ours.value, theirs.value) and not expected.cell(row, 0).text.startswith(_OF_THE_MOMENT):
            yield f"{ours.source} is {ours.text or 'empty'}, and not {theirs.text or 'empty'}."


def _agree(ours: Value, theirs: Value) -> bool:
    if isinstance(ours, float) and isinstance(theirs, float):
        return math.isclose(ours, theirs, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE)
    return ours == theirs or {ours, theirs} == {None, ""}


def chart_series(sheet: Any) -> dict[str, list[str]]:
    """The SERIES formulas of each chart, by its title. Both sides of a comparison are in Excel's own language."""

    def formula(series: Any) -> str:
        return str(series.api.formula.get() if sys.platform == "darwin" else series.api.Formula)

    return {str(chart.title): [formula(series) for series in chart.series] for chart in sheet.charts}
