"""The best order in which to connect the clusters of a plan.

One program chooses the order together with the plant, but takes a hopeful view of diversity and of the sizes of
pipes. So its order is then planned exactly, as if it had been typed. While the program still promises more than the
best such plan, that order is ruled out and the next is tried (logic-based Benders decomposition: Hooker and Ottosson,
2003). A large plan has time for only one round.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ecs_core.accounts.order import OrderSearch
from ecs_core.case.case import Case
from ecs_core.case.problems import EcsError, ImpossibleError, InputError, Problem, Source
from ecs_core.case.settings import Objective
from ecs_core.model.connections import Order
from ecs_core.report.run_report import RunReport
from ecs_core.runs.design import Solved
from ecs_core.runs.plan import Plan
from ecs_core.runs.solving import Diagnosis, best_program
from ecs_core.solve.monitor import Monitor
from ecs_core.solve.strategy import strategy_for
from ecs_core.workings.decisions import OPTIMAL_GAP
from ecs_core.workings.workings import Workings

_MOST_ORDERS = 60
# Even a search for the very best order ends at this gap, which leaves room for rounding error.
_LEAST_GAP = OPTIMAL_GAP / 100
# These are shares of the time that is left.
_TIME_TO_CHOOSE, _TIME_TO_PLAN = 0.5, 0.9


@dataclass(frozen=True)
class _Proposal:
    order: Order
    # No order that has not been ruled out is better than this.
    bound: float
    # This part of the program's objective is missing from that of a plan for a given order.
    beyond_the_accounts: float
    allowed_gap: float
    is_large: bool


class PlanWithOrder(Plan):
    def carry_out(self, monitor: Monitor) -> RunReport:
        years = [Workings(each) for each in self.prepared()]
        _check_objective(years[0])
        best: tuple[Plan, Solved] | None = None
        best_objective, bound = np.inf, -np.inf
        tried: list[Order] = []
        while len(tried) < _MOST_ORDERS and not (tried and monitor.stopped):
            part = monitor.part(_TIME_TO_CHOOSE, "Choosing the order of connection")
            try:
                proposal = part.run(partial(_proposal, years, tried, part, None if tried else self.diagnose))
            except EcsError as error:
                if not tried:
                    raise
                if isinstance(error, ImpossibleError):
                    # Every order has been tried, so the best of them is the best of all.
                    bound = np.inf
                break
            bound = max(bound, proposal.bound)
            if best_objective - bound <= proposal.allowed_gap:
                break
            tried.append(proposal.order)
            plan = Plan(_in_order(self.case, proposal.order), self.case.kind.task)
            try:
                planned = plan.start(monitor.part(_TIME_TO_PLAN, "Planning that order"))
            except ImpossibleError:
                continue
            except EcsError:
                if best is None:
                    raise
                break
            if (objective := planned.solution.objective + proposal.beyond_the_accounts) < best_objective:
                best, best_objective = (plan, planned), objective
            if proposal.is_large or best_objective - bound <= proposal.allowed_gap:
                break
        if best is None:
            raise EcsError(
                f"None of the {len(tried)} orders that were tried can be served. Type the years, to learn why."
            )
        most_to_gain = max(best_objective - bound, 0.0) if bound > -np.inf else None
        plan, planned = best
        plan.order_search = OrderSearch(list(tried[0]), len(tried), most_to_gain)
        return plan.finish(replace(planned, solution=replace(planned.solution, seconds=monitor.seconds)), monitor)


def _check_objective(first: Workings) -> None:
    settings = first.case.settings
    if settings.objective is Objective.AREA or (settings.objective is not Objective.PROFIT and not first.own_supply):
        advice = (
            "The best plan would connect nobody. To have years chosen, set this to Most profit; or to Least cost or "
            "Least carbon, with a fuel for the own boilers of those who are not connected."
        )
        raise InputError([Problem(settings.source("objective"), advice)])


def _proposal(
    years: Sequence[Workings], ruled_out: Sequence[Order], monitor: Monitor, diagnosis: Diagnosis | None
) -> _Proposal:
    program, outcome, values = best_program(years, monitor, diagnosis, ruled_out)
    assert program.order
    settings, order = years[0].case.settings, {}
    for name, columns in program.order.connected.items():
        is_connected = values[columns] > 0.5
        order[name] = settings.first_year + int(is_connected.argmax()) if is_connected.any() else None
    strategy = strategy_for(program, settings.gap)
    allowed_gap = max(strategy.whole_gap, _LEAST_GAP) * abs(program.spending.at(values))
    beyond = float(program.order.beyond_the_accounts.at(values)[0])
    return _Proposal(order, outcome.bound, beyond, allowed_gap, strategy.decomposes)


def _in_order(case: Case, order: Order) -> Case:
    clusters = tuple(
        each.changed(Source(f"chosen by Plan, for {each.source('year')}"), year=order[each.name])
        if each.name in order
        else each
        for each in case.clusters
    )
    return replace(case, clusters=clusters)
