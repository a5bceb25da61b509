"""Time zones and clock changes. Times are minutes since 1970; pandas is imported only when a zone is needed."""

from __future__ import annotations

import zoneinfo
from functools import cache

import numpy as np

from ecs_core.case.problems import Findings, plain, unknown
from ecs_core.case.settings import Settings
from ecs_core.case.timeline import Ints
from ecs_core.cells.times import MINUTES_A_DAY, week_day

# Europe changes its clocks at one moment, so the hour of the change gives the zone away. Elsewhere it does not.
_EUROPE = ("Europe/London", "Europe/Berlin", "Europe/Helsinki")
_ELSEWHERE = ("America/New_York", "Australia/Sydney", "Pacific/Auckland")


def stated_zone(settings: Settings, findings: Findings) -> str | None:
    if settings.time_zone is None:
        return None
    if (zone := zone_called(settings.time_zone)) is None:
        findings.refuse(settings.source("time_zone"), no_such_zone(settings.time_zone))
    return zone


@cache
def zone_called(name: str) -> str | None:
    """The full name of a time zone, which may be given by its city alone. It is None if there is no such zone."""
    zones = sorted(zoneinfo.available_timezones(), reverse=True)
    return {plain(each): zone for zone in zones for each in (zone.rpartition("/")[2], zone)}.get(plain(name))


def no_such_zone(name: str) -> str:
    return unknown("time zone", name, [*_EUROPE, *sorted(zoneinfo.available_timezones(), reverse=True)])


def is_a_short_day(day: int, stated: str | None) -> bool:
    """Whether the clocks go forward on this day since 1970, in the zone that is stated or else in any that is known."""
    # Every zone that is tried unasked changes its clocks on a Sunday.
    if week_day(np.array(day)) != 6 and stated is None:
        return False
    edges = np.array([day, day + 1]) * MINUTES_A_DAY
    in_utc = (to_utc(edges, zone) for zone in ((stated,) if stated else (_EUROPE[0], *_ELSEWHERE)))
    return any(utc is not None and utc[1] - utc[0] < MINUTES_A_DAY for utc in in_utc)


def is_certain(zone: str, stated: str | None) -> bool:
    return zone == stated or zone in _EUROPE


def to_clock(utc: Ints, zone: str) -> Ints:
    import pandas as pd

    local = pd.DatetimeIndex((utc * 60).astype("datetime64[s]"), tz="UTC").tz_convert(zone).tz_localize(None)
    return local.to_numpy().astype("datetime64[m]").astype(np.int64)


def to_utc(clock: Ints, zone: str) -> Ints | None:
    """The times in UTC, or None if the zone skips one of them.

    Of a time that occurs twice, the first is summer time.
    """
    import pandas as pd

    is_first = np.zeros(len(clock), dtype=bool)
    is_first[np.unique(clock, return_index=True)[1]] = True
    local = pd.DatetimeIndex((clock * 60).astype("datetime64[s]")).tz_localize(zone, is_first, "NaT")
    return None if local.hasnans else local.tz_convert(None).to_numpy().astype("datetime64[m]").astype(np.int64)


def _breaks(times: Ints, step: int) -> int:
    """Count the gaps that are not one step. A gap that equals the one before it is only a change of step."""
    gaps = np.diff(np.sort(times))
    return int(np.count_nonzero((gaps != step) & ((gaps == 0) | (gaps != np.roll(gaps, 1)))))


def offsets_in(zone: str, clock: Ints, step: int, are_ends: bool) -> Ints | None:
    """The minutes ahead of UTC of each time, or None if the times do not follow the zone's clock changes."""
    # The end of the hour before the clocks change is written by the old clock in some files, and by the new in others.
    starts = (clock - step, clock) if are_ends else (clock,)
    fits = [each - utc for each in starts if (utc := to_utc(each, zone)) is not None]
    best = min(fits, key=lambda offsets: _breaks(clock - offsets, step), default=None)
    return best if best is not None and _breaks(clock - best, step) <= _breaks(clock, step) else None


def zone_of_changes(clock: Ints, step: int, are_ends: bool, stated: str | None) -> str | None:
    """The zone that skips and doubles the same hours as these times, unless the stated one does."""
    fewest, best = _breaks(clock, step), None
    for zone in filter(None, (stated, *_EUROPE, *_ELSEWHERE)) if step <= 60 else ():
        offsets = offsets_in(zone, clock, step, are_ends) if fewest else None
        if offsets is not None and _breaks(clock - offsets, step) < fewest:
            fewest, best = _breaks(clock - offsets, step), zone
    return None if best == stated else best


def clock_of_periods(days: Ints, periods: Ints, step: int, stated: str | None) -> Ints | None:
    """The clock time at which each period begins, or None if a day has too many.

    YearParts count from 0 at midnight, so a day of 23 or 25 hours has fewer or more.
    """
    dates, day = np.unique(days, return_inverse=True)
    lengths = np.zeros(len(dates), dtype=np.int64)
    np.maximum.at(lengths, day, (periods + 1) * step)
    # A date with no year has no clock changes.
    if (lengths != MINUTES_A_DAY).any() and dates[0] > 0:
        # Half-hourly settlement is British and Irish.
        likeliest = "Europe/London" if step == 30 else "Europe/Berlin"
        for zone in filter(None, (stated, likeliest, *_ELSEWHERE)):
            starts, ends = (to_utc((dates + later) * MINUTES_A_DAY, zone) for later in (0, 1))
            if starts is None or ends is None or (lengths > ends - starts).any():
                continue
            if ((lengths == ends - starts) & (lengths != MINUTES_A_DAY)).any():
                return to_clock(starts[day] + periods * step, zone)
    return None if (lengths > MINUTES_A_DAY).any() else days * MINUTES_A_DAY + periods * step
