"""A series with a row for each day and a column for each period of it, or the other way round."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from ecs_core.cells.grid import Value, text_of
from ecs_core.importer.calendar_parts import days_of_parts, whole_numbers
from ecs_core.importer.clocks import is_a_short_day
from ecs_core.importer.contents import Kind, kind_at, kind_of_text
from ecs_core.importer.dates import MINUTES_A_DAY, DateError, minute_of_day, read_moment, read_moments
from ecs_core.importer.layout import SeriesTable
from ecs_core.importer.recipe import DateOrder, Recipe, SeriesError
from ecs_core.importer.stamps import Times, date_columns, read_dates, with_clock_stated
from ecs_core.importer.times_of_day import find_times_of_day, period_starts

_PERIODS_A_DAY = (24, 48, 96)
# This matches a period's header, such as 7, HH7, "Hour 3A" or kWh_7. Flats and meters are numbered under other words.
_NUMBERED = re.compile(
    r"(?:kwh?|mwh?|value|val|v|data|volume|t)?[ _]?(?:h|hh|he|hr|hour|p|sp|period|int|interval|i|q|stunde|hora|time)?"
    r"[ _.]?([0-9]{1,3})([abx*]?)(?:[ _]?(?:h|kwh?|mwh?))?",
    re.IGNORECASE,
)
_ROWS_TO_JUDGE_BY = 50


@dataclass(frozen=True)
class DayColumns:
    """The columns of a day's periods, with any more for the day that the clocks go back."""

    columns: tuple[int, ...]
    a_day: int
    # This gives each column's period, where the doubled hour of autumn has its own column among the others.
    periods: tuple[int, ...] | None = None


def day_columns(table: SeriesTable) -> DayColumns | None:
    """The columns of a day's periods, or None unless the table has a row for each day."""
    first_rows = table.rows[:_ROWS_TO_JUDGE_BY]
    moments = [read_moment(table.grid.value(row, table.block.anchor)) for row in first_rows]
    has_times = table.kinds[table.block.anchor] is Kind.CLOCK or any(
        moment and moment.minute for moment in moments if table.kinds[table.block.anchor] is Kind.DATE
    )
    if len(table.kinds) <= _PERIODS_A_DAY[0] or has_times or table.known:
        return None
    figures = [column for column, kind in table.kinds.items() if kind in (Kind.NUMBER, Kind.BLANK)]
    return (_by_headers(table, figures) if table.has_header else None) or _by_length(table)


