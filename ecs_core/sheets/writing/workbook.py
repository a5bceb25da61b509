"""Whole workbooks: one to fill in, and one of results."""

from __future__ import annotations

from ecs_core.cells import names
from ecs_core.cells.grid import Book, address
from ecs_core.sheets.reading.study import Study
from ecs_core.sheets.writing.description import Sheet
from ecs_core.sheets.writing.inputs import input_sheet
from ecs_core.sheets.writing.places import sheet_prefix
from ecs_core.sheets.writing.start import about_the_data, start_sheet

_FORMULAS_NAMED = 5
_ROOM_TO_ADD = 20


def input_workbook(study: Study, status: str = names.NOT_RUN, with_buttons: bool = False) -> list[Sheet]:
    fuels, scenarios = _column(study, names.FUELS, "name"), _column(study, names.SCENARIOS, "scenario")
    lists = {"fuel": fuels, "base_fuel": fuels, "credited_fuel": fuels, "chosen_scenario": scenarios}
    sheets = [input_sheet(grid, study.areas, study.currency, lists) for grid in study.book.grids]
    return [start_sheet(study.currency, about_the_data(study.book), status, with_buttons), *sheets]


def _column(study: Study, sheet: str, name: str) -> str:
    """A formula for the range in which an input is typed, or ""."""
    for area in study.areas:
        if area.first.grid is study.book.grid(sheet) and area.declared and area.declared.name == name:
            last = area.first.moved(rows=area.rows + _ROOM_TO_ADD)
            return f"={sheet_prefix(last.grid.name)}{area.first.fixed_address}:{last.fixed_address}"
    return ""


def left_behind(book: Book) -> list[str]:
    """What a result workbook does not carry over."""
    shown = [name for name in book.own_sheets if not book.may_hide(name)]
    lines = [f'Your own sheet "{name}".' for name in shown]
    if unnamed := len(book.own_sheets) - len(shown):
        kind = "Sheets" if book.hidden_sheets is None else "Hidden sheets"
        lines.append(f"{kind} of your own: {unnamed}.")
    for grid in book.grids:
        if cells := [address(*cell) for cell in grid.formula_cells]:
            more = f" and {len(cells) - _FORMULAS_NAMED} more" if len(cells) > _FORMULAS_NAMED else ""
            lines.append(
                f"Your formulas on {grid.name}, in {', '.join(cells[:_FORMULAS_NAMED])}{more}. Their values are here."
            )
    return lines
