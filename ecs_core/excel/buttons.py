"""What the workbook's buttons run. Each call is short, because on Windows Excel waits for it."""

from __future__ import annotations

import textwrap
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ecs_core._api.checking import messages_for
from ecs_core.case.problems import EcsError, InputError, Kind
from ecs_core.cells import names
from ecs_core.excel import outcomes
from ecs_core.excel.adding import add_to_open_book
from ecs_core.excel.bridge import calling_book, folder_beside
from ecs_core.excel.delivery import Delivery
from ecs_core.excel.importing import LONGEST_PROMPT, ImportQuestion, import_series
from ecs_core.excel.job import Dialog, DialogRequest, Job, Process, State, from_hex, to_hex
from ecs_core.excel.reader import read_open_book, read_open_sheet
from ecs_core.excel.upgrading import OFFER, upgrade_open_book
from ecs_core.excel.worker import Order, launch
from ecs_core.excel.writer import deliver, set_status
from ecs_core.sheets.adding.contents import Contents
from ecs_core.sheets.adding.library import library_currency, listing, read_library
from ecs_core.sheets.choices import choices_on_start, library_and_rate
from ecs_core.sheets.migration.migration import migration_of
from ecs_core.sheets.new_study import write_new_study
from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.saving.disk import save_under_free_name
from ecs_core.sheets.templates import library_names
from ecs_core.sheets.writing.xlsx import workbook_bytes

_LOG_LINES = 6
_USUAL_LIBRARY = "dea"


def press(action: str, folder_hex: str, book_hex: str) -> None:
    """Saved workbooks call this by name, so its name and arguments never change.

    `action` is a word, followed by each answer that the user has given so far, in hex after a hyphen.
    """
    job = Job(Path(from_hex(folder_hex)))
    try:
        word, *answers = action.split("-")
        if word == "finish":
            _finish(job, from_hex(book_hex))
        elif word in _ACTIONS:
            _ACTIONS[word](job, calling_book(from_hex(book_hex)), *map(from_hex, answers))
        else:
            raise EcsError(f'This ECS Tool has no button "{word}". Run the installer of the latest release.')
    # Whatever went wrong, the VBA must hear that the run is over. A traceback would reach the user as it is.
    except Exception as error:
        if job.folder.exists():
            job.finish(
                str(error) if isinstance(error, EcsError) else f"The run failed: {type(error).__name__}: {error}"
            )


def _begin(job: Job, book: Any, task: str) -> None:
    job.sweep_neighbours()
    job.post(State.WRITING, "Reading the inputs")
    cells = read_open_book(book, for_a_run=task != "check")
    try:
        study = read_study(cells)
    except EcsError as error:
        _hand_over(job, book, outcomes.failed(error, cells))
        return
    messages = messages_for(study, task)
    check = outcomes.checked(study, messages, task)
    if task == "check" and not job.can_ask:
        # Such buttons have told the user that Check upgrades.
        _upgrade(job, book)
        return
    if task == "check" and migration_of(cells).is_worth_saving:
        deliver(book, check, job.folder)
        job.ask(DialogRequest(Dialog.YES_OR_NO, OFFER, "upgrade"))
        return
    if task == "check" or any(each.kind is Kind.PROBLEM or each.is_open_question for each in messages):
        _hand_over(job, book, check)
        return
    # This clears the list of problems from an earlier click, which have now been mended.
    deliver(book, check, job.folder)
    set_status(book.sheets, f"{task.capitalize()} is running. Its progress is in the status bar, below.")
    launch(job, Order(cells, task, Process.of(book.app.pid)))


def _upgrade(job: Job, book: Any, *_yes: str) -> None:
    job.post(State.WRITING, "Upgrading")
    cells = read_open_book(book)
    try:
        copy = upgrade_open_book(book, job.folder)
    except EcsError as error:
        _hand_over(job, book, outcomes.failed(error, cells))
        return
    deliver(book, outcomes.upgraded(cells, copy.lines), job.folder)
    job.finish(" ".join(copy.lines), names.INPUT_CHECK, then_open=copy.path)


