"""Makes the workbook of a new study. The New study button and `ecs new` both come here."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

from ecs_core.case.problems import EcsError, Findings, InputError, Problem, Source
from ecs_core.cells import names
from ecs_core.cells.grid import Book
from ecs_core.sheets.choices import WITH_BUTTONS, WITHOUT_BUTTONS, Choices, DemandForm, choices_on_start
from ecs_core.sheets.currencies import conversion_doubts, currency_of, holds_money, in_currency
from ecs_core.sheets.importing import imported_prices, with_series
from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.saving.outputs import Output, named_output
from ecs_core.sheets.saving.seals import FileKind
from ecs_core.sheets.templates import blank_book, example_book
from ecs_core.sheets.writing.macros import macro_workbook_bytes
from ecs_core.sheets.writing.workbook import input_workbook
from ecs_core.sheets.writing.xlsx import workbook_bytes

__all__ = ["Choices", "NewStudy", "choices_on_start", "write_new_study"]


@dataclass(frozen=True)
class NewStudy:
    """What to tell the user of a workbook that has been written."""

    # These are whole sentences on what was decided for the user, such as where the currency came from.
    notes: tuple[str, ...]
    warnings: tuple[Problem, ...]
    # Each of these problems points at a cell of the new workbook.
    to_fill_in: tuple[Problem, ...]


def write_new_study(path: Path, choices: Choices) -> NewStudy:
    """Write the workbook. Bad choices or a name that is taken raise InputError, and a failed write EcsError."""
    if path.suffix.lower() not in (WITH_BUTTONS, WITHOUT_BUTTONS):
        raise InputError([Problem(Source(path.name), "The name must end in .xlsm (with buttons) or .xlsx.")])
    output = _output(path, choices)
    findings = Findings()
    notes: list[str] = []
    book = _template(choices, notes)
    book = _in_chosen_currency(book, choices, notes, findings)
    if choices.series:
        book, repairs = with_series(book, choices.series)
        findings.adopt(repairs)
    study = read_study(book)
    has_buttons = path.suffix.lower() == WITH_BUTTONS
    content = macro_workbook_bytes(study) if has_buttons else workbook_bytes(input_workbook(study))
    output.save(content)
    return NewStudy(tuple(notes), findings.warnings, study.errors)


def _output(path: Path, choices: Choices) -> Output:
    try:
        output = named_output(path, FileKind.WORKBOOK, inputs=[Path(each.recipe.file) for each in choices.series])
    except InputError as error:
        if not choices.cells:
            raise
        raise choices.refusal("file_name", f"{path}: {error.problems[0].message}") from None
    if obstacle := output.obstacle:
        raise EcsError(obstacle)
    return output


def _template(choices: Choices, notes: list[str]) -> Book:
    if choices.example is not None:
        return _example(choices.example, choices, notes)
    if choices.series and choices.demand is DemandForm.BANDS:
        raise choices.refusal("demand", "Bands cannot be used with dated series. Leave out the bands or the files.")
    book = blank_book(choices.full, choices.library, as_series=choices.demand is DemandForm.SERIES)
    if choices.series and not choices.full:
        # The files bring their own Series sheet.
        return replace(book, grids=[grid for grid in book.grids if grid.name not in (names.DEMAND, names.SERIES)])
    return book


def _example(name: str, choices: Choices, notes: list[str]) -> Book:
    if choices.library:
        either = f"{choices.called('example')} or {choices.called('library')}"
        raise choices.refusal("library", f"An example has its own library. Give {either}, not both.")
    book = example_book(name, choices.full)
    own = DemandForm.BANDS if book.grid(names.DEMAND) else DemandForm.SERIES
    if choices.demand not in (None, own):
        notes.append(f"{choices.called('demand')} is for a blank study. This example keeps its own {own.lower()}.")
    return book


def _in_chosen_currency(book: Book, choices: Choices, notes: list[str], findings: Findings) -> Book:
    old, imported = currency_of(book), _imported_currency(book, choices)
    new = choices.currency or imported or old
    is_inferred = imported is not None and choices.currency is None
    if is_inferred:
        notes.append(f"The currency is {new}, as in the imported prices.")
    if new == old or not holds_money(book):
        _check_has_no_rate(book, choices)
        return book if new == old else in_currency(book, new, None)
    if (rate := choices.rate) is None:
        study = f"the imported prices are in {new}" if is_inferred else f"the study is to be in {new}"
        advice = f"Give {choices.called('rate')}: how many {new} one {old} buys."
        raise choices.refusal("rate", f"{_supplied(choices)} is in {old}, and {study}. {advice}")
    try:
        for doubt in conversion_doubts(old, new, rate):
            findings.note(choices.source("rate"), doubt)
    except ValueError as error:
        raise choices.refusal("rate", str(error)) from error
    notes.append(f"{_supplied(choices)} was converted from {old}, at {rate:.10g} {new} to 1 {old}.")
    return in_currency(book, new, rate)


def _supplied(choices: Choices) -> str:
    return f'The example "{choices.example}"' if choices.example else f'The library "{choices.library}"'


def _check_has_no_rate(book: Book, choices: Choices) -> None:
    if choices.rate is None:
        return
    if holds_money(book):
        why, other = f"{_supplied(choices)} is in {currency_of(book)} already", "currency"
    else:
        why, other = "A blank study with no library has no prices", "library"
    advice = f"Leave out {choices.called('rate')}, or choose another {other} with {choices.called(other)}."
    raise choices.refusal("rate", f"{why}, so there is nothing to convert. {advice}")


def _imported_currency(book: Book, choices: Choices) -> str | None:
    """The currency of the imported prices, if any. They are the user's own data, and are never converted."""
    prices = imported_prices(book, choices.series)
    if not prices:
        return None
    first = prices[0]
    if choices.currency:
        currency, why = choices.currency, f"{choices.called('currency')} is {choices.currency}"
    else:
        currency, why = str(first.currency), f"{first.name} ({first.source.sheet}) is in {first.currency}"
    advice = "A study has one currency, and imported prices are not converted."
    if strays := [price for price in prices if price.currency != currency]:
        raise InputError(
            Problem(each.source, f"{each.name} is in {each.currency}, but {why}. {advice}") for each in strays
        )
    return currency
