"""A table of series in a grid: its rows, the titles of its columns, and what each column holds."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import repeat
from typing import Any, TypeVar

import numpy as np

from ecs_core.case.problems import Source, plain, tidy, unknown
from ecs_core.case.timeline import Flags, Ints
from ecs_core.cells.grid import Cell, Grid, Value, address, column_letters, text_of
from ecs_core.cells.labels import splits
from ecs_core.importer.contents import FIGURES, MISSING, Kind, is_a_total, is_missing, kind_at, kind_of_column, spread
from ecs_core.importer.files import SeriesFile
from ecs_core.importer.recipe import Recipe, SeriesError, how_to_say, items_of, shortened
from ecs_core.importer.units import is_a_unit

Found = TypeVar("Found")

_COLUMNS_TO_JUDGE_BY, _ROWS_TO_ANCHOR_BY, _SHORT_ROW = 30, 8, 12
# A date or a time counts for this many numbers, because it marks a row of data more surely.
_WEIGHT_OF_A_TIME = 3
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


@dataclass(frozen=True, eq=False)
class SeriesTable:
    """`anchor` is the column that marks a row as data. `totals` and `words` are the other rows inside the table."""

    grid: Grid
    rows: Sequence[int]
    anchor: int
    header_rows: Sequence[int] = ()
    totals: Sequence[int] = ()
    words: Sequence[int] = ()
    # The files of some services leave these headers, and the units under these headers, unsaid.
    known_titles: Sequence[str] = ()
    known_units: Mapping[str, str] = field(default_factory=dict)
    _kept: dict[Hashable, Any] = field(default_factory=dict)

    def once(self, key: Hashable, work_out: Callable[[], Found]) -> Found:
        """Many series may share one table's times and keys, which are slow to read."""
        if key not in self._kept:
            self._kept[key] = work_out()
        found: Found = self._kept[key]
        return found

    @cached_property
    def header_row(self) -> int:
        """The lowest row of names, under which there may be one of units. With no header, the row above the first."""
        if len(self.header_rows) > 1 and _is_units(self.grid, self.header_rows[-1], self.anchor):
            return self.header_rows[-2]
        return self.header_rows[-1] if self.header_rows else self.rows[0] - 1

    @cached_property
    def kinds(self) -> dict[int, Kind]:
        """The kind of each column that has a header or holds something."""
        width = max(len(self.grid.rows[row]) for row in (*self.header_rows, *self.rows))
        kinds = {column: kind_of_column(self.grid, self.rows, column) for column in range(width)}
        named = {column for column in kinds if self.header_rows and not self.header_cell(column).is_blank}
        return {column: kind for column, kind in kinds.items() if kind is not Kind.BLANK or column in named}

    @cached_property
    def titles(self) -> dict[int, Title]:
        return {column: self._title(column) for column in self.kinds}

    def _title(self, column: int) -> Title:
        if column < len(self.known_titles):
            return Title(self.known_titles[column])
        own = self.header_cell(column).text if self.header_rows else ""
        above = tuple(text for row in self.header_rows if row < self.header_row and (text := self._over(row, column)))
        unit = "".join(self.grid.cell(row, column).text for row in self.header_rows if row > self.header_row)
        unit = unit.strip("[]()") or self.known_units.get(own, "")
        return Title(own or ("" if above else column_letters(column)), above, unit)

    def _over(self, row: int, column: int) -> str:
        """A merged header has its text in its first cell alone. A title over the times is no column's header."""
        for left in range(column, -1, -1):
            if text := self.grid.cell(row, left).text:
                return text if left == column or left > self.anchor else ""
        return ""

    def header_cell(self, column: int) -> Cell:
        """Without a header, the column's first cell stands in."""
        return self.grid.cell(self.header_row if self.header_rows else self.rows[0], column)

    def header(self, *labels: str) -> Cell | None:
        wanted = set(map(plain, labels))
        found = (column for column, title in self.titles.items() if self.header_rows and plain(title.own) in wanted)
        return next(map(self.header_cell, found), None)

    def columns_called(self, word: str) -> list[int]:
        """The columns that a word names: by the whole header, one of its rows, that without its unit, or a letter."""
        ways = self.once(("names", len(self.known_titles)), lambda: _columns_by_name(self.titles))
        forms = (word.strip(), tidy(word), plain(word), plain(word), plain(word))
        found = next((way[form] for way, form in zip(ways, forms, strict=True) if form and form in way), None)
        return found or [column for column in self.kinds if column_letters(column) == word.strip()]

    def column(self, word: str) -> int:
        if len(found := self.columns_called(word)) != 1:
            titles = (shortened(str(title)) for title in self.titles.values())
            raise SeriesError(Source(self.grid.name), unknown("single column" if found else "column", word, titles))
        return found[0]

    def name_of(self, column: int) -> str:
        """A name for this column and no other: its header if that will do, or else its letter."""
        title = str(self.titles[column])
        is_plain = self.header_rows and len(title) < 100 and not re.search(r"[#;@=&+*|\n]", title)
        is_plain = is_plain and self.columns_called(title) == [column]
        # Another column may have this one's letter for its header.
        return (
            title
            if is_plain
            else "$" * (self.columns_called(column_letters(column)) != [column]) + column_letters(column)
        )

    def lettered(self, text: str | None) -> list[int]:
        """The columns of a list such as "A, C:F", or "C:" for C and all after it. Any other item is a header."""
        by_letters, found = {column_letters(column): column for column in range(self.grid.width + 4)}, list[int]()
        for item in items_of((text or "").replace("+", ",")):
            ends = [by_letters.get(end, -1) if end else self.grid.width for end in item.upper().split(":")]
            found += range(ends[0], ends[-1] + 1) if min(ends) >= 0 else [self.column(item)]
        return found

    def has_keys(self, text: str | None) -> bool:
        """Whether each value of a filter is in its column as it stands, and so is no sum such as DK1+DK2, or *."""
        return all(self.text_called(self.column(name), word) is not None for name, word in filters_in(text))

    def values(self, column: int) -> list[Value]:
        return cells_at(self.grid, zip(self.rows, repeat(column)))

    def some_texts(self, column: int, most: int = 60) -> list[str]:
        """A sample of a column's texts from all through the table, without the blanks."""
        return [text for row in spread(self.rows, most) if (text := self.grid.cell(row, column).text)]

    def coded(self, column: int) -> tuple[list[str], Ints]:
        """A column's distinct texts and, for each row of the grid, the number of its text."""

        def code() -> tuple[list[str], Ints]:
            values, numbers = self.values(column), dict[str, int]()
            by_value = {value: numbers.setdefault(text_of(value), len(numbers)) for value in dict.fromkeys(values)}
            codes = np.zeros(len(self.grid.rows), dtype=np.int64)
            codes[self.rows] = list(map(by_value.__getitem__, values))
            return list(numbers), codes

        return self.once(("codes", column), code)

    def texts_in(self, column: int, rows: Ints) -> list[str]:
        texts, codes = self.coded(column)
        return [texts[code] for code in np.unique(codes[rows])]

    def marked(self, column: int, rows: Ints, test: Callable[[str], object]) -> Flags:
        """Mark the rows whose text in this column passes a test."""
        texts, codes = self.coded(column)
        return np.array([bool(test(text)) for text in texts])[codes[rows]]

    def text_called(self, column: int, word: str) -> str | None:
        texts = self.coded(column)[0]
        alike = (text for form in (tidy, plain) for text in texts if form(text) == form(word) != "")
        return word if word in texts else next(alike, None)

    def meets(self, conditions: str | None, rows: Ints) -> Flags:
        """Mark the rows that pass a filter such as "Area = DK1 & Meter = 7"."""
        is_met = np.ones(len(rows), dtype=bool)
        for name, word in filters_in(conditions):
            if (text := self.text_called(column := self.column(name), word)) is None:
                raise SeriesError(Source(self.grid.name), unknown(name, word, self.coded(column)[0]))
            is_met &= self.marked(column, rows, text.__eq__)
        if not is_met.any():
            raise SeriesError(Source(self.grid.name), "No row meets all the filters.")
        return is_met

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


