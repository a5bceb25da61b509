"""From the relaxed best plant to a checked schedule by way of the dynamic program, and on to a better plant."""

from __future__ import annotations

import copy
from collections.abc import Callable
from concurrent.futures import Executor
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ecs_core.case.technologies import Carrier
from ecs_core.case.timeline import Floats
from ecs_core.solve.commitment.plant_moves import PlantMoves
from ecs_core.solve.decomposition.benders import Benders
from ecs_core.solve.decomposition.cuts import NO_BREACH, Trial
from ecs_core.solve.decomposition.scheduler import Checked, Scheduler
from ecs_core.solve.monitor import Monitor

if TYPE_CHECKING:
    from ecs_core.solve.commitment.proposer import Proposal, Proposer

_MOST_TOP_UPS = 3
# A store that holds this many hours of the mean demand is seasonal.
_SEASON_H = 150
# The peaking unit, which is the sized unit that makes up any shortage, starts larger by this share of the peak.
_FIRST_MARGIN = 0.002
# In a safe answer, the peaking unit is larger by this share.
_SAFE_MARGIN = 0.1
# Room in a yearly row may be left unused if it is worth less than this share of the cost.
_ALLOWED_SLACK = 5e-4
# A top-up is this many times what was missing, since the next schedule will differ.
_TOP_UP_MARGIN = 1.02
# The search moves to a nearby plant only if that gains this share of the cost.
_LEAST_GAIN = 1e-4
# A schedule is good enough if it costs no more than this share above the relaxed one. The share is of the net cost in
# accepting a rounded schedule, and of spending in deciding whether to search for another plant.
LEAST_LOSS = 0.004
# The search may do this much work for each percent by which the schedule costs more than the relaxed one, and in all.
# Work is counted in the outputs that the dynamic program tries.
_WORK_A_PERCENT, _MOST_WORK = 2.5e8, 7e8


