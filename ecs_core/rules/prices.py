"""Prices that look as if they were typed in the wrong unit, or with a slipped decimal point."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ecs_core.case.case import Case
from ecs_core.case.markets import Fuel, Price, Tariff
from ecs_core.case.measures import in_figures
from ecs_core.case.problems import Findings, Source

# These rates need only be of the right order of size, because nothing is converted with them.
_ROUGHLY_A_POUND = {"DKK": 9, "SEK": 13, "NOK": 13, "PLN": 5, "CZK": 30, "CAD": 2, "AUD": 2, "CNY": 9}
# These usual ranges are in pounds a MWh. Each begins above most prices in pence or cents a kWh.
_USUAL_FUEL, _USUAL_FOSSIL_FUEL, _USUAL_FUEL_OF_STATIONS = (7, 250), (10, 250), (2, 250)
_USUAL_HEAT = (20, 400)
_USUAL_POWER: dict[str, tuple[int, int]] = {
    Price.IMPORT: (25, 600),
    Price.CUSTOMER: (25, 600),
    Price.EXPORT: (12, 350),
    Price.SECOND_MARKET: (12, 350),
}
# Some hours of a tariff may be this cheap, and so may a market's mean.
_CHEAPEST_HOURS = {Price.IMPORT: 10, Price.CUSTOMER: 10, Price.EXPORT: 5, Price.SECOND_MARKET: 5}
# But hours that are so many times cheaper than others of the same import tariff are judged like any price.
_TIMES_CHEAP_HOURS = 7
# An import tariff that stays below this was probably typed in pence a kWh, if a fuel costs more.
_CHEAP_POWER_BESIDE_FUEL = 45
# Gas and oil give off this much CO2, in tonnes a MWh.
_FOSSIL_CO2 = (0.17, 0.3)
_COINS_A_KWH_IN_MONEY_A_MWH, _KWH_A_MWH = 10, 1000


def roughly_a_pound(currency: str) -> int:
    return _ROUGHLY_A_POUND.get(currency, 1)


def check_prices(tables: Mapping[str, Sequence[Any]], currency: str, findings: Findings) -> None:
    for customer in tables["customers"]:
        _check(customer.price, _USUAL_HEAT, customer.source("price"), currency, findings)
    fuels: Sequence[Fuel] = tables["fuels"]
    usual = {fuel.name: _usual_price(fuel, tables) for fuel in fuels}
    for fuel in fuels:
        for row in (row for row in tables["tariffs"] if row.prices(fuel)):
            low, high = usual[fuel.name]
            _check(row.price, (0 if row.is_added else low, high), row.source("price"), currency, findings)
    for price in Price:
        _check_tariff(price, [row for row in tables["tariffs"] if row.applies_to is price], fuels, currency, findings)
    for fuel in fuels:
        _check(_a_mwh(fuel), usual[fuel.name], fuel.source("price"), currency, findings)


def _a_mwh(fuel: Fuel) -> float:
    return fuel.price / fuel.mwh_each if fuel.mwh_each else 0.0


def _usual_price(fuel: Fuel, tables: Mapping[str, Sequence[Any]]) -> tuple[int, int]:
    if fuel.mwh_each and _FOSSIL_CO2[0] <= fuel.co2 / fuel.mwh_each <= _FOSSIL_CO2[1]:
        return _USUAL_FOSSIL_FUEL
    return _USUAL_FUEL_OF_STATIONS if any(unit.technology.is_station for unit in tables["units"]) else _USUAL_FUEL


def _check_tariff(
    price: Price, rows: Sequence[Tariff], fuels: Sequence[Fuel], currency: str, findings: Findings
) -> None:
    """Some hours may well be cheap, so long as the dearest price with its fees is not."""
    pound, (low, high) = roughly_a_pound(currency), _USUAL_POWER[price]
    own = [row for row in rows if not row.is_added]
    dearest = max((row.price for row in own), default=0.0) + sum(row.price for row in rows if row.is_added)
    dear_fuels = [fuel for fuel in fuels if 0 < dearest < _a_mwh(fuel) <= _USUAL_FUEL[1] * pound]
    if price is Price.IMPORT and dear_fuels:
        low = _CHEAP_POWER_BESIDE_FUEL
    if dearest >= low * pound or any(row.follows for row in rows):
        low = _CHEAPEST_HOURS[price]
        for fuel in dear_fuels if price is Price.IMPORT and own and not any(row.follows for row in rows) else ():
            _ask(_a_mwh(fuel), "more than power from the grid costs", fuel.source("price"), currency, findings)
    if own and dearest <= -_USUAL_POWER[price][0] * pound and not any(row.follows for row in rows):
        doubt = f"The {price} is well below 0 in every hour."
        findings.ask(own[0].source("price"), doubt, "Type it with no minus sign, whether it is paid or earned.")
    for row in rows:
        is_far_below = price is Price.IMPORT and any(each.price >= _TIMES_CHEAP_HOURS * row.price for each in own)
        its_low = 0 if row.is_added else max(low, _USUAL_POWER[price][0]) if is_far_below else low
        _check(row.price, (its_low, high), row.source("price"), currency, findings)


def check_price_series(case: Case, findings: Findings) -> None:
    """Ask of a price series whose mean is unusual. Single steps may rightly be far out."""
    currency = case.settings.currency
    for price in (price for price in Price if price in case.series):
        series, (low, high) = case.series[price], _USUAL_POWER[price]
        has_fees = any(row.applies_to is price and row.is_added for row in case.tariffs)
        low, high = (each * roughly_a_pound(currency) for each in (_CHEAPEST_HOURS[price] if has_fees else low, high))
        if (mean := float(series.values.mean())) > 0 and not low <= mean <= high:
            doubt = (
                f"{price} comes to {in_figures(mean)} {currency}/MWh on average, where {low:,} to {high:,} is usual."
            )
            findings.ask(
                series.source(), doubt, f"{_meant(mean, (low, high), currency)} Correct the unit in its header."
            )


def _check(price: float, usual: tuple[int, int], source: Source, currency: str, findings: Findings) -> None:
    low, high = (limit * roughly_a_pound(currency) for limit in usual)
    if price > 0 and not low <= price <= high:
        _ask(price, f"where {low:,} to {high:,} is usual", source, currency, findings, (low, high))


def _ask(
    price: float, why: str, source: Source, currency: str, findings: Findings, usual: tuple[int, int] = (0, 0)
) -> None:
    doubt = f"This comes to {in_figures(price, 6)} {currency}/MWh, {why}."
    findings.ask_of_unit(source, doubt, _meant(price, usual, currency), f"{price:.6g} {currency}/MWh")


def _meant(price: float, usual: tuple[int, int], currency: str) -> str:
    """The slip of unit that would bring a price into its usual range."""
    coin = "p" if currency == "GBP" else f"hundredths of 1 {currency}"
    slips = (
        (_COINS_A_KWH_IN_MONEY_A_MWH, f"{price:.6g} {coin} a kWh"),
        (_KWH_A_MWH, f"{price:.6g} {currency} a kWh"),
        (1 / 100, f"{coin} in place of {currency}"),
        (1 / _KWH_A_MWH, "a price for each MWh in place of each kWh"),
    )
    for factor, words in slips:
        if usual[0] <= price * factor <= usual[1]:
            return f"If you mean {words}, that is {in_figures(price * factor, 6)} {currency}/MWh."
    return "It may be in another unit, or have a slipped decimal point."
