"""Whether the fuels, tariffs and customers make sense, and each flow has its price."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ecs_core.case import series as names
from ecs_core.case.case import Case, named
from ecs_core.case.markets import MWH_IN_UNIT, Customer, Fuel, Price, Tariff
from ecs_core.case.problems import Findings, Source, unknown
from ecs_core.case.settings import BaseCase, Settings
from ecs_core.case.technologies import Carrier
from ecs_core.rules.idle import has_no_effect


def check_shares(customers: Sequence[Customer], findings: Findings) -> None:
    shares = sum(each.share for each in customers)
    if customers and abs(shares - 1) > 1e-6 and not findings.mentions(Customer.sheet):
        findings.refuse(customers[-1].source("share"), f"The shares of heat add up to {shares:.1%}, not 100%.")


def check_tariff(tariff: Tariff, fuels: Sequence[Fuel], findings: Findings) -> None:
    what = tariff.applies_to
    if not isinstance(what, Price) and not any(map(tariff.prices, fuels)) and not findings.lost(what, Fuel.sheet):
        findings.unreadable(tariff.source("applies_to"), unknown("tariff", what, [*Price, *(f.name for f in fuels)]))


def check_has_price(fuel: Fuel, settings: Settings, tables: Mapping[str, Sequence[Any]], findings: Findings) -> None:
    """Refuse a fuel that can be burnt but has no price.

    While no Base case fuel is named, the base case's own boilers may burn any fuel.
    """
    is_priced = "price" in fuel.model_fields_set or any(
        row.prices(fuel) and not row.is_added for row in tables["tariffs"]
    )
    burners = [unit.fuel for unit in tables["units"] if unit.available or unit.installed_count]
    is_burnt = any(named([fuel], name) for name in (*burners, settings.base_fuel or fuel.name))
    if is_burnt and not is_priced:
        findings.unreadable(fuel.source("price"), '"Price" is needed here.')


def check_fuel(fuel: Fuel, findings: Findings) -> None:
    if fuel.unit in MWH_IN_UNIT:
        if fuel.heat_value and abs(fuel.heat_value / fuel.mwh_each - 1) > 1e-6:
            has_no_effect(fuel, ["heat_value"], f"{fuel.name} is bought by the {fuel.unit}", findings)
    elif fuel.heat_value is None:
        findings.refuse(fuel.source("heat_value"), f"{fuel.name} needs a heat value: it is bought by the {fuel.unit}.")


def check_markets(case: Case, findings: Findings) -> None:
    def has(name: str) -> bool:
        return name in case.series and bool(case.series[name].values.any())

    def priced(price: Price) -> bool:
        return price in case.series or any(row.applies_to is price and not row.is_added for row in case.tariffs)

    usable = [unit.technology for unit in case.units if unit.available or unit.installed_count]
    battery = any(store.carrier is Carrier.POWER for store in case.stores)
    draws = has(names.POWER_DEMAND) or has(names.CUSTOMER_DEMAND) or any(t.takes is Carrier.POWER for t in usable)
    draws |= any(unit.auxiliary_power for unit in case.units if unit.available or unit.installed_count)
    # A city need not trade at all.
    already_refused = findings.mentions(Tariff.sheet) or bool(case.heating)
    for needed, price, why in (
        (draws or battery or bool(case.pipes), Price.IMPORT, "power may have to be bought"),
        (any(t.product is Carrier.POWER for t in usable), Price.EXPORT, "power may be made. Type 0 if it earns none"),
        (case.settings.base_case is BaseCase.OWN_HEAT_PUMPS, Price.IMPORT, "the base case has heat pumps"),
        (has(names.CUSTOMER_DEMAND), Price.CUSTOMER, "there is a Customer power demand"),
    ):
        if needed and not priced(price) and not already_refused:
            findings.refuse(Source(Tariff.sheet, "A1"), f'Add a row for the "{price}": {why}.')
    for tariff in case.tariffs:
        if isinstance(its_price := tariff.applies_to, Price) and its_price in case.series and not tariff.is_added:
            doubt = f"This has no effect: a series gives the {its_price}."
            if tariff.price:
                findings.ask(tariff.source("price"), doubt, 'For a fee, set "Added on top" to Yes. Or clear the row.')
            else:
                findings.note_idle(tariff.source("price"), doubt)
        elif isinstance(its_price, Price) and not priced(its_price) and not findings.mentions(Tariff.sheet):
            findings.refuse(tariff.source("is_added"), f"There is no {its_price} for this to be added to.")
    if not (draws or battery):
        for name in filter(case.settings.is_set, ("peak_import_charge", "monthly_peak_charge")):
            words = f"{case.settings.label(name)} has no effect: no power is ever bought."
            findings.note_idle(case.settings.source(name), words)
    if has(names.BACKGROUND_LOAD) and case.settings.substation_mw is None:
        advice = f"{names.BACKGROUND_LOAD} has no effect: there is no Substation limit."
        findings.note_idle(case.series[names.BACKGROUND_LOAD].source(), advice)
    if not priced(Price.SECOND_MARKET):
        has_no_effect(case.settings, ["second_market_cap_mw"], "there is no Second market price", findings)
    if not has(names.COOLING_DEMAND):
        has_no_effect(case.settings, ["base_cop"], "there is no cooling demand", findings)
        for unit in case.units:
            if unit.technology.makes is Carrier.COOLING and unit.available:
                findings.note(unit.source("name"), f"{unit.name} has no use: there is no cooling demand.")
        for store in case.stores:
            if store.carrier is Carrier.COOLING and store.available:
                findings.note(store.source("stores"), f"{store.name} has no use: there is no cooling demand.")
