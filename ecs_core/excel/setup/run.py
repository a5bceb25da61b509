"""The steps of the set-up in their order, within a time limit."""

from __future__ import annotations

import contextlib
import queue
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import xlwings

from ecs_core.excel.bridge import folder_for_excel, has_excel_engine
from ecs_core.excel.patience import Patient
from ecs_core.excel.setup.configuration import ADD_IN, install_add_in, point_at_this_python, what_blocks_a_click
from ecs_core.excel.setup.solvers import prove_solvers
from ecs_core.excel.setup.steps import USE_LIVE, Step
from ecs_core.excel.setup.trial import ButtonTrial

_EXCEL_LIMIT_S = 600.0
_NO_EXCEL_HERE = (
    "Excel does not run on this system, so there are no buttons to set up. Every ecs command works, on workbooks "
    "that you can edit and read in LibreOffice. The buttons and --live need Excel on Windows or a Mac."
)
# Application.International takes these numbers for the country of Excel's language and for the two separators.
_COUNTRY, _DECIMAL_SEPARATOR, _LIST_SEPARATOR = 1, 3, 5


def set_up(book: Path | None = None) -> Iterator[Step]:
    """Run each step of the set-up.

    `book` is a workbook of the user's, which is checked for anything that would block its buttons.
    """
    place = folder_for_excel()
    with _temporary_folder(place) as name:
        can_design = True
        for step in prove_solvers(Path(name)):
            can_design &= step.worked
            yield step
        if has_excel_engine():
            yield from _ExcelSession(Path(name) if can_design else None, book).steps()
        elif sys.platform in ("win32", "darwin"):
            yield Step(False, "xlwings cannot reach Excel. Run the installer again.")
        else:
            yield Step(True, _NO_EXCEL_HERE)


def _temporary_folder(place: Path | None) -> tempfile.TemporaryDirectory[str]:
    """A Mac without Excel has no folder of Excel's, and one with Excel may keep the terminal out of it."""
    try:
        return tempfile.TemporaryDirectory(prefix="ecs-trial-", dir=place, ignore_cleanup_errors=True)
    except OSError:
        return tempfile.TemporaryDirectory(prefix="ecs-trial-", ignore_cleanup_errors=True)


class _ExcelSession(threading.Thread):
    """A hidden Excel of our own. It has a thread, because a call never returns while a hidden dialog waits."""

    def __init__(self, trial_folder: Path | None, book: Path | None) -> None:
        super().__init__(daemon=True)
        self._trial_folder, self._book = trial_folder, book
        self._app: Any = None
        # None marks the end.
        self._found: queue.SimpleQueue[Step | None] = queue.SimpleQueue()

    def steps(self) -> Iterator[Step]:
        self.start()
        deadline = time.monotonic() + _EXCEL_LIMIT_S
        try:
            while time.monotonic() < deadline:
                # Windows hears Ctrl-C only between waits, so each is short.
                with contextlib.suppress(queue.Empty):
                    if (step := self._found.get(timeout=0.2)) is None:
                        return
                    yield step
        except KeyboardInterrupt:
            self._kill_excel()
            raise
        self._kill_excel()
        yield Step(
            False,
            f"Excel did not finish within {_EXCEL_LIMIT_S:.0f} s. It was probably waiting at a dialog that could not "
            f"be seen. Open Excel, answer whatever it asks, close it, and try again. {USE_LIVE}",
        )

    def _kill_excel(self) -> None:
        if self._app is not None:
            with contextlib.suppress(Exception):
                self._app.kill()

    def run(self) -> None:
        try:
            for step in self._with_excel():
                self._found.put(step)
        # COM and AppleScript each raise errors of their own.
        except Exception as error:
            words = f"Excel would not open the trial workbook, or stopped ({error}). It may block macros. {USE_LIVE}"
            self._found.put(Step(False, words, traceback.format_exc()))
        finally:
            self._found.put(None)

    def _with_excel(self) -> Iterator[Step]:
        try:
            # Excel on a Mac asks before it runs macros, even for a program, so it must be seen.
            self._app = app = Patient(xlwings.App(visible=sys.platform == "darwin", add_book=False))
        except Exception as error:
            advice = "The ecs commands work on files without it."
            yield Step(False, f"Excel is not installed, or did not start ({error}). {advice}")
            return
        try:
            # A sign-in dialog may hold this up, so it comes once there is an Excel to end. xlwings needs its window.
            app.books.add()
            yield Step(True, f"Excel {app.version} starts.", _language_of(app))
            add_in = Path(app.startup_path, ADD_IN)
            prepared = [install_add_in(add_in), point_at_this_python(Path(xlwings.USER_CONFIG_FILE))]
            yield from prepared
            yield from what_blocks_a_click(app.version, self._book)
            if self._trial_folder and all(step.worked for step in prepared):
                # An Excel that a program starts does not load its add-ins.
                app.books.open(add_in)
                yield from ButtonTrial(app, self._trial_folder).steps()
        finally:
            app.quit()


def _language_of(app: Any) -> str:
    try:
        settings = app.api.International
        country, decimal, separator = (
            settings[number - 1] for number in (_COUNTRY, _DECIMAL_SEPARATOR, _LIST_SEPARATOR)
        )
    # A Mac has no such list, and the report can do without it.
    except Exception:
        return "Its language is not known."
    return f'Its country code is {country}, its decimal separator "{decimal}" and its list separator "{separator}".'
