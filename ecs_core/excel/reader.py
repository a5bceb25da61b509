"""The open workbook's cells, unsaved edits included, as the same grids that a file gives."""

from __future__ import annotations

import datetime
import re
import sys
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import groupby
from pathlib import PurePath
from typing import Any

from ecs_core.case.problems import Source
from ecs_core.cells import names
from ecs_core.cells.files import day_number
from ecs_core.cells.grid import Book, Fault, Grid, Pointer, Value, address, input_sheet_called, is_our_page
from ecs_core.cells.sheet_xml import DAYS_TO_1904
from ecs_core.sheets.confirmations import HELD_AT
from ecs_core.sheets.pointers import pointer, targets_of

# On Windows numbers always arrive as floats, and a whole number is an error: this, plus Excel's own code for it.
_ERROR_BASE = -2146828288
_ERRORS = {2000: "#NULL!", 2007: "#DIV/0!", 2015: "#VALUE!", 2023: "#REF!", 2029: "#NAME?", 2036: "#NUM!", 2042: "#N/A"}
_ERRORS |= {2045: "#SPILL!", 2047: "#BLOCKED!", 2049: "#FIELD!", 2050: "#CALC!"}
# Formatting can stretch a used range far past its data, so it is read in blocks until one is empty.
_BLOCK_ROWS, _MOST_COLUMNS = 20_000, 512
_MOST_MESSAGES = 1000
_DATE_FORMAT, _TIME_FORMAT, _PERCENT_FORMAT = "yyyy-mm-dd hh:mm", "[hh]:mm", "0.0#%"
_LABELS_AND_BRACKETS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
# In a time, and in no other number, a colon or a point comes before any digit and is followed by a letter.
_SEPARATOR_BEFORE_A_LETTER = re.compile(r"[^0#?]*[:.][^\W\d_]")


def read_open_book(book: Any, for_a_run: bool = False) -> Book:
    """Read the input sheets.

    A run rewrites the results, so `for_a_run` also finds which of them the user's own formulas point at.
    """
    sheets = {sheet.name: sheet for sheet in book.sheets}
    grids = [read_open_sheet(name, sheet) for name, sheet in sheets.items() if input_sheet_called(name)]
    pages = [name for name in sheets if name in names.PAGES and is_our_page(sheets[name].range("A2").raw_value)]
    cells = Book(PurePath(book.name).stem, grids, list(sheets), pages=pages, hidden_sheets=None)
    if names.INPUT_CHECK in sheets:
        rows = _stored(sheets[names.INPUT_CHECK].range(f"A1:{address(_MOST_MESSAGES, HELD_AT)}"))
        cells.input_check = Grid(names.INPUT_CHECK, rows)
    if not for_a_run:
        return cells
    return replace(
        cells, pointers=_pointers(cells, sheets), has_result_names=book.names.contains(names.TOTAL_COST_CELL)
    )


def _pointers(cells: Book, sheets: Mapping[str, Any]) -> list[Pointer]:
    results = {*names.RESULT_SHEETS, *cells.pages} & sheets.keys()
    searched = [*cells.own_sheets, *(grid.name for grid in cells.grids if grid is not cells.grid(names.SERIES))]
    found = [
        (Source(name, address(row, column)), target)
        for name in searched
        for row, column, formula in _formulas_of(sheets[name])
        for target in targets_of(formula)
        if target.sheet in results
    ]
    grids = {}
    for name in {target.sheet for _, target in found}:
        # Only what lies above and to the left of a cell can name it, and a schedule is long.
        corner = [max(each) for each in zip(*((t.row, t.column) for _, t in found if t.sheet == name), strict=True)]
        grids[name] = Grid(name, _stored(sheets[name].range(f"A1:{address(*corner)}")))
    return [pointer(source, target, grids[target.sheet]) for source, target in dict.fromkeys(found)]


def read_open_sheet(name: str, sheet: Any) -> Grid:
    grid = read_values(name, sheet)
    for column in range(grid.width):
        for first, last in list(_runs_of_undated_numbers(grid, column)):
            _note_formats(sheet, grid, column, first, last)
    return grid


def read_values(name: str, sheet: Any) -> Grid:
    """Read a sheet's values.

    The only formats noted are those of dates, which Excel gives away by sending a date for the number.
    """
    used, grid = sheet.used_range, Grid(name, [])
    height, width = used.row + used.shape[0] - 1, min(used.column + used.shape[1] - 1, _MOST_COLUMNS)
    for top in range(0, height, _BLOCK_ROWS):
        block = sheet.range(f"{address(top, 0)}:{address(min(top + _BLOCK_ROWS, height) - 1, width - 1)}")
        # The option err_to_str is not used, because on a Mac xlwings fails with it for any block of rows and columns.
        shown = block.options(ndim=2).value
        rows = [_row(*pair) for pair in zip(shown, _stored(block), strict=True)]
        if not any(rows):
            break
        grid.rows += rows
        for row, values in enumerate(shown, top):
            dated = (column for column, value in enumerate(values) if isinstance(value, datetime.datetime))
            grid.formats.update(((row, column), _DATE_FORMAT) for column in dated)
    while grid.rows and not grid.rows[-1]:
        grid.rows.pop()
    return grid


