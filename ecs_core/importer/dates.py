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
from ecs_core.cells.grid import Value, text_of
from ecs_core.cells.times import MONTH_NAMES, read_clock

DAY_ZERO = np.datetime64("1899-12-30", "m")
MINUTES_A_DAY = 1440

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
_STAMP = re.compile(
    r"(?P<date>.*?)(?:(?:(?:(?<![a-z])T|[\s,_])+|\sat\s)(?P<hour>\d\d?)[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,]\d+)?)?"
    rf"\s*(?:(?P<half>[ap])\.?m\.?)?\s*\(?(?P<zone>{'|'.join(OFFSET_HOURS)})?\)?\s*(?P<offset>[+-]\d\d?(?::?\d\d)?)?)?",
    re.IGNORECASE,
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[T:_ ]?(\d\d)(\d\d)?(?:\d\d)?(Z?))?")
# These two end in an hour with no minutes, and in a span of the day with no spaces.
_HOUR_ALONE = re.compile(r"(.{6,}?[0-9]{2})(?:T|\s+)([0-9]{1,2})\s*(?:h|([ap])\.?m\.?)?", re.IGNORECASE)
_SPAN = re.compile(r"(.*\s[0-9]{1,2}[:.][0-9]{2})[-\u2013]([0-9]{1,2}[:.][0-9]{2})")
_ZONE_NAME = re.compile(r"\s*\[[A-Za-z_/]+\]$")
_DAYS_TO_SETTLE_AN_ORDER = 3
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_WEEK_DAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.IGNORECASE)


class DateError(ValueError):
    """What is wrong, and with which of a column's values."""

    def __init__(self, position: int, message: str) -> None:
        super().__init__(message)
        self.position = position


class DateOrderError(DateError):
    """Both orders of day and month fit."""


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
    start = re.split("[-\u2013]", text_of(value).strip("[]()'"))[0]
    if with_seconds := re.fullmatch(
        r"([0-9]{1,2}:[0-9]{2}):([0-9]{2})(?:[.,][0-9]+)?(\s*[ap]\.?m\.?)?\s*", start, re.I
    ):
        hours = read_clock(with_seconds[1] + (with_seconds[3] or ""))
        return None if hours is None else round(hours * 60) + (int(with_seconds[2]) >= 30)
    hours = read_clock(start)
    return None if hours is None else round(hours * 60)


def read_moments(values: Sequence[Value], header: str, is_day_first: bool | None = None) -> Moments:
    """The order of day and month is the one that is given or that the header states, or else the one that fits."""
    found = []
    spans = [_SPAN.fullmatch(value) for value in values[:48] if isinstance(value, str)]
    # What follows the hyphen in 16:00-17:00 would otherwise be taken for an offset from UTC.
    if all(spans) and len({span[2] for span in spans if span}) > 2:
        values = [span[1] if isinstance(each, str) and (span := _SPAN.fullmatch(each)) else each for each in values]
    for position, value in enumerate(values):
        if (moment := read_moment(value)) is None:
            typed = f'"{text_of(value)}" is not' if text_of(value) else "This row needs"
            raise DateError(position, f"{typed} a date and time such as 2025-01-31 16:00.")
        found.append(moment)
    day_first, month_first, minutes, offsets = zip(*found, strict=True)
    if is_day_first is None and (stated := re.search(r"\b(?:dd?\W?mm?|(mm?\W?dd?))\W?[yja]{2}", header, re.I)):
        is_day_first = not stated[1]
    if is_day_first is not None:
        day_first = month_first = day_first if is_day_first else month_first
    days = _settled(day_first, month_first, values, has_times=len(values) > 2 * len(set(day_first)))
    # Some files name the zone only in the hours at which the clocks change.
    if 0 < offsets.count(None) < len(offsets) / 2:
        raise DateError(offsets.index(None), "This time states no offset from UTC, though others do. Make them alike.")
    return Moments(np.array(days), np.array(minutes), None if None in offsets else np.array(offsets))


def _settled(
    day_first: Sequence[int | None], month_first: Sequence[int | None], values: Sequence[Value], has_times: bool
) -> Sequence[int | None]:
    fitting = [days for days in (day_first, month_first) if None not in days]
    if not fitting:
        at = min(day_first, month_first, key=lambda days: days.count(None)).index(None)
        raise DateError(at, f'"{values[at]}" has its day and month in another order than the rest of the column.')
    if fitting[0] != fitting[-1]:
        # Hours of the same day of several months are no series. Whole days might be.
        for days in fitting if has_times else ():
            distinct = np.unique(np.array(days))
            if len(distinct) >= _DAYS_TO_SETTLE_AN_ORDER and (np.diff(distinct) == 1).all():
                return days
        at = next(at for at, days in enumerate(zip(*fitting, strict=True)) if days[0] != days[1])
        raise DateOrderError(
            at, f'"{values[at]}" may have the day or the month first, and no date in the column settles it.'
        )
    return fitting[0]


def read_moment(value: Value) -> Moment | None:
    """Read a date with any time of day. A span such as "2025-01-31 16:00 - 2025-01-31 17:00" gives its start."""
    text = text_of(value).lstrip("'").replace("\xa0", " ").partition(" - ")[0]
    text = _ZONE_NAME.sub("", text) if text.endswith("]") else text
    if compact := _COMPACT.fullmatch(text):
        year, month, day, hour, minute, zone = compact.groups()
        text = f"{year}-{month}-{day} {hour or '00'}:{minute or '00'}{zone or ''}"
    if _NUMBER.fullmatch(text):
        return _counted(float(text.replace(",", ".")))
    match = _STAMP.fullmatch(text)
    if not match or (days := _days(match["date"])) == (None, None):
        alone = _HOUR_ALONE.fullmatch(text)
        return read_moment(f"{alone[1]} {alone[2]}:00{alone[3] + 'm' if alone[3] else ''}") if alone else None
    hour, minute = int(match["hour"] or 0), int(match["minute"] or 0)
    if match["half"]:
        is_after_noon = match["half"].lower() == "p" or hour > 12
        hour = hour % 12 + (12 if is_after_noon else 0)
    if minute > 59 or hour * 60 + minute > MINUTES_A_DAY:
        return None
    minute += hour * 60 + (int(match["second"] or 0) >= 30)
    offset = offset_minutes(match["zone"], match["offset"])
    return Moment(*days, minute, offset) if abs(offset or 0) <= _MOST_OFFSET_MINUTES else None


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
