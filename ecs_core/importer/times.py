"""When each value of a table begins, from the columns that the recipe's date format describes."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Any

import numpy as np

from ecs_core.case.problems import Source, plain, unknown
from ecs_core.case.timeline import Flags, Floats, Ints
from ecs_core.cells.grid import Value
from ecs_core.cells.numbers import bare_numbers, decimal_mark
from ecs_core.cells.times import MINUTES_A_DAY, calendar_of, days_of
from ecs_core.importer.clocks import clock_of_periods, is_a_short_day
from ecs_core.importer.contents import Kind, is_not_zero, kind_at
from ecs_core.importer.dates import MONTHS, NO_YEAR, OFFSET_HOURS, DateColumn, minute_of_day, offset_minutes
from ecs_core.importer.recipe import DateOrder, Recipe, SeriesError, items_of
from ecs_core.importer.table import SeriesTable

UTC = re.compile(r"(?:UTC|GMT)(?!/)\s*([+-]\d\d?(?::?\d\d)?)?", re.IGNORECASE)
# A date format has one of these words for each time column.
PERIODS = {f"period of {count}": count for count in (24, 48, 96, 144, 288)}
ELAPSED = {"seconds": 1 / 60, "minutes": 1.0, "hours": 60.0, "days": 1440.0, "count": 0.0}
CLOCK_FIGURES: Mapping[str, Callable[[Floats], Floats]] = {
    "hhmm": lambda figures: figures // 100 * 60 + figures % 100,
    "hh.mm": lambda figures: figures // 1 * 60 + figures % 1 * 100,
    "decimal hour": lambda figures: figures * 60,
    "share of day": lambda figures: figures * MINUTES_A_DAY,
    "minute of day": lambda figures: figures,
}
_OF_A_COLUMN = ("date", "clock", "year", "month", "day", "minute", "utc", "zone", *PERIODS, *ELAPSED, *CLOCK_FIGURES)
# It may end in one of these, which describe the whole table.
PERIODS_ACROSS = {f"{count} periods across": count for count in (24, 48, 96)}
DATES_ACROSS, MIDNIGHT_LAST, TYPICAL_DAYS = "dates across", "midnight last", "typical days"
_OF_A_TABLE = (*PERIODS_ACROSS, DATES_ACROSS, MIDNIGHT_LAST, TYPICAL_DAYS)
PERIODS_A_DAY = (24, 48, 96)
# This matches a period's header, such as 7, HH7, "Hour 3A" or kWh_7. Flats and meters are numbered under other words.
_NUMBERED = re.compile(
    r"(?:kwh?|mwh?|value|val|v|data|volume|t)?[ _]?(?:h|hh|he|hr|hour|p|sp|period|int|interval|i|q|stunde|hora|time)?"
    r"[ _.]?([0-9]{1,3})([abx*]?)(?:[ _]?(?:h|kwh?|mwh?))?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Times:
    """For each value: its row, its date in days since 1970, the minutes since that began, and any offset from UTC.

    With no `days`, the table has no dates. It may then have a column that `counted` units of `minutes_a_count`.
    """

    rows: Ints
    days: Ints | None
    minutes: Ints
    offsets: Ints | None = None
    # Where a row or a column holds a whole day, this has the column of each value.
    columns: Ints | None = None
    counted: Floats | None = None
    minutes_a_count: float = 0.0

    @property
    def clock(self) -> Ints:
        """What the clock showed, in minutes since 1970."""
        return self.minutes if self.days is None else self.days * MINUTES_A_DAY + self.minutes

    def only(self, chosen: Flags | Ints) -> Times:
        arrays: dict[str, Any] = {name: each[chosen] for name, each in vars(self).items() if np.ndim(each)}
        return replace(self, **arrays)


def read_times(table: SeriesTable, recipe: Recipe, zone: str | None) -> Times:
    """The times of the rows that pass the recipe's filter. `zone` is the study's."""
    columns = recipe.column if recipe.is_across else None
    key = (recipe.time_columns, recipe.time_format, recipe.date_order, columns, zone)
    times = table.once(key, lambda: _times(table, recipe, zone))
    if recipe.zone:
        fixed = UTC.fullmatch(recipe.zone.strip())
        times = replace(times, offsets=np.full(len(times.rows), offset_minutes("utc", fixed[1])) if fixed else None)
    return times.only(table.meets(recipe.filter, times.rows)) if recipe.filter else times


def _times(table: SeriesTable, recipe: Recipe, zone: str | None) -> Times:
    words, columns, at = (
        items_of(str(recipe.time_format).lower()),
        table.lettered(recipe.time_columns),
        Source(table.grid.name),
    )
    if strange := [word for word in words if word not in (*_OF_A_COLUMN, *_OF_A_TABLE)]:
        raise SeriesError(at, unknown("date format", strange[0], (*_OF_A_COLUMN, *_OF_A_TABLE)))
    if len(own := [word for word in words if word in _OF_A_COLUMN]) != len(columns):
        raise SeriesError(at, "The date format needs a word for each time column. Clear it to have it guessed.")
    by_word, rows = dict(zip(own, columns, strict=True)), np.array(table.rows)
    if "date" in by_word:
        times = read_dates(table, by_word["date"], recipe.date_order, carries_down=len(columns) > 1)
    elif "day" in by_word or DATES_ACROSS in words:
        times = Times(rows, days_of_parts(table, by_word) if "day" in by_word else 0 * rows, 0 * rows)
    elif set(own) <= ELAPSED.keys():
        counted = _needed(table, columns[0]) if own else None
        return Times(rows, None, 0 * rows, counted=counted, minutes_a_count=ELAPSED[own[0]] if own else 0.0)
    else:
        raise SeriesError(at, "The date format names no column of dates or of days.")
    for word in words:
        times = _with(word, times, table, by_word, recipe, zone)
    return times


def _with(
    word: str, times: Times, table: SeriesTable, by_word: Mapping[str, int], recipe: Recipe, zone: str | None
) -> Times:
    """The times with what one word of the date format adds to their dates."""
    assert times.days is not None
    column = by_word.get(word, table.anchor)
    if word == "clock":
        return replace(times, minutes=_by_text(table, column, _minute_of, "a time such as 16:30"))
    if word in CLOCK_FIGURES:
        return replace(times, minutes=CLOCK_FIGURES[word](_needed(table, column)).round().astype(np.int64))
    if word in PERIODS:
        numbers = _by_text(table, column, whole_number, "the number of a period")
        periods = numbers - min(numbers.min(), 1)
        if "minute" not in by_word:
            return replace(times, minutes=_period_starts(table, column, times.days, periods, PERIODS[word], zone))
        minutes = _by_text(table, by_word["minute"], whole_number, "a number of minutes")
        # Quarters are numbered, and minutes that run to 60 are the ends of their steps.
        minutes = (minutes - 1) * 15 if minutes.max() == 4 else minutes - minutes.min() * (minutes.max() == 60)
        return replace(times, minutes=periods * 60 + minutes)
    if word == "utc":
        return replace(times, offsets=times.clock - read_dates(table, column, recipe.date_order).clock)
    if word == "zone":
        return replace(
            times, offsets=60 * _by_text(table, column, lambda text: OFFSET_HOURS.get(text.lower()), "a zone")
        )
    if word == MIDNIGHT_LAST:
        return replace(times, minutes=np.where(minutes_before_midnight(times) > 0, MINUTES_A_DAY, times.minutes))
    if word in PERIODS_ACROSS:
        columns = tuple(table.lettered(recipe.column))
        day = by_headers(table, columns) or DayColumns(columns, PERIODS_ACROSS[word])
        return _of_periods_across(table, times.days, day, zone)
    return _of_dates_across(table, times, recipe) if word == DATES_ACROSS else times


def _by_text(table: SeriesTable, column: int, read: Callable[[str], int | None], what: str) -> Ints:
    texts, codes = table.coded(column)
    if None in (numbers := list(map(read, texts))):
        cell = table.grid.cell(table.rows[int((codes[table.rows] == numbers.index(None)).argmax())], column)
        raise SeriesError(cell.source, f'"{cell.text}" is not {what}.')
    return np.array(numbers)[codes[table.rows]]


def _minute_of(text: str) -> int | None:
    """Excel holds a time as a share of the day."""
    return minute_of_day(float(text) if re.fullmatch(r"0(?:\.[0-9]+)?|1", text) else text)


def whole_number(text: str) -> int | None:
    """A small whole number, as in 7 or H07, or the number of a month."""
    digits = text.removesuffix(".0").lstrip("Hh")
    return int(digits) if digits.isascii() and digits.isdecimal() and len(digits) < 5 else MONTHS.get(plain(text))


def figures_in(table: SeriesTable, column: int) -> Floats:
    return bare_numbers(table.values(column), "," if decimal_mark(table.some_texts(column)) == "," else ".")


def _needed(table: SeriesTable, column: int) -> Floats:
    if np.isnan(figures := figures_in(table, column)).any():
        raise SeriesError(table.where(int(np.isnan(figures).argmax()), column), "This row needs its time.")
    return figures


def days_of_parts(table: SeriesTable, by_word: Mapping[str, int]) -> Ints:
    """With no month, the days are those of the year. With no year, they are of NO_YEAR."""
    parts = {
        word: _by_text(table, by_word[word], whole_number, f"a {word}")
        for word in ("year", "month", "day")
        if word in by_word
    }
    # A year of numbered days has its 60th in March, unless it has 366.
    usual_year = NO_YEAR if "month" in parts or parts["day"].max() == 366 else NO_YEAR - 1
    days = days_of(parts.get("year", usual_year), parts.get("month", 1), parts["day"])
    if "month" in parts and (wrong := np.flatnonzero(calendar_of(days)[1] != parts["month"])).size:
        raise SeriesError(table.where(wrong[0], by_word["day"]), f"This month has no day {parts['day'][wrong[0]]}.")
    return days


def date_column(table: SeriesTable, column: int, carries_down: bool = False) -> DateColumn:
    """Where most rows have no date, the last one above may be carried down."""
    values = table.values(column)
    if carries_down := carries_down and values.count(None) > len(values) / 2:
        last: Value = None
        values = [last := last if value is None else value for value in values]
    return table.once(("dates", column, carries_down), lambda: DateColumn(values, lambda at: table.where(at, column)))


def read_dates(table: SeriesTable, column: int, order: DateOrder | None, carries_down: bool = False) -> Times:
    dates = date_column(table, column, carries_down)
    return Times(np.array(table.rows), dates.days(order), dates.minutes, dates.offsets)


def minutes_before_midnight(times: Times) -> Ints:
    """For each time of 00:00, the time that comes just before it in the file under the same date. Otherwise 0."""
    assert times.days is not None
    changes = np.diff(times.clock)
    way = -1 if np.count_nonzero(changes < 0) > np.count_nonzero(changes > 0) else 1
    days, minutes, clock = times.days[::way], times.minutes[::way], times.clock[::way]
    is_new = np.diff(clock, prepend=clock[0]) != 0
    before = (np.maximum.accumulate(np.arange(len(clock)) * is_new) - 1).clip(0)
    return np.where((minutes == 0) & (days[before] == days), minutes[before], 0)[::way]


def _period_starts(table: SeriesTable, column: int, days: Ints, periods: Ints, a_day: int, zone: str | None) -> Ints:
    if (clock := clock_of_periods(days, periods, MINUTES_A_DAY // a_day, zone)) is None:
        date = days[periods.argmax()].astype("datetime64[D]")
        raise SeriesError(
            table.source(column), f"{date} has more than {a_day} periods, which no clock change explains."
        )
    return clock - days * MINUTES_A_DAY


def _of_periods_across(table: SeriesTable, days: Ints, day: DayColumns, zone: str | None) -> Times:
    if len(day.columns) < day.a_day:
        raise SeriesError(Source(table.grid.name), f"The date format needs {day.a_day} value columns, such as C:Z.")
    places = [
        (position, row, period)
        for position, row in enumerate(table.rows)
        for period in range(periods_in(table, row, day, int(days[position]), zone))
        if table.grid.value(row, day.columns[period]) is not None
    ]
    positions, rows, periods = np.array(places or [(0, table.rows[0], 0)]).T
    if day.periods:
        minutes = np.array(day.periods)[periods] * (MINUTES_A_DAY // day.a_day)
    else:
        minutes = _period_starts(table, table.anchor, days[positions], periods, day.a_day, zone)
    return Times(rows, days[positions], minutes, columns=np.array(day.columns)[periods])


def dated_headers(table: SeriesTable) -> list[int]:
    return [
        each for each in table.kinds if table.header_rows and kind_at(table.grid, table.header_row, each) is Kind.DATE
    ]


def dates_across(table: SeriesTable, columns: Sequence[int]) -> DateColumn:
    headers = [table.header_cell(column) for column in columns]
    return DateColumn([cell.value for cell in headers], lambda at: headers[at].source)


def _of_dates_across(table: SeriesTable, of_day: Times, recipe: Recipe) -> Times:
    if not (columns := sorted(set(dated_headers(table)) & set(table.lettered(recipe.column)))):
        raise SeriesError(Source(table.grid.name), "No value column is headed by a date.")
    days, count = dates_across(table, columns).days(recipe.date_order), len(of_day.rows)
    rows, minutes = (np.tile(each, len(columns)) for each in (of_day.rows, of_day.minutes))
    return Times(rows, np.repeat(days, count), minutes, columns=np.repeat(columns, count))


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
    used = [any(is_not_zero(table.grid.value(row, column)) for column in columns) for row in table.rows]
    return sum(used) <= max(1, len(used) / 7)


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
    if any(map(is_not_zero, values[day.a_day :])):
        return len(day.columns)
    short_day = day.a_day - an_hour
    ends_in_padding = not any(map(is_not_zero, values[short_day:])) and is_not_zero(values[short_day - 1])
    return short_day if ends_in_padding and is_a_short_day(date, zone) else day.a_day
