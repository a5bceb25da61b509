"""Works on the open workbook from a terminal, with no macro."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from ecs_core._api.answers import Answer, file_of
from ecs_core._api.checking import messages_for
from ecs_core.case.problems import EcsError
from ecs_core.excel import outcomes
from ecs_core.excel.adding import add_to_open_book
from ecs_core.excel.bridge import folder_for_excel, open_book
from ecs_core.excel.delivery import Delivery
from ecs_core.excel.reader import read_open_book
from ecs_core.excel.writer import deliver
from ecs_core.sheets.adding.addition import Addition
from ecs_core.sheets.reading.study import Study
from ecs_core.sheets.saving.disk import save_under_free_name


class OpenWorkbook:
    def __init__(self, name: str | None) -> None:
        self._book = open_book(name)
        self.name: str = self._book.name
        self.cells = read_open_book(self._book, for_a_run=True)

    def show_check(self, study: Study, task: str, confirm: bool) -> None:
        self._deliver(outcomes.checked(study, messages_for(study, task, confirm), task))

    def add_plant(self, library: str, wishes: Sequence[str], rate: float | None) -> Addition:
        with self._taking_no_clicks():
            return add_to_open_book(self._book, library, wishes, rate)

    @contextlib.contextmanager
    def showing_failures(self) -> Iterator[None]:
        try:
            yield
        except EcsError as error:
            with contextlib.suppress(EcsError):
                self._deliver(outcomes.failed(error, self.cells))
            raise

    def show_result(self, answer: Answer) -> None:
        try:
            self._deliver(outcomes.solved(answer))
        except EcsError as error:
            saved = save_under_free_name(Path(f"{self.cells.name}-results.xlsx"), file_of(answer))
            raise EcsError(f"{error} The results are in {saved} instead.") from error

    @contextlib.contextmanager
    def _taking_no_clicks(self) -> Iterator[None]:
        """Keep the user out of half-written sheets, as no macro is running to do so. A Mac has no such setting."""
        with contextlib.ExitStack() as restoring:
            if sys.platform != "darwin":
                app = self._book.app
                restoring.callback(setattr, app, "interactive", True)
                app.interactive = False
            yield

    def _deliver(self, delivery: Delivery) -> None:
        try:
            with self._taking_no_clicks():
                deliver(self._book, delivery, folder_for_excel())
        # COM and AppleScript each raise errors of their own.
        except Exception as error:
            raise EcsError(
                f"Excel could not write to {self.name}. Was it closed, or is it protected? ({error})"
            ) from error
        # xlwings refuses this when another Excel is in front, which is no reason to fail.
        with contextlib.suppress(Exception):
            self._book.sheets[delivery.show].activate()