def cells_at(grid: Grid, places: Iterable[tuple[int, int]]) -> list[Value]:
    rows = grid.rows
    return [rows[row][column] if column < len(rows[row]) else None for row, column in places]


def filters_in(text: str | None) -> list[tuple[str, str]]:
    """The column and the value of each condition. The column is blank where a value stands alone."""
    conditions = (each.split("=", 1) for each in re.split(r"&(?=[^=&]*=)", text or "") if each.strip())
    return [("".join(each[:-1]).strip(), each[-1].strip()) for each in conditions]


def _columns_by_name(titles: Mapping[int, Title]) -> list[dict[str, list[int]]]:
    ways: list[dict[str, list[int]]] = [{}, {}, {}, {}, {}]
    for column, title in titles.items():
        labels = {label for part in title.parts for label, _ in splits(part)}
        short = {*(re.split(r"[(\[]", part)[0] for part in title.parts), *labels}
        names = (
            {str(title), title.own, f"${column_letters(column)}"},
            {tidy(label) for label in labels if tidy(label) != plain(label)},
            {plain(str(title)), plain(f"{title} {title.unit}")},
            set(map(plain, title.parts)),
            {*map(plain, short), bare(str(title)), *map(bare, title.parts)},
        )
        for way, own in zip(ways, names, strict=True):
            for name in own:
                way.setdefault(name, []).append(column)
    return ways


