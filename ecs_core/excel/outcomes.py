"""What the open workbook is given for a check, a result and a failure."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ecs_core._api.answers import Answer, now
from ecs_core._api.checking import understood
from ecs_core.case.problems import EcsError, ImpossibleError, InputError, Kind, Problem, Source, of_kind
from ecs_core.cells import names
from ecs_core.cells.grid import Book
from ecs_core.excel.delivery import Delivery, delivery_of
from ecs_core.sheets.adding.addition import Addition
from ecs_core.sheets.pointers import moved_cells
from ecs_core.sheets.reading.study import Study, read_study
from ecs_core.sheets.writing.description import Sheet
from ecs_core.sheets.writing.input_check import input_check_sheet
from ecs_core.sheets.writing.inputs import input_sheet
from ecs_core.sheets.writing.pages import emptied_page
from ecs_core.sheets.writing.series_charts import draw_series


def checked(study: Study, messages: Sequence[Problem], task: str) -> Delivery:
    sheet = input_check_sheet(messages, study.book, understood(study))
    if task == "check":
        draw_series(sheet, study)
    counts = {
        "to mend": len(of_kind(Kind.PROBLEM, messages)),
        "to answer": sum(each.is_open_question for each in messages),
    }
    to_do = " and ".join(f"{count} {what}" for what, count in counts.items() if count)
    found = f"{to_do}: see {names.INPUT_CHECK}" if to_do else "no problems in the inputs"
    return delivery_of([sheet], f"{task.capitalize()}, {now()}: {found}.")


def imported(before: Book, after: Book, repairs: Sequence[Problem]) -> Delivery:
    """The sheets to show after an import. Series is written anew, so its old values go to a sheet of their own."""
    study, old, new = read_study(after), before.grid(names.SERIES), after.grid(names.SERIES)
    assert new is not None
    check = input_check_sheet(
        [*study.errors, *of_kind(Kind.NOTE, repairs), *study.warnings], study.book, understood(study)
    )
    draw_series(check, study)
    sheets = [check, input_sheet(new, study.areas, study.currency, {}), _sources_sheet(study)]
    if old and any(isinstance(cell.value, float) for cell in old.filled()):
        sheets.append(replace(input_sheet(old, (), study.currency, {}), name=names.SERIES_BEFORE))
    return delivery_of(sheets, f"Import series, {now()}: see {names.INPUT_CHECK} for what was read.")


def not_imported(error: InputError, after: Book) -> Delivery:
    """The sheets to show after a refused import.

    The file gets a row on Series sources, in which the user can say how it is to be read.
    """
    check = input_check_sheet(error.problems, after)
    status = f"Nothing was imported, {now()}. {error.problems[0]} See {names.INPUT_CHECK}."
    return delivery_of([check, _sources_sheet(read_study(after))], status)


def _sources_sheet(study: Study) -> Sheet:
    grid = study.book.grid(names.SERIES_SOURCES)
    assert grid is not None
    return input_sheet(grid, study.areas, study.currency, {})


def added(addition: Addition) -> Delivery:
    """Input check lists what the new rows still need, such as the price of a fuel."""
    study, (headline, *_) = read_study(addition.after), addition.notes
    lines = [*addition.notes, *understood(study)]
    sheet = input_check_sheet([*study.errors, *study.warnings], study.book, lines)
    return delivery_of([sheet], f"Add plant, {now()}: see {names.INPUT_CHECK}. {headline}")


def upgraded(book: Book, lines: Sequence[str]) -> Delivery:
    notes = [Problem(Source(), line, Kind.NOTE) for line in lines]
    return delivery_of([input_check_sheet(notes, book)], f"Upgrade, {now()}. {lines[-1]}")


def failed(error: EcsError, book: Book) -> Delivery:
    problems = error.problems if isinstance(error, InputError) else [Problem(Source(), str(error))]
    if isinstance(error, ImpossibleError):
        problems = [Problem(Source(), error.args[0]), *error.problems]
    sheet = input_check_sheet(problems, book)
    return delivery_of([sheet], f"No result, {now()}. {problems[0]} See {names.INPUT_CHECK}.")


def solved(answer: Answer) -> Delivery:
    assert answer.loaded, "Only a batch has no workbook, and a batch is never run in Excel."
    book, sheets = answer.loaded.study.book, answer.result_sheets()
    if moved := moved_cells(book.pointers, sheets):
        sheets = answer.result_sheets(moved)
    written = [sheet.name for sheet in sheets]
    if names.SUMMARY in written:
        sheets += [emptied_page(name) for name in book.pages if name not in (*written, *names.STUDY_PAGES)]
    return delivery_of(sheets, " ".join([answer.status_line, *moved[:1]]), adds_names=not book.has_result_names)
