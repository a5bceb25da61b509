"""The decomposition, from a MILP to a checked schedule and a lower bound.

Benders decomposition chooses the plant on the LP relaxation of its schedule, and gives the bound. If the schedule has
no integers, the relaxed one is the answer. Otherwise the unit commitment comes from the dynamic program or, failing
that, from a rolling horizon, and its worst windows may be solved again to narrow the gap.
"""

from __future__ import annotations

import gc
import os
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np

from ecs_core.case.timeline import Floats
from ecs_core.model.arrays import Cost
from ecs_core.model.program import Program
from ecs_core.solve.decomposition import candidates
from ecs_core.solve.decomposition.benders import Benders
from ecs_core.solve.decomposition.blocks import Blocks
from ecs_core.solve.decomposition.cuts import Subproblems, Trial
from ecs_core.solve.decomposition.hard_days import around
from ecs_core.solve.decomposition.in_out import InOutBenders
from ecs_core.solve.decomposition.rolling_horizon import RollingHorizon
from ecs_core.solve.decomposition.safe_answer import SafeAnswer
from ecs_core.solve.decomposition.scheduler import Checked
from ecs_core.solve.decomposition.true_schedule_search import TrueScheduleSearch
from ecs_core.solve.decomposition.windows import BREACH_TOLERANCE
from ecs_core.solve.glop import solve_linear
from ecs_core.solve.memory import return_free_memory
from ecs_core.solve.monitor import Monitor
from ecs_core.solve.outcome import Outcome, Status
from ecs_core.solve.strategy import Strategy, strategy_for

# To break ties on carbon or area, cost is added with this weight, each being measured against its own spending.
_TIE_SHARE, _TIE_TOLERANCE = 0.002, 0.01
# This share of the time limit leaves enough to schedule the plant that was found.
_TIME_FOR_NEARBY_PLANTS = 0.85
_MOST_IMPROVEMENTS = 4
# If the incumbent is still in breach after this many rounds, the days around the peak are tested for feasibility.
_ROUNDS_BEFORE_PEAK_CHECK = 8
# A bound above this many times the spending is made of the penalties for breaches.
_HOPELESS = 2
# It must also be above this share of the best trial's cost, or the search may still be far from its end.
_HOPELESS_SHARE_OF_BEST = 0.7
_NO_SOLUTION = (Status.INFEASIBLE, Status.INFEASIBLE_OR_UNBOUNDED)
_SOME_BREACH, _MUCH_BREACH = 1e-4, 0.05


def thread_count() -> int:
    return min(os.cpu_count() or 1, 8)


def solve_decomposed(program: Program, strategy: Strategy, monitor: Monitor) -> Outcome:
    """Solve by decomposition, on threads: the solvers release the GIL, and threads share the program's memory."""
    with ThreadPoolExecutor(thread_count()) as pool, ThreadPoolExecutor(1) as aside:
        outcome = _Decomposition(program, strategy, pool, aside, monitor).solve()
    gc.collect()
    return_free_memory()
    return outcome


def solve_relaxed(program: Program, tolerance: float, monitor: Monitor) -> Outcome:
    """Run Benders decomposition alone: whole units are bought, but may run for part of a step."""
    strategy = strategy_for(program, tolerance)
    with ThreadPoolExecutor(thread_count()) as pool:
        subproblems = Subproblems(Blocks(program, strategy.block_days), program.cost, pool, monitor)
        benders = _search_for(strategy, subproblems, program.spending, monitor)
        benders.search(tolerance, lambda: not monitor.stopped)
    if benders.best is None or benders.best.breaches.sum() > _MUCH_BREACH:
        return Outcome(Status.UNFINISHED if monitor.stopped else Status.INFEASIBLE)
    values = benders.best.values[: len(program.lower)]
    return Outcome(Status.SOLVED, benders.bound, values, program.cost.at(values))


def _search_for(strategy: Strategy, subproblems: Subproblems, spending: Cost, monitor: Monitor) -> Benders:
    search = InOutBenders if strategy.searches_in_out else Benders
    return search(subproblems, spending, monitor, strategy.may_widen_tolerance)


class _InfeasibleProgramError(Exception):
    """Ends a search that could only find the least bad way to fail."""


