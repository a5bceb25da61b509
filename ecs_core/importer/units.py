"""The unit of a series, wherever its file states it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ecs_core.case.fields import Spec
from ecs_core.case.measures import MONEY, Measure, measure
from ecs_core.case.problems import plain

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_A_STEP = re.compile(r"\s*(?:/|\sper\s|\sa\s)\s*(?:step|period|interval|hh|half.?hour|\d+\s?min)$", re.IGNORECASE)
_TENTHS = re.compile(r"^0[.,]1\s*")
_TEMPERATURES = {
    **dict.fromkeys(
        ("c", "oc", "degc", "degreec", "degreesc", "celsius", "degreecelsius", "degreescelsius"), (1.0, 0.0)
    ),
    **dict.fromkeys(("f", "of", "degf", "degreesf", "fahrenheit", "degreesfahrenheit"), (1 / 1.8, -32 / 1.8)),
    **dict.fromkeys(("k", "kelvin"), (1.0, -273.15)),
}
_FRACTIONS = ("-", "1", "fraction", "share", "pu", "p.u.", "per unit", "0-1", "0..1", "kw/kwp", "kw/kw", "kwh/kwp")
# Each of these is so many MW for one MWh in its span of time.
_RATES = {"MW": 1.0, "MWh/h": 1.0, "MWh/s": 3600.0, "MWh/day": 1 / 24}
# These are no unit of any series, but show that a column holds something else.
_OTHER_UNITS = re.compile(
    r"[hk]?pa|m?bar|m/s|km/h|m3(?:/h)?|l(?:/[hs])?|kg/[hs]|kv|kva|[km]?varh?|hz|°|deg|cm|wh?/m\^?2"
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
    if usual in ("%", "") and unit.lower() in _FRACTIONS:
        return Measure(usual, 1.0)
    found = measure(unit) if unit else None
    if found and usual == "MW" and found.unit in _RATES:
        return replace(found, unit="MW", factor=found.factor * _RATES[found.unit])
    return found if found and (found.unit == usual or (found.unit, usual) == ("MWh", "MW")) else None


def is_a_unit(text: str) -> bool:
    """Whether a text is a unit of anything, even of something that is no series."""
    text = _A_STEP.sub("", text.strip())
    is_a_temperature = plain(text) in _TEMPERATURES and text != "of"
    return bool(text) and bool(measure(text) or is_a_temperature or _OTHER_UNITS.fullmatch(text.lower()))


def is_a_quantity(text: str) -> bool:
    """Whether a text is a unit of something other than time."""
    found = measure(text)
    return is_a_unit(text) and not (found and found.unit in ("h", "s", "day", "month", "year", "m", ""))


def bracketed(title: str) -> list[str]:
    return [text.strip() for text in _BRACKETS.findall(title) if text.strip()]


def unit_in(title: str, spec: Spec) -> str | None:
    """A unit of this series in a header: in brackets, or as a word or an ending, as in "Q/MW" and "heat_kwh"."""
    return next((unit for unit in (*bracketed(title), *_words(title, spec)) if series_measure(unit, spec)), None)


def _words(title: str, spec: Spec) -> Iterator[str]:
    title = _BRACKETS.sub(" ", title[:200]).strip()
    is_temperature = spec.measure.unit == "°C"
    for mark in re.finditer(r"^|\sin\s|[\s/_.,:]", title):
        ending = title[mark.end() :].strip()
        # A last letter may name a building, and what follows the stroke in EUR/MWh is no unit by itself.
        is_a_name = len(ending) == 1 and mark[0] in ("", " ") and not (is_temperature and "temp" in title.lower())
        is_a_divisor = mark[0] == "/" and is_a_quantity(re.split(r"[\s_.,:]", title[: mark.start()])[-1])
        if not (is_a_name or is_a_divisor or ending in _FRACTIONS[:4]):
            yield from (ending, ending.replace("_per_", "/").replace("_", "/"))
    yield from (word for word in re.split(r"[\s_,:]", title) if len(word) > 1 and word.lower() not in _FRACTIONS)


def other_unit_in(title: str, spec: Spec) -> str | None:
    """A unit in brackets that this series cannot have. A bare currency is only part of a price's unit."""
    for text in bracketed(title):
        found = measure(text)
        if is_a_quantity(text) and not (found and found.unit == MONEY and MONEY in spec.unit):
            return text
    return None


def _is_plainly(unit: str, line: str) -> bool:
    """In a sentence, one letter is a unit only in brackets or after "in"."""
    return len(unit) > 1 or f"({unit})" in line or line.endswith(f" in {unit}")


def unit_in_lines(lines: Sequence[str], title: str, spec: Spec) -> str | None:
    """Find a unit in the words round a table.

    It is the one in a legend's line for this column, or else the only unit of this series that they name.
    """
    begins = re.compile(rf"\W*{re.escape(title)}(?!\w)")
    for chosen in ([line for line in lines if begins.match(line)], lines):
        units = {unit for line in chosen if (unit := unit_in(line, spec)) and _is_plainly(unit, line)}
        if len({series_measure(unit, spec) for unit in units}) == 1:
            return min(units)
    return None
