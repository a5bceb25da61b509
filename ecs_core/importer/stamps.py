"""When each row of a table begins, from whichever columns show it. Headers are only hints."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ecs_core.case.problems import Source, plain
from ecs_core.case.timeline import Flags, Ints
from ecs_core.cells.grid import Value, column_letters, text_of
from ecs_core.importer.calendar_parts import days_of_parts, whole_numbers
from ecs_core.importer.contents import Kind
from ecs_core.importer.dates import (
    MINUTES_A_DAY,
    OFFSET_HOURS,
    DateError,
    DateOrderError,
    Moments,
    offset_minutes,
    read_moment,
    read_moments,
)
from ecs_core.importer.layout import SeriesTable, says_when
from ecs_core.importer.recipe import DateOrder, Recipe, SeriesError, TimesAre, ask
from ecs_core.importer.times_of_day import find_times_of_day, says_end
from ecs_core.importer.units import bracketed, is_a_quantity

UTC = re.compile(r"(?:UTC|GMT)(?!/)\s*([+-]\d\d?(?::?\d\d)?)?", re.IGNORECASE)
_CENTRAL_EUROPE = re.compile(r"CET|MEZ")
_LOCAL = re.compile("local|lokal|orts", re.IGNORECASE)
_ROWS_TO_JUDGE_BY = 300
_LEAST_REGULAR_SHARE = 0.7


@dataclass(frozen=True)
class Times:
    """For each value: its row, its date in days since 1970, the minutes since that began, and any offset from UTC.

    With no `days`, the table has no dates, and the values are only in order.
    """

    rows: Ints
    days: Ints | None
    minutes: Ints
    # The times were read from the `used` columns. The `spare` ones only say the same again.
    used: tuple[int, ...] = ()
    spare: tuple[int, ...] = ()
    offsets: Ints | None = None
    are_ends: bool = False
    # This is the zone that the user names, or else that the file's words suggest.
    zone: str | None = None
    # Where a row or a column holds a whole day, this has the column of each value.
    columns: Ints | None = None

    @property
    def clock(self) -> Ints:
        """What the clock showed, in minutes since 1970."""
        return self.minutes if self.days is None else self.days * MINUTES_A_DAY + self.minutes

    def only(self, chosen: Flags | Ints) -> Times:
        arrays = {name: getattr(self, name) for name in ("rows", "days", "minutes", "offsets", "columns")}
        return replace(self, **{name: values[chosen] for name, values in arrays.items() if values is not None})


def possible_time_columns(table: SeriesTable, recipe: Recipe, of_values: Collection[int]) -> list[int]:
    """The columns that may hold the time: those that the user names, or else all that are not known to hold values."""
    if recipe.time_columns is None:
        units = {column: (*bracketed(title.own), title.unit) for column, title in table.titles.items()}
        free = [column for column in table.kinds if column not in of_values and table.kinds[column] is not Kind.BLANK]
        return [
            each for each in free if table.kinds[each] is not Kind.NUMBER or not any(map(is_a_quantity, units[each]))
        ]
    by_name = {plain(title.own): column for column, title in table.titles.items()}
    by_name |= {column_letters(column).lower(): column for column in table.kinds}
    asked = [plain(each) for each in re.split("[,+]", recipe.time_columns) if plain(each) not in ("", "none")]
    if strange := next((each for each in asked if each not in by_name), None):
        raise SeriesError(Source(table.grid.name), f'There is no column "{strange}" to take the times from.')
    return [by_name[each] for each in asked]


def read_times(table: SeriesTable, columns: Sequence[int], recipe: Recipe, zone: str | None) -> Times:
    rows, dated = np.array(table.rows), date_columns(table, columns, is_asked=recipe.time_columns is not None)
    others = [column for column in columns if column not in dated]
    days, minutes, offsets = read_dates(table, dated[0], recipe) if dated else (None, 0 * rows, None)
    used, are_ends = dated[:1], bool(dated) and says_end(table.titles[dated[0]].own) and bool(minutes.any())
    if not minutes.any():
        numbers = whole_numbers(table, others)
        if days is None and (parts := days_of_parts(table, numbers)):
            days, used = parts
        others = [column for column in others if column not in used]
        if days is not None and (found := find_times_of_day(table, others, numbers, days, zone)):
            minutes, used, are_ends = found.minutes, [*used, *found.columns], found.are_ends
        elif days is not None and dated and (blank := _first_blank(table, dated[0])) is not None:
            raise SeriesError(table.where(blank, dated[0]), "This row needs a date and time such as 2025-01-31 16:00.")
    # A day that runs to 24:00, and has no 00:00, is stamped at the end of each step.
    are_ends |= bool(minutes.max() == MINUTES_A_DAY and minutes.min() > 0)
    spare = [
        column
        for column, title in table.titles.items()
        if column not in used
        if column in dated
        or table.kinds[column] in (Kind.DATE, Kind.CLOCK)
        or (days is not None and says_when(title.own))
    ]
    times = Times(rows, days, minutes, tuple(used), tuple(spare), offsets, are_ends)
    return with_clock_stated(table, _with_second_clock(table, times, dated, recipe), recipe)


def date_columns(table: SeriesTable, columns: Sequence[int], is_asked: bool = False) -> list[int]:
    """The columns of dates, best first.

    The best is regular, has the time of day, and gives the start of each step in local time.
    """
    found = [column for column in columns if table.kinds[column] is Kind.DATE]
    found = found or [column for column in columns if _holds_counted_dates(table, column, is_asked)]
    if len(found) < 2:
        return found
    clocks = {column: _first_clocks(table, column) for column in found}
    is_local = {column: bool(_LOCAL.search(str(table.titles[column]))) for column in found}

    def unfitness(column: int) -> tuple[float, ...]:
        title, clock = str(table.titles[column]), clocks[column]
        is_date_alone = not (clock % MINUTES_A_DAY).any()
        is_utc = bool(UTC.search(title)) or (any(is_local.values()) and not is_local[column])
        # Of a start and an end that no header tells apart, the start is the earlier.
        return not _is_regular(clock), is_date_alone, says_end(title), is_utc, clock[0] if len(clock) else np.inf

    return sorted(found, key=unfitness)


def _first_clocks(table: SeriesTable, column: int) -> Ints:
    """The clock times of a column's first rows, in whichever order of day and month fits more of them."""
    moments = [read_moment(table.grid.value(row, column)) for row in table.rows[:_ROWS_TO_JUDGE_BY]]
    readings = (
        [day * MINUTES_A_DAY + each.minute for each in moments if each and (day := each[order]) is not None]
        for order in (0, 1)
    )
    return np.array(max(readings, key=len), dtype=np.int64)


