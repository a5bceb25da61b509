"""Writes the trail: beside each input as used, its link and its live comparison."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Figure, Role, Table
from ecs_core.formulas.terms import Term
from ecs_core.sheets.writing.cells import COLUMN_WIDTH, CellWriter, header_height, number_format_of, put_label, shown
from ecs_core.sheets.writing.description import Block, Sheet
from ecs_core.sheets.writing.looks import Look
from ecs_core.sheets.writing.trail import Origin, Trail
from ecs_core.sheets.writing.trail_rows import HEADERS, TrailRow, trail_rows

_LINK_COLUMN = 3


class TrailTables:
    def __init__(self, cells: CellWriter, trail: Trail) -> None:
        self._cells, self.trail = cells, trail
        self._traced_steps: set[tuple[str, str, object]] = set()

    def put_list(self, sheet: Sheet, row: int, figures: Sequence[Figure]) -> int:
        """Single figures have their trail in their own rows. Returns the first free row."""
        origins = [[each for source in figure.sources for each in self.trail.origins(source)] for figure in figures]
        if any(origins):
            # The headers share the row above with the title, unless a note may run on over them.
            row += any(run.row == row - 1 and run.style.look is Look.NOTE for run in sheet.runs[-1:])
            sheet.put_row(row - 1, HEADERS, Look.HEADER, _LINK_COLUMN)
            sheet.heights[row - 1] = header_height(HEADERS, COLUMN_WIDTH)
        linked = []
        for figure, of_figure in zip(figures, origins, strict=True):
            put_label(sheet, row, figure.label, figure.is_total)
            self._cells.figure(sheet, row, 1, figure)
            sheet.put(row, 2, self._cells.unit(figure.unit) or None, Look.UNIT)
            if not of_figure:
                sheet.put(row, _LINK_COLUMN, ", ".join(figure.sources) or figure.note or None, Look.NOTE)
            for at, origin in enumerate(of_figure, start=row):
                self._compare(sheet, at, origin, figure)
                linked.append(at)
            row += max(len(of_figure), 1)
        sheet.verdicts += [Block(first, _LINK_COLUMN + 3, count) for first, count in _stretches(linked)]
        return row

    def put_for_steps(self, sheet: Sheet, row: int, table: Table, keys: Sequence[Figure]) -> int:
        """Write the trail of a table that stands on another sheet.

        Steps with one source share the row of the first of them. A later year or future leaves out what it shares with
        an earlier one, or a plan would list every step of its typical days once for each year.
        """
        firsts: dict[tuple[Figure, str, Origin | None], TrailRow] = {}
        for each in trail_rows(table, keys, self.trail):
            firsts.setdefault((each.figure, each.source, each.origin), each)
        rows = [each for each in firsts.values() if each.row is None or _as_traced(each) not in self._traced_steps]
        self._traced_steps.update(_as_traced(each) for each in rows if each.row is not None)
        if len(rows) < len(firsts):
            sheet.put(
                row, 0, "Any step that is not listed here has the same inputs as one that is traced above.", Look.NOTE
            )
            row += 2
        return self.put_table(sheet, row, table, rows, {})

    @staticmethod
    def typed_inputs(rows: Sequence[TrailRow]) -> dict[Figure, dict[int, Figure]]:
        """A typed input is kept beside its link, and its table refers to it there. So every trail ends at a link."""
        typed: dict[Figure, dict[int, Figure]] = {}
        for each in rows:
            if each.origin and each.row is not None and shown(value := each.figure.shown[each.row]) != [None]:
                kept = Figure(each.label, each.figure.unit, Role.INPUT, value)
                typed.setdefault(each.figure, {}).setdefault(each.row, kept)
        return typed

    def put_table(
        self, sheet: Sheet, row: int, table: Table, rows: Sequence[TrailRow], typed: dict[Figure, dict[int, Figure]]
    ) -> int:
        if not rows:
            return row
        sheet.put_heading(row, f"{table.title}: where each input came from")
        sheet.put_row(row + 1, ["Input", "As used", "Unit", *HEADERS], Look.HEADER)
        sheet.heights[row + 1] = header_height(HEADERS, COLUMN_WIDTH)
        for at, each in enumerate(rows, start=row + 2):
            put_label(sheet, at, each.label)
            sheet.put(at, 2, self._cells.unit(each.figure.unit) or None, Look.UNIT)
            used: Term | None = None
            if each.row is None:
                sheet.put(at, 1, "the whole column", Look.UNIT)
            elif used := typed.get(each.figure, {}).pop(each.row, None):
                self._cells.figure(sheet, at, 1, used)
            elif shown(each.figure.shown[each.row]) != [None]:
                used = each.figure[each.row]
                self._cells.show(sheet, at, 1, used, number=number_format_of(each.figure))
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
        self._cells.show(sheet, row, _LINK_COLUMN, origin.link, look=Look.LINK)
        self._cells.figure(sheet, row, _LINK_COLUMN + 1, then)
        self._cells.figure(sheet, row, _LINK_COLUMN + 2, now)
        self._cells.show(sheet, row, _LINK_COLUMN + 3, origin.verdict(then, now), look=Look.VERDICT)
        are_numbers = used and isinstance(used.value, float) and isinstance(then.value, float)
        if used and are_numbers and then.value and not origin.is_range and used.value != then.value:
            self._cells.show(sheet, row, _LINK_COLUMN + 4, fn.ratio(used, then))
        sheet.put(row, _LINK_COLUMN + 5, origin.note or None, Look.NOTE)


def _as_traced(each: TrailRow) -> tuple[str, str, object]:
    assert each.row is not None
    return each.label, each.source, each.figure.shown[each.row]


def _stretches(rows: Sequence[int]) -> Iterator[tuple[int, int]]:
    """The first row and the length of each unbroken stretch."""
    for _, group in groupby(enumerate(rows), key=lambda pair: pair[1] - pair[0]):
        stretch = [row for _, row in group]
        yield stretch[0], len(stretch)
