"""What is said of a city, and its sheet System."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.city.bills import Bills
from ecs_core.accounts.city.system import System
from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.case.case import named
from ecs_core.case.technologies import Carrier
from ecs_core.formulas import functions as fn
from ecs_core.formulas.pages import ChartKind, Page, Picture
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ZERO, Term, add_up, gather, words
from ecs_core.report import headlines
from ecs_core.report.headlines import Line
from ecs_core.report.run_report import RunReport
from ecs_core.report.sections import Comparison, Listed
from ecs_core.report.summary_pictures import by_step, peak_week

_CLOUD_POINTS = 400
_BOILER = "Gas boiler"
_NOTES = (
    "Each step's power pays its own fuel, carbon and trade. The rest of the cost of power falls on the steps of "
    "highest load. The costs of all households and of the other users of power so add up to the total cost.",
    "Those steps are few, so the costs a household turn on who draws power in them. Raise Steps that pay for capacity "
    "to see by how much. The total cost and the shares do not depend on it.",
    "A way of heating that no household has shows no cost: fix its share to see one. The gas boiler is the base case.",
)


class CityReport(RunReport):
    own_page_leads, after_own_page = True, "Plant"

    def __init__(self, run: RunAccounts, system: System) -> None:
        super().__init__(run)
        self._system, self._heating = system, list(enumerate(run.shown.workings.case.heating))
        # The total cost is for power too, so it gives no cost of heat.
        self.own_figures = {headlines.HEAT_COST: ZERO, headlines.HEAT_CO2: system.heat_co2}

    @cached_property
    def pages(self) -> list[Page]:
        system, accounts = self._system, self.run.shown
        pictures = [
            _bills(system.bills, system.with_boiler),
            _capacity(accounts),
            _cold_week(accounts),
            *_regions(accounts),
        ]
        return [Page("System", "Heat and power for the whole city.", system.tables, pictures, list(_NOTES), leading=2)]

    def as_json(self) -> dict[str, Any]:
        bills = self._system.bills
        columns = {"share": bills.share, "cost_a_household": bills.cost, "co2_g_a_kwh": bills.co2}
        heating = [
            {"name": kind.name, **{key: float(column[row]) for key, column in columns.items()}}
            for row, kind in self._heating
        ]
        return {"system": {"heating": heating}, **super().as_json()}

    def study_lines(self) -> list[Line]:
        shares = (Line(f"{kind.name}: share", "%", self._system.bills.share[row]) for row, kind in self._heating)
        costs = (
            Line(f"{kind.name}: a household", "¤/year", self._system.bills.cost[row]) for row, kind in self._heating
        )
        return [*super().study_lines(), *shares, *costs]

    def opening(self) -> str:
        if self._system.with_boiler and round(float(self._system.mean_bill - self._system.with_boiler)) > 0:
            return "Gas boilers would cost households less (see System). The best design makes heat with"
        return super().opening()

    def compared_with(self) -> str:
        return "System compares the chosen heating with a gas boiler."

    def scope(self) -> list[str]:
        system = self._system
        sentences = [
            "The investment and the costs are for all the city's power, as well as for its heat.",
            f"A household pays {float(system.mean_bill):,.0f} {self.settings.currency} a year for its heat.",
        ]
        if system.with_boiler:
            co2 = f"{float(system.boiler_co2):,.0f} g of CO2 a kWh"
            sentences.append(f"With a gas boiler it would pay {float(system.with_boiler):,.0f}, for heat with {co2}.")
        return sentences

    def sections(self) -> list[Listed | Comparison]:
        return []


def _bills(bills: Bills, with_boiler: Term) -> Picture:
    """A way of heating that no household has is not costed, and would seem to be free if it were drawn."""
    rows = np.flatnonzero(bills.cost.value).tolist()
    last = [ZERO] if with_boiler else []
    table = Table("Cost a household", len(rows) + len(last))
    table.formula("Name", "", gather([*(bills.names[row] for row in rows), *(words(_BOILER) for _ in last)]))
    for label, part in bills.parts.items():
        table.calc(label, "¤/year", gather([*(part[row] for row in rows), *last]))
    if with_boiler:
        table.formula(f"{_BOILER}, in all", "¤/year", gather([*(ZERO for _ in rows), with_boiler]))
    return Picture(ChartKind.STACKED_COLUMNS, table, "¤/year")


def _capacity(accounts: Accounts) -> Picture:
    units = accounts.units
    shown = [item for item in units.installed if not (item.record.serves or item.record.technology.is_extraction)]
    table = Table("Capacity mix", len(shown))
    table.label("Unit", [item.name for item in shown])
    table.calc("Capacity", "MW", gather(units.capacity[item.row] for item in shown))
    return Picture(ChartKind.BARS, table, "MW")


def _cold_week(accounts: Accounts) -> Picture:
    schedule = accounts.schedule
    columns = [(run.unit.name, run.makes.get(Carrier.POWER, ZERO)) for run in schedule.units]
    steps = peak_week(accounts)
    title = "Power in each step" if schedule.wraps else "Power in the coldest week"
    columns.append(("Imports", schedule.imported))
    return by_step(accounts, ChartKind.STACKED_COLUMNS, title, "MW", steps, columns)


def _regions(accounts: Accounts) -> Iterator[Picture]:
    """For each steam extraction, a chart of heat against power in a sample of steps, with its region's edges."""
    runs = accounts.schedule.units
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
