"""The inputs as a result file carries them: with no folders, and without what is hidden and was not used."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ecs_core.case.problems import Kind, Problem, of_kind
from ecs_core.cells import names
from ecs_core.cells.grid import Cell, Grid, Hidden, Value, input_sheet_called
from ecs_core.formulas.pages import Page
from ecs_core.report.run_report import RunReport
from ecs_core.sheets.reading.study import Study
from ecs_core.sheets.sharing.folders import file_name, without_folders
from ecs_core.sheets.sharing.hiding import Hiding
from ecs_core.sheets.sharing.messages import Secrets
from ecs_core.sheets.sharing.trial import rewritten
from ecs_core.sheets.sharing.usage import Scope, filled
from ecs_core.sheets.writing.description import Sheet
from ecs_core.sheets.writing.input_check import input_check_sheet
from ecs_core.sheets.writing.workbook import input_workbook, left_behind

_SHOWN_AS_USED = "The run read these, so they are kept, hidden. The result sheets do show their names and figures."
_FROM_THE_OPEN_WORKBOOK = "This file was saved from the open workbook, so every input sheet is treated as hidden."


class SharedInputs:
    """`study` has the sheets for the file. Its case is still that of the run."""

    def __init__(self, study: Study, scope: Scope) -> None:
        if study.book.hidden_sheets is None:
            study = _with_grids(study, {grid: replace(grid, hidden=Hidden(sheet=True)) for grid in study.book.grids})
        self._whole, self._hiding = study, Hiding(study, scope)
        self._files = _paths_in(study)
        self._grids = {grid: self._shared(grid) for grid in study.book.grids}
        carried = {grid: shared for grid, shared in self._grids.items() if not self._hiding.leaves_out(grid)}
        self.study = _with_grids(replace(study, areas=tuple(filter(self._hiding.keeps, study.areas))), carried)
        self._secrets = Secrets(study, self.study.book, self._hiding)

    @property
    def left_behind(self) -> list[str]:
        lines = left_behind(replace(self._whole.book, grids=list(self._grids.values())))
        if sheets := self._hiding.sheets_that_lose_cells():
            lines.append(f"What was hidden and not used is left out, with any warning about it: {', '.join(sheets)}.")
        if self.study.book.grid(names.SCENARIOS) and names.SCENARIOS in map(input_sheet_called, sheets):
            lines.append("A scenario that was not run may therefore lack some of its rows.")
        return lines

    @property
    def kept_hidden(self) -> list[str]:
        lines = [_FROM_THE_OPEN_WORKBOOK] if self._whole.book.hidden_sheets is None else self._hiding.kept_in_words()
        return [*lines, _SHOWN_AS_USED] if lines else []

    @property
    def series_left_out(self) -> set[str]:
        return self._hiding.series_that_are_gone

    def report(self, report: RunReport) -> RunReport:
        shared = copy.copy(report)
        shared.warnings = self._told(report.warnings)
        return shared

    def sheets(self, status: str, warnings: Sequence[Problem]) -> list[Sheet]:
        """The input sheets. Input check has a Yes for what was confirmed, so that the file can be run again."""
        confirmed, book = of_kind(Kind.QUESTION, self._told(warnings)), replace(self.study.book, input_check=None)
        return [*input_workbook(self.study, status), *([input_check_sheet(confirmed, book)] if confirmed else [])]

    def _told(self, warnings: Sequence[Problem]) -> list[Problem]:
        told = (each for each in warnings if not self._secrets.are_told_by(each))
        return [replace(each, message=self._cleaned(each.message), doubt=self._cleaned(each.doubt)) for each in told]

    def page(self, page: Page, problems: Sequence[Problem], has_checks: bool) -> Page:
        """A study's page, whose notes end with its problems. With no Checks, it says itself what the file carries."""
        private = {str(problem) for problem in problems if self._secrets.are_told_by(problem)}
        notes = [self._cleaned(note) for note in page.notes if note not in private]
        if not has_checks:
            notes += [*(f"Left behind: {line}" for line in self.left_behind), *self.kept_hidden]
        return replace(page, notes=notes)

    def _shared(self, grid: Grid) -> Grid:
        blanks = {cell: None for cell in self._hiding.gone if cell.grid is grid}
        return rewritten(grid, {**self._without_folders(grid), **blanks})

    def _without_folders(self, grid: Grid) -> dict[Cell, Value]:
        """A name that the run read stays as it was typed, since the result sheets repeat it."""
        changed: dict[Cell, Value] = {
            grid.cell(row, column): cleaned or None
            for row, values in enumerate(grid.rows)
            for column, value in enumerate(values)
            if isinstance(value, str) and (cleaned := self._cleaned(value)) != value
        }
        if not changed or input_sheet_called(grid.name) == names.SERIES_SOURCES:
            return changed
        entries = (area for area in self._whole.areas if area.first.grid is grid and area.declared)
        typed = {cell for area in entries for cell in filled(area)}
        return {cell: value for cell, value in changed.items() if cell not in typed}

    def _cleaned(self, text: str) -> str:
        """What the File column holds is known for a path, whatever its form."""
        if "/" not in text and "\\" not in text:
            return text
        for path in self._files:
            text = text.replace(path, file_name(path))
        return without_folders(text)


def _paths_in(study: Study) -> list[str]:
    """The paths on Series sources. The longest is first, since one may end another."""
    grid = study.book.grid(names.SERIES_SOURCES)
    areas = (area for area in study.areas if area.first.grid is grid and area.declared and area.declared.name == "file")
    return sorted((cell.text for area in areas for cell in filled(area)), key=len, reverse=True)


def _with_grids(study: Study, new: Mapping[Grid, Grid]) -> Study:
    """The study with each of these sheets replaced, and with no others."""
    areas = [replace(a, first=replace(a.first, grid=new[a.first.grid])) for a in study.areas if a.first.grid in new]
    return replace(study, book=replace(study.book, grids=list(new.values())), areas=tuple(areas))
