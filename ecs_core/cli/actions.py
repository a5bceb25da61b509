"""What each command does."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ecs_core._api.answers import check_output, file_of
from ecs_core._api.as_json import run_as_json
from ecs_core._api.checking import check_report, understood
from ecs_core._api.loading import Loaded, study_of
from ecs_core._api.running import run
from ecs_core.case.problems import EcsError, ImpossibleError, InputError, Problem, Source
from ecs_core.case.run_kind import Task
from ecs_core.cli.console import say
from ecs_core.cli.display import answer_in_words, progress_display
from ecs_core.sheets.reading.files import read_workbook
from ecs_core.sheets.reading.study import Study
from ecs_core.sheets.templates import example_book
from ecs_core.sheets.writing.saving import safe_name, save_somewhere
from ecs_core.sheets.writing.workbook import left_behind
from ecs_core.solve.monitor import Records

if TYPE_CHECKING:
    from ecs_core.excel.live import OpenWorkbook

DONE, FAILED, BAD_INPUT, IMPOSSIBLE = 0, 1, 2, 3


@dataclass(frozen=True)
class Inputs:
    book: Path | None
    example: str | None
    scenario: str | None
    live: bool
    series: tuple[str, ...]

    def read(self, task: str) -> tuple[Study, OpenWorkbook | None]:
        if (self.book is not None or self.live) == (self.example is not None):
            raise InputError([Problem(Source(), "Give a workbook or --example NAME: one of the two.")])
        if not self.live:
            cells = example_book(self.example or "") if self.book is None else read_workbook(self.book)
            return study_of(cells, self.scenario, self.series), None
        from ecs_core.excel.live import OpenWorkbook

        open_workbook = OpenWorkbook(self.book.name if self.book else None)
        study = study_of(open_workbook.cells, self.scenario, self.series)
        open_workbook.show_check(study, task)
        return study, open_workbook

    def opened(self, task: str, output: Path | None) -> tuple[Loaded, OpenWorkbook | None, Path]:
        """Return the case to run, the workbook if it is open in Excel, and the path for a file of results."""
        if self.live and output:
            raise InputError([Problem(Source(), "--live writes into the open workbook, so it takes no -o.")])
        study, open_workbook = self.read(task)
        loaded = Loaded.of(study, self.book)
        name = "-".join(filter(None, (study.book.name, safe_name(loaded.case.scenario or ""), task, "results.xlsx")))
        output = output or (self.book.parent if self.book else Path()) / name
        check_output(output, self.book)
        return loaded, open_workbook, output


def guarded(action: Callable[[], int], as_json: bool = False) -> None:
    """Run a command, and turn what the user can mend into a message and an exit code."""
    try:
        sys.exit(action())
    except InputError as error:
        show_list(counted(len(error.problems), "problem"), error.problems)
        code, report = BAD_INPUT, {"status": "invalid", "problems": [each.as_dict() for each in error.problems]}
    except EcsError as error:
        say(error, err=True)
        code, status = (IMPOSSIBLE, "infeasible") if isinstance(error, ImpossibleError) else (FAILED, "error")
        report = {"status": status, "message": str(error)}
        if isinstance(error, ImpossibleError):
            report["problems"] = [each.as_dict() for each in error.problems]
    if as_json:
        print_json(report)
    sys.exit(code)


def check(inputs: Inputs, as_json: bool) -> int:
    study, _ = inputs.read("check")
    problems = study.every_error
    if as_json:
        print_json(check_report(study))
    else:
        for line in understood(study):
            say(line)
    show_list(counted(len(study.warnings), "warning"), study.warnings)
    show_list(counted(len(problems), "problem"), problems)
    if not problems and not as_json:
        say("No problems.")
    return BAD_INPUT if problems else DONE


def solve(
    task: str,
    inputs: Inputs,
    output: Path | None,
    gap: float | None,
    limit_s: float | None,
    as_json: bool,
    compare: bool = False,
    log: Path | None = None,
    model_path: Path | None = None,
) -> int:
    loaded, open_workbook, output = inputs.opened(task, output)
    with (
        open_workbook.showing_failures() if open_workbook else nullcontext(),
        _recording(log, model_path) as records,
        progress_display() as on_progress,
    ):
        answer = run(loaded, Task(task), gap, limit_s, on_progress, compare=compare, records=records)
    show_list(counted(len(answer.run_accounts.warnings), "warning"), answer.run_accounts.warnings)
    if open_workbook:
        open_workbook.show_result(answer)
    else:
        show_list("Left behind in your own workbook", left_behind(loaded.study.book))
    written = open_workbook.name if open_workbook else saved(file_of(answer), output)
    if as_json:
        print_json({**run_as_json(answer), "output": written})
    else:
        say("\n".join([*answer_in_words(answer), f"Results: {written}"]))
    return FAILED if answer.run_accounts.failed else DONE


@contextmanager
def _recording(log: Path | None, model_path: Path | None) -> Iterator[Records]:
    for path in (log, model_path):
        if path and path.suffix.lower().startswith((".xl", ".csv", ".ods")):
            raise InputError(
                [Problem(Source(path.name), "This would be written over with text. Name a .txt or .mps file.")]
            )
    try:
        file = log.open("w", encoding="utf-8") if log else None
    except OSError as error:
        raise EcsError(f"The log could not be written to {log}: {error.strerror}.") from error
    with file or nullcontext():
        yield Records(file, model_path)


def saved(content: bytes, output: Path) -> str:
    written, why_not = save_somewhere(output, content)
    if why_not:
        say(f"{why_not} The results are in {written} instead.", err=True)
    return str(written)


def setup(book: Path | None) -> int:
    from ecs_core.excel.setup.report import save_report
    from ecs_core.excel.setup.run import set_up

    say("Setting up. With Excel this takes a few minutes: please leave it closed meanwhile.", err=True)
    steps = []
    for step in set_up(book):
        say(step)
        steps.append(step)
    all_worked = all(step.worked for step in steps)
    advice = "" if all_worked else " If you cannot mend this, send it to us. It holds none of your data."
    say(f"The report is in {save_report(steps, book)}.{advice}")
    return DONE if all_worked else FAILED


def counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'' if count == 1 else 's'}"


def show_list(title: str, lines: Iterable[object]) -> None:
    if shown := [f"  {line}" for line in lines]:
        say("\n".join([f"{title}:", *shown]), err=True)


def print_json(report: dict[str, Any]) -> None:
    say(json.dumps(report, indent=2, allow_nan=False))
