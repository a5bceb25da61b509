"""What the files of some services mean but do not say. The one reader finds their rows and times as in any other."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ecs_core.cells.grid import Grid


@dataclass(frozen=True)
class KnownFormat:
    name: str
    # A file must have this first cell, if one is given, and all these headers.
    first_cell: str = ""
    marks: tuple[str, ...] = ()
    # These stand in for the headers of a format that has none.
    titles: tuple[str, ...] = ()
    units: Mapping[str, str] = field(default_factory=dict)
    # One of these columns is taken for the air temperature, if the user names none.
    air_temperature: tuple[str, ...] = ()
    zone: str | None = None


_EPW_TITLES = (
    *("Year", "Month", "Day", "Hour", "Minute", "Source flags", "Dry bulb temperature [°C]"),
    *("Dew point temperature [°C]", "Relative humidity [%]", "Pressure [Pa]", "Extraterrestrial horizontal [Wh/m2]"),
    *("Extraterrestrial direct [Wh/m2]", "Infrared from the sky [Wh/m2]", "Global horizontal [Wh/m2]"),
    *("Direct normal [Wh/m2]", "Diffuse horizontal [Wh/m2]"),
)
_DWD_AIR = ("TT_TU", "TT_10", "TMK")
_FORMATS = (
    KnownFormat("an EPW weather file", "LOCATION", titles=_EPW_TITLES, air_temperature=(_EPW_TITLES[6],)),
    KnownFormat("a DWD test reference year", marks=("MM", "DD", "HH", "t"), units={"t": "°C"}, air_temperature=("t",)),
    KnownFormat(
        "a DWD station file",
        marks=("STATIONS_ID", "MESS_DATUM"),
        units=dict.fromkeys(_DWD_AIR, "°C"),
        air_temperature=_DWD_AIR,
        zone="UTC",
    ),
    KnownFormat("a PVGIS series", marks=("T2m", "H_sun"), units={"T2m": "°C", "P": "W"}, zone="UTC"),
    KnownFormat("a PVGIS typical year", marks=("T2m", "time(UTC)"), units={"T2m": "°C"}),
    KnownFormat("a NASA POWER file", marks=("YEAR", "T2M"), units={"T2M": "°C"}),
    KnownFormat("a MIDAS file", marks=("ob_time", "air_temperature"), units={"air_temperature": "°C"}, zone="UTC"),
    KnownFormat("an NSRDB file", "Source", marks=("Minute", "Temperature"), units={"Temperature": "°C"}),
    KnownFormat(
        "a KNMI station file", marks=("YYYYMMDD", "T"), units={"T": "0.1 °C"}, air_temperature=("T",), zone="UTC"
    ),
    KnownFormat("a TRNSYS printer file", marks=("TIME",), units={"TIME": "h"}),
)


def known_format(grid: Grid, headers: Collection[str]) -> KnownFormat | None:
    for each in _FORMATS:
        is_begun = not each.first_cell or grid.cell(0, 0).text == each.first_cell
        if is_begun and all(mark in headers for mark in each.marks) and (each.marks or grid.width > len(each.titles)):
            return each
    return None
