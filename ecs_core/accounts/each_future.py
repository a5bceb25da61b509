"""What the one plant costs and gives off in each future, and what it gains over the deterministic plant."""

from __future__ import annotations

from collections.abc import Callable

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.bought import Bought, plant_of
from ecs_core.accounts.checks import Check, CheckTable
from ecs_core.accounts.proof import Proof
from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Figure, Table
from ecs_core.formulas.terms import ONE, Term, gather
from ecs_core.workings.decisions import DeterministicPlant, Solution
from ecs_core.workings.workings import Workings

DETERMINISTIC_PLANT = "Plant for the likeliest future"
# With more steps than this, the deterministic plant's schedules would make the workbook too large to be of use.
_MOST_STEPS_LAID_OUT = 2000


class Futures:
    """`deterministic_periods` has the deterministic plant's accounts, if they are small enough to be laid out."""

    def __init__(self, run: RunAccounts, solution: Solution, deterministic: DeterministicPlant) -> None:
        periods, expectation = run.periods, run.expectation
        self._periods, self._expectation, self._goal, self.deterministic = (
            periods,
            expectation,
            periods[0].workings.goal,
            deterministic,
        )
        self._results = Table("One plant for all the futures")
        self._table = table = Table("Each future", len(periods))
        table.formula("Future", "", expectation.names)
        self._weight = table.formula("Probability", "%", expectation.weight)
        self.cost = self._each("Total cost", "¤/year", lambda each: each.totals.total_cost)
        self._each("Cost of heat", "¤/MWh", lambda each: each.totals.heat_cost)
        self._each("Profit", "¤/year", lambda each: each.totals.profit)
        self.co2 = self._each("CO2", "t/year", lambda each: each.totals.co2)
        self._each("CO2 of heat", "g/kWh", lambda each: each.totals.heat_co2)
        self._each("Heat served", "MWh/year", lambda each: each.totals.heat_served)
        self._each("Heat unserved", "MWh/year", lambda each: each.totals.unserved)
        self._results.formula("Expected total cost", "¤/year", run.expected.total_cost)
        self._results.formula("Expected CO2", "t/year", run.expected.co2)
        self._results.formula("Total cost in the dearest future", "¤/year", fn.highest(self.cost))
        self._work = Table("The objective in each future", len(periods), "It is given as the sum that is made least.")
        self._work.formula("Future", "", expectation.names)
        self._ours = self._work.formula("This plant", self._goal.unit, gather(map(self._minimised_objective, periods)))
        self._objective = self._risk_weighted("this plant", self._ours)
        spending = expectation.of(each.totals.spending for each in periods)
        self.proof = Proof(self._goal, solution, spending)
        as_solved = self.proof.objective if self._goal.sign > 0 else -self.proof.objective
        adds_up = Check("The futures add up to the objective", fn.absolute(self._objective - as_solved), spending)
        self.checks = CheckTable([adds_up, *self._plant_checks()], periods[0].tolerance, "Checks of the futures")
        self.deterministic_periods: list[Accounts] = []
        self.deterministic_purchases: tuple[Bought, ...] = ()
        self.gain = self._compare_with(deterministic)
        self.tables = [self._results, table, self._work, run.expected.table, expectation]

    def _each(self, label: str, unit: str, figure: Callable[[Accounts], Term]) -> Term:
        return self._table.calc(label, unit, gather(map(figure, self._periods)))

    def _minimised_objective(self, accounts: Accounts) -> Term:
        return accounts.totals.objective if self._goal.sign > 0 else -accounts.totals.objective

    def _risk_weighted(self, whose: str, column: Figure) -> Term:
        """The expected value, blended with the mean of the worst futures (the conditional value at risk)."""
        settings, expected = self._periods[0].workings.settings, fn.sum_product(self._weight, column)
        if not (weight := settings.number("worst_weight")):
            return expected
        # The least of these is the mean of the worst futures (Rockafellar and Uryasev, 2000).
        tried = column + fn.excess_over(column, column, self._weight) / settings.cell("worst_share")
        tried = self._work.formula(f"Bound on the mean of the worst futures, {whose}", self._goal.unit, tried)
        worst = self._results.formula(f"Objective in the worst futures, {whose}", self._goal.unit, fn.lowest(tried))
        return (ONE - weight) * expected + weight * worst

    def _plant_checks(self) -> list[Check]:
        first, checks = self._periods[0], []
        for name, period in zip(self._expectation.names.value[1:], self._periods[1:], strict=True):
            for ours, theirs in zip(first.holdings, period.holdings, strict=True):
                if ours.fleet.items:
                    differs = fn.absolute(ours.count - theirs.count) + fn.absolute(ours.size - theirs.size)
                    checks.append(Check(f"{name}: the same {ours.title.lower()} as in the first future", differs))
        return checks

    def _compare_with(self, deterministic: DeterministicPlant) -> Figure:
        """The gain over the deterministic plant, in the objective's own terms: the value of the stochastic solution."""
        label, unit = "Gain over the plant for the likeliest future", self._goal.unit
        if not deterministic.solutions:
            return self._results.fact(label, "no result")
        if deterministic.is_the_same_plant:
            return self._results.formula(label, unit, self._objective - self._objective)
        cases = (period.workings.case for period in self._periods)
        theirs = [
            Accounts(Workings(case), solution) for case, solution in zip(cases, deterministic.solutions, strict=True)
        ]
        self.deterministic_purchases = plant_of(theirs[0])
        column = self._column_of(theirs)
        self._work.formula("Gain", unit, column - self._ours)
        return self._results.formula(label, unit, self._risk_weighted("that plant", column) - self._objective)

    def _column_of(self, theirs: list[Accounts]) -> Figure:
        objectives = gather(map(self._minimised_objective, theirs))
        if len(theirs[0].workings.case.timeline) <= _MOST_STEPS_LAID_OUT:
            self.deterministic_periods = theirs
            return self._work.formula(DETERMINISTIC_PLANT, self._goal.unit, objectives)
        return self._work.decision(DETERMINISTIC_PLANT, self._goal.unit, objectives.value)
