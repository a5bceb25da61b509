"""Dates and times, as people and programs spell them."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ecs_core.case.problems import plain
from ecs_core.case.timeline import Ints
from ecs_core.sheets.grid import Value, text_of
from ecs_core.sheets.reading.times import MONTH_NAMES

DAY_ZERO = np.datetime64("1899-12-30", "m")
MINUTES_A_DAY = 1440

_EPOCH = datetime.date(1970, 1, 1)
_EPOCH_IN_EXCEL = 25569
_MOST_OFFSET_MINUTES = 14 * 60
_OFFSET_HOURS = {"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3}
_MONTHS = {
    **{name[:letters]: number for number, name in enumerate(MONTH_NAMES, 1) for letters in (3, 4, 9)},
    **{"januar": 1, "februar": 2, "mar": 3, "marz": 3, "mrz": 3, "mai": 5, "maj": 5, "juni": 6, "juli": 7},
    **{"okt": 10, "oktober": 10, "dez": 12, "dezember": 12},
}
_STAMP = re.compile(
    r"(?P<date>.*?)(?:(?:[T\s,_]+|\sat\s)(?P<hour>\d\d?)[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,]\d+)?)?"
    rf"\s*(?:(?P<half>[ap])\.?m\.?)?\s*\(?(?P<zone>{'|'.join(_OFFSET_HOURS)})?\)?\s*(?P<offset>[+-]\d\d?(?::?\d\d)?)?)?",
    re.IGNORECASE,
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[T:_ ]?(\d\d)(\d\d)?(?:\d\d)?(Z?))?")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_WEEK_DAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.IGNORECASE)


class DateError(ValueError):
    """What is wrong, and with which of a column's values."""

    def __init__(self, position: int, message: str) -> None:
        super().__init__(message)
        self.position = position


class Moment(NamedTuple):
    """A day since 1970, read day first and month first; minutes into it; and minutes ahead of UTC, if stated."""

    day_first: int | None
    month_first: int | None
    minute: int = 0
    offset: int | None = None


class Moments(NamedTuple):
    days: Ints
    minutes: Ints
    offsets: Ints | None


def is_written_date(value: Value) -> bool:
    """Bare numbers are left out: only a header can show that they are dates."""
    return isinstance(value, str) and not _NUMBER.fullmatch(value) and read_moment(value) is not None


def read_moments(values: Sequence[Value], header: str) -> Moments:
    """The order of day and month is the one that fits the whole column, or the one that its header states."""
    found = []
    for position, value in enumerate(values):
        if (moment := read_moment(value)) is None:
            typed = f'"{text_of(value)}" is not' if text_of(value) else "This row needs"
            raise DateError(position, f"{typed} a date and time such as 2025-01-31 16:00.")
        found.append(moment)
    day_first, month_first, minutes, offsets = zip(*found, strict=True)
    days = _settled(day_first, month_first, values, header)
    if None in offsets and len(set(offsets)) > 1:
        raise DateError(offsets.index(None), "This time states no offset from UTC, though others do. Make them alike.")
    return Moments(np.array(days), np.array(minutes), None if None in offsets else np.array(offsets))


def _settled(
    day_first: Sequence[int | None], month_first: Sequence[int | None], values: Sequence[Value], header: str
) -> Sequence[int | None]:
    if stated := re.search(r"\b(?:dd?\W?mm?|(mm?\W?dd?))\W?yy", header, re.IGNORECASE):
        day_first = month_first = month_first if stated[1] else day_first
    fitting = [days for days in (day_first, month_first) if None not in days]
    if not fitting:
        at = min(day_first, month_first, key=lambda days: days.count(None)).index(None)
        raise DateError(at, f'"{values[at]}" has its day and month in another order than the rest of the column.')
    if fitting[0] != fitting[-1]:
        at = next(at for at, days in enumerate(zip(*fitting, strict=True)) if days[0] != days[1])
        raise DateError(
            at,
            f'"{values[at]}" may have the day or the month first, and no date in the column settles it. '
            'Head the column "Time [dd/mm/yyyy]" or "Time [mm/dd/yyyy]".',
        )
    return fitting[0]


def read_moment(value: Value) -> Moment | None:
    """Of a span such as "2025-01-31 16:00 - 2025-01-31 17:00", its start."""
    text = text_of(value).lstrip("'").partition(" - ")[0]
    if compact := _COMPACT.fullmatch(text):
        year, month, day, hour, minute, zone = compact.groups()
        text = f"{year}-{month}-{day} {hour or '00'}:{minute or '00'}{zone or ''}"
    if _NUMBER.fullmatch(text):
        return _counted(float(text.replace(",", ".")))
    match = _STAMP.fullmatch(text)
    if not match or (days := _days(match["date"])) == (None, None):
        return None
    hour, minute = int(match["hour"] or 0), int(match["minute"] or 0)
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"].lower() == "p" or hour > 12)
    if minute > 59 or hour * 60 + minute > MINUTES_A_DAY:
        return None
    minute += hour * 60 + (int(match["second"] or 0) >= 30)
    offset = offset_minutes(match["zone"], match["offset"])
    return Moment(*days, minute, offset) if abs(offset or 0) <= _MOST_OFFSET_MINUTES else None


def offset_minutes(zone: str | None, offset: str | None) -> int | None:
    if not offset:
        return 60 * _OFFSET_HOURS[plain(zone)] if zone else None
    digits = offset[1:].replace(":", "")
    hours, minutes = divmod(int(digits), 100) if len(digits) > 2 else (int(digits), 0)
    return (60 * hours + minutes) * (-1 if offset[0] == "-" else 1)


def _counted(number: float) -> Moment | None:
    """Excel's days since 1900, or Unix seconds or milliseconds."""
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
    """Read day first, and month first."""
    parts = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", _WEEK_DAY.sub("", text)))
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
        number = int(year) + (len(year) == 2) * (2000 if int(year) < 70 else 1900)
        date = datetime.date(number, int(month) if month.isdecimal() else _MONTHS[plain(month)], int(day))
        return (date - _EPOCH).days if 1900 < number < 2200 else None
    return None
