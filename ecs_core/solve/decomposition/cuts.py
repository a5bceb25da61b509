"""The Benders subproblems: each block's LP for a trial plant, and the optimality cut that it gives for every plant."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from ecs_core.case.timeline import Flags, Floats, Ints
from ecs_core.model.arrays import Cost
from ecs_core.model.program import NONE, UnitColumns
from ecs_core.solve.decomposition.blocks import Blocks
from ecs_core.solve.decomposition.pricing import UnitPricing
from ecs_core.solve.decomposition.subproblem import BlockSolution, Subproblem
from ecs_core.solve.memory import return_free_memory
from ecs_core.solve.monitor import Monitor

# At a size of 0 the dual of a capacity is not unique, and a solver may return one that is far too high. So each size is
# given this trace, at which the dual is what capacity is really worth.
_TRACE = 1e-5
NO_BREACH = 1e-6
# An excess of this share of a yearly row is rounding error.
_ROUNDING = 1e-9
# Solvers stay warm for blocks with this many rows and variables in all, which take about 250 MB. The rest start cold.
_MOST_WARM_LINES = 380_000
# That allowance is for each future, up to this many.
_MOST_WARM_FUTURES = 3
# Up to this many types that a trial lacks stay in the subproblems, so that their solvers stay warm.
_MOST_IDLE_TYPES = 2
# A block that takes more than its share of a yearly row pays this multiple of the row's price for the excess.
_OVER_PRICE = 3.0
# It pays at least this share of the penalty for a breach.
_LEAST_OF_BREACH = 0.015


@dataclass(frozen=True, eq=False)
class Cut:
    """An optimality cut: at any point z of the master, this block costs at least intercept + slopes . z."""

    block: int
    intercept: float
    slopes: Floats
    # The duals of the block's shared rows are held only if long-run prices are wanted.
    duals: Floats | None = None


class Trial:
    """A point of the master, with the relaxed schedule of the blocks that have been solved for it."""

    def __init__(self, blocks: Blocks, point: Floats, own_cost: float) -> None:
        self.point, self._own_cost = point, own_cost
        # These have an entry for every column and every row of Blocks.arrays.
        self.values, self.duals = np.zeros(len(blocks.arrays.lower)), np.zeros(len(blocks.arrays.row_lower))
        self.values[blocks.master_columns] = point
        self.costs, self.breaches = np.full(blocks.count, np.nan), np.zeros(blocks.count)

    @property
    def unsolved(self) -> Ints:
        return np.flatnonzero(np.isnan(self.costs))

    def objective(self, weights: Floats | float = 1.0) -> float:
        return self._own_cost + float(np.nansum(self.costs * weights))


class Subproblems:
    """Solves the blocks' LPs in parallel. Catalogue types that a trial lacks are left out, and priced afterwards."""

    def __init__(self, blocks: Blocks, cost: Cost, pool: Executor, monitor: Monitor) -> None:
        self.blocks, self._pool, self._monitor = blocks, pool, monitor
        self.arrays = replace(blocks.arrays, cost=blocks.widen(cost))
        self.penalties = blocks.penalties(cost)
        # The blocks' penalties may be set lower than these, since the cuts hold at any penalty.
        self.block_penalties = self.penalties.copy()
        self.window_penalties = blocks.penalties(cost, whole_starts=True)
        self._pricing = UnitPricing(blocks.program, blocks.of_step)
        self._master_position = np.full(len(self.arrays.lower), NONE, dtype=np.int32)
        self._master_position[blocks.master_columns] = np.arange(len(blocks.master_columns))
        self._owners = int(blocks.program.column_owner.max()) + 1
        # Each block's warm subproblem is held with the items that it was built for.
        self._warm: dict[int, tuple[Flags, Subproblem]] = {}
        futures = len(blocks.program.periods) // blocks.program.plants
        self._room = self._most_warm_lines = _MOST_WARM_LINES * min(futures, _MOST_WARM_FUTURES)
        self._last_present: Flags | None = None
        self._shared_rows = np.flatnonzero(blocks.is_shared)
        self._shared = self.arrays.matrix[self._shared_rows]

    def trial(self, point: Floats) -> Trial:
        cost = self.arrays.cost
        return Trial(self.blocks, point, float(cost.coefficients[self.blocks.master_columns] @ point) + cost.constant)

    def taken(self, trial: Trial) -> Floats:
        """What each block takes of each yearly row."""
        shares = trial.values[self.blocks.shares]
        return np.asarray(
            (self.arrays.matrix[self.blocks.share_rows.ravel()] @ trial.values).reshape(shares.shape) + shares
        )

    def over_shares(self, trial: Trial) -> Floats:
        """What each solved block takes beyond its share of each yearly row."""
        over = np.maximum(self.taken(trial) - trial.values[self.blocks.shares], 0.0)
        return np.where(np.isnan(trial.costs), 0.0, over)

    def price_shares(self, prices: Floats, share_kept: float) -> None:
        """Set what a block pays for going over its share, from each yearly row's price.

        The penalty falls to no less than `share_kept` of what it was. At the full price of a breach, a share that is a
        little out would spoil a good trial.
        """
        rows = self.blocks.share_rows
        least = np.maximum(_LEAST_OF_BREACH * self.penalties[rows], share_kept * self.block_penalties[rows])
        self.block_penalties[rows] = np.clip(_OVER_PRICE * np.abs(prices[:, None]), least, self.penalties[rows])

    @contextmanager
    def pricing(self, prices: Floats) -> Iterator[None]:
        """Within this, a block pays exactly these prices for what it takes beyond its shares."""
        rows = self.blocks.share_rows
        usual, self.block_penalties[rows] = self.block_penalties[rows], prices[:, None]
        try:
            yield
        finally:
            self.block_penalties[rows] = usual

    def reshare(self, trial: Trial, weights: Floats, shares_bind: bool, prices: Floats | None = None) -> None:
        """Give each block the share that it took. Only an excess over a whole yearly row then counts as a breach.

        With `prices`, no excess is a breach: what is over or under each row is charged or credited at its price.
        """
        if not self.blocks.shares.size:
            return
        blocks, taken = self.blocks, self.taken(trial)
        over = self.over_shares(trial) * shares_bind
        trial.costs -= (over * self.block_penalties[blocks.share_rows]).sum(axis=0)
        counted = trial.values.copy()
        counted[blocks.shares], trial.values[blocks.shares] = taken * weights, taken
        trial.point = trial.values[blocks.master_columns]
        sums, rows = blocks.yearly_totals @ counted, blocks.yearly_rows
        excess, block = sums - self.arrays.row_upper[rows], weights.argmax()
        if prices is not None:
            trial.costs[block] += excess @ prices / weights[block]
            return
        excess = np.where(excess > _ROUNDING * (1 + np.abs(taken).sum(axis=1)), excess, 0.0)
        trial.costs[block] += excess @ self.penalties[blocks.share_rows[:, 0]] / weights[block]
        trial.breaches[block] += excess.sum()

    def exact(self, trial: Trial) -> Floats | None:
        """The trial's schedule without the traces of what is not built. It is finished even after a stop."""
        blocks, values, (present, _) = self.blocks, trial.values.copy(), self._present(trial)
        # What is built makes up for the traces, on which the peak may have leant.
        sizes = np.array([size for copies in blocks.program.sized for _, size in copies], dtype=np.int64)
        values[sizes] += _TRACE * np.count_nonzero(values[sizes] == 0) * (values[sizes] > 0) * 2
        values[sizes] = np.minimum(values[sizes], blocks.program.implied[sizes])
        if (
            blocks.program.arrays.breaches(values[: len(blocks.program.lower)])[blocks.master_rows].max(initial=0.0)
            > NO_BREACH
        ):
            values = trial.values.copy()
        point = values[blocks.master_columns]
        for _, subproblem, found in self._pool.map(
            lambda block: self._solve(block, point, present, True, None), range(blocks.count)
        ):
            if found is None:
                return None
            values[subproblem.columns] = found.values
        return values[: len(blocks.program.lower)]

    def cuts(
        self, trial: Trial, chosen: Iterable[int], shares_bind: bool = True, may_stop: bool = True
    ) -> list[Cut] | None:
        """Solve some blocks of a trial, and return their cuts. None if a solve was stopped, or failed."""
        program = self.blocks.program
        present, absent = self._present(trial)
        modes = [mode for unit in program.catalogue if present[unit.owner] for mode in unit.modes]
        traces = [size for copies in program.sized for _, size in copies]
        traces += [unit.count_column for unit in program.catalogue if present[unit.owner]]
        traces += [mode.module_count for mode in modes if mode.module_count is not None]
        at, positions = trial.point.copy(), self._master_position[traces]
        at[positions] = np.maximum(at[positions], _TRACE)
        cuts = []
        for block, subproblem, found in self._pool.map(
            lambda each: self._solve(each, at, present, shares_bind, self._monitor if may_stop else None), chosen
        ):
            if found is None:
                return None
            trial.values[subproblem.columns], trial.duals[subproblem.rows] = found.values, found.duals
            trial.costs[block], trial.breaches[block] = found.objective, found.breach
            duals = trial.duals[self.shared_rows(block)] if program.has_long_run_prices else None
            cuts.append(Cut(block, found.objective - float(found.slopes @ at), found.slopes, duals))
        if absent:
            reduced = self.arrays.cost.coefficients - trial.duals[self._shared_rows] @ self._shared
            for column, worth in self._pricing.of(absent, reduced).items():
                for cut in cuts:
                    cut.slopes[self._master_position[column]] += worth[cut.block]
        return cuts

    def shared_rows(self, block: int) -> Ints:
        rows = self.blocks.rows[block]
        return np.asarray(rows[self.blocks.is_shared[rows]])

    def _solve(
        self, block: int, point: Floats, present: Flags, shares_bind: bool, monitor: Monitor | None
    ) -> tuple[int, Subproblem, BlockSolution | None]:
        subproblem = self._subproblem(block, present)
        return block, subproblem, subproblem.solve(point, self.block_penalties, shares_bind, monitor)

    def _subproblem(self, block: int, present: Flags) -> Subproblem:
        """The block's warm subproblem, if it was built for the same items. Otherwise a new one takes its place."""
        if block in self._warm:
            built_for, warm = self._warm[block]
            if np.array_equal(built_for, present):
                return warm
            del self._warm[block]
        blocks = self.blocks
        rows, columns = blocks.rows[block], blocks.columns[block]
        rows = rows[present[blocks.row_owner[rows]]]
        columns = columns[present[blocks.program.column_owner[columns]]]
        # Where only a few blocks could stay warm, the time that they would save is not worth their memory.
        lines = len(rows) + len(columns)
        stays_warm = lines * (block + 1) <= self._most_warm_lines and lines * blocks.count <= 2 * self._room
        subproblem = Subproblem(blocks, self.arrays, rows, columns, self.penalties, stays_warm)
        if stays_warm:
            self._warm[block] = present, subproblem
        return subproblem

    def _present(self, trial: Trial) -> tuple[Flags, list[UnitColumns]]:
        """Whether each item is in the subproblems, with a last entry for NONE; and the catalogue types that are not.

        A few types that the trial lacks may stay in, since new subproblems would have to start cold.
        """
        catalogue = self.blocks.program.catalogue
        present = np.ones(self._owners + 1, dtype=bool)
        present[[unit.owner for unit in catalogue if trial.values[unit.count_column] < _TRACE]] = False
        had = present if self._last_present is None else self._last_present
        most_idle = 0 if self.blocks.program.timeline.wraps else _MOST_IDLE_TYPES
        if np.count_nonzero(had & ~present) <= most_idle:
            present |= had
        self._last_present = present
        return present, [unit for unit in catalogue if not present[unit.owner]]

    def cold_copy(self) -> Subproblems:
        """A copy that leaves these warm solvers untouched, and holds none of its own."""
        other = copy.copy(self)
        other._warm, other._most_warm_lines = {}, 0
        return other

    def release(self) -> None:
        """Frees the memory of the warm solvers. Fewer are kept from now on, since the schedules need room too."""
        self._most_warm_lines = self._room // 2
        self._warm.clear()
        return_free_memory()