def _by_headers(table: SeriesTable, columns: Sequence[int]) -> DayColumns | None:
    """Find the periods by headers that number them, or give the start or the end of each.

    Flags may stand between them.
    """
    headers = {column: table.header_cell(column) for column in columns}
    numbered = {c: m for c, cell in headers.items() if (m := _NUMBERED.fullmatch(_without_unit(cell.text)))}
    numbers = [int(match[1]) for match in numbered.values()]
    for a_day in _PERIODS_A_DAY:
        if not a_day <= len(numbers) <= a_day * 25 // 24 or numbers[0] > 1:
            continue
        periods = tuple(number - numbers[0] for number in numbers)
        if periods == tuple(range(len(numbers))) and _are_seldom_used(table, list(numbered)[a_day:]):
            return DayColumns(tuple(numbered), a_day)
        if sorted(set(periods)) == list(range(a_day)) and len(periods) > a_day:
            return DayColumns(tuple(numbered), a_day, periods)
    clocks = {c: minute for c, cell in headers.items() if (minute := _clock_of(cell.value, cell.text)) is not None}
    minutes = [minute % MINUTES_A_DAY for minute in clocks.values()]
    for a_day in _PERIODS_A_DAY:
        step = MINUTES_A_DAY // a_day
        if minutes and minutes[0] in (0, step) and sorted(set(minutes)) == list(range(0, MINUTES_A_DAY, step)):
            periods = tuple((minute - minutes[0]) % MINUTES_A_DAY // step for minute in minutes)
            if len(periods) <= a_day * 25 // 24:
                return DayColumns(tuple(clocks), a_day, periods if len(periods) > a_day else None)
    return None


def _without_unit(header: str) -> str:
    return re.sub(r"(?<=.)\s*[(\[][^0-9]*[)\]]$", "", header).strip("[]() ")


def _clock_of(value: Value, text: str) -> int | None:
    if isinstance(value, float):
        return minute_of_day(value) if value <= 1 else None
    time = re.search(r"[0-9]{1,2}(?:[:.]?[0-9]{2}|\s*-\s*[0-9]{1,2}$|\s?[ap]m)(?::00)?(?:\s?[ap]m)?", text, re.I)
    return minute_of_day(time[0]) if time else None


def _are_seldom_used(table: SeriesTable, columns: Sequence[int]) -> bool:
    """Columns beyond a day's are for one day a year. If they are in daily use, they are something else."""
    used = [any(_is_used(table.grid.value(row, column)) for column in columns) for row in table.rows]
    return sum(used) <= max(1, len(used) / 7)


def _is_used(value: Value) -> bool:
    """Whether a cell holds a number other than 0. A blank or a 0 is taken for padding."""
    text = text_of(value)
    return kind_of_text(text) is Kind.NUMBER and bool(re.search("[1-9]", text))


def _by_length(table: SeriesTable) -> DayColumns | None:
    """With no header over them, the values that follow the date must be as many as a day has periods."""
    dates = date_columns(table, list(table.kinds)[:4])
    if not dates or (table.has_header and sum(bool(value) for value in table.grid.rows[table.header_row]) > 23):
        return None
    first = dates[0] + 1
    ((count, _),) = Counter(_values_in_a_row(table, row, first) for row in table.rows[:_ROWS_TO_JUDGE_BY]).most_common(
        1
    )
    return DayColumns(tuple(range(first, first + count * 25 // 24)), count) if count in _PERIODS_A_DAY else None


def _values_in_a_row(table: SeriesTable, row: int, first: int) -> int:
    def is_a_value(column: int) -> bool:
        return table.grid.value(row, column) is not None and kind_at(table.grid, row, column) is not Kind.TEXT

    return len(list(takewhile(is_a_value, range(first, len(table.grid.rows[row])))))


def read_day_rows(
    table: SeriesTable, day: DayColumns, others: Sequence[int], recipe: Recipe, zone: str | None
) -> Times:
    """The time of each value in a table with a row for each day. `others` are the columns in which the date may be."""
    # A time after the values is when they were recorded.
    others = [column for column in others if column < day.columns[0]] or others
    if dates := date_columns(table, others):
        days, used = read_dates(table, dates[0], recipe).days, dates[:1]
    elif parts := days_of_parts(table, whole_numbers(table, others)):
        days, used = parts
    else:
        raise SeriesError(table.where(0, 0), "This has a row for each day, but no column of dates was found.")
    places = [
        (position, row, period)
        for position, row in enumerate(table.rows)
        for period in range(_periods_in(table, row, day, int(days[position]), zone))
        if table.grid.value(row, day.columns[period]) is not None
    ]
    positions, rows, periods = np.array(places or [(0, table.rows[0], 0)]).T
    days, step = days[positions], MINUTES_A_DAY // day.a_day
    if day.periods:
        minutes = np.array(day.periods)[periods] * step
    else:
        minutes = period_starts(table, used[0], days, periods, day.a_day, zone) - days * MINUTES_A_DAY
    return with_clock_stated(
        table, Times(rows, days, minutes, tuple(used), columns=np.array(day.columns)[periods]), recipe
    )


def _periods_in(table: SeriesTable, row: int, day: DayColumns, date: int, zone: str | None) -> int:
    """How many of the row's cells are values, and not padding."""
    if day.periods:
        return len(day.columns)
    an_hour, values = day.a_day // 24, [table.grid.value(row, column) for column in day.columns]
    if not table.has_header and _values_in_a_row(table, row, day.columns[0]) != len(day.columns):
        return day.a_day
    if any(map(_is_used, values[day.a_day :])):
        return len(day.columns)
    short_day = day.a_day - an_hour
    ends_in_padding = not any(map(_is_used, values[short_day:])) and _is_used(values[short_day - 1])
    return short_day if ends_in_padding and is_a_short_day(date, zone) else day.a_day


def read_day_columns(table: SeriesTable, recipe: Recipe, zone: str | None) -> Times | None:
    """The time of each value, if each column of values is headed by a date and each row is a time of day."""
    dated = [c for c in table.kinds if table.has_header and kind_at(table.grid, table.header_row, c) is Kind.DATE]
    if len(dated) < 2 or len(table.rows) > 300 or Kind.DATE in table.kinds.values():
        return None
    others, one_day = [column for column in table.kinds if column not in dated], np.zeros(len(table.rows), dtype=int)
    if (found := find_times_of_day(table, others, whole_numbers(table, others), one_day, zone)) is None:
        return None
    is_day_first = None if recipe.date_order is None else recipe.date_order is DateOrder.DAY_FIRST
    try:
        days = read_moments([table.header_cell(column).value for column in dated], "", is_day_first).days
    except DateError as error:
        raise SeriesError(table.header_cell(dated[error.position]).source, str(error)) from None
    count = len(table.rows)
    are_ends = found.are_ends or bool(found.minutes.max() == MINUTES_A_DAY and found.minutes.min() > 0)
    times = Times(
        np.tile(table.rows, len(dated)),
        np.repeat(days, count),
        np.tile(found.minutes, len(dated)),
        found.columns,
        are_ends=are_ends,
        columns=np.repeat(dated, count),
    )
    return with_clock_stated(table, times, recipe)
