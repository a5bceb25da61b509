"""Makes sure that cells can be left out, by reading the workbook without them.

A reader also heeds cells that it does not mark, such as the caption of a data sheet or a column of units.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace

from ecs_core.case.problems import InputError
from ecs_core.case.series import HEAT_DEMAND
from ecs_core.cells import names
from ecs_core.cells.grid import Book, Cell, Grid, Value, input_sheet_called
from ecs_core.cells.reader import CellReader
from ecs_core.sheets.reading.settings import read_settings
from ecs_core.sheets.reading.study import read_study, read_tables
from ecs_core.sheets.sharing.usage import SHEETS_OF_SERIES

# Scenarios decide which series are read.
_BEAR_ON_SERIES = (*SHEETS_OF_SERIES, names.SCENARIOS)


def rewritten(grid: Grid, values: Mapping[Cell, Value]) -> Grid:
    """A grid with other values in some of its filled cells, and with every cell at its old address."""
    if not values:
        return grid
    rows = [list(row) for row in grid.rows]
    for cell, value in values.items():
        rows[cell.row][cell.column] = value
    for row in rows:
        while row and row[-1] is None:
            row.pop()
    while rows and not rows[-1]:
        rows.pop()
    gone = {(cell.row, cell.column) for cell, value in values.items() if value is None}
    formats = {place: each for place, each in grid.formats.items() if place not in gone}
    formula_cells = [place for place in grid.formula_cells if place not in gone]
    return replace(grid, rows=rows, formats=formats, formula_cells=formula_cells)


def needless(book: Book, groups: Sequence[set[Cell]], scenario: str | None, series: Collection[str]) -> set[Cell]:
    """The cells of those groups without which the workbook reads the same. Only these `series` count."""
    of_series = [group for group in groups if input_sheet_called(next(iter(group)).grid.name) in _BEAR_ON_SERIES]
    of_tables = [group for group in groups if input_sheet_called(next(iter(group)).grid.name) not in _BEAR_ON_SERIES]
    # A year's series are slow to read, so the other sheets are tried without them.
    return _spared(book, of_tables, _tables_in) | _spared(book, of_series, lambda b: _series_in(b, scenario, series))


def _spared(book: Book, groups: Sequence[set[Cell]], read: Callable[[Book], object]) -> set[Cell]:
    """All the groups are tried at once, which nearly always serves. Failing that, each half is."""
    if not groups:
        return set()
    whole, spared = read(book), set[Cell]()

    def attempt(some: Sequence[set[Cell]]) -> None:
        try:
            is_the_same = read(_without(book, spared.union(*some))) == whole
        except InputError:
            is_the_same = False
        if is_the_same:
            spared.update(*some)
        elif half := len(some) // 2:
            attempt(some[:half])
            attempt(some[half:])

    attempt(groups)
    return spared


def _without(book: Book, cells: set[Cell]) -> Book:
    blanks: dict[Grid, dict[Cell, Value]] = defaultdict(dict)
    for cell in cells:
        blanks[cell.grid][cell] = None
    return replace(book, grids=[rewritten(grid, blanks[grid]) for grid in book.grids])


def _tables_in(book: Book) -> object:
    reader, grid = CellReader(), book.grid(names.SETTINGS)
    settings = read_settings(grid, reader) if grid else None
    return settings, read_tables(book, reader), reader.findings.errors


def _series_in(book: Book, scenario: str | None, wanted: Collection[str]) -> object:
    study = read_study(book, scenario or "")
    traces = {each.name: (each.starts.tobytes(), each.values.tobytes()) for each in study.traces if each.name in wanted}
    # If a file gave the heat demand, the workbook alone has no steps to compare.
    if HEAT_DEMAND not in wanted and not book.grid(names.BUILDINGS):
        return traces
    errors = [problem.source for problem in study.errors]
    if (case := study.case) is None:
        return traces, errors
    series = {name: each.values.tobytes() for name, each in case.series.items() if name in wanted}
    steps = (case.timeline.cycles, case.timeline.labels, case.timeline.hours.tobytes())
    return traces, errors, series, steps, case.stated_peak_mw
