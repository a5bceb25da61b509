"""What is said of a plan, and its sheet Plan."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.plan import PlanAccounts
from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.case.measures import MONEY
from ecs_core.case.technologies import Carrier
from ecs_core.formulas import functions as fn
from ecs_core.formulas.pages import ChartKind, Page, Picture, picture
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ZERO, Term
from ecs_core.report import headlines
from ecs_core.report.business_case import TIMING, cash_picture, detailed_tables, leading_tables
from ecs_core.report.headlines import Line
from ecs_core.report.run_report import RunReport

# The chart of the dispatch shows at most a week of hourly steps.
_MOST_STEPS_DRAWN = 168
_NOTES = (
    "The NPV is the owner's: heat sales, charges and grants less every cost, discounted to year 0 as for a design.",
    TIMING,
    "Year by year shows each purchase in the first year that it serves. The cash flows pay for it as that year begins, "
    "which is the end of the year before.",
    "The whole area adds the own heating of the buildings that are not connected. Summary shows the last year, with "
    "a charge for the plant from before the plan too.",
)


class PlanReport(RunReport):
    own_page_leads = True

    def __init__(self, run: RunAccounts, plan: PlanAccounts) -> None:
        super().__init__(run)
        self._plan, self._last_year = plan, run.shown.workings.case.year
        self.after_own_page = f"In the last year, {self._last_year}:"
        self.own_figures = {
            headlines.NET_PRESENT_COST: -plan.npv,
            headlines.PLAN_NPV: plan.npv,
            headlines.WHOLE_COST: plan.whole_cost,
            headlines.WHOLE_CO2: plan.whole_co2,
            headlines.INVESTMENT: plan.investment,
        }

    @cached_property
    def pages(self) -> list[Page]:
        plan, chosen = self._plan, Table("The day that is drawn", note="Type another year or day, each counted from 1.")
        against_peak = {"Heat capacity": plan.capacity, "Peak": plan.peak}
        if plan.from_stores:
            against_peak["Capacity with the most that stores give"] = plan.capacity + plan.from_stores
        span, owner = plan.business.span, plan.business.owner
        pictures = [
            picture(ChartKind.COLUMNS, "Capacity against peak", "MW", plan.year, against_peak),
            cash_picture("Cash flow", span.year, {"Cash flow": owner.flow if owner else -plan.business.costs.cost}),
            picture(ChartKind.COLUMNS, "CO2", "t/year", plan.year, {"CO2": plan.yearly_co2}),
            picture(ChartKind.COLUMNS, "Floor area", "m2", plan.year, {"Floor area": plan.area}),
            _dispatch(self.run.periods, chosen),
        ]
        leading = [plan.results, *filter(None, [plan.connections]), plan.investments, *leading_tables(plan.business)]
        tables, notes = [*leading, chosen, plan.table, *detailed_tables(plan.business)], [*self._of_order(), *_NOTES]
        return [Page("Plan", "What to build in which year.", tables, pictures, notes, len(leading))]

    def as_json(self) -> dict[str, Any]:
        plan = self._plan
        own: dict[str, Any] = {
            "npv": float(plan.npv),
            "co2_t": float(plan.co2),
            "whole_area_cost": float(plan.whole_cost),
            "purchases": self._purchases(),
        }
        if plan.connections:
            pairs = zip(self.run.shown.workings.case.clusters, plan.connections.year.value, strict=True)
            own["connections"] = [
                {"name": each.name, "year": None if isinstance(year, str) else round(year)} for each, year in pairs
            ]
        return {"plan": own, **super().as_json()}

    def study_lines(self) -> list[Line]:
        """A cap holds in each year, so CO2 and floor area are of the worst one."""
        worst = {headlines.CO2: self._plan.worst_co2, headlines.AREA: self._plan.most_area}
        return [*map(self.line, self.own_figures), *(Line(each.label, each.unit, term) for each, term in worst.items())]

    def task_in_words(self) -> str:
        return f"Year {self._last_year}, the last of a plan for {self.settings.objective.lower()}"

    def returns_in_words(self) -> list[str]:
        """The top of the sheet Plan has them already."""
        return []

    def scope(self) -> list[str]:
        whole = "The investment, NPV and IRR are of the whole plan."
        return [f"{whole} All else, with the prices, is of year {self._last_year}."]

    def basis(self) -> list[str]:
        sentences = []
        if purchases := self._purchases():
            year = purchases[0]["year"]
            first = ", ".join(f"{each['count']} x {each['name']}" for each in purchases if each["year"] == year)
            sentences.append(f"The first plant to buy is for year {year}: {first}. Plan has the rest.")
        return [*sentences, "Plan says when each cluster connects."] if self._plan.connections else sentences

    def _purchases(self) -> list[dict[str, Any]]:
        return [
            {
                "year": round(self._plan.year.value[each.year]),
                "name": each.item.name,
                "count": round(float(each.count)),
                "capacity": float(each.capacity),
            }
            for each in self._plan.investments.changes
        ]

    def _of_order(self) -> list[str]:
        if (search := self._plan.search) is None:
            return []
        planned = search.orders_planned
        tried = f"Orders of connection that were planned in full: {planned}. The gap is proven for this order."
        if search.most_to_gain is None:
            return [f"{tried} There was no time to estimate what another order could gain."]
        unit = self._plan.proof.unit.replace(MONEY, self.settings.currency)
        return [f"{tried} By an estimate, no other order and plant gain more than {search.most_to_gain:,.0f} {unit}."]


def _dispatch(years: Sequence[Accounts], chosen: Table) -> Picture:
    """A chart of the heat by unit, on the year and day that the user picks. A shorter day repeats its last step."""
    timeline = years[-1].workings.case.timeline
    peak_day = timeline.cycle[years[-1].workings.steps.demand[Carrier.HEAT].value.argmax()]
    year = chosen.input("Year of the plan", "", float(len(years)), ["yours to choose"])
    table = Table("Heat by unit on that day", min(int(np.bincount(timeline.cycle).max()), _MOST_STEPS_DRAWN))
    position = table.label("Number", np.arange(1.0, (table.rows or 0) + 1))
    step: Term = position
    if timeline.wraps:
        day = chosen.input("Day", "", peak_day + 1.0, ["yours to choose"])
        days = [each.workings.steps.day for each in years]
        first = chosen.formula("Its first step", "count", fn.one_of(year, [fn.first_match(day, each) for each in days]))
        steps = chosen.formula("Its steps", "count", fn.one_of(year, [fn.count_if(each, day) for each in days]))
        step = first + fn.lesser(position, steps) - 1
    step = table.formula("Step", "count", step)

    def of_year(columns: Sequence[Term]) -> Term:
        return fn.one_of(year, [fn.index(column, step) if column else ZERO for column in columns])

    table.formula("Time", "", of_year([each.workings.steps.time for each in years]))
    heat = [
        {run.unit.name: run.makes[Carrier.HEAT] for run in each.schedule.units if Carrier.HEAT in run.makes}
        | {
            f"From {run.storage.store.name}": run.discharge
            for run in each.schedule.stores
            if run.carrier is Carrier.HEAT
        }
        for each in years
    ]
    for name in dict.fromkeys(name for each in heat for name in each):
        table.calc(name, "MW", of_year([each.get(name, ZERO) for each in heat]))
    return Picture(ChartKind.STACKED_COLUMNS, table, "MW", helpers=2)