class _Decomposition:
    def __init__(self, program: Program, strategy: Strategy, pool: Executor, aside: Executor, monitor: Monitor) -> None:
        self._program, self._strategy, self._pool, self._monitor = program, strategy, pool, monitor
        self._blocks = Blocks(program, strategy.block_days)
        self._bound, self._has_tested_feasibility = -np.inf, False
        self._safe = SafeAnswer(aside, pool, monitor)

    def solve(self) -> Outcome:
        program = self._program
        try:
            benders = self._search(program.cost, program.spending, self._strategy.plant_tolerance)
        except _InfeasibleProgramError:
            return Outcome(Status.INFEASIBLE)
        self._bound = benders.bound
        if benders.is_infeasible or (not self._safe.found and self._is_impossible(benders, _MUCH_BREACH)):
            return Outcome(Status.INFEASIBLE)
        above_big_m = min(map(benders.best_beyond, program.big_ms), default=np.inf)
        if program.tie_break is not None and benders.best and self._has_time_for_plant():
            benders = self._with_ties_broken(benders, benders.best, program.tie_break)
        if self._strategy.leaves_out_schedule:
            return replace(self._without_schedule(benders), bound_above_big_m=above_big_m)
        safe = self._safe.found
        outcome = Outcome(Status.UNFINISHED) if safe and self._monitor.stopped else self._best_of(benders)
        if safe and program.cost.at(safe.values) < outcome.objective:
            outcome = self._outcome_of(safe)
        if outcome.status is Status.INFEASIBLE:
            return outcome
        return replace(outcome, bound=self._bound, bound_above_big_m=above_big_m)

    def _without_schedule(self, benders: Benders) -> Outcome:
        """The outcome with a whole plant and order of connection, but with the relaxed schedule and its objective."""
        if (best := benders.best or benders.last_resort()) is None:
            return Outcome(Status.UNFINISHED)
        if self._program.shares_plant:
            best = candidates.without_negligibles(benders, best)
        values = best.values.copy()
        values[self._blocks.master_columns] = candidates.with_margins(benders, best.point)
        return Outcome(Status.SOLVED, self._bound, values[: len(self._program.lower)], best.objective())

    def _best_of(self, benders: Benders) -> Outcome:
        best = benders.best or (benders.last_resort() if self._monitor.stopped else None)
        if best is None:
            return Outcome(Status.UNFINISHED)
        if self._strategy.proposes:
            best = candidates.without_negligibles(benders, best)
        outcome = (
            self._as_it_stands(benders.subproblems, best)
            or self._proposed(benders, best)
            or self._rolled(benders, best)
        )
        if self._program.has_long_run_prices and self._program.tie_break is None:
            outcome = replace(outcome, duals=benders.long_run_duals(best.point))
        return outcome

    def _as_it_stands(self, subproblems: Subproblems, trial: Trial) -> Outcome | None:
        """With no whole numbers in the schedule, the relaxed one is the true one, unless it breaks a rule."""
        program = self._program
        if not program.is_linear_in_time:
            return None
        values = program.cleaned_up(trial.values[: len(program.lower)])
        if program.arrays.breaches(values).max() > BREACH_TOLERANCE and (exact := subproblems.exact(trial)) is not None:
            values = program.cleaned_up(exact)
        if program.arrays.breaches(values).max() > BREACH_TOLERANCE:
            return None
        self._monitor.log(f"A checked answer: {program.cost.at(values):,.0f}")
        duals = None if program.tie_break else trial.duals[: len(program.row_lower)]
        return Outcome(Status.SOLVED, self._bound, values, program.cost.at(values), duals)

    def _proposed(self, benders: Benders, best: Trial) -> Outcome | None:
        if not self._strategy.proposes:
            return None
        search = TrueScheduleSearch(
            benders, self._strategy, self._pool, self._monitor, self._has_time_for_nearby_plants
        )
        incumbent = search.best_from(best, must_finish=self._safe.found is None)
        rounds = _MOST_IMPROVEMENTS if self._strategy.is_gap_asked_for else 0
        return self._improved(incumbent, rounds) if incumbent else None

    def _rolled(self, benders: Benders, best: Trial) -> Outcome:
        # A year of windows would take far longer than someone who has stopped the run will wait.
        if self._strategy.proposes and self._monitor.stopped:
            return Outcome(Status.UNFINISHED)
        is_impossible = partial(self._is_impossible, benders, _SOME_BREACH)
        horizon = RollingHorizon(
            benders, self._strategy, self._pool, self._monitor, self._has_time_for_plant, is_impossible
        )
        if isinstance(found := horizon.schedule(best, has_answer=self._safe.found is not None), Outcome):
            return found
        self._monitor.log(f"A checked answer: {self._program.cost.at(found.values):,.0f}")
        if self._strategy.proposes:
            search = TrueScheduleSearch(
                benders, self._strategy, self._pool, self._monitor, self._has_time_for_nearby_plants
            )
            found = search.better_than(found, best)
        rounds = _MOST_IMPROVEMENTS if self._strategy.is_gap_asked_for else 1
        return self._improved(found, 0 if self._strategy.has_rough_windows else rounds)

    def _has_time_for_nearby_plants(self) -> bool:
        return not self._monitor.is_pressed(self._monitor.share_of_time / _TIME_FOR_NEARBY_PLANTS)

    def _has_time_for_plant(self) -> bool:
        return not self._monitor.is_pressed(self._monitor.share_of_time / self._strategy.time_for_plant)

    def _search(self, cost: Cost, spending: Cost, tolerance: float, start: Floats | None = None) -> Benders:
        subproblems = Subproblems(self._blocks, cost, self._pool, self._monitor)
        benders, rounds = _search_for(self._strategy, subproblems, spending, self._monitor), count(1)
        is_first_search = cost is self._program.cost

        def carry_on() -> bool:
            is_sound = benders.best is not None and benders.best.breaches.sum() < _MUCH_BREACH
            if next(rounds) == _ROUNDS_BEFORE_PEAK_CHECK and is_first_search and benders.best and not is_sound:
                self._check_peak()
            is_known = is_first_search and is_sound and benders.scale > 0
            gap = (benders.upper - benders.bound) / benders.scale if is_known else None
            self._monitor.report("Choosing the plant on estimates", benders.upper if is_known else None, gap)
            if is_first_search and self._strategy.proposes:
                self._safe.make_if_due(benders)
            hopeless_bound = max(_HOPELESS * benders.scale, _HOPELESS_SHARE_OF_BEST * benders.upper)
            is_hopeless = benders.bound > hopeless_bound and not is_known
            if is_hopeless and is_first_search and not self._has_tested_feasibility:
                if not benders.master.weights.all():
                    return False
                self._has_tested_feasibility = True
                if self._is_impossible(benders, _MUCH_BREACH):
                    raise _InfeasibleProgramError
            # A search for the least breach has no cost, and need only show that some is left.
            is_proven = not cost.coefficients.any() and benders.bound > max(_MUCH_BREACH, benders.upper / 10)
            return self._has_time_for_plant() and not is_proven

        benders.search(tolerance, carry_on, start)
        return benders

    def _check_peak(self) -> None:
        program = self._program
        arrays, _ = around(program, program.arrays.freeing(program.row_is_switch), [int(program.heat_mw.argmax())], 1)
        nothing = Cost(np.zeros(len(arrays.lower)), 0.0)
        if solve_linear(replace(arrays, cost=nothing), self._monitor).status in _NO_SOLUTION:
            raise _InfeasibleProgramError

    def _is_impossible(self, benders: Benders, least_breach: float) -> bool:
        """Whether the case is proven infeasible, by a lower bound above zero when only the breaches are minimised."""
        if benders.best is None or benders.best.breaches.sum() < least_breach:
            return False
        nothing = np.zeros(len(self._program.lower))
        breaches = self._search(
            Cost(nothing, 0.0), Cost(nothing, benders.best.breaches.sum()), 0.05, benders.best.point
        )
        beyond = (breaches.best_beyond(size) for size in self._program.big_ms)
        return breaches.bound > _SOME_BREACH / 10 and all(least > _SOME_BREACH / 10 for least in beyond)

    def _with_ties_broken(self, first: Benders, best: Trial, cost: Cost) -> Benders:
        objective, width = self._program.cost, len(cost.coefficients)
        outgoings = Cost(np.maximum(cost.coefficients, 0.0), 0.0)
        weight = _TIE_SHARE * (first.scale or 1.0) / (outgoings.at(best.values[:width]) or 1.0)
        both = Cost(objective.coefficients + weight * cost.coefficients, objective.constant + weight * cost.constant)
        second = self._search(both, Cost(weight * outgoings.coefficients, 0.0), _TIE_TOLERANCE)
        return second if second.best else first

    def _improved(self, incumbent: Checked, rounds: int) -> Outcome:
        program, scheduler, is_asked = self._program, incumbent.scheduler, self._strategy.is_gap_asked_for
        scheduler.windows.monitor = self._monitor
        for round_number in range(rounds):
            gap = (program.cost.at(incumbent.values) - self._bound) / (program.spending.at(incumbent.values) or 1.0)
            self._monitor.report("Improving the schedule", program.cost.at(incumbent.values), gap)
            if gap <= self._strategy.schedule_gap or self._monitor.stopped:
                break
            scheduler.improve(round_number, share=0.6 if is_asked else 0.2, thorough=is_asked)
            if (better := scheduler.checked()) and better.cost < incumbent.cost:
                incumbent = better
        return self._outcome_of(incumbent)

    def _outcome_of(self, incumbent: Checked) -> Outcome:
        program = self._program
        duals = None if program.tie_break else incumbent.scheduler.trial.duals[: len(program.row_lower)]
        return Outcome(Status.SOLVED, self._bound, incumbent.values, program.cost.at(incumbent.values), duals)
