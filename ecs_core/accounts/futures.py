"""The sheet Each future: what the one plant costs and gives off in each, and what it gains over its rival."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.bought import plant_in_words, plant_of
from ecs_core.accounts.cash.returns import number_in
from ecs_core.accounts.checks import Check, CheckTable
from ecs_core.accounts.expectation import Expectation, Headlines
from ecs_core.accounts.proof import Proof
from ecs_core.formulas import functions as fn
from ecs_core.formulas.pages import ChartKind, Page, picture
from ecs_core.formulas.tables import Figure, Table
from ecs_core.formulas.terms import ONE, Term, gather
from ecs_core.workings.decisions import Rival, Solution
from ecs_core.workings.workings import Workings

NAME = "Each future"
RIVAL = "Plant for the likeliest future"
# With more steps than this, the rival's schedules would make the workbook too large to be of use.
_MOST_STEPS_LAID_OUT = 2000


class Futures:
    """The sheet Each future. The rival is the plant that is best for the likeliest future alone.

    `rival_years` has the rival's accounts, if they are small enough to be laid out beside this plant's.
    """

    def __init__(
        self,
        years: Sequence[Accounts],
        solution: Solution,
        rival: Rival,
        expectation: Expectation,
        headlines: Headlines,
    ) -> None:
        self._years, self._expectation, self._goal = years, expectation, years[0].workings.goal
        self._likeliest = int(np.argmax(expectation.weight.value))
        self._results, self._notes = Table("One plant for all the futures"), list[str]()
        self._table = table = Table("Each future", len(years))
        table.formula("Future", "", expectation.names)
        self._weight = table.formula("Probability", "%", expectation.weight)
        self.cost = self._each("Total cost", "¤/year", lambda each: each.totals.total_cost)
        self._each("Cost of heat", "¤/MWh", lambda each: each.totals.heat_cost)
        self._each("Profit", "¤/year", lambda each: each.totals.profit)
        self.co2 = self._each("CO2", "t/year", lambda each: each.totals.co2)
        self._each("CO2 of heat", "g/kWh", lambda each: each.totals.heat_co2)
        self._each("Heat served", "MWh/year", lambda each: each.totals.heat_served)
        self._each("Heat unserved", "MWh/year", lambda each: each.totals.unserved)
        self._results.formula("Expected total cost", "¤/year", headlines.total_cost)
        self._results.formula("Expected CO2", "t/year", headlines.co2)
        self._results.formula("Total cost in the dearest future", "¤/year", fn.highest(self.cost))
        self._work = Table("The objective in each future", len(years), "It is given as the sum that is made least.")
        self._work.formula("Future", "", expectation.names)
        self._ours = self._work.formula("This plant", self._goal.unit, gather(map(self._minimised_objective, years)))
        self._objective = self._risk_weighted("this plant", self._ours)
        spending = expectation.of(each.totals.spending for each in years)
        self.proof = Proof(self._goal, solution, spending)
        as_solved = self.proof.objective if self._goal.sign > 0 else -self.proof.objective
        adds_up = Check("The futures add up to the objective", fn.absolute(self._objective - as_solved), spending)
        self.checks = CheckTable([adds_up, *self._plant_checks()], years[0].tolerance, "Checks of the futures")
        self.rival_years: list[Accounts] = []
        self._rival_fails_in = rival.enlarged_for
        self.gain = self._compare_with(rival)
        pictures = [
            picture(ChartKind.COLUMNS, label, unit, expectation.names, {label: column})
            for label, unit, column in (("Total cost", "¤/year", self.cost), ("CO2", "t/year", self.co2))
        ]
        tables = [self._results, table, self._work, headlines.table, expectation]
        self.page = Page(NAME, "One plant, with its own schedule in each future.", tables, pictures, self._notes, 2)

    @property
    def likeliest(self) -> Accounts:
        return self._years[self._likeliest]

    def as_dict(self) -> dict[str, Any]:
        each = [
            {
                "name": name,
                "probability": float(self._weight[row]),
                "total_cost": float(self.cost[row]),
                "co2_t": float(self.co2[row]),
            }
            for row, name in enumerate(self._expectation.names.value)
        ]
        likeliest, fails_in = each[self._likeliest]["name"], list(self._rival_fails_in)
        return {
            "each": each,
            "likeliest": likeliest,
            "gain": number_in(self.gain),
            "likeliest_plant_fails_in": fails_in,
        }

    def _each(self, label: str, unit: str, figure: Callable[[Accounts], Term]) -> Term:
        return self._table.calc(label, unit, gather(map(figure, self._years)))

    def _minimised_objective(self, accounts: Accounts) -> Term:
        return accounts.totals.objective if self._goal.sign > 0 else -accounts.totals.objective

    def _risk_weighted(self, whose: str, column: Figure) -> Term:
        """The expected value, blended with the mean of the worst futures (the conditional value at risk)."""
        settings, expected = self._years[0].workings.settings, fn.sum_product(self._weight, column)
        if not (weight := settings.number("worst_weight")):
            return expected
        # The least of these is the mean of the worst futures (Rockafellar and Uryasev, 2000).
        tried = column + fn.excess_over(column, column, self._weight) / settings.cell("worst_share")
        tried = self._work.formula(f"Bound on the mean of the worst futures, {whose}", self._goal.unit, tried)
        worst = self._results.formula(f"Objective in the worst futures, {whose}", self._goal.unit, fn.lowest(tried))
        return (ONE - weight) * expected + weight * worst

    def _plant_checks(self) -> list[Check]:
        first, checks = self._years[0], []
        for name, year in zip(self._expectation.names.value[1:], self._years[1:], strict=True):
            for ours, theirs in zip(first.holdings, year.holdings, strict=True):
                if ours.fleet.items:
                    differs = fn.absolute(ours.count - theirs.count) + fn.absolute(ours.size - theirs.size)
                    checks.append(Check(f"{name}: the same {ours.title.lower()} as in the first future", differs))
        return checks

    def _compare_with(self, rival: Rival) -> Figure:
        """The gain over the rival, in the objective's own terms: the value of the stochastic solution."""
        label, unit = "Gain over the plant for the likeliest future", self._goal.unit
        opening = f'The likeliest future is "{self._expectation.names.value[self._likeliest]}".'
        if rival.enlarged_for:
            opening += (
                f" The plant that is best for it alone cannot serve {', '.join(rival.enlarged_for)}, so the gain is "
                "over that plant with the additions that cost least over all the futures."
            )
        if not rival.solutions:
            self._notes.append(f"{opening} Its own best plant was not found to serve the other futures.")
            return self._results.fact(label, "no result")
        if rival.is_the_same_plant:
            self._notes.append(f"{opening} No better plant than that one was found.")
            return self._results.formula(label, unit, self._objective - self._objective)
        cases = (year.workings.case for year in self._years)
        theirs = [Accounts(Workings(case), solution) for case, solution in zip(cases, rival.solutions, strict=True)]
        self._notes.append(f"{opening} The gain is over: {plant_in_words(plant_of(theirs[0]))}.")
        column = self._column_of(theirs)
        self._work.formula("Gain", unit, column - self._ours)
        return self._results.formula(label, unit, self._risk_weighted("that plant", column) - self._objective)

    def _column_of(self, theirs: list[Accounts]) -> Figure:
        objectives = gather(map(self._minimised_objective, theirs))
        if len(theirs[0].workings.case.timeline) <= _MOST_STEPS_LAID_OUT:
            self.rival_years = theirs
            return self._work.formula(RIVAL, self._goal.unit, objectives)
        self._notes.append(
            "That plant's figures come from runs of their own, whose schedules are too long for this workbook. To see "
            "it in full, choose the likeliest future as the Scenario and design again."
        )
        return self._work.decision(RIVAL, self._goal.unit, objectives.value)
