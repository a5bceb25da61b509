"""A table of series in a grid: its rows, the titles of its columns, and what each column holds."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from ecs_core.case.problems import Source, plain
from ecs_core.cells.grid import Cell, Grid, Value, address, column_letters, text_of
from ecs_core.cells.reader import CellReader, Use
from ecs_core.importer.block import DataBlock, check_is_one_table, find_block
from ecs_core.importer.contents import Kind, kind_at, kind_of_column, spread
from ecs_core.importer.known_formats import KnownFormat, known_format
from ecs_core.importer.units import is_a_unit

_MOST_HEADER_ROWS, _EMPTY_HEADER_WITHIN_ROWS = 4, 100
_ROWS_TO_TYPE_IN = 24
_RULE = re.compile(r"[-*=_#~+|\s]*")
_WHEN = re.compile(
    "(?:settlement|delivery|reading|interval|period|local|utc|gmt|start|end|from|to|von|bis|of|beginning|ending|cet"
    "|cest|date|time|stamp|datum|zeit|uhr|stempel|dato|tid|hours|hour|stunde|minute|year|month|day|half|hh|mtu|unix)+"
)


@dataclass(frozen=True)
class Title:
    """`above` are the headers over the column's own, and `unit` is what a row of units has for it."""

    own: str
    above: tuple[str, ...] = ()
    unit: str = ""

    @property
    def parts(self) -> tuple[str, ...]:
        return tuple(filter(None, (*self.above, self.own)))

    def __str__(self) -> str:
        return " / ".join(self.parts)


@dataclass(frozen=True)
class SeriesTable:
    """`header_row` is the lowest row of names. Without a header it is the row above the first, or -1."""

    grid: Grid
    block: DataBlock
    header_row: int
    header_rows: Sequence[int] = ()
    unit_row: int | None = None
    known: KnownFormat | None = None

    @property
    def rows(self) -> Sequence[int]:
        return self.block.rows

    @property
    def has_header(self) -> bool:
        return bool(self.header_rows)

    @cached_property
    def kinds(self) -> dict[int, Kind]:
        """The kind of each column that has a header or holds something."""
        width = max(len(self.grid.rows[row]) for row in (*self.header_rows, *self.rows))
        kinds = {column: kind_of_column(self.grid, self.rows, column) for column in range(width)}
        named = {column for column in kinds if self.has_header and not self.header_cell(column).is_blank}
        return {column: kind for column, kind in kinds.items() if kind is not Kind.BLANK or column in named}

    @cached_property
    def titles(self) -> dict[int, Title]:
        return {column: self._title(column) for column in self.kinds}

    def _title(self, column: int) -> Title:
        known = self.known
        if known and column < len(known.titles):
            return Title(known.titles[column])
        own = self.header_cell(column).text if self.has_header else ""
        above = tuple(text for row in self.header_rows if row < self.header_row and (text := self._over(row, column)))
        unit = "" if self.unit_row is None else self.grid.cell(self.unit_row, column).text.strip("[]()")
        unit = unit or (known.units.get(own, "") if known else "")
        return Title(own or ("" if above else column_letters(column)), above, unit)

    def _over(self, row: int, column: int) -> str:
        """A merged header has its text in its first cell alone. A title over the times is no column's header."""
        for left in range(column, -1, -1):
            if text := self.grid.cell(row, left).text:
                return text if left == column or left > self.block.anchor else ""
        return ""

    def header_cell(self, column: int) -> Cell:
        """Without a header, the column's first cell stands in."""
        return self.grid.cell(self.header_row if self.has_header else self.rows[0], column)

    def header(self, *labels: str) -> Cell | None:
        wanted = set(map(plain, labels))
        found = (column for column, title in self.titles.items() if self.has_header and plain(title.own) in wanted)
        return next(map(self.header_cell, found), None)

    def values(self, column: int) -> list[Value]:
        rows = self.grid.rows
        return [rows[row][column] if column < len(rows[row]) else None for row in self.rows]

    def texts(self, column: int) -> list[str]:
        return [value if isinstance(value, str) else text_of(value) for value in self.values(column)]

    def some_texts(self, column: int, most: int = 60) -> list[str]:
        """A sample of a column's texts from all through the table, without the blanks."""
        return [text for row in spread(self.rows, most) if (text := self.grid.cell(row, column).text)]

    def source(self, column: int) -> Source:
        return Source(self.grid.name, f"{address(self.rows[0], column)}:{address(self.rows[-1], column)}")

    def where(self, position: int, column: int) -> Source:
        return self.grid.cell(self.rows[position], column).source

    @cached_property
    def lines_outside(self) -> list[str]:
        """The words above and below the table, in which a file may state its units or its clock."""
        first, last = min([*self.header_rows, self.rows[0]]), self.rows[-1]
        rows = [*self.grid.rows[max(first - 400, 0) : first], *self.grid.rows[last + 1 : last + 40]]
        return [line for row in rows if (line := " ".join(filter(None, map(text_of, row)))[:400])]


