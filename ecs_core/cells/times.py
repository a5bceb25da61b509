"""Months, days of the week and hours of the day, as people type them."""

from __future__ import annotations

import calendar
import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ecs_core.case.calendar import EVERY_DAY, WEEK_DAYS, WEEKEND
from ecs_core.case.measures import HOURS_A_DAY
from ecs_core.case.problems import plain
from ecs_core.case.timeline import Ints

DAY_ZERO, MINUTES_A_DAY = np.datetime64("1899-12-30", "m"), 1440
MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_KINDS_OF_DAY = {
    **dict.fromkeys(("weekday", "weekdays", "workday", "workdays", "workingday", "workingdays"), WEEK_DAYS),
    **dict.fromkeys(("weekend", "weekends", "weekendday", "weekenddays"), WEEKEND),
    **dict.fromkeys(("all", "alldays", "everyday", "daily"), EVERY_DAY),
}
_TO = re.compile(r"\s*(?:[-\u2013\u2014]|\bto\b)\s*", re.IGNORECASE)
_AND = re.compile(r"\s*(?:[,;&+]|\band\b)\s*", re.IGNORECASE)
_ISO_DATE = re.compile(r"[0-9]{4}-(?P<month>[0-9]{2})-(?P<day>[0-9]{2})")
_DATE_FORMS = (
    re.compile(r"(?P<day>[0-9]{1,2})\.(?P<month>[0-9]{1,2})\."),
    re.compile(r"(?:(?P<day>[0-9]{1,2})(?:st|nd|rd|th|\.)?\s*)?(?P<month>[a-z]{3,9})\.?", re.IGNORECASE),
    re.compile(r"(?P<month>[a-z]{3,9})\.?\s*(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?", re.IGNORECASE),
)
_LEAP_YEAR = 2024
_CLOCK = re.compile(
    r"(?P<hour>[0-9]{1,2})(?:[:.h]?(?P<minute>[0-9]{2})(?:[:.](?P<second>[0-5][0-9])(?:[.,][0-9]+)?)?)?"
    r"\s*(?P<half>[ap])?\.?m?\.?h?",
    re.IGNORECASE,
)


def _position(word: str, names: Sequence[str], first: int, numbered: bool) -> int | None:
    word = plain(word)
    if numbered and re.fullmatch("[0-9]{1,2}", word):
        return int(word) if first <= int(word) < first + len(names) else None
    return next((number for number, name in enumerate(names, first) if len(word) > 2 and name.startswith(word)), None)


def _listed(text: str, names: Sequence[str], first: int, numbered: bool) -> frozenset[int] | None:
    """Read a list of names and of ranges of them. A range may run round the end, as Nov-Feb does."""
    found: set[int] = set()
    for part in _AND.split(text.strip()):
        words = _TO.split(part)
        ends = [end for word in words if (end := _position(word, names, first, numbered)) is not None]
        if len(ends) != len(words) or len(ends) > 2:
            return None
        length = (ends[-1] - ends[0]) % len(names) + 1
        found.update((ends[0] - first + offset) % len(names) + first for offset in range(length))
    return frozenset(found)


def read_months(text: str) -> frozenset[int] | None:
    return frozenset(range(1, 13)) if plain(text) in ("all", "allyear") else _listed(text, MONTH_NAMES, 1, True)


def read_days(text: str) -> frozenset[int] | None:
    return _KINDS_OF_DAY.get(plain(text)) or _listed(text, _DAY_NAMES, 0, False)


def read_dates(text: str) -> tuple[tuple[int, int], ...] | None:
    """Spans of days, each end as 100 x month + day. A year is passed over, since series are matched by date."""
    text = _ISO_DATE.sub(lambda found: f"{found['day']}.{found['month']}.", text)
    spans = []
    for part in _AND.split(text.strip()):
        words = _TO.split(part)
        last = _day_of_year(words[-1], usual_day=31)
        # In "1-14 Jul", the first day takes the month of the last.
        is_bare = last and len(words) == 2 and words[0].isdecimal()
        first = _day_of_year(f"{words[0]}.{(last or 0) // 100}." if is_bare else words[0], usual_day=1)
        if len(words) > 2 or first is None or last is None:
            return None
        spans.append((first, last))
    return tuple(spans)


def _day_of_year(text: str, usual_day: int) -> int | None:
    """Read 1 Jul, July 1st, 1.7.

    or a month alone as 100 x month + day. 1/7 could be either way round, and is not read.
    """
    text = re.sub(r"(?<=[\s.])[0-9]{4}$", "", text.strip()).strip()
    if not (found := next(filter(None, (form.fullmatch(text) for form in _DATE_FORMS)), None)):
        return None
    month = _position(found["month"], MONTH_NAMES, 1, numbered=True)
    if month is None or not 1 <= int(found["day"] or 1) <= calendar.monthrange(_LEAP_YEAR, month)[1]:
        return None
    return 100 * month + int(found["day"] or usual_day)


@lru_cache(maxsize=4096)
def read_clock(text: str) -> float | None:
    """Hours since midnight, to the nearest minute, from 0700, 7:00, 07.00, 06:59:59 or 7 am."""
    if not (match := _CLOCK.fullmatch(text.strip())):
        return None
    hour, minute, half = int(match["hour"]), int(match["minute"] or 0), (match["half"] or "").lower()
    is_wrong_half = (half == "a" and hour > 12) or (half == "p" and not 0 < hour < HOURS_A_DAY)
    if minute > 59 or is_wrong_half:
        return None
    hour = hour % 12 + 12 * (half == "p") if half else hour
    hours = hour + (minute + (int(match["second"] or 0) >= 30)) / 60
    return hours if hours <= HOURS_A_DAY else None


def read_hours(text: str) -> tuple[tuple[float, float], ...] | None:
    """Spans as (start, length). An end such as 09:59 means the end of that minute."""
    if plain(text) in ("all", "allday", "allhours"):
        return ((0.0, HOURS_A_DAY),)
    spans = []
    for part in _AND.split(text.strip()):
        ends = [read_clock(word) for word in _TO.split(part)]
        if len(ends) != 2 or ends[0] is None or ends[1] is None:
            return None
        minutes = round(ends[1] * 60)
        if minutes % 15 == 14:
            minutes += 1
        end = minutes / 60
        spans.append((ends[0] % HOURS_A_DAY, (end - ends[0]) % HOURS_A_DAY or HOURS_A_DAY))
    return tuple(spans)


def calendar_of(days: Ints) -> tuple[Ints, Ints, Ints]:
    """The year, month and day of the month of days since 1970."""
    months = days.astype("datetime64[D]").astype("datetime64[M]")
    years, month = np.divmod(months.astype(np.int64), 12)
    return years + 1970, month + 1, days - months.astype("datetime64[D]").astype(np.int64) + 1


def days_of(years: Ints | int, months: Ints | int, days: Ints | int) -> Ints:
    """Days since 1970. A day or a month that is too high runs on into the next."""
    firsts = np.asarray((years - 1970) * 12 + months - 1).astype("datetime64[M]").astype("datetime64[D]")
    return np.asarray(firsts.astype(np.int64) + days - 1)


def week_day(days: Ints) -> Ints:
    """Monday is 0, and 1 January 1970 was a Thursday."""
    return (days + 3) % 7
