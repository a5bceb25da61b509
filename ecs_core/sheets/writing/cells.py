"""Puts figures and texts in cells, so that they fit."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ecs_core.formulas.tables import Figure, Role
from ecs_core.formulas.terms import Term
from ecs_core.sheets.writing.description import Block, CellRun, Sheet, Shown
from ecs_core.sheets.writing.looks import GENERAL, Look, Style, number_format, shown_unit
from ecs_core.sheets.writing.places import Place, Places

_LOOKS = {Role.LABEL: Look.LABEL, Role.INPUT: Look.INPUT, Role.DECISION: Look.DECISION, Role.FORMULA: Look.FORMULA}
_LINE_POINTS = 15
_MOST_ROW_POINTS = 409
COLUMN_WIDTH = 13
# A longer line of notes would print under 7 points on a landscape page.
_NOTE_CHARACTERS = 182
# With less room than this many characters, a text is wrapped instead.
_LEAST_ROOM_TO_SHORTEN = 60


def shown(value: object) -> list[Shown]:
    cells = np.atleast_1d(np.asarray(value, dtype=object if isinstance(value, str) else None))
    if cells.dtype.kind == "f":
        return np.where(np.isnan(cells), np.array(None), cells + 0.0).tolist()  # type: ignore[no-any-return]
    return [None if cell == "" else cell.item() if isinstance(cell, np.generic) else cell for cell in cells.tolist()]


def header_height(headers: Sequence[str], width: float) -> float:
    """Excel does not grow a row to fit its wrapped text until someone edits it."""
    lines = max((len(textwrap.wrap(header, int(width) - 1)) for header in headers), default=1)
    return min(_LINE_POINTS * lines + 3, _MOST_ROW_POINTS)


def put_notes(
    sheet: Sheet, row: int, notes: Sequence[str], look: Look = Look.NOTE, characters: int = 0, column: int = 0
) -> int:
    """Each note takes as many lines as it needs. Returns the first free row."""
    lines = [line for note in notes for line in textwrap.wrap(note, characters or _NOTE_CHARACTERS)]
    for offset, line in enumerate(lines):
        sheet.put(row + offset, column, line, look)
    return row + len(lines)


def put_label(sheet: Sheet, row: int, text: str, is_total: bool = False) -> None:
    sheet.runs.append(_fitted(sheet, CellRun(row, 0, Style(Look.TOTAL if is_total else Look.LABEL), [text])))


class CellWriter:
    """Formulas may point at figures that are placed later, so they are written last, by `finish`."""

    def __init__(self, currency: str) -> None:
        self.currency = currency
        self._places = Places()
        self._waiting: list[tuple[Sheet, CellRun, Term]] = []

    def finish(self) -> None:
        for sheet, run, definition in self._waiting:
            run.formulas = self._places.formulas(definition, sheet.name, len(run.values))

    def unit(self, unit: str) -> str:
        return shown_unit(unit, self.currency)

    def show(
        self,
        sheet: Sheet,
        row: int,
        column: int,
        term: Term,
        unit: str = "",
        look: Look = Look.FORMULA,
        number: str = "",
    ) -> None:
        """A formula that nothing else refers to. `number` is a format in place of the unit's own."""
        run = CellRun(row, column, Style(look, number or number_format(unit)), shown(term.value))
        # A verdict has its neighbours' room too.
        sheet.runs.append(run if look is Look.VERDICT else _fitted(sheet, run))
        self._waiting.append((sheet, run, term))

    def figure(
        self,
        sheet: Sheet,
        row: int,
        column: int,
        figure: Figure,
        typed: Mapping[int, Figure] | None = None,
        may_run_on: bool = False,
    ) -> None:
        self._places.assign(figure, Place(sheet.name, row, column))
        look = Look.VERDICT if figure.unit == "verdict" else Look.TOTAL if figure.is_total else _LOOKS[figure.role]
        style, values = Style(look, number_format_of(figure)), shown(figure.shown)
        may_run_on = may_run_on and figure.role is Role.LABEL
        if may_run_on:
            values = [shortened(value, sheet, column) if isinstance(value, str) else value for value in values]
        cells: list[tuple[CellRun, Term | None]] = [(CellRun(row, column, style, values), figure.definition)]
        if typed:
            cells = [
                (
                    CellRun(row + at, column, Style(Look.FORMULA if at in typed else look, style.number), [value]),
                    typed.get(at),
                )
                for at, value in enumerate(values)
            ]
        for run, definition in cells:
            sheet.runs.append(_fitted(sheet, run, may_run_on))
            if definition is not None:
                self._waiting.append((sheet, run, definition))
        if figure.unit == "verdict":
            sheet.verdicts.append(Block(row, column, len(values)))


def number_format_of(figure: Figure) -> str:
    """An input is shown in full, as it was used."""
    return GENERAL if figure.role is Role.INPUT and "%" not in figure.unit else number_format(figure.unit)


def _fitted(sheet: Sheet, run: CellRun, may_run_on: bool = False) -> CellRun:
    """A text that is wider than its room is wrapped, and its row is made tall enough, wherever it is printed."""
    if sheet.first_unprinted and run.row >= sheet.first_unprinted:
        return run
    width = sheet.widths[run.column] if run.column < len(sheet.widths) else COLUMN_WIDTH
    is_text = bool(run.values) and not isinstance(run.values[0], float)
    if not is_text or (may_run_on and longest_text(run.values) <= sum(sheet.widths[run.column :])):
        return run
    for row, value in enumerate(run.values, start=run.row):
        if isinstance(value, str) and len(value) > width:
            run.style = Style(run.style.look, run.style.number, wraps=True)
            sheet.heights[row] = max(sheet.heights.get(row, 0), header_height([value], width + 1))
    return run


def shortened(text: str, sheet: Sheet, column: int) -> str:
    """A text that would run on past the sheet's last column is cut short, to be given in full below its table."""
    room = int(sum(sheet.widths[column:]))
    return (
        textwrap.shorten(text, room, placeholder=" (see below)") if len(text) > room > _LEAST_ROOM_TO_SHORTEN else text
    )


def longest_text(values: Iterable[object]) -> int:
    return max((len(value) for value in values if isinstance(value, str)), default=0)
