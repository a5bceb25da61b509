"""From a program to its best solution and a bound, by the methods that its strategy names."""

from __future__ import annotations

from dataclasses import replace

import ortools

from ecs_core.model.program import Program
from ecs_core.solve.decomposition.method import solve_decomposed
from ecs_core.solve.direct import solve_direct
from ecs_core.solve.monitor import Monitor
from ecs_core.solve.mps import mps_of
from ecs_core.solve.outcome import Outcome, Status
from ecs_core.solve.strategy import strategy_for

SOLVER = f"SCIP and GLOP, OR-Tools {ortools.__version__}"


def solve_program(program: Program, target_gap: float | None, monitor: Monitor) -> Outcome:
    strategy, (rows, columns) = strategy_for(program, target_gap), program.matrix.shape
    monitor.log(f"{rows:,} rows and {columns:,} variables, {program.integer.sum():,} of them whole: {strategy}")
    if monitor.records.save_model:
        monitor.records.save_model(mps_of(program))
    if not strategy.decomposes:
        return solve_direct(program, strategy.whole_gap, monitor)
    outcome = solve_decomposed(program, strategy, monitor)
    if outcome.status is Status.INFEASIBLE or monitor.stopped or not strategy.may_solve_whole:
        return outcome
    if strategy.leaves_out_schedule:
        # A relaxed schedule says nothing of the true gap, so one that was asked for needs the whole program.
        closer = solve_direct(program, strategy.whole_gap, monitor) if strategy.is_gap_asked_for else outcome
        return outcome if closer.values is None else replace(closer, bound=max(outcome.bound, closer.bound))
    if outcome.values is not None:
        allowed = strategy.whole_gap * program.spending.at(outcome.values)
        if outcome.objective - outcome.bound <= allowed:
            return outcome
    closer = solve_direct(program, strategy.whole_gap, monitor, outcome.values)
    best = closer if closer.objective <= outcome.objective else outcome
    above_big_m = max(outcome.bound_above_big_m, closer.bound_above_big_m)
    return replace(best, bound=max(outcome.bound, closer.bound), bound_above_big_m=above_big_m)
