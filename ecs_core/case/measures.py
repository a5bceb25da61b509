"""Units of measure: what a typed unit means in the case's own units."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, field, replace

# This sign stands for the study's currency in every unit.
MONEY = "¤"
# This stands for whatever a fuel is bought by, such as a cubic metre, a litre or a kWh.
FUEL_UNIT = "fuel unit"

CURRENCIES = ("GBP", "EUR", "USD", "DKK", "SEK", "NOK", "CHF", "PLN", "CZK", "CAD", "AUD", "CNY")
CURRENCY_SIGNS = {"£": "GBP", "€": "EUR", "$": "USD"}
HOURS_A_DAY = 24
HOURS_A_YEAR = 8760
# Water at 80 C has 971.8 kg/m3 and 4.197 kJ/kg/K.
WATER_MWH_PER_M3_K = 1.133e-3

_PREFIXES = {"": 1e-6, "k": 1e-3, "m": 1.0, "g": 1e3}
_MWH_A_JOULE, _MWH_A_BTU, _MWH_A_CALORIE = 1 / 3.6e9, 2.93071e-7, 1.163e-9
_MULTIPLES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}
_SIMPLE: dict[str, tuple[str, float]] = {
    **{f"{prefix}w": ("MW", factor) for prefix, factor in _PREFIXES.items()},
    **{f"{prefix}wh": ("MWh", factor) for prefix, factor in _PREFIXES.items()},
    "twh": ("MWh", 1e6),
    **{f"{prefix}j": ("MWh", times * _MWH_A_JOULE) for prefix, times in _MULTIPLES.items()},
    **{f"{prefix}cal": ("MWh", times * _MWH_A_CALORIE) for prefix, times in _MULTIPLES.items()},
    # MBtu is a thousand Btu to some and a million to others, so it is not read.
    **{name: ("MWh", times * _MWH_A_BTU) for name, times in (("btu", 1), ("kbtu", 1e3), ("mmbtu", 1e6), ("dth", 1e6))},
    **{name: ("MW", times * _MWH_A_BTU) for name, times in (("btuh", 1), ("kbtuh", 1e3), ("mbh", 1e3), ("mmbh", 1e6))},
    **dict.fromkeys(("therm", "therms", "thm"), ("MWh", 1e5 * _MWH_A_BTU)),
    **dict.fromkeys(("joule", "joules"), ("MWh", _MWH_A_JOULE)),
    **dict.fromkeys(("watt", "watts"), ("MW", 1e-6)),
    # A ton of refrigeration is 12,000 Btu an hour.
    **dict.fromkeys(("ton-hr", "ton-hrs", "ton-hours", "tonh", "rth"), ("MWh", 12_000 * _MWH_A_BTU)),
    "g": ("t", 1e-6),
    "kg": ("t", 1e-3),
    **dict.fromkeys(("t", "tonne", "tonnes"), ("t", 1.0)),
    **dict.fromkeys(("h", "hour", "hours", "hr", "hrs"), ("h", 1.0)),
    **dict.fromkeys(("year", "years", "yr", "y", "a"), ("year", 1.0)),
    **dict.fromkeys(("s", "sec", "seconds"), ("s", 1.0)),
    **dict.fromkeys(("c", "°c", "oc", "degc", "celsius"), ("°C", 1.0)),
    **dict.fromkeys(("%", "percent"), ("%", 0.01)),
    **dict.fromkeys(("", "-"), ("", 1.0)),
    "m": ("m", 1.0),
    "mm": ("m", 1e-3),
    "m2": ("m2", 1.0),
    "k": ("K", 1.0),
    "start": ("start", 1.0),
    **dict.fromkeys(("month", "months"), ("month", 1.0)),
    **dict.fromkeys(("day", "days", "d"), ("day", 1.0)),
    "fuelunit": (FUEL_UNIT, 1.0),
    MONEY: (MONEY, 1.0),
}
_MONEY: dict[str, tuple[str, float]] = {
    **{code.lower(): (code, 1.0) for code in CURRENCIES},
    **{sign: (code, 1.0) for sign, code in CURRENCY_SIGNS.items()},
    **dict.fromkeys(("p", "pence"), ("GBP", 0.01)),
    **dict.fromkeys(("ct", "cent", "cents", "snt", "eurocent", "c€", "€ct"), ("EUR", 0.01)),
    **dict.fromkeys(("eur", "euro"), ("EUR", 1.0)),
    **dict.fromkeys(("øre", "oere", "ore"), ("DKK", 0.01)),
    "öre": ("SEK", 0.01),
    "kr": ("DKK", 1.0),
    "¢": ("USD", 0.01),
    "rp": ("CHF", 0.01),
}
# These coins and signs belong to the study's currency, if it is one of those that have them.
_SHARED = {
    **dict.fromkeys(("ct", "cent", "cents", "¢"), ("EUR", "USD", "CAD", "AUD")),
    **dict.fromkeys(("øre", "oere", "ore", "öre", "kr"), ("DKK", "NOK", "SEK")),
    "$": ("USD", "CAD", "AUD"),
}
_FUEL_SPELLINGS = {
    "m3": "nm3",
    **dict.fromkeys(("l", "litres", "liter", "liters"), "litre"),
    **dict.fromkeys(("tonne", "tonnes"), "t"),
}


@dataclass(frozen=True)
class Measure:
    """A typed unit: multiplying by `factor` gives a value in `unit`, one of the case's own."""

    unit: str
    factor: float
    currency: str | None = None
    # This is the part of `factor` that is due to pence or cents.
    coin: float = 1.0
    # These currencies share the coin or sign that was typed.
    also_in: tuple[str, ...] = field(default=(), compare=False)
    # This is added after the factor, for a temperature in °F or K.
    offset: float = 0.0

    def in_currency(self, currency: str) -> Measure:
        return replace(self, currency=currency) if currency in self.also_in else self


