"""The prices that a result rests on, as sentences. A price counts if this plant or any base case pays or earns it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.cash.supply import SupplyYear, of_plant
from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.case.case import Case
from ecs_core.case.markets import CalorificValue, Price
from ecs_core.case.measures import in_figures
from ecs_core.case.timeline import Floats
from ecs_core.workings.ledger import Account

_MOST_NAMED = 6
# Prices that differ by less than this are shown as one price.
_SAME_PRICE = 1e-9
_TRADES = {
    Price.IMPORT: "Grid power costs",
    Price.EXPORT: "Exported power earns",
    Price.SECOND_MARKET: "The second market pays",
    Price.CUSTOMER: "Customers buy power at",
}
_KW_A_MW = 1000


def prices_in_words(run_accounts: RunAccounts) -> Iterator[str]:
    accounts = run_accounts.shown
    case = accounts.workings.case
    supplies = [of_plant("", year) for year in run_accounts.periods]
    supplies += [year for each in run_accounts.alternatives for year in each.periods]
    yield from _fuels(case, supplies)
    if not case.kind.is_city:
        yield from _power(case, supplies)
    yield from _heat(accounts)


def _fuels(case: Case, supplies: Sequence[SupplyYear]) -> Iterator[str]:
    rows = sorted({burnt.row for supply in supplies for burnt in supply.burnt if float(burnt.mwh) > 0})
    for fuel in (case.fuels[row] for row in rows[:_MOST_NAMED]):
        gross = ", on its gross calorific value" if fuel.calorific_value is CalorificValue.GROSS else ""
        yield f"{fuel.name} costs {_price(case.fuel_price(fuel), case)}{gross}."
    if len(rows) > _MOST_NAMED:
        yield "Workings has the prices of the other fuels."


def _power(case: Case, supplies: Sequence[SupplyYear]) -> Iterator[str]:
    for price, opening in _TRADES.items():
        if any(np.any(supply.traded[price].value) for supply in supplies if price in supply.traded):
            yield f"{opening} {_price(case.price(price), case)}{', with fees' if case.fees_on(price) else ''}."
    settings = case.settings
    if settings.peak_import_charge:
        charge = in_figures(settings.peak_import_charge / _KW_A_MW)
        yield f"The year's highest import costs {charge} {settings.currency}/kW."
    monthly = case.by_step(settings, "monthly_peak_charge")
    if monthly.any():
        yield f"Each month's highest import costs {_price(monthly / _KW_A_MW, case, 'kW')}."


def _heat(accounts: Accounts) -> Iterator[str]:
    case, totals = accounts.workings.case, accounts.totals
    currency = case.settings.currency
    if bought := round(float(totals.accounts[Account.BOUGHT_HEAT])):
        yield f"Heat that is bought in costs {bought:,} {currency} a year."
    if round(float(totals.accounts[Account.UNSERVED])):
        yield f"Unserved heat is charged at {_price(case.by_step(case.settings, 'unserved_price'), case)}."
    if mean_price := float(accounts.workings.heat_price):
        on_average = " on average" if len(case.customers) > 1 or case.customers[0].follows else ""
        yield f"Heat sells for {in_figures(mean_price)} {currency}/MWh{on_average}."
    if standing := round(float(totals.accounts[Account.STANDING_CHARGES])):
        yield f"Standing charges bring in {standing:,} {currency} a year."


def _price(prices: Floats, case: Case, unit: str = "MWh") -> str:
    mean_price = float(np.average(prices, weights=case.timeline.hours_a_year))
    mean = f"{in_figures(mean_price)} {case.settings.currency}/{unit}"
    if np.ptp(prices) <= _SAME_PRICE:
        return mean
    return f"{mean} on average ({in_figures(prices.min())} to {in_figures(prices.max())})"
