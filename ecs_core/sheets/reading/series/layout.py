"""Finds a table of series in a grid: its header, its rows, and the columns that say when."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from ecs_core.case.measures import measure
from ecs_core.case.problems import Source, plain
from ecs_core.sheets.grid import Cell, Grid, address, text_of
from ecs_core.sheets.reading.cells import CellReader, Use, is_date
from ecs_core.sheets.reading.labels import splits
from ecs_core.sheets.reading.series.dates import is_written_date

_HEADER_WITHIN_ROWS = 100
_WHEN = re.compile(
    "(?:settlement|delivery|reading|interval|period|local|utc|gmt|start|end|from|to|von|bis|of|beginning|ending|cet"
    "|cest|date|time|stamp|datum|zeit|uhr|stempel|dato|tid|hour|stunde|minute|year|month|day|half|sp|hh|mtu|unix)+"
)
_TOTAL = re.compile(r"(?:grand|sub|annual|yearly)?(?:totals?|sum|summe|gesamt|mean|average|avg|max|min|peak|count)")
_DIGIT = re.compile("[0-9]")


@dataclass(frozen=True)
class SeriesTable:
    """Without a header, `header_row` is the row above the first, or -1."""

    grid: Grid
    header_row: int
    rows: Sequence[int]
    time: Cell
    has_header: bool = True
    unit_row: int | None = None
    total_rows: Sequence[int] = ()

    @property
    def headers(self) -> list[Cell]:
        """Without a header, the first cell of each column stands in."""
        row = self.header_row if self.has_header else self.rows[0]
        return [cell for cell in _cells(self.grid, row) if not cell.is_blank]

    def header(self, *labels: str) -> Cell | None:
        return next((cell for cell in self.headers if plain(cell.text) in map(plain, labels)), None)

    def title(self, header: Cell) -> str:
        """A column's header with any unit under it, or else its letter."""
        if not self.has_header:
            return header.source.cell.rstrip("0123456789")
        unit = "" if self.unit_row is None else self.grid.cell(self.unit_row, header.column).text.strip("[]()")
        is_new = unit and not any(own and measure(own) == measure(unit) for _, own in splits(header.text))
        return f"{header.text} [{unit}]" if is_new else header.text

    @property
    def when(self) -> list[Cell]:
        """The headers of the columns that hold dates, times or periods."""
        first = self.rows[0]
        return [
            cell
            for cell in self.headers
            if cell.column == self.time.column
            or (self.has_header and says_when(cell.text))
            or is_written_date(self.grid.value(first, cell.column))
            or re.fullmatch(r"\d\d?:\d\d.*", self.grid.cell(first, cell.column).text)
        ]

    def source(self, header: Cell) -> Source:
        return Source(self.grid.name, f"{address(self.rows[0], header.column)}:{address(self.rows[-1], header.column)}")


@lru_cache(maxsize=1024)
def bare(header: str) -> str:
    """A header without what it has in brackets."""
    return plain(re.sub(r"[(\[].*?[)\]]", "", header))


def says_when(header: str) -> bool:
    return bool(_WHEN.fullmatch(bare(header)))


def find_table(grid: Grid, reader: CellReader) -> SeriesTable | None:
    """None if there is nothing under a header."""
    filled = [row for row, values in enumerate(grid.rows) if any(map(text_of, values))]
    top = filled[:_HEADER_WITHIN_ROWS]
    time, has_header = _by_header(grid, top), True
    if time is None and (first := _first_date(grid, top)):
        above = [row for row in top if row < first.row and _is_header(grid, row, first)]
        if len(above) > 1 and _is_units(grid, above[-1], first.column):
            above.pop()
        time, has_header = grid.cell(above[-1] if above else first.row - 1, first.column), bool(above)
    if time is None:
        if len(grid.rows) > 2:
            reader.findings.refuse(Source(grid.name, "A1"), 'No header was found. It needs a column headed "Time".')
        return None
    for header in _cells(grid, time.row) if has_header else ():
        if not header.is_blank:
            reader.note(Use.HEADER, header)
            reader.note(Use.ENTRY, header.moved(rows=1), max(len(grid.rows) - time.row - 1, 24))
    below = [row for row in filled if row > time.row]
    unit_row = below.pop(0) if below and _is_units(grid, below[0], time.column) else None
    rows, totals = _body(grid, below, time)
    return SeriesTable(grid, time.row, rows, time, has_header, unit_row, totals) if rows else None


def _cells(grid: Grid, row: int) -> list[Cell]:
    return [grid.cell(row, column) for column in range(len(grid.rows[row]))]


def _is_date(cell: Cell) -> bool:
    return is_written_date(cell.value) or (is_date(cell) and isinstance(cell.value, float) and cell.value > 10_000)


def _is_number(cell: Cell) -> bool:
    return bool(re.fullmatch(r"[-+]?[0-9][0-9.,\s]*", cell.text))


def _by_header(grid: Grid, top: Sequence[int]) -> Cell | None:
    """Lines above the table may say "Date" too, but they have no figures under them."""
    empty = None
    for position, row in enumerate(top):
        cells = [cell for cell in _cells(grid, row) if not cell.is_blank]
        when = [cell for cell in cells if says_when(cell.text)]
        if len(cells) < 2 or not when or any(map(_is_date, cells)):
            continue
        below = top[position + 1 : position + 3]
        for cell in sorted(when, key=lambda each: bare(each.text) == "day"):
            if any(cell.moved(rows=each - row).text[:1].isdecimal() for each in below):
                return cell
            if any(_is_date(cell.moved(rows=each - row)) for each in below):
                return cell
        empty = when[-1]
    return None if _first_date(grid, top) else empty


def _first_date(grid: Grid, top: Sequence[int]) -> Cell | None:
    """The top of the column that has the most dates."""
    columns = [[cell for row in top if _is_date(cell := grid.cell(row, at))] for at in range(min(grid.width, 12))]
    dates = max(columns, key=len, default=[])
    return next((cell for cell in dates if any(map(_is_number, _cells(grid, cell.row)))), None)


def _is_header(grid: Grid, row: int, first: Cell) -> bool:
    """It has words over the figures. A title stands alone in its row."""
    beside = [cell for cell in _cells(grid, row) if cell.column != first.column and not cell.is_blank]
    return bool(beside) and (grid.cell(row, first.column).is_blank or not all(map(_is_number, beside)))


def _is_units(grid: Grid, row: int, time_column: int) -> bool:
    texts = [cell.text for cell in _cells(grid, row) if cell.column != time_column and not cell.is_blank]
    has_figures = _DIGIT.search(grid.cell(row, time_column).text) or any(text[0].isdecimal() for text in texts)
    return not has_figures and any(measure(text.strip("[]()")) for text in texts)


def _body(grid: Grid, below: Sequence[int], time: Cell) -> tuple[list[int], list[int]]:
    """The rows of values, and those of totals. Repeated headers and lines of words alone are passed over."""
    rows, totals = [], []
    for row in below:
        value = grid.value(row, time.column)
        if isinstance(value, float) or (isinstance(value, str) and value[:1].isdecimal()):
            rows.append(row)
            continue
        cells = [cell for cell in _cells(grid, row) if not cell.is_blank]
        if _is_date(grid.cell(row, time.column)):
            rows.append(row)
        elif _TOTAL.match(plain(cells[0].text)):
            totals.append(row)
        elif grid.rows[row] != grid.rows[time.row] and cells[0].text[0] != "#" and any(map(_is_number, cells)):
            rows.append(row)
    return rows, totals
