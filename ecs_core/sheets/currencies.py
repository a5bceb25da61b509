"""Puts a template into another currency. It relies on the layout that templates.py gives to every sheet."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ecs_core.case.case import TABLES
from ecs_core.case.changes import Operation
from ecs_core.case.fields import Spec, inputs_of
from ecs_core.case.measures import CURRENCIES, MONEY, measure
from ecs_core.case.series import NAMED_SERIES
from ecs_core.case.settings import Settings
from ecs_core.cells import names
from ecs_core.cells.grid import Book, Cell, Grid, Value
from ecs_core.cells.labels import Labels, splits
from ecs_core.cells.reader import CellReader
from ecs_core.rules.pound_defaults import POUND_DEFAULTS, POUNDS, pound_defaults_in_use
from ecs_core.rules.prices import roughly_a_pound
from ecs_core.sheets.reading.settings import read_settings
from ecs_core.sheets.templates import HEADER_ROW, pounds_left_out, setting_row

_SPECS: dict[str, list[Spec]] = {
    names.SERIES: list(NAMED_SERIES.values()),
    names.SETTINGS: [each.spec for each in inputs_of(Settings).values()],
    **{record.sheet: [each.spec for each in inputs_of(record).values()] for record in TABLES.values()},
}
# On these sheets, each row names the input that its values are for.
_SHEETS_OF_CHANGES = (names.SCENARIOS, names.SENSITIVITIES, names.YEARS)
_NOT_AMOUNTS = ("Scenario", "Item", "Input", "Change", "Points", "Notes")
# These are columns of the Settings sheet.
_VALUE, _UNIT, _HELP = 1, 2, 3
_LEAST_RATE, _GREATEST_RATE = 0.001, 1000
# A rate that is this many times more or less than the rough one has probably been turned upside down.
_SURPRISING = 3


def currency_of(book: Book) -> str:
    return str(read_settings(_settings(book), CellReader()).currency)


def holds_money(book: Book) -> bool:
    """Whether a change of currency would change any number. A default that the user is yet to give does not count."""
    defaults = {inputs_of(Settings)[name].spec.label for name in POUND_DEFAULTS}
    return any(
        cell.value and cell.grid.value(cell.row, 0) not in defaults for grid in book.grids for _, cell in _money(grid)
    )


def in_currency(book: Book, currency: str, rate: float | None) -> Book:
    """A copy with every amount multiplied by `rate`, which may be None only if the book holds no money."""
    if rate is None and holds_money(book):
        raise ValueError("Money is never relabelled: a rate is needed.")
    old = currency_of(book)
    book = replace(book, grids=[replace(grid, rows=[list(row) for row in grid.rows]) for grid in book.grids])
    settings = _settings(book)
    _settle_pound_defaults(book, currency, can_convert=old == POUNDS and rate is not None)
    for grid in book.grids:
        for unit, amount in list(_money(grid)):
            _put(unit, unit.text.replace(old, currency))
            if not amount.is_blank:
                _put(amount, _times(amount, rate or 1.0))
    row = next(row for row in settings.rows if row[:1] == [inputs_of(Settings)["currency"].spec.label])
    row[_VALUE] = currency
    if rate is None:
        return book
    # Settings says so too, because a workbook of results carries that sheet over and has a Start of its own.
    note = f"The prices and costs supplied were converted from {old}, at {rate:.10g} {currency} to 1 {old}."
    row[_HELP] = f"{note} What you type is not converted."
    return replace(book, about=f"{note} {book.about}")


def conversion_doubts(old: str, new: str, rate: float) -> list[str]:
    """Warnings of a rate that looks upside down.

    A rate that cannot be meant raises ValueError, in words for the user.
    """
    if not _LEAST_RATE <= rate <= _GREATEST_RATE:
        raise ValueError(f"The exchange rate must be from {_LEAST_RATE:g} to {_GREATEST_RATE:,}, not {rate:g}.")
    if 1 / _SURPRISING < rate / (roughly_a_pound(new) / roughly_a_pound(old)) < _SURPRISING:
        return []
    return [f"{rate:g} {new} to 1 {old} is far from the usual rate. Check that it is not upside down."]


def _settings(book: Book) -> Grid:
    grid = book.grid(names.SETTINGS)
    assert grid is not None
    return grid


def _settle_pound_defaults(book: Book, currency: str, can_convert: bool) -> None:
    """Write out the defaults in pounds that the study uses, so that they are converted.

    The others, and any that cannot be converted, are left for the user to give.
    """
    rows, pipes = _settings(book).rows, book.grid(names.PIPES)
    has_pipes = pipes is not None and len(pipes.rows) > HEADER_ROW + 1
    in_use = pound_defaults_in_use(read_settings(_settings(book), CellReader()), has_pipes)
    for name in POUND_DEFAULTS:
        declared, is_used = inputs_of(Settings)[name], name in in_use
        shown = next((row for row in rows if row[:1] == [declared.spec.label]), None)
        if shown and shown[_VALUE] not in (None, declared.default):
            continue
        if is_used and can_convert:
            row = setting_row(declared, declared.default, POUNDS)
        else:
            row = pounds_left_out(declared, currency)
        if shown:
            shown[:] = row
        elif is_used:
            rows.append(row)


def _money(grid: Grid) -> Iterator[tuple[Cell, Cell]]:
    """Yield two cells for each amount of money: the one that may state its unit, and the one that holds it."""
    every_spec = [spec for specs in _SPECS.values() for spec in specs]
    specs = every_spec if grid.name in _SHEETS_OF_CHANGES else _SPECS.get(grid.name, [])
    labels = Labels((spec, spec) for spec in specs)

    def is_money(label: Cell) -> bool:
        match = labels.match(label.text)
        return match is not None and MONEY in match[0].unit

    headers = {cell.text: cell for column in range(grid.width) if (cell := grid.cell(HEADER_ROW, column)).text}
    body = range(HEADER_ROW + 1, len(grid.rows))
    if grid.name == names.SETTINGS:
        yield from ((grid.cell(row, _UNIT), grid.cell(row, _VALUE)) for row in body if is_money(grid.cell(row, 0)))
    elif grid.name in _SHEETS_OF_CHANGES:
        columns = [cell.column for text, cell in headers.items() if text not in _NOT_AMOUNTS]
        for row in body:
            label, change = (grid.cell(row, headers[text].column) for text in ("Input", "Change"))
            if is_money(label) and change.text != Operation.MULTIPLY:
                yield from ((label, grid.cell(row, column)) for column in columns)
    else:
        # A series that only a cell names is in no field table, so its unit shows that it is money.
        for header in (cell for cell in headers.values() if is_money(cell) or _states_a_currency(cell.text)):
            # A table with no rows still has a header to change.
            yield from ((header, grid.cell(row, header.column)) for row in body or [HEADER_ROW + 1])


def _states_a_currency(header: str) -> bool:
    return any(found.currency for _, unit in splits(header) if unit and (found := measure(unit)))


def _times(amount: Cell, rate: float) -> Value:
    if isinstance(amount.value, float):
        # Rounding drops the trace that the product leaves in the last digit.
        return float(f"{amount.value * rate:.12g}")
    # The word "blank" and the name of a series stay as they are. The series is converted in its own column.
    if amount.text[0].isalpha() and not amount.text.startswith(CURRENCIES):
        return amount.value
    raise ValueError(f"A template holds money as text, which cannot be converted, at {amount.source}.")


def _put(cell: Cell, value: Value) -> None:
    cell.grid.rows[cell.row][cell.column] = value
