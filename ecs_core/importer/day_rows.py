"""A table with a row for each day: which of its cells are the day's periods."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from ecs_core.cells.grid import Value, text_of
from ecs_core.importer.clocks import is_a_short_day
from ecs_core.importer.contents import Kind, kind_at, kind_of_text
from ecs_core.importer.dates import minute_of_day
from ecs_core.importer.steps import MINUTES_A_DAY
from ecs_core.importer.table import SeriesTable

PERIODS_A_DAY = (24, 48, 96)
# This matches a period's header, such as 7, HH7, "Hour 3A" or kWh_7. Flats and meters are numbered under other words.
_NUMBERED = re.compile(
    r"(?:kwh?|mwh?|value|val|v|data|volume|t)?[ _]?(?:h|hh|he|hr|hour|p|sp|period|int|interval|i|q|stunde|hora|time)?"
    r"[ _.]?([0-9]{1,3})([abx*]?)(?:[ _]?(?:h|kwh?|mwh?))?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class DayColumns:
    """The columns of a day's periods, with any more for the day that the clocks go back."""

    columns: tuple[int, ...]
    a_day: int
    # This gives each column's period, where the doubled hour of autumn has its own column among the others.
    periods: tuple[int, ...] | None = None


def by_headers(table: SeriesTable, columns: Sequence[int]) -> DayColumns | None:
    """Find the periods by headers that number them, or give the start or the end of each.

    Flags may stand between them.
    """
    headers = {column: table.header_cell(column) for column in columns if table.header_rows}
    numbered = {c: m for c, cell in headers.items() if (m := _NUMBERED.fullmatch(_without_unit(cell.text)))}
    numbers = [int(match[1]) for match in numbered.values()]
    for a_day in PERIODS_A_DAY:
        if not a_day <= len(numbers) <= a_day * 25 // 24 or numbers[0] > 1:
            continue
        periods = tuple(number - numbers[0] for number in numbers)
        if periods == tuple(range(len(numbers))) and _are_seldom_used(table, list(numbered)[a_day:]):
            return DayColumns(tuple(numbered), a_day)
        if sorted(set(periods)) == list(range(a_day)) and len(periods) > a_day:
            return DayColumns(tuple(numbered), a_day, periods)
    clocks = {c: minute for c, cell in headers.items() if (minute := _clock_of(cell.value, cell.text)) is not None}
    minutes = [minute % MINUTES_A_DAY for minute in clocks.values()]
    for a_day in PERIODS_A_DAY:
        step = MINUTES_A_DAY // a_day
        if minutes and minutes[0] in (0, step) and sorted(set(minutes)) == list(range(0, MINUTES_A_DAY, step)):
            periods = tuple((minute - minutes[0]) % MINUTES_A_DAY // step for minute in minutes)
            if len(periods) <= a_day * 25 // 24:
                return DayColumns(tuple(clocks), a_day, periods if len(periods) > a_day else None)
    return None


def _without_unit(header: str) -> str:
    return re.sub(r"(?<=.)\s*[(\[][^0-9]*[)\]]$", "", header).strip("[]() ")


def _clock_of(value: Value, text: str) -> int | None:
    """The first time of day in a header such as "kWh 00:30". One or two digits alone only number a period."""
    if isinstance(value, float):
        return minute_of_day(value) if value <= 1 else None
    time = re.search(r"[0-9][0-9:.-]*(?:\s-\s[0-9]+|\s?[ap]m)?", text, re.IGNORECASE)
    return minute_of_day(time[0]) if time and len(time[0]) > 2 else None


def _are_seldom_used(table: SeriesTable, columns: Sequence[int]) -> bool:
    """Columns beyond a day's are for one day a year. If they are in daily use, they are something else."""
    used = [any(_is_used(table.grid.value(row, column)) for column in columns) for row in table.rows]
    return sum(used) <= max(1, len(used) / 7)


def _is_used(value: Value) -> bool:
    """Whether a cell holds a number other than 0. A blank or a 0 is taken for padding."""
    text = text_of(value)
    return kind_of_text(text) is Kind.NUMBER and bool(re.search("[1-9]", text))


def values_in_a_row(table: SeriesTable, row: int, first: int) -> int:
    def is_a_value(column: int) -> bool:
        return table.grid.value(row, column) is not None and kind_at(table.grid, row, column) is not Kind.TEXT

    return len(list(takewhile(is_a_value, range(first, len(table.grid.rows[row])))))


def periods_in(table: SeriesTable, row: int, day: DayColumns, date: int, zone: str | None) -> int:
    """How many of the row's cells are values, and not padding."""
    if day.periods:
        return len(day.columns)
    an_hour, values = day.a_day // 24, [table.grid.value(row, column) for column in day.columns]
    if not table.header_rows and values_in_a_row(table, row, day.columns[0]) != len(day.columns):
        return day.a_day
    if any(map(_is_used, values[day.a_day :])):
        return len(day.columns)
    short_day = day.a_day - an_hour
    ends_in_padding = not any(map(_is_used, values[short_day:])) and _is_used(values[short_day - 1])
    return short_day if ends_in_padding and is_a_short_day(date, zone) else day.a_day