@lru_cache(maxsize=1024)
def bare(header: str) -> str:
    """A header without what it has in brackets."""
    return plain(re.sub(r"[(\[].*?[)\]]", "", header[:200]))


def says_when(header: str) -> bool:
    return bool(_WHEN.fullmatch(bare(header)[:40]))


def _is_units(grid: Grid, row: int, anchor: int) -> bool:
    texts = [text_of(value).strip("[]()") for column, value in enumerate(grid.rows[row]) if column != anchor]
    texts = [text for text in texts if text] or [grid.cell(row, anchor).text.strip("[]()")]
    # One letter may as well name a building or a phase.
    units = [text for text in texts if is_a_unit(text) and (len(text) > 1 or text in "%WJKCF-")]
    is_a_list_of_letters = len(set(texts)) > 2 and all(len(text) == 1 for text in texts)
    return len(units) >= len(texts) / 2 and not is_a_list_of_letters


def table_of(file: SeriesFile, recipe: Recipe) -> SeriesTable:
    """The table in the recipe's rows. Lines of words and totals among them are passed over."""
    key = (recipe.sheet_name, recipe.separator, recipe.rows, recipe.header_rows)
    if key not in file.tables:
        grid = file.grid(recipe)
        rows = filled_rows(grid, span_of(grid, recipe.rows or "1", is_open=True))
        headers = span_of(grid, str(recipe.header_rows), is_open=False) if items_of(recipe.header_rows) else ()
        if (table := table_in(grid, rows, headers)) is None:
            raise SeriesError(Source(grid.name), f"No figures were found in rows {recipe.rows}.")
        _check_is_one_table(table)
        file.tables[key] = table
    found: SeriesTable = file.tables[key]
    return found


def span_of(grid: Grid, text: str, is_open: bool) -> range:
    """A span that `is_open` runs to the end unless it says otherwise."""
    match = re.fullmatch(r"([0-9]{1,7})\s*(?:(?:to|-|:)\s*(?:([0-9]{1,7})|end)?)?", text.strip(), re.IGNORECASE)
    last = min(int(match[2] or (len(grid.rows) if is_open else match[1])), len(grid.rows)) if match else 0
    if not match or not 1 <= int(match[1]) <= last:
        advice = f'"{text}" is not a span of its {len(grid.rows):,} rows, such as 5 to 8764, or 5 to end.'
        raise SeriesError(Source(grid.name), advice)
    return range(int(match[1]) - 1, last)


def filled_rows(grid: Grid, span: range) -> list[int]:
    return [row for row in span if any(grid.rows[row]) or 0.0 in grid.rows[row]]


def kinds_in(grid: Grid, row: int) -> list[Kind]:
    return [kind_at(grid, row, column) for column in range(min(len(grid.rows[row]), _COLUMNS_TO_JUDGE_BY))]


def anchor_of(grid: Grid, rows: Sequence[int]) -> tuple[int, Kind] | None:
    """The column that most often has a figure of one kind, in rows that are mostly figures."""
    scores: Counter[tuple[int, Kind]] = Counter()
    for kinds in (kinds_in(grid, row) for row in rows):
        share = sum(kind in FIGURES for kind in kinds) / (sum(kind is not Kind.BLANK for kind in kinds) or 1)
        for column, kind in enumerate(kinds):
            if kind in FIGURES:
                scores[column, kind] += round(1000 * share**2) * (1 if kind is Kind.NUMBER else _WEIGHT_OF_A_TIME)
    # A figure in a line above the table must not tip the choice away from the first of several full columns.
    best = max(scores.values(), default=0)
    return min((key for key in scores if scores[key] >= 0.9 * best), key=lambda key: key[0], default=None)


