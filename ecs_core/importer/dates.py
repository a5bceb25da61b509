"""Dates and times, as people and programs spell them."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ecs_core.case.problems import Source, plain
from ecs_core.case.timeline import Ints
from ecs_core.cells.grid import Value, text_of
from ecs_core.cells.times import MINUTES_A_DAY, MONTH_NAMES, calendar_of, days_of, read_clock
from ecs_core.importer.recipe import DateOrder, SeriesError, ask
from ecs_core.importer.steps import usual_gap

_EPOCH = datetime.date(1970, 1, 1)
_EPOCH_IN_EXCEL = 25569
_MOST_OFFSET_MINUTES = 14 * 60
# A date with no year is given this one, which has a 29 February and is too early to be meant.
NO_YEAR = 1904
OFFSET_HOURS = {
    **{"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3},
    **{"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "aest": 10, "aedt": 11},
}
_MONTHS_ABROAD = (
    "janv janvier januari januar enero ene gennaio gen",
    "fevr fevrier fev februari februar febrero febbraio",
    "mars maart mrt marts marz mrz marzo",
    "avr avril abr abril aprile",
    "mai maj mei mayo mag maggio",
    "juin juni junio giu giugno",
    "juil juillet juli julio lug luglio",
    "aout augustus augusti ago agosto",
    "septembre septiembre set settembre",
    "okt oktober octobre octubre ott ottobre",
    "novembre noviembre",
    "dez dezember des desember decembre dic diciembre dicembre",
)
MONTHS = {
    **{name[:letters]: number for number, name in enumerate(MONTH_NAMES, 1) for letters in (3, 4, 9)},
    **{name: number for number, names in enumerate(_MONTHS_ABROAD, 1) for name in names.split()},
}
# These only find the clock in a stamp, and `read_clock` reads it. An hour may stand alone after a whole date.
_BEFORE_A_CLOCK = re.compile(r"(\D*\d.*?)(?:(?:(?<![a-z])T|[\s,_])+|\sat\s)(\d\d?[:.h]\d\d.*)", re.IGNORECASE)
_BEFORE_AN_HOUR = re.compile(r"(.{6,}?[0-9]{2})(?:T|\s+)([0-9]{1,2}(?![0-9]).*)", re.IGNORECASE)
_WITH_A_ZONE = re.compile(
    rf"(.*?)\s*\(?({'|'.join(OFFSET_HOURS)})?\)?\s*([+-]\d\d?(?::?\d\d)?)?\s*(?:\[[a-z_/]+\])?", re.IGNORECASE
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[T:_ ]?(\d\d)(\d\d)?(?:\d\d)?(Z?))?")
_SPAN = re.compile(r"(.*\s[0-9]{1,2}[:.][0-9]{2})[-\u2013]([0-9]{1,2}[:.][0-9]{2})")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_WEEK_DAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.IGNORECASE)


class Moment(NamedTuple):
    """A day since 1970, read day first and month first; minutes into it; and minutes ahead of UTC, if stated."""

    day_first: int | None
    month_first: int | None
    minute: int = 0
    offset: int | None = None


def is_written_date(value: Value) -> bool:
    """Whether a value is a date in text. Bare numbers do not count, since one alone cannot show that it is a date."""
    if not isinstance(value, str) or _NUMBER.fullmatch(value):
        return False
    span = _SPAN.fullmatch(value)
    return read_moment(span[1] if span else value) is not None


def minute_of_day(value: Value) -> int | None:
    """The minutes since midnight, from Excel's share of a day or from a text.

    A span such as 16:00-16:30 gives its start.
    """
    if isinstance(value, float) and 0 <= value <= 1:
        return round(value * MINUTES_A_DAY)
    hours = read_clock(re.split("[-\u2013]", text_of(value).strip("[]()'"))[0])
    return None if hours is None else round(hours * 60)


def read_moments(values: Sequence[Value]) -> list[Moment | None]:
    spans = [_SPAN.fullmatch(value) for value in values[:48] if isinstance(value, str)]
    # What follows the hyphen in 16:00-17:00 would otherwise be taken for an offset from UTC.
    if all(spans) and len({span[2] for span in spans if span}) > 2:
        values = [span[1] if isinstance(each, str) and (span := _SPAN.fullmatch(each)) else each for each in values]
    distinct = {value: read_moment(value) for value in set(values)}
    return [distinct[value] for value in values]


def read_moment(value: Value) -> Moment | None:
    """Read a date with any time of day. A span such as "2025-01-31 16:00 - 2025-01-31 17:00" gives its start."""
    if isinstance(value, float) and value < 1e7:
        return _counted(value)
    text = text_of(value).lstrip("'").replace("\xa0", " ").partition(" - ")[0]
    if compact := _COMPACT.fullmatch(text):
        year, month, day, hour, minute, zone = compact.groups()
        text = f"{year}-{month}-{day} {hour or '00'}:{minute or '00'}{zone or ''}"
    if _NUMBER.fullmatch(text):
        return _counted(float(text.replace(",", ".")))
    stamp = _BEFORE_A_CLOCK.fullmatch(text)
    if not stamp and (days := _days(text)) != (None, None):
        return Moment(*days)
    stamp = stamp or _BEFORE_AN_HOUR.fullmatch(text)
    if not stamp or (days := _days(stamp[1])) == (None, None) or (time := _time(stamp[2])) is None:
        return None
    return Moment(*days, *time)


@lru_cache(maxsize=4096)
def _time(text: str) -> tuple[int, int | None] | None:
    """The minutes since midnight, and those ahead of UTC."""
    if not (parts := _WITH_A_ZONE.fullmatch(text)) or (hours := read_clock(parts[1])) is None:
        return None
    offset = offset_minutes(parts[2], parts[3])
    return (round(hours * 60), offset) if abs(offset or 0) <= _MOST_OFFSET_MINUTES else None


def offset_minutes(zone: str | None, offset: str | None) -> int | None:
    if not offset:
        return 60 * OFFSET_HOURS[plain(zone)] if zone else None
    digits = offset[1:].replace(":", "")
    hours, minutes = divmod(int(digits), 100) if len(digits) > 2 else (int(digits), 0)
    return (60 * hours + minutes) * (-1 if offset[0] == "-" else 1)


def _counted(number: float) -> Moment | None:
    """Read a number as Excel's days since 1900, or as Unix seconds or milliseconds."""
    if 10_000 < number < 100_000:
        day, minute = divmod(round((number - _EPOCH_IN_EXCEL) * MINUTES_A_DAY), MINUTES_A_DAY)
        return Moment(day, day, minute)
    for a_minute in (60, 60_000):
        if 1e7 < number / a_minute < 5e7:
            day, minute = divmod(round(number / a_minute), MINUTES_A_DAY)
            return Moment(day, day, minute, 0)
    return None


