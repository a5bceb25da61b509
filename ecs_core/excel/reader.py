"""The open workbook's cells, unsaved edits included, as the same grids that a file gives."""

from __future__ import annotations

import datetime
from collections.abc import Iterator
from itertools import groupby
from pathlib import PurePath
from typing import Any

from ecs_core.sheets.grid import Book, Fault, Grid, Value, address, input_sheet_called
from ecs_core.sheets.reading.files import changes_meaning, day_number

_ERRORS = ("#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!")
# Numbers always arrive as floats, so a whole number is an error that xlwings has no name for.
_NEWER_ERRORS = {-2146826243: "#SPILL!", -2146826238: "#CALC!", -2146826239: "#FIELD!", -2146826241: "#BLOCKED!"}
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
        shown = block.options(ndim=2, err_to_str=True).value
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


def _stored(block: Any) -> Any:
    """Value2, because Value cuts a number that is formatted as currency to four decimal places."""
    api = block.api
    values = api.value2.get() if hasattr(api, "AS_aemreference") else api.Value2
    if not isinstance(values, list | tuple):
        return [[values]]
    return values if isinstance(values[0], list | tuple) else [values]


def _row(shown: list[Any], stored: list[Any]) -> list[Value]:
    values = [_value(*pair) for pair in zip(shown, stored, strict=True)]
    while values and values[-1] is None:
        values.pop()
    return values


def _value(shown: Any, stored: Any) -> Value:
    if shown is None or isinstance(shown, bool):
        return shown
    if isinstance(shown, str):
        return Fault(shown) if shown in _ERRORS and stored != shown else shown
    if isinstance(shown, int):
        return Fault(_NEWER_ERRORS.get(shown, "#ERROR!")) if shown < -2e9 else float(shown)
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
