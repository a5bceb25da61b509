"""Keeps a result's messages from telling what was left out of it."""

from __future__ import annotations

import re

from ecs_core.case.problems import EcsError, InputError, Problem
from ecs_core.cells import names
from ecs_core.cells.grid import Book, address
from ecs_core.sheets.reading.study import Study
from ecs_core.sheets.sharing.hiding import Hiding


class Secrets:
    """The cells, sheets and scenarios that the `whole` study has, and the `shared` workbook has not."""

    def __init__(self, whole: Study, shared: Book, hiding: Hiding) -> None:
        book, scenarios = whole.book, shared.grid(names.SCENARIOS)
        own_sheets = set(filter(book.may_hide, book.own_sheets))
        self._sheets = own_sheets | {grid.name for grid in book.grids if hiding.leaves_out(grid)}
        self._cells = {(cell.grid.name, address(cell.row, cell.column)) for cell in hiding.gone}
        # What is wrong with a row may be that one of its cells is blank.
        for grid, row in hiding.rows_that_are_gone():
            self._cells |= {(grid.name, address(row, column)) for column in range(grid.width)}
        still_there = {cell.text for cell in scenarios.filled()} if scenarios and whole.scenarios else set()
        self._names = own_sheets | (set(whole.scenarios) - still_there)

    def are_told_by(self, problem: Problem) -> bool:
        sheet, first_cell = problem.source.sheet, problem.source.cell.partition(":")[0]
        is_about_one = sheet in self._sheets or (sheet, first_cell) in self._cells
        return is_about_one or any(f'"{name}"' in problem.message for name in self._names)


def failure_to_share(error: EcsError, book: Book | None) -> str:
    """Why a workbook of a batch gave no result. A message that quotes a hidden cell is given only by its place."""
    if book is None or not isinstance(error, InputError):
        return " ".join(str(error).splitlines())
    hidden = [cell for grid in book.grids if grid.hidden for cell in grid.filled() if cell.is_hidden]
    places, texts = {cell.source for cell in hidden}, {cell.text for cell in hidden if isinstance(cell.value, str)}
    texts |= set(filter(book.may_hide, book.own_sheets))

    def in_words(problem: Problem) -> str:
        quotes = (re.search(rf"(?<!\w){re.escape(text)}(?!\w)", problem.message) for text in texts)
        return f"{problem.source}: ecs check says why." if problem.source in places or any(quotes) else str(problem)

    return " ".join(" ".join(map(in_words, error.problems)).splitlines())