@lru_cache(maxsize=1024)
def bare(header: str) -> str:
    """A header without what it has in brackets."""
    return plain(re.sub(r"[(\[].*?[)\]]", "", header[:200]))


def says_when(header: str) -> bool:
    return bool(_WHEN.fullmatch(bare(header)[:40]))


def find_table(grid: Grid, reader: CellReader, rows_asked: str | None = None) -> SeriesTable | None:
    """Find a grid's table, or return None if it has no figures. Raises SeriesError."""
    block = find_block(grid, rows_asked)
    if block is None:
        _note_areas(grid, _empty_header(grid), reader)
        return None
    above = _header_rows(grid, find_block(grid) or block if rows_asked else block, block)
    unit_row = above[-1] if len(above) > 1 and _is_units(grid, above[-1], block) else None
    header_row = above[-2 if unit_row is not None else -1] if above else block.rows[0] - 1
    table = SeriesTable(grid, block, header_row, above, unit_row)
    known = known_format(grid, [text_of(value).lstrip("# ") for value in grid.rows[header_row]] if above else [])
    if known and known.titles:
        return SeriesTable(grid, block, block.rows[0] - 1, known=known)
    check_is_one_table(grid, block, above)
    _note_areas(grid, header_row if above else None, reader)
    return replace(table, known=known)


def _header_rows(grid: Grid, whole: DataBlock, block: DataBlock) -> list[int]:
    """The rows of words just above the data. A title, which stands alone in its row, ends them.

    Where the user has chosen some of the rows of the `whole` block, the header is the nearest above them.
    """
    data, width = set(whole.rows), max(len(grid.rows[row]) for row in spread(block.rows, 20))
    found: list[int] = []
    for row in range(block.rows[0] - 1, -1, -1):
        texts = {column: text for column, value in enumerate(grid.rows[row]) if (text := text_of(value))}
        if not found and (row in data or all(map(_RULE.fullmatch, texts.values()))):
            continue
        is_a_title = set(texts) <= {0} and (width > 1 or bool(found))
        # A line that describes the file is usually narrower or wider than the table.
        is_other_shape = bool(found) and (not texts or max(texts) > max(width, len(grid.rows[found[0]])))
        if is_a_title or is_other_shape or len(found) == _MOST_HEADER_ROWS:
            break
        if found and _is_a_property(grid, row, found[0], width):
            break
        found.insert(0, row)
    return found


def _is_a_property(grid: Grid, row: int, header_row: int, width: int) -> bool:
    """Whether a row describes the file and is no header.

    It may be a pair such as "Latitude, 54.9" over a wider table, or a row that begins with a figure.
    """
    kinds = [kind_at(grid, row, column) for column in range(len(grid.rows[row]))]
    is_a_pair = width > 2 and kinds[0] is not Kind.BLANK and not any(kind is not Kind.BLANK for kind in kinds[2:])
    is_merged = grid.cell(header_row, 0).is_blank or is_a_unit(grid.cell(row, 1).text.strip("[]()"))
    return (is_a_pair and not is_merged and len(kinds) == 2) or kinds[0] in (Kind.NUMBER, Kind.DATE)


def _is_units(grid: Grid, row: int, block: DataBlock) -> bool:
    texts = [text_of(value).strip("[]()") for column, value in enumerate(grid.rows[row]) if column != block.anchor]
    texts = [text for text in texts if text] or [grid.cell(row, block.anchor).text.strip("[]()")]
    # One letter may as well name a building or a phase.
    units = [text for text in texts if is_a_unit(text) and (len(text) > 1 or text in "%WJKCF-")]
    is_a_list_of_letters = len(set(texts)) > 2 and all(len(text) == 1 for text in texts)
    return len(units) >= len(texts) / 2 and not is_a_list_of_letters


def _empty_header(grid: Grid) -> int | None:
    """The header row of a table that is still to be filled in."""
    for row, values in enumerate(grid.rows[:_EMPTY_HEADER_WITHIN_ROWS]):
        texts = [text for value in values if (text := text_of(value))]
        if len(texts) > 1 and any(map(says_when, texts)):
            return row
    return None


def _note_areas(grid: Grid, header_row: int | None, reader: CellReader) -> None:
    if header_row is None:
        return
    for header in (grid.cell(header_row, column) for column in range(len(grid.rows[header_row]))):
        if not header.is_blank:
            reader.note(Use.HEADER, header)
            reader.note(Use.ENTRY, header.moved(rows=1), max(len(grid.rows) - header_row - 1, _ROWS_TO_TYPE_IN))
