"""From workings to the best solution, with a bound that holds for the user's own limits."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import ortools

from ecs_core.case.problems import EcsError, ImpossibleError
from ecs_core.case.timeline import Floats
from ecs_core.model.build import build_program
from ecs_core.model.program import NONE, Program, TrialSize
from ecs_core.solve.arrays import Arrays, Outcome, Status
from ecs_core.solve.direct import solve_direct
from ecs_core.solve.glop import solve_linear
from ecs_core.solve.monitor import Monitor
from ecs_core.workings.decisions import OPTIMAL_GAP, Solution
from ecs_core.workings.workings import Workings

# Each is tried only if a size beyond the one before might be better.
_REACHES = (1.0, 10.0, 100.0)


def solve(workings: Workings, monitor: Monitor) -> Solution:
    return monitor.run(lambda: _search(workings, monitor))


def _search(workings: Workings, monitor: Monitor) -> Solution:
    target = workings.case.settings.gap
    gap = OPTIMAL_GAP if target is None else target
    monitor.report("Building the model")
    program, outcome = _best_within_reach(workings, gap, monitor)
    if outcome.values is None:
        raise _failure(workings, outcome, monitor)
    stopped = monitor.stopped
    if outcome.objective - outcome.bound <= gap * program.spending.at(outcome.values):
        stopped = ""
    return Solution(
        decisions=program.decisions(outcome.values),
        objective=outcome.objective,
        bound=min(outcome.bound, outcome.objective) if np.isfinite(outcome.bound) else None,
        marginal_heat_cost=None if program.tie_break else _marginal_heat_cost(program, outcome.values, monitor),
        solver=f"SCIP and GLOP, OR-Tools {ortools.__version__}",
        seconds=monitor.seconds,
        stopped=stopped,
    )


def _best_within_reach(workings: Workings, gap: float, monitor: Monitor) -> tuple[Program, Outcome]:
    best: tuple[Program, Outcome] | None = None
    for reach in _REACHES:
        program = build_program(workings, reach)
        # First, so that a search that is stopped still has a bound.
        beyond = min((_best_beyond(program, trial, monitor) for trial in program.trial_sizes), default=np.inf)
        outcome = solve_direct(program, gap, monitor)
        outcome = replace(outcome, bound=min(np.inf if outcome.status is Status.INFEASIBLE else outcome.bound, beyond))
        slack = 0.0 if outcome.values is None else gap * abs(program.spending.at(outcome.values))
        if best is None or outcome.objective < best[1].objective - slack / 2 or best[1].values is None:
            best = program, outcome
            if reach == _REACHES[-1] and outcome.values is not None:
                _refuse_endless_growth(program, outcome.values)
        else:
            best = best[0], replace(best[1], bound=max(best[1].bound, outcome.bound))
        if monitor.stopped or beyond >= best[1].objective - slack:
            break
    assert best is not None
    return best


def _best_beyond(program: Program, trial: TrialSize, monitor: Monitor) -> float:
    """No solution with this size above its trial bound is better than this."""
    lower = program.lower.copy()
    lower[[trial.size_column, trial.count_column]] = trial.bound, 1.0
    relaxed = solve_linear(replace(Arrays.of(program).freeing(program.row_is_switch), lower=lower), monitor)
    if relaxed.status is Status.INFEASIBLE_OR_UNBOUNDED:
        costless = replace(program.objective, coefficients=np.zeros(len(lower)))
        arrays = replace(Arrays.of(program).freeing(program.row_is_switch), lower=lower, cost=costless)
        return -np.inf if solve_linear(arrays, monitor).status in (Status.SOLVED, Status.UNFINISHED) else np.inf
    return np.inf if relaxed.status is Status.INFEASIBLE else relaxed.bound


def _refuse_endless_growth(program: Program, values: Floats) -> None:
    for trial in program.trial_sizes:
        if values[trial.size_column] > 0.999 * trial.bound:
            limited = np.isfinite(program.upper[trial.size_column])
            how_far, a_limit = ("far beyond the demand", "a smaller") if limited else ("without end", "a")
            raise ImpossibleError(
                f"There is no best plant: the larger {trial.name} is, the better it does, {how_far}. "
                f'Give it {a_limit} "Greatest size" ({trial.source}), or check its costs and the prices.'
            )


def _failure(workings: Workings, outcome: Outcome, monitor: Monitor) -> EcsError:
    if outcome.status is Status.UNFINISHED and monitor.stopped == "cancelled":
        return EcsError("Cancelled before any plant was found.")
    if outcome.status is Status.UNFINISHED:
        cell = workings.case.settings.source("time_limit_s")
        return EcsError(f"No plant was found within the time limit. Raise it ({cell}).")
    subject = "No plant from this library can" if workings.is_design else "The installed plant cannot"
    return ImpossibleError(f"This case is impossible. {subject} meet the demand within the limits.")


def _marginal_heat_cost(program: Program, values: Floats, monitor: Monitor) -> Floats | None:
    """With the plant as it is, and its units free to run for part of a step."""
    plant = (program.column_step == NONE) & (program.column_owner != NONE)
    duals = solve_linear(Arrays.of(program).fixing(plant, values), monitor).duals
    return None if duals is None else duals[program.heat_rows] / program.hours_a_year
