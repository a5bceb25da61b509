"""From workings to the best solution, with a bound that holds for the user's own limits."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ecs_core.case.problems import EcsError, ImpossibleError, Problem
from ecs_core.case.technologies import Carrier
from ecs_core.case.timeline import Floats
from ecs_core.model.build import build_program
from ecs_core.model.connections import Order
from ecs_core.model.program import Program
from ecs_core.solve.monitor import Monitor
from ecs_core.solve.outcome import Outcome, Status
from ecs_core.solve.search import SOLVER, solve_program
from ecs_core.solve.strategy import strategy_for
from ecs_core.workings.decisions import OPTIMAL_GAP, Solution
from ecs_core.workings.vintages import weight_of
from ecs_core.workings.workings import Workings

# Each is tried only if a size beyond the one before might be better.
_WIDENINGS = (1.0, 10.0, 100.0)
_DIAGNOSIS_S = 60
# A difference below this share of spending is negligible.
_SLIGHT = 0.002


# From the periods, and the steps that are known to be at fault, this finds why there is no solution.
Diagnosis = Callable[[Sequence[Workings], Sequence[int], Monitor], list[Problem]]


def solve(periods: Sequence[Workings], monitor: Monitor, diagnosis: Diagnosis | None = None) -> Solution:
    """Without a `diagnosis`, no time is spent on why a case is impossible."""
    return monitor.run(lambda: _search(periods, monitor, diagnosis))


def best_program(
    periods: Sequence[Workings], monitor: Monitor, diagnosis: Diagnosis | None, ruled_out: Sequence[Order] = ()
) -> tuple[Program, Outcome, Floats]:
    """The program, what was found and proven of it, and the values of its variables."""
    monitor.report("Building the model")
    program, outcome = _best_of_widenings(periods, ruled_out, monitor)
    if outcome.values is None:
        raise _failure(periods, outcome, monitor, diagnosis)
    return program, outcome, outcome.values


def _search(periods: Sequence[Workings], monitor: Monitor, diagnosis: Diagnosis | None) -> Solution:
    target = periods[0].case.settings.gap
    program, outcome, values = best_program(periods, monitor, diagnosis)
    monitor.log(f"objective {outcome.objective:,.2f}, bound {outcome.bound:,.2f}")
    is_within = outcome.objective - outcome.bound <= (target or OPTIMAL_GAP) * program.spending.at(values)
    each_period = []
    for number, (part, period) in enumerate(zip(program.periods, periods, strict=True)):
        objective = (program.cost.coefficients[part.columns] @ values[part.columns] + part.constant) / weight_of(period)
        prices = None if outcome.duals is None else _prices(program, outcome.duals / weight_of(period), part.steps)
        each_period.append(Solution(program.decisions(values, number), float(objective), None, prices, SOLVER, 0.0))
    row = program.intensity_row
    return replace(
        each_period[0],
        objective=outcome.objective,
        bound=proven_bound(outcome.bound, outcome.objective, program.spending.at(values)),
        seconds=monitor.seconds,
        stopped="" if is_within else monitor.cut_short_by,
        carbon_rent=0.0 if outcome.duals is None or row is None else -float(outcome.duals[row]),
        periods=tuple(each_period),
    )


def proven_bound(bound: float, objective: float, spending: float) -> float | None:
    """A bound that lies well above an answer is false, and proves nothing. A little above, it is rounding error."""
    is_false = bound > objective + _SLIGHT * max(abs(spending), abs(objective), 1.0)
    return None if is_false or not np.isfinite(bound) else min(bound, objective)


def _prices(program: Program, duals: Floats, steps: slice) -> dict[str, Floats]:
    balances = program.balance_rows if program.has_long_run_prices else {Carrier.HEAT: program.heat_rows}
    return {name: duals[rows[steps]] / program.timeline.hours_a_year[steps] for name, rows in balances.items()}


def _best_of_widenings(
    periods: Sequence[Workings], ruled_out: Sequence[Order], monitor: Monitor
) -> tuple[Program, Outcome]:
    target_gap = periods[0].case.settings.gap
    best: tuple[Program, Outcome] | None = None
    for widening in _WIDENINGS:
        program = build_program(periods[0], widening, others=periods[1:], ruled_out=ruled_out)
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


def _failure(periods: Sequence[Workings], outcome: Outcome, monitor: Monitor, diagnosis: Diagnosis | None) -> EcsError:
    workings = periods[0]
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
    if diagnosis is None:
        return ImpossibleError("This case is impossible.")
    causes = diagnosis(periods, outcome.hard_steps, monitor.with_more_time(_DIAGNOSIS_S))
    return ImpossibleError(f"This case is impossible. {subject} meet the demand within the limits.", causes)
