"""What a cell or a column holds, judged by its content alone."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from enum import Enum, auto
from functools import lru_cache
from typing import TypeVar

from ecs_core.case.measures import measure
from ecs_core.cells.grid import Grid, Value, text_of
from ecs_core.cells.numbers import UnreadableError, read_number
from ecs_core.importer.dates import is_written_date, minute_of_day

Item = TypeVar("Item")

MISSING = {
    *("", "-", "--", "---", "\u2013", "\u2014", "?", "na", "n/a", "#n/a", "n/e", "nan", "null", "none", "missing"),
    *("n.a.", "n.v.", "#nv", "nd", "no data", "\\n", "."),
}
# A bare number is a time of day too, so only these marks show that a cell holds one.
_MARKS_OF_A_CLOCK = re.compile(r"[0-9][:h][0-9]|[ap]\.?m|^[0-9]{1,2}\.[0-9]{2}\s?[-\u2013]", re.IGNORECASE)
_TOTAL = re.compile(
    r"\W*(?:grand|sub|annual|yearly|daily|monthly)?[\W_]*(?:total|gesamt|i.?alt|yhteens|average"
    r"|(?:sum(?:m?[aes]|mary)?|means?|avg|(?:max|min)(?:imum)?|peak|count)(?![^\W\d_]))",
    re.IGNORECASE,
)
_LONGEST_FIGURE = 90
# Excel's days before this one are too early to be dates.
_FIRST_DAY = 10_000
_ROWS_TO_JUDGE_BY = 60


class Kind(Enum):
    BLANK = auto()
    NUMBER = auto()
    DATE = auto()
    CLOCK = auto()
    TEXT = auto()


FIGURES = (Kind.NUMBER, Kind.DATE, Kind.CLOCK)


def kind_at(grid: Grid, row: int, column: int) -> Kind:
    value = grid.value(row, column)
    if isinstance(value, float):
        shown_as = grid.number_format(row, column)
        if not shown_as or "%" in shown_as:
            return Kind.NUMBER
        if value <= 1:
            return Kind.CLOCK
        return Kind.DATE if value > _FIRST_DAY else Kind.NUMBER
    if isinstance(value, str):
        return kind_of_text(value)
    return Kind.BLANK if value is None else Kind.TEXT


@lru_cache(maxsize=8192)
def kind_of_text(text: str) -> Kind:
    text = text.strip().lstrip("'")
    if text.lower() in MISSING:
        return Kind.BLANK
    if len(text) > _LONGEST_FIGURE:
        return Kind.TEXT
    unit = None
    with suppress(UnreadableError):
        unit = read_number(text, ".").unit
    if unit == "":
        return Kind.NUMBER
    start, *ends = (minute_of_day(each) for each in re.split("[-\u2013]", text))
    is_an_hour = start is not None and ends in ([start + 60], [start - 23 * 60]) and len(text) < 9
    if is_an_hour or (start is not None and len(ends) < 2 and _MARKS_OF_A_CLOCK.search(text)):
        return Kind.CLOCK
    if is_written_date(text):
        return Kind.DATE
    return Kind.NUMBER if unit and measure(unit) else Kind.TEXT


def is_missing(value: Value) -> bool:
    return value is None or (isinstance(value, str) and value.strip().lower() in MISSING)


def is_not_zero(value: Value) -> bool:
    """Whether a cell holds a number other than 0."""
    text = text_of(value)
    return kind_of_text(text) is Kind.NUMBER and bool(re.search("[1-9]", text))


def is_a_total(text: str) -> bool:
    return bool(_TOTAL.match(text))


def spread(items: Sequence[Item], most: int) -> Sequence[Item]:
    """Take at most `most` items from all through a sequence.

    The stride is odd, so that it seldom falls in step with a day.
    """
    return items if len(items) <= most else items[:: (len(items) // most + 1) | 1]


def kind_of_column(grid: Grid, rows: Sequence[int], column: int) -> Kind:
    """The commonest kind of a column's cells. A column that is seldom filled is searched to its end."""
    judged = [*rows[:2], *spread(rows, _ROWS_TO_JUDGE_BY)]
    kinds = Counter(kind_at(grid, row, column) for row in judged)
    if set(kinds) == {Kind.BLANK}:
        filled = [row for row in rows if column < len(grid.rows[row]) and grid.rows[row][column] is not None]
        kinds = Counter(kind_at(grid, row, column) for row in spread(filled, _ROWS_TO_JUDGE_BY))
    del kinds[Kind.BLANK]
    return kinds.most_common(1)[0][0] if kinds else Kind.BLANK
