"""Finds why a case is infeasible, from an elastic program in which each balance and each limit has a slack.

It looks for a shortage first, then for a surplus that minimum loads force, and then for the limits to ease.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, diags_array

from ecs_core.case.measures import HOURS_A_DAY
from ecs_core.case.problems import Problem
from ecs_core.case.timeline import Floats, Ints
from ecs_core.model.arrays import Arrays, Cost
from ecs_core.model.build import build_program
from ecs_core.model.program import Slack
from ecs_core.runs.diagnosis import advice
from ecs_core.runs.diagnosis.advice import Need
from ecs_core.solve.decomposition.hard_days import around
from ecs_core.solve.decomposition.method import solve_relaxed
from ecs_core.solve.monitor import Monitor
from ecs_core.solve.scip import Effort, solve_integer
from ecs_core.workings.workings import Workings

_MOST_WHOLE_STEPS = 200
_NOTHING = 1e-5
# The least slack is found to within this share of a limit, or of the peak.
_NEAR_ENOUGH = 0.002
# Relaxed breaches are priced at 1 a MW, and a slack must be the cheaper way out.
_SLACK_PRICE = 0.01
_MOST_TRIED_ALONE = 6


def diagnose(workings: Workings, hard_steps: Sequence[int], monitor: Monitor) -> list[Problem]:
    """The causes, or none if time ran out. `hard_steps` are any steps at which the solve is known to have failed."""
    monitor.report("Finding out why the case is impossible")
    elastic = _Elastic(workings, monitor)
    return elastic.shortages() or elastic.surpluses(hard_steps) or elastic.limits()


class _Elastic:
    def __init__(self, workings: Workings, monitor: Monitor) -> None:
        self._workings, self._monitor = workings, monitor
        self._program = program = build_program(workings, is_elastic=True)
        self._short, self._spare = (np.concatenate(side) for side in zip(*program.imbalances.values(), strict=True))
        self._peak_mw = max(float(np.abs(program.heat_mw).max()), 1e-3)
        # A long timeline is solved with its units free to run for part of a step, so its figures are estimates.
        self._is_long = len(program.timeline) > _MOST_WHOLE_STEPS

    def shortages(self) -> list[Problem]:
        arrays = self._with(self._short, _SLACK_PRICE, closed=[], dropped=self._program.slacks)
        values = self._on_some_days(arrays, [int(self._program.heat_mw.argmax())], days=3)
        if values is None and self._is_long:
            values = self._least(arrays, _SLACK_PRICE * self._peak_mw)
        return [
            advice.shortage(self._workings, carrier, values[short])
            for carrier, (short, _) in self._program.imbalances.items()
            if values is not None and values[short].max() > _NOTHING
        ]

    def surpluses(self, hard_steps: Sequence[int]) -> list[Problem]:
        """Minimum loads show only with whole units, so of a long timeline only the likeliest days are looked at."""
        arrays = self._with(self._spare, 1.0, closed=[self._short], dropped=self._program.slacks)
        heat_mw = self._program.heat_mw
        day = round(HOURS_A_DAY / self._program.timeline.hours.mean())
        lowest_step = int(np.where(heat_mw > 0, heat_mw, np.inf).argmin())
        lowest_day = int(np.convolve(heat_mw, np.ones(day), "same" if len(heat_mw) < day else "valid").argmin())
        values = self._on_some_days(arrays, [lowest_step, lowest_day + day // 2, *hard_steps], days=1)
        return [
            advice.surplus(self._workings, carrier, values[spare])
            for carrier, (_, spare) in self._program.imbalances.items()
            if values is not None and values[spare].max() > _NOTHING
        ]

    def _on_some_days(self, arrays: Arrays, steps: Sequence[int], days: float) -> Floats | None:
        """The best solution around these steps, if its cost is proven above 0. A short timeline is taken whole."""
        columns: Ints = np.arange(len(arrays.lower))
        if self._is_long:
            arrays, columns = around(self._program, arrays, steps, days)
        least = _NOTHING * arrays.cost.coefficients.max()
        found = solve_integer(arrays, least, self._monitor, effort=Effort.SEARCH if self._is_long else Effort.PROVE)
        if found.values is None or found.bound <= least:
            return None
        values = np.zeros(len(self._program.lower))
        values[columns] = found.values
        return values

    def limits(self) -> list[Problem]:
        slacks = self._program.slacks
        suspects, together = list(slacks), None
        if len(slacks) > _MOST_TRIED_ALONE:
            together = self._all_together()
            named = [need.limit_input for need in together]
            suspects = [slack for slack in slacks if slack.limit_input.what or slack.limit_input in named][
                :_MOST_TRIED_ALONE
            ]
        if enough := [need for slack in suspects if (need := self._alone(slack))]:
            return advice.any_one_of(self._workings, enough, has_others=len(slacks) > 1)
        if together is None and len(slacks) > 1:
            together = self._all_together()
        return advice.all_of(self._workings, together or [])

    def _alone(self, slack: Slack) -> Need | None:
        """How far this limit must give way if all the others hold; None if that is no cure."""
        others = [each.column for each in self._program.slacks if each is not slack]
        closed: list[Ints | list[int]] = [self._short, self._spare, others]
        rows, size = np.concatenate(slack.rows), self._size(slack)
        if len(rows) > 1 or not slack.limit_input.per_input:
            values = self._least(self._with([slack.column], _SLACK_PRICE / size, closed), _SLACK_PRICE)
            return None if values is None else self._need(slack, values[slack.column], values)
        # As an objective, a row of the whole year is far quicker to solve than as a limit.
        row = self._program.matrix[rows].toarray()[0]
        row[slack.column] = 0.0
        excess = Cost(row, -self._program.row_upper[rows[0]])
        arrays = replace(self._with([], 0.0, closed, dropped=[slack]), cost=excess)
        values = self._least(arrays, size * slack.limit_input.per_input)
        return None if values is None else self._need(slack, excess.at(values) / slack.limit_input.per_input, values)

    def _all_together(self) -> list[Need]:
        slacks = self._program.slacks
        prices = np.array([_SLACK_PRICE / self._size(slack) for slack in slacks])
        arrays = self._with([slack.column for slack in slacks], prices, [self._short, self._spare])
        if (values := self._least(arrays, _SLACK_PRICE)) is None:
            return []
        return [need for slack in slacks if (need := self._need(slack, values[slack.column], values))]

    def _need(self, slack: Slack, more: float, values: Floats) -> Need | None:
        limit_input = slack.limit_input
        if more <= 1e-7 * self._size(slack):
            return None
        if limit_input.divisor:
            more *= limit_input.per_input / (float(limit_input.divisor(values).sum()) or limit_input.per_input)
        return Need(limit_input, float(more), self._is_long or limit_input.divisor is not None)

    def _size(self, slack: Slack) -> float:
        return abs(getattr(slack.limit_input.record, slack.limit_input.name) if slack.limit_input.what else 0.0) or 1.0

    def _with(
        self,
        priced: Ints | list[int],
        prices: Floats | float,
        closed: Sequence[Ints | list[int]],
        dropped: Sequence[Slack] = (),
    ) -> Arrays:
        """The program with a price on some columns alone, others held at 0, and some limits left out."""
        program = self._program
        costs, upper, row_factors = np.zeros(len(program.lower)), program.upper.copy(), np.ones(len(program.row_upper))
        costs[priced] = prices
        for columns in (*closed, *([slack.column] for slack in dropped)):
            upper[columns] = 0.0
        for slack in dropped:
            row_factors[np.concatenate(slack.rows)] = 0.0
        matrix = csr_array(diags_array(row_factors) @ program.matrix)
        matrix.eliminate_zeros()
        return replace(program.arrays.freeing(row_factors == 0), matrix=matrix, upper=upper, cost=Cost(costs, 0.0))

    def _least(self, arrays: Arrays, scale: float) -> Floats | None:
        if not self._is_long:
            return solve_integer(arrays, _NEAR_ENOUGH * scale / 10, self._monitor).values
        # The gap is a share of the objective's own size, where that is larger.
        spending = Cost(arrays.cost.coefficients.clip(0.0), scale)
        program = replace(self._program, **vars(arrays), spending=spending)
        return solve_relaxed(program, _NEAR_ENOUGH, self._monitor).values
