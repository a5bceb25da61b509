"""What each command does."""

from __future__ import annotations

import json
import os
import sys
import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ecs_core._api.answers import Answer, result_output, save_somewhere
from ecs_core._api.checking import check_report, messages_for, understood
from ecs_core._api.loading import Loaded, series_files
from ecs_core._api.running import run
from ecs_core.case.problems import EcsError, ImpossibleError, InputError, Kind, Problem, Source, of_kind
from ecs_core.cells.files import read_workbook
from ecs_core.cli.console import say
from ecs_core.cli.display import answer_in_words, progress_display
from ecs_core.cli.recording import recording
from ecs_core.importer.files import SeriesFile
from ecs_core.preprocess.period import Task
from ecs_core.sheets.reading.study import Study, read_study
from ecs_core.sheets.saving.file_names import safe_name
from ecs_core.sheets.saving.outputs import Output, default_output
from ecs_core.sheets.saving.seals import FileKind, hash_of
from ecs_core.sheets.saving.signals import signals_held
from ecs_core.sheets.templates import example_book
from ecs_core.sheets.writing.workbook import left_behind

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
    confirm: bool

    def read(self, task: str) -> tuple[Study, OpenWorkbook | None]:
        if (self.book is not None or self.live) == (self.example is not None):
            raise InputError([Problem(Source(), "Give a workbook or --example NAME: one of the two.")])
        if not self.live:
            cells = example_book(self.example or "") if self.book is None else read_workbook(self.book)
            return read_study(cells, self.scenario, self._series_files), None
        from ecs_core.excel.live import OpenWorkbook

        open_workbook = OpenWorkbook(self.book.name if self.book else None)
        study = read_study(open_workbook.cells, self.scenario, self._series_files)
        open_workbook.show_check(study, task, self.confirm)
        return study, open_workbook

    def opened(self, task: str, output: Path | None) -> tuple[Loaded, OpenWorkbook | None]:
        """Return the case to run, and the workbook if it is open in Excel."""
        if self.live and output:
            raise InputError([Problem(Source(), "--live writes into the open workbook, so it takes no -o.")])
        study, open_workbook = self.read(task)
        return Loaded.of(study, self.book, self._series_files), open_workbook

    def output(self, loaded: Loaded, task: str, named: Path | None, *options: object) -> Output:
        """The file for the results. Runs that differ in any of `options` never share a default name."""
        folder, scenario = self.book.parent if self.book else Path(), loaded.case.scenario or ""
        book = os.path.normcase(self.book.name) if self.book else ("example", loaded.study.book.name)
        run = hash_of(book, scenario, task, [_as_asked(each, folder) for each in self._series_files], *options)
        if named:
            output = result_output(named, run, loaded.files)
        else:
            name = "-".join(filter(None, (loaded.study.book.name, safe_name(scenario), task, "results.xlsx")))
            output = default_output(folder / name, FileKind.RESULT, run, loaded.files)
        if obstacle := output.obstacle:
            say(f"{obstacle} If that is still so at the end, the results get another name.", err=True)
        return output

    @cached_property
    def _series_files(self) -> Sequence[SeriesFile]:
        return series_files(self.series)


def _as_asked(series: SeriesFile, folder: Path) -> tuple[str, str]:
    """A series' file and how it is read. The file is named from the book's folder, so that both can be moved."""
    file, folder = Path(series.recipe.file).resolve(), folder.resolve()
    name = file.relative_to(folder) if file.is_relative_to(folder) else file
    return os.path.normcase(name), series.recipe.model_dump_json(exclude={"file"}, exclude_defaults=True)


def guarded(action: Callable[[], int], as_json: bool = False) -> None:
    """Run a command, and turn what the user can mend into a message and an exit code."""
    try:
        sys.exit(action())
    except InputError as error:
        show_messages(error.problems)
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
    messages = messages_for(study, "check", inputs.confirm)
    problems, is_asking = of_kind(Kind.PROBLEM, messages), any(each.is_open_question for each in messages)
    if as_json:
        print_json(check_report(study, inputs.confirm))
    else:
        for line in understood(study):
            say(line)
    show_messages(messages)
    if not problems and not as_json:
        say("No problems, but a run will stop at the questions." if is_asking else "No problems.")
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
    loaded, open_workbook = inputs.opened(task, output)
    place = open_workbook or inputs.output(loaded, task, output)
    cancel = threading.Event()
    with signals_held(cancel):
        with (
            open_workbook.showing_failures() if open_workbook else nullcontext(),
            recording(log, model_path, place.path if isinstance(place, Output) else None, loaded.files) as records,
            progress_display() as on_progress,
        ):
            answer = run(loaded, Task(task), gap, limit_s, on_progress, cancel, compare, records, inputs.confirm)
        written = saved(answer, place)
        show_messages(answer.report.warnings)
        if not open_workbook:
            show_list("Left behind in your own workbook", left_behind(loaded.study.book))
        if as_json:
            print_json({**answer.as_json(), "output": written})
        else:
            say("\n".join([*answer_in_words(answer), f"Results: {written}"]))
    return FAILED if answer.report.run.failed else DONE


def saved(answer: Answer, place: Output | OpenWorkbook) -> str:
    """Put the answer in its file or in the open workbook, and return the name of that."""
    if not isinstance(place, Output):
        place.show_result(answer)
        return place.name
    save_somewhere(answer, place)
    if place.note:
        say(f"{place.note} The results are in {place.path} instead.", err=True)
    return str(place.path)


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


def show_messages(messages: Sequence[Problem]) -> None:
    """What stops a run comes last, where it is seen."""
    for kind in reversed(Kind):
        found = of_kind(kind, messages)
        show_list(counted(len(found), kind.value), found)


def show_list(title: str, lines: Iterable[object]) -> None:
    if shown := [f"  {line}" for line in lines]:
        say("\n".join([f"{title}:", *shown]), err=True)


def print_json(report: dict[str, Any]) -> None:
    say(json.dumps(report, indent=2, allow_nan=False))
