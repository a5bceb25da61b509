"""Puts tables of figures on sheets."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby

import numpy as np

from ecs_core.case.measures import MONEY
from ecs_core.figures import functions as fn
from ecs_core.figures.tables import Across, Figure, Role, Table
from ecs_core.figures.terms import Term
from ecs_core.sheets.writing.description import Block, Run, Sheet, Shown
from ecs_core.sheets.writing.formulas import Place, Places
from ecs_core.sheets.writing.looks import GENERAL, Look, Style, number_format, shown_unit, with_unit
from ecs_core.sheets.writing.trail import Origin, Trail
from ecs_core.sheets.writing.trail_rows import HEADERS, TrailRow, trail_rows

_LOOKS = {Role.LABEL: Look.LABEL, Role.INPUT: Look.INPUT, Role.DECISION: Look.DECISION, Role.FORMULA: Look.FORMULA}
_LINE_POINTS = 15
_MOST_ROW_POINTS = 409
COLUMN_WIDTH = 13
# With more columns, or a longer line of notes, a landscape page would print under 7 points.
_MOST_COLUMNS, _NOTE_CHARACTERS = 11, 190
_LINK_COLUMN = 3


def stacked_widths(first: float = 44) -> list[float]:
    """For a sheet of tables one below the other. The wider columns hold an input's link and its two values."""
    return [first, 17, COLUMN_WIDTH, 21, 15, 15, *[COLUMN_WIDTH] * (_MOST_COLUMNS - 6)]


def shown(value: object) -> list[Shown]:
    cells = np.atleast_1d(np.asarray(value, dtype=object if isinstance(value, str) else None))
    if cells.dtype.kind == "f":
        return np.where(np.isnan(cells), np.array(None), cells + 0.0).tolist()  # type: ignore[no-any-return]
    return [None if cell == "" else cell.item() if isinstance(cell, np.generic) else cell for cell in cells.tolist()]


def header_height(headers: Sequence[str], width: float) -> float:
    """Excel does not grow a row to fit its wrapped text until someone edits it."""
    lines = max((len(textwrap.wrap(header, int(width) - 1)) for header in headers), default=1)
    return min(_LINE_POINTS * lines + 3, _MOST_ROW_POINTS)


def put_notes(sheet: Sheet, row: int, notes: Sequence[str], look: Look = Look.NOTE, characters: int = 0) -> int:
    """Each note takes as many lines as it needs. Returns the first free row."""
    lines = [line for note in notes for line in textwrap.wrap(note, characters or _NOTE_CHARACTERS)]
    for offset, line in enumerate(lines):
        sheet.put(row + offset, 0, line, look)
    return row + len(lines)


def put_label(sheet: Sheet, row: int, text: str, is_total: bool = False) -> None:
    sheet.runs.append(_fitted(sheet, Run(row, 0, Style(Look.TOTAL if is_total else Look.LABEL), [text])))


