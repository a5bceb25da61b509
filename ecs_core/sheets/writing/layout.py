"""Puts tables of figures on sheets."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

import numpy as np

from ecs_core.case.measures import MONEY
from ecs_core.figures.tables import Figure, Role, Table
from ecs_core.figures.terms import Term
from ecs_core.sheets.writing.description import Block, Run, Sheet, Shown
from ecs_core.sheets.writing.formulas import Place, Places
from ecs_core.sheets.writing.looks import GENERAL, Look, Style, number_format, shown_unit, with_unit

_LOOKS = {Role.LABEL: Look.LABEL, Role.INPUT: Look.INPUT, Role.DECISION: Look.DECISION, Role.FORMULA: Look.FORMULA}
_LINE_POINTS = 15
COLUMN_WIDTH = 13


def shown(value: object) -> list[Shown]:
    cells = np.atleast_1d(np.asarray(value, dtype=object if isinstance(value, str) else None))
    if cells.dtype.kind == "f":
        return np.where(np.isnan(cells), np.array(None), cells + 0.0).tolist()  # type: ignore[no-any-return]
    return [None if cell == "" else cell.item() if isinstance(cell, np.generic) else cell for cell in cells.tolist()]


def header_height(headers: Sequence[str], width: float) -> float:
    """Excel does not grow a row to fit its wrapped text until someone edits it."""
    lines = max((len(textwrap.wrap(header, int(width) - 1)) for header in headers), default=1)
    return _LINE_POINTS * lines + 3


class Layout:
    """Formulas may point at figures that are placed later, so they are written last, by `finish`."""

    def __init__(self, currency: str) -> None:
        self.currency = currency
        self._places = Places()
        self._waiting: list[tuple[Sheet, Run, Term]] = []

    def finish(self) -> None:
        for sheet, run, definition in self._waiting:
            run.formulas = self._places.formulas(definition, sheet.name, len(run.values))

    def unit(self, unit: str) -> str:
        return shown_unit(unit, self.currency)

    def show(self, sheet: Sheet, row: int, column: int, term: Term, unit: str = "", look: Look = Look.FORMULA) -> None:
        """A formula that nothing else refers to."""
        run = Run(row, column, Style(look, number_format(unit)), shown(term.value))
        sheet.runs.append(run)
        self._waiting.append((sheet, run, term))

    def table(self, sheet: Sheet, row: int, table: Table) -> int:
        """Returns the first free row after it."""
        sheet.put(row, 0, table.title, Look.HEADING)
        if table.note:
            row += 1
            sheet.put(row, 0, table.note, Look.NOTE)
        if table.rows is None:
            return self._list(sheet, row + 1, table.figures) + 1
        self.columns(sheet, row + 1, 0, table.figures)
        return row + table.rows + 3

    def columns(self, sheet: Sheet, row: int, column: int, figures: Sequence[Figure], units: bool = True) -> None:
        """A header in `row`, and the figures under it."""
        headers = [with_unit(figure.label, self.unit(figure.unit) if units else "") for figure in figures]
        headers = [header.replace(f"[{MONEY}", f"[{self.currency}") for header in headers]
        sheet.put_row(row, headers, Look.HEADER, column)
        sheet.heights[row] = max(sheet.heights.get(row, 0), header_height(headers, COLUMN_WIDTH))
        for offset, figure in enumerate(figures):
            self._figure(sheet, row + 1, column + offset, figure)

    def sources(self, sheet: Sheet, row: int, table: Table, keys: Sequence[Figure]) -> int:
        """A twin of a table's inputs that holds the cell from which each came. Returns the first free row after it."""
        inputs = [figure for figure in table.figures if figure.role is Role.INPUT]
        if table.rows is None or not inputs:
            return row
        sheet.put(row, 0, f"{table.title}: where each input came from", Look.HEADING)
        if all(len(figure.sources) == 1 for figure in inputs) and table.rows > 1:
            sheet.runs.append(Run(row + 1, 0, Style(Look.LABEL), [figure.label for figure in inputs]))
            sheet.runs.append(Run(row + 1, 1, Style(Look.NOTE), [figure.sources[0] for figure in inputs]))
            return row + len(inputs) + 2
        headers = [keys[-1].label, *(figure.label for figure in inputs)]
        sheet.put_row(row + 1, headers, Look.HEADER)
        sheet.heights[row + 1] = header_height(headers, COLUMN_WIDTH)
        names = [" ".join(parts) for parts in zip(*(key.value for key in keys), strict=True)]
        sheet.runs.append(Run(row + 2, 0, Style(Look.LABEL), names))
        for column, figure in enumerate(inputs, start=1):
            cells = list(figure.sources) * (table.rows // len(figure.sources))
            sheet.runs.append(Run(row + 2, column, Style(Look.SOURCE), cells))
        return row + table.rows + 3

    def _list(self, sheet: Sheet, row: int, figures: Sequence[Figure]) -> int:
        for offset, figure in enumerate(figures):
            sheet.put(row + offset, 0, figure.label, Look.LABEL)
            self._figure(sheet, row + offset, 1, figure)
            sheet.put(row + offset, 2, self.unit(figure.unit) or None, Look.NOTE)
            sheet.put(row + offset, 3, ", ".join(figure.sources) or figure.note or None, Look.NOTE)
        return row + len(figures)

    def _figure(self, sheet: Sheet, row: int, column: int, figure: Figure) -> None:
        self._places.assign(figure, Place(sheet.name, row, column))
        # An input is shown in full, as it was used.
        number = GENERAL if figure.role is Role.INPUT and "%" not in figure.unit else number_format(figure.unit)
        look = Look.VERDICT if figure.unit == "verdict" else _LOOKS[figure.role]
        run = Run(row, column, Style(look, number), shown(figure.shown))
        sheet.runs.append(run)
        if figure.definition is not None:
            self._waiting.append((sheet, run, figure.definition))
        if figure.unit == "verdict":
            sheet.verdicts.append(Block(row, column, len(run.values)))
