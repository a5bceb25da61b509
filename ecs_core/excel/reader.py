"""The open workbook's cells, unsaved edits included, as the same grids that a file gives."""

from __future__ import annotations

import datetime
import sys
from collections.abc import Iterator
from itertools import groupby
from pathlib import PurePath
from typing import Any

from ecs_core.sheets.grid import Book, Fault, Grid, Value, address, input_sheet_called
from ecs_core.sheets.reading.files import changes_meaning, day_number

# On Windows numbers always arrive as floats, and a whole number is an error: this, plus Excel's own code for it.
_ERROR_BASE = -2146828288
_ERRORS = {2000: "#NULL!", 2007: "#DIV/0!", 2015: "#VALUE!", 2023: "#REF!", 2029: "#NAME?", 2036: "#NUM!", 2042: "#N/A"}
_ERRORS |= {2045: "#SPILL!", 2047: "#BLOCKED!", 2049: "#FIELD!", 2050: "#CALC!"}
# Formatting can stretch a used range far past its data, so it is read in blocks until one is empty.
_BLOCK_ROWS, _MOST_COLUMNS = 20_000, 512


def read_open_book(book: Any) -> Book:
    sheets = [(sheet.name, sheet) for sheet in book.sheets]
    grids = [_grid(name, sheet) for name, sheet in sheets if input_sheet_called(name)]
    return Book(PurePath(book.name).stem, grids, [name for name, _ in sheets])


def _grid(name: str, sheet: Any) -> Grid:
    used, grid = sheet.used_range, Grid(name, [])
    height, width = used.row + used.shape[0] - 1, min(used.column + used.shape[1] - 1, _MOST_COLUMNS)
    for top in range(0, height, _BLOCK_ROWS):
        block = sheet.range(f"{address(top, 0)}:{address(min(top + _BLOCK_ROWS, height) - 1, width - 1)}")
        # Not err_to_str, with which xlwings fails on a Mac for any block of several rows and columns.
        shown = block.options(ndim=2).value
        rows = [_row(*pair) for pair in zip(shown, _stored(block), strict=True)]
        if not any(rows):
            break
        grid.rows += rows
    while grid.rows and not grid.rows[-1]:
        grid.rows.pop()
    for column in range(grid.width):
        for first, last in _runs_of_numbers(grid, column):
            _note_formats(sheet, grid, column, first, last)
    return grid


def _stored(block: Any) -> list[list[Any]]:
    """Value2, because Value cuts a number that is formatted as currency to four decimal places. Errors are Faults."""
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
    """An error has no value there, and shows only in the cell's text."""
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
    if isinstance(shown, datetime.datetime) and day_number(shown) - stored > 1461:
        return float(stored + 1462)
    return float(stored)


def _runs_of_numbers(grid: Grid, column: int) -> Iterator[tuple[int, int]]:
    for is_number, group in groupby(range(len(grid.rows)), lambda row: isinstance(grid.value(row, column), float)):
        if is_number:
            rows = list(group)
            yield rows[0], rows[-1]


def _note_formats(sheet: Any, grid: Grid, column: int, first: int, last: int) -> None:
    """Excel gives one format for a range, or None if its cells differ; then each half is asked."""
    number_format = sheet.range(f"{address(first, column)}:{address(last, column)}").number_format
    if number_format is None and first < last:
        middle = (first + last) // 2
        _note_formats(sheet, grid, column, first, middle)
        _note_formats(sheet, grid, column, middle + 1, last)
    elif number_format and changes_meaning(number_format):
        grid.formats.update(((row, column), number_format) for row in range(first, last + 1))
