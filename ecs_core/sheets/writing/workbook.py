"""Whole workbooks: one to fill in, and one of results."""

from __future__ import annotations

from ecs_core.accounts.accounts import Accounts
from ecs_core.sheets import names
from ecs_core.sheets.grid import Book, address
from ecs_core.sheets.reading.study import Study
from ecs_core.sheets.writing.description import Sheet
from ecs_core.sheets.writing.formulas import sheet_prefix
from ecs_core.sheets.writing.inputs import input_sheet
from ecs_core.sheets.writing.results import RunRecord, result_sheets
from ecs_core.sheets.writing.start import start_sheet

_FORMULAS_NAMED = 5


def input_workbook(study: Study, status: str = "Not run yet.") -> list[Sheet]:
    fuels = ""
    for area in study.areas:
        if area.first.grid is study.book.grid(names.FUELS) and area.declared and area.declared.name == "name":
            first, last = (area.first.moved(rows=down) for down in (0, area.rows - 1))
            fuels = f"={sheet_prefix(first.grid.name)}{first.fixed_address}:{last.fixed_address}"
    sheets = [input_sheet(grid, study.areas, study.currency, fuels) for grid in study.book.grids]
    return [start_sheet(study.currency, study.book.about, status), *sheets]


def result_workbook(study: Study, accounts: Accounts, run: RunRecord) -> list[Sheet]:
    status = f"{accounts.workings.task.capitalize()}, {run.finished}. {accounts.verdict}."
    return [*result_sheets(accounts, study.book.grids, run), *input_workbook(study, status)]


def left_behind(book: Book) -> list[str]:
    """What a result workbook does not carry over."""
    lines = [f'Your own sheet "{name}".' for name in book.own_sheets]
    for grid in book.grids:
        if cells := [address(*cell) for cell in grid.formula_cells]:
            more = f" and {len(cells) - _FORMULAS_NAMED} more" if len(cells) > _FORMULAS_NAMED else ""
            lines.append(
                f"Your formulas on {grid.name}, in {', '.join(cells[:_FORMULAS_NAMED])}{more}. Their values are here."
            )
    return lines
