"""A pattern search over plants (Hooke and Jeeves, 1961), each judged by its whole year's true schedule.

The relaxation cannot see that a large boiler cannot run in spring, or that a larger store saves starts. The dynamic
program can. The search tries other numbers of units, then moves each size up and down, and halves the move when none
is better. It ends after a set amount of work, so that it gives the same plant on every computer.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ecs_core.case.timeline import Floats
from ecs_core.solve.commitment.plant_moves import PlantMoves
from ecs_core.solve.commitment.proposer import Proposer
from ecs_core.solve.monitor import Monitor

# Each size is moved by these shares of itself, in turn.
_SHARES = (0.2, 0.1, 0.05, 0.025)
# Other numbers of units are slower to try than other sizes, so they are tried only at these shares.
_SHARES_WITH_RECOUNTING = (0.2, 0.05)
# The search ends once this many move sizes in a row have found nothing.
_MOST_BARREN_SHARES = 2
# This many plants are tried in parallel, however many cores there are.
_AT_ONCE = 2
_MOST_RECOUNTINGS = 4
# Setting up a year takes as long as this much of the dynamic program's work.
_WORK_TO_SET_UP = 1_500_000
# Missing heat is priced so that it pays to build more peaking unit for a peak of about this many hours.
_HOURS_OF_A_PEAK = 3


@dataclass(frozen=True, eq=False)
class _Judged:
    plant: Floats
    cost: float
    work: int = 0


class PlantSearch:
    """The search. `estimate` gives a plant's relaxed cost from the cuts. A gain below `least_gain` counts as noise."""

    def __init__(
        self,
        proposer: Proposer,
        moves: PlantMoves,
        estimate: Callable[[Floats], float],
        least_gain: float,
        pool: Executor,
        monitor: Monitor,
    ) -> None:
        self._proposer, self._moves, self._estimate, self._least_gain = proposer, moves, estimate, least_gain
        self._pool, self._monitor = pool, monitor

    def better_than(
        self, plant: Floats, true_cost: float, most_work: float, has_time: Callable[[], bool]
    ) -> Floats | None:
        """A better plant, or None if none was found. No plant whose relaxed cost is above `true_cost` is better."""
        self._best = first = self._judged(plant)
        self._work_left, self._has_time = most_work, has_time
        if not np.isfinite(first.cost):
            return None
        barren = 0
        for share in _SHARES:
            before = self._best
            if share in _SHARES_WITH_RECOUNTING:
                while self._try_each(self._moves.regroupings(self._best.plant)):
                    pass
                self._resize(share)
                while self._try_each(self._promising(true_cost - (first.cost - self._best.cost))):
                    pass
            else:
                self._resize(share)
            barren = barren + 1 if self._best is before else 0
            if barren == _MOST_BARREN_SHARES:
                break
        return None if self._best is first else self._best.plant

    @property
    def _may_go_on(self) -> bool:
        return self._work_left > 0 and self._has_time()

    def _promising(self, true_cost: float) -> list[Floats]:
        plants = self._moves.recountings(self._best.plant)
        estimates = [
            (self._estimate(plant), plant[self._moves.columns])
            for plant in plants
            if self._moves.is_within_bounds(plant)
        ]
        ranked = sorted((each for each in estimates if each[0] < true_cost), key=lambda each: each[0])
        return [self._moves.with_columns(self._best.plant, own) for _, own in ranked[:_MOST_RECOUNTINGS]]

    def _resize(self, share: float) -> None:
        """Goes round the moves until a whole round has found nothing. A move that gains is made again at once."""
        position, failures = 0, 0
        while failures < len(moves := self._moves.resizings(self._best.plant, share)) and self._may_go_on:
            tried = [moves[(position + ahead) % len(moves)] for ahead in range(min(_AT_ONCE, len(moves)))]
            if self._try_each(move(self._best.plant) for move in tried):
                failures = 0
            else:
                position, failures = position + len(tried), failures + len(tried)

    def _try_each(self, plants: Iterable[Floats]) -> bool:
        before, left = self._best, iter(plants)
        while self._may_go_on and (batch := list(islice(left, _AT_ONCE))):
            for judged in self._pool.map(self._judged, batch):
                self._work_left -= judged.work
                if judged.cost < self._best.cost - self._least_gain:
                    self._best = judged
                    self._monitor.log(f"A nearby plant is better, by the dynamic program: {judged.cost:,.0f}")
        return self._best is not before

    def _judged(self, wanted: Floats) -> _Judged:
        moves, cost_a_mw = self._moves, self._moves.peaking_unit_cost_a_mw
        short_price = (
            self._proposer.usual_heat_price * 2 + cost_a_mw / _HOURS_OF_A_PEAK
            if moves.peaking_unit is not None
            else None
        )
        plant = moves.allowed(wanted)
        proposal = None if plant is None else self._proposer.propose(plant, is_rough=True, short_price=short_price)
        if plant is None or proposal is None:
            return _Judged(wanted, np.inf)
        cost, work = proposal.cost, proposal.work + _WORK_TO_SET_UP
        if short_price is None or not proposal.short_mw.any():
            return _Judged(plant, cost, work)
        most_short_mw = float(proposal.short_mw.max())
        larger = moves.allowed(moves.topped_up(plant, most_short_mw))
        if larger is None or larger[moves.peaking_unit] <= plant[moves.peaking_unit]:
            return _Judged(plant, np.inf, work)
        return _Judged(larger, cost + cost_a_mw * (most_short_mw - proposal.short_mw.sum() / _HOURS_OF_A_PEAK), work)