class Layout:
    """Formulas may point at figures that are placed later, so they are written last, by `finish`.

    `colours` has the colour of each unit and store, by the names that it has in charts.
    """

    def __init__(self, currency: str, trail: Trail | None = None, colours: Mapping[str, str] | None = None) -> None:
        self.currency, self.colours = currency, colours or {}
        self._trail = trail or Trail()
        self._places = Places()
        self._waiting: list[tuple[Sheet, Run, Term]] = []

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
        run = Run(row, column, Style(look, number or number_format(unit)), shown(term.value))
        # A verdict has its neighbours' room too.
        sheet.runs.append(run if look is Look.VERDICT else _fitted(sheet, run))
        self._waiting.append((sheet, run, term))

    def table(self, sheet: Sheet, row: int, table: Table) -> int:
        """Returns the first free row after it."""
        sheet.put(row, 0, table.title, Look.HEADING)
        row = put_notes(sheet, row + 1, [table.note])
        if table.rows is None:
            return self._list(sheet, row, table.figures) + 1
        key = table.figures[:1]
        rows = list(trail_rows(table, key, self._trail))
        typed = self._typed(rows)
        for number, band in enumerate(_bands(table.figures)):
            self._headers(sheet, row, 0, [*key, *band])
            if number:
                self._repeat(sheet, row + 1, key[0])
            for column, figure in enumerate(band if number else [*key, *band], start=bool(number)):
                self._figure(sheet, row + 1, column, figure, typed.get(figure), may_run_on=column == len(band) > 0)
            row += table.rows + 2
        return self._trail_table(sheet, row, table, rows, typed)

    def columns(self, sheet: Sheet, row: int, column: int, figures: Sequence[Figure], units: bool = True) -> None:
        """A header in `row`, and the figures under it."""
        self._headers(sheet, row, column, figures, units)
        for offset, figure in enumerate(figures):
            self._figure(sheet, row + 1, column + offset, figure)

    def trail_of(self, sheet: Sheet, row: int, table: Table, keys: Sequence[Figure]) -> int:
        """For a table that stands on another sheet. Steps with one source share the row of the first of them."""
        firsts: dict[tuple[Figure, str, Origin | None], TrailRow] = {}
        for each in trail_rows(table, keys, self._trail):
            firsts.setdefault((each.figure, each.source, each.origin), each)
        return self._trail_table(sheet, row, table, list(firsts.values()), {})

    def _headers(self, sheet: Sheet, row: int, column: int, figures: Sequence[Figure], units: bool = True) -> None:
        headers = [with_unit(figure.label, self.unit(figure.unit) if units else "") for figure in figures]
        headers = [header.replace(f"[{MONEY}", f"[{self.currency}") for header in headers]
        sheet.put_row(row, headers, Look.HEADER, column)
        sheet.heights[row] = max(sheet.heights.get(row, 0), header_height(headers, COLUMN_WIDTH))

    def _repeat(self, sheet: Sheet, row: int, key: Figure) -> None:
        self.show(sheet, row, 0, Term(key.shown, "{0}", [key]), look=Look.LABEL)

    @staticmethod
    def _typed(rows: Sequence[TrailRow]) -> dict[Figure, dict[int, Figure]]:
        """A typed input is kept beside its link, and its table refers to it there. So every trail ends at a link."""
        typed: dict[Figure, dict[int, Figure]] = {}
        for each in rows:
            if each.origin and each.row is not None and shown(value := each.figure.shown[each.row]) != [None]:
                kept = Figure(each.label, each.figure.unit, Role.INPUT, value)
                typed.setdefault(each.figure, {}).setdefault(each.row, kept)
        return typed

    def _trail_table(
        self, sheet: Sheet, row: int, table: Table, rows: Sequence[TrailRow], typed: dict[Figure, dict[int, Figure]]
    ) -> int:
        if not rows:
            return row
        sheet.put(row, 0, f"{table.title}: where each input came from", Look.HEADING)
        sheet.put_row(row + 1, ["Input", "As used", "Unit", *HEADERS], Look.HEADER)
        sheet.heights[row + 1] = header_height(HEADERS, COLUMN_WIDTH)
        for at, each in enumerate(rows, start=row + 2):
            put_label(sheet, at, each.label)
            sheet.put(at, 2, self.unit(each.figure.unit) or None, Look.UNIT)
            used: Term | None = None
            if each.row is None:
                sheet.put(at, 1, "the whole column", Look.UNIT)
            elif used := typed.get(each.figure, {}).pop(each.row, None):
                self._figure(sheet, at, 1, used)
            elif shown(each.figure.shown[each.row]) != [None]:
                used = each.figure[each.row]
                self.show(sheet, at, 1, used, number=_number_format_of(each.figure))
            if each.origin:
                self._compare(sheet, at, each.origin, used)
            else:
                sheet.put(at, _LINK_COLUMN, each.source, Look.NOTE)
        linked = [at for at, each in enumerate(rows, start=row + 2) if each.origin]
        sheet.verdicts += [Block(first, _LINK_COLUMN + 3, count) for first, count in _stretches(linked)]
        return row + len(rows) + 3

    def _compare(self, sheet: Sheet, row: int, origin: Origin, used: Term | None) -> None:
        then = Figure("At the run", "", Role.INPUT, origin.now.value)
        now = Figure("Now", "", Role.FORMULA, origin.now.value)
        now.definition = origin.now
        self.show(sheet, row, _LINK_COLUMN, origin.link, look=Look.LINK)
        self._figure(sheet, row, _LINK_COLUMN + 1, then)
        self._figure(sheet, row, _LINK_COLUMN + 2, now)
        self.show(sheet, row, _LINK_COLUMN + 3, origin.verdict(then, now), look=Look.VERDICT)
        are_numbers = used and isinstance(used.value, float) and isinstance(then.value, float)
        if used and are_numbers and then.value and not origin.is_range and used.value != then.value:
            self.show(sheet, row, _LINK_COLUMN + 4, fn.ratio(used, then))
        sheet.put(row, _LINK_COLUMN + 5, origin.note or None, Look.NOTE)

    def _list(self, sheet: Sheet, row: int, figures: Sequence[Figure]) -> int:
        origins = [[each for source in figure.sources for each in self._trail.origins(source)] for figure in figures]
        if any(origins):
            # The headers share the row above with the title, unless a note may run on over them.
            row += any(run.row == row - 1 and run.style.look is Look.NOTE for run in sheet.runs[-1:])
            sheet.put_row(row - 1, HEADERS, Look.HEADER, _LINK_COLUMN)
            sheet.heights[row - 1] = header_height(HEADERS, COLUMN_WIDTH)
        linked = []
        for figure, of_figure in zip(figures, origins, strict=True):
            put_label(sheet, row, figure.label, figure.is_total)
            self._figure(sheet, row, 1, figure)
            sheet.put(row, 2, self.unit(figure.unit) or None, Look.UNIT)
            if not of_figure:
                sheet.put(row, _LINK_COLUMN, ", ".join(figure.sources) or figure.note or None, Look.NOTE)
            for at, origin in enumerate(of_figure, start=row):
                self._compare(sheet, at, origin, figure)
                linked.append(at)
            row += max(len(of_figure), 1)
        sheet.verdicts += [Block(first, _LINK_COLUMN + 3, count) for first, count in _stretches(linked)]
        return row

    def _figure(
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
        style, values = Style(look, _number_format_of(figure)), shown(figure.shown)
        cells: list[tuple[Run, Term | None]] = [(Run(row, column, style, values), figure.definition)]
        if typed:
            cells = [
                (
                    Run(row + at, column, Style(Look.FORMULA if at in typed else look, style.number), [value]),
                    typed.get(at),
                )
                for at, value in enumerate(values)
            ]
        for run, definition in cells:
            sheet.runs.append(_fitted(sheet, run, may_run_on and figure.role is Role.LABEL))
            if definition is not None:
                self._waiting.append((sheet, run, definition))
        if figure.unit == "verdict":
            sheet.verdicts.append(Block(row, column, len(values)))


def _number_format_of(figure: Figure) -> str:
    """An input is shown in full, as it was used."""
    return GENERAL if figure.role is Role.INPUT and "%" not in figure.unit else number_format(figure.unit)


def _fitted(sheet: Sheet, run: Run, may_run_on: bool = False) -> Run:
    """A text that is wider than its room is wrapped, and its row is made tall enough, wherever it is printed."""
    if sheet.first_unprinted and run.row >= sheet.first_unprinted:
        return run
    width = sheet.widths[run.column] if run.column < len(sheet.widths) else COLUMN_WIDTH
    is_text = bool(run.values) and not isinstance(run.values[0], float)
    if not is_text or (may_run_on and _longest(run.values) <= sum(sheet.widths[run.column :])):
        return run
    for row, value in enumerate(run.values, start=run.row):
        if isinstance(value, str) and len(value) > width:
            run.style = Style(run.style.look, run.style.number, wraps=True)
            sheet.heights[row] = max(sheet.heights.get(row, 0), header_height([value], width + 1))
    return run


def _longest(values: Iterable[object]) -> int:
    return max((len(value) for value in values if isinstance(value, str)), default=0)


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
        columns_of_text = math.ceil(_longest(group[0].value) / COLUMN_WIDTH) if group[0] is figures[-1] else 0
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


def _stretches(rows: Sequence[int]) -> Iterator[tuple[int, int]]:
    """The first row and the length of each unbroken stretch."""
    for _, group in groupby(enumerate(rows), key=lambda pair: pair[1] - pair[0]):
        stretch = [row for _, row in group]
        yield stretch[0], len(stretch)
