"""Solves the whole MILP in SCIP, with no decomposition."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ecs_core.case.timeline import Floats
from ecs_core.model.arrays import Arrays, Cost
from ecs_core.model.program import NONE, BigM, Program
from ecs_core.solve.glop import solve_linear
from ecs_core.solve.monitor import Monitor
from ecs_core.solve.outcome import Outcome, Status
from ecs_core.solve.scip import Effort, solve_integer
from ecs_core.solve.strategy import FEW_STEPS

# The gap is a share of a spending that is known only afterwards, so aim inside it.
_MARGIN = 0.8
_TIE = 1e-7


def solve_direct(program: Program, gap: float, monitor: Monitor, hint: Floats | None = None) -> Outcome:
    # This comes first, so that a search that is stopped still has a bound.
    above_big_m = min((_best_beyond(program, big_m, monitor) for big_m in program.big_ms), default=np.inf)
    best, duals = _best(program, gap, monitor, hint), None
    if best.values is not None and program.tie_break is None:
        # Prices are those of the plant as it is, with its units free to run for part of a step.
        plant = (program.column_step == NONE) & (program.column_owner != NONE)
        plant &= program.integer | (not program.has_long_run_prices)
        duals = solve_linear(program.arrays.fixing(plant, best.values), monitor).duals
    return replace(best, duals=duals, bound_above_big_m=above_big_m)


def _best_beyond(program: Program, big_m: BigM, monitor: Monitor) -> float:
    """A lower bound on every solution that has this size above its big M."""
    lower = program.lower.copy()
    lower[[big_m.size_column, big_m.count_column]] = big_m.bound, 1.0
    relaxed = solve_linear(replace(program.arrays.freeing(program.row_is_switch), lower=lower), monitor)
    if relaxed.status is Status.INFEASIBLE_OR_UNBOUNDED:
        costless = replace(program.cost, coefficients=np.zeros(len(lower)))
        arrays = replace(program.arrays.freeing(program.row_is_switch), lower=lower, cost=costless)
        return -np.inf if solve_linear(arrays, monitor).status in (Status.SOLVED, Status.UNFINISHED) else np.inf
    return np.inf if relaxed.status is Status.INFEASIBLE else relaxed.bound


def _best(program: Program, gap: float, monitor: Monitor, hint: Floats | None) -> Outcome:
    arrays = program.arrays
    best = _minimise(program, arrays, program.spending, gap, monitor, "Searching", hint)
    if best.values is None or program.tie_break is None or monitor.stopped:
        return best
    tied = replace(arrays.capping(program.cost, best.objective + _TIE * abs(best.objective)), cost=program.tie_break)
    outgoings = Cost(np.maximum(program.tie_break.coefficients, 0.0), 0.0)
    cheapest = _minimise(program, tied, outgoings, gap, monitor, "Finding the cheapest of the ties", best.values)
    if cheapest.values is None:
        return best
    return replace(best, values=cheapest.values, objective=program.cost.at(cheapest.values))


def _minimise(
    program: Program,
    arrays: Arrays,
    spending: Cost,
    gap: float,
    monitor: Monitor,
    stage: str,
    hint: Floats | None = None,
) -> Outcome:
    monitor.report(stage)
    relaxed = solve_linear(arrays, monitor)
    scale = 0.0 if relaxed.values is None else max(spending.at(relaxed.values), 0.0)

    def report(objective: float, bound: float) -> None:
        monitor.report(stage, objective, (objective - bound) / scale if scale else None)

    # In breaking a tie, the added row that holds the first objective acts as a yearly cap.
    has_cap = arrays.matrix.shape[0] > len(program.row_step) or program.has_yearly_cap
    effort = Effort.PROVE_WITH_CUTS if has_cap and len(program.timeline) <= FEW_STEPS else Effort.PROVE
    best = Outcome(Status.UNFINISHED)
    # A second pass is needed only if the answer spends much less than the relaxation did.
    for _ in range(2):
        found = solve_integer(
            arrays, _MARGIN * gap * scale, monitor, report if monitor.is_watched else None, hint, effort
        )
        if found.values is None:
            return found if best.values is None else best
        hint = polished(program, arrays, found.values)
        best = Outcome(Status.SOLVED, max(found.bound, relaxed.bound, best.bound), hint, arrays.cost.at(hint))
        scale, guess = max(spending.at(hint), 0.0), scale
        if monitor.stopped or scale >= _MARGIN * guess or best.objective - best.bound <= gap * scale:
            break
    return best


def polished(program: Program, arrays: Arrays, values: Floats) -> Floats:
    """The best flows for these whole numbers. SCIP lets a switch be off by a millionth, and a flow leak through it."""
    exact = solve_linear(arrays.fixing(arrays.integer, values.round()))
    return program.cleaned_up(values if exact.values is None else exact.values)
