"""Finds the columns of whole numbers that count years, months, days, hours and minutes, by how they change."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ecs_core.case.timeline import Ints
from ecs_core.importer.contents import Kind
from ecs_core.importer.table import SeriesTable, bare
from ecs_core.importer.times import PERIODS, whole_number

# A header decides only where a column does not change enough to show what it is.
HINTS = {
    "year": {"year", "yr", "yyyy", "jahr", "ar", "aar", "annee", "ano", "anno", "jaar", "vuosi", "rok"},
    "month": {"month", "mo", "mm", "mon", "monat", "maned", "manad", "mois", "mes", "mese", "maand", "kk"},
    "day": {"day", "dd", "dy", "doy", "dayofyear", "dayofmonth", "tag", "dag", "jour", "dia", "giorno", "pv"},
    "hour": {"hour", "hours", "hr", "hh", "h", "he", "hourending", "stunde", "timme", "heure", "hora", "ora", "uur"},
}
_MOST_COLUMNS = 16
_LEAST_REGULAR_SHARE = 0.9


def whole_numbers(table: SeriesTable, columns: Sequence[int]) -> dict[int, Ints]:
    """The numbers of each column that holds nothing but small whole numbers, or the names of months."""
    found = {}
    for column in (each for each in columns[:_MOST_COLUMNS] if table.kinds[each] in (Kind.NUMBER, Kind.TEXT)):
        if None not in map(whole_number, table.some_texts(column, 20)):
            texts, codes = table.coded(column)
            if None not in (numbers := list(map(whole_number, texts))):
                found[column] = np.array(numbers)[codes[table.rows]]
    return found


def is_hinted(table: SeriesTable, column: int, part: str) -> bool:
    return bare(table.titles[column].own) in HINTS[part]


def counts(numbers: Ints) -> bool:
    """Whether the numbers count up by one, or down in a table with its newest row first, until they begin again."""
    changes = np.diff(numbers)
    changes = changes[changes != 0]
    by_one = max(np.count_nonzero(changes == 1), np.count_nonzero(changes == -1))
    is_a_fresh_start = np.abs(changes) > max(np.ptp(numbers) / 2, 1)
    return bool(by_one > 0 and by_one + np.count_nonzero(is_a_fresh_start) >= _LEAST_REGULAR_SHARE * len(changes))


def periods_a_day(numbers: Ints) -> int | None:
    """The usual number of periods in a day, if the numbers run through them. A day may be an hour longer or shorter."""
    count = int(numbers.max()) - min(int(numbers.min()), 1) + 1
    a_day = next((each for each in PERIODS.values() if abs(count - each) <= each // 24), None)
    return a_day if a_day and len(np.unique(numbers)) >= 0.9 * count else None


def date_parts(table: SeriesTable, numbers: Mapping[int, Ints]) -> dict[str, int]:
    """The columns of the year, the month and the day. With no month, the day is that of the year."""
    day = _day_column(table, numbers)
    if day is None:
        return {}
    others = {column: values for column, values in numbers.items() if column != day}
    changes_day = np.diff(numbers[day]) != 0
    slower = {column: values for column, values in others.items() if not np.diff(values)[~changes_day].any()}
    year = next((column for column, values in slower.items() if 1900 <= values.min() <= values.max() < 2200), None)
    month = _month_column(table, slower, day, numbers[day]) if numbers[day].max() <= 31 else None
    is_of_a_year = year is not None or is_hinted(table, day, "day") or not changes_day.all()
    parts = {word: column for word, column in (("year", year), ("month", month), ("day", day)) if column is not None}
    return parts if month is not None or is_of_a_year else {}


def _day_column(table: SeriesTable, numbers: Mapping[int, Ints]) -> int | None:
    def is_hour(column: int) -> bool:
        begins_again = (np.abs(np.diff(numbers[column])) > 12).any()
        return is_hinted(table, column, "hour") or bool(begins_again and periods_a_day(numbers[column]))

    possible = [
        column
        for column, values in numbers.items()
        if 1 <= values.min() <= values.max() <= 366 and not is_hour(column) and not is_hinted(table, column, "month")
        if counts(values) or is_hinted(table, column, "day")
    ]
    # An hour of the year changes as fast as an hour of the day beside it, and so is no day.
    fastest = min((np.count_nonzero(np.diff(numbers[each])) for each in numbers if is_hour(each)), default=0)
    possible = [each for each in possible if np.count_nonzero(np.diff(numbers[each])) < fastest] or possible
    most_changes = max((np.count_nonzero(np.diff(numbers[column])) for column in possible), default=0)

    def unlikeness(column: int) -> tuple[bool, ...]:
        """Rank a column as the day, with the likeliest lowest.

        A month changes less often, a day of the week ends at 7, and a day of the year is the second choice.
        """
        values = numbers[column]
        changes_seldom = np.count_nonzero(np.diff(values)) < most_changes / 2
        return not is_hinted(table, column, "day"), bool(changes_seldom), values.max() <= 7, values.max() > 31

    return min(possible, key=unlikeness, default=None)


def _month_column(table: SeriesTable, slower: Mapping[int, Ints], day: int, days: Ints) -> int | None:
    begins_month = np.abs(np.diff(days)) > 20
    possible = [
        column
        for column, values in slower.items()
        if 1 <= values.min() <= values.max() <= 12
        if np.diff(values)[begins_month].all() and np.count_nonzero(np.diff(values)) <= 2 * begins_month.sum()
    ]
    hinted = [column for column in slower if is_hinted(table, column, "month") and slower[column].max() <= 12]
    return next(iter(hinted or [each for each in possible if begins_month.any() or abs(each - day) == 1]), None)
