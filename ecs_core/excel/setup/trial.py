"""The manual's checklist, as far as a program can follow it: real clicks on a trial workbook in a hidden Excel."""

from __future__ import annotations

import contextlib
import sys
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ecs_core.case.problems import EcsError
from ecs_core.cells import names
from ecs_core.cells.files import read_workbook
from ecs_core.cells.grid import Grid
from ecs_core.excel.bridge import folder_beside
from ecs_core.excel.job import Job, from_hex
from ecs_core.excel.reader import read_open_book, read_values
from ecs_core.excel.setup.comparison import differences
from ecs_core.excel.setup.solvers import SECOND_SCENARIO, TRIAL_BOOK, file_result
from ecs_core.excel.setup.steps import USE_LIVE, Step
from ecs_core.excel.writer import set_status
from ecs_core.sheets.choices import questions

_CLICK_S, _STOPPING_S = 180, 30
_POLL_S = 0.2
_DIFFERENCES_REPORTED = 40
_NUMBER_CELL = (names.FUELS, "C5")


class _Failure(EcsError):
    """A trial's own finding, in words for the user. It shows the first difference, and the report lists more."""

    def __init__(self, words: str, found: Sequence[str] = ()) -> None:
        super().__init__(f"{words} {found[0]} ({len(found)} in all)" if found else words)
        self.details = "\n".join(found[:_DIFFERENCES_REPORTED])