def note_formulas(sheet: Any, grid: Grid) -> None:
    """Note which cells hold formulas, so that one that shows nothing is not taken for an empty cell and overwritten."""
    grid.formula_cells += [(row, column) for row, column, _ in _formulas_of(sheet)]


def _formulas_of(sheet: Any) -> list[tuple[int, int, str]]:
    """The row, the column and the text of each formula on a sheet."""
    used = sheet.used_range
    found = [
        (row, column, text)
        for row, texts in enumerate(_as_rows(used.formula))
        for column, text in enumerate(texts)
        if str(text).startswith("=")
    ]
    # To ask where the range begins takes several calls, which a sheet with no formula can do without.
    top, left = (used.row - 1, used.column - 1) if found else (0, 0)
    return [(top + row, left + column, text) for row, column, text in found]


def _stored(block: Any) -> list[list[Any]]:
    """The stored values of a block, with each error as a Fault.

    They come from Value2, because Value cuts a number that is formatted as currency to four decimal places.
    """
    # The platform decides: asking a COM object what it has raises an error that hasattr does not catch.
    if sys.platform == "darwin":
        rows = zip(_as_rows(block.api.value2.get()), _as_rows(block.api.string_value.get()), strict=True)
        return [[_from_a_mac(*cell) for cell in zip(*row, strict=True)] for row in rows]
    return [[_from_windows(value) for value in row] for row in _as_rows(block.api.Value2)]


def _as_rows(values: Any) -> Any:
    if not isinstance(values, list | tuple):
        return [[values]]
    return values if isinstance(values[0], list | tuple) else [values]


def _from_windows(value: Any) -> Any:
    return Fault(_ERRORS.get(value - _ERROR_BASE, "#ERROR!")) if type(value) is int and value < -2e9 else value


def _from_a_mac(value: Any, text: Any) -> Any:
    """A cell's value on a Mac, where an error has no value and shows only in the cell's text."""
    has_value = isinstance(value, str | int | float) and value != ""
    return Fault(text) if not has_value and str(text).startswith("#") else value


def _row(shown: list[Any], stored: list[Any]) -> list[Value]:
    values = [_value(*pair) for pair in zip(shown, stored, strict=True)]
    while values and values[-1] is None:
        values.pop()
    return values


def _value(shown: Any, stored: Any) -> Value:
    if isinstance(stored, Fault):
        return stored
    if shown is None or isinstance(shown, bool | str):
        return shown
    # A workbook may count its days from 1904, which only the date itself gives away.
    if isinstance(shown, datetime.datetime) and day_number(shown) - stored > DAYS_TO_1904 - 1:
        return float(stored + DAYS_TO_1904)
    return float(stored)


def _runs_of_undated_numbers(grid: Grid, column: int) -> Iterator[tuple[int, int]]:
    def is_undated_number(row: int) -> bool:
        return isinstance(grid.value(row, column), float) and (row, column) not in grid.formats

    for is_wanted, group in groupby(range(len(grid.rows)), is_undated_number):
        if is_wanted:
            rows = list(group)
            yield rows[0], rows[-1]


def _note_formats(sheet: Any, grid: Grid, column: int, first: int, last: int) -> None:
    """Note the formats of some rows of a column.

    Excel gives one format for a range, or None if its cells differ, and then each half is asked.
    """
    local_format = sheet.range(f"{address(first, column)}:{address(last, column)}").number_format
    if local_format is None and first < last:
        middle = (first + last) // 2
        _note_formats(sheet, grid, column, first, middle)
        _note_formats(sheet, grid, column, middle + 1, last)
    elif local_format and (ours := _format_of_the_same_kind(local_format)):
        grid.formats.update(((row, column), ours) for row in range(first, last + 1))


def _format_of_the_same_kind(local_format: str) -> str | None:
    """Our own format for a percentage or a time, and None for any other number.

    Excel spells a format in the user's language: General may be Standard or Yleinen, and hh:mm may be tt.mm. So only
    its signs are read, and it is never kept, since a file could not hold it.
    """
    signs = _LABELS_AND_BRACKETS.sub("", local_format)
    if "%" in signs:
        return _PERCENT_FORMAT
    return _TIME_FORMAT if _SEPARATOR_BEFORE_A_LETTER.match(signs) else None
