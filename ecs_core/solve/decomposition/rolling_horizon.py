"""A plant's true schedule by rolling horizon, where the dynamic program cannot give one.

The year is solved as a series of short MILPs. If that schedule breaks a row, the master problem revises the plant,
either to leave room in a yearly row or to serve the failed days exactly, and the year is scheduled again.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import Executor
from itertools import islice

import numpy as np

from ecs_core.case.timeline import Floats
from ecs_core.solve.decomposition import candidates
from ecs_core.solve.decomposition.benders import Benders
from ecs_core.solve.decomposition.blocks import sample_weights
from ecs_core.solve.decomposition.cuts import Trial
from ecs_core.solve.decomposition.scheduler import Checked, Scheduler, Span
from ecs_core.solve.monitor import Monitor
from ecs_core.solve.outcome import Outcome, Status
from ecs_core.solve.scip import Effort
from ecs_core.solve.strategy import Strategy

# The second limit is for a run that would otherwise end with no answer.
_MOST_REVISIONS, _MOST_REVISIONS_FOR_ANY_ANSWER = 4, 10
_MOST_HARD_SPANS = 3
_MOST_OTHER_MIXES = 1


class RollingHorizon:
    """`has_time` says whether other plants may still be tried. `is_impossible` tries to prove that none can serve."""

    def __init__(
        self,
        benders: Benders,
        strategy: Strategy,
        pool: Executor,
        monitor: Monitor,
        has_time: Callable[[], bool],
        is_impossible: Callable[[], bool],
    ) -> None:
        self._benders, self._strategy, self._pool, self._monitor = benders, strategy, pool, monitor
        self._has_time, self._is_impossible = has_time, is_impossible
        self._blocks, self._program = benders.subproblems.blocks, benders.subproblems.blocks.program

    def schedule(self, best: Trial, has_answer: bool) -> Checked | Outcome:
        """A checked schedule, or an Outcome that says why there is none. With `has_answer`, searches end early."""
        return self._scheduled(self._best_candidate(best), has_answer)

    def _best_candidate(self, best: Trial) -> Trial:
        """Nearby plants are tried with the true schedule on a sample of the year, if much is lost to it."""
        weights = sample_weights(self._blocks)
        first = self._benders.complete(candidates.with_margins(self._benders, best.point)) or best
        if weights.all() or not self._strategy.tries_nearby_plants or not self._has_time():
            return first
        self._monitor.report("Trying nearby plants")
        loss = self._loss(first, weights)
        if loss < self._strategy.schedule_gap * self._benders.scale / 2:
            return first
        chosen, least = first, first.objective() + loss

        def adopt_if_better(trial: Trial | None) -> bool:
            nonlocal chosen, least
            if trial is None or not self._has_time() or trial.objective() > least - loss / 2:
                return False
            # A sample is noisy, so a small gain may be none.
            if (cost := trial.objective() + self._loss(trial, weights)) > least - loss / 20:
                return False
            chosen, least = trial, cost
            return True

        mixes = candidates.other_mixes(self._benders, first.point, loss / 2, self._monitor)
        most_mixes = _MOST_OTHER_MIXES if loss > self._strategy.schedule_gap * self._benders.scale else 0
        for other in islice(mixes, most_mixes):
            adopt_if_better(other)
        while (roomier := candidates.larger_stores(self._benders, chosen.point)) is not None:
            if self._benders.master.estimate(roomier) > least - loss / 2:
                break
            if not adopt_if_better(self._benders.complete(roomier)):
                break
        return chosen

    def _loss(self, trial: Trial, weights: Floats) -> float:
        """An estimate of what the true schedule costs more than the relaxed one."""
        sample = np.flatnonzero(weights)
        edges = np.searchsorted(self._blocks.of_step, np.arange(self._blocks.count + 1)).tolist()
        scheduler = Scheduler(self._benders.subproblems, trial, self._benders.scale, self._pool, self._monitor)
        return float(
            scheduler.sample_losses([(edges[block], edges[block + 1]) for block in sample]).clip(0.0) @ weights[sample]
        )

    def _scheduled(self, trial: Trial, has_answer: bool) -> Checked | Outcome:
        """Where the schedule breaks a rule, the plant is revised, and the year is scheduled again."""
        hard: list[Span] = []
        effort = Effort.SEARCH_NEAR_RELAXATION if has_answer else Effort.PROVE
        for revision in range(_MOST_REVISIONS if has_answer else _MOST_REVISIONS_FOR_ANY_ANSWER):
            scheduler = Scheduler(
                self._benders.subproblems,
                trial,
                self._benders.scale,
                self._pool,
                self._monitor,
                self._strategy.has_rough_windows,
            )
            scheduler.build(lambda: self._monitor.report(f"Scheduling the year, {10 * int(scheduler.done * 10)}% done"))  # noqa: B023
            broken = scheduler.repair()
            if checked := scheduler.checked():
                return checked
            self._monitor.log(f"The windows break these rows: {scheduler.broken_rules}")
            if not revision and not has_answer and len(self._program.periods) == 1 and self._is_impossible():
                return Outcome(Status.INFEASIBLE)
            if self._monitor.stopped:
                break
            self._monitor.report("Changing the plant for the rules that it cannot meet")
            revised: Trial | None = trial
            if (excess := scheduler.yearly_excess()).any():
                revised = self._benders.search_again(excess, trial.point, self._strategy.plant_tolerance)
                if revised is not None:
                    revised = self._benders.complete(candidates.with_margins(self._benders, revised.point))
            elif spans := scheduler.spans_around(broken, days=1):
                stride = math.ceil(len(spans) / (_MOST_HARD_SPANS * len(self._program.periods)))
                hard += spans[::stride]
                levels = np.where(self._blocks.is_level, trial.values[: len(self._blocks.is_level)], 0.0)
                # To choose a whole plan afresh is slow, and a little more plant is nearly always the cure.
                for adding_to in (trial.point, None) if len(self._program.periods) > 1 else (None,):
                    found = candidates.serving(self._benders, hard, levels, self._monitor, adding_to, effort)
                    if found.values is not None:
                        break
                may_be_proven = found.values is None and not has_answer and not self._benders.master.is_narrowed
                if (
                    may_be_proven
                    and candidates.serving(self._benders, hard, None, self._monitor).status is Status.INFEASIBLE
                ):
                    return Outcome(Status.INFEASIBLE, hard_steps=tuple((start + end) // 2 for start, end in hard))
                revised = (
                    None if found.values is None else self._benders.complete(self._benders.master.tidied(found.values))
                )
            if revised is None or revised is trial:
                break
            trial = revised
        return Outcome(Status.UNFINISHED)
