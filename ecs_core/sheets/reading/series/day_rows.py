"""A series with a row for each day, and a column for each hour, half hour or quarter hour."""

from __future__ import annotations

import re
from collections import Counter
from itertools import takewhile

import numpy as np

from ecs_core.sheets.grid import Cell
from ecs_core.sheets.reading.series.dates import MINUTES_A_DAY, read_moment
from ecs_core.sheets.reading.series.layout import SeriesTable
from ecs_core.sheets.reading.series.stamps import PERIODS_A_DAY, Times, minute_of_day, period_starts, read_dates

_NUMBERED = re.compile(r"(?:h|hh|hr|hour|p|sp|period|kwh)?[ _]?(\d{1,3})", re.IGNORECASE)
_ROWS_TO_JUDGE_BY = 50


def day_columns(table: SeriesTable) -> range | None:
    """The columns of an ordinary day, if the table has this form."""
    moments = [read_moment(table.grid.value(row, table.time.column)) for row in table.rows[:_ROWS_TO_JUDGE_BY]]
    if table.grid.width <= PERIODS_A_DAY[0] or any(moment and moment.minute for moment in moments):
        return None
    if not table.has_header:
        first = table.time.column + 1
        ((count, _),) = Counter(_run(table, row, first) for row in table.rows).most_common(1)
        return range(first, first + count) if count in PERIODS_A_DAY else None
    for first in range(table.time.column + 1, table.grid.width):
        for count in reversed(PERIODS_A_DAY):
            if _head_a_day([table.grid.cell(table.header_row, first + at) for at in range(count)]):
                return range(first, first + count)
    return None


def _run(table: SeriesTable, row: int, first: int) -> int:
    return len(list(takewhile(lambda value: value is not None, table.grid.rows[row][first:])))


def _head_a_day(headers: list[Cell]) -> bool:
    """Whether they count the periods, or give the start or the end of each."""
    count = len(headers)
    numbers = [int(match[1]) if (match := _NUMBERED.fullmatch(cell.text)) else None for cell in headers]
    minutes = [None if (minute := minute_of_day(cell.value)) is None else minute % MINUTES_A_DAY for cell in headers]
    return any(
        numbers == list(counted) or minutes == [at * MINUTES_A_DAY // count % MINUTES_A_DAY for at in counted]
        for counted in (range(count), range(1, count + 1))
    )


def read_day_rows(table: SeriesTable, columns: range, zone: str | None) -> Times:
    days, grid = read_dates(table, table.time).days, table.grid
    long_day = len(columns) * 25 // 24
    extra = grid.cell(table.header_row, columns.stop)
    may_be_long = not table.has_header or extra.is_blank or bool(_NUMBERED.fullmatch(extra.text))
    places = [
        (position, row, period)
        for position, row in enumerate(table.rows)
        for period in range(long_day if may_be_long and _run(table, row, columns[0]) == long_day else len(columns))
        if grid.value(row, columns[0] + period) is not None
    ]
    positions, rows, periods = np.array(places or [(0, table.rows[0], 0)]).T
    clock = period_starts(days[positions], periods, len(columns), zone, table.source(table.time))
    return Times(rows, clock, columns=columns[0] + periods)