def _is_regular(clock: Ints) -> bool:
    steps = np.diff(np.unique(clock))
    if not len(steps):
        return False
    usual = np.median(steps)
    return bool(usual <= MINUTES_A_DAY and (np.abs(steps - usual) <= usual / 20).mean() >= _LEAST_REGULAR_SHARE)


def _holds_counted_dates(table: SeriesTable, column: int, is_asked: bool) -> bool:
    """Whether a column's numbers are dates, such as 2025013116, Excel's days or Unix seconds.

    A meter's readings may look the same, but are not regular.
    """
    texts = table.some_texts(column, 20)
    if table.kinds[column] is not Kind.NUMBER or not texts or not all(map(read_moment, texts)):
        return False
    is_named = is_asked or says_when(table.titles[column].own)
    if all(text.isdecimal() and len(text) == 5 for text in texts) and not is_named:
        return False
    clock = _first_clocks(table, column)
    is_a_compact_date = all(text.isdecimal() and len(text) == 8 for text in texts)
    return _is_regular(clock) or (
        is_named and (is_a_compact_date or is_asked or int(np.ptp(clock)) < 400 * MINUTES_A_DAY)
    )


def read_dates(table: SeriesTable, column: int, recipe: Recipe) -> Moments:
    """Read a column of dates. Where most rows have none, each takes the last date above it."""
    values = table.values(column)
    if values.count(None) > len(values) / 2:
        last: Value = None
        values = [last := last if value is None else value for value in values]
    is_day_first = None if recipe.date_order is None else recipe.date_order is DateOrder.DAY_FIRST
    title = table.titles[column]
    try:
        return read_moments(values, f"{title} {title.unit}", is_day_first)
    except DateOrderError as error:
        more = 'Or head the column "Time [dd/mm/yyyy]" or "Time [mm/dd/yyyy]".'
        raise ask(table.where(error.position, column), str(error), "date_order", list(DateOrder), more) from None
    except DateError as error:
        raise SeriesError(table.where(error.position, column), str(error)) from None


