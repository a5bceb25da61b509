"""In-out Benders, for a city's plant, whose master problem has hundreds of levels and shares and few integers.

The master's own best point lies where the cuts know least, and nearly always breaks a rule. So each trial is taken part
of the way to it from the best trial so far, beginning with a plant that has plenty of everything.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ecs_core.case.timeline import Flags, Floats, Ints
from ecs_core.model.program import NONE
from ecs_core.solve.decomposition.benders import Benders
from ecs_core.solve.decomposition.cuts import Trial
from ecs_core.solve.glop import solve_linear
from ecs_core.solve.outcome import Status

_MOST_ROUNDS, _MOST_ROUNDS_WITHOUT_TINY_SIZES = 60, 10
# Each size of the first plant is this share of the most that is allowed.
_FIRST_SIZE_SHARE = 0.6
# Its stores hold this share of their size at the edge of each block.
_FIRST_LEVEL_SHARE = 0.3
# The year's first plant lies these shares of the way from the sample's best to that ample one, until none is short.
_BACK_TO_PLENTY = (0.03, 0.15, 1.0)
# A trial takes the short step towards the master's point while the gap is wider than this share of spending.
_WIDE_GAP, _SHORT_STEP, _STEP = 0.05, 0.3, 0.7
# The step shrinks by this factor after a breach.
_SHORTER = 0.85
# A size below this share of its bound is a tiny size, if the master's is far smaller still.
_TINY_SIZE, _FAR_SMALLER = 0.02, 0.3
# To make up for the tiny sizes, the other sizes grow by each of these margins in turn.
_MARGINS = (0.003, 0.015, 0.06)
_ROUNDING_ERROR = 1e-9
# A trial is sound if its breaches add up to less than this.
_MOST_BREACH = 1e-5
# Blocks in breach count as hard only if they are fewer than this share of all.
_FEW_BLOCKS = 0.1
# The master's price of a yearly row is noisy, so the blocks' penalty falls no faster than this.
_PENALTY_DECAY = 0.9
# At most this many trials in a row are abandoned. The master may be accepting a breach in one block for a gain that it
# wrongly expects in the others, and only their cuts can correct that.
_MOST_GIVEN_UP = 3


class InOutBenders(Benders):
    _sample_tolerance = 0.01
    # These blocks have been in breach when few others were, so they are solved first.
    _hard: Ints = np.arange(0)
    _limits_bind = False

    def _first_point(self) -> Floats:
        master, blocks, program = self.master, self._blocks, self._blocks.program
        columns = blocks.master_columns[: master.size - blocks.shares.size]
        most = np.minimum(master.own.upper[: len(columns)], program.implied[columns])
        is_plant = (program.column_step[columns] == NONE) & np.isfinite(most)
        self._most = np.append(np.where(is_plant, most, 0.0), np.zeros(blocks.shares.size))
        self._is_whole = master.own.integer[: master.size]
        target = np.where(self._is_whole & (self._most == 1), 1.0, _FIRST_SIZE_SHARE * self._most)
        for _, size in (copy for copies in program.sized for copy in copies):
            levels = blocks.links[program.column_owner[blocks.links] == program.column_owner[size]]
            target[master.position(levels)] = _FIRST_LEVEL_SHARE * target[master.position([size])]
        found = master.nearest(target, master.own, self._monitor)
        self._plenty = self._aim = target if found is None else found
        return self._plenty

    def _converge(self, tolerance: float, carry_on: Callable[[], bool], first: Floats) -> None:
        """Search with fractions of units first, which gives a valid bound too, and then with whole units."""
        for back in _BACK_TO_PLENTY:
            if (trial := self._tried(first + back * (self._plenty - first), shares_bind=False)) is None:
                break
            if _is_sound(trial) or trial.objective(self.master.weights) < self.upper:
                self._keep(trial)
            if _is_sound(trial) or first is self._plenty:
                break
        if self._limits_bind and self.best:
            self._try_short_shares(self.best.point)
        self._walk(tolerance, carry_on, _MOST_ROUNDS)
        if self.master.weights.all() and self.best:
            if not self._blocks.program.catalogue:
                self._drop_tiny_sizes(self.best, tolerance, carry_on)
            if not self._rounds_up_for_nothing(self.best):
                self._make_whole(self.best.point)
                self._walk(tolerance, carry_on, _MOST_ROUNDS, whole=True)
                if self.best and self._blocks.program.catalogue:
                    self._drop_tiny_sizes(self.best, np.inf, carry_on)

    def _try_short_shares(self, point: Floats) -> None:
        """Collect cuts for shares that are too small.

        Otherwise the master would pile the year's excess on any block that had never been short.
        """
        at, short = self.master.position(self._blocks.shares.ravel()), point.copy()
        short[at] -= np.abs(point[at]).mean() / 2
        self._tried(short)

    def _walk(
        self,
        tolerance: float,
        carry_on: Callable[[], bool],
        most_rounds: int,
        dropped: Flags | None = None,
        whole: bool = False,
    ) -> None:
        """Step from the incumbent towards the master's point, round after round, until the gap is closed."""
        step, given_up = _STEP, 0
        for _ in range(most_rounds):
            if (best := self.best) is None or (least := self._take_aim(tolerance, dropped, whole)) is None:
                return
            gap = (self.upper - self.bound) / (self.scale or 1.0)
            if gap <= tolerance or self.upper - least <= tolerance * self.scale / 2 or not carry_on():
                return
            point = best.point + (_SHORT_STEP if gap > _WIDE_GAP else step) * (self._aim - best.point)
            if whole:
                point = self._holding(self._is_whole, np.where(self._is_whole, self._aim.round(), point))
            trial = self._tried(point, gives_up=_is_sound(best) and given_up < _MOST_GIVEN_UP)
            given_up = 0 if trial else given_up + 1
            is_fit = trial is not None and (_is_sound(trial) or not _is_sound(best))
            step = _STEP if is_fit else max(step * _SHORTER, _SHORT_STEP)
            if trial and is_fit and trial.objective(self.master.weights) < self.upper:
                self._keep(trial)
            self._log_round()

    def _take_aim(self, tolerance: float, dropped: Flags | None, whole: bool) -> float | None:
        """Set the aim to the master's best point, and return its cost. With sizes `dropped`, that cost is no bound."""
        master, arrays = self.master, self.master.arrays
        if whole:
            found = master.best(tolerance * self.scale / 4, self._monitor)
        else:
            if dropped is not None:
                arrays = arrays.fixing(np.flatnonzero(dropped), np.zeros(master.size))
            found = solve_linear(arrays, self._monitor, of_cuts=True)
        if dropped is None:
            self.is_infeasible |= found.status is Status.INFEASIBLE and master.is_infeasible
            self.bound = self.bound if found.values is None else max(self.bound, found.bound)
        if found.duals is not None:
            self._limits_bind = bool(master.yearly_duals(found.duals).any())
            self.subproblems.price_shares(master.yearly_duals(found.duals), _PENALTY_DECAY)
        if found.values is None:
            return None
        self._aim = found.values[: master.size]
        return found.objective

    def _drop_tiny_sizes(self, best: Trial, tolerance: float, carry_on: Callable[[], bool]) -> None:
        """Set to 0 the small sizes that the master has dropped, since part steps towards its point never reach 0."""
        point, most = best.point, self._most
        is_small = (point < _TINY_SIZE * most) & (self._aim <= _FAR_SMALLER * point + _ROUNDING_ERROR)
        tiny_sizes = is_small & ~self._is_whole & (self.master.own.lower[: len(point)] == 0)
        for margin in _MARGINS if point[tiny_sizes].any() and _is_sound(best) else ():
            larger = np.where((most > 0) & ~self._is_whole, np.minimum(point * (1 + margin), most), point)
            wanted = self._holding(tiny_sizes | (self._is_whole & (point % 1 == 0)), np.where(tiny_sizes, 0.0, larger))
            if (trial := self._tried(wanted, shares_bind=False, gives_up=True)) and _is_sound(trial):
                self._keep(trial)
                self._walk(tolerance, carry_on, _MOST_ROUNDS_WITHOUT_TINY_SIZES, tiny_sizes)
                return

    def _rounds_up_for_nothing(self, best: Trial) -> bool:
        """Round up the trial's binaries in place, if that costs nothing, and return whether it was done."""
        master, point = self.master, self._rounded_up(best.point)
        is_free = np.isclose(master.own_cost(point), master.own_cost(best.point), rtol=1e-9) and master.allows(point)
        if self._blocks.program.catalogue or not is_free:
            return False
        best.point = best.values[self._blocks.master_columns] = point
        return True

    def _make_whole(self, point: Floats) -> None:
        """Make the incumbent the nearest plant with whole units or, if the master allows none, the master's own."""
        near = self._nearest_holding(self._is_whole, self._rounded_up(point))
        if near is None and (found := self.master.best(self.scale, self._monitor).values) is not None:
            near = self.master.tidied(found)
        self.best = None if near is None else self._tried(near, shares_bind=False)

    def _rounded_up(self, point: Floats) -> Floats:
        return np.where(self._is_whole, np.ceil(point - _ROUNDING_ERROR), point)

    def _holding(self, held: Flags, wanted: Floats) -> Floats:
        """The allowed point nearest to `wanted`, with the `held` columns fixed. Failing that, the master's best."""
        found = self._nearest_holding(held, wanted)
        return self._aim if found is None else found

    def _nearest_holding(self, held: Flags, wanted: Floats) -> Floats | None:
        return self.master.nearest(wanted, self.master.own.fixing(np.flatnonzero(held), wanted), self._monitor)

    def _tried(self, point: Floats, shares_bind: bool = True, gives_up: bool = False) -> Trial | None:
        """Solve the blocks at a point, the hard ones first. With `gives_up`, a breach in those ends the trial."""
        trial, counted = self.subproblems.trial(point), np.flatnonzero(self.master.weights)
        first = np.intersect1d(self._hard, counted)
        for blocks in (first, np.setdiff1d(counted, first)):
            if len(blocks) and not self._solve(trial, blocks, shares_bind):
                return None
            broken = np.flatnonzero(trial.breaches > _MOST_BREACH)
            if len(broken) < _FEW_BLOCKS * len(counted):
                self._hard = np.union1d(self._hard, broken)
            if gives_up and len(broken) and blocks is first:
                return None
        self.subproblems.reshare(trial, self.master.weights, shares_bind)
        return trial

    def _keep(self, trial: Trial) -> None:
        self.best, self.scale = trial, self._spent(trial)


def _is_sound(trial: Trial) -> bool:
    return bool(trial.breaches.sum() < _MOST_BREACH)
