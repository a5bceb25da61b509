"""The year by month or by typical day, and checks that the parts add up to it."""

from __future__ import annotations

import numpy as np

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.checks import Check, CheckTable
from ecs_core.accounts.running import fuel_burnt
from ecs_core.accounts.schedule import UnitRun
from ecs_core.case import series
from ecs_core.case.markets import Price
from ecs_core.case.technologies import Carrier
from ecs_core.case.timeline import Ints, Timeline
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ZERO, Term, add_up
from ecs_core.workings.ledger import Account


def heat_makers(accounts: Accounts) -> list[UnitRun]:
    """The units that make heat. A heat interface is left out, since it passes on what another unit has made."""
    runs = accounts.schedule.units
    return [run for run in runs if Carrier.HEAT in run.makes and run.unit.record.technology.takes is not Carrier.HEAT]


def heat_of_makers(accounts: Accounts) -> Term:
    makers, made = heat_makers(accounts), accounts.unit_years.made[Carrier.HEAT]
    passes_on = any(Carrier.HEAT in run.makes and run not in makers for run in accounts.schedule.units)
    return add_up(made[run.unit.row] for run in makers) if passes_on else accounts.totals.heat


def heat_shares(accounts: Accounts) -> dict[int, Term]:
    """Each unit's share of all the heat that is made, by its row."""
    made, whole = accounts.unit_years.made[Carrier.HEAT], heat_of_makers(accounts)
    return {run.unit.row: fn.ratio(made[run.unit.row], whole) for run in heat_makers(accounts)}


class YearParts:
    """Each figure is summed from the schedule, and not from the year's accounts, so that the checks can fail."""

    def __init__(self, accounts: Accounts) -> None:
        self._accounts, self._steps = accounts, accounts.workings.steps
        timeline = accounts.workings.case.timeline
        labels, first = _periods_of(timeline)
        self.kind = "typical day" if timeline.wraps else "month"
        self.limits = Table(f"The steps of each {self.kind}", len(labels))
        self.names = self.limits.label(self.kind.capitalize(), labels)
        self._first = self.limits.label("First step", first + 1.0)
        self._last = self.limits.label("Last step", np.append(first[1:], len(timeline)) + 0.0)
        self._checks: list[Check] = []
        self.heat = self._table("Heat made")
        self.heat_by_unit = {
            run.unit.name: self._sum(self.heat, run.unit.name, "MWh", run.makes[Carrier.HEAT])
            for run in heat_makers(accounts)
            if np.any(run.makes[Carrier.HEAT].value)
        }
        made = add_up(accounts.unit_years.made[Carrier.HEAT][run.unit.row] for run in heat_makers(accounts))
        self._check("heat made", add_up(map(fn.total, self.heat_by_unit.values())), made)
        self.energy, self.money = self._energy(), self._money_and_carbon()
        self.checks = CheckTable(self._checks, accounts.tolerance, f"Checks of the year by {self.kind}")

    def _table(self, title: str, note: str = "") -> Table:
        table = Table(f"{title}, by {self.kind}", self.limits.rows, note)
        table.formula(self.kind.capitalize(), "", self.names)
        return table

    def _sum(self, table: Table, label: str, unit: str, per_hour: Term) -> Term:
        steps = self._steps
        return table.calc(label, unit, self.sum_of(steps.number, steps.weight * per_hour))

    def sum_of(self, numbers: Term, column: Term) -> Term:
        """For each period, the sum of a column that stands beside these `numbers` of the steps."""
        return fn.sum_between(numbers, self._first, self._last, column)

    def _line(self, table: Table, label: str, unit: str, per_hour: Term, year: Term) -> None:
        by_period = self._sum(table, label, unit, per_hour) if np.any(per_hour.value) else ZERO
        self._check(label if label.startswith("CO2") else label.lower(), fn.total(by_period), year)

    def _check(self, what: str, parts: Term, year: Term) -> None:
        if parts or np.any(year.value):
            self._checks.append(Check(f"The {self.kind}s add up to the year: {what}", fn.absolute(parts - year), year))

    def _energy(self) -> Table:
        schedule, totals, table = self._accounts.schedule, self._accounts.totals, self._table("Energy")
        drawn = add_up(run.takes.get(Carrier.POWER, ZERO) for run in schedule.units)
        for label, per_hour, year in (
            ("Heat demand", self._steps.series(series.HEAT_DEMAND), totals.heat_demand),
            ("Heat unserved", schedule.unserved, totals.unserved),
            ("Heat dumped", schedule.dumped, totals.dumped),
            ("Fuel burnt", add_up(map(fuel_burnt, schedule.units)), totals.fuel),
            ("Power made", schedule.made[Carrier.POWER], totals.power),
            ("Power drawn by plant", drawn, fn.total(self._accounts.unit_years.taken[Carrier.POWER])),
            ("Power bought", schedule.imported, totals.imported),
            ("Power sold", schedule.sold, totals.sold),
        ):
            self._line(table, label, "MWh", per_hour, year)
        return table

    def _money_and_carbon(self) -> Table:
        workings, schedule, year = self._accounts.workings, self._accounts.schedule, self._accounts.totals.accounts
        table = self._table("Cost and carbon", "Accounts has the costs and credits that are not shown here.")
        price, burners = self._steps.series, [run for run in schedule.units if fuel_burnt(run)]
        for label, account, per_hour in (
            ("Cost of fuel", Account.FUEL, add_up(fuel_burnt(r) * workings.price_of_fuel(r.unit) for r in burners)),
            ("Cost of power bought", Account.IMPORTS, schedule.imported * price(Price.IMPORT)),
            ("Income from power exported", Account.EXPORTS, schedule.exported * price(Price.EXPORT)),
            (
                "Income from the second market",
                Account.SECOND_MARKET,
                schedule.second_market * price(Price.SECOND_MARKET),
            ),
        ):
            self._line(table, label, "¤", per_hour * workings.price_index[account], year[account])
        for account, per_hour in (
            (Account.FUEL_CO2, add_up(fuel_burnt(run) * workings.fuel_co2[run.unit.row] for run in burners)),
            (Account.IMPORT_CO2, schedule.imported * self._steps.grid_carbon),
        ):
            self._line(table, account.value, "t", per_hour, year[account])
        return table


def _periods_of(timeline: Timeline) -> tuple[list[str], Ints]:
    """The name and the first step of each typical day or month."""
    if timeline.wraps or timeline.dates is None:
        return [cycle.name for cycle in timeline.cycles], timeline.first
    months = timeline.dates.astype("datetime64[M]")
    first = np.flatnonzero(np.append(True, months[1:] != months[:-1]))
    return [months[step].item().strftime("%b %Y") for step in first], first
