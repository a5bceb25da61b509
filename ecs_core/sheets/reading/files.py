"""Reads the cells of a workbook file. The file is never saved."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.datetime import to_excel

from ecs_core.case.problems import InputError, Problem, Source
from ecs_core.sheets.grid import Book, Fault, Grid, Value, input_sheet_called

_OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
_FORMULA_TAG = re.compile(rb"<(?:\w+:)?f[ >/]")
_SAVE_AS = "Open it in Excel and save it as an Excel Workbook (.xlsx)."


def refusal(path: Path, message: str) -> InputError:
    return InputError([Problem(Source(path.name), message)])


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise refusal(path, f"There is no such file in {path.parent.resolve()}.") from None
    except OSError as error:
        cause = "it is a folder" if path.is_dir() else error.strerror
        raise refusal(path, f"This cannot be read: {cause}.") from None


def read_workbook(path: Path, wanted: Callable[[str], object] = input_sheet_called) -> Book:
    """Only the sheets whose names are `wanted` are read."""
    content = read_bytes(path)
    _check_kind(path, content)
    try:
        with warnings.catch_warnings():
            # openpyxl warns of each feature that it would drop on saving.
            warnings.simplefilter("ignore")
            return _book(path.stem, content, wanted)
    # A damaged file can break openpyxl or the XML parser in any way at all.
    except Exception as error:
        raise refusal(path, f"This workbook is damaged, and cannot be read ({error}). {_SAVE_AS}") from error


def _check_kind(path: Path, content: bytes) -> None:
    if content.startswith(_OLD_OFFICE_MARK):
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise refusal(path, "This workbook has a password. Save a copy without one.")
        raise refusal(path, f"This is an Excel 97-2003 workbook (.xls). {_SAVE_AS}")
    if not content.startswith(b"PK"):
        raise refusal(path, "This is not an Excel workbook." if content else "This file is empty.")
    try:
        parts = zipfile.ZipFile(io.BytesIO(content)).namelist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise refusal(path, "This workbook is cut off or damaged. Copy or download it again.") from None
    if "content.xml" in parts:
        raise refusal(path, f"This is an OpenDocument file (.ods). {_SAVE_AS}")
    if "xl/workbook.bin" in parts:
        raise refusal(path, f"This is a binary workbook (.xlsb). {_SAVE_AS}")


def _book(name: str, content: bytes, wanted: Callable[[str], object]) -> Book:
    def opened(values: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values, keep_links=False)

    book, formulas = opened(values=True), None
    grids = []
    for sheet in book.worksheets:
        if wanted(sheet.title):
            grid, empty_text = _grid(sheet)
            # openpyxl gives a cell's formula or its value, never both, so a sheet with formulas is read twice.
            if _FORMULA_TAG.search(zipfile.ZipFile(io.BytesIO(content)).read(sheet._worksheet_path)):
                formulas = formulas or opened(values=False)
                _note_formulas(grid, formulas[sheet.title], empty_text)
            grids.append(grid)
    return Book(name, grids, list(book.sheetnames))


def _grid(sheet: Any) -> tuple[Grid, set[tuple[int, int]]]:
    """The grid, and the cells whose formulas give an empty text."""
    grid, empty_text = Grid(sheet.title, []), set()
    # Some programs state a wrong size for a sheet.
    sheet.reset_dimensions()
    for row, cells in enumerate(sheet.iter_rows()):
        for column, cell in enumerate(cells):
            if cell.value is not None and cell.value != "":
                _put(grid, row, column, _value(cell))
                if cell.data_type == "d" or (cell.data_type == "n" and _is_percent(cell.number_format)):
                    grid.formats[row, column] = cell.number_format
            elif cell.data_type in ("s", "str", "inlineStr"):
                empty_text.add((row, column))
    return grid, empty_text


def changes_meaning(number_format: str) -> bool:
    """Whether a format makes a percentage, a date or a time of its number."""
    return _is_percent(number_format) or is_date_format(number_format)


def day_number(moment: object) -> float:
    return float(to_excel(moment))  # type: ignore[no-untyped-call]


def _is_percent(number_format: str) -> bool:
    """A % sign in quotes or after a backslash is only a label."""
    return "%" in number_format and "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


def _value(cell: Any) -> Value:
    value = cell.value
    if cell.data_type == "e":
        return Fault(str(value))
    if cell.data_type == "d":
        return day_number(value)
    return value if isinstance(value, str | bool) else float(value)


def _put(grid: Grid, row: int, column: int, value: Value) -> None:
    grid.rows.extend([] for _ in range(row + 1 - len(grid.rows)))
    cells = grid.rows[row]
    cells.extend([None] * (column + 1 - len(cells)))
    cells[column] = value


def _note_formulas(grid: Grid, sheet: Any, empty_text: set[tuple[int, int]]) -> None:
    sheet.reset_dimensions()
    for row, cells in enumerate(sheet.iter_rows()):
        for column, cell in enumerate(cells):
            if cell.data_type == "f":
                grid.formula_cells.append((row, column))
                if grid.value(row, column) is None and (row, column) not in empty_text:
                    _put(grid, row, column, Fault())
