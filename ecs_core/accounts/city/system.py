"""A city's figures: its cost and carbon, what households pay, and where its energy goes."""

from __future__ import annotations

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.checks import Check, CheckTable
from ecs_core.accounts.city.bills import Bills
from ecs_core.accounts.city.costs import in_g_a_kwh
from ecs_core.accounts.city.energy import energy_account
from ecs_core.accounts.city.profits import profits
from ecs_core.case.technologies import Carrier
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ZERO, Term


class System:
    def __init__(self, accounts: Accounts) -> None:
        workings = accounts.workings
        results, prices = Table("The city"), Table("Prices")
        results.formula("Total cost", "¤/year", accounts.totals.total_cost)
        results.formula("CO2", "t/year", accounts.totals.co2)
        self.bills = bills = Bills(accounts, prices)
        self.heat_co2 = results.formula("CO2 of heat", "g/kWh", fn.sum_product(bills.share, bills.co2))
        self.mean_bill = fn.sum_product(bills.share, bills.cost)
        self.with_boiler: Term = ZERO
        self.boiler_co2: Term = ZERO
        if base := workings.own_boilers:
            a_home = base.whole_heat_cost * accounts.totals.heat_demand / workings.homes.homes
            self.with_boiler = results.formula("Cost a household with a gas boiler", "¤/year", a_home)
            self.boiler_co2 = results.calc("CO2 of a gas boiler's heat", "g/kWh", in_g_a_kwh(accounts, base.heat_co2))
        energy = [
            energy_account(accounts, *each) for each in ((Carrier.POWER, "Power"), (Carrier.HEAT, "Network heat"))
        ]
        checks: list[Check] = [check for _, check in energy if check.excess]
        self.checks = CheckTable(checks, accounts.tolerance) if checks else None
        self.tables = [results, bills, prices, profits(accounts, prices), *(table for table, _ in energy), bills.work]
