"""Time zones and clock changes. Times are minutes since 1970; pandas is imported only when a zone is needed."""

from __future__ import annotations

import zoneinfo

import numpy as np

from ecs_core.case.problems import Findings, plain, unknown
from ecs_core.case.settings import Settings
from ecs_core.case.timeline import Ints
from ecs_core.sheets.reading.series.dates import MINUTES_A_DAY

# Europe changes its clocks at one moment, so the hour of the change gives the zone away. Elsewhere it does not.
_EUROPE = ("Europe/London", "Europe/Berlin", "Europe/Helsinki")
_ELSEWHERE = ("America/New_York", "Australia/Sydney", "Pacific/Auckland")


def stated_zone(settings: Settings, findings: Findings) -> str | None:
    """The setting may give a zone's city alone."""
    if settings.time_zone is None:
        return None
    zones = sorted(zoneinfo.available_timezones(), reverse=True)
    by_name = {plain(name): zone for zone in zones for name in (zone.rpartition("/")[2], zone)}
    if plain(settings.time_zone) not in by_name:
        findings.refuse(settings.source("time_zone"), unknown("time zone", settings.time_zone, [*_EUROPE, *zones]))
    return by_name.get(plain(settings.time_zone))


def is_certain(zone: str, stated: str | None) -> bool:
    return zone == stated or zone in _EUROPE


def to_clock(utc: Ints, zone: str) -> Ints:
    import pandas as pd

    local = pd.DatetimeIndex((utc * 60).astype("datetime64[s]"), tz="UTC").tz_convert(zone).tz_localize(None)
    return local.to_numpy().astype("datetime64[m]").astype(np.int64)


def to_utc(clock: Ints, zone: str) -> Ints | None:
    """None if the zone skips one of these times. Of a time that occurs twice, the first is summer time."""
    import pandas as pd

    is_first = np.zeros(len(clock), dtype=bool)
    is_first[np.unique(clock, return_index=True)[1]] = True
    local = pd.DatetimeIndex((clock * 60).astype("datetime64[s]")).tz_localize(zone, is_first, "NaT")
    return None if local.hasnans else local.tz_convert(None).to_numpy().astype("datetime64[m]").astype(np.int64)


def zone_that_fits(clock: Ints, step: int, stated: str | None) -> tuple[str, Ints] | None:
    """The zone whose clock changes best explain the skipped and doubled times, with those times in UTC."""

    def breaks(times: Ints) -> int:
        return int(np.count_nonzero(np.diff(np.sort(times)) != step))

    fewest, best = breaks(clock), None
    if stated and (utc := to_utc(clock, stated)) is not None and breaks(utc) <= fewest:
        fewest, best = breaks(utc), (stated, utc)
    for zone in (*_EUROPE, *_ELSEWHERE):
        if fewest and (utc := to_utc(clock, zone)) is not None and breaks(utc) < fewest:
            fewest, best = breaks(utc), (zone, utc)
    return best


def clock_of_periods(days: Ints, periods: Ints, step: int, stated: str | None) -> Ints | None:
    """Periods count from 0 at midnight, so a day of 23 or 25 hours has fewer or more. None if a day has too many."""
    dates, day = np.unique(days, return_inverse=True)
    lengths = np.zeros(len(dates), dtype=np.int64)
    np.maximum.at(lengths, day, (periods + 1) * step)
    if (lengths != MINUTES_A_DAY).any():
        # Half-hourly settlement is British and Irish.
        for zone in filter(None, (stated, _EUROPE[step != 30], *_ELSEWHERE)):
            starts, ends = (to_utc((dates + later) * MINUTES_A_DAY, zone) for later in (0, 1))
            if starts is None or ends is None or (lengths > ends - starts).any():
                continue
            if ((lengths == ends - starts) & (lengths != MINUTES_A_DAY)).any():
                return to_clock(starts[day] + periods * step, zone)
    return None if (lengths > MINUTES_A_DAY).any() else days * MINUTES_A_DAY + periods * step
