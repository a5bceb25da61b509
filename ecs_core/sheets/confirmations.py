"""The questions that a workbook's Input check answers with a Yes. Each Yes holds until its cell changes."""

from __future__ import annotations

import re
from typing import NamedTuple

from xlsxwriter.utility import xl_cell_to_rowcol

from ecs_core.case.problems import Problem, Source
from ecs_core.cells.grid import Book, Grid
from ecs_core.cells.reader import is_yes

# These are columns of Input check.
QUESTION_AT, YES_AT, SOURCE_AT, HELD_AT = 1, 2, 3, 4
_ONE_CELL = re.compile(r"[A-Z]{1,3}[0-9]+")


class Confirmation(NamedTuple):
    """What was in doubt, where, and what that cell held."""

    doubt: str
    source: Source
    held: str


def confirmation_of(question: Problem, book: Book) -> Confirmation:
    """What a Yes to this question would say."""
    return Confirmation(" ".join(question.doubt.split()), question.source, _held(question.source, book))


def confirmations_in(book: Book) -> list[Confirmation]:
    grid = book.input_check
    found = [_of_row(grid, row) for row in range(len(grid.rows)) if is_yes(grid.cell(row, YES_AT))] if grid else []
    return [each for each in found if each.doubt and each.held == _held(each.source, book)]


def _of_row(grid: Grid, row: int) -> Confirmation:
    """The doubt is the first line of its cell, and the advice follows."""
    question, place, held = (grid.cell(row, column).text for column in (QUESTION_AT, SOURCE_AT, HELD_AT))
    sheet, _, cell = place.rpartition("!") if "!" in place else (place, "", "")
    return Confirmation(question.partition("\n")[0].strip(), Source(sheet, cell), held)


def _held(source: Source, book: Book) -> str:
    """A question about a range gives its figures itself, and so changes with them."""
    grid = next((grid for grid in book.grids if grid.name == source.sheet), None)
    return grid.cell(*xl_cell_to_rowcol(source.cell)).text if grid and _ONE_CELL.fullmatch(source.cell) else ""
