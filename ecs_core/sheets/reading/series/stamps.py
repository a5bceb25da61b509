"""When each row of a table begins, from whichever columns say so."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ecs_core.case.problems import Source
from ecs_core.case.timeline import Ints
from ecs_core.sheets.grid import Cell, Value, text_of
from ecs_core.sheets.reading.series.clocks import clock_of_periods
from ecs_core.sheets.reading.series.dates import (
    MINUTES_A_DAY,
    DateError,
    Moments,
    offset_minutes,
    read_moment,
    read_moments,
)
from ecs_core.sheets.reading.series.layout import SeriesTable, bare
from ecs_core.sheets.reading.times import read_clock

PERIODS_A_DAY = (24, 48, 96)
_END = re.compile("^(?:to|bis|end)|(?:to|bis|end|ending)(?:utc|gmt|local)?$")
_UTC = re.compile(r"(?:UTC|GMT)(?!/)\s*([+-]\d\d?(?::?\d\d)?)?", re.IGNORECASE)


class SeriesError(ValueError):
    """A series that cannot be used. The message says why."""

    def __init__(self, source: Source, message: str) -> None:
        super().__init__(message)
        self.source = source


@dataclass(frozen=True)
class Times:
    """For each value: its row, what the clock showed in minutes since 1970, and any minutes ahead of UTC."""

    rows: Ints
    clock: Ints
    offsets: Ints | None = None
    are_ends: bool = False
    # Where a row holds a whole day: the column of each value.
    columns: Ints | None = None


def read_times(table: SeriesTable, zone: str | None) -> Times:
    # The start is preferred to the end, and local time to UTC.
    when = sorted(table.when, key=lambda cell: (_is_end(cell), bool(_UTC.search(cell.text))))
    dated = [cell for cell in when if read_moment(table.grid.value(table.rows[0], cell.column))]
    date = dated[0] if dated else table.time
    days, minutes, offsets = read_dates(table, date, in_parts=not dated)
    clock, stamp = days * MINUTES_A_DAY + minutes, date
    if not minutes.any() and (time := _time_of_day(table, [cell for cell in when if cell not in dated])):
        if (periods := _whole_numbers(table, time)) is not None:
            clock = _by_periods(table, time, days, periods, zone)
            return Times(np.array(table.rows), clock, _stated_offsets(table, [date, time]))
        minutes, stamp = _minutes(table, time), time
        clock = clock + minutes
    if offsets is None:
        offsets = _stated_offsets(table, [date, stamp])
    in_utc = [cell for cell in dated[1:] if _UTC.search(cell.text) and _is_end(cell) == _is_end(date)]
    if offsets is None and in_utc and stamp is date:
        utc = read_dates(table, in_utc[0])
        offsets = clock - utc.days * MINUTES_A_DAY - utc.minutes
    # A day that runs to 24:00, and has no 00:00, is stamped at the end of each step.
    are_ends = _is_end(stamp) or (minutes.max() == MINUTES_A_DAY and minutes.min() > 0)
    return Times(np.array(table.rows), clock, offsets, bool(are_ends))


def read_dates(table: SeriesTable, header: Cell, in_parts: bool = False) -> Moments:
    values = _values(table, header)
    parts = [cell for label in ("Year", "Month", "Day") if in_parts and (cell := table.header(label))]
    if len(parts) == 3:
        values = ["-".join(map(text_of, each)) for each in zip(*(_values(table, part) for part in parts), strict=True)]
    try:
        return read_moments(values, table.title(header))
    except DateError as error:
        raise SeriesError(_where(table, header, error.position), str(error)) from None


def period_starts(days: Ints, periods: Ints, a_day: int, zone: str | None, source: Source) -> Ints:
    clock = clock_of_periods(days, periods, MINUTES_A_DAY // a_day, zone)
    if clock is None:
        date = days[periods.argmax()].astype("datetime64[D]")
        raise SeriesError(source, f"{date} has more than {a_day} periods, which no clock change explains.")
    return clock


def _is_end(header: Cell) -> bool:
    return bool(_END.search(bare(header.text)))


def _values(table: SeriesTable, header: Cell) -> list[Value]:
    return [table.grid.value(row, header.column) for row in table.rows]


def _where(table: SeriesTable, header: Cell, position: int) -> Source:
    return table.grid.cell(table.rows[position], header.column).source


def _time_of_day(table: SeriesTable, headers: Sequence[Cell]) -> Cell | None:
    others = [cell for cell in headers if bare(cell.text) not in ("year", "month", "day", "minute")]
    return next((cell for cell in others if not table.grid.cell(table.rows[0], cell.column).is_blank), None)


def _whole_numbers(table: SeriesTable, header: Cell) -> Ints | None:
    texts = [text_of(value) for value in _values(table, header)]
    are_counts = all(text.isdecimal() and len(text) < 4 and int(text) <= 100 for text in texts)
    return np.array(texts).astype(np.int64) if are_counts else None


def _by_periods(table: SeriesTable, header: Cell, days: Ints, numbers: Ints, zone: str | None) -> Ints:
    """Hours or settlement periods, which count from 0 or from 1."""
    if (minute := table.header("Minute")) and (minutes := _whole_numbers(table, minute)) is not None:
        first = int(numbers.min() == 1 and numbers.max() == 24)
        return days * MINUTES_A_DAY + (numbers - first) * 60 + minutes
    periods = numbers - min(numbers.min(), 1)
    count = int(periods.max()) + 1
    a_day = next((each for each in PERIODS_A_DAY if abs(count - each) <= each // 24), None)
    if a_day is None and bare(header.text) == "hour" and count < 24 and not numbers.min():
        a_day = 24
    if a_day is None:
        raise SeriesError(header.source, f"This counts {count} periods a day. A day has 24, 48 or 96.")
    return period_starts(days, periods, a_day, zone, header.source)


def _minutes(table: SeriesTable, header: Cell) -> Ints:
    values = _values(table, header)
    minutes = {value: minute_of_day(value) for value in set(values)}
    for position, value in enumerate(values):
        if minutes[value] is None:
            raise SeriesError(_where(table, header, position), f'"{text_of(value)}" is not a time such as 16:30.')
    return np.array([minutes[value] for value in values])


def minute_of_day(value: Value) -> int | None:
    """From Excel's share of a day, or a text. Of a span such as 16:00-16:30, its start."""
    if isinstance(value, float) and 0 <= value <= 1:
        return round(value * MINUTES_A_DAY)
    hours = read_clock(re.split("[-\u2013]", text_of(value))[0])
    return None if hours is None else round(hours * 60)


def _stated_offsets(table: SeriesTable, headers: Sequence[Cell]) -> Ints | None:
    """From a header such as "Time (UTC+1)", or from the lines that weather services put above the table."""
    for header in headers:
        if match := _UTC.search(table.title(header)):
            return np.full(len(table.rows), offset_minutes("utc", match[1]))
    for row, values in enumerate(table.grid.rows[: max(table.header_row, 0)]):
        if "utc_offset_seconds" in values:
            seconds = table.grid.cell(row + 1, values.index("utc_offset_seconds")).text
            return np.full(len(table.rows), int(seconds) // 60) if re.fullmatch(r"-?\d+", seconds) else None
    return None
