"""The units that a series may have."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import replace

from ecs_core.case.fields import Spec
from ecs_core.case.measures import Measure, measure
from ecs_core.case.problems import plain
from ecs_core.cells.grid import Cell
from ecs_core.cells.reader import CellReader
from ecs_core.importer.recipe import NONE

BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_A_STEP = re.compile(r"\s*(?:/|\sper\s|\sa\s)\s*(?:step|period|interval|hh|half.?hour|\d+\s?min)$", re.IGNORECASE)
_TENTHS = re.compile(r"^0[.,]1\s*")
_TEMPERATURES = {
    **dict.fromkeys(
        ("c", "oc", "degc", "degreec", "degreesc", "celsius", "degreecelsius", "degreescelsius"), (1.0, 0.0)
    ),
    **dict.fromkeys(("f", "of", "degf", "degreesf", "fahrenheit", "degreesfahrenheit"), (1 / 1.8, -32 / 1.8)),
    **dict.fromkeys(("k", "kelvin"), (1.0, -273.15)),
}
FRACTIONS = ("-", "1", "fraction", "share", "pu", "p.u.", "per unit", "0-1", "0..1", "kw/kwp", "kw/kw", "kwh/kwp")
# Each of these is so many MW for one MWh in its span of time.
_RATES = {"MW": 1.0, "MWh/h": 1.0, "MWh/s": 3600.0, "MWh/day": 1 / 24}
# These are no unit of any series, but show that a column holds something else.
_OTHER_UNITS = re.compile(
    r"[hk]?pa|m?bar|m/s|km/h|[ns]?m\^?3(?:/h)?|ft3|[chm]cf|l(?:/[hs])?|kg/[hs]|kv|kva|[km]?varh?|hz|°|deg|cm|wh?/m\^?2"
)


def series_measure(unit: str, spec: Spec) -> Measure | None:
    """Read a unit for this series, or return None if it cannot have it.

    The energy of each step has the unit MWh, and anything else has the unit of the Spec.
    """
    usual, unit = spec.measure.unit, _A_STEP.sub("", unit.strip())
    if usual == "°C":
        found_scale = _TEMPERATURES.get(plain(_TENTHS.sub("", unit))) if unit != "of" else None
        tenths = 0.1 if _TENTHS.match(unit) else 1.0
        return None if found_scale is None else Measure("°C", tenths * found_scale[0], offset=found_scale[1])
    if (usual in ("%", "") and unit.lower() in FRACTIONS) or (unit == NONE and not usual):
        return Measure(usual, 1.0)
    found = measure(unit) if unit else None
    if found and usual == "MW" and found.unit in _RATES:
        return replace(found, unit="MW", factor=found.factor * _RATES[found.unit])
    return found if found and (found.unit == usual or (found.unit, usual) == ("MWh", "MW")) else None


def is_energy(unit: str | None, spec: Spec) -> bool:
    """Whether a power is given as the energy of each step."""
    found = series_measure(unit or "", spec)
    return found is not None and (found.unit, spec.measure.unit) == ("MWh", "MW")


def typed_measure(unit: str | None, spec: Spec, header: Cell, reader: CellReader) -> Measure | None:
    """The unit of a column, or None if it is of another kind.

    A wrong currency is refused but is still returned, so that it can be shown.
    """
    found, usual = series_measure(unit or NONE, spec), spec.measure
    if found and (found.offset or usual.unit in ("MW", "%", "°C", "")):
        # A scenario's value for this series is in the matching power, or in the usual unit.
        reader.measures.setdefault(spec, []).append(Measure("MW", found.factor) if usual.unit == "MW" else usual)
        return replace(found, unit=usual.unit)
    reader.stated_measure(spec, unit, header)
    return found.in_currency(reader.currency) if found else None


def is_a_unit(text: str) -> bool:
    """Whether a text is a unit of anything, even of something that is no series."""
    text = _A_STEP.sub("", unicodedata.normalize("NFKC", text).strip())
    is_a_temperature = plain(text) in _TEMPERATURES and text != "of"
    return bool(text) and bool(measure(text) or is_a_temperature or _OTHER_UNITS.fullmatch(text.lower()))


def bracketed(title: str) -> list[str]:
    return [text.strip() for text in BRACKETS.findall(title) if text.strip()]


def unit_of_row(text: str) -> str:
    """A column of units may name each with its quantity, as in "Volume (m3)"."""
    return next(iter(bracketed(text)), text)
