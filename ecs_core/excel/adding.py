"""Add plant in the open workbook. It types single cells, where a delivery would rewrite the user's whole sheet."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ecs_core.case.problems import EcsError
from ecs_core.cells import names
from ecs_core.cells.grid import address
from ecs_core.excel.delivery import as_typed
from ecs_core.excel.reader import note_formulas, read_open_book
from ecs_core.excel.writer import undisturbed
from ecs_core.sheets.adding.addition import Addition, addition_to
from ecs_core.sheets.editing.edits import Edit
from ecs_core.sheets.writing.cells import COLUMN_WIDTH
from ecs_core.sheets.writing.looks import LOOKS, Look


def add_to_open_book(book: Any, library: str, wishes: Sequence[str], rate: float | None) -> Addition:
    cells = read_open_book(book)
    for grid in filter(None, map(cells.grid, (names.SETTINGS, names.LIBRARY, names.STORES, names.FUELS))):
        note_formulas(book.sheets[grid.name], grid)
    addition = addition_to(cells, library, wishes, rate)
    with undisturbed(book.app):
        for name in dict.fromkeys(edit.sheet for edit in addition.edits):
            try:
                sheet = book.sheets[name] if name in cells.sheet_names else book.sheets.add(name, after=book.sheets[-1])
                for edit in addition.edits:
                    if edit.sheet == name:
                        _type(sheet, edit)
            # COM and AppleScript each raise errors of their own.
            except Exception as error:
                advice = "Is it protected? Any rows that were added to other sheets are still there."
                raise EcsError(f"Excel did not take the new rows on {name} ({error}). {advice}") from error
    return addition


def _type(sheet: Any, edit: Edit) -> None:
    cell, value = sheet.range(address(edit.row, edit.column)), edit.value
    if edit.is_percentage and isinstance(value, float) and "%" in cell.number_format:
        value /= 100
    cell.raw_value = as_typed(value)
    if not cell.column_width:
        # The column was folded away while it was empty.
        cell.column_width = COLUMN_WIDTH
    cell.color = LOOKS[Look.INPUT]["bg_color"]
    if edit.is_header:
        cell.wrap_text = True
