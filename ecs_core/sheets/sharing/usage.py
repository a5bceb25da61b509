"""Which cells of the input sheets a run used, going by what the reader took each for."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from xlsxwriter.utility import xl_cell_to_rowcol

from ecs_core.case.case import named
from ecs_core.case.problems import Source, plain, tidy
from ecs_core.case.series import NAMED_SERIES
from ecs_core.case.settings import StudyKind
from ecs_core.cells import names
from ecs_core.cells.grid import Cell, Grid, input_sheet_called
from ecs_core.cells.labels import is_notes
from ecs_core.cells.reader import Area, Use
from ecs_core.importer.headers import COUNT, DAY, DAYS_OF_WEEK, MONTHS
from ecs_core.importer.table import says_when
from ecs_core.preprocess.hidden import hidden_and_idle
from ecs_core.preprocess.reduction import is_to_be_reduced
from ecs_core.sheets.reading.study import Study
from ecs_core.sheets.templates import titled_grid

SHEETS_OF_SERIES = (names.DEMAND, names.SERIES)
_OF_PLANT = (names.LIBRARY, names.STORES, names.FUELS)
_ABOUT_A_DAY = {plain(label) for label in (*DAY, *COUNT, *MONTHS, *DAYS_OF_WEEK)}
# Such a column says how to take the entries beside it: a setting's unit, or the load of a data sheet's row.
_BESIDE_ENTRIES = {names.SETTINGS: ("unit", "units"), names.LIBRARY: ("load",), names.DATA_SHEETS: ("load",)}


@dataclass(frozen=True)
class Scope:
    """The study that was run, if any, and the scenarios that it was limited to."""

    study: StudyKind | None = None
    scenarios: Sequence[str] = ()


@dataclass
class SheetUsage:
    """`inputs` were used by the run. The `frame` is the headers that they need, and our own words."""

    inputs: set[Cell] = field(default_factory=set)
    frame: set[Cell] = field(default_factory=set)
    # Each of these is the entries of a row that only another run would use, and that means nothing in part.
    idle_rows: list[set[Cell]] = field(default_factory=list)
    # Each of these is the entries of a hidden unit, store or fuel that the run could not use.
    idle_plant: list[set[Cell]] = field(default_factory=list)


@dataclass(frozen=True)
class Span:
    grid: Grid
    rows: range
    columns: range

    def cells(self) -> Iterator[Cell]:
        return (self.grid.cell(row, column) for row in self.rows for column in self.columns)


class Usage:
    def __init__(self, study: Study, scope: Scope) -> None:
        self._study, self._scope, self._case = study, scope, study.checked_case()
        self._areas: dict[Grid, list[Area]] = defaultdict(list)
        for area in study.areas:
            self._areas[area.first.grid].append(area)

    def of(self, grid: Grid) -> SheetUsage:
        sheet, areas = input_sheet_called(grid.name), self._areas[grid]
        if sheet == names.SERIES:
            usage = self._of_series(grid)
        elif sheet == names.DEMAND:
            usage = self._of_bands(grid)
        else:
            usage = self._of_records(grid, self._idle_plant)
        usage.frame |= {area.first for area in areas if area.use is Use.HEADER and is_notes(area.first.text)}
        helps = {area.declared.spec.help for area in areas if area.declared}
        usage.frame |= {cell for cell in grid.filled() if _is_ours(cell, helps)}
        return usage

    @cached_property
    def series(self) -> set[str]:
        """The series of the workbook that the run used. One that only another scenario names is not among them."""
        # The days that stand for a year are chosen by every series.
        if is_to_be_reduced(self._case):
            return set(self.sources)
        grids = [grid for grid in self._study.book.grids if input_sheet_called(grid.name) not in SHEETS_OF_SERIES]
        typed = {plain(cell.text) for grid in grids for cell in self._of_records(grid, self._idle_plant).inputs}
        return {name for name in self.sources if name in NAMED_SERIES or plain(name) in typed}

    @cached_property
    def sources(self) -> dict[str, list[Span]]:
        """The cells of each series that came from the workbook, and not from a file."""
        sources = {name: series.sources for name, series in self._case.series.items()}
        sources |= {trace.name: (trace.source,) for trace in self._study.traces}
        grids = list(filter(None, map(self._study.book.grid, SHEETS_OF_SERIES)))
        spans = {name: [span for grid in grids for span in _spans(grid, each)] for name, each in sources.items()}
        return {name: each for name, each in spans.items() if each}

    def _of_records(self, grid: Grid, idle_plant: Collection[Source] = ()) -> SheetUsage:
        areas, usage = self._areas[grid], SheetUsage()
        headers = {area.first for area in areas if area.use is Use.HEADER}
        notes = {header for header in headers if is_notes(header.text)}
        rows: dict[int, list[tuple[str, Cell]]] = defaultdict(list)
        for area in areas:
            # The reader of Years marks a column of notes as one of values.
            is_a_note = area.first.moved(rows=-1) in notes and input_sheet_called(grid.name) == names.YEARS
            if area.declared and not is_a_note:
                for cell in filled(area):
                    rows[cell.row].append((area.declared.name, cell))
        for entries in rows.values():
            is_idle_plant = input_sheet_called(grid.name) in _OF_PLANT and any(
                c.source in idle_plant for _, c in entries
            )
            used = [] if is_idle_plant else self._used_entries(grid, entries)
            usage.inputs.update(used)
            if is_idle_plant:
                usage.idle_plant.append({cell for _, cell in entries})
            elif not used and input_sheet_called(grid.name) in (names.SCENARIOS, names.SENSITIVITIES):
                usage.idle_rows.append({cell for _, cell in entries})
        beside = _BESIDE_ENTRIES.get(input_sheet_called(grid.name) or "", ())
        for header in (header for header in headers if plain(header.text) in beside):
            usage.frame |= {header, *(grid.cell(row, header.column) for row in _rows_beside(header, areas))}
        usage.frame |= _frame(areas)
        return usage

    @cached_property
    def _idle_plant(self) -> set[Source]:
        """The cells of the hidden rows that no run could use, and that no input in use names."""
        idle = hidden_and_idle(self._case)
        if idle and self._scope.study is StudyKind.SCENARIOS:
            for name in filter(self._uses_scenario, self._study.scenarios):
                still_idle = hidden_and_idle(self._study.under(name)[0] or self._case)
                idle = [each for each in idle if named(still_idle, each.name)]
        grids = [grid for grid in self._study.book.grids if input_sheet_called(grid.name) not in SHEETS_OF_SERIES]
        while idle:
            cells = {source for each in idle for source in each.sources.values()}
            typed = {tidy(cell.text) for grid in grids for cell in self._of_records(grid, cells).inputs}
            unnamed = [each for each in idle if typed.isdisjoint((tidy(each.name), tidy(f"{each.name} price")))]
            if len(unnamed) == len(idle):
                return cells
            idle = unnamed
        return set()

    def _used_entries(self, grid: Grid, entries: Sequence[tuple[str, Cell]]) -> list[Cell]:
        """Those entries of one row that the run used."""
        sheet, texts = input_sheet_called(grid.name), {name: cell.text for name, cell in entries}
        if sheet == names.SERIES_SOURCES:
            # A run only repeats the warnings, but a row is not read without its file.
            warnings = texts.keys() & {"caution", "doubt"}
            return [cell for name, cell in entries if warnings and name in (*warnings, "file")]
        if sheet == names.SCENARIOS:
            is_used = self._uses_scenario(texts.get("scenario", ""))
        elif sheet == names.SENSITIVITIES:
            is_used = self._scope.study is (StudyKind.SWEEP if "points" in texts else StudyKind.SENSITIVITY)
        else:
            is_used = "chosen_scenario" not in texts or self._uses_scenario(texts["chosen_scenario"])
        return [cell for _, cell in entries if is_used]

    def _uses_scenario(self, name: str) -> bool:
        if self._scope.study is StudyKind.SCENARIOS and not self._scope.scenarios:
            return True
        return tidy(name) in self._scenarios

    @cached_property
    def _scenarios(self) -> set[str]:
        """Futures cannot be read without its scenarios, even when one of them is run alone."""
        grid = self._study.book.grid(names.FUTURES)
        areas = [area for area in self._areas[grid] if area.declared and area.declared.name == "name"] if grid else []
        futures = [cell.text for area in areas for cell in filled(area)]
        return {tidy(name) for name in (self._case.scenario, *self._scope.scenarios, *futures) if name}

    def _used_spans(self, grid: Grid) -> list[Span]:
        return [span for name in self.series for span in self.sources[name] if span.grid is grid]

    def _of_bands(self, grid: Grid) -> SheetUsage:
        """The areas of a table follow that of its title."""
        tables: list[list[Area]] = [[]]
        for area in self._areas[grid]:
            tables += [[]] if area.use is Use.TITLE else []
            tables[-1].append(area)
        sources, usage = {cell for span in self._used_spans(grid) for cell in span.cells()}, SheetUsage()
        for areas in tables:
            entries = {cell for area in areas if area.use is Use.ENTRY for cell in filled(area)}
            if entries & sources:
                usage.inputs |= entries
                usage.frame |= _frame(areas)
        return usage

    def _of_series(self, grid: Grid) -> SheetUsage:
        """The reader marks every column, so the sources of the series say which were read."""
        headers = [area.first for area in self._areas[grid] if area.use is Use.HEADER]
        if not (spans := self._used_spans(grid)):
            return SheetUsage()
        columns = {column for span in spans for column in span.columns}
        rows = {row for span in spans for row in span.rows}
        if not self._study.traces:
            # A typical day that never occurs is the source of nothing, but a scenario may give it days.
            first = headers[0].row + 1 if headers else 0
            rows |= {row for row in range(first, len(grid.rows)) if any(_is_figure(grid.cell(row, c)) for c in columns)}
        times = {header.column for header in headers if says_when(header.text) or plain(header.text) in _ABOUT_A_DAY}
        columns |= times
        # A line of words may stand between the steps.
        steps = [row for row in rows if any(_is_figure(grid.cell(row, column)) for column in columns)]
        inputs = {grid.cell(row, column) for row in steps for column in columns}
        return SheetUsage(inputs, {header for header in headers if header.column in columns})


def _spans(grid: Grid, sources: Iterable[Source]) -> Iterator[Span]:
    """A source may name several ranges, and a scenario adds its own cell to it."""
    mention = re.compile(rf"(?:^| ){re.escape(grid.name)}!([A-Z]+[0-9]+)(?::([A-Z]+[0-9]+))?")
    for first, last in (found for source in sources for found in mention.findall(str(source))):
        (top, left), (bottom, right) = xl_cell_to_rowcol(first), xl_cell_to_rowcol(last or first)
        yield Span(grid, range(top, bottom + 1), range(left, right + 1))


def _is_figure(cell: Cell) -> bool:
    return isinstance(cell.value, float) or cell.text.lstrip("-")[:1].isdecimal()


def _is_ours(cell: Cell, helps: set[str]) -> bool:
    """Whether a cell holds the title, the purpose or the help that a new workbook has."""
    if not isinstance(cell.value, str):
        return False
    sheet = input_sheet_called(cell.grid.name)
    if cell.row < 2 and not cell.column and sheet and sheet != names.DATA_SHEETS:
        return cell.value == titled_grid(sheet, []).value(cell.row, 0)
    return cell.value.partition("\n\nExample: ")[0] in helps


def filled(area: Area) -> Iterator[Cell]:
    return (cell for down in range(area.rows) if not (cell := area.first.moved(rows=down)).is_blank)


def _rows_beside(header: Cell, areas: Iterable[Area]) -> set[int]:
    """The rows of single entries that lie below a header, as far as the next header or data sheet."""
    rows = {area.first.row for area in areas if area.use is Use.ENTRY and area.rows == 1}
    ends = (a.first.row for a in areas if a.use is not Use.ENTRY and a.first.column == header.column)
    end = min((row for row in ends if row > header.row), default=len(header.grid.rows))
    return {row for row in rows if header.row < row < end}


def _frame(areas: Sequence[Area]) -> set[Cell]:
    """The titles and labels, and each header that has a label or an entry next below it."""
    frame = {area.first for area in areas if area.use in (Use.TITLE, Use.LABEL)}
    below: dict[int, Use] = {}
    for area in sorted(areas, key=lambda area: -area.first.row):
        if area.use is Use.HEADER and below.get(area.first.column) in (Use.LABEL, Use.ENTRY):
            frame.add(area.first)
        below[area.first.column] = area.use
    return frame
