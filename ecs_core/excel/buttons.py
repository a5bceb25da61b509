"""What the workbook's buttons run. Each call is short, because on Windows Excel waits for it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ecs_core.case.problems import EcsError
from ecs_core.excel import outcomes
from ecs_core.excel.bridge import calling_book
from ecs_core.excel.delivery import Delivery
from ecs_core.excel.job import Job, Process, State
from ecs_core.excel.reader import read_open_book
from ecs_core.excel.worker import Order, launch
from ecs_core.excel.writer import deliver, set_status
from ecs_core.sheets.importing import with_series
from ecs_core.sheets.reading.series.requests import chosen_file
from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.writing.saving import save_somewhere
from ecs_core.sheets.writing.xlsx import workbook_bytes

_LOG_LINES = 6


def press(action: str, folder_hex: str, book_hex: str) -> None:
    """Saved workbooks call this by name, so its name and arguments never change. See job.py."""
    job = Job(Path(_from_hex(folder_hex)))
    try:
        book = calling_book(_from_hex(book_hex))
        if action == "finish":
            _finish(job, book)
        elif action.startswith("import-"):
            _import(job, book, *map(_from_hex, action.split("-")[1:]))
        else:
            _begin(job, book, action)
    # Whatever went wrong, the VBA must hear that the run is over. A traceback would reach the user as it is.
    except Exception as error:
        if job.folder.exists():
            job.finish(
                str(error) if isinstance(error, EcsError) else f"The run failed: {type(error).__name__}: {error}"
            )


def _from_hex(digits: str) -> str:
    return bytes.fromhex(digits).decode("utf-16-be")


def _begin(job: Job, book: Any, task: str) -> None:
    job.sweep_neighbours()
    job.post(State.WRITING, "Reading the inputs")
    cells = read_open_book(book)
    try:
        study = read_study(cells)
    except EcsError as error:
        _hand_over(job, book, outcomes.failed(error, cells.sheet_names))
        return
    problems = (*study.errors, *(study.other_errors if task == "check" else ()))
    if problems or task == "check":
        _hand_over(job, book, outcomes.checked(study, problems, task))
        return
    # The list of problems from an earlier click must not outlive them.
    deliver(book, outcomes.checked(study, (), task), job.folder)
    set_status(book.sheets, f"{task.capitalize()} is running. Its progress is in the status bar, below.")
    launch(job, Order(cells, task, Process.of(book.app.pid)))


def _import(job: Job, book: Any, path: str, which: str) -> None:
    job.post(State.WRITING, "Importing")
    cells = read_open_book(book)
    try:
        delivery = outcomes.imported(cells, *with_series(cells, [chosen_file(Path(path), which)]))
    except EcsError as error:
        delivery = outcomes.failed(error, cells.sheet_names)
    _hand_over(job, book, delivery)


def _hand_over(job: Job, book: Any, delivery: Delivery) -> None:
    deliver(book, delivery, job.folder)
    job.finish(show=delivery.show)


def _finish(job: Job, book: Any) -> None:
    if (worker := job.get("worker")) is None:
        return
    # In this order, so that a worker that has just finished is not taken for a dead one.
    is_alive = worker.is_alive
    delivery: Delivery | None = job.get("delivery")
    if (delivery is None and is_alive) or not job.claim():
        return
    job.post(State.WRITING, "Writing the results")
    if delivery is None:
        last_words = " ".join(job.log.read_text(errors="replace").splitlines()[-_LOG_LINES:])
        cause = f"Its last words were: {last_words}" if last_words else "It may have been ended, or run out of memory."
        delivery = outcomes.failed(EcsError(f"The run stopped before it finished. {cause}"))
    try:
        _hand_over(job, book, delivery)
    except Exception as error:
        if (sheets := job.get("spare")) is None:
            raise
        saved, _ = save_somewhere(Path.home() / "ECS results.xlsx", workbook_bytes(sheets), keep_existing=True)
        advice = f"Is a result sheet protected, or the workbook's structure? The results are in {saved}."
        raise EcsError(f"Excel did not take the results ({error}). {advice}") from error