def _import(job: Job, book: Any, path: str | None = None, *answers: str) -> None:
    if path is None:
        job.ask(DialogRequest(Dialog.FILE_TO_OPEN, "Choose the file that holds the series", "import"))
        return
    job.post(State.WRITING, "Importing")
    found = import_series(read_open_book(book), Path(path), answers)
    if isinstance(found, ImportQuestion):
        job.ask(
            DialogRequest(
                Dialog.TEXT, found.text, "-".join(["import", *map(to_hex, (path, *answers))]), found.suggestion
            )
        )
    else:
        _hand_over(job, book, found)


def _add_plant(job: Job, book: Any, *answers: str) -> None:
    """Run Add plant, which asks for the library, then for the plant and, if the currencies differ, for the rate."""

    def ask(prompt: str, suggestion: str = "") -> None:
        job.ask(DialogRequest(Dialog.TEXT, prompt, "-".join(["add", *map(to_hex, answers)]), suggestion))

    if not answers:
        ask(f"From which library? There are: {', '.join(library_names())}.", _USUAL_LIBRARY)
        return
    library, rate = library_and_rate(answers[0], *answers[2:])
    if len(answers) == 1:
        ask(_which_plant(library))
        return
    old, new = library_currency(library), Contents(read_open_book(book)).settings.currency
    if rate is None and old != new:
        ask(f"The library {library} is in {old}, and this study is in {new}. How many {new} does one {old} buy?")
        return
    job.post(State.WRITING, "Adding the plant")
    try:
        delivery = outcomes.added(add_to_open_book(book, library, [answers[1]], rate))
    except InputError as error:
        delivery = outcomes.failed(error, read_open_book(book))
    _hand_over(job, book, delivery)


def _which_plant(library: str) -> str:
    question = "Which plant? Give numbers, names or a technology, with semicolons between them, or All.\n\n"
    rows = "; ".join(listing(read_library(library)))
    return question + textwrap.shorten(rows, LONGEST_PROMPT - len(question), placeholder=" and more")


def _new_study(job: Job, book: Any) -> None:
    job.post(State.WRITING, "Making the new study")
    if names.START not in book.sheet_names:
        raise EcsError(f"The choices for a new study were on {names.START}. Click New study in another workbook.")
    choices = choices_on_start(read_open_sheet(names.START, book.sheets[names.START]))
    path = folder_beside(book) / choices.file_name
    if path.name.casefold() in [each.name.casefold() for each in book.app.books]:
        raise choices.refusal("file_name", f"A workbook called {path.name} is open. Choose another name.")
    made = write_new_study(path, choices)
    remarks = [*made.notes, *(warning.message for warning in made.warnings)]
    status = f"The new study is {path}."
    set_status(book.sheets, status)
    job.finish(" ".join([status, *remarks]) if remarks else "", then_open=path)


def _hand_over(job: Job, book: Any, delivery: Delivery) -> None:
    deliver(book, delivery, job.folder)
    job.finish(show=delivery.show)


def _finish(job: Job, book_name: str) -> None:
    """Write the worker's results. The workbook is sought last, so that they are rescued even if it cannot be found."""
    if (worker := job.get("worker")) is None:
        return
    # The worker is checked before the delivery, so that one that has just finished is not taken for dead.
    is_alive = worker.is_alive
    delivery: Delivery | None = job.get("delivery")
    if (delivery is None and is_alive) or not job.claim():
        return
    job.post(State.WRITING, "Writing the results")
    if delivery is None:
        last_words = " ".join(job.log.read_text(errors="replace").splitlines()[-_LOG_LINES:])
        cause = f"Its last words were: {last_words}" if last_words else "It may have been ended, or run out of memory."
        delivery = outcomes.failed(EcsError(f"The run stopped before it finished. {cause}"), job.get("order").book)
    try:
        _hand_over(job, calling_book(book_name), delivery)
    except Exception as error:
        if (sheets := job.get("spare")) is None:
            raise
        saved = save_under_free_name(Path.home() / "ECS results.xlsx", workbook_bytes(sheets))
        advice = f"Is a result sheet protected, or the workbook's structure? The results are in {saved}."
        raise EcsError(f"Excel did not take the results ({error}). {advice}") from error


# A button's function takes the user's answers as further arguments. A new button needs no change to the protocol.
_ACTIONS: dict[str, Callable[..., None]] = {
    **{task: partial(_begin, task=task) for task in ("check", "design", "simulate", "study", "plan", "system")},
    "import": _import,
    "add": _add_plant,
    "new": _new_study,
    "upgrade": _upgrade,
}