def _first_blank(table: SeriesTable, column: int) -> int | None:
    return next((position for position, value in enumerate(table.values(column)) if value is None), None)


def _with_second_clock(table: SeriesTable, times: Times, dated: Sequence[int], recipe: Recipe) -> Times:
    """A column in UTC beside one in local time gives each row's offset."""
    if times.offsets is not None or len(dated) < 2 or times.used != (dated[0],):
        return times
    own = str(table.titles[dated[0]])
    if UTC.search(own):
        return times
    for column in dated[1:]:
        title = str(table.titles[column])
        is_utc = UTC.search(title) or (_LOCAL.search(own) and not _LOCAL.search(title))
        if is_utc and says_end(title) == says_end(own) and _is_regular(_first_clocks(table, column)):
            utc = read_dates(table, column, recipe)
            offsets = times.clock - utc.days * MINUTES_A_DAY - utc.minutes
            if np.abs(offsets).max() <= 14 * 60:
                spare = tuple(each for each in times.spare if each != column)
                return replace(times, offsets=offsets, used=(*times.used, column), spare=spare)
    return times


def with_clock_stated(table: SeriesTable, times: Times, recipe: Recipe) -> Times:
    """The user's word on the zone and on the ends of steps comes first, and then the file's."""
    if recipe.times_are is not None:
        times = replace(times, are_ends=recipe.times_are is TimesAre.ENDS)
    if times.offsets is not None and recipe.zone is None:
        return times
    zone = recipe.zone or _zone_in_words(table, times)
    if zone and (fixed := UTC.fullmatch(zone.strip())):
        return replace(times, offsets=np.full(len(times.rows), offset_minutes("utc", fixed[1])), zone=zone)
    if zone is None and times.columns is None and (column := _zone_column(table)) is not None:
        offsets = np.array([60 * OFFSET_HOURS[text.lower()] for text in table.texts(column)])
        return replace(times, offsets=offsets, used=(*times.used, column))
    return replace(times, offsets=None, zone=zone)


def _zone_in_words(table: SeriesTable, times: Times) -> str | None:
    """The zone in a header such as "Time (UTC+1)", or in the lines that weather services put above the table."""
    for title in (table.titles[column] for column in times.used):
        if match := UTC.search(f"{title} {title.unit}"):
            return match[0].strip()
        if _CENTRAL_EUROPE.search(f"{title} {title.unit}"):
            return "Europe/Berlin"
        said = re.compile(rf"\b{re.escape(title.own)} in (UTC)\b")
        if any(said.search(line) for line in table.lines_outside):
            return "UTC"
    for row, values in enumerate(table.grid.rows[: max(table.header_row, 0)]):
        if "utc_offset_seconds" in values:
            seconds = text_of(table.grid.value(row + 1, values.index("utc_offset_seconds")))
            if re.fullmatch(r"-?[0-9]{1,5}", seconds):
                hours, minutes = divmod(abs(int(seconds)) // 60, 60)
                return f"UTC{'-' if int(seconds) < 0 else '+'}{hours:02}:{minutes:02}"
    return table.known.zone if table.known else None


def _zone_column(table: SeriesTable) -> int | None:
    """The column that names each row's zone. "CET" all year means the clock of Central Europe, and gives no offset."""
    for column in (each for each, kind in table.kinds.items() if kind is Kind.TEXT):
        if {text.lower() for text in table.some_texts(column, 20)} <= OFFSET_HOURS.keys() - {"z"}:
            names = {text.lower() for text in table.texts(column)}
            if names <= OFFSET_HOURS.keys() and (len(names) > 1 or names == {"utc"}):
                return column
    return None