class Proposals:
    def __init__(self, benders: Benders, trial: Trial, pool: Executor, monitor: Monitor) -> None:
        self._benders, self._trial, self._pool, self._monitor = benders, trial, pool, monitor
        self._program = program = benders.subproblems.blocks.program
        self._relaxed = trial.values[: len(program.lower)]
        self._costs = benders.subproblems.arrays.cost.coefficients[: len(program.lower)]
        self._constant = benders.subproblems.arrays.cost.constant

    @cached_property
    def _proposer(self) -> Proposer:
        # Numba takes a second to load, which a plant with nothing to commit should not pay.
        from ecs_core.solve.commitment.proposer import Proposer

        program, subproblems, trial = self._program, self._benders.subproblems, self._trial
        duals = trial.duals[: len(program.row_lower)].copy()
        duals[subproblems.blocks.yearly_rows] = np.median(trial.duals[subproblems.blocks.share_rows], axis=1)
        return Proposer(program, self._costs, self._relaxed, duals, float(subproblems.penalties[program.heat_rows[0]]))

    @cached_property
    def _moves(self) -> PlantMoves:
        return PlantMoves(self._program, self._costs, self._relaxed)

    @property
    def _commits_units(self) -> bool:
        built = [unit for unit in self._program.units if self._relaxed[unit.count_column] > 0.5]
        return any(unit.modes[0].on is not None for unit in built)

    def safe(self) -> Checked | None:
        """A quick schedule that meets every row, with a peaking unit that has plenty to spare."""
        plant = self._with_margin(self._relaxed, _SAFE_MARGIN)
        is_sound = self._trial.breaches.sum() <= NO_BREACH
        if (
            is_sound
            and not self._commits_units
            and (checked := self._checked(plant, is_dispatched=True, must_finish=False, is_rough=True))
        ):
            return checked
        if checked := self._roughly_scheduled(plant):
            return checked
        # A seasonal store can end the year too empty for any week to mend. With no store, each step stands alone.
        bare = self._moves.without_stores(plant)
        return None if bare is None else self._roughly_scheduled(bare)

    def _roughly_scheduled(self, plant: Floats) -> Checked | None:
        proposal = self._proposal(plant, is_rough=True)
        if proposal is None:
            return None
        return self._checked(proposal.values, is_dispatched=True, must_finish=False, is_rough=True)

    def first(self, must_finish: bool, ceiling: float = np.inf) -> Checked | None:
        """A schedule that meets every row, for the relaxed best plant or that with a larger peaking unit.

        A proposal that costs more than `ceiling` is given up.
        """
        if self._trial.breaches.sum() > NO_BREACH or self._commits_units:
            self._benders.subproblems.release()
            rounded = self._rounded_up(must_finish)
            if rounded and rounded.cost - self._trial.objective() <= LEAST_LOSS * self._benders.cost_scale:
                return rounded
            found = filter(None, (rounded, self._scheduled(self._relaxed, must_finish and not rounded, ceiling)))
            return min(found, key=lambda each: each.cost, default=None)
        exact = self._benders.subproblems.exact(self._trial)
        return None if exact is None else self._checked(exact, is_dispatched=True, must_finish=must_finish)

    def for_a_better_plant(self, first: Checked, has_time: Callable[[], bool]) -> Checked | None:
        """Search the plants near the first schedule's, and schedule the best. It may still turn out dearer."""
        from ecs_core.solve.commitment.plant_search import PlantSearch

        least_gain = _LEAST_GAIN * self._benders.cost_scale
        loss = (first.cost - self._trial.objective()) / (self._benders.scale or 1.0)
        if loss < LEAST_LOSS or not has_time():
            return None
        self._monitor.report("Trying nearby plants", self._program.cost.at(first.values))
        search = PlantSearch(self._proposer, self._moves, self._estimate, least_gain, self._pool, self._monitor)
        plant = search.better_than(first.values, first.cost, min(100 * loss * _WORK_A_PERCENT, _MOST_WORK), has_time)
        return None if plant is None or self._monitor.stopped else self._scheduled(plant, must_finish=False)

    def _rounded_up(self, must_finish: bool) -> Checked | None:
        """Commit units by rounding up the relaxed schedule, where there are several heat stores or a seasonal one.

        The dynamic program moves only one store, and can let a seasonal one run dry, so rounding up may do better.
        """
        values, program = self._relaxed.copy(), self._program
        built = [unit for unit in program.units if values[unit.count_column] > 0.5]
        stores_mwh = [store.capacity.at(values)[0] for store in program.stores if store.balance == Carrier.HEAT]
        suits_dynamic_program = (
            np.count_nonzero(stores_mwh) < 2 and sum(stores_mwh) < _SEASON_H * program.heat_mw.mean()
        )
        has_memory = any(unit.starts is not None or unit.size_on is not None or len(unit.modes) > 1 for unit in built)
        if suits_dynamic_program or has_memory:
            return None
        for unit in program.units:
            for mode in unit.modes:
                each_mw = mode.most * (1.0 if unit.size_column is None else values[unit.size_column])
                if unit not in built:
                    values[mode.load] = 0.0
                if mode.on is not None:
                    needed = np.ceil(values[mode.load] / np.maximum(each_mw, 1e-9) - 1e-4)
                    values[mode.on] = needed.clip(0.0, values[unit.count_column])
        return self._checked(values, is_dispatched=False, must_finish=must_finish, is_rough=True)

    def _estimate(self, plant: Floats) -> float:
        point = self._trial.point.copy()
        point[self._benders.master.position(self._moves.columns)] = plant[self._moves.columns]
        return self._benders.master.estimate(point)

    def _with_margin(self, plant: Floats, share_of_peak: float) -> Floats:
        if self._moves.peaking_unit is None or not plant[self._moves.peaking_unit]:
            return plant
        larger = self._moves.allowed(self._moves.topped_up(plant, share_of_peak * self._moves.peak_mw))
        return plant if larger is None else larger

    def _scheduled(self, plant: Floats, must_finish: bool, ceiling: float = np.inf) -> Checked | None:
        self._monitor.report("Scheduling the year")
        # The relaxed plant has nothing to spare, and to find that out would take a whole year's work.
        proposal = self._proposal(self._with_margin(plant, _FIRST_MARGIN))
        if proposal is None or self._costs @ proposal.values + self._constant > ceiling:
            return None
        return self._checked(proposal.values, False, must_finish)

    def _proposal(self, plant: Floats, is_rough: bool = False) -> Proposal | None:
        """Run the dynamic program, and enlarge the plant a few times if heat is missing."""
        proposal = self._proposer.propose(plant, is_rough)
        for _ in range(_MOST_TOP_UPS):
            if proposal is None or not proposal.short_mw.any():
                break
            short_mw = float(proposal.short_mw.max())
            self._monitor.log(f"The plant is {short_mw:.3g} MW short on its true schedule")
            larger = self._moves.allowed(self._moves.enlarged(plant, _TOP_UP_MARGIN * short_mw))
            if larger is None or np.array_equal(larger, plant):
                break
            plant, proposal = larger, self._proposer.propose(larger, is_rough)
        if proposal:
            missing = f"{proposal.short_mw.sum():.3g} MW short and {proposal.spilt_mw.sum():.3g} MW spare"
            self._monitor.log(f"The dynamic program proposes {self._program.cost.at(proposal.values):,.0f}, {missing}")
        return proposal

    def _checked(
        self, values: Floats, is_dispatched: bool, must_finish: bool, is_rough: bool = False
    ) -> Checked | None:
        """Dispatch a commitment, and return it if it meets every row.

        With `must_finish`, this goes on even after a stop. With `is_rough`, a broken row is not repaired.
        """
        trial = copy.copy(self._trial)
        trial.values = np.append(values, self._trial.values[len(values) :])
        scheduler = Scheduler(self._benders.subproblems, trial, self._benders.scale, self._pool, self._monitor)
        scheduler.windows.monitor = None if must_finish else self._monitor
        allowed_loss = np.inf if is_rough and is_dispatched else _ALLOWED_SLACK * self._benders.cost_scale
        scheduler.adopt(values, is_dispatched, allowed_loss)
        if (checked := scheduler.checked()) or is_rough:
            return checked
        self._monitor.log(f"The dispatch breaks these rows: {scheduler.broken_rules}")
        scheduler.repair()
        return scheduler.checked()
