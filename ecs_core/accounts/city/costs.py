"""What each asset costs, a year and step by step."""

from __future__ import annotations

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.plant import Holdings
from ecs_core.accounts.schedule import UnitRun
from ecs_core.case.plant import Asset
from ecs_core.case.technologies import Carrier
from ecs_core.formulas.terms import ONE, ZERO, Term
from ecs_core.workings.fleet import Item


def yearly_cost(accounts: Accounts, holdings: Holdings[Asset], item: Item[Asset]) -> Term:
    """What an asset costs a year to own and to run, without any power or heat that it draws."""
    settings, years, row = accounts.workings.settings, accounts.unit_years, item.row
    owning = holdings.charge[row] * (ONE + settings.number("housing")) + holdings.fixed_maintenance[row]
    if holdings is accounts.stores:
        return owning + accounts.store_years.maintenance[row]
    running = years.fuel_cost[row] + years.bought_heat[row] + years.maintenance[row] + years.start_cost[row]
    return owning + running - years.incentives[row] + years.fuel_co2[row] * settings.number("carbon_price")


def yearly_co2(accounts: Accounts, holdings: Holdings[Asset], item: Item[Asset]) -> Term:
    return ZERO if holdings is accounts.stores else accounts.unit_years.fuel_co2[item.row]


def in_g_a_kwh(accounts: Accounts, t_a_mwh: Term) -> Term:
    return t_a_mwh * accounts.workings.settings.constant("Kilograms in a tonne", "", 1000)


def hourly_co2(accounts: Accounts, run: UnitRun) -> Term:
    return run.takes.get(Carrier.FUEL, ZERO) * accounts.workings.fuel_co2[run.unit.row]


def hourly_fuel_cost(accounts: Accounts, run: UnitRun) -> Term:
    return run.takes.get(Carrier.FUEL, ZERO) * accounts.workings.price_of_fuel(run.unit)
