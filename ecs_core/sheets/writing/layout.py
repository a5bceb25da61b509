"""Puts tables of figures on sheets."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

from ecs_core.case.measures import MONEY
from ecs_core.formulas.tables import Across, Figure, Role, Table
from ecs_core.formulas.terms import Term
from ecs_core.sheets.writing.cells import COLUMN_WIDTH, CellWriter, header_height, longest_text, put_notes, shortened
from ecs_core.sheets.writing.description import Sheet
from ecs_core.sheets.writing.looks import Look, with_unit
from ecs_core.sheets.writing.trail import Trail
from ecs_core.sheets.writing.trail_rows import trail_rows
from ecs_core.sheets.writing.trail_tables import TrailTables

# With more columns, a landscape page would print under 7 points.
_MOST_COLUMNS = 11


def stacked_widths(first: float = 44) -> list[float]:
    """Return the widths for tables one below the other. The wider columns hold an input's link and two values."""
    return [first, 17, COLUMN_WIDTH, 21, 15, 15, *[COLUMN_WIDTH] * (_MOST_COLUMNS - 6)]


class Layout(CellWriter):
    """`colours` has the colour of each unit and store, by the names that it has in charts."""

    def __init__(self, currency: str, trail: Trail | None = None, colours: Mapping[str, str] | None = None) -> None:
        super().__init__(currency)
        self.colours = colours or {}
        self.trail_tables = TrailTables(self, trail or Trail())

    def table(self, sheet: Sheet, row: int, table: Table) -> int:
        """Returns the first free row after it."""
        sheet.put_heading(row, table.title)
        row = put_notes(sheet, row + 1, [table.note])
        if table.rows is None:
            return self.trail_tables.put_list(sheet, row, table.figures) + 1
        key = table.figures[:1]
        rows = list(trail_rows(table, key, self.trail_tables.trail))
        typed = self.trail_tables.typed_inputs(rows)
        for number, band in enumerate(_bands(table.figures)):
            self._headers(sheet, row, 0, [*key, *band])
            if number:
                sheet.sections.append(row)
                self._repeat(sheet, row + 1, key[0])
            for column, figure in enumerate(band if number else [*key, *band], start=bool(number)):
                self.figure(sheet, row + 1, column, figure, typed.get(figure), may_run_on=column == len(band) > 0)
            row += table.rows + 2
            if band and band[-1].role is Role.LABEL:
                row = _in_full(sheet, row, key[0], band[-1], len(band))
        return self.trail_tables.put_table(sheet, row, table, rows, typed)

    def columns(self, sheet: Sheet, row: int, column: int, figures: Sequence[Figure], units: bool = True) -> None:
        """A header in `row`, and the figures under it."""
        self._headers(sheet, row, column, figures, units)
        for offset, figure in enumerate(figures):
            self.figure(sheet, row + 1, column + offset, figure)

    def _headers(self, sheet: Sheet, row: int, column: int, figures: Sequence[Figure], units: bool = True) -> None:
        headers = [with_unit(figure.label, self.unit(figure.unit) if units else "") for figure in figures]
        headers = [header.replace(f"[{MONEY}", f"[{self.currency}") for header in headers]
        sheet.put_row(row, headers, Look.HEADER, column)
        sheet.heights[row] = max(sheet.heights.get(row, 0), header_height(headers, COLUMN_WIDTH))

    def _repeat(self, sheet: Sheet, row: int, key: Figure) -> None:
        self.show(sheet, row, 0, Term(key.shown, "{0}", [key]), look=Look.LABEL)


def _in_full(sheet: Sheet, row: int, key: Figure, texts: Figure, column: int) -> int:
    """Write out each text that was cut short in its table. Returns the first free row."""
    notes = [
        f"{name}: {text}"
        for name, text in zip(key.shown, texts.shown, strict=True)
        if isinstance(text, str) and shortened(text, sheet, column) != text
    ]
    return put_notes(sheet, row - 1, notes) + 1


def _bands(figures: Sequence[Figure]) -> Iterator[list[Figure]]:
    """A wide table goes on below itself, with its first column again. Columns that one range spans stay together."""
    spanned = {column for figure in figures if figure.definition for column in _within_ranges(figure.definition)}
    groups: list[list[Figure]] = []
    for figure in figures[1:]:
        if figure in spanned and groups:
            groups[-1].append(figure)
        else:
            groups.append([figure])
    band: list[Figure] = []
    for group in groups:
        # A last column of long texts runs on over empty columns, and so needs their room too.
        columns_of_text = math.ceil(longest_text(group[0].value) / COLUMN_WIDTH) if group[0] is figures[-1] else 0
        if band and len(band) + max(len(group), columns_of_text) >= _MOST_COLUMNS:
            yield band
            band = []
        band += group
    yield band


def _within_ranges(term: Term) -> Iterator[Figure]:
    if isinstance(term, Across):
        yield from term.columns[1:]
    for part in term.parts:
        yield from _within_ranges(part)
