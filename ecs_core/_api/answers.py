"""What a run or a study found, for the command line and Excel. Result and Report show a part of this to programs."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import ecs_core
from ecs_core._api.frames import records_of
from ecs_core._api.loading import Loaded
from ecs_core.case.problems import InputError, Problem, Source
from ecs_core.formulas.pages import Page
from ecs_core.report.as_json import run_as_json
from ecs_core.report.run_report import RunReport
from ecs_core.report.short_cut import ShortCut
from ecs_core.sheets.saving.outputs import ANY_RUN, Output, named_output
from ecs_core.sheets.saving.seals import FileKind, hash_of
from ecs_core.sheets.saving.signals import signals_held
from ecs_core.sheets.sharing.folders import page_without_folders
from ecs_core.sheets.sharing.inputs import SharedInputs
from ecs_core.sheets.sharing.usage import Scope
from ecs_core.sheets.writing.description import Sheet
from ecs_core.sheets.writing.pages import lone_sheets
from ecs_core.sheets.writing.results import result_sheets
from ecs_core.sheets.writing.run_record import RunRecord
from ecs_core.sheets.writing.watch import fingerprint
from ecs_core.sheets.writing.xlsx import workbook_bytes

_MOST_PROBLEMS_NOTED = 20
# A batch's table is sealed as this run, so that it is never taken for a zone.
BATCH_TABLE = hash_of("batch")


def now() -> str:
    return datetime.datetime.now().strftime("%Y-%m-%d %H:%M")


@dataclass(frozen=True)
class RunAnswer:
    loaded: Loaded
    report: RunReport
    short_cut: ShortCut | None = None
    name_in_study: str = ""
    finished: str = field(default_factory=now)

    @property
    def files_read(self) -> Sequence[Path]:
        return self.loaded.files

    @property
    def currency(self) -> str:
        return self.loaded.study.currency

    @property
    def status_line(self) -> str:
        return f"{self.report.run.kind.task.capitalize()}, {self.finished}. {self.report.run.proof.verdict}."

    @property
    def is_cancelled(self) -> bool:
        return self.report.run.proof.solution.stopped == "cancelled"

    @property
    def short_cut_in_words(self) -> list[str]:
        return self.short_cut.in_words(self.currency) if self.short_cut else []

    def result_sheets(self, moved_cells: Sequence[str] = (), shared: SharedInputs | None = None) -> list[Sheet]:
        """The sheets for the user's own workbook or, with `shared`, for a file that has those inputs."""
        grids, case = shared.study.book.grids if shared else self.loaded.study.grids_as_found, self.loaded.case
        inputs = fingerprint(grids, case.scenario, *(series.values.tobytes() for series in case.series.values()))
        record = RunRecord(
            ecs_core.__version__, self.finished, inputs, (), self.short_cut_in_words, moved_cells, self.name_in_study
        )
        if shared is None:
            return result_sheets(self.report, grids, record)
        record = replace(
            record,
            left_behind=shared.left_behind,
            kept_hidden=shared.kept_hidden,
            series_left_out=shared.series_left_out,
        )
        return result_sheets(shared.report(self.report), grids, record)

    def as_json(self) -> dict[str, Any]:
        return {**run_as_json(self.report), **({"short_cut": self.short_cut.as_dict()} if self.short_cut else {})}

    def file_sheets(self) -> list[Sheet]:
        shared = SharedInputs(self.loaded.study, Scope())
        return [*self.result_sheets(shared=shared), *shared.sheets(self.status_line, self.report.warnings)]


@dataclass(frozen=True)
class StudyAnswer:
    """What a study or a batch found. `opened` is the run that is shown in full. A batch has no `loaded`."""

    page: Page
    currency: str
    problems: Sequence[Problem]
    is_cancelled: bool
    loaded: Loaded | None = None
    opened: RunAnswer | None = None
    zone_files: Sequence[Path] = ()
    scope: Scope = field(default_factory=Scope)
    warnings: Sequence[Problem] = ()
    finished: str = field(default_factory=now)

    def __post_init__(self) -> None:
        if self.is_cancelled:
            self.page.notes.append("Cancelled: only the runs that had finished are here.")
        self.page.notes.extend(map(str, self.problems[:_MOST_PROBLEMS_NOTED]))

    @property
    def files_read(self) -> Sequence[Path]:
        return self.loaded.files if self.loaded else self.zone_files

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

    def as_json(self) -> dict[str, Any]:
        problems = [problem.as_dict() for problem in self.problems]
        return {"status": self.status, "problems": problems, "tables": records_of(self.page, self.currency)}

    def file_sheets(self) -> list[Sheet]:
        if self.loaded is None:
            return lone_sheets(page_without_folders(self.page), self.currency)
        shared = SharedInputs(self.loaded.study, self.scope)
        return [*self.result_sheets(shared=shared), *shared.sheets(self.status_line, self.warnings)]


Answer = RunAnswer | StudyAnswer


def file_of(answer: Answer) -> bytes:
    return workbook_bytes(answer.file_sheets())


def save_somewhere(answer: Answer, output: Output) -> None:
    (output.save_unfinished if answer.is_cancelled else output.save_somewhere)(file_of(answer))


def result_output(path: Path, run: str, inputs: Sequence[Path]) -> Output:
    """The result workbook that the user named. Raises InputError if it may not be written."""
    if path.suffix.lower() != ".xlsx":
        raise InputError([Problem(Source(path.name), "The name of a result workbook must end in .xlsx.")])
    return named_output(path, FileKind.RESULT, run, inputs)


def save(answer: Answer, path: Path) -> None:
    """A program still has the answer after a failure, so no other name is tried."""
    with signals_held():
        result_output(path, ANY_RUN if answer.loaded else BATCH_TABLE, answer.files_read).save(file_of(answer))