@lru_cache(maxsize=4096)
def _days(text: str) -> tuple[int | None, int | None]:
    """A date's day since 1970, read with the day first and with the month first. A reading that fails is None."""
    parts = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", _WEEK_DAY.sub("", text)))
    if len(parts) == 2 and max(map(len, filter(str.isdecimal, parts)), default=3) < 3:
        parts.append(str(NO_YEAR))
    if len(parts) != 3:
        return None, None
    first, second, third = parts
    if len(first) == 4 and first.isdecimal():
        return (_day(first, second, third),) * 2
    day_first, month_first = _day(third, second, first), _day(third, first, second)
    if not first.isdecimal():
        return month_first, month_first
    # Nobody who writes dates with dots puts the month first.
    return day_first, day_first if not second.isdecimal() or ("." in text and day_first) else month_first


def _day(year: str, month: str, day: str) -> int | None:
    with suppress(ValueError, KeyError, OverflowError):
        number = int(year)
        if len(year) == 2:
            number += 2000 if number < 70 else 1900
        date = datetime.date(number, int(month) if month.isdecimal() else MONTHS[plain(month)], int(day))
        return (date - _EPOCH).days if 1900 <= number < 2200 else None
    return None


class DateColumn:
    """A column of dates, read with the day first and with the month first."""

    def __init__(self, values: Sequence[Value], where: Callable[[int], Source]) -> None:
        self._values, self._where, moments = values, where, read_moments(values)
        if None in moments:
            text = text_of(values[at := moments.index(None)])
            typed = f'"{text}" is not' if text else "This row needs"
            raise SeriesError(where(at), f"{typed} a date and time such as 2025-01-31 16:00.")
        day_first, month_first, minutes, offsets = zip(*filter(None, moments), strict=True)
        # Some files name the zone only in the hours at which the clocks change.
        if 0 < offsets.count(None) < len(offsets) / 2:
            advice = "This time states no offset from UTC, though others do. Make them alike."
            raise SeriesError(where(offsets.index(None)), advice)
        self.minutes, self.offsets = np.array(minutes), None if None in offsets else np.array(offsets)
        self._by_order = {DateOrder.DAY_FIRST: day_first, DateOrder.MONTH_FIRST: month_first}
        self.fitting = {order: np.array(days) for order, days in self._by_order.items() if None not in days}
        self.is_settled = np.array(day_first) == np.array(month_first)

    def days(self, order: DateOrder | None) -> Ints:
        """With no order given, only one may fit."""
        orders = [order] if order in self._by_order else list(self._by_order)
        if not (fitting := [self.fitting[each] for each in orders if each in self.fitting]):
            at = min((self._by_order[each] for each in orders), key=lambda days: days.count(None)).index(None)
            advice = "has its day and month in another order than the rest of the column."
            raise SeriesError(self._where(at), f'"{self._values[at]}" {advice}')
        if len(fitting) > 1 and not self.is_settled.all():
            at = int(self.is_settled.argmin())
            doubt = f'"{self._values[at]}" may have the day or the month first, and no date in the column settles it.'
            answers = [each for each, days in self.fitting.items() if usual_gap(days) <= 1]
            doubt += f" Only {answers[0]} gives days that follow one another." if len(answers) == 1 else ""
            more = 'Or head the column "Time [dd/mm/yyyy]" or "Time [mm/dd/yyyy]".'
            raise ask(self._where(at), doubt, "date_order", [*(answers or self.fitting)], more)
        days = fitting[0]
        if order is DateOrder.SWAPPED:
            return self.swapped(days)
        if order is not DateOrder.AS_WRITTEN and self._may_be_swapped(days):
            at = int((self.swapped(days) != days).argmax())
            doubt = "Excel may have swapped the day and month of days 1 to 12: these dates are out of order."
            answers = [DateOrder.SWAPPED, *[DateOrder.AS_WRITTEN] * (usual_gap(days) <= 1)]
            raise ask(self._where(at), doubt, "date_order", [*answers])
        return days

    def swapped(self, days: Ints) -> Ints:
        """Undo what Excel does to a file with the other order: it makes dates of days 1 to 12, and leaves the rest."""
        years, months, of_month = calendar_of(days)
        return np.where(self.is_settled & (of_month <= 12), days_of(years, of_month, months), days)

    def is_plainly_swapped(self, days: Ints) -> bool:
        return self._is_mended_by_swapping(days) and bool((calendar_of(days)[2] > 12).any())

    def _is_mended_by_swapping(self, days: Ints) -> bool:
        return bool(np.abs(np.diff(self.swapped(days))).sum() < np.abs(np.diff(days)).sum() / 2)

    def _may_be_swapped(self, days: Ints) -> bool:
        is_late = calendar_of(days)[2] > 12
        if self._is_mended_by_swapping(days):
            return bool(is_late.any() or self.minutes.any())
        # Sorting hides the swap, but leaves the late days as text.
        is_mixed = is_late.any() and (is_late == [isinstance(value, str) for value in self._values]).all()
        return bool(is_mixed and (self.swapped(days) != days).any() and np.abs(np.diff(days)).sum() > np.ptp(days))
