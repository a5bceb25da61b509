"""The tables behind the charts. Each has its categories first, and then a column for each series."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.periods import heat_makers
from ecs_core.case.measures import HOURS_A_DAY
from ecs_core.case.technologies import Carrier
from ecs_core.case.timeline import Ints
from ecs_core.figures import functions as fn
from ecs_core.figures.tables import Table
from ecs_core.figures.terms import ZERO, Term, gather, words
from ecs_core.workings import ledger

HEAT_TITLE = "Heat by unit"
_WEEK_H = 7 * HOURS_A_DAY
_DURATION_POINTS = 41
Flows = list[tuple[str, Term]]


@dataclass(frozen=True)
class View:
    """The first `helpers` columns of the table are not drawn."""

    table: Table
    helpers: int = 0


class Views:
    def __init__(self, accounts: Accounts) -> None:
        self._accounts, self._steps = accounts, accounts.workings.steps
        periods = self._periods()
        self.heat = [
            by_step(accounts, HEAT_TITLE + name, steps, heat_flows(accounts), "MW") for name, steps in periods.items()
        ]
        name, steps = next(iter(periods.items()))
        self.levels = (
            self._levels(f"Store level at the end of each step{name}", steps) if accounts.schedule.stores else None
        )
        self.costs = self._costs()
        self.duration = self._duration()

    @property
    def all(self) -> list[View]:
        return [view for view in (self.costs, self.duration, *self.heat, self.levels) if view]

    def _periods(self) -> dict[str, Ints]:
        """All the steps, or of a long series the week around its peak and its week of least demand."""
        demand, weeks = self._steps.heat_load.value, weeks_of(self._accounts)
        if len(weeks) == 1:
            return {"": weeks[0]}
        return {
            ", winter week": peak_week(self._accounts),
            ", summer week": weeks[np.argmin(demand[weeks].sum(axis=1))],
        }

    def _levels(self, title: str, steps: Ints) -> View:
        if (calendar := self._accounts.calendar).closing:
            table = Table("Store level at midnight", calendar.rows)
            table.formula("Time", "", calendar.dates)
            for name, level in calendar.closing.items():
                table.formula(name, "MWh", level)
            return View(table)
        levels: list[tuple[str, Term]] = [(run.storage.store.name, run.level) for run in self._accounts.schedule.stores]
        return by_step(self._accounts, title, steps, levels, "MWh")

    def _costs(self) -> View:
        amounts = self._accounts.totals.accounts
        shown = {
            account.value: amounts[account] * weight
            for account, weight in ledger.TOTAL_COST.items()
            if abs(amounts[account].value) > 0.005
        }
        table = Table("Costs and income", len(shown))
        table.label("Account", list(shown))
        table.calc("A year", "¤", gather(shown.values()))
        return View(table)

    def _duration(self) -> View:
        demand = self._steps.heat_load
        table = Table("Load duration", _DURATION_POINTS)
        share = table.label("Share of the highest load", np.linspace(1, 0, _DURATION_POINTS))
        level = table.formula("Load", "MW", share * fn.highest(demand))
        table.formula("Hours at or above", "h/year", fn.weight_at_least(demand, level, self._steps.weight))
        table.formula("Heat sent out", "MW", level)
        return View(table, helpers=2)


def weeks_of(accounts: Accounts) -> Ints:
    """The steps of each whole week; or of a short timeline, all as one."""
    timeline = accounts.workings.case.timeline
    week = round(_WEEK_H / timeline.hours[0])
    if timeline.wraps or len(timeline) <= 2 * week:
        return np.arange(len(timeline))[None, :]
    return np.arange(len(timeline) // week * week).reshape(-1, week)


def peak_week(accounts: Accounts) -> Ints:
    weeks = weeks_of(accounts)
    return np.asarray(weeks[np.argmax(accounts.workings.steps.heat_load.value[weeks].max(axis=1))])


def heat_flows(accounts: Accounts) -> Flows:
    """What meets the demand in any step is positive, and what takes the rest is negative."""
    schedule = accounts.schedule
    stores = [run for run in schedule.stores if run.carrier is Carrier.HEAT]
    flows: Flows = [(run.unit.name, run.makes[Carrier.HEAT]) for run in heat_makers(accounts)]
    flows += [(f"From {run.storage.store.name}", run.discharge) for run in stores]
    flows.append(("Unserved", schedule.unserved))
    flows += [(f"To {run.storage.store.name}", -run.charge) for run in stores]
    return [(label, flow_mw) for label, flow_mw in (*flows, ("Dumped", -schedule.dumped)) if np.any(flow_mw.value)]


def by_step(accounts: Accounts, title: str, steps: Ints, columns: Flows, unit: str, before: Term = ZERO) -> View:
    """With `before`, the steps are as many, and follow that number of steps."""
    table, of_steps = Table(title, len(steps)), accounts.workings.steps
    if before:
        number = table.formula("Step", "count", table.label("Number", np.arange(1.0, len(steps) + 1)) + before)
    else:
        number = table.label("Step", steps + 1.0)
    time = fn.index(of_steps.time, number)
    if accounts.schedule.wraps:
        time = fn.joined(fn.index(of_steps.day_name, number), words(" "), time)
    time = table.formula("Time", "", time)
    if len(weeks_of(accounts)) > 1:
        # Dates with their times would touch on a chart.
        table.formula("Date", "", fn.date_in(time))
    elif len(steps) > HOURS_A_DAY:
        table.formula("On the axis", "", fn.spaced(time))
    helpers = len(table.figures) - 1
    for label, column in columns:
        if column and np.any(column.value):
            table.formula(label, unit, fn.in_step(column, number))
    return View(table, helpers)
