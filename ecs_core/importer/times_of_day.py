"""The time of day of each row, where its date has none: from a clock, an hour, or the number of a period."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ecs_core.case.timeline import Ints
from ecs_core.cells.grid import text_of
from ecs_core.importer.calendar_parts import counts, is_hinted, periods_a_day
from ecs_core.importer.clocks import clock_of_periods
from ecs_core.importer.contents import Kind
from ecs_core.importer.dates import MINUTES_A_DAY, minute_of_day
from ecs_core.importer.layout import SeriesTable, says_when
from ecs_core.importer.recipe import SeriesError

_END = re.compile(
    "(?:time|date|period|hour|interval|datum|zeit)?(?:to|until|bis|end|ende|ending|til|till|tot|fin|slut|hasta)"
    "(?:time|date|datum|zeit|tid|dato|utc|gmt|local)?"
)


@dataclass(frozen=True)
class TimesOfDay:
    """Minutes since the row's date began. A numbered period is given by its start."""

    minutes: Ints
    columns: tuple[int, ...]
    are_ends: bool = False


def says_end(header: str) -> bool:
    """Whether a header has a word for an end, as "Til_dato" and "PeriodEnd" do. Words in brackets do not count."""
    words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+", re.sub(r"[(\[].*?[)\]]", "", header[:200]))
    return any(_END.fullmatch(word.lower()) for word in words)


def find_times_of_day(
    table: SeriesTable, columns: Sequence[int], numbers: Mapping[int, Ints], days: Ints, zone: str | None
) -> TimesOfDay | None:
    clocks = [column for column in columns if table.kinds[column] is Kind.CLOCK]
    if clocks:
        # A column that never changes is the length of a step.
        column = min(clocks, key=lambda c: (len(set(table.some_texts(c))) < 2, says_end(table.titles[c].own)))
        return _of_clock(table, column, days)
    if len(np.unique(days)) == len(days):
        return None
    by_hint = sorted(
        columns, key=lambda each: not (says_when(table.titles[each].own) or is_hinted(table, each, "hour"))
    )
    for column in by_hint:
        if column in numbers and (found := _of_periods(table, column, numbers, days, zone)):
            return found
        if table.kinds[column] is Kind.NUMBER and (found := _of_figures(table, column, days)):
            return found
    return None


def _of_clock(table: SeriesTable, column: int, days: Ints) -> TimesOfDay:
    values = table.values(column)
    by_value = {value: minute_of_day(value) for value in set(values)}
    for position, value in enumerate(values):
        if by_value[value] is None:
            raise SeriesError(table.where(position, column), f'"{text_of(value)}" is not a time such as 16:30.')
    minutes = np.array([by_value[value] for value in values])
    # A day that goes on from its last hour to 00:00, under the same date, means 24:00.
    minutes[1:][(minutes[1:] == 0) & (minutes[:-1] >= 23 * 60) & (np.diff(days) == 0)] = MINUTES_A_DAY
    is_a_span = bool(re.search("[0-9].*[-\u2013].*[0-9]", text_of(values[0])))
    return TimesOfDay(minutes, (column,), says_end(table.titles[column].own) and not is_a_span)


def _of_periods(
    table: SeriesTable, column: int, numbers: Mapping[int, Ints], days: Ints, zone: str | None
) -> TimesOfDay | None:
    """Read the times from numbered hours or settlement periods, which count from 0 or from 1."""
    own, is_hour = numbers[column], is_hinted(table, column, "hour")
    is_named = is_hour or says_when(table.titles[column].own)
    if not (counts(own) or (is_named and np.ptp(own))):
        return None
    a_day = periods_a_day(own) or (24 if is_hour and own.max() < 24 and not own.min() else None)
    if a_day is None:
        if is_named and own.max() <= 300 and counts(own):
            count = own.max() - min(own.min(), 1) + 1
            raise SeriesError(
                table.header_cell(column).source, f"This counts {count} periods a day. A day has 24, 48 or 96."
            )
        return None
    periods = own - min(own.min(), 1)
    if a_day == 24 and (minute := _minute_column(numbers, column)) is not None:
        # Minutes that run to 60 are the ends of their steps, and quarters are numbered.
        minutes = numbers[minute]
        if minutes.max() == 4:
            within = (minutes - 1) * 15
        elif minutes.max() == 60:
            within = minutes - minutes.min()
        else:
            within = minutes
        return TimesOfDay(periods * 60 + within, (column, minute))
    return TimesOfDay(period_starts(table, column, days, periods, a_day, zone) - days * MINUTES_A_DAY, (column,))


def _minute_column(numbers: Mapping[int, Ints], hour: int) -> int | None:
    """The column of minutes or quarters, which lies beside that of the hour and goes evenly round each hour."""
    for column in (each for each in (hour + 1, hour - 1) if each in numbers):
        distinct = np.unique(numbers[column])
        goes_round = len(distinct) > 1 and (np.diff(distinct) * len(distinct) == 60).all() and distinct[-1] <= 60
        is_quicker = np.count_nonzero(np.diff(numbers[column])) > np.count_nonzero(np.diff(numbers[hour]))
        if is_quicker and (goes_round or (distinct.tolist() == [1, 2, 3, 4] and counts(numbers[column]))):
            return column
    return None


def period_starts(table: SeriesTable, column: int, days: Ints, periods: Ints, a_day: int, zone: str | None) -> Ints:
    clock = clock_of_periods(days, periods, MINUTES_A_DAY // a_day, zone)
    if clock is None:
        date = days[periods.argmax()].astype("datetime64[D]")
        raise SeriesError(
            table.source(column), f"{date} has more than {a_day} periods, which no clock change explains."
        )
    return clock


def _of_figures(table: SeriesTable, column: int, days: Ints) -> TimesOfDay | None:
    """Read times that look like numbers: 1630, 16.30, 16.5 or a share of the day. They must go evenly round the day."""
    try:
        figures = np.array([text.replace(",", ".") for text in table.texts(column)], dtype=float)
    except ValueError:
        return None
    if not np.isfinite(figures).all() or not 0 <= figures.min() <= figures.max() <= 2400:
        return None
    hundredths = np.round(figures * 100)
    readings = (figures // 100 * 60 + figures % 100, hundredths // 100 * 60 + hundredths % 100, figures * 60)
    for reading in (*readings, figures * MINUTES_A_DAY, figures):
        minutes = np.round(reading).astype(np.int64)
        distinct = np.unique(minutes)
        is_even = len(distinct) >= 4 and (np.diff(distinct) * len(distinct) == MINUTES_A_DAY).all()
        if is_even and distinct[-1] <= MINUTES_A_DAY and counts(np.searchsorted(distinct, minutes)):
            return TimesOfDay(minutes, (column,), says_end(table.titles[column].own))
    return None