class ButtonTrial:
    def __init__(self, app: Any, folder: Path) -> None:
        self._app, self._folder = app, folder
        self._book = app.books.open(folder / TRIAL_BOOK, add_to_mru=False)

    def steps(self) -> Iterator[Step]:
        try:
            yield _tried("The open workbook reads as its file does", self._read)
            first_click = _tried("The Check button works", self._check, USE_LIVE)
            yield first_click
            if first_click.worked:
                yield _tried("The Design button gives the same cells and charts as the file does", self._design)
                yield _tried("A second run mends deleted and filtered sheets, and leaves nothing stale", self._rerun)
                yield _tried("The Cancel button stops a run", self._cancel)
                yield _tried("Closing a workbook stops its run", self._close_mid_run)
                yield _tried("The Import series button reads a file", self._import)
                yield _tried("The New study button makes and opens a workbook", self._new_study)
        finally:
            self._book.close()

    def _read(self) -> None:
        """Read the open workbook as --live does, in Excel's own language, and compare it with its file."""

        def contents(grid: Grid) -> dict[object, object]:
            return {cell.source: (cell.value, (cell.row, cell.column) in grid.formats) for cell in grid.filled()}

        live, saved = (
            {place: found for grid in book.grids for place, found in contents(grid).items()}
            for book in (read_open_book(self._book), read_workbook(self._folder / TRIAL_BOOK))
        )
        if misread := [f"{at} is misread." for at in {**saved, **live} if live.get(at) != saved.get(at)]:
            raise _Failure("Cells differ.", misread)

    def _check(self) -> None:
        sheet, address = _NUMBER_CELL
        cell = self._book.sheets[sheet].range(address)
        number = cell.raw_value
        cell.impl.formula = "=NA()"
        try:
            self._click("check", expecting=" 1 to mend")
        finally:
            cell.raw_value = number
        if f"{sheet}!{address}" not in [each.text for each in self._values(names.INPUT_CHECK).filled()]:
            raise _Failure(f"{names.INPUT_CHECK} has no link to the cell that shows an error.")

    def _design(self, scenario: str = "") -> None:
        self._book.sheets[names.SETTINGS].range(names.SCENARIO_CELL).raw_value = scenario
        calculation = self._app.calculation
        self._click("design", expecting="Proven")
        if found := differences(self._book, file_result(self._folder, scenario)):
            raise _Failure("They differ.", found)
        if self._app.calculation != calculation:
            raise _Failure(f"Excel was left in {self._app.calculation} calculation.")
        if sys.platform != "darwin" and self._book.api.LinkSources():
            raise _Failure("The workbook was left with links to another.")

    def _rerun(self) -> None:
        self._design(SECOND_SCENARIO)
        for name in (names.ACCOUNTS, names.SUMMARY):
            self._book.sheets[name].delete()
        if sys.platform != "darwin":
            self._book.sheets[names.SCHEDULE].range("A5:B20").api.AutoFilter(1, "1")
        self._design()

    def _cancel(self) -> None:
        job = self._press("study")
        self._book.macro("EcsCancel")()
        _wait_for(job, _STOPPING_S)
        if "cancel" not in (status := self._status()).casefold():
            raise _Failure(status)

    def _close_mid_run(self) -> None:
        """Call Auto_Close during a run. Excel calls it when a user closes the workbook, but not when a program does."""
        job = self._press("study")
        worker = job.get("worker") if job else None
        self._book.macro("Auto_Close")()
        if worker is None:
            raise _Failure(f"No run was started. {self._status()}")
        _wait_until(lambda: not worker.is_alive, _STOPPING_S, "Python went on running.")
        _wait_for(job, _STOPPING_S)

    def _import(self) -> None:
        meter = self._folder / "måler.csv"
        meter.write_text("Time;heat\n" + "".join(f"2025-01-01 {hour:02}:00;1,5\n" for hour in range(24)), "utf-8")
        self._click("import", str(meter), "Heat demand [MW] = heat", expecting="Import series")
        if (count := [cell.value for cell in self._values(names.SERIES).filled()].count(1.5)) != 24:
            raise _Failure(f"{count} of its 24 values arrived.")

    def _new_study(self) -> None:
        # The button saves beside the workbook, or else in Documents, from where the trial's file must be removed.
        file_name = f"{self._folder.name}.xlsm"
        label = next(cell for cell in self._values(names.START).filled() if cell.text == questions()["file_name"].label)
        self._book.sheets[names.START].range(label.moved(columns=1).source.cell).raw_value = file_name
        try:
            self._click("new", expecting="The new study is")
            _wait_until(lambda: file_name in [book.name for book in self._app.books], _STOPPING_S, "It did not open.")
            self._app.books[file_name].close()
        finally:
            # OneDrive may hold the file for a moment, which is no fault of the button's.
            made = folder_beside(self._book) / file_name
            with contextlib.suppress(_Failure):
                _wait_until(lambda: _is_removed(made), _STOPPING_S, "")

    def _press(self, action: str, *answers: str) -> Job | None:
        """Press a button and return its job, or None if the run is over already."""
        set_status(self._book.sheets, names.NOT_RUN)
        folder_hex = self._book.macro("EcsUnattended")(action, "\n".join(answers))
        return Job(Path(from_hex(folder_hex))) if folder_hex else None

    def _click(self, action: str, *answers: str, expecting: str) -> None:
        _wait_for(self._press(action, *answers), _CLICK_S)
        if expecting not in (status := self._status()):
            raise _Failure(f'Start says: "{status}"')

    def _status(self) -> str:
        return str(self._book.sheets[names.START].range(names.STATUS_CELL).raw_value)

    def _values(self, sheet: str) -> Grid:
        return read_values(sheet, self._book.sheets[sheet])


def _tried(claim: str, trial: Callable[[], None], advice: str = "") -> Step:
    began = time.monotonic()
    try:
        trial()
    except _Failure as failure:
        return Step(False, f'"{claim}" failed. {failure} {advice}'.strip(), failure.details)
    # COM and AppleScript each raise errors of their own.
    except Exception as error:
        return Step(False, f'"{claim}" failed. Excel refused: {error} {advice}'.strip(), traceback.format_exc())
    return Step(True, f"{claim}.", f"It took {time.monotonic() - began:.0f} s.")


def _wait_for(job: Job | None, limit_s: float) -> None:
    """Wait for a job by watching its folder.

    Excel is not asked, because its timer runs the macros only while nothing else calls it.
    """
    if job:
        _wait_until(lambda: job.is_over, limit_s, f"It did not end within {limit_s} s.")


def _is_removed(path: Path) -> bool:
    with contextlib.suppress(OSError):
        path.unlink()
    return not path.exists()


def _wait_until(condition: Callable[[], bool], limit_s: float, otherwise: str) -> None:
    deadline = time.monotonic() + limit_s
    while not condition():
        if time.monotonic() > deadline:
            raise _Failure(otherwise)
        time.sleep(_POLL_S)
