"""From workings to the best solution, with a bound that holds for the user's own limits."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import ortools

from ecs_core.case.problems import EcsError, ImpossibleError, Problem
from ecs_core.case.technologies import Carrier
from ecs_core.case.timeline import Floats
from ecs_core.model.build import build_program
from ecs_core.model.connections import Order
from ecs_core.model.program import Program
from ecs_core.solve.decomposition.method import solve_decomposed
from ecs_core.solve.diagnosis.causes import diagnose, diagnose_futures, diagnose_plan
from ecs_core.solve.direct import solve_direct
from ecs_core.solve.monitor import Monitor
from ecs_core.solve.mps import mps_of
from ecs_core.solve.outcome import Outcome, Status
from ecs_core.solve.strategy import strategy_for
from ecs_core.workings.decisions import OPTIMAL_GAP, Solution
from ecs_core.workings.vintages import weight_of
from ecs_core.workings.workings import Workings

# Each is tried only if a size beyond the one before might be better.
_WIDENINGS = (1.0, 10.0, 100.0)
_DIAGNOSIS_S = 60
# A difference below this share of spending is negligible.
_SLIGHT = 0.002


def solve(workings: Workings, monitor: Monitor, later: Sequence[Workings] = (), explain: bool = True) -> Solution:
    """A plan has `later` years too. Without `explain`, no time is spent on why a case is impossible."""
    return monitor.run(lambda: _search([workings, *later], monitor, explain))


def best_program(
    years: Sequence[Workings], monitor: Monitor, explain: bool = True, ruled_out: Sequence[Order] = ()
) -> tuple[Program, Outcome, Floats]:
    """The program, what was found and proven of it, and the values of its variables."""
    monitor.report("Building the model")
    program, outcome = _best_of_widenings(years, ruled_out, monitor)
    if outcome.values is None:
        raise _failure(years, outcome, monitor, explain)
    return program, outcome, outcome.values


def _search(years: Sequence[Workings], monitor: Monitor, explain: bool) -> Solution:
    target = years[0].case.settings.gap
    program, outcome, values = best_program(years, monitor, explain)
    monitor.log(f"objective {outcome.objective:,.2f}, bound {outcome.bound:,.2f}")
    is_within = outcome.objective - outcome.bound <= (target or OPTIMAL_GAP) * program.spending.at(values)
    solver, each_year = f"SCIP and GLOP, OR-Tools {ortools.__version__}", []
    for number, (part, year) in enumerate(zip(program.years, years, strict=True)):
        objective = (program.cost.coefficients[part.columns] @ values[part.columns] + part.constant) / weight_of(year)
        prices = None if outcome.duals is None else _prices(program, outcome.duals / weight_of(year), part.steps)
        each_year.append(Solution(program.decisions(values, number), float(objective), None, prices, solver, 0.0))
    row = program.intensity_row
    return replace(
        each_year[0],
        objective=outcome.objective,
        bound=proven_bound(outcome.bound, outcome.objective, program.spending.at(values)),
        seconds=monitor.seconds,
        stopped="" if is_within else monitor.cut_short_by,
        carbon_rent=0.0 if outcome.duals is None or row is None else -float(outcome.duals[row]),
        years=tuple(each_year),
    )


def proven_bound(bound: float, objective: float, spending: float) -> float | None:
    """A bound that lies well above an answer is false, and proves nothing. A little above, it is rounding error."""
    is_false = bound > objective + _SLIGHT * max(abs(spending), abs(objective), 1.0)
    return None if is_false or not np.isfinite(bound) else min(bound, objective)


def _prices(program: Program, duals: Floats, steps: slice) -> dict[str, Floats]:
    balances = program.balance_rows if program.has_long_run_prices else {Carrier.HEAT: program.heat_rows}
    return {name: duals[rows[steps]] / program.timeline.hours_a_year[steps] for name, rows in balances.items()}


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


def _best_of_widenings(
    years: Sequence[Workings], ruled_out: Sequence[Order], monitor: Monitor
) -> tuple[Program, Outcome]:
    target_gap = years[0].case.settings.gap
    best: tuple[Program, Outcome] | None = None
    for widening in _WIDENINGS:
        program = build_program(years[0], widening, others=years[1:], ruled_out=ruled_out)
        outcome = solve_program(program, target_gap, monitor)
        within = np.inf if outcome.status is Status.INFEASIBLE else outcome.bound
        outcome = replace(outcome, bound=min(within, outcome.bound_above_big_m))
        slack = 0.0
        if outcome.values is not None:
            slack = (target_gap or OPTIMAL_GAP) * abs(program.spending.at(outcome.values))
        if best is None or outcome.objective < best[1].objective - slack / 2 or best[1].values is None:
            best = program, outcome
            larger_may_gain = outcome.bound_above_big_m < outcome.objective - slack
            if widening == _WIDENINGS[-1] and outcome.values is not None and larger_may_gain:
                _refuse_endless_growth(program, outcome.values)
        else:
            best = best[0], replace(best[1], bound=max(best[1].bound, outcome.bound))
        # The bound already allows for a larger size. If that widens the gap only a little, it is not worth a search.
        good_enough = min(best[1].objective - slack, within - _negligible_gap(program, outcome))
        if monitor.stopped or outcome.bound_above_big_m >= good_enough:
            break
    assert best is not None
    return best


def _negligible_gap(program: Program, outcome: Outcome) -> float:
    """The decomposition leaves a gap anyway, so a little more is negligible. SCIP alone may prove the optimum."""
    if outcome.values is None or not strategy_for(program, None).decomposes:
        return 0.0
    return _SLIGHT * abs(program.spending.at(outcome.values))


def _refuse_endless_growth(program: Program, values: Floats) -> None:
    for big_m in program.big_ms:
        if values[big_m.size_column] > 0.999 * big_m.bound:
            limited = np.isfinite(program.upper[big_m.size_column])
            how_far, a_limit = ("far beyond the demand", "a smaller") if limited else ("without end", "a")
            advice = f'Give it {a_limit} "Greatest size" ({big_m.source}), or check its costs and the prices.'
            raise ImpossibleError(
                f"There is no best plant: the larger {big_m.name} is, the better it does, {how_far}.",
                [Problem(big_m.source, advice)],
            )


def _failure(years: Sequence[Workings], outcome: Outcome, monitor: Monitor, explain: bool) -> EcsError:
    workings = years[0]
    if outcome.status is Status.UNFINISHED and monitor.stopped == "cancelled":
        return EcsError("Cancelled before any plant was found.")
    if outcome.status is Status.UNFINISHED and not monitor.stopped:
        return EcsError(
            "No schedule was found that serves every hour, though none is proven impossible. Allow a larger store, "
            'smaller units or heat dumping, or set a "Price of unserved heat" to see which hours are hard.'
        )
    if outcome.status is Status.UNFINISHED:
        source = workings.case.settings.source("time_limit_s")
        return EcsError(f"No plant was found within the time limit. Raise it{f' ({source})' if source.cell else ''}.")
    subject = "No plant from this library can" if workings.kind.chooses_plant else "The installed plant cannot"
    if workings.case.ruled_out:
        return ImpossibleError("There is no other design.")
    if not explain:
        return ImpossibleError("This case is impossible.")
    monitor = monitor.with_more_time(_DIAGNOSIS_S)
    if workings.kind.is_plan:
        causes = diagnose_plan(years, monitor)
    elif workings.kind.weighs_futures and len(years) > 1:
        causes = diagnose_futures(years, monitor)
    else:
        causes = diagnose(workings, outcome.hard_steps, monitor)
    return ImpossibleError(f"This case is impossible. {subject} meet the demand within the limits.", causes)
