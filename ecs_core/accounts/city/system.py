"""The page of a city's results."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.checks import Check, CheckTable
from ecs_core.accounts.city.bills import Bills
from ecs_core.accounts.city.costs import in_g_a_kwh
from ecs_core.accounts.city.energy import energy_account
from ecs_core.accounts.city.profits import profits
from ecs_core.accounts.summary_pictures import by_step, peak_week
from ecs_core.case.case import named
from ecs_core.case.technologies import Carrier
from ecs_core.formulas import functions as fn
from ecs_core.formulas.pages import ChartKind, Page, Picture
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ZERO, Term, add_up, gather, words

NAME = "System"
_CLOUD_POINTS = 400
_BOILER = "Gas boiler"
_NOTES = (
    "Each step's power pays its own fuel, carbon and trade. The rest of the cost of power falls on the steps of "
    "highest load. The costs of all households and of the other users of power so add up to the total cost.",
    "Those steps are few, so the costs a household turn on who draws power in them. Raise Steps that pay for capacity "
    "to see by how much. The total cost and the shares do not depend on it.",
    "A way of heating that no household has shows no cost: fix its share to see one. The gas boiler is the base case.",
)


class System:
    def __init__(self, accounts: Accounts) -> None:
        self._accounts, workings = accounts, accounts.workings
        results, prices = Table("The city"), Table("Prices")
        results.formula("Total cost", "¤/year", accounts.totals.total_cost)
        results.formula("CO2", "t/year", accounts.totals.co2)
        self.bills = bills = Bills(accounts, prices)
        self.heat_co2 = results.formula("CO2 of heat", "g/kWh", fn.sum_product(bills.share, bills.co2))
        self.is_dearer_than_boilers = False
        mean_bill = fn.sum_product(bills.share, bills.cost)
        currency = workings.case.settings.currency
        self.against_boilers_in_words = f"A household pays {float(mean_bill):,.0f} {currency} a year for its heat."
        with_boiler: Term = ZERO
        if base := workings.own_boilers:
            a_home = base.whole_heat_cost * accounts.totals.heat_demand / workings.homes.homes
            with_boiler = results.formula("Cost a household with a gas boiler", "¤/year", a_home)
            self.is_dearer_than_boilers = round(float(mean_bill - a_home)) > 0
            co2 = results.calc("CO2 of a gas boiler's heat", "g/kWh", in_g_a_kwh(accounts, base.heat_co2))
            self.against_boilers_in_words += (
                f" With a gas boiler it would pay {float(a_home):,.0f}, for heat with {float(co2):,.0f} g of CO2 a kWh."
            )
        energy = [
            energy_account(accounts, *each) for each in ((Carrier.POWER, "Power"), (Carrier.HEAT, "Network heat"))
        ]
        checks: list[Check] = [check for _, check in energy if check.excess]
        self.checks = CheckTable(checks, accounts.tolerance) if checks else None
        tables = [results, bills, prices, profits(accounts, prices), *(table for table, _ in energy), bills.work]
        pictures = [
            self._bills(with_boiler),
            self._capacity(),
            self._cold_week(),
            *self._regions(),
        ]
        self.page = Page(NAME, "Heat and power for the whole city.", tables, pictures, list(_NOTES), leading=2)

    def as_dict(self) -> dict[str, Any]:
        columns = {"share": self.bills.share, "cost_a_household": self.bills.cost, "co2_g_a_kwh": self.bills.co2}
        heating = self._accounts.workings.case.heating
        rows = [{key: float(column[row]) for key, column in columns.items()} for row in range(len(heating))]
        return {"heating": [{"name": kind.name, **row} for kind, row in zip(heating, rows, strict=True)]}

    def _bills(self, with_boiler: Term) -> Picture:
        """A way of heating that no household has is not costed, and would seem to be free if it were drawn."""
        bills = self.bills
        rows = np.flatnonzero(bills.cost.value).tolist()
        last = [ZERO] if with_boiler else []
        table = Table("Cost a household", len(rows) + len(last))
        table.formula("Name", "", gather([*(bills.names[row] for row in rows), *(words(_BOILER) for _ in last)]))
        for label, part in bills.parts.items():
            table.calc(label, "¤/year", gather([*(part[row] for row in rows), *last]))
        if with_boiler:
            table.formula(f"{_BOILER}, in all", "¤/year", gather([*(ZERO for _ in rows), with_boiler]))
        return Picture(ChartKind.STACKED_COLUMNS, table, "¤/year")

    def _capacity(self) -> Picture:
        units = self._accounts.units
        shown = [item for item in units.installed if not (item.record.serves or item.record.technology.is_extraction)]
        table = Table("Capacity mix", len(shown))
        table.label("Unit", [item.name for item in shown])
        table.calc("Capacity", "MW", gather(units.capacity[item.row] for item in shown))
        return Picture(ChartKind.BARS, table, "MW")

    def _cold_week(self) -> Picture:
        schedule = self._accounts.schedule
        columns = [(run.unit.name, run.makes.get(Carrier.POWER, ZERO)) for run in schedule.units]
        steps = peak_week(self._accounts)
        title = "Power in each step" if schedule.wraps else "Power in the coldest week"
        columns.append(("Imports", schedule.imported))
        return by_step(self._accounts, ChartKind.STACKED_COLUMNS, title, "MW", steps, columns)

    def _regions(self) -> Iterator[Picture]:
        """For each steam extraction, a chart of heat against power in a sample of steps, with its region's edges."""
        accounts, runs = self._accounts, self._accounts.schedule.units
        fleet, steps = accounts.workings.units, len(accounts.workings.case.timeline)
        for run in (run for run in runs if run.unit.record.technology.is_extraction):
            hosts = [each for each in runs if named([each.unit.record], run.unit.record.engine)]
            if not hosts or not np.any(run.makes[Carrier.HEAT].value):
                continue
            sample = np.unique(np.linspace(1, steps, _CLOUD_POINTS).round())
            table = Table(f"Operating region of {hosts[0].unit.record.name}", len(sample))
            step = table.label("Step", sample)
            heat = table.formula("Heat", "MW", fn.index(run.makes[Carrier.HEAT], step))
            lost = heat / fleet.column("cop")[run.unit.row]
            table.formula(
                "Power sent out", "MW", add_up(fn.index(each.makes[Carrier.POWER], step) for each in hosts) - lost
            )
            most: Term = add_up(accounts.units.amount(each.unit) * each.modes[0].mode.most for each in hosts)
            table.formula("Most", "MW", most - lost)
            table.formula("Least", "MW", heat / fleet.column("heat_to_power")[run.unit.row])
            yield Picture(ChartKind.CLOUD, table, "MW", "Heat [MW]", helpers=1)