def measure(text: str, fuel_unit: str | None = None) -> Measure | None:
    """Read a unit such as "p/kWh". `fuel_unit` is a spelling that may stand for FUEL_UNIT."""
    units, factor, currency, coin = [], 1.0, None, 1.0
    also_in: tuple[str, ...] = ()
    # In c/kWh and c/MWh, the c means a cent and not a degree.
    parts = re.sub("^c/(?=[km]wh)", "cent/", _spelling(text)).split("/")
    # In kg/kg, only the second kg is the unit of the fuel.
    of_fuel = [at for at, part in enumerate(parts) if fuel_unit and fuel_spelling(part) == fuel_spelling(fuel_unit)]
    for position, part in enumerate(parts):
        if position in of_fuel[-1:]:
            unit, scale = FUEL_UNIT, 1.0
        elif part in _MONEY:
            unit, (currency, scale) = MONEY, _MONEY[part]
            coin, also_in = scale, _SHARED.get(part, ())
        elif part in _SIMPLE:
            unit, scale = _SIMPLE[part]
        else:
            return None
        units.append(unit)
        factor = factor / scale if position else factor * scale
    return Measure("/".join(units), factor, currency, coin, also_in)


def in_figures(number: float, significant: int = 4) -> str:
    """Write a number for a sentence. A large one keeps all its whole digits, since 6e+04 is no way to give a price."""
    return f"{number:,.0f}" if abs(number) >= 10 ** (significant - 1) else f"{number:,.{significant}g}"


def in_round_figures(amount: float) -> str:
    """Write a sum of money to three figures, as a person would."""
    rounded = float(f"{amount:.3g}")
    return f"{in_figures(rounded / 1e6, 3)}M" if abs(rounded) >= 1e6 else f"{rounded:,.0f}"


def is_cubic_metres(text: str) -> bool:
    return _spelling(text) in ("m3", "m^3", "cubicmetres", "cubicmeters")


def fuel_spelling(text: str) -> str:
    """The form in which the units that fuels are bought by are compared."""
    return _FUEL_SPELLINGS.get(_spelling(text), _spelling(text))


def _spelling(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).casefold().replace(" per ", "/").replace(" ", "")
    text = re.sub(r"(?<=w)(h?)_?(?:th|el|e|c|p)\b", r"\1", text)
    return re.sub(r"_?co2(?:eq|e)?", "", text)
