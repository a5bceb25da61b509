"""What a run or a study found, for the command line and Excel. Result and Report show a part of this to programs."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import ecs_core
from ecs_core._api.loading import Loaded
from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.accounts.short_cut import ShortCut
from ecs_core.case.problems import EcsError, InputError, Problem, Source
from ecs_core.formulas.pages import Page
from ecs_core.sheets.sharing.folders import page_without_folders
from ecs_core.sheets.sharing.inputs import SharedInputs
from ecs_core.sheets.sharing.usage import Scope
from ecs_core.sheets.writing.description import Sheet
from ecs_core.sheets.writing.pages import lone_sheets
from ecs_core.sheets.writing.results import result_sheets
from ecs_core.sheets.writing.run_record import RunRecord
from ecs_core.sheets.writing.saving import save_whole, why_not_written
from ecs_core.sheets.writing.watch import fingerprint
from ecs_core.sheets.writing.workbook import input_workbook
from ecs_core.sheets.writing.xlsx import workbook_bytes

_MOST_PROBLEMS_NOTED = 20


def now() -> str:
    return datetime.datetime.now().strftime("%Y-%m-%d %H:%M")


@dataclass(frozen=True)
class RunAnswer:
    loaded: Loaded
    run_accounts: RunAccounts
    short_cut: ShortCut | None = None
    name_in_study: str = ""
    finished: str = field(default_factory=now)

    @property
    def currency(self) -> str:
        return self.loaded.study.currency

    @property
    def status_line(self) -> str:
        return (
            f"{self.run_accounts.shown.workings.kind.task.capitalize()}, {self.finished}. "
            f"{self.run_accounts.proof.verdict}."
        )

    @property
    def short_cut_in_words(self) -> list[str]:
        return self.short_cut.in_words(self.currency) if self.short_cut else []

    def result_sheets(self, moved_cells: Sequence[str] = (), shared: SharedInputs | None = None) -> list[Sheet]:
        """The sheets for the user's own workbook or, with `shared`, for a file that has those inputs."""
        grids, case = (shared or self.loaded).study.book.grids, self.loaded.case
        inputs = fingerprint(grids, case.scenario, *(series.values.tobytes() for series in case.series.values()))
        record = RunRecord(
            ecs_core.__version__, self.finished, inputs, (), self.short_cut_in_words, moved_cells, self.name_in_study
        )
        if shared is None:
            return result_sheets(self.run_accounts, grids, record)
        record = replace(
            record,
            left_behind=shared.left_behind,
            kept_hidden=shared.kept_hidden,
            series_left_out=shared.series_left_out,
        )
        return result_sheets(shared.accounts(self.run_accounts), grids, record)

    def file_sheets(self) -> list[Sheet]:
        shared = SharedInputs(self.loaded.study, Scope())
        return [*self.result_sheets(shared=shared), *input_workbook(shared.study, self.status_line)]


@dataclass(frozen=True)
class StudyAnswer:
    """What a study or a batch found. `opened` is the run that is shown in full. A batch has no `loaded`."""

    page: Page
    currency: str
    problems: Sequence[Problem]
    is_cancelled: bool
    loaded: Loaded | None = None
    opened: RunAnswer | None = None
    scope: Scope = field(default_factory=Scope)
    finished: str = field(default_factory=now)

    def __post_init__(self) -> None:
        if self.is_cancelled:
            self.page.notes.append("Cancelled: only the runs that had finished are here.")
        self.page.notes.extend(map(str, self.problems[:_MOST_PROBLEMS_NOTED]))

    @property
    def status(self) -> str:
        if self.is_cancelled:
            return "cancelled"
        return "incomplete" if self.problems else "complete"

    @property
    def status_line(self) -> str:
        return f"Study, {self.finished}: {self.status}."

    def result_sheets(self, moved_cells: Sequence[str] = (), shared: SharedInputs | None = None) -> list[Sheet]:
        page = shared.page(self.page, self.problems, has_checks=bool(self.opened)) if shared else self.page
        study, *its_data = lone_sheets(page, self.currency)
        return [study, *(self.opened.result_sheets(moved_cells, shared) if self.opened else ()), *its_data]

    def file_sheets(self) -> list[Sheet]:
        if self.loaded is None:
            return lone_sheets(page_without_folders(self.page), self.currency)
        shared = SharedInputs(self.loaded.study, self.scope)
        return [*self.result_sheets(shared=shared), *input_workbook(shared.study, self.status_line)]


Answer = RunAnswer | StudyAnswer


def file_of(answer: Answer) -> bytes:
    return workbook_bytes(answer.file_sheets())


def check_output(path: Path, input_path: Path | None) -> None:
    if input_path and path.exists() and input_path.exists() and path.samefile(input_path):
        raise InputError([Problem(Source(path.name), "Results never overwrite their inputs. Choose another name.")])
    if path.suffix.lower() != ".xlsx":
        raise InputError([Problem(Source(path.name), "The name of a result workbook must end in .xlsx.")])


def save(answer: Answer, path: Path) -> None:
    check_output(path, answer.loaded.path if answer.loaded else None)
    try:
        save_whole(path, file_of(answer))
    except OSError as error:
        raise EcsError(why_not_written(path, error)) from error
