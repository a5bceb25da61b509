"""Prices that look as if they were typed in the wrong unit, or with a slipped decimal point."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ecs_core.case.markets import Price, Tariff
from ecs_core.case.measures import in_figures
from ecs_core.case.plant import Unit
from ecs_core.case.problems import Findings, Source
from ecs_core.case.series import Series

# These rates need only be of the right order of size, because nothing is converted with them.
_ROUGHLY_A_POUND = {"DKK": 9, "SEK": 13, "NOK": 13, "PLN": 5, "CZK": 30, "CAD": 2, "AUD": 2, "CNY": 9}
_DEAREST_A_KW = 30_000
# These usual ranges are in pounds a MWh.
_USUAL_FUEL = (2, 250)
_USUAL_HEAT = (10, 400)
_USUAL_MAINTENANCE = (0, 80)
_USUAL_POWER: dict[str, tuple[int, int]] = {
    Price.IMPORT: (10, 600),
    Price.CUSTOMER: (10, 600),
    Price.EXPORT: (5, 350),
    Price.SECOND_MARKET: (5, 350),
}
# An import tariff that never reaches the first of these, in pounds a MWh, was probably typed in pence or cents a kWh.
# So was one that stays below the second, if a fuel costs more.
_CHEAP_POWER, _CHEAP_POWER_BESIDE_FUEL = 25, 45
_COINS_A_KWH_IN_MONEY_A_MWH = 10


def rough_rate(old: str, new: str) -> float:
    """About how many of `new` one of `old` buys. It serves only to doubt a rate that the user gave."""
    return _ROUGHLY_A_POUND.get(new, 1) / _ROUGHLY_A_POUND.get(old, 1)


def check_prices(tables: Mapping[str, Sequence[Any]], currency: str, findings: Findings) -> None:
    for tariff in tables["tariffs"]:
        low, high = _USUAL_POWER.get(tariff.applies_to, _USUAL_FUEL)
        _check(tariff.price, (0 if tariff.is_added else low, high), tariff.source("price"), currency, findings)
    for customer in tables["customers"]:
        _check(customer.price, _USUAL_HEAT, customer.source("price"), currency, findings)
    for unit in tables["units"]:
        _check(unit.variable_maintenance, _USUAL_MAINTENANCE, unit.source("variable_maintenance"), currency, findings)
        _check_capital(unit, currency, findings)
    imports = [row for row in tables["tariffs"] if row.applies_to is Price.IMPORT]
    dearest_power = max((row.price for row in imports if not (row.is_added or row.follows)), default=0.0)
    fuel_prices = [fuel.price / fuel.mwh_each if fuel.mwh_each else 0.0 for fuel in tables["fuels"]]
    is_doubted = _check_cheap_power(imports, fuel_prices, currency, findings)
    # A power price that is itself in doubt is no yardstick.
    comparable = not is_doubted and dearest_power >= _USUAL_POWER[Price.IMPORT][0] * _ROUGHLY_A_POUND.get(currency, 1)
    for fuel, price in zip(tables["fuels"], fuel_prices, strict=True):
        if comparable and price > dearest_power:
            advice = (
                f"This is {in_figures(price, 6)} {currency}/MWh, more than power from the grid costs. Check its unit."
            )
            findings.warn(fuel.source("price"), advice)
        else:
            _check(price, _USUAL_FUEL, fuel.source("price"), currency, findings)


def _check_cheap_power(
    imports: Sequence[Tariff], fuel_prices: Sequence[float], currency: str, findings: Findings
) -> bool:
    """Warn of an import tariff that looks too cheap, and return whether it does.

    Some of its hours may well be cheap, so only the dearest price is judged.
    """
    if any(row.follows for row in imports):
        return False
    pound, rows = _ROUGHLY_A_POUND.get(currency, 1), [row for row in imports if not row.is_added]
    dearest = max((row.price for row in rows), default=0.0) + sum(row.price for row in imports if row.is_added)
    is_below_a_fuel = any(dearest < price <= _USUAL_FUEL[1] * pound for price in fuel_prices)
    if dearest >= (_CHEAP_POWER_BESIDE_FUEL if is_below_a_fuel else _CHEAP_POWER) * pound:
        return False
    coin = "p" if currency == "GBP" else f"hundredths of 1 {currency}"
    # A price that is lower still has a warning already.
    for row in (row for row in rows if row.price >= _USUAL_POWER[Price.IMPORT][0] * pound):
        findings.warn(
            row.source("price"),
            f"This is {row.price:,.6g} {currency}/MWh, which is very cheap for power from the grid. If you mean "
            f"{row.price:,.6g} {coin} a kWh, that is {row.price * _COINS_A_KWH_IN_MONEY_A_MWH:,.6g} {currency}/MWh.",
        )
    return True


def _check_capital(unit: Unit, currency: str, findings: Findings) -> None:
    source, a_kw = unit.source("capital_per_size"), unit.capital_per_size / 1000
    is_blank = "capital_per_size" in unit.sources and not {"capital_per_size", "capital_each"} & unit.model_fields_set
    if a_kw > _DEAREST_A_KW * _ROUGHLY_A_POUND.get(currency, 1):
        advice = (
            f'This is {a_kw:,.0f} {currency} for each kW. The price of a whole unit goes under "Capital cost each".'
        )
        findings.warn(source, advice)
    elif is_blank and unit.available and not (unit.installed_count or unit.serves):
        findings.warn(source, f"{unit.name} has no capital cost, so Design takes it to be free. Type 0 if it is.")


def check_price_series(series: Mapping[str, Series], currency: str, findings: Findings) -> None:
    """Warn of a price series whose mean is unusual. Single steps may rightly be far out."""
    for name, usual in _USUAL_POWER.items():
        if name in series:
            _check(float(series[name].values.mean()), usual, series[name].source(), currency, findings)


def _check(price: float, usual: tuple[int, int], source: Source, currency: str, findings: Findings) -> None:
    low, high = (limit * _ROUGHLY_A_POUND.get(currency, 1) for limit in usual)
    if price > 0 and not low <= price <= high:
        advice = (
            f"This comes to {in_figures(price, 6)} {currency}/MWh, where {low:,} to {high:,} is usual. Check its unit."
        )
        findings.warn(source, advice)
