"""Chooses the plant on its true schedule, where the relaxation has missed something that matters."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor

import numpy as np

from ecs_core.case.timeline import Floats, Ints
from ecs_core.model.program import UnitColumns
from ecs_core.solve.decomposition import candidates
from ecs_core.solve.decomposition.benders import Benders
from ecs_core.solve.decomposition.cuts import Trial
from ecs_core.solve.decomposition.proposals import LEAST_LOSS, Proposals
from ecs_core.solve.decomposition.sample_days import best_on_sample_days
from ecs_core.solve.decomposition.scheduler import Checked, Scheduler
from ecs_core.solve.monitor import Monitor
from ecs_core.solve.strategy import Strategy

_MOST_TYPES_LEFT_OUT = 3
# This is the tolerance of a search for another plant.
_ROUGH_TOLERANCE = 0.003
# If the true schedule costs this share of the net cost more than the relaxed one, its worst windows are searched.
_LOSS_TO_POLISH, _LEAST_GAIN_A_BATCH = 0.01, 2e-4
# If it still costs this share of spending more, the relaxation is no guide. A plant is then chosen on a few days.
_LOSS_TO_START_AFRESH = 0.025
# Another plant's own search for nearby ones seldom wins back more than this share of its loss.
_MOST_WON_BACK = 0.5


class TrueScheduleSearch:
    """A heuristic search in which the first checked schedule is the incumbent, and only a cheaper one replaces it.

    It tries nearby plants, then plants without each committed type, then a plant chosen on sample days, and last solves
    the worst windows again. Each stage runs only if enough is lost against the LP relaxation.
    """

    def __init__(
        self, benders: Benders, strategy: Strategy, pool: Executor, monitor: Monitor, has_time: Callable[[], bool]
    ) -> None:
        self._benders, self._strategy, self._pool, self._monitor = benders, strategy, pool, monitor
        self._program, self._has_time = benders.subproblems.blocks.program, has_time

    def best_from(self, best: Trial, must_finish: bool) -> Checked | None:
        """Search from the relaxed best plant. None if the dynamic program gives no schedule for that plant."""
        incumbent = self._best_with_margins(best, None, must_finish)
        return None if incumbent is None else self.better_than(incumbent, best)

    def better_than(self, incumbent: Checked, best: Trial) -> Checked:
        """The incumbent, or a cheaper schedule if one is found. `best` is the relaxed best plant."""
        spending = self._benders.scale
        # A type that works hard when relaxed may not run at all on its true schedule.
        either = np.maximum(incumbent.values, best.values[: len(incumbent.values)])
        for counts in self._committed_types(either) if self._strategy.tries_nearby_plants else ():
            ceiling = incumbent.cost - LEAST_LOSS * spending
            if ceiling > best.objective() and self._has_time():
                other = self._benders.best_without(counts, ceiling, _ROUGH_TOLERANCE, self._has_time)
                if other is not None:
                    incumbent = self._best_with_margins(other, incumbent) or incumbent
        if incumbent.cost - best.objective() > _LOSS_TO_START_AFRESH * spending and self._has_time():
            incumbent = self._afresh(incumbent, best)
        if incumbent.cost - best.objective() > _LOSS_TO_POLISH * self._benders.cost_scale and self._has_time():
            self._monitor.report("Improving the schedule", self._program.cost.at(incumbent.values))
            incumbent.scheduler.windows.monitor = self._monitor
            incumbent.scheduler.polish(_LEAST_GAIN_A_BATCH * self._benders.cost_scale, self._has_time)
            incumbent = self._cheaper(incumbent, incumbent.scheduler.checked()) or incumbent
        return incumbent

    def _best_with_margins(self, trial: Trial, incumbent: Checked | None, must_finish: bool = False) -> Checked | None:
        """Add margins to the master's plant, which has nothing to spare, and then search near it."""
        if not self._program.is_linear_in_time:
            trial = self._benders.guide(candidates.with_margins(self._benders, trial.point)) or trial
        return self._best_nearby(trial, incumbent, must_finish)

    def _best_nearby(self, trial: Trial, incumbent: Checked | None, must_finish: bool = False) -> Checked | None:
        """The cheapest of the `incumbent`, the schedule of this trial's plant, and that of the best plant near it."""
        relaxed = trial.objective()
        to_beat = np.inf if incumbent is None else incumbent.cost
        clear_gain = to_beat - LEAST_LOSS * self._benders.scale
        ceiling = max(to_beat, relaxed + (clear_gain - relaxed) / (1 - _MOST_WON_BACK))
        proposals = Proposals(self._benders, trial, self._pool, self._monitor)
        first = proposals.first(must_finish, ceiling)
        incumbent = self._cheaper(incumbent, first)
        if first and self._strategy.tries_nearby_plants:
            incumbent = self._cheaper(incumbent, proposals.for_a_better_plant(first, self._has_time))
        return incumbent

    def _afresh(self, incumbent: Checked, best: Trial) -> Checked:
        if not self._program.has_plant_to_choose:
            return incumbent
        self._monitor.report("Choosing a plant on a few days", self._program.cost.at(incumbent.values))
        benders, blocks = self._benders, self._benders.subproblems.blocks
        values = best_on_sample_days(self._program, incumbent.scheduler.cost, benders.scale, self._monitor)
        if values is None:
            return incumbent
        point = best.point.copy()
        columns = blocks.master_columns[: len(point) - blocks.shares.size]
        point[: len(columns)] = values[columns]
        if (trial := benders.guide(point)) is None or trial.objective() > incumbent.cost:
            return incumbent
        # Where the days repeat through the year, their own schedule is hard to beat.
        trial_of_days = benders.subproblems.trial(point)
        trial_of_days.values[: len(values)], trial_of_days.duals = values, trial.duals
        scheduler = Scheduler(benders.subproblems, trial_of_days, benders.scale, self._pool, self._monitor)
        scheduler.values = values[scheduler.windows.columns]
        incumbent = self._cheaper(incumbent, scheduler.checked()) or incumbent
        return self._best_nearby(trial, incumbent) or incumbent

    def _cheaper(self, incumbent: Checked | None, other: Checked | None) -> Checked | None:
        if other is None or (incumbent and incumbent.cost <= other.cost):
            return incumbent
        self._monitor.log(f"A checked answer: {self._program.cost.at(other.values):,.0f}")
        return other

    def _committed_types(self, values: Floats) -> list[Ints]:
        """The count columns of each type that is built and has a minimum load or starts, the greatest output first."""
        by_name: dict[str, list[UnitColumns]] = {}
        for unit in (unit for unit in self._program.units if unit.modes[0].on is not None):
            by_name.setdefault(unit.record.name, []).append(unit)
        output = {name: sum(values[unit.modes[0].load].sum() for unit in units) for name, units in by_name.items()}
        built = sorted(filter(output.__getitem__, output), key=output.__getitem__, reverse=True)
        return [np.array([unit.count_column for unit in by_name[name]]) for name in built[:_MOST_TYPES_LEFT_OUT]]