def table_in(grid: Grid, filled: Sequence[int], header_rows: Sequence[int] = ()) -> SeriesTable | None:
    if (found := anchor_of(grid, filled[:_ROWS_TO_ANCHOR_BY])) is None:
        return None
    (anchor, kind), rows, totals, words = found, list[int](), list[int](), list[int]()
    width = np.median([len(grid.rows[row]) for row in filled[:100]])
    # Between rows that each hold a day, a short row of codes describes the meter.
    least_width = _SHORT_ROW if kind is Kind.NUMBER and width > 2 * _SHORT_ROW else 0
    for row in filled:
        values = grid.rows[row]
        value = values[anchor] if anchor < len(values) else None
        is_figure = isinstance(value, float) or (isinstance(value, str) and value[:1].isdecimal())
        is_figure = is_figure or (kind is not Kind.NUMBER and kind_at(grid, row, anchor) is kind)
        if len(values) < least_width:
            words.append(row)
        # A total may have its label beside a column of bare numbers, but a label that every row has marks none.
        elif is_figure and (kind is not Kind.NUMBER or not anchor or (rows and values[0] == grid.rows[rows[-1]][0])):
            rows.append(row)
        elif is_a_total(label := next(filter(None, map(text_of, values)), "")):
            (totals if rows or not is_figure else rows).append(row)
        elif (Kind.NUMBER in kinds_in(grid, row) and not label.startswith("#")) or (
            len(values) == 1 and is_missing(label)
        ):
            rows.append(row)
        else:
            words.append(row)
    # Lines under the table may hold figures, such as the number of records.
    while rows and _is_a_footnote(grid, rows[-1], anchor, kind) and not has_bad_time(grid, rows[-1], rows[0], anchor):
        rows.pop()
    inside = [row for row in words if rows and rows[0] < row < rows[-1]]
    return SeriesTable(grid, rows, anchor, header_rows, totals, inside) if rows else None


def has_bad_time(grid: Grid, row: int, model: int, anchor: int) -> bool:
    """Whether a row is data but for its time. It must be refused, and not be passed over."""
    own, usual = ([kind for at, kind in enumerate(kinds_in(grid, each)) if at != anchor] for each in (row, model))
    return own == usual and Kind.NUMBER in own and len(re.findall("[0-9]+", grid.cell(row, anchor).text)) > 2


def _is_a_footnote(grid: Grid, row: int, anchor: int, kind: Kind) -> bool:
    own, text = kind_at(grid, row, anchor), grid.cell(row, anchor).text
    if own is kind or text.lower() in MISSING - {""}:
        return False
    if not text:
        return kind_at(grid, row, 0) is Kind.TEXT
    return not text[0].isdecimal() or Kind.NUMBER not in kinds_in(grid, row)[anchor + 1 :]


def _check_is_one_table(table: SeriesTable) -> None:
    """Refuse a different header inside the table, which begins a second one. A repeated header does no harm."""
    grid, headers = table.grid, [table.grid.rows[row] for row in table.header_rows]
    for row in table.words:
        is_as_wide = headers and sum(map(bool, grid.rows[row])) >= max(2, sum(map(bool, headers[-1])))
        if is_as_wide and grid.rows[row] not in headers and not grid.cell(row, 0).text.startswith("#"):
            choice = how_to_say("rows", f"{table.rows[0] + 1}-{row}")
            raise SeriesError(
                grid.cell(row, 0).source, f"A second table begins here. Choose the rows of one under {choice}."
            )


def check_width(table: SeriesTable, recipe: Recipe) -> None:
    """A figure beyond the header's width shows that a comma has cut a number in two. Words there are only notes."""
    grid = table.grid
    width = max(len(grid.rows[row]) for row in table.header_rows or table.rows[:1])
    for row in table.rows if grid.separator and not recipe.is_across else ():
        if len(grid.rows[row]) > width and grid.cell(row, width).text.isdecimal():
            advice = "This row has more cells than the header. If its numbers have decimal commas, separate with ;."
            raise SeriesError(grid.cell(row, width).source, advice)
